"""The rows behind each type, with the same names for whatever is searched or sorted by."""

from typing import Any

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce, Greatest, TruncDate
from rest_framework.request import Request

from qeegsite.accounts.access import owned
from qeegsite.fhir import codes
from qeegsite.fhir.papers import UNFINISHED
from qeegsite.jobs.models import Status
from qeegsite.review.models import Report, Signature
from qeegsite.studies.models import Analysis, Patient, Standing, Visit


def rows_of(request: Request, kind: str, *, by_id: bool) -> list[QuerySet[Any]]:
    """A training's EEG is no study, and is found only `by_id`."""
    if kind == "Patient":
        return [owned(request, Patient).annotate(of_patient=F("pk"), named=F("identifier"))]
    if kind == "Encounter":
        visits = owned(request, Visit).prefetch_related("recordings__upload")
        names = {"of_patient": F("patient"), "named": F("patient__identifier"), "on_day": F("day")}
        return [visits.annotate(**names, state=Value("finished"))]
    analyses = _analyses(request).exclude(Q() if by_id else Q(recording__visit=None))
    if kind != "DiagnosticReport":
        analyses = analyses.filter(status=Status.DONE)
    return [analyses] if kind == "Observation" else [analyses, _comparisons(request)]


def _day(recording: str) -> Coalesce:
    """As signed, or else as `Recording.day` has it."""
    uploaded = TruncDate(f"{recording}__created_at")
    return Coalesce("signed_day", f"{recording}__visit__day", f"{recording}__recorded_on", uploaded)


def _analyses(request: Request) -> QuerySet[Any]:
    rows = owned(request, Analysis).select_related(
        "clinic", "recording__upload", "recording__visit"
    )
    return rows.prefetch_related(
        "signatures",
        "companion_signatures",
        "recording__verdicts",
        "recording__analyses",
        "recording__visit__recordings__analyses",
        "recording__visit__recordings__upload",
    ).annotate(
        of_patient=F("recording__patient"),
        of_visit=F("recording__visit"),
        named=F("recording__patient__identifier"),
        on_day=_day("recording"),
        changed=F("changed_at"),
        state=Case(
            *(When(status=each, then=Value(word)) for each, word in UNFINISHED.items()),
            default="standing",
        ),
        coded=Case(When(of_visit=None, then=Value(codes.TRAINING)), default=Value(codes.STUDY)),
        in_force=Case(When(superseded=True, then=Value("superseded")), default=Value("current")),
    )


def _comparisons(request: Request) -> QuerySet[Any]:
    signatures = Signature.objects.filter(report=OuterRef("pk"))
    rows = owned(request, Report).exclude(baseline=None).prefetch_related("signatures")
    recording = "analysis__recording"
    return rows.select_related(
        "baseline", "analysis__clinic", f"{recording}__upload", f"{recording}__visit"
    ).annotate(
        of_patient=F("patient"),
        of_visit=F(f"{recording}__visit"),
        named=F("patient__identifier"),
        on_day=_day(recording),
        changed=Greatest("updated_at", "analysis__changed_at", "baseline__changed_at"),
        state=Case(
            When(Exists(signatures.filter(number=2)), then=Value(Standing.AMENDED.value)),
            When(Exists(signatures), then=Value(Standing.FINAL.value)),
            default=Value(Standing.PRELIMINARY.value),
        ),
        coded=Value(codes.COMPARISON),
        in_force=Value("current"),
    )
