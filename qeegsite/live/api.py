"""The REST routes of feedback training."""

from typing import Any

from django.db import transaction
from django.http import HttpResponse
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, views
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from frontend.training.progress import history_csv
from qeegsite.accounts.access import Ability, clinic_of, require, touch
from qeegsite.accounts.viewsets import OwnedViewSet
from qeegsite.audit.models import Action
from qeegsite.audit.recording import audited_as
from qeegsite.http.api import Conflict, download, valid
from qeegsite.http.lists import ByCreation
from qeegsite.live import lifecycle, protocols, serializers
from qeegsite.live.complaints import complaints_of, save_complaints
from qeegsite.live.feed_tokens import MAY_FEED
from qeegsite.live.models import Protocol, Training, TrainingStatus
from qeegsite.live.saving import history_of
from qeegsite.live.transport.sockets import IN_SCOPE
from qeegsite.studies import identity
from qeegsite.studies.correcting import require_age_on
from qeegsite.studies.settling import changing

_SOCKET = extend_schema(responses={426: OpenApiTypes.OBJECT})


class ByPatient(ByCreation):
    patient = filters.UUIDFilter("patient_id")


class ProtocolViewSet(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, OwnedViewSet
):
    """Protocols never change: make another. Removing one changes no training."""

    queryset = Protocol.objects.none()
    serializer_class = serializers.ProtocolSerializer
    filterset_class = ByPatient
    reads_files = ("create", "preview")

    @extend_schema(responses={201: serializers.ProtocolSerializer})
    def create(self, request: Request) -> Response:
        """It is refused unless a norm scores all its targets. The answer adds `warnings`."""
        data = valid(serializers.ProtocolSerializer, request)
        protocol = protocols.with_baseline(Protocol(clinic=clinic_of(request), **data))
        warnings = {"warnings": protocols.warnings_of(protocol)}
        protocol.save()
        return Response(self.get_serializer(touch(request, protocol)).data | warnings, 201)

    @extend_schema(request=serializers.PreviewSerializer, responses=OpenApiTypes.OBJECT)
    @action(detail=False, methods=["post"])
    def preview(self, request: Request) -> HttpResponse:
        """The reward rate that it would have given in the first three minutes of a recording."""
        data = valid(serializers.PreviewSerializer, request)
        analysis = touch(request, data.pop("analysis"))
        protocol = protocols.with_baseline(Protocol(clinic=clinic_of(request), **data))
        return audited_as(Action.READ, Response(protocols.preview(protocol, analysis)))


class TrainingViewSet(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin, OwnedViewSet
):
    queryset = Training.objects.none()
    serializer_class = serializers.TrainingSerializer
    filterset_class = ByPatient
    http_method_names = ["get", "post", "patch", "head", "options"]

    def get_queryset(self) -> Any:
        return super().get_queryset().select_related("saving")

    @extend_schema(
        request=serializers.NewTrainingSerializer, responses={201: serializers.TrainingSerializer}
    )
    def create(self, request: Request) -> Response:
        """Open a training, which then waits for its stream."""
        data = valid(serializers.NewTrainingSerializer, request)
        training = protocols.start(data["protocol"], data.get("device"), data.get("plan"))
        return Response(self.get_serializer(touch(request, training)).data, 201)

    @extend_schema(
        request=serializers.NewRestingSerializer, responses={201: serializers.TrainingSerializer}
    )
    @action(detail=False, methods=["post"])
    def resting(self, request: Request) -> Response:
        """Open the recording of a resting EEG. It runs as a training does, and makes a visit."""
        data = valid(serializers.NewRestingSerializer, request)
        plan = {name: data[name] for name in ("closed_s", "open_s")}
        with transaction.atomic():
            patient = identity.patient_of(clinic_of(request), data["patient"])
            with changing(patient.pk):
                identity.complete(patient, {"name": data.get("patient_name")})
            require_age_on(
                patient, timezone.localdate(None, patient.clinic.zone), data["age_years"]
            )
            made = protocols.start_resting(patient, data["age_years"], data.get("device"), plan)
        return Response(self.get_serializer(touch(request, made)).data, 201)

    @extend_schema(request=None, responses={200: serializers.TrainingSerializer})
    @action(detail=True, methods=["post"])
    def begin(self, request: Request, pk: str) -> Response:
        """End the signal check, and start the plan's clock."""
        lifecycle.begin(self.get_object())
        return Response(self.get_serializer(self.get_object()).data)

    def perform_update(self, serializer: BaseSerializer[Any]) -> None:
        if "rule" in serializer.validated_data and self.get_object().status != TrainingStatus.OPEN:
            raise Conflict(*lifecycle.ENDED)
        lifecycle.announce(serializer.save())

    @extend_schema(request=None, responses={202: serializers.TrainingSerializer})
    @action(detail=True, methods=["post"])
    def finish(self, request: Request, pk: str) -> Response:
        """End it. A worker then makes its recording and summary, and it is `finished`."""
        lifecycle.finish(self.get_object())
        return Response(self.get_serializer(self.get_object()).data, 202)

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    @action(detail=True, to_read=Ability.READ)
    def history(self, request: Request, pk: str) -> HttpResponse:
        """Status, reward and thresholds, 16 times a second."""
        if (training := self.get_object()).status != TrainingStatus.FINISHED:
            raise Conflict("not_done", "The history is there once the training is finished.")
        content = history_csv(history_of(training), training.stream)
        return download(content, "text/csv; charset=utf-8", f"training-{training.id.hex[:8]}.csv")

    @_SOCKET
    @action(detail=True, to_read=Ability.WRITE, authentication_classes=MAY_FEED)
    def stream(self, request: Request, pk: str) -> HttpResponse:
        """A WebSocket: samples in, Z and reward out. See docs/live-training.md."""
        return _let_in(request, Action.CHANGED)

    @_SOCKET
    @action(detail=True)
    def watch(self, request: Request, pk: str) -> HttpResponse:
        """A WebSocket: traces, maps, signal quality and reward, 16 times a second."""
        return _let_in(request, Action.READ)


def _let_in(request: Request, as_action: Action) -> HttpResponse:
    if not (time := getattr(request, "scope", {}).get(IN_SCOPE)):
        problem = {"code": "upgrade_required", "message": "Open this route as a WebSocket."}
        return Response({"error": problem}, 426)
    return audited_as(as_action if time == "new" else Action.READ, Response(status=204))


class ComplaintsView(views.APIView):
    """The clinic's table from complaints to sites and Brodmann areas."""

    serializer_class = serializers.ComplaintTableSerializer

    def get(self, request: Request) -> Response:
        return Response(complaints_of(clinic_of(request)))

    def put(self, request: Request) -> Response:
        clinic = require(request, Ability.WRITE).clinic
        sent = valid(serializers.ComplaintTableSerializer, request)
        save_complaints(clinic, sent["rows"], sent.get("was"))
        return self.get(request)
