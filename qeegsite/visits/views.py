"""The worklist, and the addresses that lead to a visit's overview and to a comparison of two."""

from typing import Any
from uuid import UUID

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from analysis import InputError
from frontend.result.thumbnail import thumbnail
from qeegsite.accounts.access import Ability, actor_of, actors_of, fetch, owned
from qeegsite.patients import records, searching
from qeegsite.studies import outputs
from qeegsite.studies.models import Patient, Visit
from qeegsite.studies.pairs import state_by_state
from qeegsite.visits import worklist

VISITS_A_PAGE = 30


@require_http_methods(["GET", "HEAD", "POST"])
def visits(request: HttpRequest) -> HttpResponse:
    if getattr(request.user, "is_operator", False) and not actors_of(request):
        return redirect("operator")
    if not actor_of(request).can(Ability.READ):
        return redirect("reviews")
    found = worklist.listed(owned(request, Visit))
    if request.method == "POST":
        return searching.remember(request)
    if words := searching.words(request):
        found = found.filter(patient__in=records.matching(owned(request, Patient), words))
    if (stage := request.GET.get("stage")) in worklist.Stage.values:
        found = found.filter(**{"stage": stage})
    page = Paginator(found, VISITS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "rows": [row(visit) for visit in page],
        "words": words,
        "stages": dict(worklist.Stage.choices),
        "stage": stage if stage in worklist.Stage.values else None,
    }
    return render(request, "visits/worklist.html", context)


def row(visit: Visit) -> dict[str, Any]:
    glances = {eyes: outputs.glance_of(each) for eyes, each in visit.states.items()}
    return {
        "visit": visit,
        "stage": worklist.Stage(vars(visit)["stage"]),
        "simulated": all(each.upload.simulated for each in visit.recordings.all()),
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
    states = shown.states or shown.latest
    chosen = states.get(request.GET.get("eyes", "")) or next(iter(states.values()))
    return redirect("analysis", chosen.pk)


@require_safe
def comparison(request: HttpRequest, first: UUID, second: UUID) -> HttpResponse:
    try:
        pairs = state_by_state(fetch(request, Visit, first), fetch(request, Visit, second))
    except InputError as error:
        return render(request, "refused.html", {"message": error.message}, status=400)
    return redirect("comparison", *(each.pk for each in next(iter(pairs.values()))))
