"""CSV that is safe to open in a spreadsheet, and a result as one, a row to a cell."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from normdb.results.numbers import plain, significant
from normdb.results.result import Result

COLUMNS = (
    "method", "measure", "montage", "band", "low_hz", "high_hz", "site", "value", "unit", "z",
    "norm", "norm_version", "norm_n", "survives_fdr", "unreliable", "why_no_z",
)  # fmt: skip


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running a cell as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def csv_bytes(rows: Iterable[Iterable[object]], encoding: str = "utf-8-sig") -> bytes:
    """UTF-8 with the byte-order mark by which Excel knows it. All text stays text."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows(
        [as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return buffer.getvalue().encode(encoding)


def to_csv(result: Result, of_all: Sequence[str] = ()) -> bytes:
    """`of_all` are the codes of further doubts, which every row has."""
    return csv_bytes(_rows(result, of_all))


def _rows(result: Result, of_all: Sequence[str]) -> Iterator[tuple[object, ...]]:
    yield COLUMNS
    for table in result.tables:
        values = plain(significant(table.value))
        z = plain(np.full(table.value.shape, np.nan) if table.z is None else table.z)
        norm, survivors = table.norm, table.survivors
        source = (norm.name, norm.version, norm.n) if norm else ("", "", "")
        for row, band in enumerate(table.bands):
            what = (
                table.method,
                table.measure,
                table.montage,
                band.name,
                band.low_hz,
                band.high_hz,
            )
            for column, site in enumerate(table.sites):
                own = (code for code, cells in table.doubts.items() if cells[row, column])
                doubts = " ".join((*of_all, *own))
                cell = site, values[row][column], table.unit, z[row][column]
                survives = "" if survivors is None else int(survivors[row, column])
                yield (*what, *cell, *source, survives, doubts, table.why_no_z)
