from datetime import UTC, datetime
from importlib import import_module

import pytest
from django.apps import apps
from fhir.resources.R4B.encounter import Encounter
from fhir.resources.R4B.observation import Observation

from qeegsite.studies.models import Analysis, Recording, Upload, Visit
from tests.qeegsite.conftest import EDF, code, finish, patch, post, send, sign
from tests.qeegsite.visits.conftest import DAY, add, route
from tests.support.edf_files import resting_edf
from tests.support.trainings import PROTOCOL
from tests.support.visits import marked_edf


def test_a_days_recordings_are_one_visit_with_its_reactivity(api, owner, closed, opened):
    visit = api.get(route(closed)).json()
    assert (visit["closed"], visit["open"], visit["day"]) == (str(closed.pk), str(opened.pk), DAY)
    assert visit["alpha_reactivity"]["percent"] == pytest.approx(75, abs=1.5)
    page = owner.get(f"/visits/{visit['id']}/", follow=True)
    assert page.redirect_chain == [(f"/analyses/{closed.pk}/", 302)]
    assert ("by 75%" in page.text, f'href="/analyses/{opened.pk}/"' in page.text) == (True, True)
    assert len(page.context["tabs"]) == 7
    assert "n = 198" not in page.text.partition("Norms behind these maps")[0]


def test_one_marked_file_is_a_visit_but_a_corrected_eye_state_is_not(api, closed):
    corrected = finish(post(api, f"/api/v1/analyses/{closed.pk}/rerun/", eyes="open").json()["id"])
    visit = api.get(route(closed)).json()
    assert (visit["closed"], visit["open"]) == (None, str(corrected.pk))
    first = add(api, content=marked_edf(), patient="P-2")
    second = post(api, f"/api/v1/analyses/{first.pk}/rerun/", eyes="open").json()["id"]
    assert code(post(api, f"{route(first)}report/")) == (409, "not_done")
    finish(second)
    assert api.get(route(first)).json()["alpha_reactivity"]["percent"] == pytest.approx(75, abs=4)


def test_recordings_follow_their_dates_and_a_visit_goes_with_its_last(api, closed, opened):
    address, other = route(closed), f"/api/v1/recordings/{opened.recording_id}/"
    patch(api, other, recorded_on="2026-03-03")
    assert (api.get(address).json()["open"], Visit.objects.count()) == (None, 2)
    assert patch(api, address, day="2026-01-01").json()["id"] == address.split("/")[-2]
    joined = patch(api, route(opened), day="2026-01-01").json()
    assert (len(joined["recordings"]), joined["id"] in address) == (2, True)
    for each in joined["recordings"]:
        api.delete(f"/api/v1/recordings/{each}/")
    assert not Visit.objects.exists()


def test_of_two_recordings_in_one_state_the_last_stands_and_the_page_says_so(api, owner, closed):
    later = add(api, content=resting_edf(41))
    assert api.get(route(closed)).json()["closed"] == str(later.pk)
    assert f'{closed.pk}/">another eyes-closed' in owner.get(f"/analyses/{later.pk}/").text


def test_visits_are_compared_state_by_state(api, owner, closed, opened):
    later = add(api, day="2026-04-01", content=resting_edf(41))
    earlier_id, later_id = (route(each).split("/")[-2] for each in (closed, later))
    found = api.get(f"{route(later)}comparison/?baseline={earlier_id}").json()
    own = api.get(f"/api/v1/analyses/{later.pk}/comparison/?baseline={closed.pk}").json()
    assert found == {"closed": own, "open": None}
    second_open = add(api, "open", day="2026-04-01", content=resting_edf(42))
    chosen = f"/patients/{closed.patient_pk}/?first={earlier_id}&second={later_id}"
    assert f"/compare/{opened.pk}/{second_open.pk}/" in owner.get(chosen, follow=True).text
    stranger_id = route(add(api, patient="P-2")).split("/")[-2]
    refused = api.get(f"{route(later)}comparison/?baseline={stranger_id}")
    assert code(refused) == (400, "other_patient")


def test_a_visit_is_an_encounter_in_fhir(api, closed, opened):
    visit_id = route(closed).split("/")[-2]
    (entry,) = api.get(f"/fhir/Encounter?patient.identifier=P-1&date={DAY}").json()["entry"]
    assert Encounter.model_validate(entry["resource"]).id == visit_id
    assert api.get(f"/fhir/DiagnosticReport?encounter=Encounter/{visit_id}").json()["total"] == 2
    (entry,) = api.get(f"/fhir/Observation?encounter={visit_id}&code=alpha_reactivity").json()[
        "entry"
    ]
    value = Observation.model_validate(entry["resource"]).valueQuantity.value
    assert float(value) == pytest.approx(75, abs=1.5)


def test_the_worklist_follows_a_visit_from_waiting_to_signed(api, owner, outsider):
    def stages():
        every = ("waiting", "to_read", "in_review", "signed")
        return [each for each in every if owner.get(f"/?stage={each}").context["rows"]]

    queued = send(api, recorded_on=DAY).json()["analysis"]["id"]
    assert stages() == ["waiting"]
    closed = finish(queued)
    report = f"/api/v1/reports/{post(owner, f'{route(closed)}report/').json()['id']}/"
    assert stages() == ["to_read"]
    post(owner, f"{report}send/", reviewer=outsider.membership.pk)
    assert stages() == ["in_review"]
    sign(outsider, report)
    assert stages() == ["signed"]
    opened = add(api, "open")
    assert stages() == ["to_read"]
    post(owner, f"{report}amendment/", note="With open eyes.")
    patch(owner, report, companion=opened.pk)
    sign(owner, report)
    assert stages() == ["signed"]


def test_the_worklist_searches_without_a_name_in_its_address_and_maps_old_results(api, owner):
    done = add(api, patient_name="Zoë Müller")
    send(api, patient="P-2")
    del done.outputs["glance"]
    done.save()
    page = owner.post("/?stage=to_read", {"words": "MULLER"}, follow=True)
    assert page.redirect_chain == [("/?stage=to_read&found=1", 302)]
    assert [row["visit"].patient.identifier for row in page.context["rows"]] == ["P-1"]
    assert ("<image" in page.text, "glance" in Analysis.objects.get(pk=done.pk).outputs) == (
        True,
        True,
    )


def test_times_and_undated_visits_go_by_the_clinics_zone(api, owner, monkeypatch):
    assert patch(api, "/api/v1/clinic/", time_zone="../etc").status_code == 400
    patch(api, "/api/v1/clinic/", time_zone="Pacific/Auckland")
    evening = datetime(2026, 3, 2, 20, 5, tzinfo=UTC)
    with monkeypatch.context() as earlier:
        earlier.setattr("django.utils.timezone.now", lambda: evening)
        send(api)
    Visit.objects.update(created_at=evening)
    assert str(Visit.objects.get().day) == "2026-03-03"
    assert "09:05 NZDT" in owner.get("/").text


def test_recordings_from_before_visits_fall_into_them(api, owner):
    for number, day in enumerate((DAY, DAY, "2026-03-09", None, None, DAY)):
        send(api, EDF + b" " * number, recorded_on=day)
    send(api, patient="P-2", recorded_on=DAY)
    trained = Recording.objects.filter(patient__identifier="P-1").first()
    protocol = post(api, "/api/v1/protocols/", patient=trained.patient_id, **PROTOCOL).json()["id"]
    post(api, "/api/v1/trainings/", protocol=protocol)
    trained.patient.trainings.update(recording=trained)
    Recording.objects.update(visit=None)
    Visit.objects.all().delete()
    import_module("qeegsite.studies.migrations.0003_fill_visits").fill(apps, None)
    held = [(v.patient.identifier, v.dated, v.recordings.count()) for v in Visit.objects.all()]
    assert sorted(held) == [("P-1", False, 2), ("P-1", True, 1), ("P-1", True, 2), ("P-2", True, 1)]
    assert Recording.objects.get(visit=None) == trained


@pytest.mark.parametrize("kind", ["simulated", "replayed"])
def test_a_trial_never_stands_for_a_real_recording(api, owner, closed, opened, kind):
    report = post(owner, f"{route(closed)}report/").json()["id"]
    sign(owner, f"/api/v1/reports/{report}/")
    sent = send(api, resting_edf(41), recorded_on=DAY).json()
    Upload.objects.filter(recording=sent["id"]).update(**{kind: True})
    trial = finish(sent["analysis"]["id"])
    assert kind.capitalize() in owner.get(f"/patients/{closed.patient_pk}/").text
    assert str(trial.pk) not in owner.get("/norms/build/").text
    visit = api.get(route(closed)).json()
    assert (visit["closed"], visit["stage"]) == (str(closed.pk), "signed")
    assert str(trial.pk) not in api.get(f"/api/v1/patients/{closed.patient_pk}/trend/").text
