import json

import pytest

from qeegsite.devices.models import Device
from qeegsite.studies.outputs import result_json
from qeegsite.studies.records import current_analyses
from tests.qeegsite.conftest import code, finish, named, post, send
from tests.support.edf_files import resting_edf, stamps

SHUT, OPEN = "<b>Ann</b>", "items"
MEANINGS = {SHUT: "closed", OPEN: "open"}
CODED = resting_edf(30, annotations=stamps(range(30), [(0, 0, SHUT), (15, 0, OPEN)]))


def test_meanings_given_later_replace_the_analysis_that_pooled_the_states(owner):
    pooled = finish(send(owner, CODED).json()["analysis"]["id"])
    assert "Say what the markers mean" in owner.get(f"/analyses/{pooled.pk}/").text
    again = post(owner, f"/api/v1/analyses/{pooled.pk}/rerun/", markers=MEANINGS)
    divided = finish(again.json()["id"])
    assert (divided.has_both_eye_states, divided.outputs["clean_s"] <= 15) == (True, True)
    assert b"Ann" not in result_json(divided)
    assert current_analyses(pooled.recording.patient) == [divided]
    assert SHUT not in owner.get(f"/answers/{divided.pk}/").text


def test_a_device_remembers_meanings_and_shows_them_as_text(owner):
    send(owner, CODED, markers=json.dumps(MEANINGS), save_as_device="Ward")

    def states(**answers):
        upload = owner.post("/api/v1/uploads/", {"file": named(CODED), **answers})
        return list(upload.json()["detected"]["states"])

    assert (states(), states(device=Device.objects.get().pk)) == ([], ["closed", "open"])
    page = owner.get("/devices/").text
    assert (SHUT in page, "&lt;b&gt;Ann" in page) == (False, True)


@pytest.mark.parametrize("markers", [{"Ann": "asleep"}, {"Ann": []}, {"Ann\0": "open"}, ["Ann"]])
def test_bad_meanings_are_refused_without_their_text(api, markers):
    response = post(api, "/api/v1/devices/", name="Ward", answers={"markers": markers})
    assert (code(response), "Ann" in response.text) == ((400, "invalid"), False)


@pytest.mark.parametrize("asked", [{}, {"marker_texts": True}])
def test_an_upload_gives_its_markers_texts_only_on_request(api, asked):
    upload = api.post("/api/v1/uploads/", {"file": named(CODED), **asked})
    assert ("Ann" in upload.text) == bool(asked)
