"""A fact is corrected once, and all that rests on it is scored again."""

import numpy as np
import pytest

from qeegsite.studies.models import Analysis, Recording
from tests.qeegsite.conftest import code, finish, patch, post, send
from tests.qeegsite.visits.conftest import (
    DAY,
    add,
    ages,
    drain,
    page,
    route,
    states,
    warnings,
)
from tests.support.edf_files import LINKED_LABELS, resting_edf
from tests.support.pdfs import words
from tests.support.signals import resting
from tests.support.visits import marked_edf, open_edf


def rerun(client, analysis, **changes):
    return post(client, f"/api/v1/analyses/{analysis.pk}/rerun/", **changes)


def text_file(with_times):
    """Of EEG at 256 Hz."""
    rows, labels = resting(20).samples_uv, list(LINKED_LABELS)
    if with_times:
        rows, labels = np.r_[[np.arange(rows.shape[1]) / 256], rows], ["time", *labels]
    return "\n".join(
        [",".join(labels), *(",".join(f"{v:.5f}" for v in r) for r in rows.T)]
    ).encode()


@pytest.mark.parametrize("by", ["visit", "rerun", "upload"])
def test_an_age_is_corrected_for_both_eye_states_and_the_old_result_says_so(api, owner, by):
    closed, opened = add(api, age_years=8), add(api, "open", age_years=8)
    {
        "visit": lambda: patch(api, route(closed), age_years=48),
        "rerun": lambda: rerun(api, closed, age_years=48),
        "upload": lambda: send(api, recorded_on=DAY, age_years=48),
    }[by]()
    assert "This result is out of date" in page(owner, f"/analyses/{opened.pk}/")
    assert "Out of date" in page(owner, "/")
    assert "age_differs" in warnings(api.get(f"/api/v1/analyses/{opened.pk}/result/"))
    assert ",age_differs," in api.get(f"/api/v1/analyses/{opened.pk}/result.csv").text
    assert "out of date" in words(api.get(f"{route(closed)}report.pdf").content)
    trend = f"/api/v1/patients/{closed.patient_pk}/trend/"
    assert all(each["cautions"] for each in api.get(trend).json()["visits"])
    drain()
    assert ages(api, closed) == [48, 48]
    assert not any(each["cautions"] for each in api.get(trend).json()["visits"])


def test_a_corrected_birth_date_scores_every_visit_again(api):
    dates = {"age_years": None, "birth_date": "2018-03-02"}
    first, second = add(api, **dates), add(api, "open", day="2025-03-02", **dates)
    patch(api, f"/api/v1/patients/{first.patient_pk}/", birth_date="1978-03-02")
    drain()
    assert ages(api, first) + ages(api, second) == pytest.approx([48, 47], abs=0.01)


def test_a_birth_date_on_record_gives_the_age_and_refuses_another(api):
    first = add(api, age_years=None, birth_date="1978-03-02")
    assert add(api, "open", age_years=None).options["age_years"] == pytest.approx(48, abs=0.01)
    assert code(send(api, resting_edf(12), recorded_on=DAY, age_years=8)) == (400, "age_differs")
    assert code(patch(api, route(first), age_years=8)) == (400, "age_differs")
    assert code(rerun(api, first, age_years=8)) == (400, "age_differs")
    assert "recorded_on" in send(api, resting_edf(12), age_years=None).json()["invalid"]
    assert code(patch(api, route(first), day="1970-01-01")) == (400, "impossible_age")
    assert Recording.objects.count() == 2


def test_an_undated_visit_whose_age_the_birth_date_doubts_is_warned_of(api, owner):
    done = add(api, day=None, age_years=8)
    patch(api, f"/api/v1/patients/{done.patient_pk}/", birth_date="1978-03-02")
    assert "Give the visit&#x27;s date, or correct the age" in page(owner, f"/analyses/{done.pk}/")
    assert "Check the record" in page(owner, "/")


def test_a_date_moves_the_whole_visit_and_by_a_day_scores_nothing_again(api):
    closed = add(api, age_years=None, birth_date="1978-03-02")
    opened = add(api, "open", age_years=None)
    moved = patch(api, route(closed), day="2026-03-09").json()
    assert (moved["closed"], moved["open"]) == (str(closed.pk), str(opened.pk))
    assert Analysis.objects.count() == 2


def test_the_meanings_of_markers_reach_both_eye_states(api):
    closed = add(api, content=marked_edf())
    finish(rerun(api, closed, eyes="open").json()["id"])
    swapped = {"Eyes closed": "open", "Eyes open": "closed"}
    rerun(api, closed, markers=swapped)
    drain()
    assert [each["markers"] for each in states(api, closed).values()] == [swapped, swapped]
    assert api.get(route(closed)).json()["alpha_reactivity"]["percent"] < 0


def test_the_patients_page_has_both_states_of_one_file(api, owner):
    closed = add(api, content=marked_edf())
    opened = finish(rerun(api, closed, eyes="open").json()["id"])
    shown = page(owner, f"/patients/{closed.patient_pk}/")
    assert all(f'/analyses/{each.pk}/">Result' in shown for each in (closed, opened))


def test_two_ages_for_one_visit_are_both_kept_until_someone_says_which_is_right(api, owner):
    closed, opened = add(api, age_years=8), add(api, "open", age_years=48)
    assert ages(api, closed) == [8, 48]
    assert "disagrees with itself on the age" in page(owner, f"/analyses/{closed.pk}/")
    (asked,) = api.get(route(closed)).json()["questions"]
    answer = f"/api/v1/recordings/{opened.recording_id}/answer/"
    assert post(api, answer, eyes=asked["eyes"], fact=asked["fact"], right="own").status_code == 200
    drain()
    assert ages(api, closed) == [48, 48]
    again = post(api, answer, eyes="open", fact="age_years", right="rest")
    assert code(again) == (409, "already_settled")


def test_the_age_that_is_left_when_a_wrong_file_goes_is_the_visits(api):
    wrong, right = add(api, age_years=8), add(api, "open", age_years=48)
    api.delete(f"/api/v1/recordings/{wrong.recording_id}/")
    visit = api.get(route(right)).json()
    assert (visit["age_years"], visit["questions"]) == (48, [])


def test_uploading_again_with_the_first_facts_makes_those_current(api, closed):
    finish(send(api, recorded_on=DAY, age_years=8, reference="cz").json()["analysis"]["id"])
    send(api, recorded_on=DAY)
    drain()
    now = states(api, closed)["closed"]
    assert (now["age_years"], now["reference"]) == (30, None)


def test_work_from_a_page_opened_earlier_keeps_a_colleagues_correction(api, colleague, closed):
    patch(colleague, route(closed), age_years=48)
    edits = [{"action": "reject", "start_s": 2, "stop_s": 4}]
    post(api, f"/api/v1/analyses/{closed.pk}/edits/", edits=edits)
    rerun(api, closed, montage="cz")
    drain()
    (now,) = states(api, closed).values()
    assert (now["age_years"], len(now["edits"]), now["montage"]) == (48, 1, "cz")


def test_edits_of_a_trace_whose_leads_have_been_exchanged_since_are_refused(api, closed):
    post(api, f"/api/v1/analyses/{closed.pk}/exchange/", exchange=["Fp1:O1"])
    stale = post(api, f"/api/v1/analyses/{closed.pk}/edits/", mark_bad=["O1"])
    assert code(stale) == (409, "trace_changed")


def test_a_change_of_what_a_colleague_has_just_changed_is_refused(api, colleague, closed):
    patch(colleague, route(closed), medication="Sertraline", was={"medication": ""})
    late = patch(api, route(closed), medication="None", was={"medication": ""})
    assert code(late) == (409, "edit_conflict")
    assert patch(api, route(closed), age_years=31, was={"age_years": "30"}).status_code == 200


def test_a_wrong_sampling_rate_is_corrected_and_the_edits_keep_their_samples(api, owner):
    wrong = add(api, content=text_file(with_times=False), sampling_rate_hz=128)
    edits = [{"action": "reject", "start_s": 30, "stop_s": 32}]
    post(api, f"/api/v1/analyses/{wrong.pk}/edits/", edits=edits)
    assert 'name="sampling_rate_hz"' in page(owner, f"{route(wrong)}correct/")
    right = finish(rerun(api, wrong, sampling_rate_hz=256).json()["id"])
    assert right.status == "done"
    assert right.options["edits"] == [{"action": "reject", "start_s": 15, "stop_s": 16}]


@pytest.mark.parametrize(("with_times", "rate_hz"), [(True, 256), (False, 500)])
def test_a_devices_rate_serves_only_a_file_without_one(api, with_times, rate_hz):
    device = post(api, "/api/v1/devices/", name="A", answers={"sampling_rate_hz": 500}).json()
    done = add(api, content=text_file(with_times), device=device["id"])
    result = api.get(f"/api/v1/analyses/{done.pk}/result/").json()
    assert result["recording"]["sampling_rate_hz"] == pytest.approx(rate_hz, abs=0.1)


def test_a_file_without_answers_does_not_blank_its_device(api):
    send(api, reference="cz", save_as_device="A")
    send(api, open_edf(), eyes="open", save_as_device="A")
    assert api.get("/api/v1/devices/").json()["results"][0]["answers"]["reference"] == "cz"


def test_a_filter_in_the_acquisition_record_is_a_fact_too(api, closed):
    patch(api, f"/api/v1/recordings/{closed.recording_id}/", acquisition={"high_pass_hz": 1.5})
    drain()
    assert states(api, closed)["closed"]["high_pass_hz"] == 1.5


def test_medication_is_the_visits(api):
    closed = add(api, **{"acquisition.medication": "Sertraline"})
    opened = add(api, "open")
    assert "Medication Sertraline" in words(api.get(f"{route(closed)}report.pdf").content)
    patch(api, f"/api/v1/recordings/{opened.recording_id}/", acquisition={"medication": "Lithium"})
    first = api.get(f"/api/v1/recordings/{closed.recording_id}/").json()
    assert first["acquisition"]["medication"] == "Lithium"
