"""The REST routes for uploads and analyses."""

from typing import Any
from uuid import uuid4

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.readers.inspection import without_marker_texts
from frontend.result.spreadsheet import to_csv
from qeegsite.accounts.access import Ability, clinic_of, owned, touch
from qeegsite.accounts.viewsets import OwnedViewSet
from qeegsite.audit.models import Action
from qeegsite.audit.recording import audited_as
from qeegsite.confinement.processes import confined
from qeegsite.confinement.tasks import deidentified_file
from qeegsite.devices.models import Device
from qeegsite.http.api import REFUSED, download, valid
from qeegsite.jobs.waiting import wait_for_end
from qeegsite.studies import correcting, editing, idempotency, intake, outputs, serializers, uploads
from qeegsite.studies.exchanging import exchange_leads
from qeegsite.studies.filters import AnalysisFilter
from qeegsite.studies.models import Analysis, Recording, Upload, under
from qeegsite.studies.notices import codes_of, warn_of_doubts
from qeegsite.studies.options import RequestSerializer, answers_of
from qeegsite.studies.settling import anew, changing


class UploadViewSet(OwnedViewSet):
    queryset = Upload.objects.none()
    reads_files = ("create", "inspect")

    @extend_schema(
        request=serializers.NewUploadSerializer,
        parameters=[idempotency.HEADER],
        responses={201: serializers.UploadSerializer, **REFUSED},
    )
    def create(self, request: Request) -> Response:
        """Send a recording's files and learn what was detected, before making them a recording."""
        data = valid(serializers.NewUploadSerializer, request)
        files = data.pop("file")
        with idempotency.claimed(request) as key:
            if key.made and (upload := owned(request, Upload).filter(pk=key.made).first()):
                return Response(self._described(upload, data), 201, headers=idempotency.REPLAYED)
            with uploads.discarded_on_error(uploads.store(clinic_of(request), files)) as upload:
                key.made = str(upload.pk)
                return Response(self._described(touch(request, upload), data), 201)

    @extend_schema(
        request=serializers.InspectionSerializer,
        responses={200: serializers.UploadSerializer, **REFUSED},
    )
    @action(detail=True, methods=["post"])
    def inspect(self, request: Request, pk: str) -> Response:
        """Describe the upload again, in the light of these answers."""
        return Response(
            self._described(self.get_object(), valid(serializers.InspectionSerializer, request))
        )

    def _described(self, upload: Upload, data: dict[str, Any]) -> dict[str, Any]:
        device, texts = data.pop("device", None), data.pop("marker_texts", False)
        detected = uploads.describe(upload, answers_of(intake.with_device(data, device, upload)))
        labels = [channel["label"] for channel in detected["channels"]]
        earlier = owned(self.request, Recording).filter(upload__sha256=upload.sha256)
        return {
            "id": upload.id,
            "detected": detected if texts else without_marker_texts(detected),
            "matching_devices": [
                each.id for each in owned(self.request, Device) if each.labels == labels
            ],
            "on_record_for": list(earlier.values_list("patient__identifier", flat=True)),
        }


class AnalysisViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, OwnedViewSet):
    """Analyses, newest first. Their outputs answer 409 until the status is `done`."""

    queryset = Analysis.objects.none()
    serializer_class = serializers.AnalysisSerializer
    filterset_class = AnalysisFilter
    reads_files = ("rerun", "exchange", "deidentified")

    def get_queryset(self) -> QuerySet[Analysis]:
        return (
            super()
            .get_queryset()
            .select_related("recording__patient", "recording__visit__patient")
            .prefetch_related("norm_choices__norm_set", *under("recording"))
        )

    @extend_schema(parameters=[serializers.WaitSerializer])
    def retrieve(self, request: Request, *arguments: Any, **options: Any) -> Response:
        wait_for_end(self.get_object(), valid(serializers.WaitSerializer, request)["wait_s"])
        return super().retrieve(request, *arguments, **options)

    @extend_schema(
        request=RequestSerializer,
        responses={202: serializers.AnalysisSerializer, **REFUSED},
    )
    @action(detail=True, methods=["post"])
    def rerun(self, request: Request, pk: str) -> Response:
        """Queue a new analysis. Facts among the options are corrected on record, for all to use."""
        analysis = intake.analyse_again(self.get_object(), valid(RequestSerializer, request))
        return Response(self.get_serializer(analysis).data, 202)

    @extend_schema(
        request=serializers.ExchangeSerializer,
        responses={202: serializers.AnalysisSerializer, **REFUSED},
    )
    @action(detail=True, methods=["post"])
    def exchange(self, request: Request, pk: str) -> Response:
        """Queue a new analysis with swapped leads exchanged. This one is kept as it is."""
        asked = valid(serializers.ExchangeSerializer, request)
        return Response(self.get_serializer(exchange_leads(self.get_object(), **asked)).data, 202)

    @extend_schema(responses={200: OpenApiTypes.OBJECT, **REFUSED})
    @action(detail=True)
    def result(self, request: Request, pk: str) -> HttpResponse:
        """Every value and Z-score, as `qeeg analyze --json` writes them."""
        content = outputs.result_json(self.get_object())
        warn_of_doubts(request, self.get_object())
        return audited_as(Action.EXPORTED, HttpResponse(content, "application/json"))

    @extend_schema(
        request=serializers.EditsSerializer,
        responses={202: serializers.AnalysisSerializer, **REFUSED},
    )
    @action(detail=True, methods=["post"])
    def edits(self, request: Request, pk: str) -> Response:
        """Queue a new analysis with these edits and vetoes. This one is kept as it is."""
        analysis = editing.edit(self.get_object(), **valid(serializers.EditsSerializer, request))
        return Response(self.get_serializer(analysis).data, 202)

    @extend_schema(request=None, responses={200: serializers.AnalysisSerializer, **REFUSED})
    @action(detail=True, methods=["post"])
    def choose(self, request: Request, pk: str) -> Response:
        """Use this one for its visit, instead of a later analysis or a repeat recording."""
        analysis = self.get_object()
        with changing(analysis.patient_pk):
            analysis.recording = anew(analysis.recording)
            correcting.choose(analysis)
        return Response(self.get_serializer(self.get_queryset().get(pk=pk)).data)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY, **REFUSED})
    @action(detail=True, to_read=Ability.EXPORT)
    def deidentified(self, request: Request, pk: str) -> HttpResponse:
        """The recording, read as this analysis reads it, as EDF+ with no names, dates or notes."""
        analysis = self.get_object()
        with uploads.local_files(analysis.recording.upload) as files:
            content, suffix = confined(deidentified_file, files, answers_of(analysis.options))
        # Not even the analysis's id, by which the clinic's links could be matched to the file.
        return download(content, "application/octet-stream", f"eeg-{uuid4().hex[:8]}.{suffix}")

    @extend_schema(
        operation_id="analyses_result_csv",
        responses={(200, "text/csv"): OpenApiTypes.STR, **REFUSED},
    )
    def csv(self, request: Request, pk: str) -> HttpResponse:
        """Every value and Z-score, a row to each."""
        analysis = self.get_object()
        warn_of_doubts(request, analysis)
        content = to_csv(outputs.result_of(analysis), codes_of(analysis))
        return download(content, "text/csv; charset=utf-8", f"qeeg-{analysis.id.hex[:8]}.csv")
