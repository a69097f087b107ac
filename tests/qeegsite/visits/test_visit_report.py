import pytest

from qeegsite.review.models import Report
from tests.qeegsite.conftest import code, finish, patch, post, sign
from tests.qeegsite.visits.conftest import add, route, start
from tests.support.pdfs import pages, words

ODD = '#panic("x") <b>*Zoë*</b>'


@pytest.fixture
def report(owner, opened):
    return start(owner, opened)


def test_one_signature_makes_both_states_final_with_one_pdf(
    owner, outsider, closed, opened, report
):
    assert post(owner, "/api/v1/reports/", analysis=opened.pk).json()["id"] in report
    assert outsider.get(f"/analyses/{opened.pk}/").status_code == 404
    post(owner, f"{report}send/", reviewer=outsider.membership.pk)
    assert f"/analyses/{closed.pk}/" in outsider.get(f"/analyses/{opened.pk}/").text
    post(outsider, f"{report}excerpts/", caption="With open eyes", of_companion=True)
    assert sign(outsider, report).status_code == 200
    signed = owner.get(f"{report}signatures/1.pdf").content
    assert "Eyes open. With open eyes" in words(signed)
    assert owner.get(f"{route(closed)}report.pdf").content == signed
    for each in (closed, opened):
        assert owner.get(f"/fhir/DiagnosticReport/{each.pk}").json()["status"] == "final"
        assert owner.get(f"/fhir/Binary/{each.pk}").content == signed
        assert code(owner.delete(f"/api/v1/recordings/{each.recording_id}/"))[1] == "signed_report"
    assert owner.delete(f"/api/v1/patients/{closed.patient_pk}/").status_code == 204


def test_a_draft_takes_in_the_state_that_came_later_and_outlives_one_that_is_deleted(api, owner):
    closed = add(api)
    report = start(owner, closed)
    patch(owner, report, summary="Kept.")
    opened = add(api, "open")
    assert owner.get(report).json()["companion"] == str(opened.pk)
    assert start(owner, opened) == report
    post(owner, f"{report}excerpts/", caption="Closed")
    post(owner, f"{report}excerpts/", caption="Open", of_companion=True)
    owner.delete(f"/api/v1/recordings/{closed.recording_id}/")
    left = owner.get(report).json()
    assert (left["analysis"], left["companion"], left["summary"]) == (str(opened.pk), None, "Kept.")
    assert [(each["caption"], each["of_companion"]) for each in left["excerpts"]] == [
        ("Open", False)
    ]


def test_a_companion_is_the_other_state_of_the_same_visit(api, owner, closed, opened, report):
    assert code(patch(owner, report, companion=closed.pk)) == (400, "same_state")
    elsewhere = add(api, "open", patient="P-2")
    assert code(patch(owner, report, companion=elsewhere.pk)) == (400, "other_visit")
    patch(api, f"/api/v1/recordings/{opened.recording_id}/", recorded_on="2026-01-01")
    assert "Opening the eyes" not in words(owner.get(f"{report}report.pdf").content)
    assert sign(owner, report).json()["companion"] is None


def test_an_eye_state_that_was_taken_out_stays_out_until_it_is_added(api, owner, opened, report):
    patch(owner, report, companion=None)
    again = finish(post(api, f"/api/v1/analyses/{opened.pk}/rerun/", montage="cz").json()["id"])
    assert "is not in the report" in owner.get(report.removeprefix("/api/v1")).text
    assert patch(owner, report, companion=again.pk).json()["companion"] == str(again.pk)


def test_the_handout_follows_what_was_signed(owner, report):
    def handout():
        return words(owner.get(f"{report}handout.pdf").content)

    patch(owner, report, summary=f"For the doctor {ODD}")
    assert ("DRAFT" in handout(), f"For the doctor {ODD}" in handout()) == (True, True)
    patch(owner, report, client_summary=f"For you {ODD}")
    sign(owner, report)
    post(owner, f"{report}amendment/", note="A change.")
    patch(owner, report, client_summary="Unsigned", was={"client_summary": f"For you {ODD}"})
    patch(owner, report, companion=None, long_tables=True)
    assert [each in handout() for each in ("DRAFT", "doctor", f"For you {ODD}", "eyes open")] == [
        *(False, False, True, True)
    ]
    owner.delete(f"{report}amendment/")
    assert Report.objects.get().revision == owner.get(report).json()["signatures"][0]["revision"]


def test_a_clinic_keeps_its_phrases_to_itself(owner, stranger, outsider, report):
    post(owner, "/api/v1/phrases/", text=f"Well organised {ODD}")
    post(owner, f"{report}send/", reviewer=outsider.membership.pk)
    page = report.removeprefix("/api/v1")
    assert "Well organised #panic(&quot;x&quot;) &lt;b&gt;" in owner.get(page).text
    assert "Well organised" not in outsider.get(page).text
    assert stranger.get("/api/v1/phrases/").json()["results"] == []


def test_a_signature_is_timed_in_the_clinics_zone(owner, report):
    patch(owner, "/api/v1/clinic/", time_zone="Asia/Tokyo")
    sign(owner, report)
    assert "JST" in pages(owner.get(f"{report}report.pdf").content)[0].text
