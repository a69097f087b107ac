"""What the checks have found in a stream so far, as it is stored and as it is shown."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np

from analysis.head.sites import SITES, angles_rad
from analysis.live.checks import Fault, Findings
from analysis.live.event_log import merged
from analysis.preparation.checks.placement import FEWEST_SITES as FEWEST_FOR_SWAPS
from analysis.preparation.events import describing
from analysis.preparation.events.event import LIMITS, Event
from analysis.preparation.judge import FEWEST_SITES as FEWEST_TO_COMPARE
from qeegsite.live.checking import advice
from qeegsite.live.transport.relay import Message

MOST_EVENTS = 100
# In so short a spectrum, sound EEG now and then passes for a fault for a few seconds.
CONFIRMED_AFTER_S = 10
Status = Literal["checking", "unclean", "checked", "failed", "stopped"]


def _places() -> dict[str, list[float]]:
    """From above, with the outer ring of electrodes at radius 1 and y towards the nose."""
    polar, bearing = angles_rad(SITES)
    points = polar / (np.pi / 2) * np.array([np.sin(bearing), np.cos(bearing)])
    return dict(zip(SITES, points.T.round(2).tolist(), strict=True))


_PLACES = _places() | {"A1": [-1.42, 0], "A2": [1.42, 0]}


@dataclass
class CheckState:
    sites: Sequence[str]
    status: Status = "checking"
    faults: tuple[Fault, ...] = ()
    stopping: Sequence[str] = ()  # the kinds of those that reach the targets
    events: list[Event] = field(default_factory=list)
    dropped_events: int = 0
    until_s: float = 0.0
    since_s: dict[str, float] = field(default_factory=dict)  # when each kind of fault began

    def note(self, found: Findings) -> None:
        """A fault is cleared only by a check that could have found it."""
        kinds = {each.kind for each in found.faults}
        held = (f for f in self.faults if not found.complete and f.needs_clean_eeg)
        faults = (*found.faults, *(each for each in held if each.kind not in kinds))
        self.since_s = {each.kind: self.since_s.get(each.kind, found.until_s) for each in faults}
        self.faults = tuple(
            replace(each, confirmed=self._is_confirmed(each, found.until_s))
            if each.kind in kinds
            else each
            for each in faults
        )
        events = merged(self.events, found.events, self.until_s)
        # The uncertain go first, and then the oldest.
        kept = sorted(events, key=lambda each: (not each.doubtful, each.start_s))[-MOST_EVENTS:]
        self.dropped_events += len(events) - len(kept)
        self.events = sorted(kept, key=lambda each: each.start_s)
        self.status, self.until_s = "checked" if found.complete else "unclean", found.until_s

    def _is_confirmed(self, fault: Fault, now_s: float) -> bool:
        return not fault.needs_clean_eeg or now_s >= self.since_s[fault.kind] + CONFIRMED_AFTER_S

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "faults": [each.to_dict() for each in self.faults],
            "stopping": list(self.stopping),
            "events": [each.to_dict() for each in self.events],
            "dropped_events": self.dropped_events,
            "until_s": self.until_s,
            "since_s": self.since_s,
        }

    @classmethod
    def from_dict(cls, sites: Sequence[str], data: dict[str, Any] | None) -> Self:
        if not data:
            return cls(sites)
        faults = tuple(map(Fault.from_dict, data["faults"]))
        events = list(map(Event.from_dict, data["events"]))
        return replace(cls(sites, **data), faults=faults, events=events)

    def message(self) -> Message:
        faults = sorted(self.faults, key=lambda f: (f.kind not in self.stopping, not f.stops))
        return {
            "type": "check",
            "status": self.status,
            "until_s": round(self.until_s, 2),
            "time": describing.clock(self.until_s),
            "electrodes": [
                {"site": site, "at": at, "state": self._state_of(site)}
                for site, at in _PLACES.items()
                if site in SITES or site in self.sites
            ],
            "faults": [
                {
                    "kind": each.kind,
                    "level": "fault" if each.stops else "caution",
                    "sites": list(each.doubt.sites),
                    "title": advice.title(each),
                    "remedy": advice.remedy(each),
                    "confirmed": each.confirmed,
                    "stops": each.kind in self.stopping,
                }
                for each in faults
            ],
            "unchecked": self._unchecked(),
            "events": [_described(each) for each in self.events],
            "dropped_events": self.dropped_events,
            "limits": LIMITS,
        }

    def _state_of(self, site: str) -> str:
        if site not in self.sites:
            return "absent"
        # A caution that names no site says nothing of any one electrode.
        if any(f.stops and site in (f.doubt.sites or self.sites) for f in self.faults):
            return "fault"
        if any(site in each.doubt.sites for each in self.faults):
            return "caution"
        return "good" if self.status == "checked" else "checking"

    def _unchecked(self) -> str:
        count = len({*self.sites} & {*SITES})
        if count < FEWEST_TO_COMPARE:
            return "With so few sites, noisy, bridged and swapped leads cannot be found."
        return "With so few sites, swapped leads cannot be found." * (count < FEWEST_FOR_SWAPS)


def _described(event: Event) -> Message:
    length = f", for {event.stop_s - event.start_s:.0f} s" * (event.kind != "sharp")
    return {
        "start_s": round(event.start_s, 2),
        "stop_s": round(event.stop_s, 2),
        "time": describing.clock(event.start_s),
        "sites": list(event.sites),
        "title": describing.title(event),
        "extent": f"{event.amplitude_uv:.0f} µV{length}",
        "look_alikes": describing.Group((event,)).look_alikes,
        "doubtful": event.doubtful,
    }
