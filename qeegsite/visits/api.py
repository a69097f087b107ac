"""The REST routes for visits. One is made with its first recording, and goes with its last."""

from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.readers.markers import EYES
from normdb import compare
from qeegsite.accounts.access import actor_of, touch
from qeegsite.accounts.viewsets import OwnedViewSet
from qeegsite.http.api import REFUSED, Conflict, require_as_it_was, valid
from qeegsite.http.cautions import warn
from qeegsite.http.lists import ByCreation
from qeegsite.patients import moving
from qeegsite.review import documents, drafting, measured
from qeegsite.review.current import current
from qeegsite.review.serializers import ReportSerializer
from qeegsite.studies import correcting
from qeegsite.studies.models import Patient, Stage, Visit, whole
from qeegsite.studies.notices import warn_of_doubts
from qeegsite.studies.outputs import checked_result
from qeegsite.studies.pairs import state_by_state
from qeegsite.studies.serializers import ListedVisitSerializer
from qeegsite.studies.settling import anew, changing
from qeegsite.visits import serializers
from qeegsite.visits.recordings import CHECK_THE_AGE

_VISIT = {200: serializers.VisitSerializer, **REFUSED}


class VisitFilter(ByCreation):
    patient = filters.UUIDFilter()
    day = filters.DateFilter()
    stage = filters.ChoiceFilter(choices=Stage.choices)
    signed_on_earlier_data = filters.BooleanFilter()


@extend_schema_view(retrieve=extend_schema(responses=_VISIT))
class VisitViewSet(mixins.ListModelMixin, OwnedViewSet):
    """A patient's recordings of one day. The newest visits come first."""

    queryset = Visit.objects.none()
    serializer_class = ListedVisitSerializer
    filterset_class = VisitFilter

    def get_queryset(self) -> QuerySet[Visit]:
        return whole(super().get_queryset())

    def _described(self, visit: Visit) -> Response:
        return Response(serializers.VisitSerializer(self.get_queryset().get(pk=visit.pk)).data)

    def retrieve(self, request: Request, pk: str) -> Response:
        return self._described(self.get_object())

    @extend_schema(request=serializers.DaySerializer, responses=_VISIT)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Correct its facts. If the patient has another visit on that day, this joins that one."""
        before, changes = self.get_object(), valid(serializers.DaySerializer, request)
        with transaction.atomic():
            named = changes.get("patient")
            patient = moving.destination(before.clinic, named) if named else before.patient
            with changing(before.patient_id, patient.pk):
                patient.refresh_from_db()
                visit = _correct(anew(before), touch(request, patient), changes)
        if patient.pk != before.patient_id and not (patient.birth_date or "age_years" in changes):
            warn(request, *CHECK_THE_AGE, on_page=True)
        return self._described(visit)

    @extend_schema(
        parameters=[serializers.BaselineSerializer],
        responses={200: serializers.VisitComparisonSerializer, **REFUSED},
    )
    @action(detail=True)
    def comparison(self, request: Request, pk: str) -> Response:
        """Against an earlier visit, state by state."""
        baseline = touch(request, valid(serializers.BaselineSerializer, request)["baseline"])
        found: dict[str, Any] = dict.fromkeys(EYES)
        for eyes, pair in state_by_state(baseline, self.get_object()).items():
            warn_of_doubts(request, *pair)
            found[eyes] = compare(*map(checked_result, pair)).to_dict()
        return Response(found)

    @extend_schema(
        request=None, responses={200: ReportSerializer, 201: ReportSerializer, **REFUSED}
    )
    @action(detail=True, methods=["post"])
    def report(self, request: Request, pk: str) -> Response:
        """Start the draft of both eye states. If the visit has a report, gives that with 200."""
        report, new = drafting.start_for(actor_of(request), self.get_object())
        measured.bring_up_to_date(report)
        return Response(ReportSerializer(touch(request, report)).data, 201 if new else 200)

    @extend_schema(
        operation_id="visits_report_pdf",
        responses={(200, "application/pdf"): OpenApiTypes.BINARY, **REFUSED},
    )
    def pdf(self, request: Request, pk: UUID) -> HttpResponse:
        """Its report as it stands, or a draft of both states if nobody has begun one."""
        visit = self.get_object()
        if not visit.states:
            raise Conflict("not_done", "None of the visit's analyses is done. Ask again then.")
        report = current(visit).report or documents.blank(*visit.states.values())
        return documents.as_download(documents.current_pdf(report), pk, signed=report.frozen)


def _correct(visit: Visit, patient: Patient, changes: dict[str, Any]) -> Visit:
    require_as_it_was(changes, vars(visit))
    recordings = list(visit.recordings.order_by("created_at"))
    if not recordings:
        raise Http404("This visit has no recording any more.")
    if "day" in changes or patient.pk != visit.patient_id:
        moving.move(recordings, patient, changes.get("day"))
        visit = Visit.objects.get(recordings=recordings[0])
    if "age_years" in changes:
        correcting.correct_age(visit, changes["age_years"])
    if "medication" in changes:
        correcting.correct_medication(visit, changes["medication"])
    return visit
