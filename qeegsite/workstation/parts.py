"""What the tabs of a result fetch once they are open: figures, and numbers as plain bytes."""

from functools import lru_cache
from typing import Any
from uuid import UUID

import numpy as np
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views.decorators.http import require_safe
from rest_framework.serializers import Serializer

from analysis.arrays import Array
from analysis.montages.catalogue import montage_named
from analysis.sources.montages import SOURCES
from frontend import page, wording
from frontend.maps import figures
from frontend.maps.grid import MEASURES, grid
from frontend.maps.spectra import spectra
from frontend.result import caveats
from frontend.traces import viewer
from frontend.traces.spectrogram import pictured, spectrogram_of
from qeegsite.accounts.access import fetch
from qeegsite.jobs.models import Status
from qeegsite.jobs.waiting import wait_for_end
from qeegsite.studies import outputs
from qeegsite.studies.models import Analysis
from qeegsite.studies.windows import filters_of
from qeegsite.workstation.serializers import FilmQuerySerializer, TracesQuerySerializer


def done(request: HttpRequest, analysis_id: UUID) -> Analysis:
    found = fetch(request, Analysis, analysis_id)
    if found.status != Status.DONE:
        raise Http404
    return found


def _query(request: HttpRequest, serializer: type[Serializer[Any]]) -> dict[str, Any]:
    checker = serializer(data=request.GET)
    if not checker.is_valid():
        raise Http404
    return dict(checker.validated_data)


def _floats(numbers: Array) -> HttpResponse:
    return HttpResponse(numbers.astype("<f4").tobytes(), "application/octet-stream")


@require_safe
def first_maps(request: HttpRequest, analysis_id: UUID) -> HttpResponse:
    """The FFT grid, as soon as it is known; with `power`, its first two rows. 204 if not yet."""
    shown = fetch(request, Analysis, analysis_id)
    wait_for_end(shown, 2, outputs__has_key=outputs.FIRST)
    if not (result := outputs.first_maps_of(shown)):
        return HttpResponse(status=204)
    view, brief = page.chosen_view(result, {}), "power" in request.GET
    context = {
        "grid": grid(view, MEASURES[:2] if brief else MEASURES),
        "caveats": caveats.content(result),
        "banner": wording.banner(result),
        "montage": montage_named(view.montage or result.montage),
        "events_to_review": result.has_events_to_review,
        "suffix": "-first",
    }
    template = "workstation/_power_maps.html" if brief else "workstation/_first_maps.html"
    return HttpResponse(render_to_string(template, context | page.GRADIENTS))


@require_safe
def table_figures(request: HttpRequest, analysis_id: UUID, index: int, kind: str) -> JsonResponse:
    view = page.chosen_view(outputs.result_of(done(request, analysis_id)), request.GET)
    if index >= len(view.result.tables) or view.result.tables[index].montage in SOURCES:
        raise Http404
    panel = view.panel(index)
    if kind == "heads":
        return JsonResponse({str(head.row): figures.head_figure(head) for head in panel.heads})
    if panel.table.measure != "single_frequency_power":
        raise Http404
    return JsonResponse({each.site: figures.spectrum_figure(each) for each in spectra(panel.table)})


@require_safe
def site(request: HttpRequest, analysis_id: UUID, name: str) -> JsonResponse:
    """Its spectrum against the norm, and its course over time."""
    shown, measure = done(request, analysis_id), _query(request, FilmQuerySerializer)["measure"]
    result = outputs.result_of(shown)
    view, timed = page.chosen_view(result, request.GET), result.table("jtfa", measure)
    single = view.result.table("fft", "single_frequency_power", view.montage)
    # The film is in the analysis's own montage, whose channels may be others than those viewed.
    single = single if name in single.sites else result.table("fft", "single_frequency_power")
    if name not in single.sites:
        raise Http404
    found = {
        "spectrum": figures.spectrum_figure(spectra(single)[single.sites.index(name)]),
        "spectrum_source": f"{single.unit}/Hz against Hz · {wording.table_source(single)}",
        "course": {
            "data": [],
            "layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}},
        },
        "course_title": f"{'Z' if timed.norm else timed.unit} over time",
        "course_source": f"The analysis's own montage has no channel {name}.",
    }
    if name in timed.sites:
        film = outputs.film_of(shown, measure)
        found["course"] = figures.course_figure(film, timed, name, result.rejected)
        found["course_source"] = wording.table_source(timed)
    return JsonResponse(found)


@require_safe
def samples(request: HttpRequest, analysis_id: UUID) -> HttpResponse:
    """Shape (sites and auxiliary channels, samples). The page makes each montage from them."""
    shown, query = done(request, analysis_id), _query(request, TracesQuerySerializer)
    traces = outputs.traces_of(shown, corrected=query["corrected"])
    return _floats(traces.at_sites(query["start_s"], query["duration_s"], filters_of(query)))


@require_safe
def spectrogram(request: HttpRequest, analysis_id: UUID) -> JsonResponse:
    return JsonResponse(_spectrogram(done(request, analysis_id)))


@lru_cache(maxsize=16)
def _spectrogram(shown: Analysis) -> dict[str, Any]:
    """It takes a pass over the whole recording, and an analysis never changes."""
    bad_sites = outputs.result_of(shown).recording["bad_sites"]
    return pictured(spectrogram_of(outputs.traces_of(shown), bad_sites))


@require_safe
def frames(request: HttpRequest, analysis_id: UUID) -> HttpResponse:
    shown, query = done(request, analysis_id), _query(request, FilmQuerySerializer)
    film = outputs.film_of(shown, query["measure"])
    return _floats(film.window(query["start_s"], query["duration_s"]))


@require_safe
def interpolation(request: HttpRequest, analysis_id: UUID) -> HttpResponse:
    result = outputs.result_of(done(request, analysis_id))
    measure = _query(request, FilmQuerySerializer)["measure"]
    table, method = (
        result.table("jtfa", measure),
        page.chosen_view(result, request.GET).interpolation,
    )
    known = np.isfinite(table.value if table.z is None else table.z).any(axis=0)
    return _floats(viewer.film_matrix(table.sites, np.asarray(known), method))
