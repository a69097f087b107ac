"""Which options of an analysis are facts on record, and whose. The rest are its own settings."""

import math
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from analysis import Answers

Options = dict[str, Any]

ANSWERS = tuple(field.name for field in fields(Answers))
FILTER = ("high_pass_hz", "high_pass_order")  # in the acquisition record too

OF_THE_PERSON = ("age_years", "sex")
OF_THE_FILE = (*ANSWERS, "amplifier", *FILTER, "bad_sites")
DECISIONS = ("edits", "vetoed", "eyes_confirmed_by")  # the reader's, about one eye state
FACTS = (*OF_THE_PERSON, *OF_THE_FILE, *DECISIONS)

TITLES = {
    "age_years": "the age",
    "sex": "the sex",
    "medication": "the medication",
    "eyes": "the eye state",
    "reference": "the reference",
    "channels": "the mapping of channels",
    "cap": "the cap",
    "unit": "the unit",
    "sampling_rate_hz": "the sampling rate",
    "markers": "the meanings of markers",
    "exchange": "the exchange of leads",
    "amplifier": "the amplifier's response",
    "high_pass_hz": "the high-pass filter",
    "high_pass_order": "the filter's order",
    "bad_sites": "the electrodes left out",
    "edits": "the edits of the trace",
    "vetoed": "the vetoed corrections",
    "eyes_confirmed_by": "the confirmation of the eye state",
}

DAYS_A_YEAR = 365.25
SAME_AGE_YEARS = 1  # people give an age in whole years, so a smaller difference is no contradiction
_SAME_NORM = 0.01  # norms go by the log of the age, so a date that moves by days changes no Z


def only(options: Mapping[str, Any], names: tuple[str, ...]) -> Options:
    return {name: value for name, value in options.items() if name in names}


def settings_of(options: Mapping[str, Any]) -> Options:
    return {name: value for name, value in options.items() if name not in FACTS}


def differing(options: Mapping[str, Any], facts: Mapping[str, Any]) -> list[str]:
    names = [name for name in FACTS if options.get(name) != facts.get(name)]
    ages = (each.get("age_years", 0) for each in (options, facts))
    return [n for n in names if n != "age_years" or not math.isclose(*ages, rel_tol=_SAME_NORM)]
