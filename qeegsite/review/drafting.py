"""Writing a report. Each change is made under the row's lock, to what is there by then."""

import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.http import Http404
from django.utils import timezone

from analysis import InputError
from analysis.montages.catalogue import montage_named
from normdb import compare
from qeegsite.accounts.access import Actor
from qeegsite.http.api import Conflict
from qeegsite.review.models import TEXTS, Comment, Event, Report, Step
from qeegsite.studies.models import Analysis, Recording, Standing, lock_patient
from qeegsite.studies.outputs import result_of
from qeegsite.studies.pairs import require_comparable

MOST_EXCERPTS = 12


@contextmanager
def locked(report: Report, *, even_if_signed: bool = False) -> Iterator[None]:
    """Brings `report` up to date, and saves it afterwards."""
    with transaction.atomic():
        lock_patient(report.patient_id)
        try:
            report.refresh_from_db(from_queryset=Report.objects.select_for_update())
        except Report.DoesNotExist:
            raise Http404("This report has just been deleted.") from None
        if report.frozen and not even_if_signed:
            raise Conflict(
                "report_frozen", "This report is signed, and cannot change. Begin an amendment."
            )
        yield
        report.save()
        if not report.baseline_id:  # a draft's words are in its analyses' PDF
            drafted = [each.pk for each in report.states if each.standing == Standing.PRELIMINARY]
            Analysis.objects.filter(pk__in=drafted).update(changed_at=timezone.now())


def record(report: Report, actor: Actor, step: Step, **details: str) -> Event:
    return report.history.create(step=step, actor_name=actor.name, **details)


def _require_reportable(analysis: Analysis, baseline: Analysis | None) -> None:
    result = result_of(analysis)
    if baseline:
        require_comparable(baseline, analysis)
        compare(result_of(baseline), result)


@transaction.atomic
def start(actor: Actor, analysis: Analysis, baseline: Analysis | None) -> tuple[Report, bool]:
    """The report on these recordings, and whether it is new. There is only ever one."""
    _require_reportable(analysis, baseline)
    patient = lock_patient(analysis.recording.patient_id)
    for each in patient.reports.select_related("analysis", "baseline", "companion"):
        if each.is_about(analysis, baseline):
            return each, False
    report = patient.reports.create(
        clinic=analysis.clinic, analysis=analysis, baseline=baseline, author=actor.user
    )
    record(report, actor, Step.STARTED)
    return report, True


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


def move(report: Report, actor: Actor, **to: Analysis | None) -> None:
    """To another `analysis`, `baseline` or `companion`. Call it within `locked`.

    Each stays of its recording, but a companion may also come or go.
    """
    old = {name: getattr(report, name) for name in ("analysis", "baseline", "companion")}
    if (new := old | to) == old:
        return
    analysis, baseline, companion = (
        new["analysis"] or report.analysis,
        new["baseline"],
        new["companion"],
    )
    for before, after in ((report.analysis, analysis), (report.baseline, baseline)):
        if (before and before.recording_id) != (after and after.recording_id):
            raise InputError(
                "other_recording", "A report can only move to analyses of its own recordings."
            )
    _require_reportable(analysis, baseline)
    if companion:
        require_one_visit(analysis, companion, baseline)
    others = report.patient.reports.exclude(pk=report.pk)
    if any(each.is_about(one, baseline) for each in others for one in (analysis, companion) if one):
        raise Conflict("report_exists", "That analysis has a report of its own already.")
    if not companion or (report.companion and report.companion.recording != companion.recording):
        report.excerpts = report.excerpts_on(report.analysis)
    report.analysis, report.baseline, report.companion = analysis, baseline, companion
    for state in report.states:
        for each in report.excerpts_on(state):
            _require_showable(each, state)
    steps = {1: Step.STATE_ADDED, 0: Step.ANALYSIS_CHANGED, -1: Step.STATE_REMOVED}
    record(report, actor, steps[bool(companion) - bool(old["companion"])])


def require_one_visit(analysis: Analysis, companion: Analysis, baseline: Analysis | None) -> None:
    result_of(companion)
    visit_id = analysis.recording.visit_id
    if baseline or not visit_id or visit_id != companion.recording.visit_id:
        raise InputError(
            "other_visit",
            "A report holds two eye states only if they are of one visit. Correct the recordings' "
            "dates, or take one out of the report.",
        )
    if analysis.eyes == companion.eyes or analysis.subject == companion.subject:
        raise InputError(
            "same_state", "A visit's report holds one recording of each eye state, not two of one."
        )


def leave_out(report: Report, recording: Recording) -> None:
    """For a recording that is being deleted. A draft outlives it if it has another eye state."""
    kept = [each for each in report.states if each.recording != recording]
    if report.baseline or not kept:
        report.delete()
        return
    report.excerpts = [each | {"of_companion": False} for each in report.excerpts_on(kept[0])]
    report.analysis, report.companion = kept[0], None
    report.save()


def _require_showable(excerpt: Mapping[str, Any], analysis: Analysis) -> None:
    result = result_of(analysis)
    if excerpt["start_s"] + 1 > result.recording["duration_s"]:
        raise InputError("bad_excerpt", "An excerpt must start a second or more before the end.")
    montage_named(excerpt["montage"]).derive(result.wiring)


def add_excerpt(report: Report, excerpt: dict[str, Any]) -> dict[str, Any]:
    with locked(report):
        if len(report.excerpts) >= MOST_EXCERPTS:
            raise Conflict(
                "too_many_excerpts", f"A report holds {MOST_EXCERPTS} excerpts. Remove one first."
            )
        if not (analysis := report.companion if excerpt.get("of_companion") else report.analysis):
            raise InputError("bad_excerpt", "This report has no companion to take an excerpt of.")
        montage = excerpt.get("montage") or analysis.outputs["montage"]
        excerpt = excerpt | {"id": str(uuid.uuid4()), "montage": montage}
        _require_showable(excerpt, analysis)
        report.excerpts = sorted([*report.excerpts, excerpt], key=lambda each: each["start_s"])
    return excerpt


def remove_excerpt(report: Report, excerpt_id: str) -> None:
    with locked(report):
        kept = [each for each in report.excerpts if each["id"] != excerpt_id]
        if kept == report.excerpts:
            raise Http404("The report has no such excerpt.")
        report.excerpts = kept


def add_comment(report: Report, actor: Actor, analysis: Analysis, **said: Any) -> Comment:
    if analysis.recording_id not in [each.recording_id for each in report.analyses]:
        raise InputError("other_recording", "A comment must be on a recording of its report.")
    result, pinned = result_of(analysis), said.get("map")
    if (said.get("at_s") or 0) > result.recording["duration_s"]:
        raise InputError("bad_pin", "That moment is after the end of the recording.")
    if pinned and not any(result.select(pinned["method"], pinned["measure"], pinned["montage"])):
        raise InputError("bad_pin", "The analysis has no such map.")
    return report.comments.create(analysis=analysis, author_name=actor.name, **said)


@transaction.atomic
def delete(report: Report) -> None:
    if (
        Report.objects.select_for_update().filter(pk=report.pk).first()
        and report.signatures.exists()
    ):
        raise Conflict("report_frozen", "A report that was ever signed cannot be deleted.")
    report.delete()
