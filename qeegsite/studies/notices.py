"""What the record has to say of a result, which could not be known when it was made."""

from collections.abc import Iterator

from rest_framework.request import Request

from analysis.notices import Notice, in_words
from qeegsite.http.cautions import warn
from qeegsite.studies import questions
from qeegsite.studies.facts import SAME_AGE_YEARS, TITLES
from qeegsite.studies.models import Analysis

_REPLAYED = Notice(
    "replayed",
    "This was a file that was played through the stream. It need not be this patient's EEG, or "
    "that day's.",
)
_SEE_THE_RECORD = "This result is out of date, or its facts are in doubt. Its page says why."
_WITHDRAWN = Notice("withdrawn", "This recording was withdrawn from its visit. Do not rely on it.")


def notices_of(analysis: Analysis) -> Iterator[Notice]:
    recording = analysis.recording
    if outdated := analysis.outdated_facts:
        yield _outdated(analysis, outdated)
    yield from doubts_of_age(analysis)
    asked = questions.of_visit(recording.visit) if recording.visit else []
    for each in dict.fromkeys(q.text for q in (*asked, *questions.of_recording(recording))):
        yield Notice("facts_disagree", f"{each} Say which is right, under Correct the record.")
    yield from [_REPLAYED] * (recording.upload.trial == "Replayed")
    yield from [_WITHDRAWN] * recording.withdrawn


def _outdated(analysis: Analysis, facts: list[str]) -> Notice:
    recording = analysis.recording
    if recording.under_way:
        next_step = "It is being scored again."
    elif (
        all(not each.outdated_facts for each in recording.finished.values()) and recording.finished
    ):
        next_step = "Use the newer analysis."
    else:
        next_step = "It could not be scored again: see the analysis that failed."
    said = f"This result is out of date, since {in_words(TITLES[each] for each in facts)} changed."
    if "age_years" not in facts:
        return Notice("out_of_date", f"{said} {next_step}")
    ages = recording.facts_for(analysis.eyes)["age_years"], analysis.options["age_years"]
    numbers = (
        "The facts on record give an age of {:.1f}, but these Z-scores are for an age of {:.3g}."
    )
    return Notice("age_differs", f"{said} {numbers.format(*ages)} {next_step}")


def doubts_of_age(analysis: Analysis) -> Iterator[Notice]:
    recording, age_years = analysis.recording, analysis.options["age_years"]
    if (visit := recording.visit) and not (visit.age_by_dates or visit.given_age_years):
        yield Notice(
            "age_unfounded",
            f"These Z-scores are for an age of {age_years:.3g}, which came from a date that is no "
            "longer on this record. Give the visit's age, or the birth date.",
        )
    at_upload = None if recording.age_by_dates else recording.patient.age_on(recording.day)
    if at_upload and abs(at_upload - age_years) >= SAME_AGE_YEARS:
        yield Notice(
            "age_differs",
            f"These Z-scores are for an age of {age_years:.3g}, but by the birth date the patient "
            f"was {at_upload:.1f} when this was uploaded. Give the visit's date, or correct "
            "the age.",
        )


def codes_of(analysis: Analysis) -> list[str]:
    return list(dict.fromkeys(each.code for each in notices_of(analysis)))


def warn_of_doubts(request: Request, *analyses: Analysis) -> None:
    """For an answer whose body holds only what was stored."""
    for code in dict.fromkeys(code for each in analyses for code in codes_of(each)):
        warn(request, code, _SEE_THE_RECORD)
