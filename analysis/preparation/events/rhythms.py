"""Rhythmic runs: six or more waves of like shape with no interval between them.

A wave is like the next if the signal correlates with itself one period later. Each octave is
searched at its own rate, so that a period is always 8 to 16 samples.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.head.fields import Field
from analysis.head.sites import POSTERIOR
from analysis.preparation import judge
from analysis.preparation.events.event import Sighting
from analysis.preparation.events.signals import Signals
from analysis.preparation.judge import Origin
from analysis.spans import runs

_STEPS = (16, 8, 4, 2, 1)  # 0.5 to 16 Hz
_LAGS = np.arange(2, 17)
_SHORTEST_PERIOD = 8
_BLOCK, _WINDOW_BLOCKS = 8, 7  # so that a window holds about five waves
_SLOWEST_HZ = 0.8  # below this lie sweat and rolling eyes
_RESTING_FROM_HZ = 3.7  # from here up, a run may be the person's own resting rhythm
_ALPHA_FROM_HZ = 7.5
_SHORTEST_S = 1.1
_SPIKE_RISE_S = 0.05  # a blink takes longer
_SMALLEST_UV, _USUAL_UV, _LARGE_UV = 25.0, 40.0, 100.0


@dataclass(frozen=True, eq=False)
class _Run:
    start_s: float
    stop_s: float
    frequency_hz: float
    likeness: float  # of each wave to the next
    size_uv: float  # of the sine with its power
    amplitude_uv: float  # from trough to peak
    slope_uv_s: float  # a wave's steepest, less what the background adds
    rise: float  # over the site's usual size in this octave
    share: float  # of the site's whole power meanwhile
    common: bool
    unity: float  # of what all sites do meanwhile, the share that is this wave, early or late
    field: Field
    origin: Origin
    onset_s: float = np.nan  # with any build-up

    @property
    def duration_s(self) -> float:
        return self.stop_s - self.start_s

    @property
    def cycles(self) -> float:
        return self.duration_s * self.frequency_hz

    @property
    def is_sharp(self) -> bool:
        """Far steeper than a sine of its size and pace."""
        return bool(self.slope_uv_s > 1.6 * np.pi * self.frequency_hz * self.amplitude_uv)

    @property
    def is_spike_wave(self) -> bool:
        spiked = self.slope_uv_s * _SPIKE_RISE_S > self.amplitude_uv
        large = self.amplitude_uv >= (_LARGE_UV / 2 if self.rise >= 3 else _LARGE_UV)
        # Muscle on a few blinks is steep too, but its waves are not alike.
        spiked = spiked and (self.origin is not Origin.EYE or self.likeness >= 0.7)
        new = large and self.rise >= 2 and self.cycles >= 4.5 and self.duration_s >= 1.2
        return self.is_sharp and bool(spiked and new and 2 <= self.frequency_hz < _ALPHA_FROM_HZ)


def rhythmic_runs(signals: Signals) -> list[Sighting]:
    seen = [
        run for step in _STEPS for run in _runs(signals, step) if run.origin is not Origin.ELECTRODE
    ]
    counted = [_with_build_up(run, seen) for run in seen if _counts(run, signals)]
    return [_sighting(alike) for alike in _overlapping(counted)]


def _counts(run: _Run, signals: Signals) -> bool:
    # Neither the eyes nor a resting rhythm makes a large spike with every wave.
    if run.is_spike_wave:
        return True
    if run.frequency_hz < _SLOWEST_HZ or run.share < 0.4 or run.origin is Origin.EYE:
        return False
    # What all sites share may be the reference's own, which is slow and seldom large.
    if run.common and (
        run.size_uv < 60 or (run.frequency_hz < 2 and not signals.scalp.linked_ears)
    ):
        return False
    size_uv, cycles, likeness = run.size_uv, run.cycles, run.likeness
    # The larger a run, the less is asked of its length and evenness.
    plain = (
        (size_uv >= _LARGE_UV and cycles >= 4.5 and likeness >= 0.6 and run.frequency_hz >= 2)
        or (size_uv >= 50 and cycles >= 6 and likeness >= 0.52)
        or (size_uv >= 35 and cycles >= 5.5 and likeness >= 0.6)
        or (
            size_uv >= _SMALLEST_UV and cycles >= 10 and likeness >= 0.7 and run.field.reach >= 0.45
        )
    )
    # In movement each electrode makes waves of its own, which no source in the brain would give.
    cerebral = plain and (run.unity >= 0.75 or judge.fits_the_brain(run.field))
    return cerebral and (run.frequency_hz < _RESTING_FROM_HZ or _is_no_resting_rhythm(run))


def _with_build_up(run: _Run, seen: list[_Run]) -> _Run:
    """A long run starts small, often at other sites. It began with the rhythm leading into it."""
    leading = [
        each.start_s
        for each in seen
        if each.start_s < run.start_s <= each.stop_s + 0.5
        and run.start_s - each.start_s <= 2 * run.duration_s
        and abs(np.log(each.frequency_hz / run.frequency_hz)) < 0.2
        and each.likeness >= 0.6
        and each.origin is not Origin.EYE
    ]
    return replace(run, onset_s=min(leading) if leading and run.duration_s >= 4 else run.start_s)


def _is_no_resting_rhythm(run: _Run) -> bool:
    """Alpha, slowed or not, mu and spindles are rhythmic too. A run is new, or out of place."""
    if run.field.is_posterior:
        return run.frequency_hz < _ALPHA_FROM_HZ and run.rise >= 4 and run.size_uv >= _LARGE_UV
    if run.frequency_hz >= _ALPHA_FROM_HZ:
        return run.duration_s >= 5 and run.rise >= 4 and run.size_uv >= 60
    if run.size_uv >= _LARGE_UV:
        return run.duration_s >= 1.5
    out_of_place = run.field.is_one_sided and (run.field.top not in POSTERIOR or run.size_uv >= 70)
    return run.duration_s >= 3 and run.size_uv >= _USUAL_UV and (run.rise >= 3 or out_of_place)


def _runs(signals: Signals, step: int) -> Iterator[_Run]:
    rate_hz = signals.rate_hz / step
    samples = signals.band(rate_hz / 28, rate_hz / 3.2, step)
    if samples.shape[1] < _BLOCK * _WINDOW_BLOCKS:
        return
    blocks = samples[:, : samples.shape[1] // _BLOCK * _BLOCK].reshape(len(samples), -1, _BLOCK)
    power = _smoothed(np.einsum("rbi,rbi->rb", blocks, blocks)).clip(1e-6)
    size_uv = np.sqrt(8 * power / _BLOCK)
    usual_uv = np.quantile(size_uv[:, :: _WINDOW_BLOCKS // 2], 0.3, axis=1)
    fast = rate_hz / 16 >= _ALPHA_FROM_HZ
    wanted = size_uv > np.maximum(0.8 * _SMALLEST_UV, 3 * usual_uv[:, None] * fast)
    likeness, period = _self_likeness(blocks, power, wanted)
    rhythmic = likeness > 0.45
    weight = np.cumsum(np.pad(rhythmic * size_uv * likeness, ((0, 0), (1, 0))), axis=1)
    sizes = np.cumsum(np.pad(size_uv, ((0, 0), (1, 0))), axis=1)
    # The rows are laid end to end, with a block between them.
    width = rhythmic.shape[1] + 1
    spans = runs(np.pad(rhythmic, ((0, 0), (0, 1))).ravel())
    rows, (firsts, lasts) = spans[:, 0] // width, (spans % width).T
    own = np.arange(len(rows))
    weights = weight[:, lasts] - weight[:, firsts]
    # A site gives way to one that shows the same run better.
    leading = weights[rows, own] >= 0.8 * weights[:-1].max(axis=0)
    large = sizes[rows, lasts] - sizes[rows, firsts] >= _SMALLEST_UV * (lasts - firsts)
    long = lasts - firsts >= max(4, _SHORTEST_S * rate_hz / _BLOCK)
    for at in np.flatnonzero(leading & large & long):
        row, span = rows[at], np.s_[firsts[at] : lasts[at]]
        if np.sort(likeness[row, span])[-3] < 0.6:
            continue
        lag = int(np.median(period[row, span]))
        start, stop = _trimmed(samples[row], firsts[at] * _BLOCK, lasts[at] * _BLOCK, lag)
        if stop - start < 4 * lag or signals.is_test_signal(start * step, stop * step):
            continue
        piece = samples[:, start:stop]
        wave = piece[row]
        exact, alike = _period(wave, lag)
        if _fundamental_share(wave, exact) < 0.08:  # the period is a multiple of a faster rhythm's
            continue
        field = signals.field(piece, row)
        size = float(np.sqrt(8 * np.median(_by_wave(wave**2, lag))))
        yield _Run(
            start / rate_hz,
            stop / rate_hz,
            rate_hz / exact,
            max(alike, float(np.median(likeness[row, span]))),
            size,
            *_shape(signals, field, np.s_[start * step : stop * step], lag * step),
            size / max(usual_uv[row], 1e-3),
            float(wave.var() / signals.wide_uv[row, start * step : stop * step].var()),
            signals.is_common(int(row)),
            _unity(piece, wave),
            field,
            signals.origin(field, start * step, stop * step, lone=False),
        )


def _unity(piece: Array, wave: Array) -> float:
    basis = np.linalg.qr(np.c_[wave, np.gradient(wave)])[0]
    shares = np.square(piece @ basis).sum(axis=1) / np.square(piece).sum(axis=1).clip(1e-9)
    return float(np.sort(shares[:-1])[-4:-1].mean()) if len(shares) > 4 else 1.0


def _shape(signals: Signals, field: Field, span: slice, period: int) -> tuple[float, float]:
    """The median wave's size and steepest slope."""
    wave = signals.at_top(signals.wide_uv[:, span], field)
    length = round(1.2 * period)
    waves = wave[: len(wave) // length * length].reshape(-1, length)
    steepest = np.median(np.abs(np.diff(waves)).max(axis=1))
    usual = signals.usual_steps_uv[signals.sites.index(field.top)]
    return float(np.median(np.ptp(waves, axis=1))), float((steepest - 3 * usual) * signals.rate_hz)


def _smoothed(sums: Array) -> Array:
    return np.asarray(scipy.ndimage.uniform_filter1d(sums, _WINDOW_BLOCKS, mode="constant"))


def _self_likeness(blocks: Array, power: Array, wanted: Array) -> tuple[Array, Array]:
    """For each row and wanted block, the best correlation one period on, and that period.

    It is 0 where the period is only a multiple of a faster rhythm's, or the signal merely drifts.
    """
    spare = _WINDOW_BLOCKS // 2
    padded = np.pad(blocks, ((0, 0), (spare + 1, spare + 1), (0, 0)))
    wanted, power = (np.pad(each, ((0, 0), (spare + 1, spare + 1))) for each in (wanted, power))
    # The blocks that some wanted window holds, of all rows end to end.
    (needed,) = np.nonzero(scipy.ndimage.maximum_filter1d(wanted.ravel(), _WINDOW_BLOCKS))
    around = padded.ravel()[needed * _BLOCK + np.arange(-_BLOCK, 2 * _BLOCK)[:, None]]
    sums = [
        np.einsum("ib,ib->b", around[at : at + _BLOCK], around[at + lag : at + lag + _BLOCK])
        for lag, at in zip(_LAGS, _BLOCK - _LAGS // 2, strict=True)
    ]
    own, flat = wanted.ravel()[needed], power.ravel()
    at = needed[own]
    scale = np.maximum(flat[at], (flat[at - 1] + flat[at + 1]) / 2)
    correlations = _smoothed(np.array(sums))[:, own] / scale
    lag = correlations[_SHORTEST_PERIOD - _LAGS[0] :].argmax(axis=0) + _SHORTEST_PERIOD
    # At the period, and at a half, a third and a quarter of it.
    best, *within = (
        correlations[np.rint(lag / parts).astype(int) - _LAGS[0], np.arange(len(at))]
        for parts in (1, 2, 3, 4)
    )
    margin = np.where(best > 0.8, 0.15, 0.35)
    fundamental = (np.max(within, axis=0) < best - margin) & (np.min(within[:2], axis=0) < 0.1)
    likeness, period = np.zeros(power.shape, np.float32), np.zeros(power.shape, np.int8)
    likeness.flat[at], period.flat[at] = best * fundamental, lag
    return likeness[:, spare + 1 : -spare - 1], period[:, spare + 1 : -spare - 1]


def _by_wave(values: Array, lag: int) -> Array:
    return np.asarray(values[: len(values) // lag * lag].reshape(-1, lag).mean(axis=1))


def _trimmed(row: Array, start: int, stop: int, lag: int) -> tuple[int, int]:
    """The window blurs a run's ends. They lie where its waves fall to a third of their size."""
    first, last = max(start - lag, 0), min(stop + lag, len(row))
    power = scipy.ndimage.uniform_filter1d(row[first:last] ** 2, lag | 1, mode="constant")
    (inside,) = np.nonzero(power >= np.quantile(power, 0.6) / 6)
    return first + int(inside[0]), first + int(inside[-1]) + 1


def _period(wave: Array, lag: int) -> tuple[float, float]:
    """In samples, placed between them by a parabola; and the correlation there."""

    def correlation(at: int) -> float:
        early, late = wave[:-at], wave[at:]
        return float(early @ late / np.sqrt((early @ early) * (late @ late) + 1e-12))

    before, at, after = map(correlation, (lag - 1, lag, lag + 1))
    shift = float(np.clip((before - after) / min(2 * (before - 2 * at + after), -1e-6), -1, 1))
    return lag + shift, max(before, at, after)


def _fundamental_share(wave: Array, period: float) -> float:
    power = np.abs(scipy.fft.rfft(wave)) ** 2
    multiples = scipy.fft.rfftfreq(len(wave)) * period
    return float(power[np.abs(multiples - 1) < 0.3].sum() / power.sum())


def _overlapping(found: list[_Run]) -> Iterator[list[_Run]]:
    """One run shows at several sites, and in several octaves as it speeds up or slows down."""
    together: list[_Run] = []
    for run in sorted(found, key=lambda each: each.onset_s):
        if together and run.onset_s > max(each.stop_s for each in together) + 0.5:
            yield together
            together = []
        together.append(run)
    if together:
        yield together


def _sighting(alike: list[_Run]) -> Sighting:
    best = max(alike, key=lambda run: run.size_uv * run.likeness**2 * np.sqrt(run.duration_s))
    return Sighting(
        kind="rhythmic",
        start_s=alike[0].onset_s,
        stop_s=max(run.stop_s for run in alike),
        frequency_hz=best.frequency_hz,
        amplitude_uv=best.amplitude_uv,
        field=best.field,
        sharp=best.is_sharp,
        origin=Origin.BRAIN if best.is_spike_wave else best.origin,
        stands_out=max(run.rise for run in alike) >= 2,
    )
