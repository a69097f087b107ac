"""Keeping each recording in the visit of its day. Call these while `changing` the patient."""

from collections.abc import Iterable
from datetime import date

from django.utils import timezone

from analysis import InputError
from qeegsite.studies.models import Patient, Recording, Visit, note_change


def refile(recordings: list[Recording], patient: Patient) -> Visit:
    """Put recordings of one day in that patient's visit of it, with their age and medication.

    A visit that moves whole keeps its address, if that day is free.
    """
    first = recordings[0]
    day = first.recorded_on or timezone.localdate(first.created_at, first.clinic.zone)
    day = first.day if first.patient_id != patient.pk else day
    require_born_by(patient, first.recorded_on)
    old, new = first.visit, patient.visits.filter(day=day).first()
    if old and not new and old.recordings.count() == len(recordings):
        old.patient, old.day, new = patient, day, old
        old.save(update_fields=["patient", "day"])
    new = new or patient.visits.create(
        clinic_id=patient.clinic_id, day=day, age_years=old.age_years if old else None
    )
    age_years, medication = (old.given_age_years, old.medication) if old else (None, "")
    if old and old != new:
        take_back_medication(old, recordings)
    for each in recordings:
        each.patient, each.visit = patient, new
        each.save(update_fields=["patient", "visit", "recorded_on"])
        if old != new:
            bring(each, age_years, medication)
    note_change(visit=new)
    close_if_empty(old)
    return new


def bring(recording: Recording, age_years: float | None, medication: str) -> None:
    """Give its visit these facts. Where it has others, the recording keeps its own version."""
    visit = recording.visit
    assert visit
    medication = recording.acquisition.pop("medication", medication)
    visit.given_age_years = visit.given_age_years or age_years
    visit.age_years = visit.given_age_years or visit.age_years
    others = visit.recordings.exclude(pk=recording.pk)
    if medication and not visit.medication and others:
        recording.gave["medication"] = medication
    elif medication.casefold() == visit.medication.casefold():
        drop_claims(others)
    visit.medication = visit.medication or medication
    for own in recording.states.values():
        stated_years = own.pop("age_years", age_years)
        if stated_years not in (None, visit.age_years) and not visit.age_by_dates:
            own["age_years"] = stated_years
    if medication and medication.casefold() != visit.medication.casefold():
        recording.acquisition["medication"] = medication
    visit.save(update_fields=["age_years", "given_age_years", "medication"])
    recording.save(update_fields=["states", "acquisition", "gave"])


def drop_claims(recordings: Iterable[Recording]) -> None:
    """Once someone else has vouched for the medication, it no longer leaves with any of them."""
    for each in recordings:
        if each.gave.pop("medication", None):
            each.save(update_fields=["gave"])


def take_back_medication(visit: Visit, leaving: list[Recording]) -> bool:
    """Remove it if it came into the visit with one of these alone, and return whether it did."""
    if came := any(each.gave.get("medication") == visit.medication for each in leaving):
        visit.medication = ""
        visit.save(update_fields=["medication"])
    drop_claims(leaving)
    return came


def redate(recording: Recording, day: date | None) -> None:
    """This one alone, which takes it out of a visit that has others."""
    if day != recording.recorded_on:
        recording.recorded_on = day
        if recording.visit_id:
            refile([recording], recording.patient)
        else:
            require_born_by(recording.patient, day)
            recording.save(update_fields=["recorded_on"])
            note_change(pk=recording.pk)


def require_born_by(patient: Patient, day: date | None) -> None:
    if day and patient.birth_date and not patient.age_on(day):
        raise InputError(
            "impossible_age",
            f"Someone born on {patient.birth_date:%Y-%m-%d} cannot have been recorded on "
            f"{day:%Y-%m-%d}. Check both dates, and the patient.",
        )


def close_if_empty(visit: Visit | None) -> None:
    """One that stays has lost a recording, and perhaps its reactivity."""
    if visit and visit.recordings.exists():
        note_change(visit=visit)
    elif visit:
        visit.delete()
