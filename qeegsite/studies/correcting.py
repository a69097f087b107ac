"""Correcting a fact where it is owned. Call these while `changing` the patient."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.utils import timezone

from analysis import InputError
from qeegsite.http.api import Conflict, stated
from qeegsite.jobs.models import Status
from qeegsite.studies import questions
from qeegsite.studies.facts import DECISIONS, FILTER, OF_THE_FILE, SAME_AGE_YEARS, Options, only
from qeegsite.studies.filing import drop_claims, require_born_by
from qeegsite.studies.identity import find_patient
from qeegsite.studies.models import Analysis, Patient, Recording, Visit, note_change, plain_id
from qeegsite.studies.options import filter_on_record, without_defaults


def correct_patient(patient: Patient, changes: Mapping[str, Any]) -> None:
    changes = dict(changes)
    if changes.get("identifier", patient.identifier) != patient.identifier:
        changes["identifier"] = _free_id(patient, changes["identifier"])
    vars(patient).update(changes)
    recordings = list(patient.recordings.all())
    if changes.get("birth_date"):
        for each in recordings:
            require_born_by(patient, each.day)
    patient.save()
    if changes.get("birth_date"):
        questions.drop_versions((each for each in recordings if each.age_by_dates), ["age_years"])
    if "sex" in changes:
        questions.drop_versions(recordings, ["sex"])
    # Someone has now vouched for these, so they no longer leave with an upload.
    for each in (one for one in recordings if one.gave.keys() & changes):
        each.gave = {name: value for name, value in each.gave.items() if name not in changes}
        each.save(update_fields=["gave"])
    note_change(patient=patient)


def _free_id(patient: Patient, identifier: str) -> str:
    if not plain_id(identifier):
        raise InputError("bad_id", "The patient's id must have a visible character.")
    if find_patient(patient.clinic, identifier) not in (None, patient):
        raise Conflict(
            "id_taken", "Another patient has this id. If they are one person, merge the two."
        )
    return plain_id(identifier)[: len(identifier)]


def require_age_on(
    patient: Patient, day: date, age_years: float, *, or_before: bool = False
) -> None:
    by_dates = patient.age_on(day) or age_years
    if (age_years - by_dates if or_before else abs(age_years - by_dates)) >= SAME_AGE_YEARS:
        raise InputError(
            "age_differs",
            f"By the birth date on record, the patient was {by_dates:.1f} on {day:%Y-%m-%d}. Leave "
            "the age empty, or check the patient's id, the birth date and the visit's date.",
        )


def require_fitting_age(holder: Visit | Recording, age_years: float) -> None:
    """What has no date may be from any day before its upload."""
    require_age_on(holder.patient, holder.day, age_years, or_before=not holder.age_by_dates)


def correct_age(holder: Visit | Recording, age_years: float) -> None:
    require_fitting_age(holder, age_years)
    if isinstance(holder, Recording) and not holder.visit:
        holder.facts["age_years"] = age_years
        holder.save(update_fields=["facts"])
        questions.drop_versions([holder], ["age_years"])
    else:
        _correct_visit(holder, age_years=age_years, given_age_years=age_years)


def correct_medication(holder: Visit | Recording, medication: str) -> None:
    if isinstance(holder, Recording) and not holder.visit:
        holder.acquisition = stated(holder.acquisition | {"medication": medication})
        holder.save(update_fields=["acquisition"])
    else:
        _correct_visit(holder, medication=medication)


def _correct_visit(holder: Visit | Recording, **facts: Any) -> None:
    visit = holder if isinstance(holder, Visit) else holder.visit
    assert visit
    vars(visit).update(facts)
    visit.save(update_fields=list(facts))
    # The caller goes on with its own copy of the recording.
    recordings = [holder if r == holder else r for r in visit.recordings.all()]
    questions.drop_versions(recordings, facts)
    drop_claims(recordings if "medication" in facts else ())
    note_change(visit=visit)


def correct_acquisition(recording: Recording, items: Options) -> None:
    """Items are merged into those on record, and None removes one."""
    if "medication" in items:
        correct_medication(recording, items["medication"] or "")
    before = recording.acquisition
    others = {name: value for name, value in items.items() if name != "medication"}
    recording.acquisition = stated(before | others)
    if only(before, FILTER) != only(recording.acquisition, FILTER):
        _correct_file(recording, dict.fromkeys(FILTER) | filter_on_record(recording.acquisition))
    recording.save(update_fields=["acquisition"])
    note_change(pk=recording.pk)


def _correct_file(recording: Recording, facts: Options) -> None:
    recording.facts = without_defaults(recording.facts | facts)
    recording.save(update_fields=["facts"])
    questions.drop_versions([recording], facts)


def correct_recording(recording: Recording, eyes: str, changes: Options) -> None:
    """Apply whatever facts are among an analysis's options. None takes a fact back."""
    if changes.get("age_years"):
        correct_age(recording, changes["age_years"])
    if "sex" in changes and (changes["sex"] or "") != recording.facts_for(eyes).get("sex", ""):
        correct_patient(recording.patient, {"sex": changes["sex"] or ""})
        questions.drop_versions([recording], ["sex"])
    facts = only(changes, OF_THE_FILE)
    if any(facts.get(name, now) != now for name in FILTER for now in [recording.facts.get(name)]):
        recording.acquisition = stated(recording.acquisition | only(facts, FILTER))
    own: Options = recording.states[eyes] | only(changes, DECISIONS)
    recording.states[eyes] = {n: value for n, value in own.items() if value or n not in DECISIONS}
    _correct_file(recording, facts)
    note_change(pk=recording.pk)


def set_state(recording: Recording, eyes: str, like: str, *, marks_both: bool) -> None:
    """Unless the file marks both eye states, it has one, and another is a correction of it."""
    if eyes not in recording.states:
        own: Options = recording.states.get(like) or next(iter(recording.states.values()), {})
        recording.states[eyes] = {n: value for n, value in own.items() if n != "eyes_confirmed_by"}
        # One that went with the meanings of the markers returns with its reader's work.
        earlier = (a for a in recording.analyses.all() if a.eyes == eyes and a.has_both_eye_states)
        if marks_both and (last := next(earlier, None)):
            rate_hz = recording.facts.get("sampling_rate_hz")
            if last.options.get("sampling_rate_hz") == rate_hz:
                recording.states[eyes] |= only(last.options, DECISIONS)
    if not marks_both:
        recording.states = {eyes: recording.states[eyes]}
    recording.save(update_fields=["states"])


def answer(recording: Recording, fact: str, eyes: str, *, own_is_right: bool) -> None:
    asked = (q for q in questions.of_recording(recording) if (q.fact, q.eyes) == (fact, eyes))
    if not (question := next(asked, None)):
        raise Conflict("already_settled", "Someone has settled this already. Look again.")
    if not own_is_right:
        questions.drop_versions([recording], [fact])
        note_change(pk=recording.pk)
    elif fact == "medication":
        correct_medication(recording, question.own)
    elif fact == "sex":
        correct_patient(recording.patient, {"sex": question.own or ""})
    else:
        correct_recording(recording, eyes, {fact: question.own})


def choose(analysis: Analysis, *, for_visit: bool = True) -> None:
    """Use it instead of a later analysis and, `for_visit`, instead of a later recording."""
    recording = analysis.recording
    if analysis.status != Status.DONE or analysis.outdated_facts:
        raise Conflict(
            "out_of_date",
            "Only a finished analysis of the facts on record can be used. Analyse it again.",
        )
    if for_visit and recording.visit and recording not in recording.visit.candidates:
        raise Conflict(
            "cannot_stand",
            "A withdrawn, simulated or replayed recording cannot stand beside another.",
        )
    Analysis.objects.filter(pk=analysis.pk).update(chosen_at=timezone.now())
    if for_visit:
        Recording.objects.filter(pk=recording.pk).update(chosen_at=timezone.now())
