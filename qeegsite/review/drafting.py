"""Writing a report. Each change is made under the row's lock, to what is there by then."""

import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.http import Http404
from django.utils import timezone

from analysis import InputError
from normdb import compare
from qeegsite.accounts.access import Actor
from qeegsite.http.api import Conflict
from qeegsite.review.current import current, report_on
from qeegsite.review.following import require_showable
from qeegsite.review.models import TEXTS, Comment, Event, Report, Step
from qeegsite.studies.correcting import choose
from qeegsite.studies.models import Analysis, Standing, Visit
from qeegsite.studies.outputs import result_of
from qeegsite.studies.pairs import require_comparable
from qeegsite.studies.settling import anew, changing

MOST_EXCERPTS = 12


@contextmanager
def locked(report: Report, *, even_if_signed: bool = False) -> Iterator[None]:
    """Bring `report` up to date, save it afterwards, and let it follow its visit."""
    with changing(patient_id := report.patient_id):
        try:
            report.refresh_from_db(from_queryset=Report.objects.select_for_update())
        except Report.DoesNotExist:
            raise Http404("This report has just been deleted.") from None
        if report.patient_id != patient_id:
            raise Conflict("moved", "This report has just been moved to another patient.")
        if report.frozen and not even_if_signed:
            raise Conflict(
                "report_frozen", "This report is signed, and cannot change. Begin an amendment."
            )
        yield
        report.save()
        if not report.baseline_id:  # a draft's words are in its analyses' PDF
            drafted = [each.pk for each in report.states if each.standing == Standing.PRELIMINARY]
            Analysis.objects.filter(pk__in=drafted).update(changed_at=timezone.now())
    report.refresh_from_db()


def record(report: Report, actor: Actor, step: Step, **details: str) -> Event:
    return report.history.create(step=step, actor_name=actor.name, **details)


def _require_reportable(analysis: Analysis, baseline: Analysis | None) -> None:
    result = result_of(analysis)
    if baseline:
        require_comparable(baseline, analysis)
        compare(result_of(baseline), result)


def start(actor: Actor, analysis: Analysis, baseline: Analysis | None) -> tuple[Report, bool]:
    """Return the report on this EEG, and whether it is new. It is the visit's, if the EEG is."""
    _require_reportable(analysis, baseline)
    with changing(analysis.patient_pk):
        analysis.recording = anew(analysis.recording)
        if baseline:
            baseline.recording = anew(baseline.recording)
        if known := report_on(analysis, baseline):
            return known, False
        report = Report.objects.create(
            clinic=analysis.clinic,
            patient_id=analysis.patient_pk,
            analysis=analysis,
            baseline=baseline,
            author=actor.user,
        )
        record(report, actor, Step.STARTED)
    report.history.exclude(step=Step.STARTED).delete()  # it followed its visit from the start
    report.refresh_from_db()
    return report, True


def start_for(actor: Actor, visit: Visit) -> tuple[Report, bool]:
    if known := current(visit).report:
        return known, False
    if visit.under_way or not visit.states:
        raise Conflict("not_done", "The visit's analyses are not done yet. Ask again then.")
    return start(actor, next(iter(visit.states.values())), None)


def write(report: Report, texts: Mapping[str, str], was: Mapping[str, str]) -> None:
    """A text replaces only the one that its writer saw. Call it within `locked`."""
    overtaken = {
        name: getattr(report, name)
        for name in TEXTS
        if name in texts and getattr(report, name) not in (was.get(name, ""), texts[name])
    }
    if overtaken:
        raise Conflict(
            "edit_conflict",
            "Someone else has changed this text meanwhile. Merge yours with `current`, and send "
            "it again with that as `was`.",
            current=overtaken,
        )
    for name, text in texts.items():
        setattr(report, name, text)


def move(report: Report, **to: Analysis | None) -> None:
    """Make an `analysis`, `baseline` or `companion` the one in use. Call it within `locked`.

    The draft then follows. A companion of None takes that eye state out.
    """
    for role, wanted in to.items():
        held = getattr(report, role)
        if wanted == held:
            continue
        if not wanted:
            report.left_out = [held.eyes]
            if not report.visit_id:
                report.excerpts, report.companion = report.excerpts_on(report.analysis), None
            continue
        result_of(wanted)
        if role == "companion":
            _require_one_visit(report, wanted)
            report.left_out = []
            report.companion = report.companion if report.visit_id else wanted
        elif not held or (wanted.recording_id != held.recording_id and not _is_of(report, wanted)):
            raise InputError(
                "other_recording", "A report can only move to analyses of its own recordings."
            )
        in_use = (
            wanted.is_current if report.visit_id else wanted in wanted.recording.finished.values()
        )
        if not in_use:
            choose(wanted, for_visit=bool(report.visit_id))


def _is_of(report: Report, analysis: Analysis) -> bool:
    return bool(report.visit_id) and analysis.recording.visit_id == report.visit_id


def _require_one_visit(report: Report, companion: Analysis) -> None:
    analysis = report.analysis
    visit_id = analysis.recording.visit_id
    if report.baseline or not visit_id or visit_id != companion.recording.visit_id:
        raise InputError(
            "other_visit",
            "A report holds two eye states only if they are of one visit. Correct the recordings' "
            "dates, or take one out of the report.",
        )
    if analysis.eyes == companion.eyes or analysis.subject == companion.subject:
        raise InputError(
            "same_state", "A visit's report holds one recording of each eye state, not two of one."
        )
    if report_on(companion) not in (None, report):
        raise Conflict("report_exists", "That analysis has a report of its own already.")


def _state_for(report: Report, seen: Analysis) -> Analysis:
    """Return the report's analysis of the recording that someone was looking at."""
    own = [each for each in report.states if each.recording_id == seen.recording_id]
    if not own:
        raise Conflict(
            "other_recording",
            "This recording is not in the report, so its trace cannot be added. Open the traces "
            "from the report.",
        )
    return max(own, key=lambda each: each.eyes == seen.eyes)


def add_excerpt(report: Report, excerpt: dict[str, Any], seen: Analysis | None) -> dict[str, Any]:
    with locked(report):
        if seen:
            excerpt = excerpt | {"of_companion": _state_for(report, seen) == report.companion}
        if len(report.excerpts) >= MOST_EXCERPTS:
            raise Conflict(
                "too_many_excerpts", f"A report holds {MOST_EXCERPTS} excerpts. Remove one first."
            )
        if not (analysis := report.companion if excerpt.get("of_companion") else report.analysis):
            raise InputError("bad_excerpt", "This report has no companion to take an excerpt of.")
        montage = excerpt.get("montage") or analysis.outputs["montage"]
        excerpt = excerpt | {"id": str(uuid.uuid4()), "montage": montage}
        require_showable(excerpt, analysis)
        report.excerpts = sorted([*report.excerpts, excerpt], key=lambda each: each["start_s"])
    return excerpt


def remove_excerpt(report: Report, excerpt_id: str) -> None:
    with locked(report):
        kept = [each for each in report.excerpts if each["id"] != excerpt_id]
        if kept == report.excerpts:
            raise Http404("The report has no such excerpt.")
        report.excerpts = kept


def add_comment(report: Report, actor: Actor, analysis: Analysis, **said: Any) -> Comment:
    own = [each.recording_id for each in report.analyses]
    if analysis.recording_id not in own and not _is_of(report, analysis):
        raise InputError("other_recording", "A comment must be on a recording of its report.")
    result, pinned = result_of(analysis), said.get("map")
    if (said.get("at_s") or 0) > result.recording["duration_s"]:
        raise InputError("bad_pin", "That moment is after the end of the recording.")
    if pinned and not any(result.select(pinned["method"], pinned["measure"], pinned["montage"])):
        raise InputError("bad_pin", "The analysis has no such map.")
    return report.comments.create(analysis=analysis, author_name=actor.name, **said)


def delete(report: Report) -> None:
    with changing(report.patient_id):
        if report.signatures.exists():
            raise Conflict("report_frozen", "A report that was ever signed cannot be deleted.")
        report.delete()
