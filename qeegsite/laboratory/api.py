from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import views, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.montages.catalogue import MONTAGES
from qeegsite.accounts.viewsets import OwnedViewSet
from qeegsite.http.api import valid
from qeegsite.http.lists import ByName
from qeegsite.laboratory import serializers, work
from qeegsite.laboratory.models import SavedMontage


class MontageViewSet(OwnedViewSet, viewsets.ModelViewSet[SavedMontage]):
    """The clinic's own montages. Give one's name wherever a montage is asked for."""

    queryset = SavedMontage.objects.none()
    serializer_class = serializers.SavedMontageSerializer
    filterset_class = ByName

    @extend_schema(
        operation_id="montages_built_in", responses=serializers.BuiltInSerializer(many=True)
    )
    @action(detail=False, url_path="built-in", pagination_class=None, filter_backends=[])
    def built_in(self, request: Request) -> Response:
        """Those that every clinic has, each with its strength and weakness."""
        return Response(serializers.BuiltInSerializer(MONTAGES.values(), many=True).data)


class PlanView(views.APIView):
    @extend_schema(parameters=[serializers.PlanSerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request) -> Response:
        """The set-up planner's figures."""
        asked = valid(serializers.PlanSerializer, request)
        return Response(work.plan(asked["set_up"], asked["interference"]))
