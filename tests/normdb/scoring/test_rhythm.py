import numpy as np
import pytest

from analysis import SITES
from analysis.measures.spectral_shape import Shape, dominant_hz
from normdb import assess, load_norms
from normdb.norms.norm import Key
from tests.support.abnormal import FIELDS, slowed
from tests.support.data import members
from tests.support.signals import cell, linked, noise, plus, resting, sine, standard

HZ = np.arange(101) / 2


def spectrum(*peaks, slope=-1.5):
    """20 µV²/Hz at 1 Hz, with peaks given as their frequency and times that background."""
    background = 20 * HZ.clip(0.5) ** slope
    return background * (
        1 + sum(times * np.exp(-0.5 * ((HZ - hz) / 0.7) ** 2) for hz, times in peaks)
    )


@pytest.mark.parametrize("slope", [-0.5, -1, -2])
@pytest.mark.parametrize("peaks", [[], [(10, 20)], [(6, 6)]], ids=["none", "alpha", "theta"])
def test_the_aperiodic_fit_passes_under_the_peaks(slope, peaks):
    shape = Shape.of(spectrum(*peaks, slope=slope)[:, None], HZ)
    assert shape.slope.item() == pytest.approx(slope, abs=0.08)
    assert np.exp(shape.offset.item()) == pytest.approx(20, rel=0.2)


@pytest.mark.parametrize(
    ("peaks", "wanted_hz"),
    [
        ([(9.7, 8)], 9.7),
        ([(5.5, 5), (10, 0.4)], 5.5),
        ([(6, 8), (12, 3)], 6),
        ([(5, 4), (10, 8)], 10),
        ([(10, 0.4)], np.nan),
        ([(20, 10)], np.nan),
    ],
    ids=["alpha", "slow, with a ripple", "a harmonic", "a subharmonic", "a ripple", "beta"],
)
def test_the_dominant_rhythm_is_the_peak_that_stands_clear(peaks, wanted_hz):
    assert dominant_hz(spectrum(*peaks), HZ) == pytest.approx(wanted_hz, abs=0.2, nan_ok=True)


@pytest.mark.parametrize("eyes", ["closed", "open"])
def test_two_thirds_speed_reads_two_thirds_of_the_rhythm_and_no_alpha_peak(eyes):
    own, slow = (assess(each, age_years=30, eyes=eyes) for each in (resting(), slowed(resting())))
    assert own.dominant_rhythm["frequency_hz"] == pytest.approx(10, abs=0.2)
    assert slow.dominant_rhythm["frequency_hz"] == pytest.approx(6.67, abs=0.2)
    assert slow.dominant_rhythm["z"] < -2 < -1 < own.dominant_rhythm["z"] < 1
    peaks_hz = [
        cell(standard(each, "fft", "peak_frequency"), "alpha", "O1") for each in (own, slow)
    ]
    assert peaks_hz == pytest.approx([10, np.nan], abs=0.5, nan_ok=True)


def test_noise_has_a_flat_slope_and_no_rhythm():
    result = assess(linked(noise(seconds=70)), age_years=30, eyes="closed")
    assert (result.dominant_rhythm["frequency_hz"], result.dominant_rhythm["z"]) == (None, None)
    assert np.isnan(standard(result, "fft", "peak_frequency").value).all()
    assert standard(result, "fft", "aperiodic_slope").value.mean() == pytest.approx(0, abs=0.05)
    # 100 µV² are spread over 128 Hz.
    assert standard(result, "fft", "aperiodic_offset").value.mean() == pytest.approx(
        100 / 128, rel=0.1
    )


def test_a_line_from_equipment_is_not_the_rhythm():
    lines = sine(5.2, 25, seconds=70) + sine(15.6, 6, seconds=70) + sine(20.8, 5, seconds=70)
    result = assess(plus(resting(), lines, FIELDS["occipital"]), age_years=30, eyes="closed")
    assert result.dominant_rhythm["frequency_hz"] == pytest.approx(10, abs=0.3)


def test_without_a_norm_or_posterior_sites_there_are_nulls():
    assert assess(resting(), age_years=3, eyes="closed").dominant_rhythm["z"] is None
    frontal = assess(linked(resting().samples_uv[:7], SITES[:7]), age_years=30, eyes="closed")
    assert frontal.dominant_rhythm["frequency_hz"] is None


@pytest.mark.parametrize("eyes", ["closed", "open"])
def test_the_norm_covers_every_age_and_is_near_a_third_partys_figures(eyes):
    """Their means are of the Cuban people with closed eyes, by another definition."""
    norm = load_norms("lifespan").norms[Key(eyes, "average", "fft", "dominant_frequency")]
    assert (norm.covers(5), norm.covers(80)) == (True, True)
    means_hz = [norm.at(age).mean.item() for age in (8, 14.5, 22, 40, 68)]
    assert means_hz == pytest.approx([8.9, 9.8, 10.1, 9.9, 9.4], abs=0.45)


@pytest.mark.realdata
def test_real_rhythms_slowed_and_those_of_alzheimer_patients_score_low():
    def rhythm(recording, member):
        return assess(
            recording, age_years=member.subject.age_years, eyes="closed", norms="lifespan"
        ).dominant_rhythm

    for member in members("eegmat")[::8]:
        own, slow = rhythm(member.read(), member), rhythm(slowed(member.read()), member)
        assert slow["frequency_hz"] == pytest.approx(own["frequency_hz"] * 2 / 3, abs=0.35)
        assert slow["z"] < -2
    for member in (m for m in members("ds004504") if m.name in ("sub-001.edf", "sub-004.edf")):
        found = rhythm(member.read(), member)
        assert (found["frequency_hz"] < 7.3, found["z"] < -2) == (True, True)
