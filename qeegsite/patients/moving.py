"""Moving recordings to another day or patient, and merging two patients."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from django.db import transaction
from django.db.models import Q, QuerySet

from analysis import InputError
from qeegsite.accounts.models import Clinic
from qeegsite.http.api import Conflict
from qeegsite.live.models import Protocol
from qeegsite.review.models import Report, Signature
from qeegsite.studies import filing, identity
from qeegsite.studies.facts import only
from qeegsite.studies.models import Patient, Recording, lock_patient, most_real, note_change
from qeegsite.studies.settling import settle


def reports_on(recordings: list[Recording]) -> QuerySet[Report]:
    """Return those that rest on any of them, now or in a signed version."""
    roles = ("analysis", "baseline", "companion", "signatures__analysis", "signatures__companion")
    lookups = (Q(**{f"{each}__recording__in": recordings}) for each in roles)
    own = Report.objects.filter(patient=recordings[0].patient_id)
    return own.filter(Q(*lookups, _connector=Q.OR)).distinct()


def destination(clinic: Clinic, named: str) -> Patient:
    """Return the patient, who is made if the id is new. Call it within a transaction."""
    return identity.named_by(clinic, named) or identity.patient_of(clinic, named)


def move(recordings: list[Recording], patient: Patient, day: date | None) -> None:
    """Call it for recordings of one visit, while `changing` both patients."""
    if recordings[0].patient_id != patient.pk:
        _hand_over(recordings, patient)
    for each in recordings:
        each.recorded_on = day or each.recorded_on
    if recordings[0].visit_id:
        filing.refile(recordings, patient)
    else:
        filing.require_born_by(patient, recordings[0].recorded_on)
        recordings[0].patient = patient
        recordings[0].save(update_fields=["patient", "recorded_on"])
        note_change(pk=recordings[0].pk)


def _hand_over(recordings: list[Recording], patient: Patient) -> None:
    if protocol := Protocol.objects.filter(baseline__recording__in=recordings).first():
        raise Conflict(
            "baseline_of_protocol",
            f"This is the baseline of the protocol “{protocol.name}”. Delete that first.",
        )
    if not recordings[0].visit_id and recordings[0].trainings.exists():
        raise Conflict("of_a_training", "A training's recording stays with its training.")
    for report in list(_going_along(recordings)):
        Report.objects.filter(pk=report.pk).update(patient=patient, visit=None)
    details, added = identity.take_back(recordings, moving=True), {}
    # Where they contradict the patient's own details, those hold.
    with suppress(InputError), transaction.atomic():
        added = identity.complete(Patient.objects.get(pk=patient.pk), details)
    patient.refresh_from_db()
    for each in recordings:
        each.gave = added | only(each.gave, ("medication",))
        each.save(update_fields=["gave"])


def _going_along(recordings: list[Recording]) -> Iterator[Report]:
    moved = {each.pk for each in recordings}
    for report in reports_on(recordings):
        if stays_without(report, recordings):
            continue
        signatures = list(report.signatures.all())
        signed = (a for each in signatures for a in each.states)
        if any(each.recording_id not in moved for each in (*report.analyses, *signed)):
            raise Conflict(
                "signed_report" if signatures else "in_a_report",
                "A signed report holds this recording together with another. Withdraw this one, "
                "amend the report, and upload the file again for the right patient."
                if signatures
                else "A draft compares this recording with another. Delete that draft first.",
            )
        yield report


def stays_without(draft: Report, recordings: list[Recording]) -> bool:
    """Whether no signature holds them, and its visit has other results for it to follow."""
    signed = {a.recording_id for each in draft.signatures.all() for a in each.states}
    if any(each.pk in signed for each in recordings):
        return False
    others = (
        draft.visit.recordings.exclude(pk__in=[r.pk for r in recordings]) if draft.visit else ()
    )
    real = most_real(list(others))
    if not any(each.finished for each in real) and any(each.under_way for each in real):
        raise Conflict(
            "not_done", "The visit's other recording is still being analysed. Try again shortly."
        )
    return any(each.finished for each in real)


@transaction.atomic
def merge(patient: Patient, into: Patient) -> Patient:
    """The one who is kept gets any details that they lack. Their name and id hold."""
    locked = {pk: lock_patient(pk) for pk in sorted((patient.pk, into.pk))}
    patient, into = locked[patient.pk], locked[into.pk]
    for one, other in ((patient, into), (into, patient)):
        if other.birth_date and not one.birth_date:
            one.birth_date = other.birth_date
            identity.require_ages_to_fit(one)
    for name, title in (("birth_date", "birth dates"), ("sex", "sexes")):
        own, kept = getattr(patient, name), getattr(into, name)
        if own and kept and own != kept:
            raise Conflict(
                f"{name}_differs",
                f"The two are on record with different {title}, {own} and {kept}. If they are one "
                "person, correct that first.",
            )
        setattr(into, name, kept or own)
    into.name = into.name or patient.name
    into.save()
    for each in into.recordings.all():
        filing.require_born_by(into, each.recorded_on)
    for rows in (patient.reports, patient.protocols, patient.trainings):
        rows.update(patient=into)
    Signature.objects.filter(patient=patient).update(patient=into)
    patient.recordings.update(gave={})
    for visit in patient.visits.all():
        filing.refile(list(visit.recordings.order_by("recorded_on")), into)
    patient.recordings.update(patient=into)
    patient.delete()
    note_change(patient=into)
    settle(into.pk)
    return into
