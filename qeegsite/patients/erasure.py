"""Deleting a patient or a recording for good, files included."""

from collections.abc import Collection, Iterator
from contextlib import suppress

from django.db import DatabaseError, connection, transaction

from analysis.notices import in_words
from qeegsite.accounts.access import Ability, Actor
from qeegsite.accounts.models import User
from qeegsite.cohorts.models import NormBuild
from qeegsite.http.api import Conflict
from qeegsite.live.models import Protocol
from qeegsite.patients.moving import reports_on, stays_without
from qeegsite.review.models import SERVICE, Report
from qeegsite.studies import identity
from qeegsite.studies.emptying import erase_now
from qeegsite.studies.filing import close_if_empty, take_back_medication
from qeegsite.studies.models import Erasure, Patient, Recording, lock_patient
from qeegsite.studies.settling import anew, changing, settle

Caution = tuple[str, str]  # a warning's code and message


def erase_patient(patient: Patient) -> Caution | None:
    """Return a warning if any of the files are left."""
    with transaction.atomic():
        lock_patient(patient.pk)
        patient.reports.all().delete()
        erasures = [_delete_rows(each) for each in patient.recordings.all()]
        erasures += [Erasure.objects.create(folder=each.folder) for each in patient.trainings.all()]
        patient.visits.all().delete()
        patient.delete()
    return _finish_now(erasures)


def may_erase(actor: Actor, recording: Recording) -> bool:
    is_own = actor.user and recording.uploaded_by_id == actor.user.pk
    return actor.can(Ability.MANAGE) or bool(is_own and actor.can(Ability.WRITE))


def erase_recording(recording: Recording, *, own_work_of: User | None = None) -> list[Caution]:
    """Return what else went with it. With `own_work_of`, nothing of anyone else's may go."""
    with changing(recording.patient_id):
        recording = anew(recording)
        going = [each for each in reports_on([recording]) if not stays_without(each, [recording])]
        if any(each.signatures.exists() for each in going):
            raise Conflict(
                "signed_report",
                "A signed report rests on this recording, so it can only be deleted together with "
                "the whole patient. It can be withdrawn from its visit instead.",
            )
        protocols = list(Protocol.objects.filter(baseline__recording=recording))
        if own_work_of and (protocols or not all(_is_by(each, own_work_of) for each in going)):
            raise Conflict(
                "others_work",
                "A protocol or someone else's draft rests on this recording. Ask an administrator "
                "to delete it, or move it to where it belongs.",
            )
        Report.objects.filter(pk__in=[each.pk for each in going]).delete()
        details = list(identity.take_back([recording], moving=False))
        if recording.visit and take_back_medication(recording.visit, [recording]):
            details.append("medication")
        # The drafts that stay move on to what is left of the visit.
        Recording.objects.filter(pk=recording.pk).update(visit=None, states={})
        close_if_empty(recording.visit)
        settle(recording.patient_id)
        erasure = _delete_rows(recording)
    return [*_went_too(going, protocols, details), *filter(None, [_finish_now([erasure])])]


def _is_by(draft: Report, user: User) -> bool:
    """Who typed a text is not recorded, so it counts as the author's while nobody else shows."""
    names = {each.actor_name for each in draft.history.all()} - {SERVICE}
    names |= {each.author_name for each in draft.comments.all()}
    return draft.author == user and names <= {user.name}


def _went_too(
    drafts: list[Report], protocols: list[Protocol], details: Collection[str]
) -> Iterator[Caution]:
    """Without their names, which do not belong in a header."""
    if details:
        named = in_words(each.replace("_", " ") for each in details)
        yield "details_removed", f"The patient's {named} came with it alone, and went with it."
    if drafts:
        yield "drafts_deleted", f"Draft reports that were deleted with it: {len(drafts)}."
    if protocols:
        yield (
            "protocols_deleted",
            f"Protocols that had it as their baseline, and were deleted with it: {len(protocols)}.",
        )


def _delete_rows(recording: Recording) -> Erasure:
    """The folder is noted in the same transaction, so that a crash leaves no file behind."""
    upload, named = recording.upload, f"{recording.patient.identifier}, eyes "
    for build in NormBuild.objects.filter(analyses__recording=recording).distinct():
        for each in build.left_out:
            each["name"] = "A deleted recording" if each["name"].startswith(named) else each["name"]
        build.save(update_fields=["left_out"])
    erasure = Erasure.objects.create(folder=upload.folder)
    recording.analyses.all().delete()
    recording.delete()
    upload.delete()
    return erasure


def _finish_now(erasures: list[Erasure]) -> Caution | None:
    left = erase_now(erasures)
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        # The write-ahead log would hold the old rows until it was next overwritten.
        with suppress(DatabaseError), connection.cursor() as cursor:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return left
