"""Whether a recording can be trusted, in one line."""

from typing import Any

import numpy as np

from analysis.notices import Notice, in_words
from frontend import wording
from frontend.maps.panels import MAP_MEASURES
from normdb.results.result import Result
from normdb.results.table import FEWEST_CLEAN_S

_MOST_NAMED = 4
_CAN_SPOIL_ALL = ("asleep", "age_outside_norms", "swapped_electrodes", *wording.OF_THE_RECORD)
# Any other code reads well enough as it is.
_NAMES = {
    "age_differs": "the age does not match the record",
    "age_gap_in_norms": "the norms have nobody of this age",
    "age_outside_norms": "the age is outside the norms",
    "age_unfounded": "the age is in doubt",
    "asleep": "signs of sleep",
    "average_contaminated": "a few sites dominate the average",
    "common_signal": "one signal in all channels",
    "dead_ear": "a dead ear electrode",
    "ecg_artifact": "heartbeat artifact",
    "eye_movement_throughout": "eye movement",
    "eye_state_marked_otherwise": "the file marks the other eye state",
    "eye_state_mismatch": "the eye state is in doubt",
    "facts_disagree": "the record disagrees with itself",
    "high_pass_filter": "a high-pass filter",
    "high_pass_misstated": "the stated filter does not fit",
    "high_pass_suspected": "perhaps a high-pass filter",
    "isolated_slow_activity": "slow waves with no field",
    "less_than_advised": "less clean EEG than advised",
    "little_data": "little clean EEG",
    "low_pass_filter": "a low-pass filter",
    "mains_interference": "mains hum",
    "much_rejected": "much was left out",
    "muscle_throughout": "muscle activity",
    "narrowband_interference": "equipment lines",
    "not_like_eeg": "the signal is not like EEG",
    "not_screened": "not screened for events",
    "out_of_date": "this result is out of date",
    "rate_differs": "the sampling rate is in doubt",
    "reference_contradicted": "the reference is in doubt",
    "reference_doubtful": "the reference is in doubt",
    "reference_unknown": "an unknown reference",
    "replayed": "a replayed file",
    "site_changed": "the signal changes part of the way through",
    "sites_missing": "missing sites",
    "slowing_comes_and_goes": "slow waves that come and go",
    "swapped_electrodes": "perhaps swapped leads",
    "too_little_data": "too little clean EEG",
    "withdrawn": "the recording was withdrawn",
}


def _name(notice: Notice) -> str:
    sites = notice.doubt.sites if notice.doubt else ()
    where = f" at {in_words(sites)}" if 0 < len(sites) <= 3 else ""
    return _NAMES.get(notice.code, notice.code.replace("_", " ")) + where


def _reach(result: Result, notice: Notice) -> float:
    """The share of the power maps that it makes unreliable. What can spoil all counts as all."""
    if notice.code in _CAN_SPOIL_ALL:
        return 1
    tables = [result.table("fft", measure) for measure in MAP_MEASURES[:2]]
    return float(np.mean([np.mean(each.doubts.get(notice.code, 0)) for each in tables]))


def content(result: Result) -> dict[str, Any]:
    """The line names the warnings, the widest first. Events have a place of their own."""
    notices = [n for n in wording.listed_notices(result) if n.code != "events_to_review"]
    warnings = [each for each in notices if each.level == "warning"]
    warnings.sort(key=lambda each: -_reach(result, each))
    names = list(dict.fromkeys(map(_name, warnings)))
    if len(names) > _MOST_NAMED + 1:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} more"]
    clean_s = result.quality["clean_s"]
    headline = "Read with care" if warnings else "No technical fault was found"
    if clean_s < FEWEST_CLEAN_S or (result.findings is not None and not result.overall):
        headline = "Too little is reliable for a verdict"
    elif any(_reach(result, each) >= 0.5 for each in warnings):
        headline = "Read with great care"
    return {
        "level": "warning" if headline != "No technical fault was found" else "sound",
        "headline": headline + (":" if names else "."),
        "causes": f"{'; '.join(names)}." if names else "",
        "corrected": wording.corrections_in_brief(result),
        "clean": (
            f"{wording.clock(clean_s)} of clean EEG in "
            f"{wording.clock(result.recording['duration_s'])}."
        ),
        "notices": warnings + [each for each in notices if each.level != "warning"],
    }


def line(result: Result) -> str:
    said = content(result)
    return " ".join(
        filter(None, (said["headline"], said["causes"], said["clean"], said["corrected"]))
    )
