from dataclasses import replace

import numpy as np
import pytest

from analysis import SITES, Cleaning, InputError
from analysis.preparation.stages import prepare
from normdb import assess
from tests.support.clinic import PATIENTS_CLOSED, clinic_recording, high_passed, kept_z
from tests.support.planting import band_noise
from tests.support.signals import codes, linked, resting, standard

FACTS = {"age_years": 30, "eyes": "closed"}


def told(recording, **stated):
    found = codes(prepare(recording, Cleaning(**stated), "closed"))
    return {code.removeprefix("high_pass_") for code in found if code.startswith("high_pass_")}


def slowed(low_hz, high_hz, size_uv, sites=None):
    samples_uv = resting().samples_uv
    slow = band_noise(np.random.default_rng(0), samples_uv.shape, low_hz, high_hz, 256)
    if sites:
        slow = np.isin(SITES, sites)[:, None] * slow[0]
    return linked(samples_uv + size_uv * slow)


@pytest.fixture(scope="module")
def truth():
    return assess(resting(), **FACTS)


@pytest.mark.parametrize(
    ("order", "both_ways", "stated"),
    [(2, False, {"high_pass_hz": 1.5, "high_pass_order": 2}), (4, False, {}), (8, True, {})],
)
def test_a_filter_that_grazes_delta_is_undone(truth, order, both_ways, stated):
    recording = high_passed(resting(), 1.5, order, both_ways)
    result = assess(recording, cleaning=Cleaning(**stated), **FACTS)
    assert "high_pass_undone" in codes(result)
    assert kept_z(truth, result).mean() > 0.95


def test_what_lies_under_a_steep_filter_is_still_withheld():
    result = assess(high_passed(resting(), 1.5, 8), **FACTS)
    from_1_hz = standard(result, "fft", "absolute_power", "average")
    singles = result.table("fft", "single_frequency_power")
    assert np.isnan(from_1_hz.z[:2]).all(axis=1).tolist() == [True, False]
    assert singles.doubtful[:4].all(axis=1).tolist() == [True, False, False, False]


@pytest.mark.parametrize("stated", [{}, {"high_pass_hz": 3}, {"high_pass_hz": 1.5}])
def test_a_filter_that_removes_delta_is_not_undone_whatever_is_stated(stated):
    assert told(high_passed(resting(), 3, 4), **stated) - {"misstated"} == {"filter"}


def test_a_header_can_state_a_gentle_filter():
    gentle = high_passed(resting(), 1.2, 2)
    assert "undone" in told(replace(gentle, stated_passband_hz=(1.2, 70)))


def test_a_statement_that_the_spectrum_contradicts_is_set_aside():
    assert told(resting(), high_pass_hz=1.5, high_pass_order=4) == {"misstated"}
    assert told(replace(resting(), stated_passband_hz=(1.5, 70))) == set()
    assert told(resting(), high_pass_hz=0.5) == set()


def test_a_stated_filter_withholds_where_there_is_too_little_to_check_it():
    short = linked(high_passed(resting(), 1.5, 2).samples_uv[:, : 15 * 256])
    assert told(short, high_pass_hz=1.5) == {"filter"}


@pytest.mark.parametrize("band_hz", [(1, 4), (1.2, 6), (1.5, 3.5), (2, 3)])
def test_diffuse_slowing_is_not_taken_for_a_filter(band_hz):
    assert told(slowed(*band_hz, 20)) == set()


@pytest.mark.parametrize(
    ("recording", "stated"),
    [(slowed(1.5, 3.5, 10), {"high_pass_hz": 1.5}), (slowed(1.5, 3.5, 20, SITES[2:4]), {})],
    ids=["diffuse", "focal"],
)
def test_slowing_behind_a_filter_is_still_seen(recording, stated):
    before = assess(recording, **FACTS).table("fft", "absolute_power")
    result = assess(high_passed(recording, 1.5, 4), cleaning=Cleaning(**stated), **FACTS)
    after = result.table("fft", "absolute_power")
    assert (before.z[0, 3] > 2, after.doubtful[0, 3]) == (True, False)
    assert after.z[0, 3] == pytest.approx(before.z[0, 3], abs=0.75)


@pytest.mark.parametrize(
    "stated",
    [
        {"high_pass_hz": -1},
        {"high_pass_hz": np.nan},
        {"high_pass_order": 4},
        {"high_pass_hz": 1, "high_pass_order": 0},
    ],
)
def test_an_impossible_filter_is_refused(stated):
    with pytest.raises(InputError, match="high-pass filter cannot be used"):
        Cleaning(**stated)


@pytest.mark.realdata
@pytest.mark.parametrize(("name", "order"), [("H_S02_EC", 4), ("H_S07_EO", 8)])
def test_a_real_recording_reads_the_same_through_the_filter(name, order):
    recording, facts = clinic_recording(name)
    result = assess(high_passed(recording, 1.5, order), **facts)
    assert kept_z(assess(recording, **facts), result).mean() >= 0.9


@pytest.mark.realdata
@pytest.mark.slow
def test_the_clinic_s_patients_get_relative_power():
    def usable(name):
        recording, facts = clinic_recording(name)
        table = assess(recording, **facts).table("fft", "relative_power")
        return (np.isfinite(table.z) & ~table.doubtful).all(axis=0).mean() > 0.5

    assert sum(map(usable, PATIENTS_CLOSED)) >= 4
