"""Each correction from both sides: it removes its artifact, and leaves the brain's activity."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import signal

from analysis import SITES, Cleaning, Edit, InputError
from analysis.head.sites import positions
from analysis.preparation import correcting
from analysis.preparation.stages import prepare
from analysis.spans import to_mask
from normdb import Result, assess
from tests.scorecard.figures import errors_z, warnings_of
from tests.scorecard.people import named
from tests.support import abnormal
from tests.support.abnormal import FIELDS, time_of
from tests.support.planting import SIDEWAYS, UPWARD, band_noise
from tests.support.signals import cell, codes, plus, resting, standard

CLEAN = resting(120)
TIME_S = time_of(CLEAN)
UNEVEN = dict(zip(SITES, np.random.default_rng(0).uniform(0.3, 1.3, 19), strict=True))


def scored(recording, **settings):
    return assess(recording, age_years=30, eyes="closed", cleaning=Cleaning(**settings))


def blinking(recording):
    wave = np.zeros_like(TIME_S)
    for at in np.cumsum(np.random.default_rng(1).integers(400, 650, 56)):
        wave[at : at + 90] = 130 * signal.windows.hann(90)
    return plus(recording, wave, UPWARD)


def tense(recording):
    for seed, site in enumerate(("T3", "T4")):
        wave = 9 * band_noise(np.random.default_rng(seed), TIME_S.shape, 12, 60, 256)
        recording = plus(recording, wave, {site: 1})
    return recording


def beating(recording):
    field = dict(zip(SITES, positions(SITES) @ [-0.8, -0.5, -0.3], strict=True))
    return plus(recording, abnormal.heart_beats(recording, 60)[0], field)


def humming(recording):
    """It wanders so fast that its harmonics are not seen as lines."""
    angle = 2 * np.pi * np.cumsum(4.9 + 0.5 * np.sin(TIME_S / 4)) / 256
    wave = sum(uv * np.sin(k * angle) for k, uv in enumerate((14, 3, 3, 1.5, 1), 1))
    return plus(recording, wave, UNEVEN)


ARTIFACTS = {"eye": blinking, "muscle": tense, "heart": beating, "line": humming}


@cache
def twin(kind=None, **settings):
    return scored(ARTIFACTS[kind](CLEAN) if kind else CLEAN, **settings)


@pytest.mark.parametrize("kind", ARTIFACTS)
def test_an_artifact_that_rejection_cannot_deal_with_is_removed_and_is_no_warning(kind):
    result, errors = twin(kind), errors_z(twin(), twin(kind))
    assert {(each.kind, each.applied) for each in result.corrections} == {(kind, True)}
    assert (np.mean(errors <= 0.5) > 0.75, np.mean(errors > 1) < 0.02) == (True, True)
    assert np.mean(errors_z(twin(), result, ["coherence"]) > 1) < 0.02
    assert (warnings_of(result), result.overall["unusual"]) == (set(), False)


@pytest.mark.parametrize("kind", ARTIFACTS)
def test_a_veto_gives_the_numbers_and_warnings_of_no_correction(kind):
    keys = tuple(each.key for each in twin(kind).corrections)
    vetoed, plain = twin(kind, vetoed=keys), twin(kind, auto_correct=False)
    assert [(each.key, each.applied) for each in vetoed.corrections] == [(k, False) for k in keys]
    np.testing.assert_array_equal(vetoed.tables[0].value, plain.tables[0].value)
    assert warnings_of(vetoed) == warnings_of(plain) != set()
    assert plain.corrections == twin(kind, reject=False).corrections == ()


def test_a_recording_that_rejection_leaves_sound_keeps_its_numbers():
    few = plus(CLEAN, np.tile(np.r_[np.zeros(3750), 130 * signal.windows.hann(90)], 8), UPWARD)
    result, plain = scored(few), scored(few, auto_correct=False)
    assert (result.corrections, {each.kind for each in result.rejected}) == ((), {"blink"})
    np.testing.assert_array_equal(result.tables[0].value, plain.tables[0].value)


@pytest.mark.parametrize(("field", "site"), [("frontal", "Fz"), ("temporal", "T4")])
def test_slowing_survives_frequent_blinks(field, site):
    wave = 25 * band_noise(np.random.default_rng(3), TIME_S.shape, 1, 3.5, 256)
    slow = plus(CLEAN, wave, FIELDS[field])
    truth, result = scored(slow), scored(blinking(slow))
    before, after = (cell(each.tables[0], "delta", site) for each in (truth, result))
    assert (truth.corrections, after) == ((), pytest.approx(before, rel=0.2))
    assert any(site in each.sites and each.band == "delta" for each in result.findings)


def test_eyes_that_never_rest_are_removed_though_no_moment_stands_out():
    wave = 12 * band_noise(np.random.default_rng(4), TIME_S.shape, 0.7, 3.5, 256)
    result = scored(plus(CLEAN, wave, SIDEWAYS))
    assert [each.key for each in result.corrections] == ["eye-lateral"]
    assert warnings_of(result) == set()
    assert np.mean(errors_z(twin(), result) > 1) < 0.02


def test_beta_spindles_survive_muscle():
    spindles = abnormal.with_beta_spindles(CLEAN, 23, 40, np.random.default_rng(0))
    result = scored(tense(spindles))
    before, after = (standard(r, "fft", "absolute_power") for r in (scored(spindles), result))
    assert [each.kind for each in result.corrections] == ["muscle"]
    assert cell(after, "beta", "Fz") == pytest.approx(cell(before, "beta", "Fz"), rel=0.1)
    assert not cell(after, "beta", "Fz", "doubtful")


def test_nothing_is_taken_from_a_discharge():
    runs_s = np.array([(30.0, 33), (80, 83)])
    result = scored(abnormal.with_spike_wave(blinking(CLEAN), runs_s))
    (removed,) = (each.removed for each in result.corrections)
    during = to_mask(runs_s + np.array([0.3, -0.3]), 128, removed.samples_uv.shape[1])
    assert "events_to_review" in warnings_of(result)
    assert np.abs(removed.samples_uv[:, during]).max() < 1 < 50 < removed.samples_uv.max()


def test_an_edit_or_a_veto_fits_nothing_again(monkeypatch):
    recording = blinking(CLEAN)
    recording.samples_uv.flags.writeable = False
    (first,) = prepare(recording, Cleaning(), "closed").corrections
    monkeypatch.setattr(correcting, "search", pytest.fail)
    monkeypatch.setattr(correcting, "_REMOVERS", {})
    later = Cleaning(edits=(Edit("reject", 10, 12),), vetoed=(first.key,))
    assert prepare(recording, later, "closed").corrections == (replace(first, applied=False),)


def test_corrections_are_in_the_json_and_a_result_without_them_opens():
    data = twin("eye").to_dict()
    (listed,) = data["corrections"]
    assert (listed["kind"], set(listed["sites"][:2])) == ("eye", {"Fp1", "Fp2"})
    assert Result.from_dict(data).corrections == twin("eye").corrections
    del data["corrections"]
    assert not Result.from_dict(data).corrections


def test_an_unknown_veto_is_refused():
    with pytest.raises(InputError, match="eye-vertical"):
        Cleaning(vetoed=("blinks",))


@pytest.mark.realdata
@pytest.mark.parametrize("auto_correct", [True, False])
def test_of_blinks_every_two_seconds_few_are_left_in_the_clean_eeg(auto_correct):
    def peaks(scalp):
        lead = scalp.samples_uv[:2].mean(axis=0) - scalp.samples_uv[3:6].mean(axis=0)
        return signal.find_peaks(np.abs(scalp.filtered(lead[None], 0.5, 5)[0]), 35, distance=150)[0]

    case = named("P_S18_EO")
    raw, prepared = case.prepared(reject=False), case.prepared(auto_correct=auto_correct)
    clean = to_mask(prepared.clean_s, 128, raw.scalp.samples_uv.shape[1])
    assert clean[peaks(prepared.scalp)].sum() < 0.15 * len(peaks(raw.scalp))
    assert "drowsiness" not in codes(prepared)


def test_the_heartbeat_is_found_under_muscle_and_lines():
    result = scored(humming(tense(beating(CLEAN))))
    assert {each.kind for each in result.corrections} == {"line", "heart", "muscle"}
    assert np.mean(errors_z(twin(), result) > 1) < 0.02


@pytest.mark.realdata
def test_removing_blinks_brings_no_alpha_from_the_back_to_the_front():
    blinks = next(each for each in named("P_S18_EO").truth.corrections if each.kind == "eye")
    hz, removes, recorded = (
        np.array(blinks.spectrum[k]) for k in ("frequencies_hz", "removes", "recorded")
    )
    alpha = (hz > 10) & (hz < 14)
    assert removes[alpha].sum() < 0.3 * recorded[alpha].sum()
