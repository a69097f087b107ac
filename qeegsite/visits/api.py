"""The REST routes for visits. One is made with its first recording, and goes with its last."""

from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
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
from qeegsite.http.api import REFUSED, Conflict, valid
from qeegsite.http.lists import ByCreation
from qeegsite.review import documents, of_visits
from qeegsite.review.serializers import ReportSerializer
from qeegsite.studies.filing import redate
from qeegsite.studies.models import Visit
from qeegsite.studies.outputs import checked_result
from qeegsite.studies.pairs import state_by_state
from qeegsite.visits import serializers, worklist

_VISIT = {200: serializers.VisitSerializer, **REFUSED}


class VisitFilter(ByCreation):
    patient = filters.UUIDFilter()
    day = filters.DateFilter()
    stage = filters.ChoiceFilter(choices=worklist.Stage.choices)


@extend_schema_view(retrieve=extend_schema(responses=_VISIT))
class VisitViewSet(mixins.ListModelMixin, OwnedViewSet):
    """A patient's recordings of one day. The newest visits come first."""

    queryset = Visit.objects.none()
    serializer_class = serializers.ListedVisitSerializer
    filterset_class = VisitFilter

    def get_queryset(self) -> QuerySet[Visit]:
        return worklist.listed(super().get_queryset())

    def _described(self, visit: Visit) -> Response:
        return Response(serializers.VisitSerializer(self.get_queryset().get(pk=visit.pk)).data)

    def retrieve(self, request: Request, pk: str) -> Response:
        return self._described(self.get_object())

    @extend_schema(request=serializers.DaySerializer, responses=_VISIT)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Date all its recordings. If the patient has a visit on that day, this joins that one."""
        day = valid(serializers.DaySerializer, request)["day"]
        with transaction.atomic():
            return self._described(redate(self.get_object(), day))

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
            found[eyes] = compare(*map(checked_result, pair)).to_dict()
        return Response(found)

    @extend_schema(
        request=None, responses={200: ReportSerializer, 201: ReportSerializer, **REFUSED}
    )
    @action(detail=True, methods=["post"])
    def report(self, request: Request, pk: str) -> Response:
        """Start the draft of both eye states. If the visit has a report, gives that with 200."""
        report, new = of_visits.start(actor_of(request), self.get_object())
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
        report = of_visits.report_of(visit) or documents.blank(*visit.states.values())
        return documents.as_download(documents.current_pdf(report), pk, signed=report.frozen)
