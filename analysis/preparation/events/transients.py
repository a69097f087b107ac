"""Sharp transients: pointed waves that stand out of the background, and have a field."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.head.fields import Field
from analysis.preparation.events.event import Sighting
from analysis.preparation.events.signals import Signals
from analysis.preparation.judge import Origin
from analysis.spans import to_mask

# Lengths are in samples at the working rate, 128 a second.
_TICK = 8
_HALF = 9  # of the longest transient that counts as sharp
_AROUND = 72
_EDGE_S = 0.15  # filters ring at the ends of a stretch
_SMALLEST_UV = 30.0
_SMALLEST_COMMON_UV = 80.0
_LARGEST_UV = 1000.0
# Of the peak over the background's median size. A sine has 1.4, and noise seldom reaches 5.
_LEAST_HEIGHT = 5.0


@dataclass(frozen=True, eq=False)
class Transient:
    at_s: float
    duration_s: float
    amplitude_uv: float
    height: float  # over the background before and after it
    isolation: float  # over the waves just beside it, which a burst of alpha or mu has not
    pointed: bool
    slow_wave: float  # the size of what follows, over the site's usual slow activity
    field: Field
    origin: Origin
    by_the_reference: bool  # at all sites alike, against one electrode, whose own it may be

    @property
    def is_ocular(self) -> bool:
        """The eyes cannot make a spike and then a slow wave."""
        large = self.height >= 15 and self.amplitude_uv >= 100 and self.slow_wave >= 6
        # A filter can make a blink look narrow, but not one-sided.
        narrow_s = 0.075 if self.field.at(("Fp1", "Fp2")).min(initial=1) < 0.5 else 0.05
        return self.origin is Origin.EYE and not (
            large and self.pointed and self.duration_s < narrow_s
        )

    @property
    def criteria(self) -> int:
        """0 if it counts only as part of a train, and else as `Sighting.criteria`."""
        if not self.pointed or self.amplitude_uv < 40 or self.isolation < 3:
            return 0
        if self.height < (9 if self.slow_wave >= 6 or self.amplitude_uv >= 90 else 13):
            return 0
        if self.is_ocular or self.by_the_reference or self.field.dipole_fit < 0.8:
            return 0
        plain = self.height >= 20 and self.amplitude_uv >= 100 and self.slow_wave >= 10
        has_field = self.field.dipole_fit >= 0.9 and self.field.reach >= 0.3
        return 1 + int(self.slow_wave >= 6) + int(plain and has_field)

    def sighting(self) -> Sighting:
        return Sighting(
            kind="sharp",
            start_s=self.at_s - 0.1,
            stop_s=self.at_s + (0.4 if self.slow_wave >= 6 else 0.15),
            frequency_hz=1 / self.duration_s,
            amplitude_uv=self.amplitude_uv,
            field=self.field,
            origin=self.origin,
            criteria=self.criteria,
        )


def transients(signals: Signals) -> list[Transient]:
    """In time order. Most are too slight to list alone."""
    sharp, slow = signals.band(4, 30), signals.band(0.8, 5, _TICK // 2)
    usual = np.median(np.abs(sharp[:, :: 2 * _TICK + 1]), axis=1)
    usual = np.maximum(usual, max(0.5 * np.median(usual), 0.1))
    usual_slow = np.median(np.abs(slow[:, ::5]), axis=1).clip(0.1)
    found = (
        _measured(signals, sharp, row, at, usual[row], slow, usual_slow[row])
        for row, at in _peaks(signals, sharp, usual)
    )
    return [each for each in found if each]


def _peaks(signals: Signals, sharp: Array, usual: Array) -> Iterator[tuple[int, int]]:
    """The row and sample of each wave that is the largest for a quarter of a second."""
    ticks = sharp.shape[1] // _TICK
    sizes = np.abs(sharp[:, : ticks * _TICK]).reshape(len(sharp), ticks, _TICK)
    peaks = np.maximum.reduce(list(np.moveaxis(sizes, -1, 0)))
    level = scipy.ndimage.uniform_filter1d(np.einsum("rti->rt", sizes), 33) * 0.6 / _TICK
    peaks *= (peaks > _LEAST_HEIGHT * np.maximum(usual[:, None], level)) & (
        peaks > _SMALLEST_UV / 2.3
    )
    peaks[-1] *= peaks[-1] > _SMALLEST_COMMON_UV / 2
    inner_s = signals.scalp.segments_s + np.array([_EDGE_S, -_EDGE_S])
    peaks *= to_mask(inner_s, signals.rate_hz / _TICK, ticks)
    for tick in scipy.signal.find_peaks(peaks.max(axis=0), distance=4)[0]:
        row = int(peaks[:, tick].argmax())
        yield row, tick * _TICK + int(sizes[row, tick].argmax())


def _middle(sizes: Array) -> float:
    return float(np.sort(sizes)[len(sizes) // 2]) if len(sizes) else 0.0


def _measured(
    signals: Signals, sharp: Array, row: int, at: int, usual: float, slow: Array, usual_slow: float
) -> Transient | None:
    def part(first: int, last: int) -> slice:
        return slice(max(at + first, 0), max(at + last, 0))

    own, peak = sharp[row], float(abs(sharp[row, at]))
    before, after = np.abs(own[part(-_AROUND, -12)]), np.abs(own[part(16, _AROUND)])
    height = peak / max(_middle(before), _middle(after), usual)
    isolation = peak / max(before[-18:].max(initial=0), after[:16].max(initial=0), usual)
    if height < _LEAST_HEIGHT or isolation < 1.8:
        return None
    core = part(-_HALF, _HALF + 1)
    if np.ptp(signals.wide_uv[row, part(-_HALF, _HALF + 4)]) < _SMALLEST_UV:
        return None
    field = signals.field(sharp[:, core], row)
    amplitude_uv = signals.size_uv(signals.wide_uv[:, part(-_HALF, _HALF + 4)], field)
    origin = signals.origin(field, core.start, core.stop, lone=True)
    if not _SMALLEST_UV <= amplitude_uv <= _LARGEST_UV or origin is Origin.ELECTRODE:
        return None
    if _is_too_brief(signals, field, core) or signals.is_test_signal(at - 32, at + 32):
        return None
    following = np.ptp(slow[:, min(at // 4 + 3, slow.shape[1] - 1) : at // 4 + 13], axis=1)
    # One that is far larger elsewhere, as a blink is, is not this transient's.
    slow_wave = float(following[row] / usual_slow) * (2 * following[row] >= following.max())
    sharp_uv = np.ptp(own[core])
    return Transient(
        at_s=at / signals.rate_hz,
        duration_s=_width(own[core] / own[at]) / signals.rate_hz,
        amplitude_uv=amplitude_uv,
        height=height,
        isolation=isolation,
        pointed=bool(sharp_uv >= 0.5 * np.ptp(signals.wide_uv[row, part(-12, 14)])),
        # A filter leaves a little slow wave after any spike.
        slow_wave=slow_wave if slow_wave * usual_slow >= 0.2 * sharp_uv else 0.0,
        field=field,
        by_the_reference=signals.is_common(row) and not signals.scalp.linked_ears,
        origin=origin,
    )


def _width(wave: Array) -> float:
    """At its base: twice that at half of its height, which is 1."""
    return float(2 * max(np.clip(2 * wave - 0.5, 0, 1).sum(), 1))


def _is_too_brief(signals: Signals, field: Field, core: slice) -> bool:
    """A twitch or a fault in the data lasts under 20 ms, so much of it lies above 32 Hz."""
    top = signals.sites.index(field.top)
    stored = signals.scalp.samples_uv[:, core]
    # Against a far site, which takes out the reference, and smoothed, which takes out the mains.
    far = int(np.abs(field.weights).argmin())
    wide = signals.wide_uv[top, core] - signals.wide_uv[far, core]
    fast = np.convolve(stored[top] - stored[far] - wide, [0.5, 0.5], "valid")
    return top != far and bool(
        np.ptp(fast) > 0.35 * np.ptp(signals.wide_uv[[top, -1], core], axis=1).max()
    )
