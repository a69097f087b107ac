"""What a trial reports, and the table of trials."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

POWER = ("absolute_power", "relative_power")


@dataclass(frozen=True)
class Count:
    """One recording's part of a figure, which is the sum of `hits` over the sum of `of`."""

    title: str
    hits: float
    of: float = 1
    more_is_better: bool = True
    target: float | None = None
    is_share: bool = True


def found(title, hits, target=None):
    """Of one outcome or an array of them, where more is better."""
    return Count(title, float(np.sum(hits)), np.size(hits), True, target)


def fault(title, hits, target=None):
    """Likewise, where fewer are better."""
    return Count(title, float(np.sum(hits)), np.size(hits), False, target)


@dataclass(frozen=True)
class Trial:
    name: str  # of its table in the docs
    groups: tuple[str, ...]
    run: Callable
    every: int = 1  # a slow trial takes only each nth person


TRIALS = []


def trial(*groups, every=1):
    def enter(run):
        TRIALS.append(Trial(run.__name__, groups, run, every))
        return run

    return enter


def sound_z(result, measures=POWER, montage=None, method="fft"):
    """The leading tables' Z-scores end to end, and not a number where missing or marked."""
    tables = [result.table(method, measure, montage) for measure in measures]
    return np.concatenate(
        [np.where(t.doubtful, np.nan, np.nan if t.z is None else t.z).ravel() for t in tables]
    )


def errors_z(truth, result, measures=POWER, montage=None, method="fft"):
    """For each sound Z of the truth, how far off the result's is; not a number if it is marked."""
    montage = montage or truth.montage
    before, after = (sound_z(each, measures, montage, method) for each in (truth, result))
    return np.abs(after - before)[np.isfinite(before)]


def warnings_of(holder):
    return {each.code for each in holder.notices if each.level == "warning"}


def is_unusual(result):
    return bool(result.overall and result.overall["unusual"])
