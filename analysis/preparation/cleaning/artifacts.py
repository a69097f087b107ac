"""Finding what passes, and dividing the time into what is clean and what is not."""

from collections.abc import Iterable
from dataclasses import replace

from analysis.arrays import Array
from analysis.preparation.cleaning import bursts
from analysis.preparation.cleaning.drowsiness import drowsiness
from analysis.preparation.cleaning.excursions import excursions
from analysis.preparation.cleaning.rejection import BRAIN_BURST, EVENT, Rejection, spans_of
from analysis.preparation.cleaning.settings import STRICTNESS
from analysis.preparation.cleaning.ticks import Screen
from analysis.scalp import Scalp
from analysis.spans import as_spans, lengths, merge, subtract

MARGIN_S = 0.15
# Every recipe's epoch fits in this, so all measures rest on the same clean time.
SHORTEST_CLEAN_S = 2.6

# Where two overlap, the earlier in this list names the stretch.
_PRECEDENCE = (
    EVENT,
    "flat",
    "clipping",
    "pop",
    "movement",
    "sleep",
    "drowsiness",
    "blink",
    "eye_movement",
    "muscle",
    BRAIN_BURST,
)
_EXCURSIONS = ("movement", "blink", "eye_movement", BRAIN_BURST)
_SLIVER_S = 0.75


def find_artifacts(
    scalp: Scalp, strictness: str, eyes: str, dropouts: Iterable[Rejection]
) -> list[Rejection]:
    """Labelled stretches, which may overlap. `dropouts` were found in the stored samples."""
    screen = Screen(scalp, STRICTNESS[strictness])
    found = [*dropouts, *bursts.idling(screen), *bursts.pops(screen)]
    found += excursions(screen) + bursts.muscle(screen)
    found += drowsiness(screen, eyes, spans_of(each for each in found if each.kind == "blink"))
    return _in_order(map(_with_margin, found))


def with_excursions_of(
    scalp: Scalp, strictness: str, found: Iterable[Rejection]
) -> list[Rejection]:
    """With the slow excursions looked for again, once the eyes' are removed from `scalp`."""
    others = [each for each in found if each.kind not in _EXCURSIONS]
    return _in_order(
        [*others, *map(_with_margin, excursions(Screen(scalp, STRICTNESS[strictness])))]
    )


def _with_margin(each: Rejection) -> Rejection:
    return replace(each, start_s=each.start_s - MARGIN_S, stop_s=each.stop_s + MARGIN_S)


def _in_order(found: Iterable[Rejection]) -> list[Rejection]:
    return sorted(found, key=lambda each: _PRECEDENCE.index(each.kind))


def apportion(scalp: Scalp, rejections: Iterable[Rejection]) -> tuple[Array, list[Rejection]]:
    """Divide the whole recording into clean stretches and labelled ones, without overlap.

    Of overlapping rejections, the kind that comes first keeps the time.
    """
    by_kind: dict[str, list[tuple[float, float]]] = {}
    for each in rejections:
        by_kind.setdefault(each.kind, []).append((each.start_s, each.stop_s))
    left = scalp.segments_s
    labelled = [("flat", subtract(as_spans([(0, scalp.duration_s)]), left))]
    for kind, spans in by_kind.items():
        rest = subtract(left, as_spans(spans))
        labelled.append((kind, subtract(left, rest)))
        left = rest
    usable = lengths(left) >= SHORTEST_CLEAN_S
    labelled.append(("too_brief", left[~usable]))
    return left[usable], _without_slivers(
        sorted(
            Rejection(float(start), float(stop), kind)
            for kind, spans_s in labelled
            for start, stop in merge(spans_s)
        )
    )


def _without_slivers(rejections: list[Rejection]) -> list[Rejection]:
    """One artifact often trips a second detector for a little longer."""
    joined: list[Rejection] = []
    for each in rejections:
        last = joined[-1] if joined else None
        if last and last.stop_s == each.start_s and {last.kind, each.kind} <= {*_PRECEDENCE}:
            first, second = sorted((last, each), key=lambda r: _PRECEDENCE.index(r.kind))
            if first.kind == second.kind or second.stop_s - second.start_s < _SLIVER_S:
                joined[-1] = Rejection(last.start_s, each.stop_s, first.kind)
                continue
        joined.append(each)
    return joined
