"""What all API routes share: fields, and one shape of error."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpResponse
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import exception_handler

from analysis.errors import InputError
from qeegsite.http.submitted import submitted

# For a field that may be left out, or sent as null or empty to the same effect.
OPTIONAL: dict[str, Any] = {"required": False, "allow_null": True}
_PLAINER = dict.fromkeys(
    ("This field may not be null.", "This field may not be blank."), "This field is required."
)


class Conflict(InputError):
    """A request that the present state of its object does not allow."""

    def __init__(self, code: str, message: str, **details: Any) -> None:
        super().__init__(code, message)
        self.details = details


def stated(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value not in (None, "", [], {})}


def require_as_it_was(data: dict[str, Any], now: Mapping[str, Any]) -> None:
    """Take `was` out of a change, and refuse the change if someone else's came in between."""
    for name, seen in (data.pop("was", None) or {}).items():
        present = "" if now.get(name) is None else now[name]
        texts = {f"{e:g}" if isinstance(e, float) else str(e or "") for e in (present, seen)}
        if name in now and len(texts) > 1:
            raise Conflict(
                "edit_conflict",
                f"Someone else has just changed this to “{present}”. Load the page again, and "
                "then make your change if it is still needed.",
                current={name: present},
            )


def was_field() -> serializers.DictField:
    return serializers.DictField(
        **OPTIONAL,
        write_only=True,
        help_text="Fields as you last read them. If one has changed since, this gives 409.",
    )


def checked(serializer: type[serializers.Serializer[Any]], request: Request) -> Any:
    checker = serializer(context={"request": request})
    reading = request.method in ("GET", "HEAD")
    checker.initial_data = request.query_params if reading else submitted(checker, request)
    checker.is_valid(raise_exception=True)
    return checker


def valid(serializer: type[serializers.Serializer[Any]], request: Request) -> dict[str, Any]:
    return dict(checked(serializer, request).validated_data)


class TakesSubmitted:
    """For DRF's generic views, so that they read a body as `valid` does."""

    def get_serializer(self, *arguments: Any, **options: Any) -> Any:
        serializer = super().get_serializer(*arguments, **options)  # type: ignore[misc]
        if "data" in options:
            serializer.initial_data = submitted(serializer, serializer.context["request"])
        return serializer


@contextmanager
def as_invalid() -> Iterator[None]:
    """In a field's check, so that a refusal is shown beside that field."""
    try:
        yield
    except InputError as error:
        raise serializers.ValidationError(error.message) from None


def download(content: bytes, media_type: str, name: str) -> HttpResponse:
    """Names are made from ids, so that no patient's name lands in a downloads folder."""
    return HttpResponse(content, media_type, headers=attachment(name))


def attachment(name: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{name}"'}


class Switch(serializers.BooleanField):
    """A boolean that a multipart form may leave out without meaning false."""

    default_empty_html = serializers.empty


class Text(serializers.CharField):
    """Optional text, in which null means none."""

    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, allow_blank=True, allow_null=True, **options)

    def run_validation(self, data: Any = serializers.empty) -> str:
        return str(super().run_validation(data) or "").replace("\r\n", "\n")


class Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        number = super().to_internal_value(data)
        return number if math.isfinite(number) else self.fail("invalid")


class ProblemSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(help_text="Stable, for programs.")
    message = serializers.CharField(help_text="The cause and the remedy, for people.")


class ErrorSerializer(serializers.Serializer[Any]):
    error = ProblemSerializer()
    invalid = serializers.DictField(
        child=serializers.CharField(),
        required=False,
        help_text="A message for each field at fault.",
    )


REFUSED: dict[Any, Any] = {"4XX": ErrorSerializer}


def error_response(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, InputError):
        problem = {"code": error.code, "message": error.message}
        if isinstance(error, Conflict):
            return Response({"error": problem | error.details}, 409)
        return Response({"error": problem}, 413 if error.code == "too_large" else 400)
    if isinstance(error, RecursionError | RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        error = exceptions.ParseError("The request has too many fields, or too large a one.")
    response = exception_handler(error, context)
    if response and isinstance(error, exceptions.ValidationError):
        invalid = dict(_by_field(error.detail, ""))
        message = " ".join(f"{name}: {text}" for name, text in invalid.items())
        response.data = {"error": {"code": "invalid", "message": message}, "invalid": invalid}
    elif response:
        detail = response.data["detail"]
        response.data = {"error": {"code": detail.code, "message": str(detail)}}
    return response


def _by_field(detail: Any, name: str) -> Iterator[tuple[str, str]]:
    """Nested fields get dotted names, as in a form."""
    if isinstance(detail, list) and any(isinstance(each, dict) for each in detail):
        detail = dict(enumerate(detail))
    if not isinstance(detail, dict):
        yield (
            name or "request",
            " ".join(
                _PLAINER.get(e, e)
                for e in map(str, detail if isinstance(detail, list) else [detail])
            ),
        )
        return
    for key, inner in detail.items():
        yield from _by_field(inner, name if isinstance(key, int) else f"{name}.{key}".lstrip("."))
