"""A correction as a result holds it, and what the reader is told of it."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from analysis.arrays import Array
from analysis.notices import Doubt, Notice, in_words
from analysis.preparation import policy
from analysis.preparation.checks import extent
from analysis.preparation.checks.survey import STEP_HZ, Survey
from analysis.preparation.cleaning.settings import REMOVALS
from analysis.preparation.judge import Origin
from analysis.preparation.removal.removal import Removal
from analysis.scalp import Scalp

# By origin: a correction's kind, and the code of the notice that the artifact has if it stays.
_NAMES = {
    Origin.EYE: ("eye", "eye_movement_throughout"),
    Origin.MUSCLE: ("muscle", "muscle_throughout"),
    Origin.HEART: ("heart", "ecg_artifact"),
    Origin.EQUIPMENT: ("line", "narrowband_interference"),
}
_SHOWN_HZ, _SHOWN_STEP_HZ = (0.5, 45), 0.25
_MOST_NAMED = 6


@dataclass(frozen=True, kw_only=True)
class Correction:
    key: str
    kind: str
    sites: tuple[str, ...]  # where it has at least half of its largest size, the largest first
    applied: bool
    text: str  # what it is, and where
    rms_uv: dict[str, float]  # by site
    # At the first site: "frequencies_hz", and in µV²/Hz what it "removes" and what was "recorded".
    spectrum: dict[str, list[float]]
    course_uv: list[float]  # at the first site, the RMS of what it removes in each second
    # As it is in the recording. Too large for the JSON form, which omits it.
    removed: Scalp | None = field(default=None, compare=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        own = {name: value for name, value in vars(self).items() if name != "removed"}
        return own | {"sites": list(self.sites)}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        return cls(**{**data, "sites": tuple(data["sites"])})


def describe(removal: Removal, recorded: Survey) -> tuple[Correction, Notice]:
    """`recorded` is of the uncorrected EEG, in the time that is clean with every correction."""
    sites = recorded.scalp.sites
    removed = removal.removed.without([s for s in removal.removed.sites if s not in sites])
    own = replace(recorded, scalp=removed)
    rms_uv = np.sqrt(np.ptp(_SHOWN_HZ) * own.between(own.shown, *_SHOWN_HZ))
    order = np.argsort(-rms_uv, kind="stable")
    largest = tuple(sites[row] for row in order if rms_uv[row] >= rms_uv.max() / 2)
    where = in_words(largest) if len(largest) <= _MOST_NAMED else f"{largest[0]} and widespread"
    text = f"{REMOVALS[removal.key]} {removal.detail}".strip() + f", largest at {where}"
    hz = np.arange(*_SHOWN_HZ, _SHOWN_STEP_HZ)

    def shown(density: Array) -> list[float]:
        return [
            float(f"{each:.3g}") for each in density[order[0], np.rint(hz / STEP_HZ).astype(int)]
        ]

    kind, code = _NAMES[removal.origin]
    correction = Correction(
        key=removal.key,
        kind=kind,
        sites=largest,
        applied=True,
        text=text,
        rms_uv={site: round(float(uv), 2) for site, uv in zip(sites, rms_uv, strict=True)},
        spectrum={
            "frequencies_hz": hz.tolist(),
            "recorded": shown(recorded.shown),
            "removes": shown(own.shown),
        },
        course_uv=_each_second(removed.samples_uv[order[0]], round(removed.sampling_rate_hz)),
        removed=removal.removed,
    )
    doubt = _doubt(removal.origin, own, recorded)
    marked = " Values that it may still disturb are marked unreliable." * bool(doubt)
    return correction, removal.notice or Notice(code, f"Removed: {text}.{marked}", "info", doubt)


def _each_second(wave: Array, rate_hz: int) -> list[float]:
    seconds = wave[: len(wave) // rate_hz * rate_hz].reshape(-1, rate_hz).astype(float)
    return list(np.sqrt((seconds**2).mean(axis=1)).round(1).tolist())


def _doubt(origin: Origin, removed: Survey, recorded: Survey) -> Doubt | None:
    everything, connectivity = (
        extent.reached(removed, removed.shown, recorded.shown, most)
        for most in policy.MOST_REMOVED[origin]
    )
    only_connectivity = extent.doubts(
        removed, connectivity & ~everything, measures=policy.CONNECTIVITY
    )
    return extent.as_one(extent.doubts(removed, everything) + only_connectivity)
