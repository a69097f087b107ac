"""Twins: a clean recording with another person's real artifacts added.

The artifacts are taken out of their donors by other methods than the product's, and a held-out
recording gets a held-out donor's.
"""

import warnings
from dataclasses import replace
from functools import cache

import mne
import numpy as np
from scipy import ndimage, signal

from analysis import SITES, read_recording
from analysis.head.sites import positions
from analysis.scalp import resample, to_scalp
from tests.scorecard.people import HELD_OUT, TUNING, named
from tests.support.data import DATA

RATE_HZ = 128
# Model-labelled: the tuning donors by their spectra, and the held-out ones by their eye state and
# by the lines that were known in them before they were held out.
DONORS = {
    "eye": {
        TUNING: ("H_S02_EO", "P_S13_EO", "P_S18_EO", "H_S24_EO", "P_S29_EO"),
        HELD_OUT: ("H_S22_EO", "P_S05_EO", "P_S11_EO", "P_S17_EO"),
    },
    "muscle": {
        TUNING: ("H_S12_EO", "P_S18_EO", "H_S24_EO", "H_S01_EO", "P_S03_EO"),
        HELD_OUT: ("H_S22_EO", "P_S05_EO", "P_S11_EO", "P_S17_EO"),
    },
    "line": {
        TUNING: ("H_S08_EC", "H_S13_EO", "H_S18_EO", "H_S21_EC"),
        HELD_OUT: ("H_S04_EC", "H_S27_EC"),
    },
}
KINDS = (*DONORS, "heart")


def _samples(name):
    return to_scalp(named(name).read()).high_passed().samples_uv[:, : 180 * RATE_HZ].astype(float)


def _band(samples, low_hz, high_hz):
    sections = signal.butter(2, [low_hz, high_hz], "bandpass", fs=RATE_HZ, output="sos")
    return signal.sosfiltfilt(sections, samples)


@cache
def _components(name):
    """By ICA: the patterns, the time courses, and the courses' density in a band."""
    samples = _samples(name)
    fitted = _band(samples, 1, 45)[:, ::2]
    values, vectors = np.linalg.eigh(np.cov(fitted))
    whitening = (vectors / np.sqrt(values)).T
    with warnings.catch_warnings(action="ignore"):
        rotation = mne.preprocessing.infomax(
            (whitening @ fitted).T, extended=False, max_iter=100, rng=0, verbose="error"
        )
    unmixing = rotation @ whitening
    hz, density = signal.welch(unmixing @ samples, RATE_HZ, nperseg=2 * RATE_HZ)

    def level(low_hz, high_hz):
        return density[:, (low_hz <= hz) & (hz <= high_hz)].mean(axis=1)

    return np.linalg.inv(unmixing), unmixing @ samples, level


def _eye(name):
    patterns, courses, level = _components(name)
    size = np.abs(patterns) / np.abs(patterns).max(axis=0)
    poles, sides = patterns[:2], patterns[[2, 6]]
    both = (poles.prod(axis=0) > 0) & (size[:2].min(axis=0) > 0.5)
    opposed = (sides.prod(axis=0) < 0) & (size[[2, 6]].min(axis=0) > 0.4)
    chosen = (both | opposed) & (size[8:11].max(axis=0) < 0.35) & (level(1, 4) > 8 * level(8, 25))
    return patterns[:, chosen] @ courses[chosen]


def _muscle(name):
    patterns, courses, level = _components(name)
    chosen = level(20, 30) > level(5, 10)
    return patterns[:, chosen] @ _band(courses[chosen], 3, 60)


def _line(name):
    """What stands over the floor of the whole recording's spectrum, but for the donor's alpha.

    That can be as sharp as a line, and is told by being far larger at the back of the head.
    """
    spectrum = np.fft.rfft(samples := _samples(name))
    per_hz = samples.shape[1] // RATE_HZ
    by_site = ndimage.uniform_filter1d(np.abs(spectrum) ** 2, per_hz // 12)
    power, behind = by_site.mean(axis=0), by_site[[SITES.index("O1"), SITES.index("O2")]]
    floor = ndimage.percentile_filter(power, 35, 2 * per_hz)
    hz = np.arange(len(power)) / per_hz
    is_alpha = (hz > 7.5) & (hz < 13) & (behind.mean(axis=0) > 3 * np.median(by_site, axis=0))
    share = (1 - floor / power) * (power > 3 * floor) * (hz > 2.5) * ~is_alpha
    return np.fft.irfft(spectrum * share, samples.shape[1])


@cache
def _heart():
    """A real ECG channel, scaled so that its QRS complex is 1 from trough to peak."""
    donor = read_recording(DATA / "formats/edf/neurocom_eegmat_Subject00_1.edf")
    wave = _band(resample(donor.ecg[0], donor.sampling_rate_hz, RATE_HZ), 0.5, 45)[: 175 * RATE_HZ]
    return wave / np.median(np.ptp(wave.reshape(-1, RATE_HZ), axis=1))


@cache
def artifact(kind, donor):
    return {"eye": _eye, "muscle": _muscle, "line": _line}[kind](donor)


def _of_case(kind, case):
    if kind == "heart":
        # The heart is far below the head, and the ears bring some of it to every site.
        random = np.random.default_rng(case.number)
        field = positions(SITES) @ random.normal([-0.8, -0.5, -0.3], 0.2) + random.uniform(-1, 1)
        return np.outer(field / np.abs(field).max() * random.uniform(30, 60), _heart())
    donors = DONORS[kind][case.side]
    turn = case.number // 3 if case.side == HELD_OUT else case.number - case.number // 3
    return artifact(kind, donors[turn % len(donors)])


def twin(case, kind, recording=None):
    """A donor's recording that is too short runs on backwards."""
    recording = recording or case.read()
    rows = np.array(
        [resample(row, RATE_HZ, recording.sampling_rate_hz) for row in _of_case(kind, case)]
    )
    count = recording.samples_uv.shape[1]
    rows = np.pad(rows, ((0, 0), (0, max(count - rows.shape[1], 0))), "reflect")[:, :count]
    at_sites = np.array([[lead.electrode == site for site in SITES] for lead in recording.leads])
    return replace(recording, samples_uv=recording.samples_uv + at_sites @ rows)
