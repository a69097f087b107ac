from collections import Counter

import numpy as np
import pytest

from analysis import SITES, Cleaning
from analysis.preparation.stages import prepare
from normdb import assess
from tests.support.abnormal import FIELDS, time_of, with_rhythm
from tests.support.clinic import WITH_LINES, clinic_recording
from tests.support.signals import codes, linked, plus, resting, standard

UNEVEN = dict(zip(SITES, np.random.default_rng(0).uniform(0.3, 1.3, 19), strict=True))
FACTS = {"age_years": 30, "eyes": "closed", "cleaning": Cleaning(auto_correct=False)}


def line(low_hz, high_hz, sizes_uv):
    """It sweeps up and down once in 50 s. The sizes are of its first few multiples."""
    time_s = time_of(resting())
    hz = low_hz + (high_hz - low_hz) * (1 - np.cos(2 * np.pi * time_s / 50)) / 2
    angle = 2 * np.pi * np.cumsum(hz) / 256
    return sum(size * np.sin(k * angle) for k, size in enumerate(sizes_uv, 1))


def marked(result, measure="coherence"):
    table = standard(result, "fft", measure, "average")
    return {b.name for b, row in zip(table.bands, table.doubtful, strict=True) if row.all()}


def test_a_wandering_line_is_found_and_is_no_dominant_rhythm():
    result = assess(plus(resting(), line(4.4, 5.4, (14, 3, 3, 1.5)), UNEVEN), **FACTS)
    (notice,) = (each for each in result.notices if each.code == "narrowband_interference")
    assert "sharp lines at 4.9" in notice.message
    assert marked(result) >= {"theta", "alpha", "beta"}
    assert (result.dominant_rhythm["frequency_hz"] or 10) > 8
    assert result.dominant_rhythm["doubts"] == ["narrowband_interference"]


@pytest.mark.parametrize("field", ["frontal", "temporal"])
def test_rhythmic_slowing_that_wanders_is_believed(field):
    slowed = plus(resting(), line(4.4, 5.4, (20,)), FIELDS[field])
    assert "narrowband_interference" not in codes(prepare(slowed, Cleaning(), "closed"))
    slowed = with_rhythm(resting(), [(0, 70)], 2.5, 100, FIELDS[field])
    assert "narrowband_interference" not in codes(prepare(slowed, Cleaning(), "closed"))


def test_a_series_puts_its_unseen_harmonics_in_doubt_and_nothing_between_them():
    result = assess(plus(resting(), line(7, 7, (5, 2, 2)), UNEVEN), **FACTS)
    assert {"high_beta", "gamma3"} <= marked(result)
    assert not {"delta", "alpha2", "beta2"} & marked(result)


def test_a_strong_line_spills_into_the_next_band_and_a_weak_one_does_not():
    weak, strong = (
        assess(plus(resting(), line(4.9, 4.9, (size,)), UNEVEN), **FACTS) for size in (5, 18)
    )
    assert (marked(weak), marked(strong)) == ({"theta"}, {"delta", "theta"})


def test_lines_with_a_flat_crown_put_the_reference_in_doubt():
    samples_uv = resting().samples_uv
    loose = linked(samples_uv - 0.55 * samples_uv[[4, 9, 14]].mean(axis=0))
    found = [
        "reference_doubtful" in codes(prepare(plus(each, wave, UNEVEN), Cleaning(), "closed"))
        for each in (loose, resting())
        for wave in (line(5, 5, (10, 3, 3)), line(5, 5, (0,)))
    ]
    assert found == [True, False, False, False]


@pytest.mark.realdata
@pytest.mark.parametrize("name", WITH_LINES)
def test_real_lines_leave_no_unmarked_findings(name):
    recording, facts = clinic_recording(name)
    result = assess(recording, **facts)
    sound, beyond = Counter(), Counter()
    for table in (each for each in result.tables if each.z is not None):
        z = table.z[np.isfinite(table.z) & ~table.doubtful]
        sound[table.measure] += len(z)
        beyond[table.measure] += (np.abs(z) > 3).sum()
    assert "narrowband_interference" in codes(result)
    assert [each for each in sound if beyond[each] >= 0.01 * max(sound[each], 1)] == []
