"""What is current for a visit. The worklist, pages, drafts, trend, PDF and FHIR all go by this."""

from collections.abc import Iterable
from dataclasses import dataclass

from qeegsite.review.models import Report, ReportStatus
from qeegsite.studies.models import Analysis, Stage, Visit


@dataclass(frozen=True)
class Current:
    states: dict[str, Analysis]  # by eye state, closed first
    # Its one report. There are two where each eye state has had its own since before visits.
    reports: list[Report]
    set_aside: list[Report]  # of the same eye states, from a visit that was joined with this one
    stage: Stage

    @property
    def report(self) -> Report | None:
        return next(iter(self.reports), None)

    @property
    def signed_on_earlier_data(self) -> bool:
        return any(each.changes for each in self.reports)

    def report_for(self, eyes: str) -> Report | None:
        return next((each for each in self.reports if eyes not in each.left_out), self.report)


def current(visit: Visit, reports: Iterable[Report] | None = None) -> Current:
    """`reports` are the visit's own, if they are at hand."""
    every = visit.reports.prefetch_related("signatures") if reports is None else reports
    in_force: list[Report] = []
    set_aside: list[Report] = []
    for each in sorted(every, key=_precedence):
        is_apart = all(
            {*each.left_out, *other.left_out} >= {"closed", "open"} for other in in_force
        )
        (in_force if is_apart else set_aside).append(each)
    return Current(visit.states, in_force, set_aside, _stage(visit, in_force, set_aside))


def _precedence(report: Report) -> tuple[bool, float, float]:
    signature = report.last_signature
    signed_s = signature.signed_at.timestamp() if signature else 0
    return "closed" in report.left_out, -signed_s, report.created_at.timestamp()


def _stage(visit: Visit, in_force: list[Report], set_aside: list[Report]) -> Stage:
    """One whose analysis failed is to be read, since someone must act."""
    if visit.under_way:
        return Stage.WAITING
    if any(each.status == ReportStatus.IN_REVIEW for each in (*in_force, *set_aside)):
        return Stage.IN_REVIEW
    is_signed = in_force and all(each.frozen and not each.changes for each in in_force)
    return Stage.SIGNED if is_signed else Stage.TO_READ


def report_on(analysis: Analysis, baseline: Analysis | None = None) -> Report | None:
    """Return the report that is about this EEG, by these analyses or by others."""
    recording, visit = analysis.recording, analysis.recording.visit
    if not baseline and visit and stands(analysis):
        return current(visit).report_for(analysis.eyes)
    others = Report.objects.filter(patient=recording.patient_id).select_related(
        "analysis", "baseline", "companion"
    )
    alike = (
        each
        for each in others
        if (each.baseline and each.baseline.subject) == (baseline and baseline.subject)
        and analysis.subject in [one.subject for one in each.states]
    )
    return next(alike, None)


def stands(analysis: Analysis) -> bool:
    """Whether its recording stands for its visit, by this analysis or by a newer one."""
    visit = analysis.recording.visit
    standing = [each.subject for each in visit.latest.values()] if visit else []
    return analysis.subject in standing or (analysis.recording_id, "") in standing
