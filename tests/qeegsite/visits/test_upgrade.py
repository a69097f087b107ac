"""What an earlier release left, where facts lived in each analysis's options."""

from importlib import import_module

from django.apps import apps

from qeegsite.review.models import Report, Signature, Verdict
from qeegsite.review.upgrading import take_over_visits
from qeegsite.studies.models import Analysis, Patient, Recording, Visit
from tests.qeegsite.conftest import finish, patch, post, sign
from tests.qeegsite.review.test_review_events import WITH_EVENTS
from tests.qeegsite.visits.conftest import add, ages, drain, page, route, start, states
from tests.support.visits import marked_edf


def as_stored_then(analysis, **options):
    Analysis.objects.filter(pk=analysis.pk).update(options=analysis.options | options)


def upgrade():
    """With every column that came since empty."""
    count = Analysis.objects.count()
    Patient.objects.update(sex="", id_key="")
    Visit.objects.update(age_years=None, medication="", stage="")
    Recording.objects.update(facts={}, states={}, gave={})
    Report.objects.update(visit=None, left_out=[])
    Signature.objects.update(patient=None, handout_key="")
    Verdict.objects.update(event=None)
    for name in ("studies.migrations.0006_fill_facts", "review.migrations.0007_file_reports"):
        import_module(f"qeegsite.{name}").fill(apps, None)
    take_over_visits()
    assert Analysis.objects.count() == count


def asked(client, analysis):
    return [(q["eyes"], q["fact"]) for q in client.get(route(analysis)).json()["questions"]]


def test_ages_that_disagree_are_both_kept_and_asked_about(api, owner, closed, opened):
    as_stored_then(closed, age_years=8)
    upgrade()
    assert (ages(api, closed), asked(api, closed)) == ([8, 30], [("closed", "age_years")])
    assert "Which is right?" in page(owner, f"{route(closed)}correct/")
    patch(api, route(closed), age_years=30)
    drain()
    assert (ages(api, closed), asked(api, closed)) == ([30, 30], [])


def test_an_age_that_the_birth_date_contradicts_is_kept_and_asked_about(api, closed):
    Patient.objects.update(birth_date="1978-03-02")
    upgrade()
    assert (ages(api, closed), asked(api, closed)) == ([30], [("closed", "age_years")])


def test_two_states_of_one_file_keep_their_own_edits_and_are_asked_about_its_facts(api):
    closed = add(api, content=marked_edf())
    finish(post(api, f"/api/v1/analyses/{closed.pk}/rerun/", eyes="open").json()["id"])
    as_stored_then(closed, unit="uV", edits=[{"action": "reject", "start_s": 1, "stop_s": 2}])
    upgrade()
    assert asked(api, closed) == [("closed", "unit")]
    answer = f"/api/v1/recordings/{closed.recording_id}/answer/"
    post(api, answer, eyes="closed", fact="unit", right="own")
    drain()
    assert [(e["unit"], "edits" in e) for e in states(api, closed).values()] == [
        ("uV", True),
        ("uV", False),
    ]


def test_a_signed_visit_whose_medication_was_given_for_one_file_stays_signed(
    api, owner, closed, opened
):
    Recording.objects.filter(pk=closed.recording_id).update(acquisition={"medication": "Lithium"})
    sign(owner, report := start(owner, closed))
    signature = Signature.objects.get()
    signature.content["recordings"][1][1] = {}
    signature.save()
    before = owner.get(f"{report}report.pdf").content
    upgrade()
    visit = api.get(route(closed)).json()
    assert (visit["stage"], visit["medication"], visit["questions"]) == ("signed", "Lithium", [])
    assert owner.get(f"{route(closed)}report.pdf").content == before
    handout = owner.get(f"{report}handout.pdf").content
    patch(api, "/api/v1/clinic/", address="Elsewhere")
    assert owner.get(f"{report}handout.pdf").content == handout


def test_a_report_for_each_eye_state_stays_so(api, owner, closed, opened):
    for each in (closed, opened):
        Report.objects.create(clinic=each.clinic, patient_id=each.patient_pk, analysis=each)
    upgrade()
    for each in Report.objects.all():
        assert sign(owner, f"/api/v1/reports/{each.pk}/").json()["companion"] is None
    assert api.get(route(closed)).json()["stage"] == "signed"


def test_an_empty_visit_goes_and_a_verdict_gets_its_event(api):
    done = add(api, content=WITH_EVENTS)
    first = api.get(events := f"/api/v1/analyses/{done.pk}/events/").json()["events"][0]
    post(api, events, events=[first["key"]], verdict="confirmed")
    Visit.objects.create(clinic=done.clinic, patient_id=done.patient_pk, day="2020-01-01")
    upgrade()
    assert Visit.objects.count() == 1
    assert Verdict.objects.get().event["sites"] == first["sites"]
