"""The offline demodulation filter, run on samples as they come."""

from functools import lru_cache

import numpy as np

from analysis.arrays import Array
from analysis.measures.demodulation import filter_bank
from analysis.measures.recipe import Band
from analysis.preparation.amplifier import Response
from analysis.preparation.checks.lines import MAINS_HZ
from analysis.scalp import FLAT_SHARE, HIGH_PASS_HZ, WORKING_RATE_HZ

_DESIGN_S = 32
_KEPT = 0.75  # of the offline filter's length: until its slowest band has decayed to a thousandth
_DRIFT_DECAY_S = 0.35
_DRIFT_TERMS = 7
_NOTCH_S = 0.25


@lru_cache(maxsize=16)
def streaming_kernels(
    bands: tuple[Band, ...], sampling_rate_hz: float, amplifier: Response | None
) -> Array:
    """Offline, EEG is resampled, matched, high-passed and demodulated. This is all four as one
    causal filter at the device's rate: (taps, bands), with row 0 for the newest sample."""
    offline = filter_bank(bands, WORKING_RATE_HZ).kernels
    count, own = round(_DESIGN_S * sampling_rate_hz), round(_DESIGN_S * WORKING_RATE_HZ)
    bins = np.fft.fftfreq(count, 1 / count).round().astype(int)
    hz = np.abs(bins) / _DESIGN_S
    gain = (hz < WORKING_RATE_HZ / 2) * hz**6 / (hz**6 + HIGH_PASS_HZ**6)
    gain /= amplifier.gain(hz) if amplifier else 1
    wanted = np.fft.fft(offline, own, axis=0)[bins % own] * gain[:, None]
    taps = round(_KEPT * len(offline) * sampling_rate_hz / WORKING_RATE_HZ)
    kernels = np.fft.ifft(wanted, axis=0)[:taps]

    # The high-pass also looks ahead. Slow causal terms stand in for that part, fitted most closely
    # where offsets and drift are.
    age = np.arange(taps)[:, None] / sampling_rate_hz / _DRIFT_DECAY_S
    terms = age ** np.arange(_DRIFT_TERMS) * np.exp(-age)
    terms /= terms.sum(axis=0)
    weights = 1 / (hz[:, None] + 1e-5)
    lacking = wanted - np.fft.fft(kernels, count, axis=0)
    shares = np.linalg.lstsq(weights * np.fft.fft(terms, count, axis=0), weights * lacking)[0]
    return _without_mains(kernels + terms @ shares, sampling_rate_hz)


def _without_mains(kernels: Array, rate_hz: float) -> Array:
    """Cut off at the present, the slow bands' kernels pass enough of a strong hum to move Z. A
    brief tone in each cancels that."""
    hz = [sign * each for each in MAINS_HZ for sign in (1, -1) if each < FLAT_SHARE * rate_hz]
    age_s = np.arange(len(kernels))[:, None] / rate_hz
    waves = np.exp(2j * np.pi * age_s * hz)
    tones = waves * np.sin(np.pi * (age_s / _NOTCH_S).clip(0, 1)) ** 2
    response = waves.conj().T
    return np.asarray(kernels - tones @ np.linalg.solve(response @ tones, response @ kernels))


class Demodulator:
    """z at the newest sample. Each is one sum over the past, so blocks leave no trace in it."""

    def __init__(self, leads: int, kernels: Array) -> None:
        self._taps = len(kernels)
        self._matrix = np.ascontiguousarray(kernels[::-1], np.complex64).view(np.float32)
        self._buffer = np.zeros((leads, 3 * self._taps), np.float32, order="F")
        self._end = self._taps
        self._offset_uv: Array | None = None
        self.samples_since_rest = 0

    def append(self, samples_uv: Array) -> None:
        """No more at once than the filter is long."""
        if self._offset_uv is None:
            # An amplifier's offset would use up single precision.
            self._offset_uv = samples_uv[:, :1].copy()
        count = samples_uv.shape[1]
        if self._end + count > self._buffer.shape[1]:
            self._buffer[:, : self._taps] = self.newest(self._taps)
            self._end = self._taps
        self._buffer[:, self._end : self._end + count] = samples_uv - self._offset_uv
        self._end += count
        self.samples_since_rest += count

    def newest(self, count: int) -> Array:
        return self._buffer[:, self._end - count : self._end]

    def z(self) -> Array:
        """Real (leads, bands · 2), from the samples since the filter was last at rest."""
        count = min(self.samples_since_rest, self._taps)
        samples = self.newest(count)
        if count < self._taps:
            samples = samples - samples[:, :1]
        return np.asarray(samples @ self._matrix[self._taps - count :])
