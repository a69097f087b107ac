"""Patients, visits and reports as resources. A report, its document and its PDF share one id."""

import base64

from qeegsite.fhir import codes
from qeegsite.fhir.codes import Json, present
from qeegsite.fhir.observations import observation_ids
from qeegsite.fhir.papers import Paper
from qeegsite.jobs.models import Status
from qeegsite.review.following import share_a_place
from qeegsite.studies.models import Patient, Standing, Visit

PDF = "application/pdf"
_TITLES = {
    codes.STUDY: "Quantitative EEG report",
    codes.COMPARISON: "Quantitative EEG comparison",
    codes.TRAINING: "Analysis of a feedback training",
}


def identifier_system(clinic_id: object) -> str:
    return f"urn:uuid:{clinic_id}"


def patient(row: Patient) -> Json:
    identifier = {"system": identifier_system(row.clinic_id), "value": row.identifier}
    return present(
        {
            "resourceType": "Patient",
            "id": str(row.pk),
            "identifier": [identifier],
            "name": row.name and [{"text": row.name}],
            "birthDate": row.birth_date and row.birth_date.isoformat(),
        }
    )


def encounter(visit: Visit) -> Json:
    """An undated one is only known to be no later than its upload."""
    day = visit.day.isoformat()
    simulated = all(each.upload.trial for each in visit.recordings.all())
    return present(
        {
            "resourceType": "Encounter",
            "id": str(visit.pk),
            "meta": {"security": [codes.TEST_DATA]} if simulated else None,
            "status": "finished",
            "class": codes.AMBULATORY,
            "type": [codes.EEG_STUDY],
            "subject": {"reference": f"Patient/{visit.patient_id}"},
            "period": {"start": day, "end": day} if visit.dated else {"end": day},
        }
    )


def _attachment(paper: Paper, base: str) -> Json:
    visit, remark = paper.analysis.recording.visit, ""
    if not paper.signature:
        remark = " (draft)"
    elif paper.status == Standing.WITHDRAWN:
        remark = " (withdrawn)"
    elif paper.kind == codes.STUDY and visit and visit.signed_on_earlier_data:
        remark = " (signed on earlier data)"
    title = _TITLES[paper.kind] + remark
    return {"contentType": PDF, "url": f"{base}/Binary/{paper.id}", "title": title}


def diagnostic_report(paper: Paper, base: str) -> Json:
    signature, analysis = paper.signature, paper.analysis
    issued = signature.signed_at if signature else analysis.finished_at
    return present(
        {
            **paper.head("DiagnosticReport"),
            "encounter": paper.encounter,
            "status": paper.status,
            "category": [codes.ELECTRONEURO],
            "code": codes.of_report(paper.kind),
            **paper.effective,
            "issued": issued and issued.isoformat(),
            "performer": [{"display": analysis.clinic.name}],
            "resultsInterpreter": signature and [{"display": signature.signer_name}],
            "result": [{"reference": f"Observation/{each}"} for each in observation_ids(paper)],
            "conclusion": signature and signature.content["summary"],
            "presentedForm": [_attachment(paper, base)] if analysis.status == Status.DONE else None,
        }
    )


def _replaced(paper: Paper) -> list[Json]:
    """The earlier documents of the same EEG, if this is the one in force."""
    analysis, visit = paper.analysis, paper.analysis.recording.visit
    if paper.superseded or paper.kind == codes.COMPARISON:
        return []
    return [
        {"code": "replaces", "target": {"reference": f"DocumentReference/{each.pk}"}}
        for recording in (visit.recordings.all() if visit else [analysis.recording])
        for each in recording.analyses.all()
        if each.standing in (Standing.REPLACED, Standing.WITHDRAWN)
        and share_a_place(each, analysis)
    ]


def document_reference(paper: Paper, base: str) -> Json:
    signature = paper.signature
    return present(
        {
            **paper.head("DocumentReference"),
            "status": "superseded" if paper.superseded else "current",
            "docStatus": paper.status if signature else Standing.PRELIMINARY,
            "type": codes.of_report(paper.kind),
            "date": paper.changed_at.isoformat(),
            "authenticator": signature and {"display": signature.signer_name},
            "relatesTo": _replaced(paper),
            "content": [{"attachment": _attachment(paper, base)}],
            "context": present(
                {
                    "encounter": list(filter(None, [paper.encounter])),
                    "related": [{"reference": f"DiagnosticReport/{paper.id}"}],
                }
            ),
        }
    )


def binary(paper: Paper, pdf: bytes) -> Json:
    return {
        "resourceType": "Binary",
        "id": str(paper.id),
        "contentType": PDF,
        "securityContext": {"reference": f"DocumentReference/{paper.id}"},
        "data": base64.b64encode(pdf).decode(),
    }
