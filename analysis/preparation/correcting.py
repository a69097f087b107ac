"""Fitting the corrections that the policy asks for, once for a recording and its settings."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from analysis.notices import Notice
from analysis.preparation import policy
from analysis.preparation.checks.survey import SHORT_WINDOW_S, Survey
from analysis.preparation.cleaning.rejection import unfit
from analysis.preparation.cleaning.settings import Cleaning
from analysis.preparation.examining import Examination, divide_time, examine
from analysis.preparation.judge import Origin
from analysis.preparation.removal.describing import Correction, describe
from analysis.preparation.removal.eyes import remove_eyes
from analysis.preparation.removal.heart import remove_heartbeat
from analysis.preparation.removal.muscle import remove_muscle
from analysis.preparation.searching import Search, search
from analysis.recording import Recording
from analysis.spans import as_spans, lengths

# In the order in which they are fitted, each on what the earlier ones leave.
_REMOVERS = {Origin.HEART: remove_heartbeat, Origin.EYE: remove_eyes, Origin.MUSCLE: remove_muscle}


@dataclass(frozen=True, eq=False)
class Corrected:
    found: Search
    with_all: Examination
    described: tuple[tuple[Correction, Notice], ...]

    def examination(self, vetoed: Collection[str]) -> Examination:
        applied = tuple(each for each in self.with_all.applied if each.key not in vetoed)
        return self.with_all if applied == self.with_all.applied else examine(self.found, applied)


_remembered: WeakKeyDictionary[Recording, Corrected] = WeakKeyDictionary()


def corrected(recording: Recording, cleaning: Cleaning, eyes: str) -> Corrected:
    """Kept for as long as the recording lives, if its samples cannot change, so edits are quick."""
    cleaning = replace(cleaning, edits=(), vetoed=(), eyes_confirmed_by=None)
    if recording.samples_uv.flags.writeable:
        return _correct(search(recording, cleaning, eyes))
    kept = _remembered.get(recording)
    if kept is None or (kept.found.cleaning, kept.found.eyes) != (cleaning, eyes):
        kept = _remembered[recording] = _correct(search(recording, cleaning, eyes))
    return kept


def _correct(found: Search) -> Corrected:
    """One artifact can hide another, so it looks again after each round."""
    look, tried = examine(found, found.early), {each.origin for each in found.early}
    while found.cleaning.corrects and (wanted := _wanted(found, look) - tried):
        tried |= wanted
        applied = list(look.applied)
        for origin in (each for each in _REMOVERS if each in wanted):
            applied += _REMOVERS[origin](found.sample(look.detected, origin).less(applied))
        if len(applied) > len(look.applied):
            look = examine(found, applied)
    return Corrected(found, look, tuple(_described(found, look)))


def _wanted(found: Search, look: Examination) -> set[Origin]:
    others = [each for each in unfit(look.detected) if each.origin is not Origin.EYE]
    return policy.to_correct(
        look.checked.lasting,
        watched_s=found.watched_s,
        clean_s=lengths(look.clean_s).sum(),
        without_eyes_s=lengths(divide_time(found, others)[0]).sum(),
    )


def _described(found: Search, look: Examination) -> Iterator[tuple[Correction, Notice]]:
    """The traces are shown as recorded, so what was removed goes back through their filter."""
    spans_s = look.clean_s if len(look.clean_s) else as_spans([(0, found.scalp.duration_s)])
    recorded = Survey(found.scalp, spans_s, SHORT_WINDOW_S)
    for removal in look.applied:
        correction, notice = describe(removal, recorded)
        if found.undone and correction.removed:
            correction = replace(correction, removed=found.undone.redo(correction.removed))
        yield correction, notice
