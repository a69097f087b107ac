"""Artifacts of each kind, made up and planted in a recording at known times."""

from dataclasses import replace

import numpy as np
from scipy import signal

from analysis import Cleaning
from analysis.measures.catalogue import MEASURES
from analysis.measures.estimates import fft_estimates
from analysis.measures.recipe import STANDARD
from analysis.measures.spectra import cross_spectrum
from analysis.montages.catalogue import derive
from analysis.preparation.stages import prepare
from analysis.spans import as_spans, lengths, subtract

UPWARD = {
    "Fp1": 1,
    "Fp2": 1,
    "F7": 0.4,
    "F8": 0.4,
    "F3": 0.4,
    "F4": 0.4,
    "Fz": 0.35,
    "C3": 0.12,
    "Cz": 0.12,
    "C4": 0.12,
}
SIDEWAYS = {
    "F7": 1,
    "F8": -1,
    "Fp1": 0.45,
    "Fp2": -0.45,
    "T3": 0.35,
    "T4": -0.35,
    "F3": 0.25,
    "F4": -0.25,
}
MUSCLES = (
    {"T3": 1, "F7": 0.5, "T5": 0.4},
    {"T3": 1, "T4": 1},
    {"Fp1": 1, "Fp2": 1},
    {"O1": 1, "O2": 0.8},
)


def band_noise(random, shape, low_hz, high_hz, rate):
    sections = signal.butter(
        4, [low_hz, min(high_hz, 0.47 * rate)], "bandpass", fs=rate, output="sos"
    )
    wave = signal.sosfiltfilt(sections, random.standard_normal((*shape[:-1], shape[-1] + 2000)))[
        ..., 1000:-1000
    ]
    return wave / wave.std(axis=-1, keepdims=True)


def spread(weights, sites):
    return np.array([[weights.get(site, 0)] for site in sites])


# Each takes the samples of its span, of shape (sites, samples), and changes them in place.


def blink(piece, sites, rate, random):
    piece += spread(UPWARD, sites) * random.uniform(70, 200) * signal.windows.hann(piece.shape[1])


def eye_movement(piece, sites, rate, random):
    size = random.choice([-1, 1]) * random.uniform(40, 100)
    piece += spread(SIDEWAYS, sites) * size * signal.windows.tukey(piece.shape[1], 0.2)


def muscle(piece, sites, rate, random):
    burst = band_noise(random, piece.shape, 20, 60, rate) * signal.windows.tukey(
        piece.shape[1], 0.2
    )
    piece += spread(MUSCLES[random.integers(len(MUSCLES))], sites) * random.uniform(10, 40) * burst


def pop(piece, sites, rate, random):
    size = random.choice([-1, 1]) * random.uniform(80, 300)
    piece[random.integers(len(sites))] += size * np.exp(-np.linspace(0, 4, piece.shape[1]))


def clipping(piece, sites, rate, random):
    row = piece[random.integers(len(sites))]
    row[:] = (row + 900 * np.sin(np.linspace(0, random.integers(1, 4) * np.pi, len(row)))).clip(
        -400, 400
    )


def flat(piece, sites, rate, random):
    rows = random.choice(len(sites), random.choice([1, 3, len(sites)]), replace=False)
    piece[rows] = piece[rows, :1] + random.choice([0, 0.05]) * random.standard_normal(
        piece[rows].shape
    )


def movement(piece, sites, rate, random):
    shared, own = (
        band_noise(random, (rows, piece.shape[1]), 0.3, 3, rate) for rows in (1, len(sites))
    )
    piece += (
        random.uniform(50, 150)
        * (0.7 * shared + 0.7 * own)
        * signal.windows.tukey(piece.shape[1], 0.3)
    )


def drowsiness(piece, sites, rate, random):
    """Alpha falls to a third, theta rises, and the eyes roll."""
    count, ramp = piece.shape[1], signal.windows.tukey(piece.shape[1], 0.1)
    alpha = signal.sosfiltfilt(signal.butter(4, [7, 14], "bandpass", fs=rate, output="sos"), piece)
    theta = 7 * band_noise(random, (1, count), 4, 7, rate) + 3 * band_noise(
        random, piece.shape, 4, 7, rate
    )
    rolling = spread(SIDEWAYS, sites) * 20 * np.sin(2 * np.pi * 0.35 * np.arange(count) / rate)
    piece += ramp * (theta + rolling - 0.67 * alpha)


LENGTHS_S = {
    blink: (0.25, 0.45), eye_movement: (0.6, 2), muscle: (0.5, 3), pop: (0.3, 1),
    clipping: (0.5, 2), flat: (1, 3), movement: (1, 3), drowsiness: (12, 20),
}  # fmt: skip


def plant(recording, kind, seed):
    """One artifact in about every 30 s, or one drowsy spell in every 90. Gives the spans too."""
    random, rate = np.random.default_rng(seed), recording.sampling_rate_hz
    samples, sites = (
        recording.samples_uv.astype(float),
        [lead.electrode for lead in recording.leads],
    )
    every_s, spans = 90 if kind is drowsiness else 30, []
    for due_s in np.arange(10, recording.duration_s - 30, every_s):
        start = round((due_s + random.uniform(0, 8)) * rate)
        stop = start + round(random.uniform(*LENGTHS_S[kind]) * rate)
        kind(samples[:, start:stop], sites, rate, random)
        spans.append((start / rate, stop / rate))
    return replace(recording, samples_uv=samples), as_spans(spans)


def tally(prepared, planted_s, kind):
    """Seconds: planted, of those rejected, of those rightly named; untouched, of those kept."""
    planted, duration_s = lengths(planted_s).sum(), prepared.scalp.duration_s
    named_s = as_spans(
        (r.start_s, r.stop_s) for r in prepared.rejections if r.kind == kind.__name__
    )
    rejected, unnamed = (
        lengths(subtract(planted_s, spans)).sum() for spans in (prepared.clean_s, named_s)
    )
    kept = lengths(subtract(prepared.clean_s, planted_s)).sum()
    return np.array([planted, rejected, planted - unnamed, duration_s - planted, kept])


def tally_cohort(members, kind, first_seed=1000):
    planted = (plant(member.read(), kind, seed) for seed, member in enumerate(members, first_seed))
    cleaning = Cleaning(auto_correct=False)
    return sum(tally(prepare(each, cleaning, "closed"), spans, kind) for each, spans in planted)


def theta(member, *, reject):
    """Mean relative theta power in the average montage."""
    scalp = prepare(member.read(), Cleaning(reject=reject), member.subject.eyes).scalp
    spectrum = cross_spectrum(scalp, scalp.segments_s, STANDARD)
    estimates = fft_estimates(spectrum, derive("average", scalp.sites, linked_ears=False))
    return np.nanmean(MEASURES["relative_power"](estimates)[1])
