from itertools import takewhile
from typing import Any
from uuid import UUID

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_safe

from analysis.acquisition import ITEMS
from analysis.measures.catalogue import MEASURES
from frontend import page, wording
from frontend.maps.grid import grid
from frontend.maps.panels import View
from frontend.report.pictures import trace_svg
from frontend.result import caveats, description, summary
from qeegsite.accounts.access import Ability, actor_of, fetch, owned, reachable
from qeegsite.review import documents, measured, serializers, workflow
from qeegsite.review.cards import events_card
from qeegsite.review.models import (
    SERVICE,
    SHOWN_WITH,
    Comment,
    Phrase,
    Report,
    ReportStatus,
)
from qeegsite.review.queue import waiting_for
from qeegsite.review.sheets import Sheet, State

REPORTS_A_PAGE = 30
_TEXTS = {
    "reason": ("Reason for the recording, and history", "", 2),
    "observations": (
        "Observations",
        "What the trace and the maps show: background, variants, artifacts.",
        7,
    ),
    "summary": ("Conclusion", "It leads the report. The software only describes numbers.", 5),
    "client_summary": (
        "For the client's handout",
        "In plain words. If this is empty, the handout gives the conclusion.",
        2,
    ),
}


@require_safe
def reviews(request: HttpRequest) -> HttpResponse:
    actor_of(request)
    reports, status = reachable(request, Report), request.GET.get("status", "")
    listed = reports.filter(status=status) if status in ReportStatus.values else reports
    pages = Paginator(listed.select_related(*SHOWN_WITH), REPORTS_A_PAGE)
    context = {
        "waiting": waiting_for(request).select_related(*SHOWN_WITH),
        "page": pages.get_page(request.GET.get("page")),
        "statuses": dict(ReportStatus.choices),
        "status": status if status in ReportStatus.values else "",
    }
    return render(request, "review/reviews.html", context)


@require_safe
def report(request: HttpRequest, report_id: UUID) -> HttpResponse:
    shown, actor = measured.bring_up_to_date(fetch(request, Report, report_id)), actor_of(request)
    sheet = Sheet.of(shown.content())
    context: dict[str, Any] = {
        "report": shown,
        "sheet": sheet,
        "states": [_state(request, each, frozen=shown.frozen) for each in sheet.states],
        "reactivity": description.reactivity(sheet.reactivity),
        "description": measured.offer(shown),
        "signed_earlier": [shown] * bool(shown.changes),
        "may_discard": workflow.may_discard(shown, actor),
        "followed": list(takewhile(lambda e: e.actor_name == SERVICE, shown.history.reverse())),
        "texts": [
            (name, *words, getattr(shown, name), serializers.LONGEST[name])
            for name, words in _TEXTS.items()
            if name != "client_summary" or not shown.baseline
        ],
        "comments": [(each, _pin(each, shown)) for each in shown.comments.all()],
        "events_to_review": sheet.has_events_to_review,
        "signatures": list(shown.signatures.all()),
        "why_not_sign": workflow.why_not_sign(shown, actor),
        "request_note": shown.history.filter(step=ReportStatus.CHANGES_REQUESTED).last(),
        **page.GRADIENTS,
    }
    if actor.can(Ability.WRITE):
        context["phrases"] = owned(request, Phrase)
        context["reviewers"] = [m for m in workflow.signers(shown.clinic) if m != actor.membership]
        others = shown.visit.reports.exclude(pk=shown.pk) if shown.visit else ()
        context["other_reports"] = others
        if shown.visit and not others:
            context["missing"] = next(
                (
                    a
                    for eyes, a in shown.visit.states.items()
                    if eyes in shown.left_out and a not in shown.states
                ),
                None,
            )
    return render(request, "review/report.html", context)


def _state(request: HttpRequest, state: State, *, frozen: bool) -> dict[str, Any]:
    """What stands beside the text, of one eye state."""
    analysis, result, pictures = state.analysis, state.result, documents.excerpts_of(state)
    view = View.at_first(result)
    return {
        "analysis": analysis,
        "banner": wording.banner(result),
        "caveats": caveats.content(result),
        "grid": grid(view),
        "events": events_card(request, analysis, result, state.verdicts, frozen=frozen),
        "acquisition": [
            (item, state.acquisition.get(item.name, ""))
            for item in ITEMS
            if item.name in ("medication", "alertness")
        ],
        "excerpts": [
            {**stored, "source": each.source, "svg": trace_svg(each)}
            for stored, each in zip(state.excerpts, pictures, strict=True)
        ],
        **summary.content(result, view.montage),
    }


def _pin(comment: Comment, shown: Report) -> dict[str, Any] | None:
    """It leads to the report's present analysis of that recording, which every reader can open."""
    pinned_to = comment.analysis
    own = [a for a in shown.analyses if pinned_to and a.recording_id == pinned_to.recording_id]
    if not (own and pinned_to):  # its recording has left the report
        return None
    analysis = max(own[::-1], key=lambda a: (a == pinned_to, a.eyes == pinned_to.eyes))
    if pinned := comment.map:
        method, measure = pinned["method"], pinned["measure"]
        tab, query = page.tab_of(method, measure).name, {"montage": pinned["montage"]}
        words = [MEASURES[measure].title, "JTFA" * (method == "jtfa"), pinned.get("band")]
        label, anchor = ", ".join(filter(None, words)), f"#{method}-{measure}"
        query |= {"more": 1} if measure in page.TABS[tab].more_measures else {}
    elif comment.at_s is not None:
        tab, query, anchor = "traces", {"at": comment.at_s}, ""
        label = f"Trace at {wording.clock(int(comment.at_s))}"
    else:
        return None
    label += f", eyes {analysis.eyes}" * bool(shown.companion)
    path = reverse("analysis-tab", args=[analysis.pk, tab])
    return {"label": label, "url": f"{path}?{urlencode(query | {'report': str(shown.pk)})}{anchor}"}
