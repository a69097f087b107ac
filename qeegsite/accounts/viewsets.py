"""The base of API routes to a clinic's objects, and the field that names one."""

from contextlib import ExitStack
from typing import Any

from django.db.models import QuerySet
from django_filters.rest_framework import FilterSet
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer, PrimaryKeyRelatedField, UUIDField
from rest_framework.viewsets import GenericViewSet

from analysis import InputError
from qeegsite.accounts.access import (
    Ability,
    actor_of,
    deleted_meanwhile,
    fetch,
    owned,
    require,
    touch,
)
from qeegsite.accounts.models import Owned
from qeegsite.confinement.processes import in_turn
from qeegsite.http.api import TakesSubmitted
from qeegsite.http.lists import ByCreation


class OwnedViewSet(TakesSubmitted, GenericViewSet[Any]):
    """An action may set `to_read` or `to_change` for itself, as an argument of `@action`."""

    queryset: QuerySet[Any]  # an empty one, which only names the model
    filterset_class: type[FilterSet] = ByCreation
    lookup_value_converter = "uuid"
    # What is needed besides reaching the object.
    to_read: Ability | None = None
    to_change: Ability | None = Ability.WRITE
    reads_files: tuple[str, ...] = ()  # the actions that do, which take turns

    def dispatch(self, *arguments: Any, **options: Any) -> Any:
        with ExitStack() as self._held:
            return super().dispatch(*arguments, **options)

    def initial(self, request: Request, *arguments: Any, **options: Any) -> None:
        super().initial(request, *arguments, **options)
        if self.action in self.reads_files:
            self._held.enter_context(in_turn(actor_of(request).clinic.pk))

    def handle_exception(self, exc: Exception) -> Response:
        """A file that vanishes while it is read would otherwise be called damaged."""
        gone = deleted_meanwhile(self.request) if isinstance(exc, InputError) else None
        return super().handle_exception(gone or exc)

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if "pk" in self.kwargs:
            self._object = fetch(request, self.queryset.model, self.kwargs["pk"])
        if needed := self.to_read if request.method in SAFE_METHODS else self.to_change:
            require(request, needed)

    def get_queryset(self) -> QuerySet[Any]:
        return owned(self.request, self.queryset.model)

    def perform_create(self, serializer: BaseSerializer[Any]) -> None:
        touch(self.request, serializer.save(clinic=actor_of(self.request).clinic))

    def get_object(self) -> Any:
        return self._object


class OwnedField(PrimaryKeyRelatedField[Any]):
    """The id of one of the caller's clinic's objects."""

    default_error_messages = {"does_not_exist": "There is nothing with this id."}

    def __init__(self, model: type[Owned], **options: Any) -> None:
        self.model = model
        super().__init__(queryset=model._default_manager.none(), pk_field=UUIDField(), **options)

    def get_queryset(self) -> QuerySet[Any]:
        return owned(self.context["request"], self.model)
