"""A report's PDF: typeset anew while it is a draft, and read from storage once it is signed."""

import hashlib
from dataclasses import replace
from datetime import datetime
from uuid import UUID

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
from qeegsite.review import measured
from qeegsite.review.current import report_on
from qeegsite.review.models import TEXTS, Report, Signature
from qeegsite.review.sheets import Sheet, State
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
    signature = report.last_signature if report.frozen else None
    return signed_pdf(signature) if signature else draft_pdf(report)


def draft_pdf(report: Report) -> bytes:
    return typeset(report, Sheet.of(measured.bring_up_to_date(report).content()))


def pdf_of_analysis(request: AnyRequest, analysis: Analysis) -> tuple[bytes, bool]:
    """The signed report that is in force for it, or else a draft; and which of the two it is."""
    reports = reachable(request, Report).filter(patient=analysis.patient_pk, baseline=None)
    last = filter(None, (each.last_signature for each in reports.prefetch_related("signatures")))
    if signed := [each for each in last if analysis.pk in each.state_ids]:
        return signed_pdf(max(signed, key=lambda each: each.signed_at)), True
    own = report_on(analysis)
    is_in_it = own and analysis in own.states and own in reports
    return draft_pdf(own if own and is_in_it else blank(analysis)), False


def blank(analysis: Analysis, companion: Analysis | None = None) -> Report:
    """A report that nobody has begun."""
    patient = analysis.recording.patient
    return Report(clinic=analysis.clinic, patient=patient, analysis=analysis, companion=companion)


def typeset(report: Report, sheet: Sheet, signature: Signature | None = None) -> bytes:
    cover = _cover(report, sheet, signature, report.last_signature if signature else None)
    (result, cover), *companion = (
        (each.result, _with_traces(cover, sheet, each)) for each in sheet.states
    )
    if not sheet.baseline:
        return to_pdf(result, cover, *companion)
    return comparison_pdf(
        compare(sheet.baseline.result, result),
        cover,
        days=(_recorded(sheet.baseline), _recorded(*sheet.states)),
        first_acquisition=sheet.baseline.acquisition,
    )


def typeset_handout(report: Report, sheet: Sheet, signature: Signature | None = None) -> bytes:
    cover = _cover(report, sheet, signature)
    (result, cover), *companion = (
        (each.result, replace(cover, verdicts=each.verdicts)) for each in sheet.states
    )
    return handout_pdf(result, cover, *companion)


def handout_of(report: Report) -> tuple[bytes, bool]:
    """Of what was last signed, whatever has been amended since; and whether there is any."""
    if report.baseline_id:
        raise Conflict("no_handout", "A comparison has no handout. Each visit's report has one.")
    if not (signature := report.last_signature):
        return typeset_handout(report, Sheet.of(measured.bring_up_to_date(report).content())), False
    if not signature.handout_key:  # an earlier release stored none
        content = typeset_handout(report, Sheet.of(signature.content), signature)
        key = storage.put(signature.analysis.recording.upload.folder, ".pdf", content)
        Signature.objects.filter(pk=signature.pk, handout_key="").update(handout_key=key)
        signature.refresh_from_db()
    return storage.get(signature.handout_key), True


def excerpts_of(state: State) -> list[Excerpt]:
    traces = outputs.traces_of(state.analysis)
    named = ("start_s", "duration_s", "caption", "montage", "uv_per_mm")
    return [
        excerpt(traces, state.result, **{n: each[n] for n in named}, filters=filters_of(each))
        for each in state.excerpts
    ]


def _recorded(*states: State) -> str:
    days = dict.fromkeys(each.recorded_on for each in states)
    return " and ".join(wording.day(day) for day in days if day)


def _moment(when: datetime, clinic: Clinic) -> str:
    local = timezone.localtime(when, clinic.zone)
    return f"{wording.day(local)}, {local:%H:%M %Z}"


def _cover(
    report: Report, sheet: Sheet, signature: Signature | None, earlier: Signature | None = None
) -> Cover:
    clinic, patient = report.clinic, sheet.patient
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
        "Recorded": "" if sheet.baseline else _recorded(*sheet.states) or "Date not given",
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
        long_tables=sheet.content["long_tables"],
        reactivity=sheet.reactivity,
        **{name: sheet.content[name] for name in TEXTS},
    )


def _with_traces(cover: Cover, sheet: Sheet, state: State) -> Cover:
    cover = replace(cover, acquisition=state.acquisition, excerpts=excerpts_of(state))
    if sheet.baseline:
        return cover
    return illustrated(cover, outputs.traces_of(state.analysis), state.result, state.verdicts)


def _signing(report: Report, signature: Signature, earlier: Signature | None) -> Signing:
    amendment = ""
    if earlier:
        amendment = (
            f"Amendment {earlier.number}. It replaces the report that {earlier.signer_name} signed "
            f"on {_moment(earlier.signed_at, report.clinic)}. "
            f"Reason: {signature.content['amendment']}"
        )
    return Signing(
        signature.signer_name,
        _moment(signature.signed_at, report.clinic),
        signature.revision,
        amendment,
        signature.events_reviewed,
    )
