"""What is answered when no view can: a page, our JSON error, or a FHIR OperationOutcome."""

import errno
import sys
from typing import Any

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string

FHIR_JSON = "application/fhir+json"
RETRY_AFTER = {"Retry-After": "30"}
STORAGE_FULL = (
    "storage_full",
    "The service's disk is full, so this could not be stored. Nothing earlier is lost. Tell the "
    "operator, and try again afterwards.",
)
UNAVAILABLE = (
    "unavailable",
    "The service cannot use its database or storage just now. Try again shortly, and tell the "
    "operator if it goes on.",
)
_ISSUE_TYPES = {401: "login", 403: "forbidden", 404: "not-found", 405: "not-supported"}
_ISSUE_TYPES |= {406: "not-supported"}
_ISSUE_TYPES |= {409: "conflict", 429: "throttled", 500: "exception", 503: "transient"}


def outage(error: BaseException | None) -> tuple[int, str, str] | None:
    """Status, code and message, if the cause lies with the machine rather than the software."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return 507, *STORAGE_FULL
    if isinstance(error, OperationalError) and "full" in str(error):
        return 507, *STORAGE_FULL
    from_s3 = type(error).__module__.startswith(("botocore", "boto3"))
    if from_s3 or isinstance(error, OperationalError | InterfaceError):
        return 503, *UNAVAILABLE
    return None


def operation_outcome(status: int, code: str, message: str) -> dict[str, Any]:
    issue = {"severity": "error", "code": _ISSUE_TYPES.get(status, "invalid")}
    return {
        "resourceType": "OperationOutcome",
        "issue": [issue | {"details": {"text": message}, "diagnostics": code}],
    }


def for_programs(request: HttpRequest, status: int, code: str, message: str) -> HttpResponse | None:
    if request.path.startswith("/fhir"):
        outcome = operation_outcome(status, code, message)
        return JsonResponse(outcome, status=status, content_type=FHIR_JSON)
    if request.path.startswith("/api/"):
        return JsonResponse({"error": {"code": code, "message": message}}, status=status)
    return None


def _plain(request: HttpRequest, status: int, code: str, message: str) -> HttpResponse:
    """Without the database, which may be what failed."""
    return for_programs(request, status, code, message) or HttpResponse(
        render_to_string("failed.html", {"message": message}), status=status
    )


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _plain(request, 400, "bad_request", "The request is malformed, or names another host.")


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    return _plain(request, 403, "csrf", "This form is out of date. Go back, and reload its page.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    answer = for_programs(request, 404, "not_found", "There is no such route or id.")
    return answer or render(request, "404.html", status=404)


def overtaken(request: HttpRequest) -> HttpResponse:
    message = "What this rests on has just been deleted, or joined with another. Look again."
    return _plain(request, 409, "moved", message)


def server_error(request: HttpRequest) -> HttpResponse:
    if cause := outage(sys.exception()):
        response = _plain(request, *cause)
        response["Retry-After"] = RETRY_AFTER["Retry-After"]
        return response
    message = "Something went wrong in the software. Try again, and tell the operator if it recurs."
    return _plain(request, 500, "internal_error", message)
