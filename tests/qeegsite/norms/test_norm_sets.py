import json
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from analysis.sources.montages import SOURCES
from normdb import dump_norms, load_norms
from qeegsite.cli import main
from qeegsite.cohorts.models import CohortCheck, NormBuild
from qeegsite.jobs.running import run
from qeegsite.norms.library import load_shipped
from qeegsite.norms.models import StoredNormSet
from tests.analysis.preparation.test_amplifier import STEPPED, through
from tests.qeegsite.conftest import EDF, finish, named, send
from tests.support.cohorts import person, recordings, spectra, write
from tests.support.edf_files import LINKED_LABELS, edf_bytes
from tests.support.other_files import zipped

SPECTRA = spectra(np.linspace(25, 35, 21))
SETS, JSON = "/api/v1/norm-sets/", "application/json"


def build(client, files=SPECTRA, **fields):
    sent = {"file": named(zipped(files), "cohort.zip")} if files else {}
    job_id = client.post("/api/v1/norm-builds/", {"name": "Ours <b>", **sent, **fields}).json()[
        "id"
    ]
    run(NormBuild, job_id)
    return client.get(f"/api/v1/norm-builds/{job_id}/").json()


def own_copy(**changes):
    return dump_norms(replace(load_norms("adult"), **{"name": "Ours", **changes}))


def scored_by(client, analysis_id):
    finish(analysis_id)
    norm = client.get(f"/api/v1/analyses/{analysis_id}/result/").json()["tables"][0]["norm"]
    return norm["name"], norm["version"]


def test_a_built_set_scores_new_analyses_once_chosen_and_old_ones_keep_their_version(owner):
    before = send(owner, patient="P-0").json()["analysis"]["id"]
    first, second = build(owner), build(owner)
    ids = []
    for each in (first, second):
        owner.put(f"{SETS}in-use/", {"norm_sets": [each["norm_set"]]}, JSON)
        ids.append(send(owner).json()["analysis"]["id"])
    assert [scored_by(owner, each) for each in (before, *ids)] == [
        ("lifespan", "3"),
        ("Ours <b>", "1"),
        ("Ours <b>", "2"),
    ]
    again = owner.post(
        f"/api/v1/analyses/{ids[1]}/rerun/", {"norm_sets": [first["norm_set"]]}, JSON
    ).json()
    assert [each["version"] for each in again["norm_sets"]] == ["1"]
    for url in (
        "/norms/",
        f"/norms/{first['norm_set']}/",
        f"/norms/builds/{first['id']}/",
        f"/analyses/{ids[0]}/",
    ):
        assert ("Ours &lt;b&gt;" in owner.get(url).text, "Ours <b>" in owner.get(url).text) == (
            True,
            False,
        )


def test_a_build_from_recordings_in_the_clinic_counts_each_patient_once(owner):
    analyses = [
        send(owner, person(n), patient=f"P-{n % 20}", age_years=25).json()["analysis"]["id"]
        for n in range(21)
    ]
    job = build(owner, None, analyses=analyses, binning="pooled")
    evidence = owner.get(f"{SETS}{job['norm_set']}/evidence/").json()
    assert [(each["name"], each["code"]) for each in job["left_out"]] == [
        ("P-0, eyes closed", "repeat")
    ]
    assert {(norm["method"], norm["people"]) for norm in evidence["norms"]} == {
        ("fft", 20),
        ("jtfa", 20),
    }


def test_a_refused_build_says_why_and_who_was_left_out(owner):
    job = build(owner, spectra([20, 21, 300]))
    page = owner.get(f"/norms/builds/{job['id']}/").text
    assert (job["status"], job["error"]["code"], job["norm_set"]) == (
        "failed",
        "cohort_too_small",
        None,
    )
    assert ("2 usable people" in page, "AX002_cross.mat" in page) == (True, True)


def test_a_build_that_runs_out_of_memory_says_what_to_do(owner, monkeypatch):
    monkeypatch.setattr("qeegsite.cohorts.work.build_norms", Mock(side_effect=MemoryError))
    assert "main montages only" in build(owner)["error"]["message"]


def test_a_build_that_runs_twice_stores_one_set(owner):
    job = build(owner)
    NormBuild.objects.update(status="queued", norm_set=None)
    run(NormBuild, job["id"])
    assert NormBuild.objects.get().norm_set == StoredNormSet.objects.get(clinic__name="Ours")


def test_a_set_is_private_until_it_is_exported_and_imported(owner, stranger):
    mine = owner.post(SETS, {"file": named(own_copy())}).json()
    routes = [f"{SETS}{mine['id']}/{tail}" for tail in ("", "file/", "evidence/")] + [
        f"/norms/{mine['id']}/"
    ]
    assert [{client.get(url).status_code for url in routes} for client in (owner, stranger)] == [
        {200},
        {404},
    ]
    assert stranger.put(f"{SETS}in-use/", {"norm_sets": [mine["id"]]}, JSON).status_code == 400
    assert send(stranger, norm_sets=[mine["id"]]).status_code == 400
    theirs = stranger.post(SETS, {"file": named(owner.get(routes[1]).content)}).json()
    assert (theirs["sha256"], theirs["id"] != mine["id"]) == (mine["sha256"], True)


def test_a_version_never_changes(owner):
    def imported(content):
        body = owner.post(SETS, {"file": named(content)}).json()
        return body.get("id") or body["error"]["code"]

    first = imported(own_copy())
    outcomes = [
        imported(each)
        for each in (own_copy(), own_copy(power_scale=2), own_copy(name="Lifespan"), b"junk")
    ]
    assert outcomes == [first, "version_taken", "name_taken", "invalid_norm"]
    assert {
        owner.delete(f"{SETS}{first}/").status_code,
        owner.patch(f"{SETS}{first}/", {}, JSON).status_code,
    } == {405}


def test_only_an_administrator_builds_imports_or_chooses(owner, colleague, stranger, queued):
    job = build(owner, spectra([20]))
    refused = [
        colleague.post(SETS, {"file": named(own_copy())}),
        colleague.put(f"{SETS}in-use/", {"norm_sets": []}, JSON),
        colleague.post("/api/v1/norm-builds/", {"name": "x", "file": named(b"x")}),
        colleague.get("/api/v1/cohort-checks/"),
        colleague.get("/norms/build/"),
        colleague.get(f"/norms/builds/{job['id']}/"),
    ]
    assert {response.status_code for response in refused} == {403}
    assert "lifespan v3" in colleague.get("/norms/").text
    assert stranger.get(f"/norms/builds/{job['id']}/").status_code == 404
    assert (
        stranger.post("/api/v1/norm-builds/", {"name": "x", "analyses": [queued.pk]}).status_code
        == 400
    )


@pytest.mark.parametrize("name", ["lifespan", "adult"])
def test_every_kind_of_norm_of_a_shipped_set_has_a_page(owner, name):
    load_shipped()
    url = f"/norms/{StoredNormSet.objects.get(name=name).pk}/"
    assert "Alzheimer" in owner.get(url).text
    assert {
        owner.get(url, {"norm": " ".join(key), "site": "Cz"}).status_code
        for key in load_norms(name).norms
        if key.montage in ("average", "longitudinal", *SOURCES)
    } == {200}


def test_a_labelled_cohort_is_tried_and_shown_to_its_clinic_alone(owner, stranger):
    load_shipped()
    lifespan = StoredNormSet.objects.get(name="lifespan").pk
    files = recordings(
        4,
        extra=[
            (f"ill{n}.edf", 22, "closed", "patient", 20 - n, person(50 + n, 8 + n))
            for n in range(3)
        ],
    )
    fields = {
        "name": "Our clinic's trial",
        "norm_set": lifespan,
        "score": "mmse",
        "file": [named(v, k) for k, v in files.items()],
    }
    job_id = owner.post("/api/v1/cohort-checks/", fields).json()["id"]
    run(CohortCheck, job_id)
    assert "1.00 ± 0.00" in owner.get(f"/norms/checks/{job_id}/").text
    assert [
        "s trial" in client.get(f"/norms/{lifespan}/").text for client in (owner, stranger)
    ] == [True, False]


def test_a_devices_typed_or_measured_response_is_applied_to_its_recordings(api):
    device = api.post("/api/v1/devices/", {"name": "Amp", "response": "1 0.5\n40 0.5"}).json()["id"]
    ids = [send(api, **fields).json()["analysis"]["id"] for fields in ({}, {"device": device})]
    plain, matched = (
        api.get(f"/api/v1/analyses/{finish(each).pk}/result/").json()["tables"][0]["value"]
        for each in ids
    )
    np.testing.assert_allclose(np.divide(matched, plain), 4, rtol=0.01)
    calibration = edf_bytes(through(STEPPED).samples_uv, LINKED_LABELS, records=130)
    measured = api.post(
        f"/api/v1/devices/{device}/calibrate/", {"file": named(calibration), "amplitude_uv": 50}
    ).json()
    assert len(measured["response"]) == 13
    assert (
        "response"
        in api.patch(f"/api/v1/devices/{device}/", {"response": [[1, 0]]}, JSON).json()["invalid"]
    )


def test_the_commands_build_validate_and_score_without_the_service(tmp_path, capsys):
    write(
        tmp_path,
        {"c.zip": zipped(SPECTRA | spectra([-1], "B")), "r.edf": EDF, "response.txt": b"1 2\n40 2"},
    )
    cohort, out = str(tmp_path / "c.zip"), str(tmp_path / "ours.qnorm")
    assert (
        main(["norms", "build", cohort, "--name", "ours", "--out", out, "--binning", "windows"])
        == 0
    )
    assert "Left out BX000_cross.mat: The age" in capsys.readouterr().out
    assert main(["norms", "build", cohort, "--name", "ours", "--out", out]) == 2
    assert (
        main(["norms", "validate", out])
        == main(["norms", "validate", out, "--cohort", cohort])
        == 0
    )
    assert {"Leave-one-out", "The"} <= {
        line.split(" ")[0] for line in capsys.readouterr().out.splitlines()
    }
    flags = [
        "--age",
        "30",
        "--eyes",
        "closed",
        "--norms",
        out,
        "--amplifier",
        str(tmp_path / "response.txt"),
        "--json",
        "-",
    ]
    assert main(["analyze", str(tmp_path / "r.edf"), *flags]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["tables"][0]["norm"]["name"], result["options"]["amplifier"]) == (
        "ours",
        {"points": [[1, 2], [40, 2]]},
    )
