"""A cohort: people, each with their facts and a way to their EEG."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from analysis.errors import InputError
from analysis.measures.recipe import STANDARD, Recipe
from analysis.measures.spectra import CrossSpectrum
from analysis.preparation.amplifier import Response
from analysis.preparation.cleaning.settings import Cleaning
from analysis.preparation.stages import Prepared, prepare
from analysis.recording import Recording
from normdb.norms.subject import Subject

HEALTHY_GROUPS = (
    *("", "healthy", "healthy control", "control", "controls", "normal", "none"),
    *("c", "hc", "cn", "ctl", "ctrl"),
)
AFTER_TASK = "after_task"


def _no_recording() -> Recording:
    raise InputError("no_time_series", "There are only spectra for this person.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Member:
    name: str  # for the list of those left out. It never enters a norm set.
    person: str
    subject: Subject
    read: Callable[[], Recording] = _no_recording
    spectrum: CrossSpectrum | None = None  # against linked ears, for someone without a recording
    cleaning: Cleaning = field(default_factory=Cleaning)
    group: str = ""
    scores: Mapping[str, float] = field(default_factory=dict)
    cohort: str = ""  # the name of the folder or zip, which a norm set's notes may show
    laboratory: str = ""  # where that is stated; otherwise each cohort is one
    day: str = ""  # any label that differs between a person's days, if they are known
    years_after_first: float | None = None  # since the person's first session

    @property
    def recorded_by(self) -> str:
        return self.laboratory or self.cohort

    @property
    def healthy(self) -> bool:
        return self.group.casefold() in HEALTHY_GROUPS

    def prepare(self, recording: Recording | None = None) -> Prepared:
        """A norm is made of EEG that needs no correction, so none is made."""
        cleaning = replace(self.cleaning, auto_correct=False)
        return prepare(recording or self.read(), cleaning, self.subject.eyes)


@dataclass(frozen=True)
class LeftOut:
    name: str
    code: str
    reason: str


@dataclass(frozen=True)
class Cohort:
    members: tuple[Member, ...]
    left_out: tuple[LeftOut, ...] = ()
    notes: tuple[str, ...] = ()  # for the set that is built from it

    @classmethod
    def of(cls, entries: "list[Member | LeftOut]") -> Self:
        return cls(
            tuple(e for e in entries if isinstance(e, Member)),
            tuple(e for e in entries if isinstance(e, LeftOut)),
        )

    def __add__(self, other: "Cohort") -> "Cohort":
        """Two cohorts have different people and laboratories, whatever they are called."""
        taken, names = {member.cohort for member in self.members}, {}
        for name in dict.fromkeys(member.cohort for member in other.members):
            names[name] = f"{name} ({len(taken) + 1})" if name in taken else name
            taken.add(names[name])
        renamed = (
            replace(m, person=f"{len(self.members)}+{m.person}", cohort=names[m.cohort])
            for m in other.members
        )
        return Cohort(
            (*self.members, *renamed), self.left_out + other.left_out, self.notes + other.notes
        )

    def named(self, name: str) -> "Cohort":
        return replace(self, members=tuple(replace(m, cohort=name) for m in self.members))

    def through(self, amplifier: Response | None) -> "Cohort":
        """As recorded by an amplifier whose response is to be undone."""
        members = (
            replace(m, cleaning=replace(m.cleaning, amplifier=amplifier)) for m in self.members
        )
        return replace(self, members=tuple(members))

    @property
    def recipe(self) -> Recipe:
        """Spectra cannot be measured again, so any that there are decide it."""
        return next(
            (member.spectrum.recipe for member in self.members if member.spectrum), STANDARD
        )

    def only_healthy(self) -> "Cohort":
        others = [
            LeftOut(m.name, "not_healthy", f"The group is {m.group!r}, not healthy or control.")
            for m in self.members
            if not m.healthy
        ]
        healthy = tuple(m for m in self.members if m.healthy)
        return replace(self, members=healthy, left_out=(*self.left_out, *others))
