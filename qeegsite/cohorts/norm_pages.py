"""The pages of norm sets, with the builds and checks of each."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from frontend.norms import norm_page
from qeegsite.accounts.access import clinic_of, owned
from qeegsite.cohorts.models import CohortCheck, NormBuild
from qeegsite.jobs.models import Status
from qeegsite.norms import library


@require_safe
def norm_sets(request: HttpRequest) -> HttpResponse:
    clinic = clinic_of(request)
    in_use = library.sets_in_use(clinic)
    context = {
        "in_use": in_use,
        "ranks": [*in_use, *[None] * (library.MOST_IN_USE - len(in_use))],
        "norm_sets": library.visible_to(clinic),
        "builds": owned(request, NormBuild)[:10],
    }
    return render(request, "norms/norm_sets.html", context)


@require_safe
def norm_set(request: HttpRequest, norm_set_id: UUID) -> HttpResponse:
    stored = get_object_or_404(library.visible_to(clinic_of(request)), pk=norm_set_id)
    checks = owned(request, CohortCheck).filter(norm_set=stored)[:10]
    reports = [check.report for check in checks if check.status == Status.DONE]
    content = norm_page.content(library.open_set(stored.key), request.GET.dict(), reports)
    return render(
        request,
        "norms/norm_set.html",
        {"stored": stored, "checks": checks, **content},
    )
