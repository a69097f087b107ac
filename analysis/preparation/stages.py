"""Everything that happens to a recording before it is measured, for patients and norms alike."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from analysis.arrays import Array
from analysis.head.sites import EARS
from analysis.notices import Notice
from analysis.preparation import policy
from analysis.preparation.checks.checking import Checked, check_signal
from analysis.preparation.cleaning.edits import (
    edit_notices,
    less_restored,
    rejected_by_hand,
    require_within,
)
from analysis.preparation.cleaning.faulty_electrodes import fault_notices, repair_notice
from analysis.preparation.cleaning.losses import doubtful_time_notices, rejection_notices
from analysis.preparation.cleaning.rejection import Rejection, unfit
from analysis.preparation.cleaning.settings import CONFIRMERS, Cleaning
from analysis.preparation.correcting import corrected
from analysis.preparation.corrections.repair import can_repair, repair
from analysis.preparation.events.describing import event_notices
from analysis.preparation.events.event import Event
from analysis.preparation.events.sleep import sleep_notices
from analysis.preparation.examining import Examination, cleaned, divide_time
from analysis.preparation.removal.describing import Correction
from analysis.preparation.removal.removal import less
from analysis.preparation.searching import Search
from analysis.preparation.widening import widened
from analysis.recording import Recording, require_long_enough
from analysis.scalp import Scalp
from analysis.spans import lengths, subtract


@dataclass(frozen=True, eq=False)
class Prepared:
    scalp: Scalp
    wide: Scalp  # the same, and after the sites whatever other electrodes can be used
    clean_s: Array
    rejections: tuple[Rejection, ...]
    notices: tuple[Notice, ...]
    faults: dict[str, str]  # by site, for those whose own signal is left out
    repaired: tuple[str, ...]
    events: tuple[Event, ...]
    corrections: tuple[Correction, ...]
    ears_are_sound: bool  # whether linked ears can be had and trusted

    @property
    def clean_duration_s(self) -> float:
        return float(lengths(self.clean_s).sum())


def prepare(recording: Recording, cleaning: Cleaning, eyes: str) -> Prepared:
    require_long_enough(recording.duration_s)
    require_within(cleaning.edits, recording.duration_s)
    fitted = corrected(recording, cleaning, eyes)
    found, look = fitted.found, fitted.examination(cleaning.vetoed)
    left_out = less_restored(unfit(look.detected), cleaning.edits) if cleaning.reject else []
    clean_s, rejections = divide_time(found, left_out + rejected_by_hand(cleaning.edits))
    scalp, checked = _as_edited(found, look, clean_s)
    corrections = [replace(c, applied=c.key not in cleaning.vetoed) for c, _ in fitted.described]
    notices = [
        *found.notices,
        *_tell_what_is_left_out(found, look.detected, cleaning, clean_s, rejections),
        *(notice for each, notice in fitted.described if each.key not in cleaning.vetoed),
        *(each.notice for each in checked.lasting),
        *checked.notices,
        *_tell_of_the_state(checked.state_doubt, cleaning.eyes_confirmed_by),
    ]
    # Leads in the wrong places explain much of the rest, such as alpha that is taken for spindles.
    notices.sort(key=lambda notice: notice.code != "swapped_electrodes")
    scalp, repaired, of_repair = _repair(scalp, found)
    wide, of_others = widened(scalp, _others(found, look, scalp.segments_s))
    return Prepared(
        scalp=scalp,
        wide=wide,
        clean_s=clean_s,
        rejections=tuple(rejections),
        notices=(*notices, *of_repair, *of_others),
        faults=_left_out(found),
        repaired=repaired,
        events=tuple(found.events),
        corrections=tuple(corrections),
        ears_are_sound=scalp.linked_ears and checked.ears_are_sound,
    )


def _left_out(found: Search) -> dict[str, str]:
    gone = set(found.whole.sites) - set(found.scalp.sites)
    return {site: fault for site, fault in found.faults.items() if site in gone}


def _as_edited(found: Search, look: Examination, clean_s: Array) -> tuple[Scalp, Checked]:
    """What lasts is not changed by cutting a little, so only larger edits are checked again."""
    cut_s, added_s = (
        lengths(subtract(*pair)).sum()
        for pair in ((look.clean_s, clean_s), (clean_s, look.clean_s))
    )
    if not cut_s and not added_s:
        return look.scalp, look.checked
    scalp = cleaned(less(found.scalp, look.applied), clean_s)
    is_small = not added_s and cut_s <= policy.MUCH_IN_DOUBT * lengths(look.clean_s).sum()
    return scalp, look.checked if is_small else check_signal(scalp, look.known)


def _tell_what_is_left_out(
    found: Search,
    detected: list[Rejection],
    cleaning: Cleaning,
    clean_s: Array,
    rejections: list[Rejection],
) -> Iterator[Notice]:
    def asleep_s(spans_s: Array) -> float:
        return float(lengths(spans_s).sum() - lengths(subtract(spans_s, found.asleep_s)).sum())

    rejected, watched_s, kept_s = cleaning.reject, found.watched_s, float(lengths(clean_s).sum())
    artifacts = less_restored(detected, cleaning.edits) if rejected else detected
    yield from edit_notices(cleaning.edits, unfit(detected) if rejected else [], clean_s)
    yield from fault_notices(found.faults, kept=found.scalp.sites)
    yield from doubtful_time_notices(artifacts, watched_s, rejected=rejected)
    yield from event_notices(found.events, rejected=rejected)
    measured = asleep_s(clean_s) > policy.MOSTLY_AWAKE * kept_s
    yield from sleep_notices(asleep_s(found.scalp.segments_s), watched_s, measured=measured)
    yield from rejection_notices(rejections, kept_s, watched_s)


def _tell_of_the_state(doubt: Notice | None, confirmed_by: str | None) -> Iterator[Notice]:
    if doubt and confirmed_by:
        message = f"Alone, this EEG looks like the other eye state. {CONFIRMERS[confirmed_by]}."
        yield Notice("eye_state_confirmed", message, "info")
    elif doubt:
        yield doubt


def _repair(scalp: Scalp, found: Search) -> tuple[Scalp, tuple[str, ...], list[Notice]]:
    """If it was asked for. Gives the sites that were repaired, too."""
    if "repair" not in found.cleaning.corrections or not (bad := tuple(_left_out(found))):
        return scalp, (), []
    if not can_repair(scalp, bad):
        return scalp, (), [repair_notice(bad, done=False)]
    return repair(scalp, bad), bad, [repair_notice(bad, done=True)]


def _others(found: Search, look: Examination, segments_s: Array) -> Scalp | None:
    others = found.others
    if others and set(EARS) & set(found.faults):
        others = others.without(EARS)
    return others and less(others, look.applied).high_passed(segments_s)
