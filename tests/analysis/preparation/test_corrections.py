from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from analysis import SITES, Cleaning, InputError, read_recording
from normdb import assess
from tests.support.data import DATA
from tests.support.edf_files import LINKED_LABELS, edf_bytes
from tests.support.planting import UPWARD, band_noise
from tests.support.signals import cell, codes, linked, plus, resting, sine, standard


def scored(recording, *corrections, eyes="closed", **settings):
    return assess(
        recording, age_years=30, eyes=eyes, cleaning=Cleaning(corrections=corrections, **settings)
    )


def power(result, band, site):
    return cell(standard(result, "fft", "absolute_power"), band, site)


def test_skew_correction_undoes_the_converters_phase_lead():
    # Five channels at 100 Hz: the last is sampled 8 ms late, and so seems to lead.
    rows = [sine(20, rate=100, phase_deg=360 * 20 * k / 500) for k in range(5)]
    recording = linked(np.array(rows), SITES[:5], rate=100)
    before, after = scored(recording, reject=False), scored(recording, "skew", reject=False)
    assert [
        cell(standard(each, "fft", "phase"), "beta", "Fp1-Fz") for each in (before, after)
    ] == pytest.approx([-57.6, 0], abs=0.1)
    assert power(after, "beta", "F7") == pytest.approx(50, rel=0.005)
    assert (after.options["corrections"], "skew_corrected" in codes(after)) == (("skew",), True)


def test_eog_regression_uses_the_files_eog_channel(tmp_path):
    blinks = np.tile(np.r_[np.zeros(1190), 150 * signal.windows.hann(90)], 14)
    rows = [*plus(resting(), blinks, UPWARD).samples_uv, 3 * blinks]
    (tmp_path / "r.edf").write_bytes(edf_bytes(rows, [*LINKED_LABELS, "EOG left"], records=70))
    corrected = scored(read_recording(tmp_path / "r.edf"), "eog")
    assert (corrected.quality["clean_s"], "eog_regressed" in codes(corrected)) == (70, True)
    assert power(corrected, "delta", "Fp1") == pytest.approx(
        power(scored(resting()), "delta", "Fp1"), rel=0.05
    )


def test_emg_regression_removes_muscle_that_reaches_into_beta_and_leaves_the_rest():
    clean = resting(sampling_rate_hz=500)
    muscle = (
        30
        * band_noise(np.random.default_rng(0), (35000,), 12, 200, 500)
        * (np.arange(35000) // 2500 % 2)
    )
    tense = plus(clean, muscle, {"T3": 1})
    truth, before, after = (
        scored(clean),
        scored(tense, reject=False),
        scored(tense, "emg", reject=False),
    )
    assert power(before, "beta", "T3") > 3 * power(truth, "beta", "T3")
    assert power(after, "beta", "T3") == pytest.approx(power(truth, "beta", "T3"), rel=0.2)
    assert power(after, "alpha", "O1") == pytest.approx(power(truth, "alpha", "O1"), rel=0.02)
    assert "emg_regressed" in codes(after)


@pytest.mark.parametrize(
    ("correction", "words"),
    [("eog", "EOG channel"), ("emg", "500 Hz"), ("ica", "60 s"), ("magic", "one of")],
)
def test_a_correction_that_cannot_be_made_is_refused(correction, words):
    with pytest.raises(InputError, match=words):
        scored(resting(40), correction)


@pytest.mark.realdata
def test_ica_removes_real_blinks_and_keeps_alpha():
    recording = read_recording(DATA / "brainmaster/H_S02_EO.edf")
    before, after = (scored(recording, *each, eyes="open", reject=False) for each in ((), ("ica",)))
    assert power(after, "delta", "Fp1") < 0.15 * power(before, "delta", "Fp1")
    assert power(after, "alpha", "O1") == pytest.approx(power(before, "alpha", "O1"), rel=0.1)
    assert [(each.key, set(each.sites[:2])) for each in after.corrections] == [
        ("ica-eye", {"Fp1", "Fp2"})
    ]
    assert after.table("fft", "coherence").doubtful.all()


def test_a_repaired_site_is_estimated_and_marked_in_every_table():
    samples = resting().samples_uv * (np.array(SITES) != "P3")[:, None]
    result = scored(replace(resting(), samples_uv=samples), "repair")
    assert result.recording["repaired_sites"] == ["P3"]
    assert power(result, "alpha", "P3") == pytest.approx(
        power(scored(resting()), "alpha", "P3"), rel=0.2
    )
    for table in result.tables:
        at_p3 = ["P3" in name.split("-") for name in table.sites]
        assert (table.doubts["sites_repaired"] == np.isfinite(table.value))[:, at_p3].all()


def test_more_than_two_sites_are_not_repaired():
    result = scored(resting(), "repair", bad_sites=("P3", "F4", "T6"))
    assert ("repair_refused" in codes(result), result.recording["repaired_sites"]) == (True, [])
    assert np.isnan(power(result, "alpha", "P3"))
