"""Lines and bridges in the last minute: the part of the checks that a scorer can afford."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from analysis.arrays import Array
from analysis.live.checks import Fault
from analysis.live.recent import Recent
from analysis.preparation.checks.lines import Lines, interference
from analysis.preparation.cleaning import faulty_electrodes
from analysis.preparation.events.screening import find_events
from analysis.preparation.events.signals import Signals
from analysis.scalp import Scalp, signal_segments_s, to_scalp
from analysis.spans import lengths

EVERY_S = 16


class LastingScreen:
    def __init__(self, sites: Sequence[str], rate_hz: float, reference: str) -> None:
        self._recent, self._number, self._looked = Recent(sites, rate_hz, reference), 0, 0
        self._faults: tuple[Fault, ...] = ()

    def append(self, samples_uv: Array) -> None:
        self._recent.append(self._number, samples_uv)
        self._number += samples_uv.shape[1]

    def interrupt(self) -> None:
        self._number += bool(self._number)

    @property
    def is_due(self) -> bool:
        return self._recent.count - self._looked >= EVERY_S * self._recent.rate_hz

    def look(self) -> tuple[Fault, ...]:
        """With too little unbroken signal, what it found before stands."""
        self._looked, recording = self._recent.count, self._recent.window().recording()
        spans_s = lengths(signal_segments_s(recording))
        if spans_s[spans_s >= EVERY_S / 4].sum() >= EVERY_S:
            # In so short a spectrum, a rhythm now and then passes for a line once.
            before = {each.kind for each in self._faults}
            self._faults = tuple(
                replace(each, confirmed=each.kind in before or not each.needs_clean_eeg)
                for each in _faults(to_scalp(recording))
            )
        return self._faults


def _faults(scalp: Scalp) -> Iterator[Fault]:
    pairs = faulty_electrodes.bridged(scalp.sites, faulty_electrodes.band_covariances(scalp))
    yield from map(Fault.of, faulty_electrodes.bridge_notices(pairs))
    lines = Lines.of(scalp, scalp.sites, lambda: find_events(Signals(scalp), None))
    yield from (
        Fault.of(each.notice) for each in interference(lines, linked_ears=scalp.linked_ears)
    )
