"""A fine spectrum of the clean EEG, which the checks share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.epochs import epoch_spectra, epoch_starts
from analysis.scalp import Scalp
from analysis.spans import lengths

STEP_HZ = 0.125
SHORT_WINDOW_S = 2.5
_WINDOWS_S = (8.0, 4.0, SHORT_WINDOW_S)
_MOST_WINDOWS = 200


@dataclass(frozen=True, eq=False)
class Survey:
    scalp: Scalp
    clean_s: Array
    longest_window_s: float = _WINDOWS_S[0]
    half: int | None = None  # 0 or 1, to survey only that half of the time

    @cached_property
    def window_s(self) -> float:
        """The longest that half of the clean time has room for."""
        spans_s = lengths(self.clean_s)
        fits = (
            w
            for w in _WINDOWS_S
            if w <= self.longest_window_s
            and spans_s[spans_s >= w].sum() >= max(spans_s.sum() / 2, 4 * w)
        )
        return next(fits, _WINDOWS_S[-1])

    @cached_property
    def _spectra(self) -> Array:
        """(site, window, frequency)."""
        rate_hz = self.scalp.sampling_rate_hz
        length = round(self.window_s * rate_hz)
        starts = epoch_starts(self.clean_s, rate_hz, length, length // 2)
        starts = starts if self.half is None else np.array_split(starts, 2)[self.half]
        taper, padded = scipy.signal.get_window("hann", length), round(rate_hz / STEP_HZ)
        batches = epoch_spectra(
            self.scalp.samples_uv,
            starts[:: 1 + len(starts) // _MOST_WINDOWS],
            taper,
            rate_hz,
            padded,
        )
        return np.concatenate(list(batches), axis=1)

    @property
    def frequencies_hz(self) -> Array:
        return np.arange(self._spectra.shape[-1]) * STEP_HZ

    def density_of(self, matrix: Array) -> Array:
        """(channels, frequency) in µV²/Hz, for channels that are `matrix` times the sites."""
        return _density(np.tensordot(matrix.astype(np.float32), self._spectra, 1))

    @cached_property
    def common(self) -> Array:
        """Of the mean of all sites."""
        return _density(self._spectra.mean(axis=0))

    @cached_property
    def local(self) -> Array:
        """Of each site against that mean, which no reference affects."""
        return _density(self._spectra - self._spectra.mean(axis=0))

    @cached_property
    def shown(self) -> Array:
        """Of each site in the default montage."""
        return _density(self._spectra) if self.scalp.linked_ears else self.local

    def named(self, chosen: Array) -> tuple[str, ...]:
        return tuple(
            site for site, is_chosen in zip(self.scalp.sites, chosen, strict=True) if is_chosen
        )

    def covariance(self, low_hz: float, high_hz: float) -> Array:
        """Between the sites, against the recording's own reference, on no particular scale."""
        return np.asarray(self.covariances(low_hz, high_hz).sum(axis=0))

    def covariances(self, low_hz: float, high_hz: float) -> Array:
        """The same, for each window."""
        bins = np.s_[round(low_hz / STEP_HZ) : round(high_hz / STEP_HZ)]
        band = self._spectra[..., bins].swapaxes(0, 1)
        return np.asarray((band @ band.conj().swapaxes(1, 2)).real)

    def correlations(self, low_hz: float, high_hz: float) -> Array:
        covariance = self.covariance(low_hz, high_hz)
        return np.asarray(
            covariance / np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal())).clip(1e-12)
        )

    def between(self, density: Array, low_hz: float, high_hz: float) -> Array:
        """The mean density from one frequency to another, both included."""
        return np.asarray(
            density[..., round(low_hz / STEP_HZ) : round(high_hz / STEP_HZ) + 1].mean(axis=-1)
        )


def _density(spectra: Array) -> Array:
    # A floor far below any amplifier's noise keeps ratios finite for made-up signals.
    return np.asarray((spectra.real**2 + spectra.imag**2).mean(axis=-2, dtype=float) + 1e-6)


def without_lines(density: Array, width_hz: float) -> Array:
    """A running median, which follows slopes and passes under anything half as wide."""
    return np.asarray(
        scipy.ndimage.median_filter(density, round(width_hz / STEP_HZ) | 1, mode="nearest")
    )
