"""A report as it is shown. Its page, PDF and handout are all made from its content alone."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Self

from analysis.notices import Notice
from frontend.traces.events import judged
from normdb import Result
from normdb.results.reactivity import Reactivity
from qeegsite.review.models import UNSET
from qeegsite.studies import outputs
from qeegsite.studies.models import Analysis, Patient


@dataclass(frozen=True, eq=False)
class State:
    analysis: Analysis
    result: Result  # with the record's notices, and any confirmed events that it lacks
    measured: Result  # the same without those notices
    verdicts: dict[str, str]
    recorded_on: date | None
    acquisition: dict[str, Any]
    excerpts: list[dict[str, Any]]


@dataclass(frozen=True, eq=False)
class Sheet:
    content: dict[str, Any]
    patient: Patient  # as the content has them, and never saved
    states: list[State]  # eyes closed first
    baseline: State | None

    @classmethod
    def of(cls, content: dict[str, Any]) -> Self:
        content = UNSET | content
        roles = [role for role in ("baseline", "analysis", "companion") if content[role]]
        states = {
            role: _state(content, role, *facts)
            for role, facts in zip(roles, content["recordings"], strict=True)
        }
        identifier, name, born = content["patient"]
        patient = Patient(identifier=identifier, name=name, birth_date=_day(born))
        baseline = states.pop("baseline", None)
        return cls(
            content, patient, sorted(states.values(), key=lambda s: s.analysis.eyes), baseline
        )

    @property
    def reactivity(self) -> Reactivity | None:
        return outputs.reactivity_of(each.analysis for each in self.states)

    @property
    def has_events_to_review(self) -> bool:
        every = filter(None, (self.baseline, *self.states))
        return any(each.result.has_events_to_review for each in every)


def _day(text: str) -> date | None:
    return None if text == "None" else date.fromisoformat(text)


def _state(content: dict[str, Any], role: str, day: str, acquisition: dict[str, Any]) -> State:
    analysis, is_second = Analysis.objects.get(pk=content[role]), role == "companion"
    decisions = content.get("companion_verdicts" if is_second else "verdicts", [])
    measured, verdicts = judged(outputs.result_of(analysis), decisions)
    notices = map(Notice.from_dict, content.get("notices", {}).get(content[role], ()))
    return State(
        analysis,
        outputs.with_notices(measured, notices),
        measured,
        verdicts,
        _day(day),
        acquisition,
        [each for each in content["excerpts"] if each.get("of_companion", False) == is_second],
    )
