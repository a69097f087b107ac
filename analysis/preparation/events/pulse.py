"""The heart's beats: by an ECG channel if there is one, and else by their habits in the EEG."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.head.fields import Field
from analysis.head.sites import positions
from analysis.preparation import judge
from analysis.preparation.events.signals import Signals
from analysis.preparation.judge import Origin
from analysis.scalp import Scalp
from analysis.spans import lengths, subtract

QRS_HZ = (12.7, 40.0)
QRS_S, _T_WAVE_S = (-0.07, 0.07), (0.08, 0.38)  # from a beat
_PULSE_S = (0.4, 1.5)  # between beats at rest
_REFRACTORY_S = 0.3
_UNEVEN = 0.15  # by which those intervals vary
_LOOKED_AT_S = 120
FEWEST_BEATS = 8
_STANDS_OUT, _FAR_OUT = 4.5, 7.5  # times the median size
_MOST = 0.6  # of the beats, that must be regular
_LEAST_TIME = 0.4  # that the regular beats must fill
_SMALLEST_ECG_UV = 50


@dataclass(frozen=True, eq=False)
class Pulse:
    beats_s: Array
    origin: Origin  # without an ECG channel, it may be periodic discharges
    by_channel: bool

    @property
    def interval_s(self) -> float:
        return float(np.median(np.diff(self.beats_s)))


def find_pulse(signals: Signals) -> Pulse | None:
    scalp, rate_hz = signals.scalp, signals.rate_hz
    if len(beats_s := _by_channel(signals)):
        return Pulse(beats_s, Origin.HEART, by_channel=True)
    segments_s = subtract(scalp.segments_s, np.array([[_LOOKED_AT_S, np.inf]]))
    first = replace(scalp, segments_s=segments_s)
    sharp = qrs_band(first, scalp.samples_uv[:, : round(_LOOKED_AT_S * rate_hz)])
    local = sharp - sharp.mean(axis=0)
    shown = sharp if scalp.linked_ears else local
    # The heart is far away, so its field is a slope across the head.
    waves = np.r_[[shown.mean(axis=0)], positions(scalp.sites).T @ local]
    waves = np.r_[waves, _recurring(shown, rate_hz)]
    trains = (_train(wave, rate_hz, lengths(segments_s).sum()) for wave in waves)
    if (some_s := next((each for each in trains if len(each)), None)) is None:
        return None
    apart_s = _MOST * float(np.median(np.diff(some_s)))  # or noise would add beats between them
    beats_s = _peaks_s(_match(scalp, sharp, some_s), 1 / 2, rate_hz, apart_s)
    if len(beats_s) < FEWEST_BEATS:
        return None
    return Pulse(beats_s, _origin(signals, some_s), by_channel=False)


def _recurring(sharp: Array, rate_hz: float) -> Array:
    """The two sources whose fields most often stand out most, between one beat and the next.

    Whitening evens out lasting muscle, and counting each moment once does so for bursts.
    """
    values, vectors = np.linalg.eigh(np.atleast_2d(np.cov(sharp)))
    white = (vectors / np.sqrt(values.clip(1e-5 * values[-1] + 1e-9))).T.astype(np.float32) @ sharp
    size = np.linalg.norm(white, axis=0)
    peaks, _ = scipy.signal.find_peaks(size, distance=_PULSE_S[0] * rate_hz)
    fields = white[:, peaks] / size[peaks]
    return np.asarray(np.linalg.eigh(fields @ fields.T)[1][:, :-3:-1].T @ white)


def qrs_band(scalp: Scalp, rows: Array) -> Array:
    top_hz = min(QRS_HZ[1], scalp.highest_hz)
    return scalp.filtered(rows, min(QRS_HZ[0], top_hz / 2), top_hz)


def mean_beat(rows: Array, beats_s: Array, rate_hz: float, span_s: tuple[float, float]) -> Array:
    """Each row's mean wave over this span from the beats."""
    lags = np.arange(round(span_s[0] * rate_hz), round(span_s[1] * rate_hz) + 1)
    around = np.rint(beats_s[:, None] * rate_hz).astype(int) + lags
    return np.asarray(rows[:, around.clip(0, rows.shape[1] - 1)].mean(axis=1))


def _peaks_s(wave: Array, least: float, rate_hz: float, apart_s: float) -> Array:
    """The top of a parabola through three samples says where between them each one falls."""
    peaks, _ = scipy.signal.find_peaks(wave, least, distance=apart_s * rate_hz)
    before, at, after = (wave[peaks + lag] for lag in (-1, 0, 1))
    return np.asarray(
        (peaks + (after - before) / (2 * (2 * at - before - after)).clip(1e-9)) / rate_hz
    )


def _by_channel(signals: Signals) -> Array:
    best, rate_hz = np.empty(0), signals.rate_hz
    for row in () if signals.ecg_uv is None else qrs_band(signals.scalp, signals.ecg_uv):
        window = round(_PULSE_S[1] * rate_hz)
        up, down = (np.median(scipy.ndimage.maximum_filter1d(s * row, window)) for s in (1, -1))
        beats_s = _peaks_s(row if up > down else -row, max(up, down) / 2, rate_hz, _REFRACTORY_S)
        # A lead that has come off shows only the scalp's reference, or noise.
        is_heart = max(up, down) > max(_FAR_OUT * np.median(np.abs(row)), _SMALLEST_ECG_UV)
        if is_heart and len(beats_s) >= max(len(best), FEWEST_BEATS):
            best = beats_s
    return best


def _train(wave: Array, rate_hz: float, watched_s: float) -> Array:
    """The times of a regular train of peaks that stands out of `wave`; none if none does."""
    sizes = np.abs(wave[::4])
    usual = np.median(sizes[sizes > 0]) if sizes.any() else np.inf
    for signed in (wave, -wave):
        # Kept as far apart as beats are, the peaks of any noise would look regular.
        peaks_s = _peaks_s(signed, _STANDS_OUT * usual, rate_hz, np.ptp(QRS_S))
        intervals_s = np.diff(peaks_s)
        if len(peaks_s) < FEWEST_BEATS:
            continue
        if _PULSE_S[0] <= (usual_s := np.median(intervals_s)) <= _PULSE_S[1]:
            regular = np.abs(intervals_s / usual_s - 1) < _UNEVEN
            if regular.mean() > _MOST and regular.sum() * usual_s > _LEAST_TIME * watched_s:
                return np.asarray(peaks_s[1:][regular])
            # An irregular pulse shows only if its beats stand far out, and hardly one is missed.
            is_tall = np.median(signed[np.rint(peaks_s * rate_hz).astype(int)]) > _FAR_OUT * usual
            is_unbroken = (
                np.mean((intervals_s < _REFRACTORY_S) | (intervals_s > _PULSE_S[1])) < _UNEVEN
            )
            if is_tall and is_unbroken and len(peaks_s) * usual_s > _MOST * watched_s:
                return peaks_s
    return np.empty(0)


def _match(scalp: Scalp, sharp: Array, beats_s: Array) -> Array:
    """A matched filter in space and time, whose output is 1 at a beat of the mean size."""
    beat = mean_beat(sharp, beats_s, scalp.sampling_rate_hz, QRS_S)
    field = np.linalg.svd(beat, full_matrices=False)[0][:, 0]
    weights = np.linalg.pinv(np.atleast_2d(np.cov(sharp)), 1e-5, hermitian=True) @ field
    (course,), wave = qrs_band(scalp, weights[None] @ scalp.samples_uv), weights @ beat
    return np.asarray(np.correlate(course, wave, "same") / (wave @ wave))


def _origin(signals: Signals, beats_s: Array) -> Origin:
    scalp, rate_hz = signals.scalp, signals.rate_hz
    beat = mean_beat(signals.wide_uv, beats_s, rate_hz, (QRS_S[0], _T_WAVE_S[1]))
    beat = beat[:-1] + beat[-1] * scalp.linked_ears
    beat -= np.median(beat, axis=1, keepdims=True)
    qrs, after = np.hsplit(beat, [round((_T_WAVE_S[0] - QRS_S[0]) * rate_hz)])
    top = int(np.ptp(qrs, axis=1).argmax())
    size = np.abs(qrs[top])
    return judge.of_beats(
        Field.of(scalp.sites, qrs, qrs[top]),
        width_s=float(np.sum(size > size.max() / 2) / rate_hz),
        size_uv=float(np.ptp(qrs[top])),
        after_uv=float(np.ptp(after[top])),
    )
