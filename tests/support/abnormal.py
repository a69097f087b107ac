"""Abnormal EEG, made up and planted in a recording at known times."""

from dataclasses import replace

import numpy as np
from scipy import signal

from analysis import SITES
from analysis.head.sphere import Spheres
from analysis.simulation import patch_field
from analysis.sources.anatomy import anatomy
from tests.support.planting import band_noise
from tests.support.signals import plus

FIELDS = {
    "frontal": dict(zip(SITES, patch_field(("Fz",), 45), strict=True)),
    "broad": dict(zip(SITES, 0.6 + 0.4 * patch_field(("Fz",), 45), strict=True)),
    "temporal": dict(zip(SITES, patch_field(("T4", "F8"), 20), strict=True)),
    "central": dict(zip(SITES, patch_field(("C3",), 20), strict=True)),
    "occipital": dict(zip(SITES, patch_field(("O1", "O2"), 30), strict=True)),
}
# Slowing just behind the eyes: each row of sites has 0.6 of the row before it.
_ROWS = ("Fp1 Fp2", "F7 F3 Fz F4 F8", "T3 C3 Cz C4 T4", "T5 P3 Pz P4 T6", "O1 O2")
FRONTOPOLAR = {site: 0.6**row for row, sites in enumerate(_ROWS) for site in sites.split()}
# Not the head that the product assumes.
OTHER_HEAD = Spheres(radii=(0.85, 0.93), conductivities_s_per_m=(0.33, 0.33 / 50, 0.33))


def spike_and_wave(time_s, period_s=1 / 3):
    """From time 0: a negative spike of 60 ms, and a slow wave in the rest of the period."""
    spike = (1 - np.abs(time_s - 0.03) / 0.03).clip(0)
    wave = np.sin(np.pi * ((time_s - 0.06) / (period_s - 0.06)).clip(0, 1))
    return -spike - 0.7 * wave + 0.35 * np.exp(-(((time_s - 0.065) / 0.015) ** 2))


def time_of(recording):
    return np.arange(recording.samples_uv.shape[1]) / recording.sampling_rate_hz


def sized(wave, size_uv):
    return wave * size_uv / np.ptp(wave)


def during(time_s, spans_s):
    return np.any([(start <= time_s) & (time_s < stop) for start, stop in spans_s], axis=0)


def with_spike_wave(recording, spans_s, size_uv=300, hz=3.0, field=FIELDS["frontal"]):
    """Sizes are from trough to peak, at the field's top."""
    time_s = time_of(recording)
    runs = (
        spike_and_wave((time_s - start) % (1 / hz), 1 / hz) * during(time_s, [(start, stop)])
        for start, stop in spans_s
    )
    return plus(recording, sized(sum(runs), size_uv), field)


def with_spikes(recording, times_s, size_uv=150, field=FIELDS["temporal"]):
    time_s = time_of(recording)
    return plus(
        recording, sized(sum(spike_and_wave(time_s - at) for at in times_s), size_uv), field
    )


def with_rhythm(recording, spans_s, hz, size_uv, field):
    """Its pace wanders by a twentieth, as a brain's does."""
    time_s = time_of(recording)
    wave = np.sin(2 * np.pi * hz * (time_s + 0.05 * np.sin(time_s)))
    return plus(recording, sized(wave * during(time_s, spans_s), size_uv), field)


def irregular_bursts(recording, random, every_s=(4, 12)):
    """An envelope that is 1 for 1.5 to 4 s at a time, with uneven pauses between."""
    rate_hz, pieces = recording.sampling_rate_hz, []
    while sum(map(len, pieces)) < recording.samples_uv.shape[1]:
        pieces.append(np.zeros(round(random.uniform(*every_s) * rate_hz)))
        pieces.append(signal.windows.tukey(round(random.uniform(1.5, 4) * rate_hz), 0.4))
    return np.concatenate(pieces)[: recording.samples_uv.shape[1]]


def with_beta_spindles(recording, hz, size_uv, random):
    wave = np.sin(2 * np.pi * hz * time_of(recording)) * irregular_bursts(recording, random, (1, 3))
    crown = dict(zip(SITES, patch_field(("Fz", "Fz", "Cz"), 35), strict=True))
    return plus(recording, sized(wave, size_uv), crown)


def slowed(recording):
    """Played at two thirds of its speed."""
    return replace(
        recording, sampling_rate_hz=recording.sampling_rate_hz * 2 / 3, slowest_rate_hz=None
    )


def heart_beats(recording, size_uv, seed=0):
    """The wave, and the times of its beats: 70 a minute."""
    time_s = time_of(recording)
    beats_s = np.cumsum(
        0.857 + 0.02 * np.random.default_rng(seed).standard_normal(int(time_s[-1] / 0.88))
    )
    since_s = time_s - beats_s[np.abs(time_s[:, None] - beats_s).argmin(axis=1)]
    qrs = np.exp(-((since_s / 0.014) ** 2)) - 0.3 * np.exp(-(((since_s - 0.03) / 0.014) ** 2))
    return sized(qrs + 0.12 * np.exp(-(((since_s - 0.25) / 0.06) ** 2)), size_uv), beats_s


def asleep(recording, start_s, stop_s, *, spindles=True):
    """Alpha and beta go, slow waves come, and a spindle of a second every twelve."""
    time_s, rate = time_of(recording), recording.sampling_rate_hz
    fast = signal.sosfiltfilt(
        signal.butter(4, 7, "highpass", fs=rate, output="sos"), recording.samples_uv
    )
    slow = 9 * band_noise(np.random.default_rng(3), fast.shape, 1, 6, rate)
    inside = during(time_s, [(start_s, stop_s)])
    changed = replace(recording, samples_uv=recording.samples_uv + inside * (slow - 0.75 * fast))
    waxing = np.sin(np.pi * ((time_s % 12 - 5) / 1.5).clip(0, 1)) * inside * spindles
    crown = dict(zip(SITES, patch_field(("Cz", "Fz"), 30), strict=True))
    return plus(changed, 30 * waxing * np.sin(2 * np.pi * 13 * time_s), crown)


def dipole_field(voxel, moment):
    """At the sites, against linked ears. Its top is 1."""
    brain = anatomy()
    points = (brain.voxels_mm - brain.centre_mm) / brain.radii_mm
    point = points[[voxel]] * 0.83 / np.linalg.norm(points, axis=1).max()
    ears = np.array([[-0.87, 0, -0.5], [0.87, 0, -0.5]])
    seen = OTHER_HEAD.lead_field(np.r_[brain.sites, ears], point)[:, 0] @ moment
    field = seen[: len(SITES)] - seen[len(SITES) :].mean()
    return dict(zip(SITES, field / np.abs(field).max(), strict=True))


def with_dipole(recording, voxel, moment, band_hz, amplitude_uv, seed=0):
    """Noise in a band, as large at its top as a sine of this amplitude."""
    shape, rate = (recording.samples_uv.shape[1],), recording.sampling_rate_hz
    wave = band_noise(np.random.default_rng(seed), shape, *band_hz, rate)
    return plus(recording, amplitude_uv / np.sqrt(2) * wave, dipole_field(voxel, moment))
