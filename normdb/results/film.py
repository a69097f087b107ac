"""An instantaneous measure as frames at a steady rate, in step with the traces."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from analysis.arrays import Array
from analysis.measures.demodulation import filter_bank
from analysis.measures.jtfa import FRAME_RATE_HZ
from analysis.scalp import WORKING_RATE_HZ
from normdb.results.makings import Makings
from normdb.results.result import Course

_FRAMES_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class Film:
    """Z if the measure's table has a norm, else the value. Outside the clean time it is NaN."""

    count: int
    read: Callable[[int, int], Array]  # (frames, bands, sites), from one frame up to another

    @classmethod
    def of(cls, course: Course, duration_s: float) -> Self:
        count = int(np.ceil(duration_s * FRAME_RATE_HZ))
        frames = np.full((count, *course.values.shape[1:]), np.nan, np.float32)
        _place(frames, 0, course.times_s, course.values, course.delays_s)
        return cls(count, lambda start, stop: frames[start:stop])

    @classmethod
    def made_from(cls, makings: Makings, duration_s: float) -> Self:
        """Its frames are made when they are read."""
        delays_s = filter_bank(makings.recipe.jtfa_bands, WORKING_RATE_HZ).delay_s

        def read(start: int, stop: int) -> Array:
            frames = np.full((stop - start, len(delays_s), len(makings.matrix)), np.nan, np.float32)
            for run in makings.between(
                start / FRAME_RATE_HZ, stop / FRAME_RATE_HZ + delays_s.max()
            ):
                _place(frames, start, *run, delays_s)
            return frames

        return cls(int(np.ceil(duration_s * FRAME_RATE_HZ)), read)

    def window(self, start_s: float, duration_s: float) -> Array:
        start, stop = (
            min(round(time_s * FRAME_RATE_HZ), self.count)
            for time_s in (start_s, start_s + duration_s)
        )
        return self.read(start, stop)

    def course(self, column: int, stride: int) -> Array:
        """One site at every `stride`th frame, shape (frames, bands)."""
        step = stride * -(-_FRAMES_AT_ONCE // stride)
        return np.concatenate(
            [
                self.read(start, min(start + step, self.count))[::stride, :, column].copy()
                for start in range(0, self.count, step)
            ]
        )


def _place(frames: Array, first: int, times_s: Array, values: Array, delays_s: Array) -> None:
    """Each band is moved back by its filter's delay. `first` is the number of the first frame."""
    for band, delay_s in enumerate(delays_s):
        places = np.floor((times_s - delay_s) * FRAME_RATE_HZ + 0.5).astype(int) - first
        kept = np.isfinite(values[:, band]).any(axis=-1) & (places >= 0) & (places < len(frames))
        frames[places[kept], band] = values[kept, band]
