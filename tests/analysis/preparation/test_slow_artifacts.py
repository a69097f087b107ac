import numpy as np
import pytest

from analysis import SITES, Cleaning, Notice
from analysis.head.sites import NEIGHBOURS
from analysis.preparation.stages import prepare
from normdb import assess
from tests.support.abnormal import FIELDS
from tests.support.clinic import clinic_recording
from tests.support.planting import SIDEWAYS, UPWARD, band_noise
from tests.support.signals import cell, plus, resting

COUNT = 70 * 256
FACTS = {"age_years": 30, "eyes": "closed"}


def waves(size_uv, high_hz=3.5, seed=1):
    return size_uv * band_noise(np.random.default_rng(seed), (COUNT,), 1, high_hz, 256)


def swings(size_uv, seed=1):
    """For 2 s in every 8."""
    return waves(size_uv, seed=seed) * np.sin(np.pi * (np.arange(COUNT) / 512 % 4).clip(0, 1))


def at(site, reach):
    return dict.fromkeys(NEIGHBOURS[site], reach) | {site: 1}


def doubted(recording):
    found = prepare(recording, Cleaning(reject=False), "closed").notices
    codes = ("eye_movement_throughout", "isolated_slow_activity")
    return {each.code[:3]: set(each.doubt.sites) for each in found if each.code in codes}


def test_swings_that_reach_their_neighbours_at_a_tenth_are_doubted():
    both = plus(plus(resting(), swings(28), at("F7", 0.1)), swings(28, seed=2), at("F8", 0.1))
    assert doubted(both)["iso"] == {"F7", "F8"}


def test_two_neighbours_with_waves_of_their_own_do_not_vouch_for_each_other():
    both = plus(plus(resting(), waves(20), {"T5": 1}), waves(20, seed=2), {"O1": 1})
    assert doubted(both) == {"iso": {"T5", "O1"}}


@pytest.mark.parametrize("size_uv", [10, 30])
@pytest.mark.parametrize(
    "field",
    [FIELDS["frontal"], FIELDS["temporal"], at("F7", 0.45), at("P3", 0.3)],
    ids=["frontal", "temporal", "F7", "P3"],
)
def test_slowing_with_a_field_is_believed(field, size_uv):
    assert doubted(plus(resting(), waves(size_uv), field)) == {}


def test_the_eyes_are_doubted_as_far_back_as_they_reach():
    small, large = (doubted(plus(resting(), waves(uv), UPWARD))["eye"] for uv in (11, 25))
    assert {"Fp1", "Fp2"} <= small < large
    assert {"F3", "F4"} <= large < set(SITES[:12])
    assert {"F7", "F8"} <= doubted(plus(resting(), waves(12), SIDEWAYS))["eye"]


@pytest.mark.parametrize(("high_hz", "bands"), [(3, [1, 0, 0, 0]), (7, [1, 1, 0, 0])])
def test_the_eyes_are_doubted_in_the_bands_that_they_reach(high_hz, bands):
    recording = plus(resting(), waves(22, high_hz), UPWARD)
    result = assess(recording, cleaning=Cleaning(reject=False), **FACTS)
    power = result.table("fft", "absolute_power")
    assert power.doubtful[:, 0].tolist()[:2] == bands[:2]
    assert not power.doubtful[3].any()
    assert cell(result.table("fft", "power_ratio"), "theta/beta", "Fp1", "doubtful") == bands[1]
    # The average carries them to the back of the head.
    average = result.table("fft", "absolute_power", "average")
    assert [cell(each, "delta", "Pz", "doubtful") for each in (power, average)] == [0, 1]
    assert all(Notice.from_dict(each.to_dict()) == each for each in result.notices)


@pytest.mark.realdata
@pytest.mark.parametrize("name", ["P_S13_EO", "H_S02_EC"])
def test_real_eyes_leave_no_unmarked_frontal_finding(name):
    recording, facts = clinic_recording(name)
    result = assess(recording, **facts)
    for measure in ("absolute_power", "relative_power", "power_ratio"):
        table = result.table("fft", measure)
        assert np.abs(table.z[:, :7]).max() > 2 or measure == "relative_power"
        assert not (np.abs(table.z[~table.doubtful]) > 3).any()
        assert not table.doubtful[:, -2:].any()
