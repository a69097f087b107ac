"""The tabs of a result."""

from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import urlencode
from django.views.decorators.http import require_safe

from analysis.acquisition import checklist
from analysis.head.exchanges import exchange_in_words
from analysis.montages.catalogue import MAIN, MONTAGES, montage_named
from frontend import page
from frontend.forms import CHOICES, RATE_IS_ASKED, acquisition_fields
from frontend.report.pictures import trace_svg
from frontend.traces.corrections import cards
from frontend.traces.excerpts import automatic_excerpts, excerpt
from normdb import Result
from qeegsite.accounts.access import Ability, actor_of, fetch, reachable
from qeegsite.jobs.models import Status
from qeegsite.laboratory.fields import montage_choices
from qeegsite.norms.library import MOST_IN_USE, visible_to
from qeegsite.review import judging
from qeegsite.review.cards import events_card
from qeegsite.review.current import current, report_on, stands
from qeegsite.review.following import ROLES
from qeegsite.review.models import Comment, Report
from qeegsite.studies import outputs
from qeegsite.studies.exchanging import suspected
from qeegsite.studies.facts import settings_of
from qeegsite.studies.models import Analysis
from qeegsite.studies.uploads import format_of
from qeegsite.workstation.relatives import other_state, relatives
from qeegsite.workstation.tracing import viewer_context

_BESIDE_S = 3


@require_safe
def analysis(request: HttpRequest, analysis_id: UUID, tab: str = "summary") -> HttpResponse:
    shown, query = fetch(request, Analysis, analysis_id), request.GET
    if tab not in page.TABS:
        raise Http404
    context = {"analysis": shown, "recording": shown.recording, **CHOICES, **_choices(shown)}
    if shown.status != Status.DONE:
        return render(request, "studies/unfinished.html", context)
    result = outputs.checked_result(shown)
    view = page.chosen_view(result, query)
    kept = urlencode({name: query[name] for name in page.CHOICES_IN_URL if name in query})
    context["kept"] = f"?{kept}" if kept else ""
    context |= page.frame(view, page.TABS[tab]) | page.content(view, page.TABS[tab], query)
    context |= _review(request, shown)
    context |= relatives(request, shown, context["report"])
    context["remedies"] = {"exchange": exchange_in_words(suspected(result))}
    if tab == "summary":
        context["events"] = events_card(request, shown, *judging.judged(shown), frozen=False)
        context |= other_state(shown, context["states"])
    if tab == "traces":
        context |= viewer_context(
            shown,
            result,
            query,
            montages=context["all_montages"],
            comments=context["comments"],
            interpolation=view.interpolation,
        )
    if tab == "corrections":
        context["cards"] = cards(result, outputs.traces_of(shown), outputs.removed_by(shown))
    if tab == "montages" and "start" in query:
        context |= _windows(shown, result, query.get("start", ""))
    if tab == "quality":
        record = shown.recording.acquisition_record
        context["checklist"] = checklist(record, result.recording["sampling_rate_hz"])
        context["acquisition"] = acquisition_fields(record)
    return render(request, f"workstation/{page.TABS[tab].template}.html", context)


def _choices(shown: Analysis) -> dict[str, Any]:
    used, eyes = shown.chosen_norm_sets, shown.eyes_on_record
    montages = montage_choices(shown.clinic)
    if own := shown.options.get("montage"):
        montages[own] = montage_named(own).title
    return {
        "on_record": settings_of(shown.options) | shown.recording.facts_for(eyes) | {"eyes": eyes},
        "asks_rate": format_of(shown.recording.upload) in RATE_IS_ASKED,
        "all_montages": montages,
        "ranks": [*used, *[None] * (MOST_IN_USE - len(used))],
        "sets": visible_to(shown.clinic),
    }


def _review(request: HttpRequest, shown: Analysis) -> dict[str, Any]:
    """The report that comments and excerpts go to: the one that led here, or the analysis's own."""
    reports = reachable(request, Report).filter(patient=shown.recording.patient_id)
    named = [each for each in reports.select_related(*ROLES) if shown in each.analyses]
    candidates = [each for each in named if str(each.pk) == request.GET.get("report")]
    if actor_of(request).can(Ability.READ):
        visit = shown.recording.visit
        named = list(filter(None, (report_on(shown), current(visit).report if visit else None)))
    report = next(iter((*candidates, *named)), None)
    comments = Comment.objects.filter(report=report, analysis__recording=shown.recording_id)
    if report and report.companion and shown.has_both_eye_states:
        comments = comments.filter(analysis__options__eyes=shown.eyes)
    return {
        "report": report,
        "comments": list(comments) if report else [],
        "in_report": bool(report and shown in report.analyses),
        "takes_excerpts": not report.frozen
        and shown.recording_id in [a.recording_id for a in report.states]
        if report
        else not shown.recording.visit or stands(shown),
    }


def _windows(shown: Analysis, result: Result, start: str) -> dict[str, Any]:
    """The same seconds in each main montage; at first, from the longest clean stretch."""
    traces, last_s = outputs.traces_of(shown), int(result.recording["duration_s"]) - _BESIDE_S
    usual_s = next((int(each.window.start_s) for each in automatic_excerpts(traces, result)), 0)
    start_s = min(int(start[:9]) if start.isascii() and start.isdecimal() else usual_s, last_s)
    names = [name for name in MAIN if name in result.montages]
    excerpts = (
        excerpt(traces, result, start_s, _BESIDE_S, caption="", montage=name) for name in names
    )
    return {
        "windows": [(MONTAGES[each.window.montage], trace_svg(each, 330)) for each in excerpts],
        "start_s": start_s,
        "earlier_s": max(start_s - _BESIDE_S, 0),
        "later_s": min(start_s + _BESIDE_S, last_s),
    }
