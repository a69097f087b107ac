"""Equipment's lines: removed from their own sources and bins alone, and their harmonics."""

from dataclasses import replace
from types import EllipsisType

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.frames import from_frames, power
from analysis.preparation.checks.lines import Lines
from analysis.preparation.checks.ridges import FLANK, Ridge, line_frames
from analysis.preparation.judge import Origin
from analysis.preparation.removal.removal import Removal, Sample
from analysis.spans import to_mask

_FRAMES_SMOOTHED = 3
_USUAL = 0.9  # the quantile of a line's size that bounds what is taken, so that no movement is


def remove_lines(sample: Sample, lines: Lines) -> Removal:
    """Each source is brought down to the power that it has beside its line."""
    wide, count = sample.wide, len(sample.sites)
    harmonics_uv = _harmonics(sample, max(lines.ridges, key=lambda each: each.power_uv2.sum()))
    frames = line_frames(replace(wide, samples_uv=wide.samples_uv - harmonics_uv))
    removed = np.zeros_like(frames)
    for ridge in lines.ridges:
        bins = _with_lobes(ridge)
        source = np.tensordot(ridge.filter, frames[:count][bins] - removed[:count][bins], 1)
        level = scipy.ndimage.uniform_filter1d(own := power(source), _FRAMES_SMOOTHED, axis=0)
        most = 2 * np.quantile(own[ridge.cells.any(axis=1)].max(axis=1), _USUAL)
        share = (1 - level.clip(1) ** -0.5) * np.sqrt(most / own.clip(most))
        removed[bins] += ridge.pattern[:, None, None] * (source * share)
    samples_uv = harmonics_uv + from_frames(removed, wide.samples_uv.shape[1])
    return sample.removal("line", Origin.EQUIPMENT, samples_uv, f"at {lines.in_words}")


def _with_lobes(ridge: Ridge) -> tuple[EllipsisType, slice]:
    return ..., slice(ridge.bins.start - FLANK + 1, ridge.bins.stop + FLANK - 1)


def _harmonics(sample: Sample, ridge: Ridge) -> Array:
    """What keeps step with a line at each multiple of its phase.

    A line that wanders smears its harmonics too widely for them to be seen as lines.
    """
    wide, bins = sample.wide, _with_lobes(ridge)
    rate_hz, count = wide.sampling_rate_hz, wide.samples_uv.shape[1]
    course = sample.courses(np.array([ridge.filter.real, ridge.filter.imag]))
    real, imaginary = line_frames(replace(wide, samples_uv=course))
    source = np.zeros_like(real[None])
    source[bins] = (real + 1j * imaginary)[bins]
    wave = scipy.signal.hilbert(from_frames(source, count)[0], scipy.fft.next_fast_len(count))
    size = np.abs(wave[:count]).clip(1e-9)
    weight = np.minimum(size, np.quantile(size, _USUAL)) * to_mask(wide.segments_s, rate_hz, count)
    turn = wave[:count] / size
    removed, multiple = np.zeros_like(wide.samples_uv), weight * turn
    for _ in range(1, int(wide.highest_hz / ridge.tone.range_hz[1])):
        multiple *= turn
        parts = np.array([multiple.real, multiple.imag], np.float32)
        removed += (wide.samples_uv @ parts.T * (2 / (weight @ weight))) @ parts
    return removed
