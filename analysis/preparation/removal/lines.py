"""Equipment's lines, removed from their own sources and bins alone."""

import numpy as np
import scipy

from analysis.frames import from_frames, power
from analysis.preparation.checks.lines import Lines
from analysis.preparation.checks.ridges import FLANK, line_frames
from analysis.preparation.judge import Origin
from analysis.preparation.removal.removal import Removal, Sample

_FRAMES_SMOOTHED = 3
_USUAL = 0.9  # the quantile of a line's size that bounds what is taken, so that no movement is


def remove_lines(sample: Sample, lines: Lines) -> Removal:
    """Each source is brought down to the power that it has beside its line."""
    frames, count = line_frames(sample.wide), len(sample.sites)
    removed = np.zeros_like(frames)
    for ridge in lines.ridges:
        bins = np.s_[..., ridge.bins.start - FLANK + 1 : ridge.bins.stop + FLANK - 1]
        source = np.tensordot(ridge.filter, frames[:count][bins] - removed[:count][bins], 1)
        level = scipy.ndimage.uniform_filter1d(own := power(source), _FRAMES_SMOOTHED, axis=0)
        most = 2 * np.quantile(own[ridge.cells.any(axis=1)].max(axis=1), _USUAL)
        share = (1 - level.clip(1) ** -0.5) * np.sqrt(most / own.clip(most))
        removed[bins] += ridge.pattern[:, None, None] * (source * share)
    samples_uv = from_frames(removed, sample.wide.samples_uv.shape[1])
    return sample.removal("line", Origin.EQUIPMENT, samples_uv, f"at {lines.in_words}")
