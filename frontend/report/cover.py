"""What a report holds besides numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from analysis import InputError
from frontend import wording
from frontend.report.pictures import png_svg, trace_svg
from frontend.traces import events
from frontend.traces.excerpts import Excerpt, automatic_excerpts
from frontend.traces.showing import finding_excerpt
from normdb.results.reactivity import Reactivity
from normdb.results.result import Result
from normdb.results.traces import Traces

Facts = Sequence[tuple[str, str]]
_TWO_TO_A_PAGE_UNITS = 420


@dataclass(frozen=True)
class Signing:
    name: str
    time: str
    revision: str  # the hash of what was signed
    amendment: str = ""  # what it replaces, and why
    events_reviewed: bool | None = None  # None if there were none to review


@dataclass(frozen=True, kw_only=True)
class Cover:
    """Whom it is from and about, and what its reader wrote. Unsigned, it is a draft."""

    clinic: str = ""
    address: str = ""
    logo_png: bytes | None = None
    paper: str = "a4"  # or "letter"
    clinician: Facts = ()
    patient: str = ""
    client: Facts = ()
    acquisition: Mapping[str, Any] = field(default_factory=dict)
    reason: str = ""
    observations: str = ""
    summary: str = ""
    excerpts: Sequence[Excerpt] = ()
    event_excerpts: Sequence[Excerpt] = ()
    verdicts: Mapping[str, str] = field(default_factory=dict)  # on events, by their keys
    signing: Signing | None = None
    client_summary: str = ""  # the handout's, if not the summary itself
    long_tables: bool = False
    reactivity: Reactivity | None = None  # by default, as the two results give it

    def content(self) -> dict[str, Any]:
        texts = ("clinic", "address", "paper", "patient", "reason", "observations", "summary")
        return {
            **{name: getattr(self, name) for name in (*texts, "clinician", "client")},
            "logo": png_svg(self.logo_png) if self.logo_png else None,
            "signing": self.signing and asdict(self.signing),
            "disclaimer": wording.DISCLAIMER,
        }


State = tuple[Result, Cover]


def states_of(result: Result, cover: Cover, companion: State | None) -> list[State]:
    """Eyes closed first."""
    states = [(result, cover), *filter(None, [companion])]
    if len({each.subject["eyes"] for each, _ in states}) < len(states):
        raise InputError("same_state", "A companion must be of the other eye state.")
    return sorted(states, key=lambda each: each[0].subject["eyes"])


def illustrated(cover: Cover, traces: Traces, result: Result, verdicts: Mapping[str, str]) -> Cover:
    """With pages of its events and, unless the reader chose some, one of the background.

    That one shows the first finding, if there is any.
    """
    first = next(iter(result.findings or ()), None)
    showing = None if cover.excerpts or not first else finding_excerpt(traces, result, first)
    return replace(
        cover,
        verdicts=verdicts,
        excerpts=cover.excerpts or ([showing] if showing else automatic_excerpts(traces, result)),
        event_excerpts=events.excerpts(traces, result, verdicts),
    )


def pictured(excerpts: Sequence[Excerpt]) -> list[dict[str, str]]:
    return [
        {
            "svg": trace_svg(each, tallest_units=_TWO_TO_A_PAGE_UNITS),
            "caption": each.caption,
            "source": each.source,
        }
        for each in excerpts
    ]


def state_facts(acquisition: Mapping[str, Any]) -> list[tuple[str, str]]:
    return [
        ("Medication", acquisition.get("medication") or "Not recorded"),
        ("Alertness", acquisition.get("alertness", "not recorded").capitalize()),
    ]
