"""Whose recordings are scored, and which third of the people is held out.

The third was chosen by position alone: every third person of each group, in the order of their
names. No rule may be tuned on them, so the command shows their figures only when asked to.
"""

import csv
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

import pytest

from analysis import Answers, Cleaning, read_recording
from analysis.preparation.stages import prepare
from normdb import assess
from tests.support.data import DATA

TUNING, HELD_OUT = "tuning", "held_out"
_CLINIC_AGE_YEARS = 40  # no single ages are published


class _EnoughError(Exception):
    pass


@dataclass(frozen=True)
class Case:
    """One recording."""

    path: Path
    person: str
    group: str
    side: str
    number: int  # within its group, for seeds and for taking turns
    age_years: float
    eyes: str
    reference: str
    row: dict = field(compare=False)

    @property
    def name(self):
        return self.path.stem

    def read(self):
        return _read(self.path, self.reference)

    def assessed(self, recording=None, **options):
        facts = {"age_years": self.age_years, "eyes": self.eyes, "norms": "lifespan"}
        return assess(recording or self.read(), **facts | options)

    def first_maps(self, recording, **options):
        """The leading FFT tables alone, in the truth's montage. That takes half of the time."""

        def stop(result):
            raise _EnoughError(result)

        with pytest.raises(_EnoughError) as stopped:
            self.assessed(recording, montage=self.truth.montage, on_first_maps=stop, **options)
        return stopped.value.args[0]

    def prepared(self, recording=None, **settings):
        return prepare(recording or self.read(), Cleaning(**settings), self.eyes)

    @property
    def truth(self):
        """The result of the recording as it is."""
        return _truth(self)


@lru_cache(maxsize=2)
def _read(path, reference):
    recording = read_recording(path, Answers(reference=reference))
    recording.samples_uv.flags.writeable = False
    return recording


@lru_cache(maxsize=1)
def _truth(case):
    return case.assessed()


def _rows():
    for folder in ("brainmaster", "clinic", "clinic_whole"):
        for path in (DATA / folder).glob("*.edf"):
            kind = "healthy" if path.name.startswith("H") else "patients"
            eyes = "open" if "_EO" in path.name else "closed"
            yield path, path.stem[:5], f"clinic {kind}", {"eyes": eyes}
    for folder in ("eegmat", "ds004504", "adolescents", "hospital"):
        with (DATA / folder / "manifest.csv").open() as file:
            for row in csv.DictReader(file):
                group = "alzheimer" if row.get("group") == "alzheimer" else folder
                yield DATA / folder / row["file"], row["file"], group, row


@cache
def everyone():
    rows = sorted(_rows(), key=lambda each: each[0].name)
    found = []
    for path, person, group, row in rows:
        number = sorted({p for _, p, g, _ in rows if g == group}).index(person)
        side = HELD_OUT if number % 3 == 2 else TUNING
        age_years = float(row.get("age_years", _CLINIC_AGE_YEARS))
        facts = row.get("eyes", "closed"), row.get("reference", "unknown")
        found.append(Case(path, person, group, side, number, age_years, *facts, row))
    return tuple(found)


def named(name):
    return next(each for each in everyone() if each.name == name)
