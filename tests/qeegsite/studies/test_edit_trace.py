import pytest

from qeegsite.studies.outputs import result_json, result_of
from tests.qeegsite.conftest import code, finish, post


def edit(client, analysis, *spans_s, **more):
    edits = [{"action": "reject", "start_s": a, "stop_s": b} for a, b in spans_s]
    return post(client, f"/api/v1/analyses/{analysis.pk}/edits/", edits=edits, **more)


def starts(response):
    return [each["start_s"] for each in response.json()["options"]["edits"]]


def test_edits_make_a_new_analysis_and_keep_the_old(technician, done):
    before = result_json(done)
    edited = finish(edit(technician, done, (10, 15), mark_bad=["T3"]).json()["id"])
    timeline = technician.get(f"/api/v1/analyses/{edited.pk}/timeline/").json()
    assert {"start_s": 10, "stop_s": 15, "kind": "manual"} in timeline["rejected"]
    assert timeline["bad_sites"] == {"T3": "marked"}
    assert result_of(edited).quality["clean_s"] <= result_of(done).quality["clean_s"] - 5
    assert (edited.parent, result_json(done)) == (done, before)


def test_two_people_who_edit_at_once_both_keep_their_edits(technician, colleague, done):
    edit(technician, done, (2, 4), mark_bad=["T3"])
    second = edit(colleague, done, (20, 22), mark_bad=["O2"])
    assert starts(second) == [2, 20]
    assert second.json()["options"]["bad_sites"] == ["T3", "O2"]


def test_an_edit_from_an_earlier_analysis_keeps_the_others_until_they_are_discarded(
    technician, done
):
    newer = edit(technician, done, (2, 4)).json()["id"]
    assert starts(edit(technician, done, (20, 22), seen=newer)) == [2, 20]
    again = post(technician, f"/api/v1/analyses/{done.pk}/rerun/", edits=[]).json()
    assert "edits" not in again["options"]


def test_other_settings_keep_the_edits(technician, done):
    edited = edit(technician, done, (2, 4)).json()["id"]
    assert starts(post(technician, f"/api/v1/analyses/{edited}/rerun/", montage="cz")) == [2]


@pytest.mark.parametrize(
    ("spans_s", "why"), [([(50, 60)], "bad_edit"), ([(5, 3)], "bad_edit"), ([], "invalid")]
)
def test_an_edit_that_makes_no_sense_is_refused(technician, done, spans_s, why):
    assert code(edit(technician, done, *spans_s)) == (400, why)
    assert done.recording.analyses.count() == 1
