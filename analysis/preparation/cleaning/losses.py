"""What the reader is told of the time that the maps leave out, and of bursts that they keep."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from analysis.arrays import Array
from analysis.notices import Notice, in_words
from analysis.preparation import policy
from analysis.preparation.cleaning.rejection import BRAIN_BURST, KINDS, Rejection, spans_of
from analysis.preparation.judge import Origin
from analysis.spans import lengths, subtract

_MOST_NAMED = 3
# A wave that is alike at all sites is most often the reference's, but can be diffuse slowing.
_IN_DOUBT = (Origin.UNCERTAIN, Origin.REFERENCE)


def _longest(spans_s: Array) -> str:
    starts_s = np.sort(spans_s[np.argsort(-lengths(spans_s))[:_MOST_NAMED], 0]).clip(0)
    return f"{in_words(f'{at:.0f}' for at in starts_s)} s"


def _only(chosen: Iterable[Rejection], found: Iterable[Rejection]) -> Array:
    """The time of those chosen in which no artifact of a known origin was found as well."""
    known = (each for each in found if each.origin not in (Origin.BRAIN, *_IN_DOUBT))
    return subtract(spans_of(chosen), spans_of(known))


def doubtful_time_notices(
    found: Sequence[Rejection], watched_s: float, *, rejected: bool
) -> Iterator[Notice]:
    """No rule tells movement, drowsiness and slowing apart every time."""
    kept_s = _only((each for each in found if each.kind == BRAIN_BURST), found)
    kept_s = subtract(kept_s, spans_of(each for each in found if each.origin in _IN_DOUBT))
    if lengths(kept_s).sum() > policy.NOTABLE_BURSTS * watched_s:
        yield Notice(
            "bursts_kept",
            f"Large bursts of waves, {lengths(kept_s).sum():.0f} s in all, look like the brain's "
            f"own and were kept. Movement can look the same: see the trace at {_longest(kept_s)}.",
        )
    uncertain = (r for r in found if r.kind == "movement" and r.origin in _IN_DOUBT)
    if rejected and len(moved_s := _only(uncertain, found)):
        total_s = lengths(moved_s).sum()
        is_much = total_s > policy.MUCH_IN_DOUBT * watched_s
        yield Notice(
            "much_movement" if is_much else "uncertain_rejected",
            f"{max(total_s, 1):.0f} s of large slow waves of uncertain origin were left out as "
            f"movement: see the trace at {_longest(moved_s)}. If they are the brain's own, the "
            "maps understate the slowing. Then restore them, or use the lenient setting.",
            policy.level(changes_the_reading=is_much),
        )
    if drowsy_s := lengths(spans_of(r for r in found if r.kind == "drowsiness")).sum():
        yield Notice(
            "drowsiness",
            f"For {drowsy_s:.0f} s alpha changes while theta or slow eye movements rise, as in "
            "drowsiness. "
            + (
                "That time is left out. Look at it: slowing that comes and goes can look the same."
                if rejected
                else "That time is included, and adds slow activity."
            ),
            policy.level(
                changes_the_reading=not rejected or drowsy_s > policy.MUCH_IN_DOUBT * watched_s
            ),
        )


def rejection_notices(
    rejections: Sequence[Rejection], clean_s: float, watched_s: float
) -> Iterator[Notice]:
    """Whatever the labels, which may be wrong. `watched_s` is the time in the wanted state."""
    if (share := 1 - clean_s / watched_s) <= policy.NOTABLE_LEFT_OUT:
        return
    seconds: defaultdict[str, float] = defaultdict(float)
    for each in rejections:
        if each.kind not in ("other_state", "too_brief"):
            seconds[KINDS[each.kind].lower()] += each.stop_s - each.start_s
    most = sorted(seconds, key=seconds.__getitem__, reverse=True)[:_MOST_NAMED]
    named = in_words(f"{kind} ({seconds[kind]:.0f} s)" for kind in most) or "too brief to use"
    yield Notice(
        "much_rejected",
        f"{share:.0%} of the recording is left out, chiefly as {named}. The maps show only the "
        "rest. Look at what was left out: abnormal EEG can be taken for any artifact.",
        policy.level(changes_the_reading=share > policy.MUCH_LEFT_OUT),
    )
