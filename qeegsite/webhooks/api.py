from typing import Any

from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from qeegsite.accounts.access import Ability, clinic_of, owned, touch
from qeegsite.accounts.viewsets import OwnedViewSet
from qeegsite.http.api import Conflict, as_invalid, valid
from qeegsite.http.lists import ByCreation
from qeegsite.outbound.targets import target_of
from qeegsite.webhooks.models import Delivery, DeliveryStatus, Kind, Webhook

MOST_WEBHOOKS = 10


class WebhookSerializer(serializers.ModelSerializer[Webhook]):
    events = serializers.ListField(
        child=serializers.ChoiceField(Kind.choices),
        allow_empty=False,
        max_length=len(Kind),
        error_messages={"empty": "Choose at least one event."},
    )

    class Meta:
        model = Webhook
        fields = ["id", "url", "events", "active", "created_at"]

    def validate_url(self, url: str) -> str:
        with as_invalid():
            target_of(url)
        return url


class NewWebhookSerializer(WebhookSerializer):
    secret = serializers.CharField(help_text="For checking signatures. Shown only this once.")

    class Meta(WebhookSerializer.Meta):
        fields = [*WebhookSerializer.Meta.fields, "secret"]


class DeliverySerializer(serializers.ModelSerializer[Delivery]):
    class Meta:
        model = Delivery
        fields = ["id", "webhook", "event", "data", "status", "attempts", "due_at", "created_at"]


class WebhookFilter(ByCreation):
    active = filters.BooleanFilter()


class DeliveryFilter(ByCreation):
    webhook = filters.UUIDFilter()
    event = filters.ChoiceFilter(choices=Kind.choices)
    status = filters.ChoiceFilter(choices=DeliveryStatus.choices)


class WebhookViewSet(OwnedViewSet, viewsets.ModelViewSet[Webhook]):
    """Addresses that are told of events, by ids alone."""

    queryset = Webhook.objects.none()
    serializer_class = WebhookSerializer
    filterset_class = WebhookFilter
    to_read = to_change = Ability.MANAGE

    @extend_schema(responses={201: NewWebhookSerializer})
    def create(self, request: Request, *_: Any, **__: Any) -> Response:
        if owned(request, Webhook).count() >= MOST_WEBHOOKS:
            raise Conflict("too_many_webhooks", f"A clinic can have {MOST_WEBHOOKS}. Remove one.")
        webhook = Webhook.objects.create(
            clinic=clinic_of(request), **valid(WebhookSerializer, request)
        )
        return Response(NewWebhookSerializer(touch(request, webhook)).data, 201)


class DeliveryViewSet(mixins.ListModelMixin, OwnedViewSet):
    """The last 30 days' deliveries, newest first."""

    queryset = Delivery.objects.none()
    serializer_class = DeliverySerializer
    filterset_class = DeliveryFilter
    to_read = to_change = Ability.MANAGE

    @extend_schema(request=None, responses={202: DeliverySerializer})
    @action(detail=True, methods=["post"])
    def resend(self, request: Request, pk: str) -> Response:
        delivery = self.get_object()
        delivery.status, delivery.due_at = DeliveryStatus.PENDING, timezone.now()
        delivery.save(update_fields=["status", "due_at"])
        return Response(self.get_serializer(delivery).data, 202)
