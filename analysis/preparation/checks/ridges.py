"""Sharp spectral lines, steady or wandering, as ridges in the spectrogram, and their sources."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.frames import covariance, frames_within, power, separate, to_frames
from analysis.head.fields import Field
from analysis.preparation.judge import Tone
from analysis.scalp import Scalp
from analysis.spans import runs

WINDOW_S = 4
_SEARCHED_HZ = (1.5, 48)  # the mains lie above
_FRAMES_SMOOTHED = 9
_LASTING_HEIGHT, _PASSING_HEIGHT = 0.55, 2.0  # ln of a ridge over its flanks: in those, or in one
_FEWEST_FRAMES, _LEAST_TIME = 6, 0.1
FLANK = 4  # bins to either side, which hold the window's main lobe and first side lobe
_WIDEST = 8  # bins. A wider range is split, since the background changes across it
_OVER_CHANCE = 2.5  # times the largest ratio that sampling alone would give
_MOST_SOURCES = 5


@dataclass(frozen=True, eq=False)
class Ridge:
    """One source of one line."""

    tone: Tone
    bins: slice
    cells: Array  # (frames, those bins): where the line is
    filter: Array  # (sites,), which gives the background unit power
    pattern: Array  # (rows,)
    power_uv2: Array  # by site, over the whole time
    floor_uv2_per_hz: Array  # by site, beside the ridge


def line_frames(scalp: Scalp) -> Array:
    return to_frames(scalp.samples_uv, round(WINDOW_S * scalp.sampling_rate_hz))


def find_ridges(wide: Scalp, sites: tuple[str, ...]) -> list[Ridge]:
    """`wide` has the sites, and after them any other electrodes, which only get patterns."""
    rate_hz, frames = wide.sampling_rate_hz, line_frames(wide)
    watched = frames_within(wide.segments_s, rate_hz, round(WINDOW_S * rate_hz), frames.shape[1])
    if watched.sum() < _FEWEST_FRAMES:
        return []
    level = _level(frames[: len(sites)])
    height = np.log(level / _flanks(level))
    lasting = scipy.ndimage.uniform_filter1d(height, _FRAMES_SMOOTHED, axis=0)
    on_ridge = ((lasting > _LASTING_HEIGHT) | (height > _PASSING_HEIGHT)) & watched[:, None]
    hz = np.arange(frames.shape[-1]) / WINDOW_S
    on_ridge &= (hz >= _SEARCHED_HZ[0]) & (hz <= min(_SEARCHED_HZ[1], wide.highest_hz))
    level = scipy.ndimage.uniform_filter1d(level, _FRAMES_SMOOTHED, axis=0)
    return [
        ridge
        for start, stop in runs(on_ridge.sum(axis=0) >= _FEWEST_FRAMES / 2)
        for part in np.array_split(np.arange(start, stop), -(-(stop - start) // _WIDEST))
        if (cells := on_ridge[:, (bins := slice(part[0], part[-1] + 1))]).any(axis=1).sum()
        >= max(_FEWEST_FRAMES, _LEAST_TIME * watched.sum())
        for ridge in _sources(frames, level, bins, cells, watched, sites)
    ]


def _level(frames: Array) -> Array:
    """(frames, bins): the power of the sites and of their mean, each over its own background."""
    common = frames.mean(axis=0, keepdims=True)
    powers = power(np.concatenate([frames - common, common])) + 1e-6
    usual = scipy.ndimage.percentile_filter(powers.mean(axis=1), 30, (1, 2 * _WIDEST + 1))
    return np.asarray(np.einsum("rtf,rf->tf", powers, 1 / usual))


def _flanks(level: Array) -> Array:
    """The higher side, each at its least, so that the next tooth of a comb does not count."""
    least = scipy.ndimage.minimum_filter1d(level, FLANK - 1)
    return np.asarray(np.maximum(*(np.roll(least, way * (FLANK - 1), axis=1) for way in (1, -1))))


def _sources(
    frames: Array, level: Array, bins: slice, cells: Array, watched: Array, sites: tuple[str, ...]
) -> Iterator[Ridge]:
    present, around = cells.any(axis=1), np.s_[bins.start - FLANK - 1 : bins.stop + FLANK + 1]
    near = level[:, around]
    beside = (near <= np.median(near, axis=1, keepdims=True)) & watched[:, None]
    active, quiet = (
        covariance(frames[:, :, bins][:, cells]),
        covariance(frames[:, :, around][:, beside]),
    )
    ratios, filters, patterns = separate(active, quiet, len(sites))
    chance = (1 + np.sqrt(len(sites) / cells.sum())) ** 2
    lobe = frames[: len(sites), present, bins.start - 1 : bins.stop + 1]
    for number in np.flatnonzero(ratios[:_MOST_SOURCES] > _OVER_CHANCE * chance):
        own = power(np.tensordot(filters[number], lobe, 1))
        track_hz = (
            bins.start - 1 + own**2 @ np.arange(own.shape[1]) / (own**2).sum(axis=1)
        ) / WINDOW_S
        sizes = np.log(scipy.ndimage.uniform_filter1d(own, 3, mode="constant").max(axis=1)) / 2
        low_hz, middle_hz, high_hz = np.quantile(track_hz, (0.05, 0.5, 0.95)).tolist()
        tone = Tone(
            hz=middle_hz,
            range_hz=(low_hz, high_hz),
            field=Field.of_pattern(sites, patterns[:, number]),
            # With a margin for chance, which makes a few frames of any rhythm look steady.
            wobble=float(np.median(np.abs(sizes[2:] - sizes[:-2])) * (1 + 2 / np.sqrt(len(sizes)))),
            lasts_s=len(sizes) * WINDOW_S / 2,
        )
        excess = (own - 1).sum() / watched.sum()
        yield Ridge(
            tone,
            bins,
            cells,
            filters[number],
            patterns[:, number],
            excess * power(patterns[: len(sites), number]),
            quiet.diagonal().real[: len(sites)] * WINDOW_S,
        )
