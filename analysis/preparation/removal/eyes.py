"""Blinks and eye movements, removed without an EOG channel."""

from collections.abc import Iterator

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.frames import covariance, from_frames, power, separate, to_frames
from analysis.head.fields import Field, eye_leads, seen_by
from analysis.preparation import judge
from analysis.preparation.cleaning.ticks import without_drift
from analysis.preparation.judge import Origin
from analysis.preparation.removal.removal import FEWEST_FRAMES, Removal, Sample

_SLOW, _THETA = np.s_[1:7], np.s_[4:7]
_EXTREME = 0.3  # the share of the frames that count as the loudest, and as the quietest
_FEWEST_MOMENTS = 4
_STANDS_OUT = 4.0  # the source's power in the eyes' moments over that in the others
_SPARED = 1.5  # times the quietest frames' power, which understates the brain's


def remove_eyes(sample: Sample) -> Iterator[Removal]:
    """One source for each direction: the one that best parts the eyes' moments from all others.

    Slowing of the brain is among the others, so the source's filter learns to pass it by.
    """
    frames, count = sample.frames(), len(sample.sites)
    if frames.shape[1] < FEWEST_FRAMES or count < judge.FEWEST_SITES:
        return
    earlier = np.eye(count)  # which takes out the sources that were found before
    for direction in eye_leads(sample.sites):
        slow = frames[..., _SLOW]
        moments = _moments(slow[:count], sample.sites, direction)
        if moments.sum() < _FEWEST_MOMENTS:
            continue
        active, quiet = (covariance(slow[:, each]).real for each in (moments, ~moments))
        (ratio, *_), (weights, *_), patterns = separate(active, quiet, count)
        field = Field(sample.sites, patterns[:count, 0])
        if ratio > _STANDS_OUT and judge.of_field(field, lone=True) is Origin.EYE:
            source = np.tensordot(weights.astype(np.float32), frames[:count], 1)
            frames = frames - patterns[:, :1, None].astype(np.float32) * source
            brain = _brain_level(source, frames[:count] / np.abs(field.weights).max())
            course = _over(brain, sample, weights @ earlier)
            yield sample.removal(f"eye-{direction}", Origin.EYE, np.outer(patterns[:, 0], course))
            earlier = earlier - np.outer(field.weights, weights @ earlier)


def _moments(slow: Array, sites: tuple[str, ...], direction: str) -> Array:
    """The loud frames whose field is that of the eyes."""
    loudness = power(np.tensordot(eye_leads(sites)[direction], slow, 1)).sum(axis=1)
    wave = np.tensordot(seen_by(sites, direction), slow, 1)
    weights = np.einsum("rtf,tf->tr", slow, wave.conj()).real
    moments = loudness > np.quantile(loudness, 1 - _EXTREME)
    for at in np.flatnonzero(moments):
        moments[at] = judge.of_field(Field(sites, weights[at])) is Origin.EYE
    return np.asarray(moments)


def _brain_level(source: Array, rest: Array) -> Array:
    """The spectrum of the brain's part of a source, which is its level when the eyes are still.

    In case they never are, the rest of the EEG bounds its slow part.
    """
    loudness = power(source[:, _SLOW]).sum(axis=1)
    level = _SPARED * power(source[loudness <= np.quantile(loudness, _EXTREME)]).mean(axis=0)
    elsewhere = power(rest - rest.mean(axis=0)).mean(axis=(0, 1))
    level[: _SLOW.stop + 1] = np.minimum(level, elsewhere)[: _SLOW.stop + 1]
    return np.asarray(level + 1e-12)


def _over(brain: Array, sample: Sample, weights: Array) -> Array:
    """The time course of what a source has over that spectrum."""
    course = without_drift(sample.wide, sample.courses(weights[None]))
    source = to_frames(course, sample.length, centred=False)
    level = scipy.ndimage.uniform_filter1d(power(source) / brain, 3)
    removed = source * (1 - level.clip(1) ** -0.5)
    # The filter was fitted on slow waves, and lets in alpha from anywhere. The eyes' own spectrum
    # falls at least as a step's does, so nothing over that is theirs.
    fast, hz = removed[..., _SLOW.stop :], np.arange(_SLOW.stop, removed.shape[-1])
    most = power(removed[..., _THETA]).mean(axis=-1, keepdims=True) * (_THETA.stop / hz) ** 2
    fast *= np.sqrt((most / power(fast).clip(1e-12)).clip(max=1))
    return np.asarray(from_frames(removed, course.shape[1])[0])
