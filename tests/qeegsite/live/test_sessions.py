"""Sessions with a plan: rounds of feedback, and the recording of a resting EEG."""

import numpy as np
import pytest

from analysis import read_recording
from qeegsite.jobs.running import run
from qeegsite.live import lifecycle
from qeegsite.live.models import Saving, Training
from qeegsite.live.transport import blocks
from qeegsite.norms.library import shipped_sets
from qeegsite.studies import uploads
from qeegsite.studies.models import Analysis
from tests.qeegsite.conftest import code, finish, post
from tests.qeegsite.live.test_training import EEG, connected, feed_in
from tests.support.signals import codes
from tests.support.trainings import PROTOCOL


def made(owner, done, **changes):
    return post(owner, "/api/v1/protocols/", **PROTOCOL | {"patient": done.patient_pk} | changes)


def started(owner, protocol, **more):
    route = "/api/v1/trainings/"
    return Training.objects.get(pk=post(owner, route, protocol=protocol["id"], **more).json()["id"])


def begin(owner, training, feed):
    post(owner, f"/api/v1/trainings/{training.pk}/begin/")
    training.refresh_from_db()
    feed.steer(training)


def end(owner, training, feed):
    post(owner, f"/api/v1/trainings/{training.pk}/finish/")
    lifecycle.keep(training, feed.cut(), last=True)
    run(Saving, Saving.objects.get().pk)
    training.refresh_from_db()


def test_a_protocol_trains_against_the_set_that_made_its_findings(owner, done):
    lifespan, adult = shipped_sets()
    assert "lifespan" in started(owner, made(owner, done).json()).norm
    assert "adult" in started(owner, made(owner, done, norm_set=adult.pk).json()).norm
    for asked, used in (("", lifespan), (adult.pk, adult)):
        page = owner.get(f"/patients/{done.patient_pk}/training/new/?norm={asked}").context
        assert page["setup"]["fixed"]["norm_set"] == used.pk
        assert {each["norm"] for each in page["suggestions"]} == {str(used)}


def test_a_phase_target_that_cannot_be_deviant_is_not_offered_and_is_warned_of(owner, done):
    dull = owner.get(f"/patients/{done.patient_pk}/training/new/").context["setup"]["dull"]
    (warning,) = made(owner, done, targets=[dull[0].split()]).json()["warnings"]
    assert (warning["code"], made(owner, done).json()["warnings"]) == ("dull_targets", [])


def test_a_rule_with_no_thresholds_gets_an_automatic_one(owner, done):
    rules = ({"kind": "graded"}, {"low_z": -2}, {"target_rate": None})
    rates = [made(owner, done, rule=each).json()["rule"]["target_rate"] for each in rules]
    assert rates == [60, None, None]


def test_rounds_keep_their_clock_and_tallies_over_a_lost_connection(owner, done):
    plan = {"rounds": 2, "round_s": 6, "rest_s": 2}
    training = started(owner, made(owner, done).json(), plan=plan)
    feed = connected(training)
    assert not any(each["reward"] for each in feed_in(feed, 0, 6 * 256))
    begin(owner, training, feed)
    assert feed_in(feed, 6 * 256, 12 * 256)[-1]["level"] == 1
    lifecycle.keep(training, feed.cut(), last=False)
    feed = connected(training)
    assert feed_in(feed, 12 * 256, 13 * 256)[-1]["part"] == "rest"
    _, view = feed.take(blocks.pack(13 * 256, EEG[:, 13 * 256 : 15 * 256]))
    assert (view["round"], view["left_s"], view["rounds"]["1"]) == (2, 5, [6, 100])
    assert not feed.is_done
    feed_in(feed, 15 * 256, 21 * 256)
    assert feed.is_done
    end(owner, training, feed)
    assert [each["duration_s"] for each in training.summary["rounds"]] == [6, 6]
    assert training.recording.visit is None
    assert code(post(owner, f"/api/v1/trainings/{training.pk}/begin/")) == (409, "training_ended")


@pytest.fixture
def resting(owner):
    facts = {"patient": "New", "age_years": 3, "closed_s": 12, "open_s": 11}
    return Training.objects.get(pk=post(owner, "/api/v1/trainings/resting/", **facts).json()["id"])


def test_a_resting_eeg_becomes_a_visit_of_its_timed_parts_alone(owner, resting):
    feed = connected(resting)
    feed_in(feed, 0, 4 * 256)
    begin(owner, resting, feed)
    feed_in(feed, 4 * 256, 38 * 256)
    _, view = feed.take(blocks.pack(38 * 256, EEG[:, 38 * 256 : 39 * 256]))
    assert ([each[0] for each in view["rounds"].values()], view["maps"]) == ([12, 11], {})
    end(owner, resting, feed)

    with uploads.local_files(resting.recording.upload) as files:
        saved = read_recording(files)
    sent = np.c_[EEG[:, 9 * 256 : 21 * 256], EEG[:, 26 * 256 : 37 * 256]]
    assert np.ptp(saved.samples_uv - sent, axis=1).max() < 0.02
    assert (saved.gaps_s, codes(saved)) == ((12,), [])
    assert [finish(each.pk).options["age_years"] for each in Analysis.objects.all()] == [3, 3]
    assert list(resting.recording.visit.states) == ["closed", "open"]
    assert "Open the visit" in owner.get(f"/trainings/{resting.pk}/").text


def test_a_recording_that_ends_in_the_signal_check_makes_no_visit(owner, resting):
    feed_in(feed := connected(resting), 0, 15 * 256)
    end(owner, resting, feed)
    assert (resting.recording, "during the signal check" in resting.note) == (None, True)


def test_a_replayed_file_is_labelled_and_enters_no_norm(owner, resting):
    begin(owner, resting, feed := connected(resting))
    feed_in(feed, 0, 38 * 256)
    Training.objects.update(stream=Training.objects.get().stream | {"replayed": True})
    end(owner, resting, feed)
    done = finish(resting.recording.analysis.pk)
    assert "a replayed file" in owner.get(f"/analyses/{done.pk}/").text
    build = post(owner, "/api/v1/norm-builds/", name="Own", analyses=[done.pk])
    assert "replayed from a file" in build.json()["invalid"]["analyses"]
