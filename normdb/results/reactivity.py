"""How far opening the eyes lowers the posterior rhythm."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array
from analysis.head.sites import POSTERIOR
from normdb.results.result import Result

HALF_WIDTH_HZ = 2
_FEWEST_SITES = 2
_FEWEST_CLEAN_S = 10
_SURE_BLOCKING_PERCENT = 50  # alpha seldom changes so much within one state
_STATE_IN_DOUBT = "eye_state_mismatch"


@dataclass(frozen=True)
class Reactivity:
    percent: float | None = None
    frequency_hz: float | None = None
    sites: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # the codes of the notices that make it unreliable
    why_none: str | None = None


def alpha_reactivity(closed: Result, opened: Result) -> Reactivity:
    """100 (closed − open) / closed, of posterior power within 2 Hz of the eyes-closed rhythm.

    A site that is unreliable in either state is left out of both, if enough others remain.
    """
    if why_none := _obstacle(closed, opened):
        return Reactivity(why_none=why_none)
    assert closed.dominant_rhythm
    hz, both = closed.dominant_rhythm["frequency_hz"], (closed, opened)
    shared = (m for m in ("average", "linked-ears") if all(m in each.montages for each in both))
    if not (montage := next(shared, None)):
        return Reactivity(why_none="The two recordings share no reference.")
    powers, doubts = zip(*(_around(hz, each, montage) for each in both), strict=True)
    known = np.isfinite(powers).all(axis=0)
    sound = known & ~np.any([np.zeros_like(known), *doubts[0].values(), *doubts[1].values()], 0)
    used = sound if sound.sum() >= _FEWEST_SITES else known
    before, after = (each[used].sum() for each in powers)
    if not before:
        return Reactivity(why_none="The two recordings share no site at the back of the head.")
    codes = (code for each in doubts for code, sites in each.items() if sites[used].any())
    return Reactivity(
        percent=round(float(100 * (before - after) / before), 1),
        frequency_hz=hz,
        sites=tuple(np.array(POSTERIOR)[used].tolist()),
        doubts=tuple(dict.fromkeys((*closed.dominant_rhythm["doubts"], *codes))),
    )


def state_in_doubt(result: Result) -> bool:
    """Whether its EEG alone looks like the other eye state, and no reader has said otherwise."""
    return result.options.get("eyes_confirmed_by") == "reactivity" or any(
        each.code == _STATE_IN_DOUBT for each in result.notices
    )


def is_confirmed_by(result: Result, other: Result) -> bool:
    """Whether alpha blocks so far between a visit's two states that both must be as stated."""
    pair = (result, other) if result.subject["eyes"] == "closed" else (other, result)
    found = alpha_reactivity(*pair)
    return {*found.doubts} <= {_STATE_IN_DOUBT} and (found.percent or 0) >= _SURE_BLOCKING_PERCENT


def is_same_time(first: Result, second: Result) -> bool:
    """Whether both are of one file whose markers do not tell the eye states apart."""
    sha256, marked = first.recording["sha256"], set(first.recording["marked_states"])
    return bool(sha256) and sha256 == second.recording["sha256"] and not marked & {"closed", "open"}


def _obstacle(closed: Result, opened: Result) -> str | None:
    if is_same_time(closed, opened):
        return "Both states are the same EEG."
    if abs(closed.subject["age_years"] - opened.subject["age_years"]) >= 1:
        return "The two recordings were scored at different ages, so they are not of one day."
    if min(each.quality["clean_s"] for each in (closed, opened)) < _FEWEST_CLEAN_S:
        return f"It needs {_FEWEST_CLEAN_S} clean seconds in each state."
    if closed.dominant_rhythm is None:
        return "The eyes-closed analysis was made before rhythms were measured. Analyse it again."
    if closed.dominant_rhythm["frequency_hz"] is None:
        return "No posterior rhythm stands out with the eyes closed."
    return None


def _around(hz: float, result: Result, montage: str) -> tuple[Array, dict[str, Array]]:
    """At the posterior sites: the power, and by a notice's code where it is in doubt."""
    # The standard spectrum reaches furthest. Its window leaks least from eye movements.
    tables = result.select("fft", "single_frequency_power", montage)
    table = max(tables, key=lambda each: each.bands[-1].high_hz)
    low, high = np.array([(band.low_hz, band.high_hz) for band in table.bands]).T
    shares = (high.clip(max=hz + HALF_WIDTH_HZ) - low.clip(hz - HALF_WIDTH_HZ)) / (high - low)
    cells = np.ix_(shares > 0, [table.sites.index(site) for site in POSTERIOR])
    doubts = {code: np.asarray(each[cells].any(axis=0)) for code, each in table.doubts.items()}
    return shares[shares > 0] @ table.value[cells], doubts
