"""The one way to change a patient's record, after which all that rests on it is brought in line."""

import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Self, TypeVar

from django.db import transaction
from django.db.models import Q
from django.dispatch import Signal
from django.http import Http404
from django.utils import timezone

from qeegsite.http.api import Conflict
from qeegsite.jobs.models import Status
from qeegsite.jobs.waking import wake
from qeegsite.norms.models import StoredNormSet
from qeegsite.studies import eye_states
from qeegsite.studies.facts import Options, differing, settings_of
from qeegsite.studies.models import (
    Analysis,
    NormChoice,
    Patient,
    Recording,
    Standing,
    Visit,
    lock_patient,
    whole,
)
from qeegsite.studies.questions import adopt_undisputed
from qeegsite.webhooks.models import Kind, announce

settled = Signal()  # with the `record`, for the reports that follow it

Row = TypeVar("Row", Visit, Recording)


@dataclass(frozen=True)
class Record:
    """All that is held of one patient's EEG."""

    patient_pk: uuid.UUID
    visits: dict[uuid.UUID, Visit]
    recordings: dict[uuid.UUID, Recording]

    @classmethod
    def of(cls, patient_pk: uuid.UUID) -> Self:
        visits = whole(Visit.objects.filter(patient=patient_pk)).in_bulk()
        others = Recording.objects.filter(patient=patient_pk, visit=None)
        recordings = [
            *(each for visit in visits.values() for each in visit.recordings.all()),
            *others.select_related("upload", "patient").prefetch_related("analyses"),
        ]
        return cls(patient_pk, visits, {each.pk: each for each in recordings})

    @property
    def analyses(self) -> dict[str, Analysis]:
        return {str(a.pk): a for each in self.recordings.values() for a in each.analyses.all()}


@contextmanager
def changing(*patient_pks: uuid.UUID) -> Iterator[None]:
    """Patients are locked in one order, so that two moves between them cannot wait in a circle."""
    with transaction.atomic():
        for each in sorted(set(patient_pks)):
            lock_patient(each)
        yield
        for each in dict.fromkeys(patient_pks):
            settle(each)


def anew(row: Row) -> Row:
    """Return it as it is now that its patient is locked."""
    name = row._meta.verbose_name
    if not (found := type(row).objects.filter(pk=row.pk).first()):
        raise Http404(f"This {name} has just been deleted, or joined with another.")
    if found.patient_id != row.patient_id:
        raise Conflict("moved", f"This {name} has just been moved to another patient. Look again.")
    return found


def settle(patient_pk: uuid.UUID) -> None:
    """Score again what rests on a fact that has changed. The patient must be locked."""
    record = Record.of(patient_pk)
    for visit in record.visits.values():
        adopt_undisputed(visit)
    due = [each for recording in record.recordings.values() for each in _outdated(recording)]
    due = due or [each for visit in record.visits.values() for each in eye_states.stale(visit)]
    for each in due:
        queue_analysis(each.recording, each.options, each.chosen_norm_sets, each)
    settled.send(Patient, record=Record.of(patient_pk) if due else record)


def _outdated(recording: Recording) -> Iterator[Analysis]:
    """One that failed on the same facts would only fail again."""
    for eyes, last in recording.latest.items():
        own = (a for a in recording.in_use if a.eyes == eyes and a.status != Status.FAILED)
        sound, facts = next(own, last), recording.facts_for(eyes)
        if differing(last.options, facts) and differing(sound.options, facts):
            yield sound


def queue_analysis(
    recording: Recording,
    settings: Options,
    norm_sets: Sequence[StoredNormSet],
    parent: Analysis | None = None,
) -> Analysis:
    """Queue one of the facts on record. Of `settings`, only the eye state and settings count."""
    options = settings_of(settings) | recording.facts_for(settings["eyes"])
    analysis = Analysis.objects.create(
        clinic_id=recording.clinic_id, recording=recording, options=options, parent=parent
    )
    for preference, norm_set in enumerate(norm_sets):
        NormChoice.objects.create(analysis=analysis, norm_set=norm_set, preference=preference)
    transaction.on_commit(lambda: wake(analysis))
    return analysis


def after_analysis(analysis: Analysis) -> None:
    if analysis.status == Status.FAILED:
        Analysis.objects.filter(pk=analysis.pk).update(outputs={})  # any first maps
    with changing(analysis.patient_pk):
        changed, visit_id = Q(pk=analysis.pk), analysis.recording.visit_id
        if visit_id:  # whose other state gets its reactivity from this
            changed |= Q(recording__visit=visit_id, standing=Standing.PRELIMINARY)
        Analysis.objects.filter(changed).update(changed_at=timezone.now())
    announce(
        analysis.clinic_id,
        Kind.ANALYSIS_DONE if analysis.status == Status.DONE else Kind.ANALYSIS_FAILED,
        analysis=analysis.pk,
        recording=analysis.recording_id,
        patient=analysis.patient_pk,
        visit=visit_id,
    )
