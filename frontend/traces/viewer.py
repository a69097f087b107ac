"""What the trace viewer and its film need to know of a whole recording."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.measures.jtfa import FRAME_RATE_HZ
from analysis.montages.catalogue import montage_named
from analysis.preparation.cleaning.edits import VARIANTS, Edit, marked_variants
from analysis.preparation.cleaning.rejection import KINDS
from frontend import wording
from frontend.drawing.colours import BEFORE_CORRECTION, RAW_SCALE, Z_SCALE, ColourScale
from frontend.drawing.head import EARS, NOSE, SIDE_LABELS, interpolation, xy
from frontend.traces import events
from frontend.traces.chains import SIDES, arranged, brackets
from frontend.traces.showing import PAGE_S, finding_excerpt
from normdb.results.numbers import plain, significant
from normdb.results.result import Result
from normdb.results.table import Table
from normdb.results.traces import Traces, as_drawn
from normdb.scoring.tabulator import COURSE_MEASURES

FILM_PIXELS = 64
CONTROLS = {
    "gains": (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 200),
    "page_lengths": (1, 2, 3, 5, 10, 15, 20, 30),
    "high_passes": (0.5, 1, 1.6, 5),
    "low_passes": (70, 35, 15),
    "notches": (50, 60),
    "variants": VARIANTS,
}


def timeline(
    result: Result, markers: Sequence[dict[str, Any]], verdicts: events.Verdicts
) -> dict[str, Any]:
    """All that has a place in time."""
    edits = [Edit(**each) for each in result.options["edits"]]
    return {
        "duration_s": result.recording["duration_s"],
        "gaps_s": result.recording["gaps_s"],
        "markers": list(markers),
        "rejected": [
            {"start_s": each.start_s, "stop_s": each.stop_s, "kind": each.kind}
            for each in result.rejected
        ],
        "variants": [
            {"start_s": start_s, "stop_s": stop_s, "variant": name}
            for name, spans_s in marked_variants(edits).items()
            for start_s, stop_s in spans_s.tolist()
        ],
        "events": events.listed(result, verdicts),
        "bad_sites": result.recording["bad_sites"],
    }


def _shown(name: str, result: Result, traces: Traces) -> dict[str, Any] | None:
    try:
        montage, display = montage_named(name), traces.display(name, result)
    except InputError:
        return None
    beside, factor = dict(map(as_drawn, traces.auxiliary)), montage.trace_factor
    matrix = np.pad(display.matrix * factor, (0, len(beside)))
    matrix[len(display.channels) :, len(traces.sites) :] = np.diag(list(beside.values()))
    weights = dict(zip((*display.channels, *beside), matrix.round(5).tolist(), strict=True))
    # How much larger than its value a row is drawn, and that value's unit. A bad site is in no
    # montage, and stays in µV.
    scales = dict.fromkeys(display.channels, (factor, montage.unit))
    scales |= dict.fromkeys(result.recording["bad_sites"], (1, "µV"))
    scales |= {label: (gain, "µV") for label, gain in beside.items()}
    rows = arranged(name, display.channels, list(beside))
    facts = {key: getattr(montage, key) for key in ("title", "caveat", "unit", "trace_factor")}
    return facts | {
        "rows": [
            vars(row)
            | dict(zip(("factor", "unit"), scales[row.name], strict=True))
            | {"weights": weights[row.name]}
            for row in rows
        ],
        "brackets": [vars(each) for each in brackets(rows)],
    }


def setup(result: Result, traces: Traces, montages: Iterable[str], method: str) -> dict[str, Any]:
    """Of `montages`, it offers those that the recording can give."""
    offered = {name: _shown(name, result, traces) for name in (*montages, result.montage)}
    return {
        "sites": traces.sites,
        "sides": {name: vars(side) for name, side in SIDES.items()},
        "sampling_rate_hz": traces.sampling_rate_hz,
        "montages": {name: shown for name, shown in offered.items() if shown},
        "interpolation": method,
        "corrected": any(each.applied for each in result.corrections),
        "recorded_colour": BEFORE_CORRECTION,
        "labels": KINDS | VARIANTS,
        "films": {measure: _film(result.table("jtfa", measure)) for measure in COURSE_MEASURES},
        "frame_rate_hz": FRAME_RATE_HZ,
        "head": moving_head(montage_named(result.montage).channels),
    }


def opening(result: Result, traces: Traces, number: str) -> dict[str, Any] | None:
    """Where the viewer opens for the finding with this index, if there is one."""
    finding = {str(index): each for index, each in enumerate(result.findings or ())}.get(number)
    page = finding_excerpt(traces, result, finding) if finding else None
    if page is None:
        return None
    return {
        "caption": page.caption,
        "start_s": round(page.window.start_s),
        "montage": page.window.montage,
        "sites": page.picked,
        "settings": {"page": PAGE_S, "gain": page.uv_per_mm, **vars(page.filters)},
    }


def moving_head(channels: Sequence[str]) -> dict[str, Any]:
    return {
        "pixels": FILM_PIXELS,
        "sites": {name: xy(name) for name in channels},
        "outline": " ".join([NOSE, *EARS]),
        "sides": SIDE_LABELS,
    }


def palette(scale: ColourScale) -> list[list[int]]:
    return list(scale.rgb(np.linspace(scale.stops[0][0], scale.stops[-1][0], 256)).tolist())


def _film(table: Table) -> dict[str, Any]:
    """Raw values are shown from zero to three times the band's highest mean, all through."""
    scale, known = (Z_SCALE if table.norm else RAW_SCALE), np.isfinite(table.value)
    highest = significant(3 * np.where(known, table.value, 0).max(axis=1), 2)
    highest = highest.clip(max=100) if table.unit == "%" else highest
    return {
        "source": wording.table_source(table),
        "why_no_z": table.why_no_z,
        "in_z": table.norm is not None,
        "unit": table.unit,
        "colours": palette(scale),
        "bands": [
            {
                "title": wording.band_title(band),
                "range": wording.band_range(band),
                "limits": [-3, 3] if table.norm else [0, plain(highest[row])],
                "doubtful": table.doubtful[row].tolist(),
            }
            for row, band in enumerate(table.bands)
        ],
    }


def film_matrix(sites: tuple[str, ...], known: Array, method: str) -> Array:
    """Shape (pixels, sites + 1): each site's weight, and then the pixel's opacity."""
    whole = np.zeros((FILM_PIXELS**2, len(sites) + 1), np.float32)
    if known.any():
        matrix, whole[:, -1] = interpolation(sites, tuple(known.tolist()), method, FILM_PIXELS)
        whole[:, np.flatnonzero(known)] = matrix
    return whole
