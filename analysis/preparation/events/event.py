"""What the screen finds, as a result holds it."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal, Self

from analysis.head.fields import Field
from analysis.preparation.judge import Origin

Kind = Literal["rhythmic", "periodic", "sharp"]

LIMITS = (
    "The screen describes shapes, and rules nothing out. It can miss small, brief or deep "
    "events, fast low rhythms, what muscle or movement covers, and what looks like the eyes or the "
    "heart; and it can list artifacts and normal variants. Look at the whole trace."
)


@dataclass(frozen=True, kw_only=True)
class Event:
    kind: Kind
    start_s: float
    stop_s: float
    sites: tuple[str, ...]  # the largest first
    # Of a run's waves or discharges; for a lone transient, one over its duration.
    frequency_hz: float
    amplitude_uv: float  # from trough to peak, at the first site
    sharp: bool = True  # whether it has pointed waves, which a rhythmic run need not
    doubtful: bool = False  # not plain enough to warn of, or perhaps the reference's own
    measured: bool = False  # as part of the background, instead of being left out of the maps
    group: int = 0  # like events share it. Group 1 is the most striking.

    @property
    def key(self) -> str:
        """Names it in every analysis of its recording that finds it."""
        return f"{self.kind}-{round(1000 * self.start_s)}"

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"sites": list(self.sites), "key": self.key}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        own = {name: value for name, value in data.items() if name != "key"}
        own["sites"] = tuple(data["sites"])
        return cls(**own)


@dataclass(frozen=True, eq=False, kw_only=True)
class Sighting:
    """What a detector hands on: an event to be, with what is needed to weigh and group it."""

    kind: Kind
    start_s: float
    stop_s: float
    frequency_hz: float
    amplitude_uv: float
    field: Field = field(repr=False)
    sharp: bool = True
    origin: Origin = Origin.BRAIN
    stands_out: bool = True  # or is no larger than what its site has all the time
    criteria: int = 0  # for a transient: 1 if it may be listed, 2 with a slow wave, 3 if plain

    @property
    def duration_s(self) -> float:
        return self.stop_s - self.start_s

    def overlap_s(self, other: "Sighting") -> float:
        """Negative for a gap."""
        return min(self.stop_s, other.stop_s) - max(self.start_s, other.start_s)
