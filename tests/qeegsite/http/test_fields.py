"""A field is used, refused, or warned of."""

import json

import pytest

from qeegsite.http.api import stated
from tests.qeegsite.conftest import EDF, FACTS, code, named, patch, post, send

TAKEN = {"medication": "None stated", "high_pass_hz": 0.1}


def ignored(response):
    assert response.status_code < 300, response.text
    if "Warning" not in response:
        return []
    if response.get("Content-Type") == "application/json" and isinstance(response.json(), dict):
        (warning,) = response.json()["warnings"]
        assert warning["message"] in response["Warning"]
    return response["Warning"].rpartition(": ")[2].rpartition(". ")[0].split(", ")


@pytest.mark.parametrize(
    "part",
    [
        lambda: {"acquisition": json.dumps(TAKEN)},
        lambda: {"acquisition": named(json.dumps(TAKEN).encode(), "blob")},
        lambda: {f"acquisition.{name}": value for name, value in TAKEN.items()},
        lambda: {"acquisition": '{"medication": "None stated"}', "acquisition.high_pass_hz": 0.1},
    ],
)
def test_an_object_in_a_form_may_be_json_or_dotted(api, part):
    response = send(api, **part())
    assert (ignored(response), stated(response.json()["acquisition"])) == ([], TAKEN)


def test_a_list_in_a_form_may_be_one_part_or_one_for_each(api):
    edit = {"action": "reject", "start_s": 1, "stop_s": 2}
    indexed = {f"edits[0]{name}": value for name, value in edit.items()}
    for edits in ({"edits": json.dumps([edit])}, {"edits": [json.dumps(edit)]}, indexed):
        response = send(api, bad_sites=["T3", "T4"], clean="false", sex="", **edits)
        options = response.json()["analysis"]["options"]
        assert (ignored(response), options["edits"][0]["stop_s"]) == ([], 2)
        assert (options["bad_sites"], options["clean"]) == (["T3", "T4"], False)
    assert code(send(api, acquisition='{"high_pass_hz": "low"}')) == (400, "invalid")


def test_what_a_form_sends_in_vain_is_named_also_when_it_is_sent_again(api):
    more = {
        "acquisition": "Sertraline",
        "acquisition.colour": "red",
        "Zoë's": 1,
        "sex": ["male", "female"],
    }
    for _ in range(2):
        data = {"file": named(EDF), **FACTS, **more}
        response = api.post("/api/v1/recordings/", data, headers={"Idempotency-Key": "k"})
        assert ignored(response) == ["Zo%C3%AB%27s", "acquisition", "acquisition.colour", "sex"]


def test_every_kind_of_route_names_what_it_did_not_use(api, done):
    patient, analysis = f"/api/v1/patients/{done.patient_pk}/", f"/api/v1/analyses/{done.pk}/"
    edits = [{"action": "reject", "start_s": 1, "stop_s": 2, "why": "Noise"}]
    recording = f"/api/v1/recordings/{done.recording_id}/"
    assert ignored(post(api, f"/api/v1/visits/{done.recording.visit_id}/report/", a=1)) == ["a"]
    assert ignored(patch(api, patient, colour="red", name="Zoë")) == ["colour"]
    assert ignored(patch(api, recording, acquisition={"drugs": "None"})) == ["acquisition.drugs"]
    assert ignored(post(api, f"{analysis}edits/", edits=edits)) == ["edits.why"]
    assert ignored(patch(api, "/api/v1/clinic/", colour="red")) == ["colour"]
    assert ignored(api.get("/api/v1/analyses/?state=done&status=done&page=1")) == ["state"]
    assert ignored(api.get("/api/v1/analyses/?status=failed&status=done")) == ["status"]
    assert ignored(api.get(f"{analysis}result.csv?montage=cz")) == ["montage"]
    assert ignored(api.get(f"{analysis}?wait_s=0")) == []
    assert ignored(patch(api, patient, **api.get(patient).json() | {"name": "Zoe"})) == []
