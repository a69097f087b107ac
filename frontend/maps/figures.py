"""Plotly figures, as the plain data that plotly.js takes. Plotly's classes would only add time."""

from typing import Any

import numpy as np

from analysis.arrays import Array
from analysis.measures.jtfa import FRAME_RATE_HZ
from analysis.preparation.cleaning.rejection import Rejection
from frontend import wording
from frontend.drawing.colours import DOUBT, INK, MUTED, NORM_FILL, RULE
from frontend.drawing.head import EARS, EXTENT, NOSE, SIDE_LABELS, xy
from frontend.drawing.plots import AXIS, BASE, Figure
from frontend.maps.heads import Head, Line
from frontend.maps.spectra import Spectrum
from normdb.results.film import Film
from normdb.results.numbers import plain, significant
from normdb.results.table import Table

_MOST_POINTS = 2500


def head_figure(head: Head) -> Figure:
    outline = {"line": {"color": MUTED, "width": 1.2}}
    axis = {"range": [-EXTENT, EXTENT], "visible": False, "fixedrange": True}
    box = {"xref": "x", "yref": "y", "x": -1, "y": 1, "sizex": 2, "sizey": 2, "sizing": "stretch"}
    surface, lines = head.surface(), head.lines()
    marks = (
        [*map(_line, lines), _electrodes(head.channels), _midpoints(head, lines)]
        if head.pairwise
        else [_rings(head), _sites(head)]
    )
    return {
        "data": marks,
        "layout": {
            **BASE,
            "margin": dict.fromkeys("lrtb", 0),
            "hovermode": "closest",
            "xaxis": axis,
            "yaxis": axis,
            "images": [{"source": surface, "layer": "below", **box}] if surface else [],
            "shapes": [
                {"type": "circle", "x0": -1, "y0": -1, "x1": 1, "y1": 1, **outline},
                *({"type": "path", "path": path, **outline} for path in (NOSE, *EARS)),
            ],
            "annotations": [
                {"text": t, "x": x, "y": y, "showarrow": False} for t, x, y in SIDE_LABELS
            ],
        },
    }


def _points(at: list[tuple[float, float]], **style: Any) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [x for x, _ in at],
        "y": [y for _, y in at],
        **style,
    }


def _sites(head: Head) -> dict[str, Any]:
    """A dot at each site, a ring where there is no value, and a cross where it is in doubt."""
    known = np.isfinite(head.shown)
    marker = {
        "symbol": np.where(
            head.doubtful, "x-thin", np.where(known, "circle", "circle-open")
        ).tolist(),
        "size": np.where(head.doubtful | ~known, 6, 3.5).tolist(),
        "color": INK,
        "line": {"color": INK, "width": np.where(head.doubtful, 1.3, 0).tolist()},
    }
    text = ["<br>".join(head.describe(column)) for column in range(len(known))]
    at, sites = [xy(site) for site in head.table.sites], list(head.table.sites)
    return _points(at, marker=marker, text=text, hoverinfo="text", customdata=sites)


def _rings(head: Head) -> dict[str, Any]:
    at = [
        xy(site)
        for site, survives in zip(head.table.sites, head.survivors, strict=True)
        if survives
    ]
    return _points(
        at,
        marker={"size": 10, "color": "rgba(255,255,255,0.9)", "line": {"color": INK, "width": 1}},
        hoverinfo="skip",
    )


def _electrodes(channels: tuple[str, ...]) -> dict[str, Any]:
    return _points(
        [xy(each) for each in channels],
        marker={"size": 3.5, "color": INK},
        text=list(channels),
        customdata=list(channels),
        hoverinfo="text",
    )


def _line(line: Line) -> dict[str, Any]:
    style = {"color": line.colour, "width": line.width, "dash": "dot" if line.doubtful else "solid"}
    return _points([xy(end) for end in line.ends], mode="lines", line=style, hoverinfo="skip")


def _midpoints(head: Head, lines: list[Line]) -> dict[str, Any]:
    """Unseen points to hover on. They sit off centre, where fewer lines share a place."""
    at = [
        tuple(np.dot([0.58, 0.42], [xy(end) for end in line.ends]).round(3).tolist())
        for line in lines
    ]
    text = ["<br>".join(head.describe(line.column)) for line in lines]
    return _points(at, marker={"opacity": 0}, text=text, hoverinfo="text")


def spectrum_figure(spectrum: Spectrum) -> Figure:
    x = spectrum.frequencies_hz.round(2).tolist()

    def curve(values: Array, **style: Any) -> dict[str, Any]:
        return {
            "type": "scatter",
            "mode": "lines",
            "x": x,
            "y": plain(significant(values, 4)),
            **style,
        }

    own = curve(
        spectrum.density,
        line={"color": INK, "width": 1.5},
        text=spectrum.descriptions,
        hoverinfo="text",
    )
    norm = []
    if spectrum.norm_range is not None:
        low, middle, high = spectrum.norm_range
        norm = [
            curve(low, line={"width": 0}, hoverinfo="skip"),
            curve(high, line={"width": 0}, fill="tonexty", fillcolor=NORM_FILL, hoverinfo="skip"),
            curve(middle, line={"color": MUTED, "width": 1, "dash": "dot"}, hoverinfo="skip"),
        ]
    doubted = curve(
        np.where(spectrum.doubtful, spectrum.density, np.nan),
        mode="markers",
        marker={"symbol": "x-thin", "size": 4, "line": {"color": DOUBT, "width": 1}},
        hoverinfo="skip",
    )
    return {
        "data": [*norm, own, doubted],
        "layout": {
            **BASE,
            "margin": {"l": 34, "r": 6, "t": 2, "b": 20},
            "hovermode": "x",
            "xaxis": {**AXIS, "range": [0, x[-1] + 1], "dtick": 5 if x[-1] < 30 else 10},
            "yaxis": {**AXIS, "type": "log", "range": list(spectrum.decades), "dtick": 1},
        },
    }


def course_figure(film: Film, table: Table, site: str, rejected: tuple[Rejection, ...]) -> Figure:
    """One strip for each band."""
    column, count = table.sites.index(site), len(table.bands)
    stride = max(1, -(-film.count // _MOST_POINTS))
    course, duration_s = film.course(column, stride), film.count / FRAME_RATE_HZ
    layout: dict[str, Any] = {
        **BASE,
        "height": 70 + 92 * count,
        "margin": {"l": 64, "r": 8, "t": 8, "b": 44},
        "hovermode": "x",
        "xaxis": {
            **AXIS,
            "range": [0, duration_s],
            "fixedrange": False,
            "anchor": f"y{count}",
            "title": {"text": "Seconds"},
        },
        "shapes": [_shade(each.start_s, each.stop_s) for each in rejected],
    }
    data = []
    for row, band in enumerate(table.bands):
        number = "" if row == 0 else row + 1
        scale = (
            {"range": [-4.5, 4.5], "tickvals": [-2, 0, 2], "gridcolor": RULE}
            if table.norm
            else {"rangemode": "tozero"}
        )
        domain = [1 - (row + 0.92) / count, 1 - row / count]
        layout[f"yaxis{number}"] = {
            **AXIS,
            **scale,
            "domain": domain,
            "title": {
                "text": wording.band_title(band)
                + ("<br>× unreliable" if table.doubtful[row, column] else "")
            },
        }
        data.append(
            {
                "type": "scatter",
                "mode": "lines",
                "x0": 0,
                "dx": stride / FRAME_RATE_HZ,
                "y": plain(significant(course[:, row], 3)),
                "yaxis": f"y{number}",
                "line": {"color": INK, "width": 0.9},
                "hovertemplate": f"{'Z ' if table.norm else ''}%{{y}}<extra></extra>",
            }
        )
    return {"data": data, "layout": layout}


def _shade(start_s: float, stop_s: float) -> dict[str, Any]:
    box = {"x0": start_s, "x1": stop_s, "y0": 0, "y1": 1, "yref": "paper"}
    return {
        "type": "rect",
        "fillcolor": "rgba(214,158,46,0.2)",
        "line": {"width": 0},
        "layer": "below",
        **box,
    }
