"""A look at the EEG with some corrections made: what passes, what is clean, and what lasts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array
from analysis.head.fields import Field, seen_by
from analysis.preparation import judge
from analysis.preparation.checks.checking import FEWEST_CHECKED_S, Checked, Known, check_signal
from analysis.preparation.cleaning.artifacts import apportion
from analysis.preparation.cleaning.rejection import Rejection, spans_of, unfit
from analysis.preparation.judge import Origin
from analysis.preparation.removal.removal import Removal, less
from analysis.preparation.searching import Search
from analysis.scalp import Scalp
from analysis.spans import lengths, to_mask


@dataclass(frozen=True, eq=False)
class Examination:
    """Before any edit of the reader's."""

    applied: tuple[Removal, ...]
    detected: list[Rejection]  # which may overlap
    clean_s: Array
    scalp: Scalp  # corrected, and as `cleaned` gives it
    known: Known
    checked: Checked


def examine(found: Search, applied: Sequence[Removal]) -> Examination:
    first = found.first_look(applied)
    detected = found.with_events(found.artifacts(applied))
    clean_s, _ = divide_time(found, unfit(detected) if found.cleaning.reject else [])
    _, labelled = apportion(found.whole, unfit(found.with_events(first.artifacts)))
    blinks_s = spans_of(each for each in labelled if each.kind == "blink")
    known = Known(
        eyes=found.eyes,
        blinks_a_minute=60 * len(blinks_s) / found.watched_s,
        broad_blinks=_are_broad(found.scalp, blinks_s),
        stated_passband_hz=found.stated_passband_hz,
        high_pass_known=found.high_pass_known,
        pulse=found.pulse,
        lines=first.lines,
        had_lines=bool(found.lines.ridges),
    )
    scalp = cleaned(less(found.scalp, applied), clean_s)
    return Examination(tuple(applied), detected, clean_s, scalp, known, check_signal(scalp, known))


def divide_time(found: Search, left_out: Iterable[Rejection]) -> tuple[Array, list[Rejection]]:
    """Into what is clean and what is not, by the markers and these rejections."""
    other_state = [Rejection(start, stop, "other_state") for start, stop in found.unwanted_s]
    return apportion(found.whole, [*other_state, *left_out])


def cleaned(scalp: Scalp, clean_s: Array) -> Scalp:
    """With next to nothing clean, everything is kept for the checks, as they may then say why."""
    enough = lengths(clean_s).sum() >= FEWEST_CHECKED_S
    return scalp.high_passed(clean_s if enough else scalp.segments_s)


def _are_broad(scalp: Scalp, blinks_s: Array) -> bool:
    """Whether this person's blinks reach further back than lasting eye activity usually does."""
    if not len(blinks_s):
        return False
    during = to_mask(blinks_s, scalp.sampling_rate_hz, scalp.samples_uv.shape[1])
    steps = np.diff(scalp.samples_uv[:, ::8], append=0)[:, during[::8]]
    field = Field.of(scalp.sites, steps, seen_by(scalp.sites, "vertical") @ steps)
    return judge.of_field(field) is not judge.of_field(field, lone=True) is Origin.EYE
