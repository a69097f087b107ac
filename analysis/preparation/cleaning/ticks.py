"""The coarse time grid on which artifacts are judged, and the thresholds that hold on it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.scalp import Scalp
from analysis.spans import runs, to_mask, to_samples

TICK_HZ = 16
# A recording's usual level is a low quantile, so it holds until most of the time is artifact.
_USUAL_QUANTILE = 0.3
_IDLE_UV = 1.5
_BASELINE_STEPS = 27  # quarter seconds


class Threshold(NamedTuple):
    """So many times a row's usual level, kept within bounds in µV."""

    times: float
    at_least_uv: float
    at_most_uv: float = np.inf


class Limit(NamedTuple):
    """An artifact starts at `seed`, and lasts while the RMS over `window_s` stays over `tail`."""

    seed: Threshold
    tail: Threshold = Threshold(0, 0)
    window_s: float = 0.4
    usual_s: float = 2.0  # the usual level is of windows this long, which must fit between two


# The floors keep a quiet recording's own waves under the thresholds. The ceilings hold where the
# usual level is itself an artifact's, as in someone who never stops blinking.
LIMITS = {
    "vertical": Limit(Threshold(6, 25, 70), Threshold(2.4, 7, 30), usual_s=0.4),  # an eye lead
    "lateral": Limit(Threshold(5, 45, 110), Threshold(2.5, 15, 45)),
    "rolling": Limit(Threshold(3, 20)),  # the lateral lead under 1 Hz
    "slow": Limit(Threshold(7, 70, 600), Threshold(2.5, 15, 200)),  # any site, below alpha
    "any": Limit(Threshold(10, 150, 600), Threshold(2.5, 15, 200)),
    "fast": Limit(Threshold(3.2, 4.5), Threshold(2.2, 3), 0.3),
    "step": Limit(Threshold(7, 42), Threshold(2.2, 8), 0.2),
}


@dataclass(frozen=True, eq=False)
class Screen:
    """Scalp EEG as the detectors see it."""

    scalp: Scalp
    tolerance: float  # multiplies every threshold

    @cached_property
    def samples_uv(self) -> Array:
        """Without drift, and against the ears if those will be used. If not, against the average,
        since whatever the file's own reference picked up is then of no account."""
        samples = without_drift(self.scalp, self.scalp.samples_uv)
        if not self.scalp.linked_ears:
            samples -= samples.mean(axis=0)
        return samples

    @cached_property
    def slow_uv(self) -> Array:
        """Below the alpha band, so that a large alpha rhythm trips nothing."""
        return self.scalp.filtered(self.samples_uv, None, 5.5)

    @cached_property
    def recorded(self) -> Array:
        count = self.samples_uv.shape[1] // self.tick_samples
        return to_mask(self.scalp.segments_s, TICK_HZ, count)

    @property
    def tick_samples(self) -> int:
        return round(self.scalp.sampling_rate_hz / TICK_HZ)

    def around(self, samples: Array, ticks: slice) -> Array:
        """The samples of these ticks, with enough on either side to make two seconds."""
        spare = max(2 * TICK_HZ - (ticks.stop - ticks.start), 0) // 2
        return samples[
            ...,
            max(ticks.start - spare, 0) * self.tick_samples : (ticks.stop + spare)
            * self.tick_samples,
        ]

    @cached_property
    def idle(self) -> Array:
        """(sites, ticks): far quieter than elsewhere, and than any EEG.

        A calibration signal counts too: it is the same at all sites, so their differences are idle.
        """

        def quiet(level: Array) -> Array:
            usual = np.quantile(level[..., self.recorded], 0.8, axis=-1, keepdims=True)
            return np.asarray(level < np.minimum(0.2 * usual, _IDLE_UV))

        differences = np.median(
            self.rms(self.samples_uv - self.samples_uv.mean(axis=0), 0.5), axis=0
        )
        alike = quiet(differences) if len(self.samples_uv) > 2 else False
        found = (quiet(self.rms(self.samples_uv, 0.5)) | alike) & self.recorded
        return np.asarray(scipy.ndimage.binary_opening(found, np.ones((1, TICK_HZ))))

    @cached_property
    def live(self) -> Array:
        """The ticks that may set a recording's usual levels."""
        idle = scipy.ndimage.binary_dilation(self.idle.all(axis=0), iterations=TICK_HZ // 2)
        return np.asarray(self.recorded & ~idle) if (self.recorded & ~idle).any() else self.recorded

    def _by_tick(self, samples: Array) -> Array:
        count = len(self.recorded)
        return samples[..., : count * self.tick_samples].reshape(*samples.shape[:-1], count, -1)

    def peak(self, samples: Array) -> Array:
        """The largest magnitude in each tick."""
        return np.asarray(
            np.maximum.reduce(list(np.moveaxis(np.abs(self._by_tick(samples)), -1, 0)))
        )

    def rms(self, samples: Array, window_s: float) -> Array:
        """The root mean square over a window centred on each tick."""
        ticks = self._by_tick(samples)
        power = np.einsum("...i,...i->...", ticks, ticks, dtype=np.float64) / self.tick_samples
        width = round(window_s * TICK_HZ) | 1
        return np.asarray(np.sqrt(scipy.ndimage.uniform_filter1d(power, width, axis=-1).clip(0)))

    def usual(self, samples: Array, window_s: float = 2.0) -> Array:
        """Each row's RMS in its quieter stretches, with an axis kept for broadcasting."""
        level = self.rms(samples, window_s)[..., self.live][..., :: TICK_HZ // 2]
        return np.asarray(np.quantile(level, _USUAL_QUANTILE, axis=-1, keepdims=True))

    def threshold(self, usual: Array, rule: Threshold) -> Array:
        return np.asarray(self.tolerance * np.clip(rule.times * usual, *rule[1:]))

    def is_raised(self, samples: Array, limit: Limit, usual: Array | None = None) -> Array:
        usual = self.usual(samples, limit.usual_s) if usual is None else usual
        return np.asarray(self.rms(samples, limit.window_s) > self.threshold(usual, limit.tail))

    def stands_out(self, samples: Array, limit: Limit, *, by_peak: bool = True) -> Array:
        """The ticks of each row in which it passes the limit, with their tails."""
        usual = self.usual(samples, limit.usual_s)
        size = self.peak(samples) if by_peak else self.rms(samples, limit.window_s)
        seeds = size > self.threshold(usual, limit.seed)
        return grow(seeds, self.is_raised(samples, limit, usual)) if seeds.any() else seeds


def without_drift(scalp: Scalp, rows: Array) -> Array:
    """Rows on the time axis of `scalp`, less their baselines, and zero outside its segments."""
    result = np.zeros_like(rows)
    for start, stop in to_samples(scalp.segments_s, scalp.sampling_rate_hz):
        for target, row in zip(result[:, start:stop], rows[:, start:stop], strict=True):
            target[:] = row - _baseline(row, round(scalp.sampling_rate_hz / 4))
    return result


def _baseline(row: Array, step: int) -> Array:
    """A running median. A high-pass would ring, and make an artifact seem longer than it is."""
    means = row[: len(row) // step * step].reshape(-1, step).mean(axis=1)
    medians = scipy.ndimage.median_filter(means, _BASELINE_STEPS, mode="nearest")
    return np.asarray(np.interp(np.arange(len(row)), (np.arange(len(means)) + 0.5) * step, medians))


def grow(seeds: Array, raised: Array, reach_s: float = 2.0) -> Array:
    """Extend each seed for as long as the signal stays raised, to take in an artifact's tails."""
    if not seeds.any():
        return seeds.copy()
    steps = round(reach_s * TICK_HZ)
    along_time = np.ones((1,) * (seeds.ndim - 1) + (3,), dtype=bool)
    return np.asarray(scipy.ndimage.binary_dilation(seeds, along_time, steps, mask=raised | seeds))


def events(mask: Array) -> list[slice]:
    """The runs of ticks in which any row of the mask is true."""
    anywhere = np.asarray(np.atleast_2d(mask).any(axis=0))
    return [slice(start, stop) for start, stop in runs(anywhere)]
