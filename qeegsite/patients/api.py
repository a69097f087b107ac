import tempfile
from contextlib import ExitStack

from django.http import HttpResponse, StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analysis import InputError
from frontend.history.trend import trend
from qeegsite.accounts.access import Ability, require, rests_on, touch
from qeegsite.accounts.viewsets import OwnedViewSet
from qeegsite.audit.models import Action
from qeegsite.audit.recording import audited_as
from qeegsite.http.api import REFUSED, stated, valid
from qeegsite.http.cautions import warn
from qeegsite.http.downloads import stream
from qeegsite.patients import moving, serializers
from qeegsite.patients.erasure import erase_patient
from qeegsite.patients.export import write_export
from qeegsite.studies import records
from qeegsite.studies.identity import named_by
from qeegsite.studies.models import Patient, plain_id


class PatientViewSet(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin, OwnedViewSet
):
    """Patients. One is created with their first recording."""

    queryset = Patient.objects.none()
    serializer_class = serializers.PatientSerializer

    @extend_schema(responses={204: None, **REFUSED})
    def destroy(self, request: Request, pk: str) -> Response:
        """Delete a patient with all their files and reports, signed too. For administrators."""
        require(request, Ability.MANAGE)
        if left := erase_patient(self.get_object()):
            warn(request, *left, on_page=True)
        return Response(status=204)

    @extend_schema(
        request=serializers.MergeSerializer,
        responses={200: serializers.PatientSerializer, **REFUSED},
    )
    @action(detail=True, methods=["post"], to_change=Ability.MANAGE)
    def merge(self, request: Request, pk: str) -> Response:
        """Give all that is this patient's to another record of the same person, and remove this."""
        patient, into = self.get_object(), valid(serializers.MergeSerializer, request)["into"]
        if (kept := named_by(patient.clinic, into)) in (None, patient):
            raise InputError("no_such_patient", "Give the id of another patient of this clinic.")
        assert kept
        return Response(self.get_serializer(touch(request, moving.merge(patient, kept))).data)

    @extend_schema(
        request=serializers.SearchSerializer,
        responses={200: serializers.PatientSerializer(many=True), **REFUSED},
    )
    @action(detail=False, methods=["post"], to_change=Ability.READ)
    def search(self, request: Request) -> HttpResponse:
        """By POST, so that no name is in a URL."""
        wanted = stated(valid(serializers.SearchSerializer, request))
        if "alike" in wanted:
            wanted["id_key"] = plain_id(wanted.pop("alike")).casefold()
        found = records.matching(self.get_queryset(), wanted.pop("words", "")).filter(**wanted)
        page = self.get_serializer(self.paginate_queryset(self.filter_queryset(found)), many=True)
        return audited_as(Action.READ, self.get_paginated_response(page.data))

    @extend_schema(
        parameters=[serializers.TrendQuerySerializer],
        responses={200: OpenApiTypes.OBJECT, **REFUSED},
    )
    @action(detail=True)
    def trend(self, request: Request, pk: str) -> Response:
        """A measure at one site over all visits, from the analyses that stand for them."""
        query = valid(serializers.TrendQuerySerializer, request)
        return Response(trend(records.points(records.current_analyses(self.get_object())), **query))

    @extend_schema(responses={(200, "application/zip"): OpenApiTypes.BINARY, **REFUSED})
    @action(detail=True, to_read=Ability.EXPORT)
    def export(self, request: Request, pk: str) -> StreamingHttpResponse:
        """Their uploads as they were sent, every result, and their reports."""
        patient, file = self.get_object(), tempfile.TemporaryFile()  # noqa: SIM115
        rests_on(request, patient.recordings.all())
        with ExitStack() as unless_sent:
            write_export(patient, unless_sent.enter_context(file))
            unless_sent.pop_all()
        return stream(request, file, "application/zip", f"patient-{patient.pk.hex[:8]}.zip")
