from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from analysis.head.places import PLACES
from analysis.montages.catalogue import MONTAGES
from analysis.montages.laboratory.grounding import GROUNDS
from frontend.laboratory import planner
from qeegsite.accounts.access import owned
from qeegsite.laboratory import serializers, work
from qeegsite.laboratory.models import SavedMontage

_QUANTITIES = {
    "mains_v": "Mains (V)",
    "mains_hz": "Mains (Hz)",
    "coupling_pf": "Mains to body (pF)",
    "body_pf": "Body to earth (pF)",
    "isolation_pf": "Amplifier's isolation (pF)",
    "input_mohm": "Input impedance (MΩ)",
    "contact_kohm": "Contact impedance (kΩ)",
    "imbalance_kohm": "Contact imbalance (kΩ)",
}


@require_safe
def montages(request: HttpRequest) -> HttpResponse:
    context = {"built_in": MONTAGES.values(), "saved": owned(request, SavedMontage)}
    return render(request, "laboratory/montages.html", context)


def _faults(errors: Any) -> list[str]:
    return [
        f"{_QUANTITIES[n]}: {e[0]}" if n in _QUANTITIES else str(next(iter(e)))
        for n, e in errors.items()
    ]


@require_safe
def plan(request: HttpRequest) -> HttpResponse:
    checker = serializers.PlanSerializer(data=request.GET)
    faults = [] if checker.is_valid() else _faults(checker.errors)
    usual = serializers.PlanSerializer(data={})
    usual.is_valid()
    asked = usual.validated_data | request.GET.dict() if faults else checker.validated_data
    context = {
        "asked": asked,
        "faults": faults,
        "grounds": GROUNDS,
        "places": dict(zip(PLACES, PLACES, strict=True)),
        "ticked": request.GET.getlist("electrodes"),
        "sets": {name: title for name, (title, _) in planner.ELECTRODE_SETS.items()},
        "quantities": [(name, label, asked[name]) for name, label in _QUANTITIES.items()],
    }
    if not faults:
        set_up = asked["set_up"]
        context["found"] = work.plan(set_up, asked["interference"])
        context["figures"] = [planner.field_figure(set_up), planner.polar_figure(set_up.electrodes)]
    return render(request, "laboratory/planner.html", context)
