from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from analysis import SITES, Answers, Cleaning, Edit, read_recording, simulate_eeg
from analysis.measures.reliability import reliability
from analysis.montages.catalogue import derive
from analysis.preparation.stages import prepare
from normdb import assess
from tests.support.data import DATA, members
from tests.support.planting import band_noise
from tests.support.signals import cell, codes, linked, noise, plus, resting, sine, standard

COUNT = 70 * 256
UNEVEN = dict(zip(SITES, np.random.default_rng(0).uniform(0.3, 1.3, 19), strict=True))


AS_RECORDED = Cleaning(auto_correct=False)


def notices(recording, eyes="closed"):
    return {notice.code: notice for notice in prepare(recording, AS_RECORDED, eyes).notices}


def tones(*frequencies_hz, size_uv=4):
    return sum(sine(hz, size_uv, seconds=70) for hz in frequencies_hz)


def band(low_hz, high_hz, size_uv):
    return size_uv * band_noise(np.random.default_rng(1), (COUNT,), low_hz, high_hz, 256)


def filtered(corner_hz, kind, order=4):
    return linked(
        signal.sosfiltfilt(
            signal.butter(order, corner_hz, kind, fs=256, output="sos"), resting().samples_uv
        )
    )


def heart(size_uv, variability):
    beats = np.cumsum(np.random.default_rng(2).normal(0.85, variability, 80))
    time = np.arange(COUNT)[:, None] / 256 - beats
    return size_uv * (
        np.exp(-((time / 0.014) ** 2)) + 0.2 * np.exp(-(((time - 0.25) / 0.06) ** 2))
    ).sum(axis=1)


def test_a_line_with_harmonics_marks_its_bands_and_all_relative_power():
    result = assess(
        plus(resting(), tones(5.2, 15.6, size_uv=6), UNEVEN),
        age_years=30,
        eyes="closed",
        cleaning=AS_RECORDED,
    )
    marks = {
        name: result.table("fft", name).doubtful[:, 0].tolist()
        for name in ("absolute_power", "relative_power", "power_ratio")
    }
    assert "5.2 and 15.6 Hz" in result.notices[0].message
    assert marks == {
        "absolute_power": [0, 1, 0, 1, 0, 0, 1, 1],
        "relative_power": [1] * 8,
        "power_ratio": [1, 0, 1, 1, 1, 1],
    }
    assert list(result.table("jtfa", "absolute_power").doubts) == ["narrowband_interference"]


def test_a_line_that_comes_by_the_ears_leaves_the_other_montages_unmarked():
    assert notices(plus(resting(), tones(4.5, 9, 13.5), 1))[
        "narrowband_interference"
    ].doubt.montages == ("linked-ears",)


def test_a_comb_at_one_site_marks_that_site():
    assert notices(plus(resting(), tones(*range(3, 30, 3)), {"T4": 1}))[
        "narrowband_interference"
    ].doubt.sites == ("T4",)


def test_a_sharp_alpha_peak_with_its_harmonic_is_not_interference():
    assert notices(plus(resting(), tones(10.2, size_uv=25) + tones(20.4), UNEVEN)) == {}


@pytest.mark.parametrize("hz", [50, 60])
def test_mains_is_named_with_its_sites(hz):
    found = notices(plus(resting(), tones(hz, size_uv=20), {"O1": 1}))
    assert (list(found), found["mains_interference"].doubt.sites) == (
        ["mains_interference"],
        ("O1",),
    )
    assert f"{hz} Hz" in found["mains_interference"].message


def test_a_common_signal_marks_linked_ears_only():
    result = assess(plus(resting(), band(0.5, 4, 30), 1), age_years=30, eyes="closed")
    assert "average montage" in next(n.message for n in result.notices if n.code == "common_signal")
    assert result.montage == "average"
    assert result.table("fft", "relative_power", "linked-ears").doubtful.all()
    assert not result.table("fft", "relative_power", "average").doubtful.any()


@pytest.mark.parametrize("variability", [0, 0.04])
def test_ecg_on_the_ears_is_noticed(variability):
    notice = notices(plus(resting(), heart(30, variability), 1))["ecg_artifact"]
    assert (
        "70 times" in notice.message or "71 times" in notice.message,
        notice.doubt.montages,
    ) == (True, ("linked-ears",))


def test_a_high_pass_withholds_delta_and_marks_relative_power():
    result = assess(filtered(2, "highpass"), age_years=30, eyes="closed")
    absolute, relative = (
        result.table("fft", name) for name in ("absolute_power", "relative_power")
    )
    assert "high_pass_filter" in codes(result)
    assert (
        np.isnan(absolute.z).all(axis=1).tolist()
        == np.isnan(relative.z).all(axis=1).tolist()
        == [1] + [0] * 7
    )
    assert relative.doubtful.all()
    assert np.isnan(result.courses["absolute_power"].values[:, 0]).all()


@pytest.mark.parametrize("corner_hz", [15, 22, 35])
def test_a_low_pass_is_placed_near_its_corner(corner_hz):
    ((edge_hz, _),) = notices(filtered(corner_hz, "lowpass"))["low_pass_filter"].doubt.ranges_hz
    assert edge_hz == pytest.approx(corner_hz, rel=0.15)


def test_the_header_counts_only_where_the_spectrum_bears_it_out():
    gentle = linked(
        signal.sosfilt(
            signal.butter(1, 1.6, "highpass", fs=256, output="sos"), resting().samples_uv
        )
    )
    assert "high_pass_filter" in notices(replace(gentle, stated_passband_hz=(1.6, 70)))
    assert notices(replace(resting(), stated_passband_hz=(5, 35))) == {}


@pytest.mark.parametrize(
    "recording",
    [
        filtered(0.5, "highpass"),
        filtered(70, "lowpass"),
        plus(resting(), band(2, 3.5, 25), UNEVEN),
        plus(resting(), band(3, 7.5, 30), UNEVEN),
        plus(resting(), band(17, 23, 12), UNEVEN),
    ],
)
def test_usual_filters_and_real_peaks_are_not_taken_for_cuts(recording):
    assert not [code for code in notices(recording) if "_pass_" in code]


@pytest.mark.parametrize(
    ("recording", "code", "sites"),
    [
        (plus(resting(), band(20, 90, 14), {"T3": 1}), "muscle_throughout", ("T3",)),
        (plus(resting(), band(0.5, 2.5, 25), {"P3": 1}), "isolated_slow_activity", ("P3",)),
        (linked(resting().samples_uv / 15), "implausible_amplitude", ()),
        (linked(resting().samples_uv * 30), "implausible_amplitude", ()),
        (linked(noise(seconds=70)), "not_like_eeg", ()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_cut_out_is_named(recording, code, sites):
    assert notices(recording)[code].doubt.sites == sites


def test_an_eye_state_that_looks_wrong_is_questioned():
    opened = simulate_eeg(duration_s=70, eyes="open")
    found = {
        (name, eyes): "eye_state_mismatch" in notices(each, eyes)
        for name, each in (("open", opened), ("closed", resting()))
        for eyes in ("open", "closed")
    }
    assert {pair for pair, questioned in found.items() if questioned} == {
        ("open", "closed"),
        ("closed", "open"),
    }


def test_a_doubt_at_one_site_reaches_its_pairs_and_its_hjorth_neighbours():
    result = assess(plus(resting(), band(20, 90, 14), {"T3": 1}), age_years=30, eyes="closed")
    coherence, hjorth = (
        standard(result, "fft", "coherence"),
        standard(result, "fft", "absolute_power", "hjorth"),
    )
    assert [
        cell(coherence, *at, "doubtful")
        for at in (("beta", "T3-O1"), ("theta", "T3-O1"), ("beta", "C3-O1"))
    ] == [1, 0, 0]
    assert {site for site in SITES if cell(hjorth, "beta", site, "doubtful")} == {
        "T3",
        "F7",
        "C3",
        "T5",
    }


def test_reliability_is_the_smaller_variance_over_the_larger():
    second = np.arange(60 * 256) // 256
    samples = np.array([sine(10) * (1 + second % 2), sine(10) * (1 + 2 * (second >= 30))])
    scalp = prepare(linked(samples, SITES[:2]), Cleaning(reject=False), "closed").scalp
    found = reliability(
        scalp, scalp.segments_s, derive("linked-ears", scalp.sites, linked_ears=True)
    )
    np.testing.assert_allclose(
        [found.split_half[:2], found.test_retest[:2]], [[1 / 4, 1], [1, 1 / 9]], rtol=0.01
    )


def test_a_recording_that_changes_half_way_is_called_unreliable():
    changing = linked(resting().samples_uv * np.linspace(1, 2, COUNT))
    assert "low_reliability" in codes(assess(changing, age_years=30, eyes="closed"))


@pytest.mark.realdata
@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        *((name, set()) for name in ("S01_EC", "S01_EO", "S02_EC", "S02_EO")),
        ("S08_EC", {"narrowband_interference", "mains_interference", "reference_doubtful"}),
    ],
)
def test_the_brainmaster_files_get_the_notices_that_their_spectra_call_for(name, wanted):
    found = notices(
        read_recording(DATA / f"brainmaster/H_{name}.edf"), "open" if "EO" in name else "closed"
    )
    usual = {
        "low_pass_filter",
        "muscle_throughout",
        "eye_movement_throughout",
        "much_rejected",
        "uncertain_rejected",
    }
    assert found.keys() - usual == wanted


@pytest.mark.realdata
def test_no_eegmat_file_is_taken_for_interference_or_a_bad_reference():
    found = {code for member in members("eegmat") for code in codes(member.prepare())}
    assert not found & {
        "narrowband_interference",
        "common_signal",
        "high_pass_filter",
        "noisy_electrode",
        "ecg_artifact",
        "eye_state_mismatch",
    }


@pytest.mark.realdata
def test_ds004504_read_as_linked_ears_has_a_common_signal():
    paths = sorted((DATA / "ds004504").glob("*.edf"))[::3]
    assert [
        "common_signal" in notices(read_recording(path, Answers(reference="linked-ears")))
        for path in paths
    ] == [True] * 12


def scaled(factor, site):
    return linked(resting().samples_uv * np.where(np.array(SITES) == site, factor, 1)[:, None])


@pytest.mark.parametrize(
    ("recording", "code"),
    [
        (linked(resting().samples_uv - resting().samples_uv.mean(axis=0)), "reference_doubtful"),
        (
            linked(resting().samples_uv - resting().samples_uv[[4, 9]].mean(axis=0)),
            "reference_doubtful",
        ),
        (scaled(0.3, "P4"), "weak_electrode"),
        (scaled(-1, "C3"), "inverted_electrode"),
        (scaled(1000, "P4"), "noisy_electrode"),
        (plus(resting(), tones(16.67, size_uv=5), UNEVEN), "narrowband_interference"),
        (
            linked(
                signal.sosfilt(
                    signal.butter(1, 2.5, "highpass", fs=256, output="sos"), resting().samples_uv
                )
            ),
            "high_pass_suspected",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_of_wiring_and_settings_are_named(recording, code):
    assert code in notices(recording)


def test_a_gentle_low_pass_is_taken_from_the_header():
    gentle = linked(
        signal.sosfilt(signal.butter(2, 15, fs=256, output="sos"), resting().samples_uv)
    )
    assert (
        notices(replace(gentle, stated_passband_hz=(0, 15)))["low_pass_filter"].doubt.ranges_hz[0][
            0
        ]
        == 12
    )


def test_slowing_on_one_side_is_not_taken_for_a_wrong_reference():
    assert "reference_doubtful" not in notices(
        plus(resting(), band(2, 6, 40), {"F7": 0.8, "T3": 1, "T5": 0.8})
    )


def test_cutting_a_second_leaves_the_others_on_their_side_of_the_split():
    steady = resting(120)
    odd = np.arange(steady.samples_uv.shape[1]) // 256 % 2
    uneven = replace(steady, samples_uv=steady.samples_uv * (1 + 0.3 * odd))
    whole, cut = (
        assess(uneven, age_years=30, eyes="closed", cleaning=Cleaning(reject=False, edits=edits))
        for edits in ((), (Edit("reject", 60, 61),))
    )
    assert whole.quality["split_half"] == pytest.approx(1 / 1.3**2, abs=0.05)
    assert cut.quality["split_half"] == pytest.approx(whole.quality["split_half"], abs=0.02)
