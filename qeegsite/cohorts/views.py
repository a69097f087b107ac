from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from frontend.norms import evidence
from normdb.building.fitting import FEWEST_PEOPLE
from qeegsite.accounts.access import Ability, owned, require
from qeegsite.cohorts.models import CohortCheck, CohortJob, NormBuild
from qeegsite.devices.models import Device
from qeegsite.studies.models import Visit
from qeegsite.studies.records import standing_in

_MOST_OFFERED = 600  # visits


@require_safe
def new_build(request: HttpRequest) -> HttpResponse:
    require(request, Ability.MANAGE)
    standing = standing_in(owned(request, Visit)[:_MOST_OFFERED])
    real = [each for each in standing if not each.recording.upload.trial]
    devices = {str(each.pk): each.name for each in owned(request, Device) if each.response}
    return render(
        request,
        "cohorts/new_build.html",
        {"analyses": real, "devices": devices, "fewest": FEWEST_PEOPLE},
    )


def _job_page(request: HttpRequest, job: CohortJob, route: str, **context: object) -> HttpResponse:
    require(request, Ability.MANAGE)
    return render(
        request, "cohorts/job.html", {"job": job, "watch": reverse(route, args=[job.pk]), **context}
    )


@require_safe
def build(request: HttpRequest, job_id: UUID) -> HttpResponse:
    return _job_page(
        request, get_object_or_404(owned(request, NormBuild), pk=job_id), "api-norm-build-detail"
    )


@require_safe
def check(request: HttpRequest, job_id: UUID) -> HttpResponse:
    job = get_object_or_404(owned(request, CohortCheck), pk=job_id)
    rows = job.report["healthy"] + job.report["contrasts"] if job.report else []
    conditions = dict.fromkeys((row["eyes"], row["montage"]) for row in rows)
    listings = [
        listing
        for each in conditions
        for listing in evidence.cohort_listings(job.report or {}, *each)
    ]
    return _job_page(request, job, "api-cohort-check-detail", listings=listings, is_check=True)
