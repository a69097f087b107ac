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
from qeegsite.review.current import current, stands
from qeegsite.review.models import Report
from qeegsite.studies import outputs
from qeegsite.studies.models import Analysis, under


def relatives(request: HttpRequest, shown: Analysis, report: Report | None) -> dict[str, Any]:
    """An outside supervisor sees only the states that their report holds."""
    if not actor_of(request).can(Ability.READ):
        sent = report.states if report and shown in report.states else [shown]
        earlier = [report] if report and report.changes else []
        return {"states": {each.eyes: each for each in sent}, "signed_earlier": earlier}
    prefetch_related_objects([shown], *under("recording"))
    recording, visit = shown.recording, shown.recording.visit
    (other_eyes,) = set(EYES) - {shown.eyes}
    other = (visit.latest if visit else recording.latest).get(other_eyes)
    if other and other.recording == recording and shown.eyes not in recording.states:
        other = None  # it is this one, with its eye state corrected
    if report and shown in report.states and str(report.pk) == request.GET.get("report"):
        other = next((each for each in report.states if each != shown), other)
    is_visits = bool(visit) and stands(shown)
    eyes = shown.eyes_on_record
    sound = (a for a in recording.in_use if a.eyes == eyes and a.status != Status.FAILED)
    newest = next(sound, recording.analysis)
    return {
        "visit": visit,
        "stands": is_visits,
        "start_url": reverse("api-visit-report", args=[visit.pk])
        if visit
        else reverse("api-report-list"),
        "signed_earlier": [each for each in current(visit).reports if each.changes]
        if visit
        else [],
        "analyses": list(recording.analyses.all()),
        "newer": None if newest == shown else newest,
        "alike": [
            each.latest[shown.eyes]
            for each in (visit.recordings.all() if visit else ())
            if each != recording and shown.eyes in each.latest
        ],
        "states": dict(sorted({each.eyes: each for each in (shown, other) if each}.items())),
        "unanalysed_eyes": other_eyes if shown.has_both_eye_states and not other else None,
    }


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
