"""SMART Backend Services: clients that sign with a registered key, and scopes by FHIR type."""

import http.client
import json
import re
import time
from datetime import UTC, datetime
from typing import Any

import jwt
from django.core.exceptions import ValidationError

from analysis import InputError
from qeegsite import mail
from qeegsite.accounts.models import ApiClient, UsedAssertion, digest
from qeegsite.outbound import targets, transport

ASSERTION_TYPE = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"
ALGORITHMS = ("RS384", "ES384", "RS256", "ES256")
_SCOPE = re.compile(r"system/(\*|[A-Z][A-Za-z]+)\.(read|rs|r|s)")
_LONGEST_S, _CLOCK_SKEW_S = 300, 30
_LARGEST_SET_BYTES, _LEAST_RSA_BITS = 2**16, 2048


def token_url(request: Any) -> str:
    return mail.public_link(request, "/oauth/token")


def is_scope(scope: str) -> bool:
    return bool(_SCOPE.fullmatch(scope))


def may_reach(principal: object, kind: str, interaction: str) -> bool:
    """`interaction` is `r` or `s`. Only a token that has nothing but SMART's scopes is limited."""
    if not (scopes := getattr(principal, "fhir_scopes", None)):
        return True
    granted = (each.groups() for each in filter(None, map(_SCOPE.fullmatch, scopes)))
    return any(
        of in ("*", kind) and interaction in how.replace("read", "rs") for of, how in granted
    )


def signing_keys(key_set: Any) -> list[dict[str, Any]]:
    """Those of a JWK set that can check a signature here."""
    keys = key_set.get("keys") if isinstance(key_set, dict) else None
    if not isinstance(keys, list) or not all(isinstance(each, dict) for each in keys):
        raise InputError("bad_keys", 'Give a JWK set, as {"keys": [...]}.')
    if any("d" in each or "k" in each for each in keys):
        raise InputError("bad_keys", "This holds a private key. Give only the public keys.")
    if not (usable := list(filter(_is_usable, keys))):
        raise InputError(
            "bad_keys", "Give a key with a `kid`: RSA of 2048 bits or more, or EC P-384 or P-256."
        )
    if len({(each["kid"], each["kty"]) for each in usable}) < len(usable):
        raise InputError("bad_keys", "Two of these keys have one `kid`. Give each its own.")
    return usable


def _is_usable(key: dict[str, Any]) -> bool:
    try:
        public = jwt.PyJWK(key).key
    except (jwt.PyJWTError, ValueError, TypeError, KeyError, NotImplementedError):
        return False
    strong = key["kty"] == "RSA" and public.key_size >= _LEAST_RSA_BITS
    on_curve = key["kty"] == "EC" and key["crv"] in ("P-256", "P-384")
    named = isinstance(key.get("kid"), str) and key["kid"].isprintable()
    return named and key.get("use", "sig") == "sig" and (strong or on_curve)


def _fetched(url: str) -> Any:
    """Anew each time, under the rules of a webhook's address."""
    try:
        target = targets.target_of(url)
        with transport.answer(target, "GET", {"Accept": "application/json"}) as response:
            return json.loads(response.read(_LARGEST_SET_BYTES))
    except (OSError, http.client.HTTPException, ValueError, RecursionError):
        raise InputError("bad_keys", "No JWK set could be had from the client's address.") from None


def client_that_signed(assertion: str, audience: str) -> ApiClient:
    try:
        header = jwt.get_unverified_header(assertion)
        issuer = jwt.decode(assertion, options={"verify_signature": False}).get("iss")
        client = ApiClient.objects.filter(pk=str(issuer)).first()
        if not client or not client.signs:
            raise InputError("bad_assertion", "Its iss is not the id of a client with keys.")
        claims = jwt.decode(
            assertion,
            _key_for(client, header),
            ALGORITHMS,
            audience=audience,
            subject=issuer,
            leeway=_CLOCK_SKEW_S,
            options={"require": ["sub", "exp", "jti"]},
        )
    except ValidationError:
        raise InputError("bad_assertion", "Its iss is not a client's id.") from None
    except jwt.PyJWTError as error:
        raise InputError("bad_assertion", f"It is not valid: {type(error).__name__}.") from None
    _use_up(client, claims["jti"], float(claims["exp"]))
    return client


def _key_for(client: ApiClient, header: dict[str, Any]) -> jwt.PyJWK:
    if header.get("jku", client.jwks_url) != client.jwks_url:
        raise InputError("bad_assertion", "Its jku is not the address that was registered.")
    if (algorithm := header.get("alg")) not in ALGORITHMS:
        raise InputError("bad_assertion", f"Sign it with one of {', '.join(ALGORITHMS)}.")
    kind = "RSA" if algorithm.startswith("RS") else "EC"
    keys = signing_keys(client.jwks or _fetched(client.jwks_url))
    found = [each for each in keys if (each["kid"], each["kty"]) == (header.get("kid"), kind)]
    if len(found) != 1:
        raise InputError("bad_assertion", "Its kid does not name one of the client's keys.")
    return jwt.PyJWK(found[0], algorithm)


def _use_up(client: ApiClient, name: str, expires_s: float) -> None:
    if expires_s > time.time() + _LONGEST_S + _CLOCK_SKEW_S:
        raise InputError("bad_assertion", "Its exp must be within five minutes.")
    _, new = UsedAssertion.objects.get_or_create(
        digest=digest(f"{client.pk} {name!a}"),
        defaults={"expires_at": datetime.fromtimestamp(expires_s + _CLOCK_SKEW_S, UTC)},
    )
    if not new:
        raise InputError("bad_assertion", "Its jti was used before.")
