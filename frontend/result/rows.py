"""Many results as one table, a row to each."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from frontend import wording
from frontend.maps.panels import MAP_MEASURES, View
from frontend.result import caveats
from normdb.results.glance import standing
from normdb.results.result import Result

Row = dict[str, Any]

LEADING = (
    *("recording", "error", "age_years", "eyes", "verdict", "p", "findings", "events_to_review"),
    *("caveats", "dominant_hz", "dominant_z", "clean_s", "montage", "norms"),
)


def of_failure(name: str, reason: str) -> Row:
    return {"recording": name, "error": reason}


def of_result(name: str, result: Result) -> Row:
    """With the Z-scores of power, in the montage that its page would open in."""
    montage, rhythm = View.at_first(result).montage, result.dominant_rhythm or {}
    tables = [result.table("fft", measure, montage) for measure in MAP_MEASURES]
    return {
        "recording": name,
        "error": "",
        "age_years": result.subject["age_years"],
        "eyes": result.subject["eyes"],
        "verdict": standing(result),
        "p": result.overall and result.overall["p"],
        "findings": "; ".join(each.text for each in result.findings or ()),
        "events_to_review": "yes" if result.has_events_to_review else "none listed",
        "caveats": f"{wording.banner(result)} {caveats.line(result)}".strip(),
        "dominant_hz": _marked(rhythm.get("frequency_hz"), rhythm.get("doubts")),
        "dominant_z": _marked(rhythm.get("z"), rhythm.get("doubts")),
        "clean_s": result.quality["clean_s"],
        "montage": montage,
        "norms": "; ".join(dict.fromkeys(each.norm_name for each in tables if each.norm)),
        **{
            f"z.{table.measure}.{table.bands[row].name}.{table.sites[column]}": _marked(
                float(table.z[row, column]), table.doubtful[row, column]
            )
            for table in tables
            if table.z is not None
            for row, column in np.argwhere(np.isfinite(table.z))
        },
    }


def _marked(value: float | None, unreliable: object) -> float | str | None:
    """As text, so that a reader sees it and no statistic takes it in unawares."""
    return f"unreliable: {value:g}" if unreliable and value is not None else value


def as_table(rows: Sequence[Row]) -> Iterator[Sequence[object]]:
    fullest_first = sorted(rows, key=len, reverse=True)
    columns = list(dict.fromkeys([*LEADING, *(name for row in fullest_first for name in row)]))
    yield columns
    yield from ([row.get(name) for name in columns] for row in rows)


def as_lines(rows: Sequence[Row]) -> Iterator[str]:
    for row in rows:
        events = " Events to review." * (row["events_to_review"] == "yes")
        facts = f"{row['age_years']:g} years, eyes {row['eyes']}"
        yield f"{row['recording']} ({facts}): {row['verdict']}.{events}"
        yield from (f"    {each}" for each in (row["findings"], row["caveats"]) if each)
