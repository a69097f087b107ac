from typing import Any
from uuid import UUID

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from analysis import SITES
from analysis.montages.catalogue import MAIN, MONTAGES
from analysis.notices import in_words
from frontend.forms import CHOICES
from frontend.history import trend
from qeegsite.accounts.access import actor_of, fetch, owned
from qeegsite.live.models import Protocol
from qeegsite.patients import searching
from qeegsite.patients.erasure import may_erase
from qeegsite.patients.serializers import TrendQuerySerializer
from qeegsite.review.models import SHOWN_WITH
from qeegsite.studies import records
from qeegsite.studies.models import Analysis, Patient, Recording, whole

PATIENTS_A_PAGE = 30


@require_http_methods(["GET", "HEAD", "POST"])
def patients(request: HttpRequest) -> HttpResponse:
    listed = owned(request, Patient)
    if request.method == "POST":
        return searching.remember(request)
    words = searching.words(request)
    pages = Paginator(records.with_counts(records.matching(listed, words)), PATIENTS_A_PAGE)
    context = {"page": pages.get_page(request.GET.get("page")), "words": words}
    return render(request, "patients/patients.html", context)


@require_safe
def patient(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    shown = fetch(request, Patient, patient_id)
    analyses = records.current_analyses(shown)
    visits = list(whole(shown.visits.order_by("day")))
    if "first" in request.GET:
        chosen = request.GET["first"], request.GET.get("second")
        for route, offered in (("visit-comparison", visits), ("comparison", analyses)):
            if set(chosen) <= {str(each.pk) for each in offered}:
                return redirect(route, *chosen)
        raise Http404
    trainings = shown.recordings.filter(visit=None).select_related("upload", "clinic")
    recordings = [r for visit in visits for r in visit.recordings.all()] + list(trainings)
    context = {
        "patient": shown,
        "recordings": [
            (each, each.latest.values(), deletion(request, each))
            for each in sorted(recordings, key=lambda r: (r.day, bool(r.visit_id)), reverse=True)
        ],
        "leading": [*trainings, *(r for each in visits for r in list(each.recordings.all())[:1])],
        "sexes": CHOICES["sexes"],
        "visits": [each for each in visits if each.states],
        "analyses": analyses,
        "reports": shown.reports.select_related(*SHOWN_WITH),
        **(_trend(request, analyses) if len(analyses) > len({a.eyes for a in analyses}) else {}),
    }
    return render(request, "patients/patient.html", context)


def deletion(request: HttpRequest, recording: Recording) -> str:
    """Return the question to ask before deleting it, or nothing if the caller may not."""
    if not may_erase(actor_of(request), recording):
        return ""
    names = [f"“{each.name}”" for each in Protocol.objects.filter(baseline__recording=recording)]
    protocols = f" It is the baseline of {in_words(names)}, which will be deleted too." * bool(
        names
    )
    return (
        "Delete this recording, with its files, its analyses and any draft that rests on it alone?"
        f"{protocols} This cannot be undone."
    )


def _trend(request: HttpRequest, analyses: list[Analysis]) -> dict[str, Any]:
    checker = TrendQuerySerializer(data=request.GET)
    if not checker.is_valid():
        raise Http404
    found = trend.trend(records.points(analyses), **checker.validated_data)
    scored = any(z is not None for visit in found["visits"] for z in visit["z"])
    raw = request.GET.get("show") == "raw" or not scored
    alike = [a for a in analyses[:-1] if a.options["eyes"] == analyses[-1].options["eyes"]]
    return {
        "earlier": (alike or analyses[:-1])[-1],
        "trend": found,
        "chosen": checker.validated_data,
        "raw": raw,
        "scored": scored,
        "trend_notes": trend.trend_notes(found),
        "figures": [trend.trend_figure(found, row, raw=raw) for row in range(len(found["bands"]))],
        "measures": trend.TREND_MEASURES,
        "montages": {name: MONTAGES[name].title for name in MAIN},
        "sites": dict(zip(SITES, SITES, strict=True)),
        "shows": {"z": "Z-scores", "raw": "Raw values"},
    }
