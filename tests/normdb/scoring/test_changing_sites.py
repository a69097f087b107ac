from dataclasses import replace

import numpy as np
import pytest

from analysis import SITES, Cleaning
from normdb import assess
from tests.support.abnormal import FIELDS, time_of
from tests.support.planting import SIDEWAYS, UPWARD, band_noise
from tests.support.signals import cell, codes, plus, resting

LATE = time_of(resting()) > 35


def with_late(low_hz, high_hz, size_uv, field):
    wave = band_noise(np.random.default_rng(1), LATE.shape, low_hz, high_hz, 256)
    return plus(resting(), size_uv * wave * LATE, field)


def assessed(recording, **options):
    return assess(
        recording, age_years=30, eyes="closed", cleaning=Cleaning(reject=False), **options
    )


def doubted_sites(result):
    marks = result.tables[0].doubts["site_changed"][0]
    return [site for site, marked in zip(SITES, marks, strict=True) if marked]


@pytest.mark.parametrize("range_hz", [(1, 5), (4, 12)])
def test_noise_that_starts_at_one_electrode_is_doubted(range_hz):
    result = assessed(with_late(*range_hz, 22, {"Fz": 1}))
    assert doubted_sites(result) == ["Fz"]
    assert "slowing_comes_and_goes" not in codes(result)


@pytest.mark.parametrize("gain", [0.3, 2.5])
def test_a_gain_that_changes_is_doubted(gain):
    samples_uv = resting().samples_uv.copy()
    samples_uv[SITES.index("P3"), LATE] *= gain
    result = assessed(replace(resting(), samples_uv=samples_uv))
    assert doubted_sites(result) == ["P3"]
    assert "slowing_comes_and_goes" not in codes(result)


def test_eyes_that_start_to_move_are_not_called_slowing():
    result = assessed(with_late(1, 5, 30, UPWARD))
    assert {"Fp1", "Fp2"} <= set(doubted_sites(result))
    assert "slowing_comes_and_goes" not in codes(result)


def test_late_slowing_does_not_hide_eyes_that_keep_moving_and_is_believed_behind_them():
    eyes = 20 * band_noise(np.random.default_rng(2), LATE.shape, 1, 3.5, 256)
    result = assessed(plus(with_late(1, 5, 60, FIELDS["temporal"]), eyes, SIDEWAYS))
    assert {"eye_movement_throughout", "slowing_comes_and_goes"} <= set(codes(result))
    marked = [cell(result.tables[0], "delta", site, "doubtful") for site in ("F7", "F8", "T4")]
    assert marked == [True, True, False]


@pytest.mark.parametrize("montage", ["linked-ears", "average"])
@pytest.mark.parametrize(("field", "site"), [("temporal", "T4"), ("frontal", "Fz")])
def test_slowing_that_starts_late_is_believed(field, site, montage):
    result = assessed(with_late(1, 5, 25, FIELDS[field]), montage=montage)
    assert "slowing_comes_and_goes" in codes(result)
    assert not cell(result.table("fft", "absolute_power"), "delta", site, of="doubtful")
    assert any(site in finding.sites for finding in result.findings)


def test_a_chain_of_pairs_believes_late_slowing_too():
    result = assessed(with_late(1, 5, 30, FIELDS["temporal"]), montage="longitudinal")
    assert "slowing_comes_and_goes" in codes(result)
    assert "site_changed" not in codes(result)


def test_steady_slowing_gets_neither_notice():
    wave = band_noise(np.random.default_rng(1), LATE.shape, 1, 5, 256)
    result = assessed(plus(resting(), 25 * wave, FIELDS["temporal"]))
    assert not {"slowing_comes_and_goes", "site_changed"} & set(codes(result))
