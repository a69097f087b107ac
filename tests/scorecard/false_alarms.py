"""What is said of recordings that have nothing to report."""

import numpy as np

from normdb import compare
from normdb.building.recipes.drift import halves
from normdb.results.comparison import verdict_on
from tests.scorecard.figures import fault, found, is_unusual, trial, warnings_of
from tests.support.signals import amplified, codes


@trial("eegmat", "ds004504", "adolescents")
def healthy(case):
    result = case.truth
    yield found("Recordings with an overall assessment", bool(result.overall))
    yield fault("Called unusual", is_unusual(result), 0.1)
    yield fault("With `events_to_review`", "events_to_review" in warnings_of(result))
    yield fault("Called asleep", "asleep" in codes(result))
    yield fault("With equipment lines", "narrowband_interference" in codes(result))
    yield fault("With swapped leads", "swapped_electrodes" in codes(result))
    yield fault("With a high-pass filter undone", "high_pass_undone" in codes(result))
    yield fault("With anything removed", bool(result.corrections))
    yield found("Share of the time that is kept", _kept(result))


def _kept(result):
    seconds = round(result.recording["duration_s"])
    return np.arange(seconds) < result.quality["clean_s"]


_CHANGES = {
    "Theta doubled in amplitude at F3, Fz and F4": (("F3", "Fz", "F4"), (4, 8), 2),
    "Alpha doubled at P3, Pz, P4, O1 and O2": (("P3", "Pz", "P4", "O1", "O2"), (8, 12), 2),
    "Theta tripled at F7, T3 and T5": (("F7", "T3", "T5"), (4, 8), 3),
}


def _differs(first, second, **view):
    verdict = verdict_on(compare(first, second, **view).changes)
    return bool(verdict and verdict.differs)


@trial("eegmat", "ds004504", "clinic healthy", every=2)
def change(case):
    """Each recording's second half against its first."""
    early, late = halves(case.read())
    first, second = case.assessed(early), case.assessed(late)
    yield fault("Nothing planted: judged to differ", _differs(first, second))
    yield fault("The same, on the standard bands", _differs(first, second, standard_bands=True))
    yield fault("The same, in Hjorth", _differs(first, second, montage="hjorth"))
    title, planted = list(_CHANGES.items())[(case.number // 6 + case.number) % len(_CHANGES)]
    yield found(title, _differs(first, case.assessed(amplified(late, *planted))))
