"""The page that compares two analyses."""

from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from analysis import InputError
from analysis.measures.catalogue import MEASURES
from analysis.montages.catalogue import montage_named
from frontend import page, wording
from frontend.drawing.colours import CHANGE_SCALE
from frontend.history import changes
from frontend.maps import figures
from normdb import compare
from normdb.results.change import Change
from normdb.results.comparison import COMPARED_MEASURES, Comparison, shared_montages
from qeegsite.accounts.access import Ability, actor_of, reachable
from qeegsite.review.current import report_on
from qeegsite.review.models import Report
from qeegsite.studies import outputs
from qeegsite.studies.models import Analysis
from qeegsite.studies.pairs import require_comparable, state_by_state
from qeegsite.workstation.parts import done


def _compared(request: HttpRequest, pair: list[Analysis]) -> tuple[Comparison, Change]:
    require_comparable(*pair)
    first, second = map(outputs.checked_result, pair)
    montage, measure = request.GET.get("montage"), request.GET.get("measure", "")
    found = compare(
        first,
        second,
        montage=montage if montage in shared_montages(first, second) else None,
        standard_bands=request.GET.get("bands") == "standard",
    )
    return found, found.changes[measure if measure in found.changes else COMPARED_MEASURES[0]]


def _states(request: HttpRequest, first: Analysis, second: Analysis) -> dict[str, Any]:
    """The same two visits in each eye state, with this pair standing for its own."""
    visits = first.recording.visit, second.recording.visit
    if not (visits[0] and visits[1] and actor_of(request).can(Ability.READ)):
        return {}
    if first.eyes != second.eyes or visits[0] == visits[1]:
        return {}
    try:
        return state_by_state(visits[0], visits[1]) | {first.eyes: (first, second)}
    except InputError:
        return {}


@require_safe
def comparison(request: HttpRequest, first: UUID, second: UUID) -> HttpResponse:
    pair, raw = [done(request, first), done(request, second)], request.GET.get("show") == "raw"
    try:
        found, change = _compared(request, pair)
    except InputError as error:
        return render(request, "refused.html", {"message": error.message}, status=400)
    results = found.first, found.second
    report = reachable(request, Report).filter(baseline=pair[0], analysis=pair[1]).first()
    report = report or (
        report_on(pair[1], pair[0]) if actor_of(request).can(Ability.READ) else None
    )
    context = {
        "patient": pair[1].recording.patient,
        "sides": [
            {"analysis": each, "result": result, "quality": wording.quality_facts(result)}
            for each, result in zip(pair, results, strict=True)
        ],
        "report": report,
        "signed_earlier": [report] if report and report.changes else [],
        "states": _states(request, *pair),
        "banner": changes.banner(found),
        "notices": changes.all_notices(found),
        "verdict": changes.verdict_words(found),
        "judged": bool(found.verdict),
        "tallies": changes.tally_rows(found),
        "measure": vars(MEASURES[change.second.measure]),  # a template would call the measure
        "strips": changes.strips(change, raw=raw),
        "montages": [montage_named(name) for name in shared_montages(*results)],
        "montage": montage_named(found.montage),
        "raw": raw,
        "change_gradient": CHANGE_SCALE.css,
        "change_labels": changes.scale_labels(change),
        "disclaimer": wording.DISCLAIMER,
        **page.GRADIENTS,
    }
    return render(request, "workstation/comparison.html", context)


@require_safe
def comparison_figures(request: HttpRequest, first: UUID, second: UUID) -> JsonResponse:
    try:
        _, change = _compared(request, [done(request, first), done(request, second)])
    except InputError:
        raise Http404 from None
    return JsonResponse(
        {
            f"{strip.title}-{head.row}": figures.head_figure(head)
            for strip in changes.strips(change, raw=request.GET.get("show") == "raw")
            for head in strip.heads
        }
    )
