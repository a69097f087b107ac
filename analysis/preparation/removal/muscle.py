"""Lasting muscle activity, removed from the sources that have it and above the brain's level."""

from collections.abc import Iterator

import numpy as np
import scipy

from analysis.frames import covariance, from_frames, power, separate, to_frames
from analysis.head.fields import Field
from analysis.preparation import judge
from analysis.preparation.judge import Origin
from analysis.preparation.removal.removal import FEWEST_FRAMES, Removal, Sample, artifact_in

_SLOW, _FAST = np.s_[3:13], np.s_[20:45]
_LEVEL = 0.15  # a source's density in the second over that in the first. The brain's is far lower
_WIDEST_PEAK_HZ = 9
_FROM_HZ = 7
_FALL = 1.8  # the exponent by which the brain's part is taken to fall above that


def remove_muscle(sample: Sample) -> Iterator[Removal]:
    """Muscle has a broad, smooth spectrum, so a peak that stands on it is left as it is."""
    frames, count = sample.frames(), len(sample.sites)
    if frames.shape[1] < FEWEST_FRAMES or count < judge.FEWEST_SITES:
        return
    ratios, filters, patterns = separate(
        covariance(frames[..., _FAST]).real, covariance(frames[..., _SLOW]).real, count
    )
    chosen = [
        number
        for number in np.flatnonzero(ratios > _LEVEL)
        if judge.of_fast_activity(Field(sample.sites, patterns[:count, number])) is Origin.MUSCLE
    ]
    if not chosen:
        return
    sources = to_frames(sample.courses(filters[chosen]), sample.length)
    usable, hz = sample.usable(sources.shape[1]), np.arange(sources.shape[-1])
    for source in sources:
        whole = power(source[usable]).mean(axis=0) + 1e-12
        smooth = scipy.ndimage.grey_opening(whole, _WIDEST_PEAK_HZ)
        brain = whole[_FROM_HZ - 2 : _FROM_HZ + 1].mean() * (hz.clip(1) / (_FROM_HZ - 1)) ** -_FALL
        muscle = (smooth - brain).clip(0) * (hz > _FROM_HZ)
        source[:] = artifact_in(source, usable, whole - muscle, muscle)
    courses = from_frames(sources, sample.wide.samples_uv.shape[1])
    yield sample.removal("muscle", Origin.MUSCLE, patterns[:, chosen].astype(np.float32) @ courses)
