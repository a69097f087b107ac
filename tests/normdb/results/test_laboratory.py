"""Gunkelman's cases, simulated; and recordings with more than the 19 sites."""

import numpy as np
import pytest

from analysis import SITES, Cleaning, Recording, read_recording
from analysis.head.places import TEN_TEN
from analysis.montages.catalogue import MONTAGES, derive
from analysis.simulation import patch_field
from analysis.sources.montages import SOURCES
from normdb import assess, load_norms
from normdb.results.traces import Traces
from tests.support.edf_files import edf_bytes
from tests.support.signals import cell, codes, noise, plus, resting, sine, standard


def seen_in(montage, field):
    return dict(
        zip(SITES, np.abs(derive(montage, SITES, linked_ears=True).matrix @ field), strict=True)
    )


def test_mu_at_c3_is_more_focal_in_hjorth_than_in_linked_ears_or_cz():
    def share_at_c3(montage):
        seen = seen_in(montage, patch_field(("C3",), 10))
        return seen["C3"] ** 2 / sum(each**2 for each in seen.values())

    assert share_at_c3("hjorth") > max(map(share_at_c3, ("linked-ears", "cz"))) + 0.1


def test_ecg_on_the_ears_vanishes_in_hjorth():
    beats = np.convolve(np.arange(70 * 256) % 220 == 0, 60 * np.hanning(14), "same")
    plain, with_ecg = (
        assess(each, age_years=30, eyes="closed", cleaning=Cleaning(reject=False))
        for each in (resting(), plus(resting(), beats, -1))
    )

    def growth(montage):
        before, after = (
            standard(r, "fft", "absolute_power", montage).value[3] for r in (plain, with_ecg)
        )
        return after / before

    assert growth("linked-ears").min() > 1.3
    assert growth("hjorth") == pytest.approx(1, abs=1e-3)


def test_a_broad_finding_shows_only_at_its_edge_in_hjorth():
    front = np.isin(
        SITES, ("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T3", "C3", "Cz", "C4", "T4")
    )
    linked, hjorth = (seen_in(name, 20.0 * front) for name in ("linked-ears", "hjorth"))
    assert (linked["Fz"], hjorth["Fz"], hjorth["F3"]) == pytest.approx((20, 0, 0), abs=1e-9)
    assert min(hjorth["Cz"], hjorth["Pz"]) > 3


def test_a_focus_holds_in_every_montage_and_what_the_ears_bring_in_only_there():
    wave = np.convolve(
        noise(1, seconds=70)[0], sine(5.5, 0.06, seconds=0.5) * np.hanning(128), "same"
    )
    focus = assess(resting(slow_focus=True), age_years=30, eyes="open")
    ears = assess(plus(resting(), 4 * wave, 1), age_years=30, eyes="open", montage="linked-ears")
    real, made = (
        next(
            d
            for d in r.deviations()
            if (d.measure, d.band, d.site) == ("absolute_power", "theta", "P4")
        )
        for r in (focus, ears)
    )
    assert len(real.holds_in) == len(real.readings) == 9
    assert (made.holds_in, len(made.readings)) == (["linked-ears"], 9)


def test_the_norms_cover_each_montage_that_19_sites_give():
    names = {key.montage for key in load_norms("lifespan").norms if key.eyes == "open"}
    assert names == {*list(MONTAGES)[:11], *SOURCES}
    for key in (
        each for each in load_norms("lifespan").norms if each[::2] == ("open", "fft", "any")
    ):
        assert 3 < load_norms("lifespan").norms[key].evidence["beyond_1_96"] < 7, key


def test_a_laplacian_comes_with_its_warning_and_its_unit():
    result = assess(resting(), age_years=30, eyes="closed", montage="csd")
    assert "laplacian_limits" in codes(result)
    assert (result.tables[0].montage, result.tables[0].unit) == ("csd", "µV²/cm⁴")


@pytest.fixture(scope="module")
def wide(tmp_path_factory):
    """A cap against a common electrode, with a sine at FC1, one at the left ear and a dead AF3."""
    names = (*SITES, "A1", "A2", "Nose", *TEN_TEN[:36])
    samples = np.r_[resting(40).samples_uv, noise(len(names) - 19, 8, seconds=40)]
    samples[names.index("FC1")] += sine(20, 10, seconds=40)
    samples[names.index("A1")] += sine(27, 10, seconds=40)
    samples[names.index("AF3")] = 0
    path = tmp_path_factory.mktemp("cap") / "cap.edf"
    common = sine(6, 30, seconds=40) * (np.array(names) != "AF3")[:, None]
    labels = [f"EEG {name}-REF" for name in names]
    path.write_bytes(edf_bytes((samples + common) / 1000, labels, records=40, limit=1, unit="mV"))
    return read_recording(path)


@pytest.mark.parametrize(
    ("montage", "channel", "band", "power_uv2"),
    [
        ("FC1-FC2", "FC1-FC2", "beta3", 50),
        ("a1", "O2", "high_beta", 50),
        ("ipsilateral", "O2", "high_beta", 0),
    ],
)
def test_other_electrodes_are_read_in_their_unit_and_against_the_same_reference(
    wide, montage, channel, band, power_uv2
):
    result = assess(
        wide, age_years=30, eyes="closed", montage=montage, cleaning=Cleaning(reject=False)
    )
    for method in ("fft", "jtfa"):
        table = standard(result, method, "absolute_power")
        assert cell(table, band, channel) == pytest.approx(power_uv2 + 5, abs=5)
        assert cell(table, "theta", channel) < 60
    assert channel in Traces.of(wide).window(0, 1, result.montage, result).channels


def test_ten_ten_electrodes_give_montages_of_their_own_and_change_no_z_score(wide):
    result = assess(wide, age_years=30, eyes="closed")
    narrow = Recording(samples_uv=wide.samples_uv, leads=wide.leads, sampling_rate_hz=256)
    plain = assess(narrow, age_years=30, eyes="closed")
    assert {"csd-10-10", "hjorth-10-10"} < set(result.montages)
    assert result.table("fft", "absolute_power", "csd-10-10").z is None
    np.testing.assert_allclose(
        *(r.table("fft", "absolute_power", "csd").z for r in (result, plain)), atol=2e-3
    )
    assert {"nose", "a1", "ipsilateral"} < set(result.consistency.references)
    assert "AF3" not in result.recording["other_electrodes"]
