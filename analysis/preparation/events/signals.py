"""Scalp EEG as the screen sees it: in any band, against a reference that no one site spoils."""

import statistics
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.head.fields import BESIDE_EYES, Field
from analysis.preparation import judge
from analysis.preparation.judge import Origin
from analysis.recording import Recording
from analysis.scalp import Scalp, resample_segments

_LOWEST_HZ, _HIGHEST_HZ = 0.5, 32.0
_FEWEST_FOR_MEDIAN = 5


@dataclass(frozen=True, eq=False)
class Signals:
    """Its arrays have a row for each site against the sites' median, and that median last.

    Through a mean, a focus or a faulty electrode would reach every site.
    """

    scalp: Scalp
    eog_uv: Array | None = None  # (channels, samples), on the scalp's time axis
    ecg_uv: Array | None = None

    @classmethod
    def of(cls, recording: Recording, scalp: Scalp) -> Self:
        rates = recording.sampling_rate_hz, scalp.sampling_rate_hz
        eog, ecg = (
            None if rows is None else resample_segments(rows, scalp.segments_s, *rates)
            for rows in (recording.eog, recording.ecg)
        )
        return cls(scalp, eog, ecg)

    @property
    def sites(self) -> tuple[str, ...]:
        return self.scalp.sites

    @property
    def rate_hz(self) -> float:
        return self.scalp.sampling_rate_hz

    @cached_property
    def _spectrum(self) -> Array:
        samples = self.scalp.filtered(self.scalp.samples_uv, _LOWEST_HZ, None)
        sites, count = samples.shape
        length = 32 * scipy.fft.next_fast_len(count // 32 + 16, real=True)
        rows = np.zeros((sites + 1, length), np.float32)
        if sites >= _FEWEST_FOR_MEDIAN:
            ordered = np.sort(np.ascontiguousarray(samples.T), axis=1)
            rows[-1, :count] = (ordered[:, (sites - 1) // 2] + ordered[:, sites // 2]) / 2
        np.subtract(samples, rows[-1, :count], out=rows[:-1, :count])
        return np.asarray(scipy.fft.rfft(rows))

    def band(self, low_hz: float, high_hz: float, step: int = 1) -> Array:
        """Every `step`th sample, through gentle slopes, which make no rhythm out of one wave."""
        length = 2 * (self._spectrum.shape[1] - 1) // step
        hz = scipy.fft.rfftfreq(length, step / self.rate_hz)
        gain = hz**4 / (hz**4 + low_hz**4) / (1 + (hz / high_hz) ** 8) / step
        samples = scipy.fft.irfft(self._spectrum[:, : len(hz)] * gain.astype(np.float32), length)
        return np.asarray(samples[:, : self.scalp.samples_uv.shape[1] // step])

    def envelope_power(self, rows: list[int], low_hz: float, high_hz: float, tick_hz: int) -> Array:
        """(rows, ticks): the power between these frequencies, in µV²."""
        length = 2 * (self._spectrum.shape[1] - 1)
        first, last = (round(hz * length / self.rate_hz) for hz in (low_hz, high_hz))
        taper = scipy.signal.get_window(("tukey", 0.3), last - first).astype(np.float32)
        ticks = round(length * tick_hz / self.rate_hz)
        # At twice the ticks' rate, which holds a band of up to that width.
        envelope = scipy.fft.ifft(
            self._spectrum[rows, first:last] * taper, 2 * ticks, norm="forward"
        )
        power = (envelope.real**2 + envelope.imag**2) / length**2
        return np.asarray(
            (power[:, ::2] + power[:, 1::2])[:, : int(self.scalp.duration_s * tick_hz)]
        )

    @cached_property
    def wide_uv(self) -> Array:
        """As a reader would see it, without the mains and most muscle."""
        return self.band(_LOWEST_HZ / 2, _HIGHEST_HZ)

    def is_common(self, row: int) -> bool:
        return row == len(self.sites)

    def is_test_signal(self, start: int, stop: int) -> bool:
        """A calibration signal is the same at all sites."""
        *local, common = self.wide_uv[:, max(start, 0) : stop].std(axis=1).tolist()
        return bool(statistics.median(local) < max(0.01 * common, 1.0) < 0.1 * common)

    def field(self, piece: Array, row: int) -> Field:
        """Of one row's wave. One that most sites share is taken against the file's reference."""
        whole = Field.of(self.sites, piece, piece[row]).weights
        local, common = whole[:-1], whole[-1]
        shared = self.is_common(row) or (self.scalp.linked_ears and common > 0.3)
        return Field(self.sites, local + common * shared)

    def origin(self, field: Field, start: int, stop: int, *, lone: bool) -> Origin:
        """By its field, and by an EOG channel where there is one that can tell."""
        if self._eyes_uv is None or field.top not in BESIDE_EYES:
            return judge.of_field(field, lone=lone)
        span = np.s_[max(start - 12, 0) : stop + 12]
        wave = self.wide_uv[self.sites.index(field.top), span]
        wave, eyes = wave - wave.mean(), self._eyes_uv[:, span]
        shares = np.abs(eyes @ wave) / max(float(wave @ wave), 1e-9)
        alike = shares * wave.std() > 0.7 * eyes.std(axis=1)
        # A quiet EOG proves nothing unless, at other times, it shows what the eyes do there.
        can_tell = (shares * alike).max() > 1 or self._eog_follows(field.top)
        in_eog = float(max((shares * alike).max(), min(shares.max(), 1))) if can_tell else None
        return judge.of_field(field, lone=lone, in_eog=in_eog)

    @cached_property
    def _eyes_uv(self) -> Array | None:
        if self.eog_uv is None:
            return None
        return self.scalp.filtered(self.eog_uv, _LOWEST_HZ, _HIGHEST_HZ)

    @cached_property
    def _eog_correlations(self) -> Array:
        assert self._eyes_uv is not None
        scalp, eyes = self.wide_uv[:, ::4], self._eyes_uv[:, ::4]
        sizes = np.outer(np.linalg.norm(scalp, axis=1), np.linalg.norm(eyes, axis=1))
        return np.asarray(np.abs(scalp @ eyes.T) / sizes.clip(1e-9))

    def _eog_follows(self, site: str) -> bool:
        return bool(self._eog_correlations[self.sites.index(site)].max() > 0.4)

    def at_top(self, piece: Array, field: Field) -> Array:
        """The wave at the field's largest site, against the reference that the field has."""
        shared = abs(np.median(field.weights)) > 0.2 * np.abs(field.weights).max()
        return np.asarray(piece[self.sites.index(field.top)] + piece[-1] * shared)

    def size_uv(self, piece: Array, field: Field) -> float:
        return float(np.ptp(self.at_top(piece, field)))

    @cached_property
    def usual_steps_uv(self) -> Array:
        """Each row's median change from one sample to the next."""
        return np.asarray(
            np.median(np.abs(self.wide_uv[:, 1::23] - self.wide_uv[:, :-1:23]), axis=1)
        )
