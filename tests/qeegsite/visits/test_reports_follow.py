"""A draft follows its visit, and a signed document never changes."""

import re

import pytest

from tests.qeegsite.conftest import code, finish, patch, post, sign
from tests.qeegsite.fhir.checks import ids
from tests.qeegsite.review.test_review_events import WITH_EVENTS
from tests.qeegsite.visits.conftest import (
    add,
    drain,
    page,
    route,
    start,
    warnings,
)
from tests.support.data import DATA
from tests.support.edf_files import resting_edf
from tests.support.pdfs import words

EDITS = [{"action": "reject", "start_s": 2, "stop_s": 6}]


def edit(client, analysis, **changes):
    return finish(post(client, f"/api/v1/analyses/{analysis.pk}/edits/", **changes).json()["id"])


def test_a_draft_its_pdf_and_its_reviewer_move_to_the_edited_analysis(owner, outsider, closed):
    report = start(owner, closed)
    seen = post(owner, f"{report}send/", reviewer=outsider.membership.pk).json()["revision"]
    queued = post(owner, f"/api/v1/analyses/{closed.pk}/edits/", edits=EDITS).json()["id"]
    assert code(sign(outsider, report)) == (409, "out_of_date")
    finish(queued)
    assert outsider.get(report).json()["analysis"] == queued
    assert outsider.get(f"/analyses/{queued}/").status_code == 200
    assert "by the reader" in words(outsider.get(f"{report}report.pdf").content)
    late = post(outsider, f"{report}sign/", revision=seen, trace_inspected=True)
    assert code(late) == (409, "report_changed")
    stale = post(owner, f"{report}send/", reviewer=outsider.membership.pk, revision=seen)
    assert code(stale) == (409, "report_changed")


def test_a_repeat_replaces_the_first_recording_everywhere(api, owner, closed):
    report = start(owner, closed)
    post(owner, f"{report}excerpts/", caption="Of the first")
    post(owner, f"{report}comments/", text="A thought")
    repeat = add(api, content=resting_edf(41))
    now = owner.get(report).json()
    assert (now["analysis"], now["excerpts"]) == (str(repeat.pk), [])
    assert "Of the first" in page(owner, report)
    assert code(post(owner, f"{report}excerpts/", caption="A", analysis=closed.pk))[0] == 409
    trend = api.get(f"/api/v1/patients/{closed.patient_pk}/trend/").json()["visits"]
    assert [each["analysis"] for each in trend] == [str(repeat.pk)]
    assert ids(api, "DocumentReference?status=current") == [str(repeat.pk)]
    assert owner.get(f"/patients/{closed.patient_pk}/").context["analyses"] == [repeat]
    post(api, f"/api/v1/analyses/{closed.pk}/choose/")
    assert owner.get(report).json()["analysis"] == str(closed.pk)
    post(api, f"/api/v1/analyses/{repeat.pk}/choose/")
    api.delete(f"/api/v1/recordings/{closed.recording_id}/")
    assert [each["text"] for each in owner.get(report).json()["comments"]] == ["A thought"]


def test_signing_a_replaced_recording_does_not_sign_its_visit(api, owner, closed):
    add(api, content=resting_edf(41))
    own = post(owner, "/api/v1/reports/", analysis=closed.pk).json()["id"]
    assert sign(owner, f"/api/v1/reports/{own}/").status_code == 200
    visit = api.get(route(closed)).json()
    assert (visit["stage"], visit["report"]) == ("to_read", None)


@pytest.mark.parametrize(
    ("whose", "change", "changed"),
    [
        ("patient", {"name": "Beate"}, "the patient's details"),
        ("patient", {"birth_date": "1996-03-01"}, "the patient's details"),
        ("visit", {"day": "2026-02-17"}, "the day"),
        ("visit", {"medication": "Lithium"}, "the medication"),
        ("visit", {"age_years": 48}, "the age"),
    ],
)
def test_what_was_signed_stays_and_says_that_its_visit_has_changed(
    api, owner, whose, change, changed
):
    def documents():
        shown = page(owner, report).partition("<main")[2]
        shown = re.sub(r'(?s)<p class="notice warning" data-code="signed_on.*?</p>', "", shown)
        files = (owner.get(f"{report}{name}.pdf").content for name in ("report", "handout"))
        return [shown.split(), *files, owner.get(report).json()["revision"]]

    closed = add(api, patient_name="Anna", **{"acquisition.medication": "Sertraline"})
    sign(owner, report := start(owner, closed))
    before = documents()
    assert "earlier data" not in page(owner, "/")
    address = route(closed) if whose == "visit" else f"/api/v1/patients/{closed.patient_pk}/"
    patch(api, address, **change)
    drain()
    assert documents() == before
    assert owner.get(report).json()["changed_since_signing"] == [changed]
    for each in ("/", report, route(closed), f"/patients/{closed.patient_pk}/", "/reports/"):
        assert "signed on earlier data" in page(owner, each).lower()
    post(owner, f"{report}amendment/", note="Corrected.")
    sign(owner, report)
    visit = api.get(route(closed)).json()
    assert (visit["stage"], visit["signed_on_earlier_data"]) == ("signed", False)


@pytest.mark.parametrize("change", [{"name": "B"}, {"identifier": "P-9"}])
def test_a_signature_covers_who_the_patient_is(api, owner, closed, change):
    seen = owner.get(report := start(owner, closed)).json()["revision"]
    patch(api, f"/api/v1/patients/{closed.patient_pk}/", **change)
    late = post(owner, f"{report}sign/", revision=seen, trace_inspected=True)
    assert code(late) == (409, "report_changed")


def test_inserted_measured_text_follows_and_the_writers_words_stay(api, owner, closed, opened):
    report = start(owner, closed)
    inserted = owner.get(report.removeprefix("/api/v1")).context["description"]
    own = inserted.replace("Eyes open.", "Eyes open. Mine within.")
    patch(owner, report, observations=f"Mine before. {own}\nMine after.")
    assert owner.get(report).json()["observations"] == f"Mine before. {own}\nMine after."
    edit(api, opened, edits=EDITS)
    now = owner.get(report.removeprefix("/api/v1")).context["description"]
    text = sign(owner, report).json()["signatures"][0]["content"]["observations"]
    assert now != inserted
    assert (
        text.replace(" Mine within.", "").replace(" \n", "\n") == f"Mine before. {now}\nMine after."
    )
    assert "Mine within." in text


def test_an_outside_supervisor_cannot_discard_the_clinics_amendment(owner, outsider, closed):
    post(owner, f"{(report := start(owner, closed))}send/", reviewer=outsider.membership.pk)
    sign(outsider, report)
    post(owner, f"{report}amendment/", note="More.")
    patch(owner, report, summary="An hour's work.")
    assert outsider.delete(f"{report}amendment/").status_code == 403
    owner.delete(f"{report}amendment/")
    assert "An hour's work." in owner.get(report).json()["history"][-1]["note"]
    post(outsider, f"{report}amendment/", note="My own.")
    assert outsider.delete(f"{report}amendment/").status_code == 204


def test_dismissing_all_keeps_a_confirmation_unless_it_is_overruled(owner):
    events = f"/api/v1/analyses/{add(owner, content=WITH_EVENTS).pk}/events/"
    keys = [each["key"] for each in owner.get(events).json()["events"]]
    post(owner, events, events=keys[:1], verdict="confirmed")
    kept = post(owner, events, events=keys, verdict="dismissed")
    assert [each["verdict"] for each in kept.json()["events"]][:2] == ["confirmed", "dismissed"]
    assert "confirmation_kept" in warnings(kept)
    overruled = post(owner, events, events=keys, verdict="dismissed", overrule=True).json()
    assert {each["verdict"] for each in overruled["events"]} == {"dismissed"}


@pytest.mark.realdata
def test_a_confirmed_event_outlasts_an_analysis_that_does_not_find_it(owner):
    first = add(owner, content=next((DATA / "hospital").glob("sparcnet_07*")).read_bytes())
    listed = owner.get(f"/api/v1/analyses/{first.pk}/events/").json()["events"]
    keys = [each["key"] for each in listed]
    post(owner, f"/api/v1/analyses/{first.pk}/events/", events=keys, verdict="confirmed")
    second = edit(owner, first, mark_bad=["Fp2"])
    now = owner.get(f"/api/v1/analyses/{second.pk}/events/").json()["events"]
    assert sum(each["verdict"] == "confirmed" for each in now) == len(keys)
    assert "confirmed in an earlier analysis" in page(owner, f"/analyses/{second.pk}/")
    assert "Confirmed by the reader" in words(owner.get(f"{route(second)}report.pdf").content)
    assert "Confirmed by the reader" in owner.get(f"/fhir/Observation/{second.pk}.events.0").text
    assert owner.get(f"/analyses/{second.pk}/traces/").status_code == 200


def test_a_measured_sentence_in_the_conclusion_is_renewed_alone(api, owner, closed):
    def rhythm():
        described = owner.get(report.removeprefix("/api/v1")).context["description"]
        return re.search(r"The dominant.*?at this age\.", described)[0]

    report = start(owner, closed)
    patch(owner, report, summary=f"Eyes open. Untried.\nMine. {(before := rhythm())} Mine.")
    patch(api, route(closed), age_years=8)
    drain()
    assert rhythm() != before
    assert owner.get(report).json()["summary"] == f"Eyes open. Untried.\nMine. {rhythm()} Mine."
