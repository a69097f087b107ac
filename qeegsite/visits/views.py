"""The worklist, and the addresses that lead to a visit's overview and to a comparison of two."""

from typing import Any
from uuid import UUID

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_safe

from analysis import InputError
from frontend.forms import CHOICES, RATE_IS_ASKED
from frontend.result.thumbnail import thumbnail
from qeegsite.accounts.access import Ability, actor_of, actors_of, fetch, owned, require
from qeegsite.patients import searching
from qeegsite.patients.views import deletion
from qeegsite.review.current import current
from qeegsite.studies import outputs, questions, records, uploads
from qeegsite.studies.models import Patient, Stage, Visit, whole
from qeegsite.studies.notices import doubts_of_age, notices_of
from qeegsite.studies.pairs import state_by_state

VISITS_A_PAGE = 30


@require_http_methods(["GET", "HEAD", "POST"])
def visits(request: HttpRequest) -> HttpResponse:
    if getattr(request.user, "is_operator", False) and not actors_of(request):
        return redirect("operator")
    if not actor_of(request).can(Ability.READ):
        return redirect("reviews")
    found = whole(owned(request, Visit))
    if request.method == "POST":
        return searching.remember(request)
    if words := searching.words(request):
        found = found.filter(patient__in=records.matching(owned(request, Patient), words))
    if (stage := request.GET.get("stage")) in Stage.values:
        found = found.filter(stage=stage)
    page = Paginator(found, VISITS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "rows": [row(visit) for visit in page],
        "words": words,
        "stages": dict(Stage.choices),
        "stage": stage if stage in Stage.values else None,
    }
    return render(request, "visits/worklist.html", context)


def row(visit: Visit) -> dict[str, Any]:
    """A result that is out of date is not glanced at."""
    sound = {eyes: each for eyes, each in visit.states.items() if not each.outdated_facts}
    glances = {eyes: outputs.glance_of(each) for eyes, each in sound.items()}
    return {
        "visit": visit,
        "stage": Stage(visit.stage or Stage.TO_READ),
        "trial": next((each.upload.trial for each in visit.candidates), ""),
        "in_doubt": any(n.code != "replayed" for each in sound.values() for n in notices_of(each)),
        "states": [(each, glances.get(eyes)) for eyes, each in visit.latest.items()],
        "map": thumbnail(glances),
    }


@require_safe
def visit(request: HttpRequest, visit_id: UUID) -> HttpResponse:
    """Its overview is that of an eye state's analysis, once none is under way."""
    shown = fetch(request, Visit, visit_id)
    if analysis := shown.under_way:
        context = {"analysis": analysis, "recording": analysis.recording}
        return render(request, "studies/unfinished.html", context)
    if not (states := shown.states or shown.latest):
        raise Http404
    chosen = states.get(request.GET.get("eyes", "")) or next(iter(states.values()))
    return redirect("analysis", chosen.pk)


@require_safe
def amend(request: HttpRequest, visit_id: UUID) -> HttpResponse:
    reports = current(fetch(request, Visit, visit_id)).reports
    if not (report := max(reports, key=lambda each: bool(each.changes), default=None)):
        return redirect("visit", visit_id)
    return redirect(f"{reverse('report', args=[report.pk])}?amend#amend")


@require_safe
def correct(request: HttpRequest, visit_id: UUID) -> HttpResponse:
    """Every fact of a visit and its recordings, each where it is corrected."""
    shown = get_object_or_404(whole(Visit.objects.all()), pk=fetch(request, Visit, visit_id).pk)
    require(request, Ability.WRITE)
    standing = {each.recording for each in shown.latest.values()}
    context = {
        "visit": shown,
        "signed_earlier": [each for each in current(shown).reports if each.changes],
        "undated": [n.message for a in shown.states.values() for n in doubts_of_age(a)][:1],
        "questions": questions.of_visit(shown),
        "recordings": [
            {
                "recording": each,
                "stands": each in standing,
                "may_stand": each in shown.candidates,
                "facts": each.facts_for(each.analysis.eyes),
                "has_edits": [a for a in each.latest.values() if each.states[a.eyes].get("edits")],
                "asks_rate": uploads.format_of(each.upload) in RATE_IS_ASKED,
                "deletion": deletion(request, each),
            }
            for each in shown.recordings.all()
        ],
        **CHOICES,
    }
    return render(request, "visits/correct.html", context)


@require_safe
def comparison(request: HttpRequest, first: UUID, second: UUID) -> HttpResponse:
    try:
        pairs = state_by_state(fetch(request, Visit, first), fetch(request, Visit, second))
    except InputError as error:
        return render(request, "refused.html", {"message": error.message}, status=400)
    return redirect("comparison", *(each.pk for each in next(iter(pairs.values()))))
