"""One measure at one site over a patient's visits."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from analysis.measures.catalogue import MEASURES
from analysis.measures.recipe import Band
from frontend import wording
from frontend.drawing.colours import DOUBT, INK, NORM_FILL
from frontend.drawing.plots import AXIS, BASE, Figure
from normdb.results.comparison import COMPARED_MEASURES
from normdb.results.numbers import plain, significant
from normdb.results.result import Result
from normdb.results.robustness import telling_rows
from normdb.results.table import Table

TREND_MEASURES = {
    name: MEASURES[name].title for name in COMPARED_MEASURES if not MEASURES[name].pairwise
}
_STYLES = {"closed": ("circle", "solid"), "open": ("circle-open", "dot")}


@dataclass(frozen=True, eq=False)
class Point:
    """One eye state of a visit."""

    visit: str
    analysis: str
    day: date
    dated: bool  # false if the day is only that of the upload
    result: Result


def trend(visits: Sequence[Point], measure: str, montage: str, site: str) -> dict[str, Any]:
    """Oldest first, on the bands that most visits have. A visit without them has no values."""
    tables = [t for visit in visits[::-1] for t in visit.result.select("fft", measure, montage)]
    if not tables:
        return {"unit": MEASURES[measure].unit, "bands": [], "visits": []}
    model = max(tables, key=lambda t: sum(bool(v.result.counterpart(t)) for v in visits))
    bands = [model.bands[row] for row in telling_rows(model)]
    return {
        "unit": model.unit,
        "bands": [
            {"title": wording.band_title(band), "range": wording.band_range(band)} for band in bands
        ],
        "visits": [_point(visit, visit.result.counterpart(model), bands, site) for visit in visits],
    }


def _point(visit: Point, table: Table | None, bands: list[Band], site: str) -> dict[str, Any]:
    # A visit may have been analysed without the sub-bands that the others have.
    value, z = np.full((2, len(bands)), np.nan)
    unreliable = np.zeros(len(bands), bool)
    cautions = [each.message for each in visit.result.notices if each.code in wording.OF_THE_RECORD]
    if table:
        held = [band in table.bands for band in bands]
        cells = [table.bands.index(b) for b in bands if b in table.bands], table.sites.index(site)
        value[held], unreliable[held] = table.value[cells], table.doubtful[cells]
        if table.z is not None:
            z[held] = table.z[cells]
    return {
        "visit": visit.visit,
        "analysis": visit.analysis,
        "day": visit.day.isoformat(),
        "dated": visit.dated,
        "eyes": visit.result.subject["eyes"],
        "norm": table.norm_name if table else "",
        "value": plain(significant(value, 4)),
        "z": plain(z),
        "unreliable": (unreliable | bool(cautions)).tolist(),
        "cautions": cautions,
    }


def trend_notes(found: dict[str, Any]) -> list[str]:
    visits = found["visits"]
    notes = {
        "Some visits have no recording date, and stand on the day of their upload.": not all(
            visit["dated"] for visit in visits
        ),
        "Not all visits were scored by the same norms, which by itself can move Z.": len(
            {visit["norm"] for visit in visits} - {""}
        )
        > 1,
        "Some visits have no such value in this montage, and are left out.": any(
            set(visit["value"]) == {None} for visit in visits
        ),
    }
    cautions = (
        f"{wording.day(date.fromisoformat(v['day']))}, eyes {v['eyes']}: {each}"
        for v in visits
        for each in v["cautions"]
    )
    return [*cautions, *(note for note, applies in notes.items() if applies)]


def trend_figure(found: dict[str, Any], row: int, *, raw: bool) -> Figure:
    key = "value" if raw else "z"
    data = [_line(found, row, key, eyes) for eyes in _STYLES]
    reach = max([3.0, *(abs(y) for line in data for y in line["y"])]) + 0.4
    usual = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": -2, "y1": 2}
    days = np.array([visit["day"] for visit in found["visits"]], "datetime64[D]")
    margin = max(np.ptp(days) // 10, np.timedelta64(1, "D"))
    return {
        "data": data,
        "layout": {
            **BASE,
            "height": 190,
            "margin": {"l": 40, "r": 24, "t": 4, "b": 40},
            "xaxis": {
                **AXIS,
                "type": "date",
                "range": [str(days.min() - margin), str(days.max() + margin)],
                "nticks": 3,
                "tickformat": "%-d %b<br>%Y",
            },
            "yaxis": {**AXIS, **({"rangemode": "tozero"} if raw else {"range": [-reach, reach]})},
            "shapes": []
            if raw
            else [{**usual, "fillcolor": NORM_FILL, "line": {"width": 0}, "layer": "below"}],
        },
    }


def _line(found: dict[str, Any], row: int, key: str, eyes: str) -> dict[str, Any]:
    visits = [v for v in found["visits"] if v["eyes"] == eyes and v[key][row] is not None]
    symbol, dash = _STYLES[eyes]
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": [visit["day"] for visit in visits],
        "y": [visit[key][row] for visit in visits],
        "text": [_described(visit, row, found["unit"]) for visit in visits],
        "hoverinfo": "text",
        "line": {"color": INK, "width": 1.2, "dash": dash},
        "marker": {
            "size": 8,
            "symbol": ["x" if visit["unreliable"][row] else symbol for visit in visits],
            "color": [DOUBT if visit["unreliable"][row] else INK for visit in visits],
        },
    }


def _described(visit: dict[str, Any], row: int, unit: str) -> str:
    z = visit["z"][row]
    lines = [
        f"{wording.day(date.fromisoformat(visit['day']))}, eyes {visit['eyes']}",
        wording.with_unit(wording.number(visit["value"][row]), unit),
        "" if z is None else f"Z {wording.z_score(z)}",
        "Unreliable" if visit["unreliable"][row] else "",
    ]
    return "<br>".join(filter(None, lines))
