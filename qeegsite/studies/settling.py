"""What follows the end of an analysis."""

from django.db.models import Q
from django.utils import timezone

from qeegsite.jobs.models import Status
from qeegsite.studies import eye_states
from qeegsite.studies.models import Analysis, Standing, restate
from qeegsite.webhooks.models import Kind, announce


def after_analysis(analysis: Analysis) -> None:
    if analysis.status == Status.FAILED:
        Analysis.objects.filter(pk=analysis.pk).update(outputs={})  # any first maps
    restate(analysis.recording)
    changed = Q(pk=analysis.pk)
    if visit_id := analysis.recording.visit_id:  # whose other state gets its reactivity from this
        changed |= Q(recording__visit=visit_id, standing=Standing.PRELIMINARY)
    Analysis.objects.filter(changed).update(changed_at=timezone.now())
    event = Kind.ANALYSIS_DONE if analysis.status == Status.DONE else Kind.ANALYSIS_FAILED
    ids = {
        "analysis": analysis.pk,
        "recording": analysis.recording_id,
        "patient": analysis.patient_pk,
    }
    announce(analysis.clinic_id, event, visit=analysis.recording.visit_id, **ids)
    eye_states.settle(analysis)
