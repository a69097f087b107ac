"""The guards that keep the brain's own activity from being left out as an artifact."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from analysis import SITES, Cleaning, Edit
from analysis.head.fields import Field
from analysis.preparation import judge
from analysis.preparation.judge import Origin
from analysis.preparation.stages import prepare
from tests.scorecard.figures import warnings_of
from tests.scorecard.people import named
from tests.support import abnormal
from tests.support.abnormal import FIELDS, FRONTOPOLAR, during, time_of
from tests.support.planting import SIDEWAYS, UPWARD, band_noise
from tests.support.signals import amplified, codes, plus, resting

CLEAN = resting(120)
TIME_S = time_of(CLEAN)
EVERYWHERE = dict.fromkeys(SITES, 1)
ONE_POLE = {"Fp1": 1, "F7": 0.45, "F3": 0.4, "Fp2": 0.2, "Fz": 0.2, "T3": 0.15, "C3": 0.1}


def prepared(recording):
    return prepare(recording, Cleaning(), "closed")


@pytest.mark.parametrize(
    ("weights", "origin"),
    [
        (UPWARD, Origin.EYE),
        (SIDEWAYS, Origin.EYE),
        (ONE_POLE, Origin.BRAIN),
        (FRONTOPOLAR, Origin.BRAIN),
        (FIELDS["temporal"], Origin.BRAIN),
        (EVERYWHERE, Origin.REFERENCE),
        ({"C3": 1}, Origin.ELECTRODE),
    ],
)
def test_a_field_tells_its_origin(weights, origin):
    assert judge.of_field(Field(SITES, np.array([weights.get(s, 0.0) for s in SITES]))) is origin


def test_slowing_behind_one_eye_is_neither_rejected_nor_removed():
    wave = 30 * band_noise(np.random.default_rng(1), TIME_S.shape, 1, 3.5, 256)
    one, both = (prepared(plus(CLEAN, wave, field)) for field in (ONE_POLE, UPWARD))
    assert (one.corrections, one.clean_duration_s > 110) == ((), True)
    assert "eye_movement_throughout" in set(codes(both)) - set(codes(one))


@pytest.mark.parametrize("is_rhythmic", [True, False])
def test_bursts_of_frontal_delta_are_kept_and_told_of(is_rhythmic):
    random = np.random.default_rng(2)
    waves = band_noise(random, TIME_S.shape, 1, 3.5, 256)
    waves = np.sqrt(2) * np.sin(5 * np.pi * TIME_S) if is_rhythmic else waves
    found = prepared(
        plus(CLEAN, 40 * waves * abnormal.irregular_bursts(CLEAN, random), FRONTOPOLAR)
    )
    assert (found.corrections, found.clean_duration_s > 95) == ((), True)
    assert {"bursts_kept", "events_to_review"} & set(codes(found))


def test_a_run_of_waves_is_the_brains_where_one_deflection_is_not():
    def origin(wave):
        return judge.of_slow_waves(np.outer(field, wave), wave, SITES, 128)

    field = [FRONTOPOLAR[site] for site in SITES]
    run = 90 * np.sin(5 * np.pi * np.arange(256) / 128)
    assert origin(run) is Origin.BRAIN
    assert origin(np.pad(150 * signal.windows.hann(40), 108)) is not Origin.BRAIN


@pytest.mark.parametrize(("alpha_gain", "is_drowsy"), [(1, True), (0.25, False)])
def test_it_takes_a_clear_alpha_rhythm_to_lose_one(alpha_gain, is_drowsy):
    """Without one, theta that comes and goes is slowing, though what alpha there is fades too."""
    awake, spell = amplified(CLEAN, SITES, (7.5, 13), alpha_gain), during(TIME_S, [(50, 80)])
    faded = amplified(amplified(awake, SITES, (7.5, 13), 0.2), SITES, (3.5, 7), 2.2)
    samples_uv = np.where(spell, faded.samples_uv, awake.samples_uv)
    assert ("drowsiness" in codes(prepared(replace(CLEAN, samples_uv=samples_uv)))) == is_drowsy


@pytest.mark.parametrize(("field", "is_warned"), [(EVERYWHERE, False), (FIELDS["frontal"], True)])
def test_a_run_that_is_the_same_at_all_sites_is_no_event_to_review(field, is_warned):
    found = prepared(abnormal.with_rhythm(CLEAN, [(30, 38)], 3, 200, field))
    assert ("events_to_review" in warnings_of(found)) == is_warned
    assert found.events or "bursts_kept" in codes(found)


def test_spike_wave_is_to_review_even_if_it_is_the_same_at_all_sites():
    found = prepared(abnormal.with_spike_wave(CLEAN, [(30, 34)], field=EVERYWHERE))
    assert "events_to_review" in warnings_of(found)


@pytest.mark.realdata
def test_two_rejected_seconds_do_not_make_a_slow_rhythm_equipment():
    case = named("sub-001")
    edited = case.assessed(cleaning=Cleaning(edits=(Edit("reject", 30, 32),)))
    assert warnings_of(edited) == warnings_of(case.truth)
    assert [each.band for each in edited.findings][:1] == [case.truth.findings[0].band]
