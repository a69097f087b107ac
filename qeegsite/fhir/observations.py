"""An analysis's values as Observations. Their ids are the analysis's, a measure and a row."""

import math
from typing import Any

from analysis.preparation.events.describing import groups
from frontend import wording
from frontend.result.description import reactivity
from frontend.traces import events
from normdb.results.robustness import SUMMARY_MEASURES
from normdb.results.table import Table
from qeegsite.fhir import codes
from qeegsite.fhir.codes import Json
from qeegsite.fhir.papers import Paper
from qeegsite.review import judging
from qeegsite.studies.models import Analysis
from qeegsite.studies.outputs import checked_result, reactivity_of, scored_bands_of


def _with_open_eyes(paper: Paper) -> Analysis | None:
    """Of an eyes-closed analysis, its counterpart: as signed, or else as the visit stands."""
    analysis = paper.analysis
    if analysis.eyes != "closed":
        return None
    if signature := paper.signature:
        return signature.analysis if signature.companion_id == analysis.pk else signature.companion
    states = analysis.recording.visit.states if analysis.recording.visit else {}
    return states.get("open") if states.get("closed") == analysis else None


def observation_ids(paper: Paper) -> list[str]:
    if paper.kind == codes.COMPARISON:
        return []
    outputs = paper.analysis.outputs
    bands = [
        f"{measure.replace('_', '-')}.{row}"
        for measure in SUMMARY_MEASURES
        for row in outputs.get("scored_rows", {}).get(measure, ())
    ]
    has_events = outputs.get("events") or (
        paper.analysis.recording.verdicts.all()
        and outputs
        and judging.judged(paper.analysis, paper.signature)[0].events
    )
    others = {"events.0": has_events, "alpha-reactivity.0": _with_open_eyes(paper)}
    return [f"{paper.id}.{each}" for each in (*bands, *filter(others.get, others))]


def _parts(observation_id: str) -> tuple[str, int]:
    _, measure, number = observation_id.split(".")
    return measure.replace("-", "_"), int(number)


def has_code(paper: Paper, observation_id: str, code: str) -> bool:
    (measure, row), (asked, dot, band) = _parts(observation_id), code.partition(".")
    if asked != measure or not dot:
        return asked == measure
    return measure in SUMMARY_MEASURES and scored_bands_of(paper.analysis)[measure][row] == band


def observation(paper: Paper, observation_id: str) -> Json:
    measure, row = _parts(observation_id)
    special = {"events": _events, "alpha_reactivity": _reactivity}.get(measure)
    own = special(paper) if special else _band(paper, measure, row)
    return codes.present(
        {
            **paper.head("Observation", observation_id),
            "encounter": paper.encounter,
            "status": paper.status,
            "category": [codes.PROCEDURE],
            **paper.effective,
            "derivedFrom": [{"reference": f"DocumentReference/{paper.id}"}],
            **own,
            "note": [{"text": text} for text in (*own["note"], wording.DISCLAIMER)],
        }
    )


def _band(paper: Paper, measure: str, row: int) -> Json:
    """With each site's Z-score and value as components."""
    result = checked_result(paper.analysis)
    table = result.best("fft", measure)
    band = table.bands[row]
    title = f"{wording.table_title(table)}, {wording.band_title(band).lower()}"
    edges = (("band-low", band.low_hz), ("band-high", band.high_hz))
    return {
        "code": codes.of_band(measure, band.name, title),
        "method": {"text": f"Eyes {result.subject['eyes']} · {wording.table_source(table)}"},
        "note": [n.message for n in wording.all_notices(result) if n.level == "warning"],
        "component": [*(_component(code, hz, "Hz") for code, hz in edges), *_sites(table, row)],
    }


def _events(paper: Paper) -> Json:
    """Each group in words, the most striking first, with the verdicts as they were signed."""
    result, verdicts = judging.judged(paper.analysis, paper.signature)
    *told, limits = events.lines(result, verdicts)
    return {
        "code": codes.concept("events"),
        "valueInteger": len(result.events or ()),
        "note": [limits],
        "component": [
            {"code": codes.concept(f"event.{group.example.kind}"), "valueString": text}
            for group, text in zip(groups(result.events or ()), told, strict=True)
        ],
    }


def _reactivity(paper: Paper) -> Json:
    pair = list(filter(None, (paper.analysis, _with_open_eyes(paper))))
    found = reactivity_of(pair)
    assert found
    percent = math.nan if found.percent is None else found.percent
    return {
        **_component("alpha_reactivity", percent, "%", found.doubts),
        "note": [reactivity(found)],
        "derivedFrom": [{"reference": f"DocumentReference/{each.pk}"} for each in pair],
    }


def _sites(table: Table, row: int) -> list[Json]:
    assert table.z is not None
    cells = zip(table.sites, table.z[row], table.value[row], table.doubtful[row], strict=True)
    return [
        component
        for site, z, value, doubtful in cells
        for component in (
            _component(f"z.{site}", z, "Z", doubtful),
            _component(f"value.{site}", value, table.unit, doubtful),
        )
    ]


def _component(code: str, value: float, unit: str, doubtful: Any = False) -> Json:
    if not math.isfinite(value):
        return {"code": codes.concept(code), "dataAbsentReason": codes.ABSENT}
    doubt = {"interpretation": [codes.concept("unreliable")]} if doubtful else {}
    return {"code": codes.concept(code), "valueQuantity": codes.quantity(value, unit), **doubt}
