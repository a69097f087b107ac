"""SMART Backend Services, clause by clause."""

import io
import json
import time
import uuid
from contextlib import nullcontext

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from django.test import Client

from qeegsite.accounts.authentication.smart import ASSERTION_TYPE
from qeegsite.outbound import targets, transport
from tests.qeegsite.conftest import code, post

KEYS = {
    "RS384": rsa.generate_private_key(65537, 2048),
    "ES384": ec.generate_private_key(ec.SECP384R1()),
}
ODD_KEYS = {"kid": "\ud800"}, {"alg": "none"}, {"use": "enc"}
ADDRESS = "https://ehr.example.org/keys"


def jwk(key, algorithm):
    return jwt.get_algorithm_by_name(algorithm).to_jwk(key, as_dict=True) | {"kid": "one"}


KEY_SET = {"keys": [jwk(key.public_key(), name) for name, key in KEYS.items()]}


def register(owner, **keys):
    return post(owner, "/api/v1/clients/", name="EHR", scopes=[], **keys)


@pytest.fixture
def client_id(owner):
    made = register(owner, jwks=json.dumps(KEY_SET)).json()
    assert made["secret"] == ""
    return made["id"]


def grant(client_id, scope="system/*.read", algorithm="RS384", key=None, header=(), **changes):
    url = Client().get("/fhir/.well-known/smart-configuration").json()["token_endpoint"]
    claims = {"iss": client_id, "sub": client_id, "aud": url, "jti": uuid.uuid4().hex}
    claims |= {"exp": time.time() + changes.pop("lasts_s", 300)} | changes
    claims = {name: value for name, value in claims.items() if value}
    key = KEYS.get(algorithm) if key is None else key
    assertion = jwt.encode(claims, key, algorithm, {"kid": "one", **dict(header)})
    form = {"grant_type": "client_credentials", "scope": scope, "client_assertion": assertion}
    return Client().post(url, form | {"client_assertion_type": ASSERTION_TYPE})


def holding(response):
    return Client(headers={"Authorization": f"Bearer {response.json()['access_token']}"})


@pytest.mark.parametrize("algorithm", KEYS)
def test_a_signed_assertion_buys_one_short_token_for_fhir_alone(client_id, queued, algorithm):
    granted = grant(client_id, algorithm=algorithm, jti="once")
    assert (granted.json()["expires_in"], granted.json()["scope"]) == (300, "system/*.read")
    assert holding(granted).get("/fhir/Patient").json()["total"] == 1
    assert code(holding(granted).get("/api/v1/patients/")) == (403, "permission_denied")
    assert grant(client_id, algorithm=algorithm, jti="once").json()["error"] == "invalid_client"
    assert holding(grant(client_id, "read")).get("/api/v1/patients/").status_code == 200


def test_an_assertion_with_any_fault_is_refused(client_id, owner):
    with_secret = register(owner, oauth=True).json()["id"]
    for fault in (
        {"aud": "https://elsewhere.example.org/token"},
        {"sub": "another"},
        {"iss": "another"},
        {"iss": with_secret, "sub": with_secret},
        {"jti": None},
        {"exp": None},
        {"lasts_s": -60},
        {"lasts_s": 3600},
        {"header": {"kid": "two"}},
        {"header": {"jku": ADDRESS}},
        {"algorithm": "ES384", "key": ec.generate_private_key(ec.SECP384R1())},
        {"algorithm": "HS384", "key": "x" * 48},
        {"algorithm": "none"},
    ):
        refused = grant(client_id, **fault)
        assert (refused.status_code, refused.json()["error"]) == (401, "invalid_client"), fault
    for scope in ("system/*.write", "patient/*.read", "system/Patient.cruds", "write"):
        assert grant(client_id, scope).json()["error"] == "invalid_scope"


def test_a_scope_for_one_type_opens_no_other_even_by_inclusion(client_id, done):
    reports = holding(grant(client_id, "system/DiagnosticReport.rs system/Encounter.r"))
    found = reports.get("/fhir/DiagnosticReport?_include=*").json()["entry"]
    assert [each["resource"]["resourceType"] for each in found] == ["DiagnosticReport", "Encounter"]
    for route in (f"Patient/{done.patient_pk}", "Observation", "Encounter"):
        assert reports.get(f"/fhir/{route}").status_code == 403


def test_keys_at_an_address_may_be_changed_there(owner, monkeypatch):
    served, client_id = dict(KEY_SET), register(owner, jwks_url=ADDRESS).json()["id"]
    monkeypatch.setattr(
        transport, "answer", lambda *_: nullcontext(io.BytesIO(json.dumps(served).encode()))
    )
    assert grant(client_id, header={"jku": ADDRESS}).status_code == 200
    served["keys"] = KEY_SET["keys"][1:]
    assert [grant(client_id, algorithm=each).status_code for each in KEYS] == [401, 200]
    monkeypatch.setattr(targets, "resolve", lambda *_: ["127.0.0.1"])
    assert grant(client_id, algorithm="ES384").status_code == 401
    assert "private network" in register(owner, jwks_url=ADDRESS).json()["invalid"]["jwks_url"]


def test_only_sound_public_keys_are_registered(owner):
    weak = jwk(rsa.generate_private_key(65537, 1024).public_key(), "RS384")
    for keys, why in (
        ({"keys": [jwk(KEYS["ES384"], "ES384")]}, "private key"),
        ({"keys": [weak, {"kty": "RSA", "kid": "two"}]}, "2048 bits"),
        ({"keys": [KEY_SET["keys"][0] | odd for odd in ODD_KEYS]}, "with a `kid`"),
        ({"keys": KEY_SET["keys"] * 2}, "its own"),
        ("-----BEGIN PUBLIC KEY-----", "JWK set"),
    ):
        assert why in register(owner, jwks=keys).json()["invalid"]["jwks"]


def test_an_empty_scope_is_none_and_a_wrong_secret_gets_a_basic_challenge(owner):
    made = register(owner, oauth=True).json()
    form = {"grant_type": "client_credentials", "scope": "", "client_id": made["id"]}
    assert (
        Client().post("/oauth/token", form | {"client_secret": made["secret"]}).json()["scope"]
        == "read"
    )
    refused = Client().post("/oauth/token", form, headers={"Authorization": "Basic YTpi"})
    assert (refused.status_code, refused["WWW-Authenticate"][:12]) == (401, "Basic realm=")
