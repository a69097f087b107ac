"""A recording under the wrong patient, a wrong id, and one person under two."""

import pytest
from django.utils.module_loading import import_string

from qeegsite.studies.models import Patient, Visit
from tests.qeegsite.conftest import code, finish, patch, post, send, sign
from tests.qeegsite.visits.conftest import (
    add,
    ages,
    drain,
    page,
    route,
    start,
    warnings,
)
from tests.support.edf_files import resting_edf
from tests.support.trainings import PROTOCOL
from tests.support.visits import open_edf


def patient(client, analysis):
    analysis.recording.refresh_from_db()
    return client.get(f"/api/v1/patients/{analysis.patient_pk}/").json()


def test_a_birth_date_that_contradicts_the_ids_earlier_visit_is_refused(api):
    child = add(api, age_years=8)
    adult = {"patient_name": "B", "age_years": None, "birth_date": "1978-01-01"}
    assert code(send(api, open_edf(), recorded_on="2026-04-01", **adult))[1] == "birth_date_differs"
    assert (patient(api, child)["name"], patient(api, child)["birth_date"]) == ("", None)


def test_a_visit_takes_the_name_that_came_with_it_to_the_right_patient(api, owner, closed):
    details = {"patient_name": "B", "age_years": None, "birth_date": "1996-01-01"}
    sent = send(api, open_edf(), eyes="open", recorded_on="2026-04-01", **details)
    assert "patient_completed" in warnings(sent)
    misfiled = finish(sent.json()["analysis"]["id"])
    report = start(owner, misfiled)
    assert patch(api, route(misfiled), patient="P-2").json()["patient"] == "P-2"
    assert (patient(api, closed)["name"], patient(api, closed)["birth_date"]) == ("", None)
    assert patient(api, misfiled)["birth_date"] == "1996-01-01"
    assert owner.get(report).json()["patient_name"] == "B"


def test_a_visit_that_is_moved_is_scored_at_its_new_patients_age(api):
    known = add(
        api, "open", day="2026-01-01", patient="P-2", age_years=None, birth_date="1978-03-02"
    )
    misfiled = add(api, age_years=8)
    patch(api, route(misfiled), patient=str(known.patient_pk))
    drain()
    assert ages(api, misfiled) == pytest.approx([48], abs=0.01)


def test_one_recording_moves_and_the_draft_stays_with_the_other(api, owner, closed, opened):
    report = start(owner, closed)
    patch(owner, report, summary="Kept.")
    patch(api, f"/api/v1/recordings/{closed.recording_id}/", patient="P-2")
    left = owner.get(report).json()
    assert (left["patient"], left["analysis"], left["summary"]) == ("P-1", str(opened.pk), "Kept.")
    assert api.delete(f"/api/v1/patients/{patient(api, closed)['id']}/").status_code == 204


def test_a_misfiled_signed_report_is_withdrawn_in_fhir_until_it_is_amended(api, owner, closed):
    sign(owner, report := start(owner, closed))
    assert patch(api, route(closed), patient="P-2").json()["signed_on_earlier_data"]
    assert api.get(f"/fhir/DiagnosticReport/{closed.pk}").json()["status"] == "entered-in-error"
    post(owner, f"{report}amendment/", note="The wrong patient.")
    sign(owner, report)
    assert api.get(f"/fhir/DiagnosticReport/{closed.pk}").json()["status"] == "amended"


def test_one_recording_of_a_signed_report_is_withdrawn_instead_of_moved(api, owner, closed, opened):
    sign(owner, report := start(owner, closed))
    recording = f"/api/v1/recordings/{opened.recording_id}/"
    assert code(patch(api, recording, patient="P-2")) == (409, "signed_report")
    assert Patient.objects.count() == 1
    patch(api, recording, withdrawn=True)
    assert post(owner, f"{report}amendment/", note="Not theirs.").json()["companion"] is None
    last = patch(api, f"/api/v1/recordings/{closed.recording_id}/", withdrawn=True)
    assert code(last) == (409, "only_recording")


def test_an_id_is_corrected_unless_it_is_taken(api, closed):
    add(api, "open", patient="P-2")
    own = f"/api/v1/patients/{closed.patient_pk}/"
    assert code(patch(api, own, identifier="P\u200b-2")) == (409, "id_taken")
    assert patch(api, own, identifier="P-3").json()["identifier"] == "P-3"


@pytest.mark.parametrize(
    "typed", ["Zoe\u0308 1", "Zo\u00eb\u00a01", "\ufeffZo\u00eb 1\u200b", "Zo\u00eb \uff11"]
)
def test_ids_that_look_the_same_are_one(api, typed):
    send(api, patient="Zo\u00eb 1")
    send(api, open_edf(), eyes="open", patient=typed)
    assert Patient.objects.count() == 1


def test_ids_that_differ_in_capitals_are_warned_of_until_they_are_merged(api, owner, closed):
    opened = add(api, "open", patient="p-1", patient_name="A")
    sign(owner, start(owner, opened))
    post(api, "/api/v1/protocols/", patient=opened.patient_pk, **PROTOCOL)
    assert len(post(api, "/api/v1/patients/search/", alike="P-1").json()["results"]) == 2
    assert "an id that looks the same" in page(owner, f"/analyses/{closed.pk}/")
    kept = post(api, f"/api/v1/patients/{opened.patient_pk}/merge/", into="P-1").json()
    assert (kept["identifier"], kept["name"]) == ("P-1", "A")
    visit = api.get(route(closed)).json()
    assert (visit["open"], visit["signed_on_earlier_data"]) == (str(opened.pk), True)
    assert api.get(f"/fhir/DiagnosticReport/{opened.pk}").json()["status"] == "final"
    assert Patient.objects.get().protocols.count() == 1
    assert "an id that looks the same" not in page(owner, f"/analyses/{closed.pk}/")


def test_two_birth_dates_are_not_merged(api):
    first = add(api, age_years=None, birth_date="1978-03-02")
    add(api, "open", patient="P-2", age_years=None, birth_date="1987-03-02")
    merged = post(api, f"/api/v1/patients/{first.patient_pk}/merge/", into="P-2")
    assert code(merged) == (409, "birth_date_differs")


def test_a_technician_deletes_their_own_upload_unless_others_have_worked_on_it(
    technician, colleague
):
    own, other = add(technician), add(colleague, patient="P-2")
    assert technician.delete(f"/api/v1/recordings/{other.recording_id}/").status_code == 403
    report, recording = start(colleague, own), f"/api/v1/recordings/{own.recording_id}/"
    assert code(technician.delete(recording)) == (409, "others_work")
    colleague.delete(report)
    assert technician.delete(recording).status_code == 204


def test_deleting_a_baseline_says_that_its_protocols_go(api, owner):
    done = add(api, content=resting_edf())
    post(api, "/api/v1/protocols/", patient=done.patient_pk, baseline=done.pk, **PROTOCOL)
    assert "baseline of “Posterior" in page(owner, f"/patients/{done.patient_pk}/")
    assert "protocols_deleted" in warnings(api.delete(f"/api/v1/recordings/{done.recording_id}/"))


def test_a_colleagues_rows_of_the_complaints_table_are_kept(api, colleague):
    def save(client, **sites):
        rows = [row | {"sites": sites.get(row["complaint"], row["sites"])} for row in was]
        return client.put("/api/v1/complaints/", {"rows": rows, "was": was}, "application/json")

    was = api.get("/api/v1/complaints/").json()["rows"]
    save(colleague, Memory=["T3"])
    now = {row["complaint"]: row["sites"] for row in save(api, Reading=["O1"]).json()["rows"]}
    assert (now["Memory"], now["Reading"], len(now)) == (["T3"], ["O1"], len(was))
    assert code(save(api, Memory=["T4"])) == (409, "edit_conflict")


@pytest.mark.parametrize(
    ("meanwhile", "method", "address", "data"),
    [
        ("studies.uploads.describe", "post", "analyses/{pk}/rerun/", {"reference": "cz"}),
        ("studies.intake.changing", "post", "analyses/{pk}/rerun/", {}),
        ("patients.export._add_recording", "get", "patients/{patient_pk}/export/", None),
        ("visits.api.valid", "patch", "visits/{recording.visit_id}/", {"day": "2026-01-01"}),
        ("studies.outputs.traces_of", "get", "analyses/{pk}/report.pdf", None),
    ],
)
def test_what_races_a_deletion_gets_404(api, closed, monkeypatch, meanwhile, method, address, data):
    def after_a_deletion(*arguments, **options):
        assert api.delete(f"/api/v1/recordings/{closed.recording_id}/").status_code == 204
        return original(*arguments, **options)

    original = import_string(f"qeegsite.{meanwhile}")
    monkeypatch.setattr(f"qeegsite.{meanwhile}", after_a_deletion)
    patient_id = closed.patient_pk
    url = "/api/v1/" + address.replace("{", "{0.").format(closed)
    assert getattr(api, method)(url, data, content_type="application/json").status_code == 404
    assert not Visit.objects.exists()
    assert api.delete(f"/api/v1/patients/{patient_id}/").status_code == 204


def test_a_deletion_takes_back_only_the_details_that_it_added_to_a_known_patient(api):
    first = add(api, patient_name="A")
    second = add(api, "open", day="2026-04-01", age_years=None, birth_date="1996-01-01")
    own = f"/api/v1/patients/{first.patient_pk}/"
    assert "details_removed" in warnings(api.delete(f"/api/v1/recordings/{second.recording_id}/"))
    api.delete(f"/api/v1/recordings/{first.recording_id}/")
    assert (api.get(own).json()["name"], api.get(own).json()["birth_date"]) == ("A", None)


def test_one_file_of_a_pair_does_not_take_the_pairs_name_along(api):
    closed, opened = add(api, patient_name="A"), add(api, "open", patient_name="A")
    patch(api, f"/api/v1/recordings/{opened.recording_id}/", patient="P-2")
    assert (patient(api, closed)["name"], patient(api, opened)["name"]) == ("A", "")
