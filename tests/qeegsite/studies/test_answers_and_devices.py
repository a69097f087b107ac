import asyncio
import json

import numpy as np
import pytest

from analysis import SITES
from analysis.readers import limits
from qeegsite.devices.models import Device
from qeegsite.http.bodylimit import limit_body
from qeegsite.studies.models import Analysis, Recording
from tests.qeegsite.conftest import EDF, FACTS, code, finish, named, send
from tests.support.edf_files import edf_bytes, resting_edf
from tests.support.other_files import brainvision, table, zipped
from tests.support.pdfs import words
from tests.support.signals import resting

LABELS = [f"Ch {number}" for number in range(19)]
MAPPING = dict(zip(LABELS, SITES, strict=True))
ANSWERS = {"channels": json.dumps(MAPPING), "reference": "linked-ears"}


def test_several_files_are_one_recording_and_the_same_as_their_zip(api, storage):
    first = send(api, file=[named(content, name) for name, content in brainvision().items()]).json()
    again = send(api, zipped(brainvision())).json()
    assert finish(first["analysis"]["id"]).status == "done"
    assert (first["duplicate"], again["duplicate"], again["id"]) == (False, True, first["id"])


def test_the_same_file_again_is_recognised_for_its_patient_only(api, storage):
    first, same, older, other = (
        send(api, **changes).json()
        for changes in ({}, {"clean": True}, {"age_years": 31}, {"patient": "P-2"})
    )
    assert same["analysis"]["id"] == first["analysis"]["id"] != older["analysis"]["id"]
    assert [each["duplicate"] for each in (first, same, older, other)] == [False, True, True, False]
    assert (Recording.objects.count(), len(storage())) == (2, 2)
    assert sorted(api.post("/api/v1/uploads/", {"file": named(EDF)}).json()["on_record_for"]) == [
        "P-1",
        "P-2",
    ]


def test_another_clinics_file_is_not_known(queued, stranger):
    assert stranger.post("/api/v1/uploads/", {"file": named(EDF)}).json()["on_record_for"] == []


def test_an_upload_asks_until_it_has_its_answers(api):
    upload = api.post(
        "/api/v1/uploads/", {"file": named(table(time="", names=LABELS).encode())}
    ).json()

    def obstacle(**answers):
        found = api.post(
            f"/api/v1/uploads/{upload['id']}/inspect/", answers, "application/json"
        ).json()
        return (found["detected"]["obstacle"] or {}).get("code")

    answers = {"sampling_rate_hz": 256, "channels": MAPPING}
    assert [obstacle(), obstacle(sampling_rate_hz=256), obstacle(**answers)] == [
        "rate_needed",
        "no_sites",
        None,
    ]
    made = api.post(
        "/api/v1/recordings/", {"upload": upload["id"], **FACTS, **answers}, "application/json"
    )
    assert finish(made.json()["analysis"]["id"]).status == "done"


def test_answers_and_defaults_saved_for_a_device_serve_its_next_file(api):
    record = {
        "acquisition.ground": "AFz",
        "acquisition.medication": "none",
        "acquisition.calibrated_on": "2020-01-02",
    }
    send(api, resting_edf(12, labels=LABELS), **ANSWERS, **record, save_as_device="Ward amplifier")
    upload = api.post("/api/v1/uploads/", {"file": named(resting_edf(13, labels=LABELS))}).json()
    (device,) = upload["matching_devices"]
    made = send(api, file=None, upload=upload["id"], device=device, patient="P-2").json()
    assert made["analysis"]["options"]["channels"] == MAPPING
    assert {k: v for k, v in made["acquisition"].items() if v} == {
        "device": "Ward amplifier",
        "ground": "AFz",
        "calibrated_on": "2020-01-02",
    }
    assert finish(made["analysis"]["id"]).outputs["montage"] == "linked-ears"


def test_a_device_is_its_clinics_alone(api, owner, stranger):
    device = api.post("/api/v1/devices/", {"name": "<i>Ours</i>"}).json()["id"]
    assert api.post("/api/v1/devices/", {"name": "<i>Ours</i>"}).status_code == 400
    assert (
        stranger.get(f"/api/v1/devices/{device}/").status_code,
        send(stranger, device=device).status_code,
    ) == (404, 400)
    assert ["&lt;i&gt;Ours" in client.get("/devices/").text for client in (owner, stranger)] == [
        True,
        False,
    ]


def test_changing_a_device_changes_no_analysis(api):
    made = send(
        api, resting_edf(12, labels=LABELS), **ANSWERS, save_as_device="Ward amplifier"
    ).json()
    api.patch(
        f"/api/v1/devices/{Device.objects.get().pk}/",
        {"answers": {"reference": None}},
        "application/json",
    )
    assert Device.objects.get().answers == {"channels": MAPPING}
    assert Analysis.objects.get(pk=made["analysis"]["id"]).options["reference"] == "linked-ears"


@pytest.mark.parametrize(
    "changes",
    [
        {"channels": "[1]"},
        {"channels": '{"a": 1}'},
        {"unit": "furlong"},
        {"sampling_rate_hz": "inf"},
        {"bad_sites": "O9"},
        {"corrections": "magic"},
        {"acquisition.impedance_kohm": "nan"},
        {"device": "x"},
    ],
)
def test_a_faulty_answer_is_named(api, changes):
    assert list(send(api, **changes).json()["invalid"]) == list(changes)


def test_settings_reach_the_result_and_a_rerun_can_clear_them(api, owner):
    first = finish(
        send(api, bad_sites=["P3"], corrections=["repair"], strictness="strict").json()["analysis"][
            "id"
        ]
    )
    result = api.get(f"/api/v1/analyses/{first.pk}/result/").json()
    assert (result["recording"]["repaired_sites"], result["options"]["strictness"]) == (
        ["P3"],
        "strict",
    )
    assert api.get(f"/api/v1/analyses/{first.pk}/traces/").json()["bad_channels"] == ["P3"]
    assert "Repaired by spline: P3" in owner.get(f"/analyses/{first.pk}/").text
    again = api.post(
        f"/api/v1/analyses/{first.pk}/rerun/",
        {"bad_sites": [], "corrections": [], "strictness": None},
        "application/json",
    )
    assert Analysis.objects.get(pk=again.json()["id"]).options == {
        "age_years": 30,
        "eyes": "closed",
    }


def test_the_acquisition_record_is_checked_against_the_guidelines_in_page_and_report(
    api, owner, done
):
    record = {"impedance_kohm": 12, "low_pass_hz": 60, "medication": "<b>#none</b>"}
    api.patch(
        f"/api/v1/recordings/{done.recording_id}/", {"acquisition": record}, "application/json"
    )
    checks = {
        check.label: check.status
        for check in owner.get(f"/analyses/{done.pk}/quality/").context["checklist"]
    }
    report = words(api.get(f"/api/v1/analyses/{done.pk}/report.pdf").content)
    assert [checks[label] for label in ("Highest impedance (kΩ)", "Low-pass (Hz)", "Ground")] == [
        "not met",
        "met",
        "not recorded",
    ]
    assert "<b>#none</b>" in report
    assert "Guideline not met: Highest impedance" in report


@pytest.mark.parametrize(
    ("headers", "most_read"), [([(b"content-length", b"9000000000")], 0), ([], 3)]
)
def test_a_request_over_the_limit_is_refused_before_it_is_read(monkeypatch, headers, most_read):
    monkeypatch.setattr(limits, "LARGEST_BYTES", 2**20)
    read, sent = [], []

    async def receive():
        read.append(1)
        return {"body": bytes(2**20)}

    async def reply(message):
        sent.append(message)

    async def application(scope, receive, reply):
        for _ in range(10):
            await receive()

    asyncio.run(limit_body(application)({"headers": headers}, receive, reply))
    assert (sent[0]["status"], len(read)) == (413, most_read)


def test_a_cap_is_refused_until_it_is_confirmed_and_a_device_remembers_that(api):
    rows = resting(12).samples_uv[np.arange(32) % 19]
    net = edf_bytes(rows, [f"A{number}" for number in range(1, 33)], records=12)
    assert code(send(api, net)) == (400, "cap_unconfirmed")
    send(api, net, cap="biosemi-32", save_as_device="Cap")
    again = send(api, net, patient="P-2", device=Device.objects.get().pk)
    assert again.json()["analysis"]["options"]["cap"] == "biosemi-32"
