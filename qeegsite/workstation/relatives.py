"""What a result's page says of the visit's other eye state, and of other analyses."""

from collections.abc import Mapping
from typing import Any

from django.db.models import prefetch_related_objects
from django.http import HttpRequest
from django.urls import reverse

from analysis.readers.markers import EYES
from frontend.result import caveats, description
from normdb.results import glance
from qeegsite.accounts.access import Ability, actor_of
from qeegsite.jobs.models import Status
from qeegsite.review.models import Report, ReportStatus
from qeegsite.review.of_visits import report_of
from qeegsite.studies import outputs
from qeegsite.studies.models import Analysis
from qeegsite.studies.options import answers_of


def relatives(request: HttpRequest, shown: Analysis, report: Report | None) -> dict[str, Any]:
    """An outside supervisor sees only the states that their report holds."""
    if not actor_of(request).can(Ability.READ):
        sent = report.states if report and shown in report.states else [shown]
        return {"states": {each.eyes: each for each in sent}}
    prefetch_related_objects([shown.recording], "visit__recordings__analyses")
    analyses, visit = list(shown.recording.analyses.all()), shown.recording.visit
    both = shown.has_both_eye_states
    rivals = [a for a in analyses if a.eyes == shown.eyes or not both]
    newest = next(each for each in rivals if each.status != Status.FAILED)
    (other_eyes,) = set(EYES) - {shown.eyes}
    other = visit.latest.get(other_eyes) if visit else None
    if other and other.recording == shown.recording and not _is_counterpart(other, shown):
        other = None
    if report and shown in report.states and str(report.pk) == request.GET.get("report"):
        other = next((each for each in report.states if each != shown), other)
    return {
        **_ways_to_a_report(shown, report),
        "analyses": analyses,
        "newer": None if newest == shown else newest,
        "alike": _others_of_its_state(shown),
        "states": dict(sorted({each.eyes: each for each in (shown, other) if each}.items())),
        "unanalysed_eyes": other_eyes if both and not other else None,
    }


def _ways_to_a_report(shown: Analysis, report: Report | None) -> dict[str, Any]:
    """The visit's, if this analysis stands for its state there; and else one of its own."""
    visit, own_url = shown.recording.visit, reverse("api-report-list")
    if not visit or visit.states.get(shown.eyes) != shown:
        return {"start_url": own_url}
    other = None if report else report_of(visit)
    if other and other.status != ReportStatus.DRAFT:  # only a draft takes in a state by itself
        return {"visit": visit, "start_url": own_url, "lacking": other}
    return {"visit": visit, "start_url": reverse("api-visit-report", args=[visit.pk])}


def _is_counterpart(other: Analysis, shown: Analysis) -> bool:
    """Of one file: whether it is divided by markers, and both read its leads and markers alike."""
    return shown.has_both_eye_states and answers_of(other.options) == answers_of(shown.options)


def _others_of_its_state(shown: Analysis) -> list[Analysis]:
    others = shown.recording.visit.recordings.all() if shown.recording.visit else ()
    newest = (each.analysis for each in others if each != shown.recording)
    return [each for each in newest if each.eyes == shown.eyes]


def other_state(shown: Analysis, states: Mapping[str, Analysis]) -> dict[str, Any]:
    """So that nothing in it is hidden behind the switch."""
    other = next((each for each in states.values() if each != shown), None)
    if not other or other.status != Status.DONE:
        return {"other": other and {"analysis": other}}
    result = outputs.checked_result(other)
    undated = other.recording != shown.recording and not all(
        each.recording.recorded_on for each in (shown, other)
    )
    return {
        "reactivity": description.reactivity(outputs.reactivity_of(states.values())),
        "other": {
            "analysis": other,
            "standing": glance.standing(result),
            "finding": next((each.text for each in result.findings or ()), ""),
            "caveats": caveats.content(result),
            "undated": undated,
        },
    }
