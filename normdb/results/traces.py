"""Windows of EEG for the eye, in any montage."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from analysis.arrays import Array
from analysis.head.sites import SITES, positions
from analysis.head.spline import spline_matrix
from analysis.montages.catalogue import montage_named
from analysis.preparation.widening import joined, other_electrodes
from analysis.recording import Recording
from analysis.scalp import Scalp, resample_segments, to_scalp
from normdb.results.result import Result

HIGHEST_RATE_HZ = 256.0
# The order of a window's sites, on which programs may rely. `chains` arranges them for the eye.
_ORDER = (
    "Fp1", "F3", "C3", "P3", "O1", "Fp2", "F4", "C4", "P4", "O2",
    "F7", "T3", "T5", "F8", "T4", "T6", "Fz", "Cz", "Pz",
)  # fmt: skip


_FILTER_MARGIN_S = 3.0


@dataclass(frozen=True)
class Filters:
    """For the eye alone: no measure depends on them. They shift no wave in time."""

    high_pass_hz: float | None = None
    low_pass_hz: float | None = None
    notch_hz: float | None = None

    def apply(self, samples_uv: Array, rate_hz: float) -> Array:
        """Butterworth gains of order 2 and 4, at −3 dB on their corners, and a notch."""
        if self == Filters() or samples_uv.shape[1] < 2:
            return samples_uv
        pad = round(_FILTER_MARGIN_S * rate_hz)
        padded = np.pad(samples_uv, ((0, 0), (pad, pad)), "reflect")
        count = 256 * -(-padded.shape[1] // 256)
        hz = np.fft.rfftfreq(count, 1 / rate_hz)
        gain = np.ones(len(hz), np.float32)
        if self.high_pass_hz:
            gain *= hz**2 / np.sqrt(hz**4 + self.high_pass_hz**4)
        if self.low_pass_hz:
            gain /= np.sqrt(1 + (hz / self.low_pass_hz) ** 8)
        if self.notch_hz:
            gain *= 1 - np.exp(-(((hz - self.notch_hz) / 2) ** 4))
        filtered = np.fft.irfft(np.fft.rfft(padded, count) * gain, count)
        return np.asarray(filtered[:, pad : pad + samples_uv.shape[1]])

    @property
    def description(self) -> str:
        named = (
            ("high-pass", self.high_pass_hz or 0.3),
            ("low-pass", self.low_pass_hz),
            ("notch", self.notch_hz),
        )
        return ", ".join(f"{name} {hz:g} Hz" for name, hz in named if hz)


UNFILTERED = Filters()


def as_drawn(auxiliary: str) -> tuple[str, float]:
    """Its label and gain. At the EEG's own gain it would cover its neighbours."""
    times = 10 if auxiliary.startswith("ECG") else 2
    return f"{auxiliary} ÷{times}", 1 / times


@dataclass(frozen=True, eq=False)
class Window:
    start_s: float
    sampling_rate_hz: float
    montage: str
    channels: tuple[str, ...]
    samples_uv: Array  # (channels, samples)
    bad_channels: tuple[str, ...]  # shown as recorded, but left out of the analysis or repaired
    auxiliary: dict[str, Array] = field(default_factory=dict)  # the EOG and ECG channels


@dataclass(frozen=True, eq=False)
class Display:
    """A montage as it is shown."""

    channels: tuple[str, ...]
    matrix: Array  # (channels, sites)


@dataclass(frozen=True, eq=False)
class Traces:
    """A recording high-passed like its analysis, but otherwise as it was recorded."""

    sites: tuple[str, ...]  # and after them the other electrodes
    sampling_rate_hz: float
    count: int
    gaps_s: tuple[float, ...]
    read: Callable[[int, int], Array]  # (rows, samples) in µV, from one sample up to another
    auxiliary: tuple[str, ...] = ()  # the EOG and ECG channels, whose rows come last

    @classmethod
    def of(cls, recording: Recording) -> Self:
        scalp = to_scalp(recording, min(recording.sampling_rate_hz, HIGHEST_RATE_HZ))
        scalp = beside = joined(scalp, other_electrodes(recording, scalp))
        if auxiliary := recording.auxiliary:
            rates = recording.sampling_rate_hz, scalp.sampling_rate_hz
            rows = resample_segments(np.array([*auxiliary.values()]), scalp.segments_s, *rates)
            beside = joined(scalp, replace(scalp, sites=tuple(auxiliary), samples_uv=rows))
        samples_uv = beside.high_passed().samples_uv
        return cls(
            scalp.sites,
            scalp.sampling_rate_hz,
            samples_uv.shape[1],
            recording.gaps_s,
            lambda start, stop: samples_uv[:, start:stop],
            tuple(auxiliary),
        )

    def part(self, removed: Scalp) -> Self:
        """A part of this signal, such as a correction removes, on the same time axis."""
        rows = removed.at_rate(self.sampling_rate_hz).high_passed().samples_uv[:, : self.count]
        rows = np.pad(rows, ((0, 0), (0, self.count - rows.shape[1])))
        return replace(
            self, sites=removed.sites, read=lambda start, stop: rows[:, start:stop], auxiliary=()
        )

    def less(self, parts: Sequence["Traces"]) -> Self:
        def read(start: int, stop: int) -> Array:
            rows = self.read(start, stop).copy()
            for each in parts:
                rows[[self.sites.index(site) for site in each.sites]] -= each.read(start, stop)
            return rows

        return replace(self, read=read)

    def _sample(self, time_s: float) -> int:
        return min(max(round(time_s * self.sampling_rate_hz), 0), self.count)

    def at_sites(self, start_s: float, duration_s: float, filters: Filters = UNFILTERED) -> Array:
        """Shape (sites and auxiliary channels, samples). No filter reaches across a pause."""
        margin_s = 0 if filters == UNFILTERED else _FILTER_MARGIN_S
        start, stop = self._sample(start_s), self._sample(start_s + duration_s)
        first, last = (
            self._sample(start_s - margin_s),
            self._sample(start_s + duration_s + margin_s),
        )
        cuts = [at - first for at in map(self._sample, self.gaps_s) if first < at < last]
        pieces = np.split(self.read(first, last), cuts, axis=1)
        whole = np.hstack([filters.apply(each, self.sampling_rate_hz) for each in pieces])
        return whole[:, start - first : stop - first]

    def display(self, montage: str, result: Result) -> Display:
        """As the analysis derives it. A bad site is shown too, but is in no other channel."""
        wiring, repaired = result.wiring, result.recording["repaired_sites"]
        derivation = montage_named(montage).derive(wiring)
        own = dict(zip(self.sites, np.eye(len(self.sites)), strict=True))
        good = tuple(site for site in wiring.sites if site not in repaired)
        sound = np.array([own[site] for site in good])
        estimates = spline_matrix(positions(good), positions(repaired)) @ sound
        mended = own | dict(zip(repaired, estimates, strict=True))
        matrix = derivation.matrix @ np.array([mended[each] for each in wiring.electrodes])
        rows = {derivation.channels[row]: matrix[row] for row in np.flatnonzero(derivation.present)}
        if derivation.channels == SITES:
            common = 0 if montage == "linked-ears" else sound.mean(axis=0)
            scale = montage_named(montage).trace_factor
            rows |= {site: (own[site] - common) / scale for site in result.recording["bad_sites"]}
            rows = {site: rows[site] for site in _ORDER if site in rows}
        return Display(tuple(rows), np.array(list(rows.values())))

    def window(
        self,
        start_s: float,
        duration_s: float,
        montage: str,
        result: Result,
        filters: Filters = UNFILTERED,
    ) -> Window:
        display, rows = self.display(montage, result), self.at_sites(start_s, duration_s, filters)
        return Window(
            self._sample(start_s) / self.sampling_rate_hz,
            self.sampling_rate_hz,
            montage,
            display.channels,
            display.matrix @ rows[: len(self.sites)],
            tuple(each for each in display.channels if each in result.recording["bad_sites"]),
            dict(zip(self.auxiliary, rows[len(self.sites) :], strict=True)),
        )
