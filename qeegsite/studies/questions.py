"""Where a recording contradicts its visit or itself, both versions stay and people are asked."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from qeegsite.studies.facts import DECISIONS, SAME_AGE_YEARS, TITLES
from qeegsite.studies.models import Recording, Visit


@dataclass(frozen=True)
class Question:
    recording: Recording
    eyes: str
    fact: str
    own: Any  # what this eye state is scored or reported with
    on_record: Any

    @property
    def versions(self) -> tuple[str, str]:
        return _in_words(self.own), _in_words(self.on_record)

    @property
    def text(self) -> str:
        own, on_record = self.versions
        return (
            f"The record disagrees with itself on {TITLES[self.fact]}: the eyes-{self.eyes} "
            f"recording has {own}, and the rest has {on_record}."
        )


def _in_words(value: Any) -> str:
    """The meanings of markers are only counted, since their texts may hold names."""
    if isinstance(value, int | float):
        return f"{value:g}"
    if isinstance(value, dict) or (isinstance(value, list) and isinstance(value[0], list)):
        return f"a table of {len(value)}"
    return "none" if not value else f"“{value}”" if isinstance(value, str) else ", ".join(value)


def of_recording(recording: Recording) -> Iterator[Question]:
    for eyes, own in sorted(recording.states.items()):
        for fact in sorted(own.keys() - {*DECISIONS}):
            on_record = recording.owners_facts.get(fact)
            is_near = fact == "age_years" and abs(own[fact] - (on_record or 0)) < SAME_AGE_YEARS
            is_unsaid = fact == "sex" and not (own[fact] and on_record)
            if own[fact] != on_record and not (is_near or is_unsaid):
                yield Question(recording, eyes, fact, own[fact], on_record)
    if recording.visit and (own := recording.acquisition.get("medication")):
        eyes = min(recording.states)
        yield Question(recording, eyes, "medication", own, recording.visit.medication)


def of_visit(visit: Visit) -> list[Question]:
    """Return those of the recordings that stand for it."""
    standing = dict.fromkeys(each.recording for each in visit.latest.values())
    return [each for recording in standing for each in of_recording(recording)]


def drop_versions(recordings: Iterable[Recording], facts: Iterable[str]) -> None:
    """Once a fact is corrected, its owner's version holds for all of them."""
    for recording in recordings:
        for fact in facts:
            for own in (
                [recording.acquisition] if fact == "medication" else recording.states.values()
            ):
                own.pop(fact, None)
        recording.save(update_fields=["states", "acquisition"])


def adopt_undisputed(visit: Visit) -> None:
    """When the recording that gave the visit a fact has left, the others' version is the fact."""
    recordings = list(visit.recordings.all())
    before = {name: getattr(visit, name) for name in ("age_years", "given_age_years", "medication")}
    ages = {own.get("age_years") for each in recordings for own in each.states.values()}
    medications = {each.acquisition.get("medication") for each in recordings}
    if len(ages) == 1 and None not in ages and not visit.age_by_dates:
        (visit.given_age_years,) = ages
        drop_versions(recordings, ["age_years"])
    visit.age_years = visit.age_by_dates or visit.given_age_years or visit.age_years
    if len(medications) == 1 and None not in medications:
        (visit.medication,) = medications
        drop_versions(recordings, ["medication"])
    if any(getattr(visit, name) != value for name, value in before.items()):
        visit.save(update_fields=list(before))
