"""A stretch of time that is left out, and why."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from analysis.arrays import Array
from analysis.preparation.cleaning.ticks import TICK_HZ
from analysis.preparation.judge import Origin
from analysis.preparation.policy import Action, action
from analysis.spans import as_spans, merge

EVENT = "event"  # no artifact, but no part of the background either
BRAIN_BURST = "brain_burst"  # found like an artifact, but never rejected
KINDS = {
    EVENT: "Listed event",
    "blink": "Blink",
    "eye_movement": "Eye movement",
    "muscle": "Muscle",
    "pop": "Electrode pop",
    "clipping": "Clipping",
    "flat": "Flat or test signal",
    "movement": "Movement",
    "drowsiness": "Drowsiness",
    "sleep": "Sleep",
    "manual": "Rejected by the reader",
    "other_state": "Other state, or marked out",
    "too_brief": "Too brief to use",
}


@dataclass(frozen=True, order=True)
class Rejection:
    start_s: float
    stop_s: float
    kind: str
    origin: Origin | None = field(default=None, compare=False)  # if a detector found it
    site: str | None = field(default=None, compare=False)  # if the fault is one electrode's

    @classmethod
    def at_ticks(cls, ticks: slice, kind: str, origin: Origin, site: str | None = None) -> Self:
        return cls(float(ticks.start / TICK_HZ), float(ticks.stop / TICK_HZ), kind, origin, site)


def spans_of(rejections: Iterable[Rejection]) -> Array:
    return merge(as_spans((each.start_s, each.stop_s) for each in rejections))


def unfit(found: Iterable[Rejection]) -> list[Rejection]:
    """Those that the policy leaves out."""
    return [
        each
        for each in found
        if not each.origin or action(each.origin, lasting=False) is Action.REJECT
    ]
