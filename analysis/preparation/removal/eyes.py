"""Blinks and eye movements, removed without an EOG channel."""

from collections.abc import Iterator

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.frames import covariance, from_frames, power, regularised, separate, to_frames
from analysis.head.fields import BACK, SIDES, Field, eye_leads, seen_by
from analysis.preparation import judge
from analysis.preparation.checks.slow_waves import lasting_eyes
from analysis.preparation.cleaning.ticks import without_drift
from analysis.preparation.judge import Origin
from analysis.preparation.removal.removal import FEWEST_FRAMES, Removal, Sample

_SLOW, _DELTA = np.s_[1:7], np.s_[:3]  # the second is of the first
# Each has its own spatial filter. One that was fitted on slow waves would let alpha through.
_BANDS = (_SLOW, np.s_[7:13], np.s_[13:22], np.s_[22:])
_EXTREME = 0.3  # the share of the frames that count as the loudest, and as the quietest
_FEWEST_MOMENTS = 4
_STANDS_OUT = 4.0  # a source's power in the eyes' moments over that in the others
_SPARED = 1.5  # times the quietest frames' power, which understates the brain's
_BRAIN_AT_MOST = 0.6  # in a source, of the usual site's power against the average


def remove_eyes(sample: Sample) -> Iterator[Removal]:
    """The filters pass the eyes' fields, and as little as they can of the other moments.

    Slowing of the brain is among those, so the filters learn to pass it by.
    """
    frames, count = sample.frames(), len(sample.sites)
    if frames.shape[1] < FEWEST_FRAMES or count < judge.FEWEST_SITES:
        return
    directions, patterns, still = _find_sources(frames[..., _SLOW], sample.sites)
    if not directions:
        return
    fields, own = patterns[:count], frames[:count]
    filters = np.array([_passing(fields, covariance(own[:, still, b]).real) for b in _BANDS])
    courses = without_drift(sample.wide, sample.courses(filters.reshape(-1, count)))
    versions = np.split(to_frames(courses, sample.length, centred=False), len(_BANDS))
    sources = versions[0]
    for version, band in zip(versions, _BANDS, strict=True):
        sources[..., band] = version[..., band]
    usable = sources[:, sample.usable(sources.shape[1])]
    rest = own - own.mean(axis=0) - np.tensordot(fields - fields.mean(axis=0), usable, 1)
    brain = _brain_level(usable, np.median(power(rest).mean(axis=1), axis=0))
    level = scipy.ndimage.uniform_filter1d(power(sources) / brain[:, None], 3)
    excess = from_frames(sources * (1 - level.clip(1) ** -0.5), courses.shape[1])
    for direction in sorted(set(directions), reverse=True):
        chosen = np.array(directions) == direction
        yield sample.removal(f"eye-{direction}", Origin.EYE, patterns[:, chosen] @ excess[chosen])


def _find_sources(slow: Array, sites: tuple[str, ...]) -> tuple[list[str], Array, Array]:
    """Return each source's direction, their patterns, and the frames in which the eyes are still.

    The patterns are (rows, sources), and 1 at the largest site. A search in one direction can find
    a second source of the other, so the direction is read from the pattern.
    """
    directions, patterns, count = [], [], len(sites)
    still = np.ones(slow.shape[1], bool)
    for find in (_in_moments, _throughout):
        for direction in eye_leads(sites):
            if found := find(slow, sites, direction):
                weights, moments = found
                source = np.tensordot(weights.astype(np.float32), slow[:count], 1)
                both = covariance(np.concatenate([slow[:, moments], source[None, moments]])).real
                pattern = both[:-1, -1] / both[-1, -1]
                slow = slow - pattern[:, None, None] * source
                is_opposed = Field(sites, pattern[:count]).against(BACK).at(SIDES).prod() < 0
                directions.append("lateral" if is_opposed else "vertical")
                patterns.append(pattern / np.abs(pattern[:count]).max())
                still &= ~moments | moments.all()
    return directions, np.transpose(patterns), still


def _in_moments(slow: Array, sites: tuple[str, ...], direction: str) -> tuple[Array, Array] | None:
    """Return the filter that best parts the eyes' loud frames from all others, and those frames."""
    own = slow[: len(sites)]
    loudness = power(np.tensordot(eye_leads(sites)[direction], own, 1)).sum(axis=1)
    wave = np.tensordot(seen_by(sites, direction), own, 1)
    fields = np.einsum("rtf,tf->tr", own, wave.conj()).real
    moments = loudness > np.quantile(loudness, 1 - _EXTREME)
    for at in np.flatnonzero(moments):
        moments[at] = judge.of_field(Field(sites, fields[at])) is Origin.EYE
    if moments.sum() < _FEWEST_MOMENTS:
        return None
    active, quiet = (covariance(own[:, each]).real for each in (moments, ~moments))
    (ratio, *_), (weights, *_), patterns = separate(active, quiet, len(sites))
    is_eye = judge.of_field(Field(sites, patterns[:, 0]), lone=True) is Origin.EYE
    return (weights, moments) if is_eye and ratio > _STANDS_OUT else None


def _throughout(slow: Array, sites: tuple[str, ...], direction: str) -> tuple[Array, Array] | None:
    """Return the lead that shows eyes which never rest, so that no moment stands out."""
    found = lasting_eyes(sites, covariance(slow[: len(sites), :, _DELTA]).real).get(direction)
    return found and (found.lead, np.ones(slow.shape[1], bool))


def _passing(fields: Array, background: Array) -> Array:
    """(sources, sites): the linearly constrained minimum-variance filters for these fields."""
    weighed = np.linalg.solve(regularised(background), fields)
    return np.asarray(np.linalg.pinv(fields.T @ weighed) @ weighed.T)


def _brain_level(sources: Array, elsewhere: Array) -> Array:
    """(sources, bins): the brain's part of each, which is its level when the eyes are still.

    In case they never are, the spectrum `elsewhere` on the head bounds it.
    """
    powers = power(sources)
    loudness = powers[..., _SLOW].sum(axis=-1, keepdims=True)
    quiet = loudness <= np.quantile(loudness, _EXTREME, axis=1, keepdims=True)
    level = _SPARED * powers.mean(axis=1, where=quiet)
    return np.asarray(np.minimum(level, _BRAIN_AT_MOST * elsewhere) + 1e-12)
