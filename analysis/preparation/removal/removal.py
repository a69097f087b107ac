"""What a correction takes out, and the steps that the corrections share."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.frames import frames_within, power, to_frames
from analysis.notices import Notice
from analysis.preparation.events.pulse import Pulse
from analysis.preparation.judge import Origin
from analysis.scalp import Scalp
from analysis.spans import to_mask

FRAME_S = 1  # so a bin's number is its frequency in Hz
FEWEST_FRAMES = 20
_FADE_S = 0.25


@dataclass(frozen=True, eq=False)
class Removal:
    """Removals add up, so a reader can veto one without the others being fitted again."""

    key: str  # one of `settings.REMOVALS`
    origin: Origin
    removed: Scalp
    detail: str = ""  # which completes its name in a sentence
    notice: Notice | None = None  # if its method has limits of its own


@dataclass(frozen=True, eq=False)
class Sample:
    """What a correction is fitted on."""

    wide: Scalp  # the sites, and after them any other electrodes
    sites: tuple[str, ...]
    usable_s: Array  # free of other artifacts
    protected_s: Array  # the events, from which nothing is taken
    pulse: Pulse | None

    def frames(self) -> Array:
        """(rows, frames, bins) of the usable time."""
        frames = to_frames(self.wide.samples_uv, self.length)
        return frames[:, self.usable(frames.shape[1])]

    @property
    def length(self) -> int:
        return round(FRAME_S * self.wide.sampling_rate_hz)

    def usable(self, count: int) -> Array:
        return frames_within(self.usable_s, self.wide.sampling_rate_hz, self.length, count)

    def courses(self, filters: Array) -> Array:
        """Of sources whose filters weigh the sites."""
        return np.asarray(filters.astype(np.float32) @ self.wide.samples_uv[: len(self.sites)])

    def removal(self, key: str, origin: Origin, samples_uv: Array, detail: str = "") -> Removal:
        rate_hz, count = self.wide.sampling_rate_hz, samples_uv.shape[1]
        allowed = to_mask(self.wide.segments_s, rate_hz, count).astype(np.float32)
        if len(self.protected_s):
            inside = to_mask(self.protected_s + np.array([-_FADE_S, _FADE_S]) / 2, rate_hz, count)
            allowed *= 1 - scipy.ndimage.uniform_filter1d(inside * 1.0, round(_FADE_S * rate_hz))
        removed = replace(self.wide, samples_uv=samples_uv.astype(np.float32) * allowed)
        return Removal(key, origin, removed, detail)

    def less(self, removals: Iterable[Removal]) -> "Sample":
        return replace(self, wide=less(self.wide, removals))


def less(scalp: Scalp, removals: Iterable[Removal]) -> Scalp:
    samples_uv = scalp.samples_uv
    for each in removals:
        samples_uv = samples_uv - each.removed.samples_uv[each.removed.rows(scalp.sites)]
    return replace(scalp, samples_uv=samples_uv)


def artifact_in(source: Array, usable: Array, brain: Array, artifact: Array) -> Array:
    """The part of a source's (frames, bins) to remove, given its two parts' mean spectra.

    The artifact keeps its shape and changes its size from frame to frame. The gain is the square
    root of Wiener's, which leaves the brain's power as it was, where Wiener's would lower it.
    """
    weights = artifact / (brain + artifact) ** 2
    size = ((power(source) - brain) @ weights).clip(0)
    size /= max(size[usable].mean(), 1e-12)
    return np.asarray(source * (1 - np.sqrt(brain / (brain + np.outer(size, artifact)))))
