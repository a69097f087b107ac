"""A correction that is itself taken back, or made in two steps, leaves nothing wrong behind."""

import pytest
from django.db.models import QuerySet

from qeegsite.studies.intake import analyse_again
from qeegsite.studies.models import Patient, Recording, Visit
from tests.qeegsite.conftest import EDF, finish, patch, post, send, sign
from tests.qeegsite.visits.conftest import DAY, add, ages, drain, route, start, warnings
from tests.support.edf_files import resting_edf
from tests.support.signals import resting
from tests.support.visits import edf_of, open_edf

CHILD = {"patient_name": "Ann", "birth_date": "2018-01-01", "age_years": None}


def recording_of(analysis):
    return f"/api/v1/recordings/{analysis.recording_id}/"


def doubts(client, analysis):
    drain()
    standing = client.get(route(analysis)).json()[analysis.eyes]
    return warnings(client.get(f"/api/v1/analyses/{standing}/result/"))


def test_without_its_birth_date_a_visit_returns_to_the_age_that_was_given(api):
    patient = f"/api/v1/patients/{(closed := add(api, age_years=48)).patient_pk}/"
    for birth_date, age_years in (("2018-01-01", 8.16), (None, 48)):
        patch(api, patient, birth_date=birth_date)
        assert not doubts(api, closed)
        assert ages(api, closed) == [age_years]


def test_an_age_from_a_birth_date_that_is_gone_is_in_doubt_until_it_is_given(api):
    closed = add(api, **CHILD)
    patch(api, f"/api/v1/patients/{closed.patient_pk}/", birth_date=None)
    assert "age_unfounded" in doubts(api, closed)
    (point,) = api.get(f"/api/v1/patients/{closed.patient_pk}/trend/").json()["visits"]
    assert "no longer on this record" in str(point["cautions"])
    patch(api, route(closed), age_years=8)
    assert not doubts(api, closed)


def test_one_of_a_pair_takes_nobodys_name_along(api):
    add(api, **CHILD)
    patch(api, recording_of(opened := add(api, "open", **CHILD)), patient="P-2")
    assert [each.name for each in Patient.objects.all()] == ["Ann", ""]
    assert "age_unfounded" in doubts(api, opened)


def test_a_merge_is_refused_if_one_birth_date_contradicts_the_others_age(api, owner):
    adult = add(api, age_years=48)
    add(api, "open", patient="P-2", **CHILD)
    refused = post(owner, f"/api/v1/patients/{adult.patient_pk}/merge/", into="P-2")
    assert "aged 48" in refused.text
    assert Patient.objects.count() == 2


@pytest.mark.parametrize("remedy", [{"recorded_on": "2026-06-01"}, {"patient": "P-2"}, None])
def test_a_stray_upload_leaves_an_amendment_without_taking_it_along(api, owner, closed, remedy):
    sign(owner, report := start(owner, closed))
    post(owner, f"{report}amendment/", note="A slip of the pen.")
    stray = add(api, content=open_edf())
    assert owner.get(report).json()["analysis"] == str(stray.pk)
    address = recording_of(stray)
    assert (patch(owner, address, **remedy) if remedy else owner.delete(address)).status_code < 300
    visit = owner.get(route(closed)).json()
    assert (visit["report"] in report, visit["signed_on_earlier_data"]) == (True, False)
    assert owner.get(report).json()["analysis"] == str(closed.pk)


def test_what_was_withdrawn_before_the_signature_is_no_change_since(owner, closed, opened):
    patch(owner, recording_of(closed), withdrawn=True)
    owner.delete(recording_of(opened))
    sign(owner, start(owner, closed))
    assert owner.get(route(closed)).json()["stage"] == "signed"


def test_excerpts_return_when_a_pair_is_redated_one_by_one(api, owner, closed, opened):
    post(owner, f"{(report := start(owner, closed))}excerpts/", start_s=3, caption="A spike")
    captions = []
    for each in (closed, opened):
        patch(api, recording_of(each), recorded_on="2026-03-01")
        drain()
        captions.append([one["caption"] for one in owner.get(report).json()["excerpts"]])
    assert captions == [[], ["A spike"]]


def test_measured_paragraphs_that_were_joined_follow_whole(api, owner, closed, opened):
    def described():
        return owner.get(report.removeprefix("/api/v1")).context["description"].replace("\n\n", " ")

    report = start(owner, closed)
    patch(owner, report, observations=(before := described()))
    patch(api, route(closed), age_years=8)
    drain()
    assert before != described() == owner.get(report).json()["observations"]


def test_sending_a_file_again_says_what_it_changed(api, closed):
    assert not warnings(send(api, EDF, recorded_on=DAY))
    said = warnings(send(api, EDF, recorded_on="2026-04-01", age_years=8))
    assert "changed the age and the day." in said
    add(api, day="2026-04-01", content=resting_edf(13), age_years=8)
    assert "not_standing" in warnings(send(api, EDF, age_years=8))


def test_an_eye_state_returns_with_its_edits_when_its_marker_gets_its_meaning_back(api):
    def both():
        add(api, content=content, markers='{"A": "closed", "B": "open"}')
        return add(api, "open", content=content, markers='{"A": "closed", "B": "open"}')

    content = edf_of(resting(24), [(0, 0, "A"), (12, 0, "B")])
    edits = [{"action": "reject", "start_s": 13, "stop_s": 14}]
    finish(post(api, f"/api/v1/analyses/{both().pk}/edits/", edits=edits).json()["id"])
    assert "the meanings of markers" in warnings(send(api, content, recorded_on=DAY))
    assert [each["start_s"] for each in both().options["edits"]] == [13]


@pytest.mark.parametrize(("vouched", "left"), [(False, ""), (True, "Lithium")])
def test_medication_leaves_with_the_upload_that_alone_gave_it(api, closed, vouched, left):
    stray = add(api, "open", **{"acquisition.medication": "Lithium"})
    if vouched:
        patch(api, route(closed), medication="Lithium")
    patch(api, recording_of(stray), patient="P-2")
    visits = Visit.objects.order_by("patient__identifier")
    assert [each.medication for each in visits] == [left, "Lithium"]


def test_a_comparison_and_a_spreadsheet_say_that_they_are_out_of_date(api, closed):
    earlier = add(api, day="2026-01-01", content=open_edf())
    addresses = (
        f"{route(closed)}comparison/?baseline={earlier.recording.visit_id}",
        f"/api/v1/analyses/{closed.pk}/comparison/?baseline={earlier.pk}",
        f"/api/v1/analyses/{closed.pk}/result.csv",
    )
    assert {(one.status_code, warnings(one)) for one in map(api.get, addresses)} == {(200, "")}
    patch(api, route(closed), age_years=8)
    assert all("age_differs" in warnings(api.get(each)) for each in addresses)


def test_an_ehr_is_told_of_a_signature_on_earlier_data_while_that_is_so(api, owner, closed):
    sign(owner, start(owner, closed))
    for medication in ("Lithium", ""):
        patch(api, route(closed), medication=medication)
        (pdf,) = api.get(f"/fhir/DiagnosticReport/{closed.pk}").json()["presentedForm"]
        assert ("signed on earlier data" in pdf["title"]) == bool(medication)


def test_a_list_is_read_again_if_a_row_is_deleted_between_its_queries(api, closed, monkeypatch):
    def after_a_deletion(rows):
        if rows.model is Recording:
            monkeypatch.undo()
            api.delete(recording_of(closed))
        prefetch(rows)

    prefetch = QuerySet._prefetch_related_objects
    monkeypatch.setattr(QuerySet, "_prefetch_related_objects", after_a_deletion)
    assert api.get("/api/v1/recordings/").json()["results"] == []


def test_a_rerun_that_races_a_merge_is_told_to_look_again(api, owner, closed, monkeypatch):
    def after_a_merge(analysis, changes):
        post(owner, f"/api/v1/patients/{analysis.patient_pk}/merge/", into="P-2")
        return analyse_again(analysis, changes)

    add(api, "open", patient="P-2")
    monkeypatch.setattr("qeegsite.studies.intake.analyse_again", after_a_merge)
    answer = post(api, f"/api/v1/analyses/{closed.pk}/rerun/", montage="cz")
    assert (answer.status_code, "Look again" in answer.text) == (409, True)
