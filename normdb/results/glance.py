"""The little that a list shows of a result. It is stored, so that no list need open one."""

from typing import Any

import numpy as np

from analysis.measures.catalogue import ALL_MEASURES
from normdb.results.findings.strength import MEASURES
from normdb.results.numbers import plain
from normdb.results.result import Result


def standing(result: Result) -> str:
    """The verdict in a word or two."""
    if not result.overall:
        return "No verdict"
    return "Unusual" if result.overall["unusual"] else "Within the usual range"


def glance(result: Result) -> dict[str, Any]:
    first = next(iter(result.findings or ()), None)
    mapped = next((each for each in result.findings or () if each.measure in MEASURES), None)
    montage = result.leading_montage
    table, name = result.best("fft", "absolute_power", montage), "alpha"
    if mapped:
        table, name = result.table("fft", mapped.measure, mapped.montage), mapped.band
    elif first:
        table, name = result.best("fft", "relative_power", montage), "theta"
    row = next((row for row, band in enumerate(table.bands) if band.name == name), 0)
    z = np.where(table.doubtful, np.nan, np.nan if table.z is None else table.z)[row]
    band = table.bands[row].name.replace("_", " ")
    return {
        "words": first.text.partition(",")[0] if first else standing(result),
        "found": bool(first),
        "title": f"{ALL_MEASURES[table.measure].title}, {band}, eyes {result.subject['eyes']}",
        "sites": list(table.sites),
        "z": plain(z.round(1)),
    }
