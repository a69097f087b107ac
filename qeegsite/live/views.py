"""The pages of feedback training."""

from typing import Any
from uuid import UUID

import numpy as np
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from analysis import SITES
from analysis.head.interpolation import USUAL_INTERPOLATION
from frontend import page
from frontend.traces import viewer
from frontend.training import progress, protocol
from qeegsite.accounts.access import Ability, actor_of, fetch, owned, reachable, require
from qeegsite.accounts.models import Membership, Role
from qeegsite.devices.models import Device
from qeegsite.http.headers import CONTENT_POLICY
from qeegsite.live.complaints import complaints_of
from qeegsite.live.feed import MOST_SHOWN_TARGETS
from qeegsite.live.models import Training, TrainingStatus
from qeegsite.norms.library import open_set
from qeegsite.studies import outputs, records
from qeegsite.studies.models import Patient


@require_safe
def trainings(request: HttpRequest) -> HttpResponse:
    actor, listed = actor_of(request), reachable(request, Training).select_related("patient")
    context: dict[str, Any] = {"page": Paginator(listed, 30).get_page(request.GET.get("page"))}
    context |= {"complaints": complaints_of(actor.clinic)} if actor.can(Ability.WRITE) else {}
    return render(request, "live/trainings.html", context)


@require_safe
def of_patient(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    shown = fetch(request, Patient, patient_id)
    listed = list(shown.trainings.all())
    visits = [
        progress.Visit(
            each.created_at,
            each.name + each.trial,
            f"{each.protocol_id or each.name}{each.trial}",
            each.summary,
        )
        for each in reversed(listed)
        if each.summary and each.summary["clean_s"] and not each.is_resting
    ]
    context = {
        "patient": shown,
        "protocols": [
            (each, progress.describe(each.targets, each.montage)) for each in shown.protocols.all()
        ],
        "page": listed,
        "devices": owned(request, Device).exclude(response=None),
        "figures": progress.progress_figures(visits) if visits else None,
    }
    return render(request, "live/patient.html", context)


@require_safe
def new_protocol(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    shown, query = fetch(request, Patient, patient_id), request.GET
    clinic, analyses = require(request, Ability.WRITE).clinic, records.current_analyses(shown)
    context: dict[str, Any] = {"patient": shown, "analyses": analyses}
    if analyses:
        chosen = next((a for a in analyses if str(a.pk) == query.get("analysis")), analyses[-1])
        result, age_years = outputs.checked_result(chosen), records.age_today(chosen)
        own, complaints = query.get("norm") == "baseline", complaints_of(clinic)
        # The sets that scored the analysis, in its order, with the one that was asked for first.
        scoring = chosen.chosen_norm_sets
        asked = [each for each in scoring if str(each.pk) == query.get("norm")] or scoring
        stored = {open_set(each.key): each for each in asked}
        norm_sets = None if own else list(stored)
        context |= protocol.content(result, min(age_years, 120), query.get("montage"), norm_sets)
        used = stored.get(context.pop("norm_set", None))
        context |= {"norm_sets": scoring, "used": used}
        context |= {"chosen": chosen, "own": own, "complaints": complaints, **progress.RULE_FORM}
        context["setup"] |= {"complaints": complaints["rows"]}
        context["setup"]["fixed"] |= {
            "patient": shown.pk,
            "analysis": chosen.pk,
            "baseline": chosen.pk if own else None,
            "norm_set": used and used.pk,
        }
    return render(request, "live/protocol.html", context)


@require_safe
def trainer(request: HttpRequest, training_id: UUID) -> HttpResponse:
    shown = fetch(request, Training, training_id)
    outsiders = Membership.objects.filter(clinic=shown.clinic, role=Role.OUTSIDE_SUPERVISOR)
    context = {
        "training": shown,
        "description": shown.targets and progress.describe(shown.targets, shown.scoring["montage"]),
        "outsiders": outsiders.select_related("user"),
        "watchers": list(shown.watchers.all()),
        **progress.RULE_FORM,
        **page.GRADIENTS,
        "rule": shown.rule,
    }
    if shown.status == TrainingStatus.OPEN:
        setup = progress.setup(shown.targets[:MOST_SHOWN_TARGETS], shown.scoring["montage"])
        setup["plan"] = shown.plan
        address = request.build_absolute_uri(request.path)
        return render(request, "live/trainer.html", context | {"setup": setup, "address": address})
    measured = shown.summary and shown.summary["clean_s"] and not shown.is_resting
    lost = shown.summary and shown.summary["clean_s"] < shown.summary["duration_s"] / 2
    figures = measured and shown.summary and progress.course_figures(shown.summary)
    return render(
        request, "live/finished.html", context | {"figures": figures, "mostly_lost": lost}
    )


@require_safe
def feedback(request: HttpRequest, training_id: UUID) -> HttpResponse:
    response = render(
        request, "live/feedback.html", {"training": fetch(request, Training, training_id)}
    )
    # The client's own video plays from their disk.
    response["Content-Security-Policy"] = f"{CONTENT_POLICY}; media-src blob:"
    return response


@require_safe
def record(request: HttpRequest) -> HttpResponse:
    require(request, Ability.WRITE)
    context: dict[str, Any] = {"devices": owned(request, Device).exclude(response=None)}
    if "patient" in request.GET:
        context["patient"] = known = fetch(request, Patient, request.GET["patient"])
        by_dates = known.age_on(timezone.localdate())
        last = [round(records.age_today(each), 1) for each in records.current_analyses(known)[-1:]]
        context["age_years"] = round(by_dates, 1) if by_dates else next(iter(last), None)
    return render(request, "live/record.html", context)


@require_safe
def interpolation(request: HttpRequest, training_id: UUID) -> HttpResponse:
    """For the sites that `known` marks with a 1."""
    fetch(request, Training, training_id)
    known = np.array([each == "1" for each in request.GET.get("known", "1" * len(SITES))])
    if len(known) != len(SITES):
        raise Http404
    matrix = viewer.film_matrix(SITES, known, USUAL_INTERPOLATION)
    return HttpResponse(matrix.tobytes(), "application/octet-stream")
