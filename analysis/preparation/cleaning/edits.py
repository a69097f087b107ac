"""A reader's own edits of the trace, which overrule the automatic search."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.notices import Notice, in_words
from analysis.preparation import policy
from analysis.preparation.cleaning.rejection import KINDS, Rejection
from analysis.spans import as_spans, lengths, merge, subtract

Action = Literal["reject", "restore", "mark", "unmark"]

VARIANTS = {
    "mu": "Mu rhythm",
    "fourteen_and_six": "14-and-6 positive bursts",
    "lambda": "Lambda waves",
    "wicket": "Wicket waves",
    "rmtd": "Rhythmic mid-temporal theta",
    "small_sharp_spikes": "Small sharp spikes",
    "phantom_spike_wave": "6 Hz spike and wave",
    "slow_alpha": "Slow alpha variant",
    "posterior_slow_waves": "Posterior slow waves of youth",
    "breach": "Breach rhythm",
    "other": "Other normal variant",
}


@dataclass(frozen=True)
class Edit:
    """One of a sequence, in which a later edit overrules an earlier one.

    `mark` names a normal variant and `unmark` takes the name off. Neither changes what is measured.
    """

    action: Action
    start_s: float
    stop_s: float
    variant: str | None = None

    def __post_init__(self) -> None:
        if self.action not in get_args(Action):
            raise InputError(
                "bad_edit",
                f"An edit must be one of {', '.join(get_args(Action))}; got {self.action!r}.",
            )
        if not 0 <= self.start_s < self.stop_s < np.inf:
            raise InputError(
                "bad_edit",
                "An edit must start at 0 s or later and stop after it starts; got "
                f"{self.start_s:g} to {self.stop_s:g} s.",
            )
        if self.variant not in (VARIANTS if self.action == "mark" else [None]):
            raise InputError(
                "bad_edit", f"A mark, and only a mark, names one of {', '.join(VARIANTS)}."
            )


def require_within(edits: Sequence[Edit], duration_s: float) -> None:
    for edit in edits:
        if edit.start_s >= duration_s:
            raise InputError(
                "bad_edit",
                f"An edit starts at {edit.start_s:g} s, but the recording ends at "
                f"{duration_s:g} s. Give times in seconds from its start.",
            )


def _standing_s(edits: Sequence[Edit], kind: tuple[Action, str | None], undone_by: Action) -> Array:
    spans_s = as_spans([])
    for edit in edits:
        span_s = as_spans([(edit.start_s, edit.stop_s)])
        if (edit.action, edit.variant) == kind:
            spans_s = merge(np.r_[spans_s, span_s])
        elif edit.action == undone_by:
            spans_s = subtract(spans_s, span_s)
    return spans_s


def rejected_by_hand(edits: Sequence[Edit]) -> list[Rejection]:
    spans_s = _standing_s(edits, ("reject", None), "restore")
    return [Rejection(start, stop, "manual") for start, stop in spans_s.tolist()]


def less_restored(found: Sequence[Rejection], edits: Sequence[Edit]) -> list[Rejection]:
    restored_s = _standing_s(edits, ("restore", None), "reject")
    if not len(restored_s):
        return list(found)
    return [
        replace(each, start_s=start, stop_s=stop)
        for each in found
        for start, stop in subtract(as_spans([(each.start_s, each.stop_s)]), restored_s).tolist()
    ]


def marked_variants(edits: Sequence[Edit]) -> dict[str, Array]:
    named = dict.fromkeys(edit.variant for edit in edits if edit.variant)
    spans_s = {name: _standing_s(edits, ("mark", name), "unmark") for name in named}
    return {name: each for name, each in spans_s.items() if len(each)}


def edit_notices(
    edits: Sequence[Edit], found: Sequence[Rejection], clean_s: Array
) -> Iterator[Notice]:
    """`found` is what would have been left out but for the edits."""

    def included_s(spans_s: Array) -> float:
        return float(lengths(clean_s).sum() - lengths(subtract(clean_s, spans_s)).sum())

    if not edits:
        return
    spans_s = {
        kind: as_spans((each.start_s, each.stop_s) for each in found if each.kind == kind)
        for kind in KINDS
    }
    if (restored_s := included_s(np.concatenate([*spans_s.values()]))) >= 0.05:
        kinds = (KINDS[kind].lower() for kind, each in spans_s.items() if included_s(each) >= 0.01)
        yield Notice(
            "artifacts_restored",
            f"The reader restored {restored_s:.1f} s that the automatic search had left out as "
            f"{in_words(kinds)}. That time is part of every measure.",
            policy.level(
                changes_the_reading=restored_s > policy.MUCH_IN_DOUBT * lengths(clean_s).sum()
            ),
        )
    for name, marked_s in marked_variants(edits).items():
        yield Notice(
            "normal_variant",
            f"{VARIANTS[name]}: marked by the reader from {marked_s[0, 0]:.0f} s, in "
            f"{len(marked_s)} place{'s' * (len(marked_s) > 1)}. {included_s(marked_s):.1f} s of "
            "it are measured, and a normal variant can give large Z-scores.",
            "info",
        )
