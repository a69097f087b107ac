"""The pages for adding recordings."""

from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from analysis.readers.limits import LARGEST_BYTES
from frontend.forms import CHOICES, acquisition_fields
from qeegsite.accounts.access import Ability, actor_of, fetch, owned, require, touch
from qeegsite.devices.models import Device
from qeegsite.laboratory.fields import montage_choices
from qeegsite.studies import intake
from qeegsite.studies.models import Analysis
from qeegsite.studies.options import DEVICE_ANSWERS


@require_safe
def upload(request: HttpRequest) -> HttpResponse:
    devices = list(owned(request, Device).values("id", "name", "answers", "acquisition"))
    setup = {"devices": devices, "largest_bytes": LARGEST_BYTES, **CHOICES}
    return render(
        request,
        "studies/upload.html",
        {
            "setup": setup,
            "acquisition": acquisition_fields({}),
            "all_montages": montage_choices(actor_of(request).clinic),
            **setup,
        },
    )


@require_safe
def answers(request: HttpRequest, analysis_id: UUID) -> HttpResponse:
    """What the upload page asks about channels and markers, for a recording that is on record."""
    shown = fetch(request, Analysis, analysis_id)
    require(request, Ability.WRITE)
    facts = shown.recording.facts_for(shown.eyes_on_record)
    setup = {
        "analysis": shown.pk,
        "upload": shown.recording.upload_id,
        "norm_sets": [each.pk for each in shown.chosen_norm_sets],
        "answers": {name: facts.get(name) for name in DEVICE_ANSWERS},
        **CHOICES,
    }
    context = {"analysis": shown, "setup": setup, "remembering": owned(request, Device)}
    return render(request, "studies/answers.html", context)


@require_POST
def simulate(request: HttpRequest) -> HttpResponse:
    clinic, kind = require(request, Ability.WRITE).clinic, request.POST.get("kind", "focus")
    if kind not in intake.SIMULATIONS:
        raise Http404
    return redirect("analysis", touch(request, intake.add_simulated(clinic, kind)).id)
