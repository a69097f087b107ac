"""Whom an id names, and the details that an upload gives of them."""

from collections.abc import Mapping
from datetime import date
from typing import Any
from uuid import UUID

from analysis import InputError
from qeegsite.accounts.models import Clinic
from qeegsite.studies.facts import SAME_AGE_YEARS
from qeegsite.studies.filing import require_born_by
from qeegsite.studies.models import Patient, Recording, folded, note_change, plain_id

SIMILAR_ID = (
    "similar_id",
    "Another patient's id differs from this one only in capitals. If they are one person, merge "
    "them on the patient's page.",
)
_DETAILS = {"name": "", "birth_date": None, "sex": ""}  # with what stands for not knowing each


def find_patient(clinic: Clinic, identifier: str) -> Patient | None:
    """Ids that look the same are one id. Capitals count, since some clinics' ids need them to."""
    wanted = plain_id(identifier)
    alike = list(Patient.objects.filter(clinic=clinic, id_key=wanted.casefold()))
    exact = (each for each in alike if each.identifier == identifier)
    return next(exact, None) or next((p for p in alike if plain_id(p.identifier) == wanted), None)


def named_by(clinic: Clinic, text: str) -> Patient | None:
    """Return the patient who has this as the clinic's id, or else as ours."""
    try:
        ours = Patient.objects.filter(clinic=clinic, pk=UUID(text)).first()
    except ValueError:
        ours = None
    return find_patient(clinic, text) or ours


def patient_of(clinic: Clinic, identifier: str) -> Patient:
    """Return them locked, and made if they are new. Call it within a transaction."""
    known = find_patient(clinic, identifier)
    if not (identifier := known.identifier if known else plain_id(identifier)):
        raise InputError("bad_id", "The patient's id must have a visible character.")
    if len(identifier) > Patient._meta.get_field("identifier").max_length:  # type: ignore[operator]
        raise InputError("bad_id", "The patient's id is too long.")
    patients = Patient.objects.select_for_update()
    return patients.get_or_create(clinic=clinic, identifier=identifier)[0]


def complete(patient: Patient, details: Mapping[str, Any]) -> dict[str, str]:
    """Add the details that the patient lacks, and return those. Others are refused."""
    _require_same_person(patient, details)
    added = {n: details[n] for n in _DETAILS if details.get(n) and not getattr(patient, n)}
    if added:
        vars(patient).update(added)
        if "birth_date" in added:
            require_ages_to_fit(patient)
        patient.save()
        note_change(patient=patient)
    return {name: str(value) for name, value in added.items()}


def _require_same_person(patient: Patient, details: Mapping[str, Any]) -> None:
    if details.get("birth_date") and patient.birth_date not in (None, details["birth_date"]):
        raise InputError(
            "birth_date_differs",
            f"This patient is on record as born on {patient.birth_date:%Y-%m-%d}. Check the "
            "patient's id and the birth date, or give the age instead.",
        )
    if details.get("name") and folded(patient.name) not in ("", folded(details["name"])):
        raise InputError(
            "name_differs",
            f"This id is on record for {patient.name}. Check the id, or leave the name empty.",
        )
    if details.get("sex") and patient.sex not in ("", details["sex"]):
        raise InputError(
            "sex_differs",
            f"This patient is on record as {patient.sex}. Check the id, or correct the sex on the "
            "patient's page.",
        )


def require_ages_to_fit(patient: Patient) -> None:
    """A birth date that contradicts the earlier visits is most likely somebody else's."""
    for visit in patient.visits.all():
        require_born_by(patient, visit.day)
        by_dates, given = patient.age_on(visit.day), visit.given_age_years
        if by_dates and given and abs(by_dates - given) >= SAME_AGE_YEARS:
            raise InputError(
                "birth_date_differs",
                f"This id is on record for someone aged {given:g} on "
                f"{visit.day:%Y-%m-%d}, which this birth date contradicts. Check the id. If it is "
                "right, give the birth date on the patient's page first.",
            )


def take_back(recordings: list[Recording], *, moving: bool) -> dict[str, Any]:
    """Remove from their patient the details that came with them alone, and return those.

    What a patient's first upload gave stays, unless it is `moving` and leaves nothing behind.
    """
    patient = Patient.objects.get(pk=recordings[0].patient_id)
    staying = list(patient.recordings.exclude(pk__in=[each.pk for each in recordings]))
    first_at = min(each.created_at for each in recordings)
    if not any(each.created_at < first_at for each in staying) and (staying or not moving):
        return {}
    alone = {
        name: getattr(patient, name)
        for each in recordings
        for name, value in each.gave.items()
        if name in _DETAILS
        and str(getattr(patient, name)) == value
        and not any(name in one.gave for one in staying)
    }
    if alone:
        vars(patient).update({name: _DETAILS[name] for name in alone})
        patient.save()
        note_change(patient=patient)
    return alone


def vouched_for(
    patient: Patient, details: Mapping[str, Any], added: dict[str, str]
) -> dict[str, str]:
    """Return what a new recording gives: what it added, and what only uploads gave before."""
    earlier = {name for each in patient.recordings.all() for name in each.gave} & {*_DETAILS}
    return added | {name: str(getattr(patient, name)) for name in earlier if details.get(name)}


def as_details(name: str, birth_date: date | None, sex: str | None) -> dict[str, Any]:
    return {"name": name, "birth_date": birth_date, "sex": sex}
