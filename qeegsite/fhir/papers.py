"""A report as other systems see it: an analysis's, or a comparison, under that row's id."""

from dataclasses import dataclass
from datetime import date, datetime
from uuid import UUID

from qeegsite.fhir import codes
from qeegsite.fhir.codes import Json
from qeegsite.jobs.models import Status
from qeegsite.review.models import Report, Signature
from qeegsite.studies.models import Analysis, Standing

UNFINISHED = {Status.QUEUED: "registered", Status.RUNNING: "registered", Status.FAILED: "cancelled"}


@dataclass(frozen=True)
class Paper:
    id: UUID
    kind: str  # its code
    analysis: Analysis  # of a comparison, the later
    status: str
    superseded: bool
    signature: Signature | None  # the last that it got
    signed_day: date | None
    changed_at: datetime

    @property
    def effective(self) -> Json:
        """As it was signed. An undated recording is only known to be no later than its upload."""
        recording = self.analysis.recording
        day, dated = recording.day, bool(recording.recorded_on)
        if self.signature and self.signed_day:
            content = self.signature.content
            second = content["baseline"] or self.signature.companion_id == self.id
            day, dated = self.signed_day, content["recordings"][bool(second)][0] != "None"
        if dated:
            return {"effectiveDateTime": day.isoformat()}
        return {"effectivePeriod": {"end": day.isoformat()}}

    @property
    def encounter(self) -> Json | None:
        visit_id = self.analysis.recording.visit_id
        return {"reference": f"Encounter/{visit_id}"} if visit_id else None

    def head(self, resource_type: str, resource_id: object = None) -> Json:
        recording = self.analysis.recording
        meta: Json = {"lastUpdated": self.changed_at.isoformat()}
        return {
            "resourceType": resource_type,
            "id": str(resource_id or self.id),
            "meta": meta | ({"security": [codes.TEST_DATA]} if recording.upload.trial else {}),
            "subject": {"reference": f"Patient/{recording.patient_id}"},
        }


def paper_of(row: Analysis | Report) -> Paper:
    return _of_analysis(row) if isinstance(row, Analysis) else _of_comparison(row)


def _of_analysis(analysis: Analysis) -> Paper:
    own = (*analysis.signatures.all(), *analysis.companion_signatures.all())
    signed = (each for each in own if not each.content["baseline"])
    return Paper(
        id=analysis.pk,
        kind=codes.STUDY if analysis.recording.visit_id else codes.TRAINING,
        analysis=analysis,
        status=UNFINISHED.get(Status(analysis.status), analysis.standing),
        superseded=analysis.superseded,
        signature=max(signed, key=lambda each: each.signed_at, default=None),
        signed_day=analysis.signed_day,
        changed_at=analysis.changed_at,
    )


def _of_comparison(report: Report) -> Paper:
    signatures = list(report.signatures.all())
    standings = (Standing.PRELIMINARY, Standing.FINAL, Standing.AMENDED)
    return Paper(
        id=report.pk,
        kind=codes.COMPARISON,
        analysis=report.analysis,
        status=standings[min(len(signatures), 2)],
        superseded=False,
        signature=signatures[-1] if signatures else None,
        signed_day=report.signed_day,
        changed_at=max(report.updated_at, *(each.changed_at for each in report.analyses)),
    )
