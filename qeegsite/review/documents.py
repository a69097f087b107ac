"""A report's PDF: typeset anew while it is a draft, and read from storage once it is signed."""

import hashlib
from dataclasses import replace
from datetime import datetime
from uuid import UUID

from django.db.models import Q
from django.http import HttpResponse
from django.utils import timezone

from frontend import wording
from frontend.report import Cover, Signing, comparison_pdf, handout_pdf, to_pdf
from frontend.report.cover import illustrated
from frontend.traces.excerpts import Excerpt, excerpt
from normdb import compare
from qeegsite import storage
from qeegsite.accounts.access import AnyRequest, reachable
from qeegsite.accounts.models import Clinic
from qeegsite.http.api import Conflict, download
from qeegsite.review import judging
from qeegsite.review.models import TEXTS, Report, Signature
from qeegsite.studies import outputs
from qeegsite.studies.models import Analysis
from qeegsite.studies.windows import filters_of


def as_download(pdf: bytes, named_for: UUID, *, signed: bool, kind: str = "qeeg") -> HttpResponse:
    name = f"{kind}-{named_for.hex[:8]}-{'signed' if signed else 'draft'}.pdf"
    return download(pdf, "application/pdf", name)


def signed_pdf(signature: Signature) -> bytes:
    try:
        content = storage.get(signature.key)
    except FileNotFoundError:
        content = b""
    if hashlib.sha256(content).hexdigest() != signature.sha256:
        raise Conflict(
            "signed_file_damaged",
            "The stored PDF no longer matches the hash that was signed. Ask the operator to "
            "restore it from a backup.",
        )
    return content


def current_pdf(report: Report) -> bytes:
    signature = report.signatures.last() if report.frozen else None
    return signed_pdf(signature) if signature else typeset(report)


def pdf_of_analysis(request: AnyRequest, analysis: Analysis) -> tuple[bytes, bool]:
    """The signed report that is in force for it, or else a draft; and which of the two it is."""
    recording = analysis.recording_id
    reports = reachable(request, Report).filter(
        Q(analysis__recording=recording) | Q(companion__recording=recording), baseline=None
    )
    for signature in filter(None, (each.signatures.last() for each in reports)):
        if analysis.pk in (signature.analysis_id, signature.companion_id):
            return signed_pdf(signature), True
    own = reports.filter(Q(analysis=analysis) | Q(companion=analysis)).first()
    return typeset(own or blank(analysis)), False


def blank(analysis: Analysis, companion: Analysis | None = None) -> Report:
    """A report that nobody has begun."""
    patient = analysis.recording.patient
    return Report(clinic=analysis.clinic, patient=patient, analysis=analysis, companion=companion)


def typeset(report: Report, signature: Signature | None = None) -> bytes:
    cover = _cover(report, signature, report.signatures.last() if signature else None)
    (result, cover), *companion = (
        (outputs.checked_result(each), _with_traces(cover, report, each)) for each in report.states
    )
    if not report.baseline:
        return to_pdf(result, cover, *companion)
    return comparison_pdf(
        compare(outputs.checked_result(report.baseline), result),
        cover,
        days=(_recorded(report.baseline), _recorded(report.analysis)),
        first_acquisition=report.baseline.recording.acquisition,
    )


def handout_of(report: Report) -> tuple[bytes, bool]:
    """Of what was last signed, whatever has been amended since; and whether there is any."""
    if report.baseline_id:
        raise Conflict("no_handout", "A comparison has no handout. Each visit's report has one.")
    if signature := report.signatures.last():
        report.return_to(signature)
    cover = _cover(report, signature)
    (result, cover), *companion = (
        (outputs.checked_result(each), replace(cover, verdicts=judging.verdicts(each, signature)))
        for each in report.states
    )
    return handout_pdf(result, cover, *companion), bool(signature)


def excerpts_of(report: Report, analysis: Analysis) -> list[Excerpt]:
    traces, result = outputs.traces_of(analysis), outputs.result_of(analysis)
    named = ("start_s", "duration_s", "caption", "montage", "uv_per_mm")
    return [
        excerpt(traces, result, **{name: each[name] for name in named}, filters=filters_of(each))
        for each in report.excerpts_on(analysis)
    ]


def _recorded(*analyses: Analysis) -> str:
    days = dict.fromkeys(each.recording.recorded_on for each in analyses)
    return " and ".join(wording.day(day) for day in days if day)


def _moment(when: datetime, clinic: Clinic) -> str:
    local = timezone.localtime(when, clinic.zone)
    return f"{wording.day(local)}, {local:%H:%M %Z}"


def _cover(report: Report, signature: Signature | None, earlier: Signature | None = None) -> Cover:
    clinic, patient = report.clinic, report.patient
    signed_at = signature.signed_at if signature else None
    clinician = {
        "Prepared by": report.author and report.author.title,
        "Signed by": signature.signer_name if signature else "Not signed",
        "Date": wording.day(timezone.localdate(signed_at, clinic.zone)),
    }
    client = {
        "Name": patient.name,
        "Patient id": patient.identifier,
        "Born": patient.birth_date and wording.day(patient.birth_date),
        "Recorded": "" if report.baseline else _recorded(*report.states) or "Date not given",
    }
    return Cover(
        clinic=clinic.name,
        address=clinic.address,
        logo_png=storage.get(clinic.logo_key) if clinic.logo_key else None,
        paper=clinic.paper,
        clinician=[(label, value) for label, value in clinician.items() if value],
        patient=patient.title,
        client=[(label, value) for label, value in client.items() if value],
        signing=_signing(report, signature, earlier) if signature else None,
        long_tables=report.long_tables,
        reactivity=outputs.reactivity_of(report.states),
        **{name: getattr(report, name) for name in TEXTS},
    )


def _with_traces(cover: Cover, report: Report, analysis: Analysis) -> Cover:
    traces, result = outputs.traces_of(analysis), outputs.result_of(analysis)
    cover = replace(
        cover, acquisition=analysis.recording.acquisition, excerpts=excerpts_of(report, analysis)
    )
    if report.baseline:
        return cover
    return illustrated(cover, traces, result, judging.verdicts(analysis))


def _signing(report: Report, signature: Signature, earlier: Signature | None) -> Signing:
    amendment = ""
    if earlier:
        amendment = (
            f"Amendment {earlier.number}. It replaces the report that {earlier.signer_name} signed "
            f"on {_moment(earlier.signed_at, report.clinic)}. Reason: {report.amendment}"
        )
    return Signing(
        signature.signer_name,
        _moment(signature.signed_at, report.clinic),
        signature.revision,
        amendment,
        signature.events_reviewed,
    )
