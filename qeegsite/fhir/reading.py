"""From a type and an id to a resource, if the caller may have it."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404
from rest_framework.request import Request

from qeegsite import mail
from qeegsite.accounts.access import Ability, fetch, require
from qeegsite.accounts.authentication.smart import may_reach
from qeegsite.fhir import resources
from qeegsite.fhir.codes import Json
from qeegsite.fhir.observations import observation, observation_ids
from qeegsite.fhir.papers import paper_of
from qeegsite.jobs.models import Status
from qeegsite.review import documents
from qeegsite.review.models import Report
from qeegsite.studies.models import Analysis, Patient, Visit


def base_of(request: Request) -> str:
    return mail.public_link(request, "/fhir")


def require_scope(request: Request, kind: str, interaction: str) -> None:
    """`interaction` is SMART's `r` for a read, or `s` for a search."""
    kinds = ("Binary", "DocumentReference", "DiagnosticReport") if kind == "Binary" else (kind,)
    if not any(may_reach(request.user, each, interaction) for each in kinds):
        raise PermissionDenied(f"This token lacks the scope system/{kind}.read.")


def row_of(request: Request, kind: str, resource_id: str) -> Any:
    row: Any
    if kind in ("Patient", "Encounter"):
        row = fetch(request, Patient if kind == "Patient" else Visit, resource_id)
    else:
        row = _reported(
            request, resource_id.partition(".")[0] if kind == "Observation" else resource_id
        )
    require(request, Ability.READ)
    if kind in ("DocumentReference", "Binary") and paper_of(row).analysis.status != Status.DONE:
        raise Http404("The analysis has no report yet. Its DiagnosticReport gives its status.")
    if kind == "Observation" and resource_id not in observation_ids(paper_of(row)):
        raise Http404("The analysis has no such observation.")
    return row


def _reported(request: Request, pk: str) -> Analysis | Report:
    try:
        return fetch(request, Analysis, pk)
    except Http404:
        if not (report := fetch(request, Report, pk)).baseline_id:
            raise
        return report


def resource_of(request: Request, kind: str, row: Any, resource_id: str) -> Json:
    if kind == "Patient":
        return resources.patient(row)
    if kind == "Encounter":
        return resources.encounter(row)
    if kind == "Observation":
        return observation(paper_of(row), resource_id)
    if kind == "DiagnosticReport":
        return resources.diagnostic_report(paper_of(row), base_of(request))
    return resources.document_reference(paper_of(row), base_of(request))


def pdf_of(request: Request, row: Analysis | Report) -> bytes:
    """What was signed stays as it was signed, even once an amendment has moved on."""
    if signature := paper_of(row).signature:
        return documents.signed_pdf(signature)
    if isinstance(row, Report):
        return documents.draft_pdf(row)
    return documents.pdf_of_analysis(request, row)[0]
