"""The one policy: what follows once `judge` has said where a signal comes from.

What passes is rejected unless it is the brain's. What lasts cannot be cut out, so it is corrected
where a correction exists, and otherwise the values that it reaches are marked.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal

from analysis.notices import Notice
from analysis.preparation.judge import Origin


class Action(Enum):
    KEEP = auto()
    REJECT = auto()
    CORRECT = auto()
    MARK = auto()


_IF_LASTING = {
    Origin.BRAIN: Action.KEEP,
    Origin.EYE: Action.CORRECT,
    Origin.MUSCLE: Action.CORRECT,
    Origin.HEART: Action.CORRECT,
    Origin.EQUIPMENT: Action.CORRECT,
    Origin.REFERENCE: Action.MARK,
    Origin.ELECTRODE: Action.MARK,
    Origin.UNCERTAIN: Action.MARK,
}

# Shares of a band's power at a site.
MATERIAL = 0.25  # an artifact with this much moves Z by about 0.6
# By origin, the power of what a correction removes over the power recorded, from which on it marks
# all measures, and those of connectivity. There, about a tenth of twins' Z-scores are off by 1.
MOST_REMOVED = {
    Origin.EYE: (0.65, 0.6),
    Origin.MUSCLE: (0.45, 0.3),
    Origin.HEART: (0.9, 0.9),
    Origin.EQUIPMENT: (0.97, 0.9),
}
CONNECTIVITY = (
    "coherence",
    "phase",
    "lagged_coherence",
    "comodulation",
    "phase_shift",
    "phase_lock",
)

# Shares of the time in the wanted state, above which a notice is a warning.
MUCH_LEFT_OUT = 0.5  # whatever as
MUCH_IN_DOUBT = 0.1  # left out as drowsy or uncertain, or changed by the reader
NOTABLE_LEFT_OUT = 0.3  # which is information
NOTABLE_BURSTS = 0.03  # kept as the brain's own
MOSTLY_AWAKE = 0.2  # the share of the clean time that may be sleep
ENOUGH_CLEAN_S = 60  # with less, values are unsteady


@dataclass(frozen=True)
class Lasting:
    """Activity that runs through the clean EEG, and is large enough to change values."""

    origin: Origin
    notice: Notice  # what the reader is told if it stays


def action(origin: Origin, *, lasting: bool) -> Action:
    if lasting:
        return _IF_LASTING[origin]
    return Action.KEEP if origin is Origin.BRAIN else Action.REJECT


def to_correct(
    lasting: Sequence[Lasting], *, watched_s: float, clean_s: float, without_eyes_s: float
) -> set[Origin]:
    """Only what rejection cannot deal with: what it leaves in, and eyes that cost too much time.

    `without_eyes_s` is the time that would be clean if the eyes had kept still.
    """
    origins = {
        each.origin for each in lasting if action(each.origin, lasting=True) is Action.CORRECT
    }
    is_short = clean_s < max(ENOUGH_CLEAN_S, (1 - MUCH_LEFT_OUT) * watched_s)
    if is_short and without_eyes_s - clean_s > NOTABLE_LEFT_OUT * watched_s:
        origins.add(Origin.EYE)
    return origins


def level(*, changes_the_reading: bool) -> Literal["info", "warning"]:
    return "warning" if changes_the_reading else "info"
