"""Two results of one person, and one verdict on whether they differ."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Literal

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.measures.catalogue import MEASURES
from analysis.montages.catalogue import montage_named
from analysis.notices import Notice, in_words
from normdb.results.change import LEVEL, Change
from normdb.results.result import STAND_IN, Result
from normdb.results.table import FEWEST_CLEAN_S

COMPARED_MEASURES = tuple(name for name, measure in MEASURES.items() if measure.compared)
_WORKING_ALIKE = ("corrections", "amplifier", "reject", "strictness")


@dataclass(frozen=True)
class Verdict:
    p: float  # which allows for every measure, band and channel that was searched
    differs: bool
    # Healthy drift within a recording; a norm's variability between days; or each for some cells.
    against: Literal["drift", "day_to_day", "both"]
    judged: int  # cells
    unreliable: int  # cells that were left out for a doubt


@dataclass(frozen=True, eq=False)
class Comparison:
    first: Result
    second: Result
    montage: str
    changes: dict[str, Change]  # by measure
    notices: tuple[Notice, ...]

    @property
    def verdict(self) -> Verdict | None:
        return verdict_on(self.changes)

    def to_dict(self) -> dict[str, object]:
        return {
            "montage": self.montage,
            "verdict": (verdict := self.verdict) and asdict(verdict),
            "notices": [notice.to_dict() for notice in self.notices],
            "changes": [change.to_dict() for change in self.changes.values()],
        }


def verdict_on(changes: Mapping[str, Change]) -> Verdict | None:
    """None if no cell can be judged."""
    each = changes.values()
    every_p = np.concatenate([change.p[change.searched] for change in each])
    if not len(every_p):
        return None
    by_days = np.concatenate([np.isfinite(change.day_to_day[change.searched]) for change in each])
    return Verdict(
        p=float(every_p.min()),
        differs=bool(every_p.min() <= LEVEL),
        against="day_to_day" if by_days.all() else "both" if by_days.any() else "drift",
        judged=len(every_p),
        unreliable=sum(int(change.left_out.sum()) for change in each),
    )


def shared_montages(first: Result, second: Result) -> list[str]:
    return [name for name in first.montages if name in second.montages]


def compare(
    first: Result, second: Result, *, montage: str | None = None, standard_bands: bool = False
) -> Comparison:
    """FFT measures in one montage, by default the second's own if the first has it too.

    If nothing can be judged in that, the default is the average montage.
    The bands are those on which the second is scored, where the first was measured on them too.
    """
    shared = shared_montages(first, second)
    chosen = montage or (second.montage if second.montage in shared else STAND_IN)
    if chosen not in shared:
        raise InputError(
            "montage_not_shared",
            f"The two recordings can be compared in {in_words(shared) or 'no montage'}, and not in "
            f"{chosen}.",
        )
    changes = changes_between(first, second, chosen, standard_bands=standard_bands)
    notices = []
    if not montage and STAND_IN in shared and not verdict_on(changes):
        instead = changes_between(first, second, STAND_IN, standard_bands=standard_bands)
        if verdict_on(instead):
            notices.append(_stand_in_notice(chosen))
            chosen, changes = STAND_IN, instead
    if (verdict := verdict_on(changes)) and verdict.differs:
        changes = {name: replace(each, whole_differs=True) for name, each in changes.items()}
    return Comparison(first, second, chosen, changes, (*notices, *_notices(first, second, chosen)))


def changes_between(
    first: Result, second: Result, montage: str, *, standard_bands: bool
) -> dict[str, Change]:
    """By measure, before any verdict."""
    alike, judged, changes = _alike(first, second, montage), _long_enough(first, second), {}
    for name in COMPARED_MEASURES:
        pairs = [
            (before, after)
            for after in second.select("fft", name, montage)
            if (before := first.counterpart(after))
        ]
        before, after = pairs[-1 if standard_bands else 0]
        bands, cells = after.shared_bands(before), MEASURES[name].from_channels(alike)
        changes[name] = Change(before.on_bands(bands), after.on_bands(bands), cells, judged)
    return changes


def _long_enough(first: Result, second: Result) -> bool:
    return bool(min(first.quality["clean_s"], second.quality["clean_s"]) >= FEWEST_CLEAN_S)


def _alike(first: Result, second: Result, montage: str) -> Array:
    """The channels that are made of the same electrodes in both, or as good as."""
    one, other = (montage_named(montage).derive(each.wiring).comparable for each in (first, second))
    return np.asarray((one & other) | (first.wiring.electrodes == second.wiring.electrodes))


def _stand_in_notice(montage: str) -> Notice:
    return Notice(
        "compared_in_average",
        f"No value can be relied on in both recordings in the montage "
        f"“{montage_named(montage).title}”, so they are compared in the average montage.",
        "info",
    )


def _notices(first: Result, second: Result, montage: str) -> Iterator[Notice]:
    both, eyes = (first, second), (first.subject["eyes"], second.subject["eyes"])
    if not _long_enough(first, second):
        yield Notice(
            "too_little_data",
            f"One of the two has under {FEWEST_CLEAN_S} s of clean EEG, so nothing is judged.",
        )
    if eyes[0] != eyes[1]:
        yield Notice(
            "eye_states_differ",
            f"The eyes were {eyes[0]} in the first and {eyes[1]} in the second, which by itself "
            "changes alpha greatly. Each is scored against the norms of its own eye state.",
            "info",
        )
    elif (digest := first.recording["sha256"]) and digest == second.recording["sha256"]:
        yield Notice(
            "same_recording",
            "These are two analyses of the same EEG. They differ by settings and edits alone, "
            "and a test meant for separate recordings understates that difference.",
        )
    if any(
        json.dumps(first.options[name]) != json.dumps(second.options[name])
        for name in _WORKING_ALIKE
    ):
        yield Notice(
            "settings_differ",
            "The two were cleaned, corrected or matched to their amplifiers differently, which by "
            "itself can make a difference. Analyse one again with the other's settings.",
        )
    if len({frozenset(c.kind for c in each.corrections if c.applied) for each in both}) > 1:
        unmade = any(not r.options.get("auto_correct") or r.options["vetoed"] for r in both)
        yield Notice(
            "corrections_differ",
            "An artifact was removed from one and not from the other. What a correction leaves or "
            "takes can by itself make a difference.",
            "warning" if unmade else "info",
        )
    if not _alike(first, second, montage).all():
        yield Notice(
            "electrodes_differ",
            f"The two lack different electrodes. Channels that this makes unlike in the "
            f"{montage_named(montage).title} montage are not compared.",
        )
