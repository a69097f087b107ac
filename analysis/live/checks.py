"""The offline checks and screen for events, on a window of a stream."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

from analysis.errors import InputError
from analysis.live.recent import Window
from analysis.measures.recipe import JTFA_HIGHEST_HZ
from analysis.notices import Doubt, Notice
from analysis.preparation.checks.checking import FEWEST_CHECKED_S
from analysis.preparation.cleaning.settings import Cleaning
from analysis.preparation.events.event import Event
from analysis.preparation.stages import Prepared, prepare

_AS_SCORED = Cleaning(use_markers=False, auto_correct=False)  # live values have no corrections
# The offline notices that someone at the head can act on, and the name of each one's fault.
_KINDS = {
    "bridged_electrodes": "bridged",
    "swapped_electrodes": "swapped",
    "inverted_electrode": "inverted",
    "narrowband_interference": "lines",
    "common_signal": "common_signal",
    "not_like_eeg": "not_like_eeg",
    "implausible_amplitude": "amplitude",
    "reference_doubtful": "reference",
    "dead_ear": "dead_ear",
    "weak_electrode": "weak",
    "mains_interference": "hum",
    "muscle_throughout": "tension",
    "isolated_slow_activity": "slow_artifact",
    "ecg_artifact": "heartbeat",
    "high_pass_filter": "filter",
    "low_pass_filter": "filter",
}
# These lie above the trained bands, or may be the person's own EEG, and so stop nothing.
_CAUTIONS = {
    "reference",
    "dead_ear",
    "weak",
    "hum",
    "tension",
    "slow_artifact",
    "heartbeat",
    "filter",
}


@dataclass(frozen=True)
class Fault:
    """One that lasts, unlike an artifact."""

    kind: str
    doubt: Doubt  # the values that it reaches
    exchange: tuple[str, ...] = ()  # the leads that seem swapped, as "O1:F3"
    confirmed: bool = True

    @property
    def stops(self) -> bool:
        return self.confirmed and self.kind not in _CAUTIONS

    @property
    def needs_clean_eeg(self) -> bool:
        return self.kind not in ("dead", "noisy", "unsteady", "bridged", "dead_ear")

    @classmethod
    def of(cls, notice: Notice) -> Self:
        return cls(_KINDS[notice.code], notice.doubt or Doubt(), notice.exchange)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        doubt = Doubt.from_dict(data["doubt"])
        return cls(data["kind"], doubt, tuple(data["exchange"]), data["confirmed"])


@dataclass(frozen=True)
class Findings:
    faults: tuple[Fault, ...]
    events: tuple[Event, ...]  # in the stream's time
    until_s: float  # the window's end, in that time
    complete: bool  # with too little clean EEG, only the electrodes' own checks ran


def check_window(window: Window) -> Findings:
    """It must last `recording.SHORTEST_S`."""
    until_s = window.stream_s(window.duration_s)
    try:
        # Of what is used here, the eye state changes only how much is left out as drowsy.
        prepared = prepare(window.recording(), _AS_SCORED, "closed")
    except InputError as error:
        if error.code not in ("no_signal", "no_resting_eeg"):
            raise
        silent = (Fault("dead", Doubt(window.sites)),) * (error.code == "no_signal")
        return Findings(silent, (), until_s, complete=False)
    events = (
        replace(each, start_s=window.stream_s(each.start_s), stop_s=window.stream_s(each.stop_s))
        for each in prepared.events
    )
    complete = prepared.clean_duration_s >= FEWEST_CHECKED_S
    return Findings(tuple(_faults(prepared)), tuple(events), until_s, complete)


def _faults(prepared: Prepared) -> Iterator[Fault]:
    for kind in dict.fromkeys(prepared.faults.values()):
        yield Fault(kind, Doubt(tuple(s for s, own in prepared.faults.items() if own == kind)))
    found = (Fault.of(each) for each in prepared.notices if each.code in _KINDS)
    yield from {each.kind: each for each in found if _matters(each)}.values()


def _matters(fault: Fault) -> bool:
    """Most amplifiers filter somewhere above the live bands."""
    return fault.kind != "filter" or any(low < JTFA_HIGHEST_HZ for low, _ in fault.doubt.ranges_hz)
