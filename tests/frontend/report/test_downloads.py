import csv
import io
from dataclasses import replace

import pytest

from analysis import SITES, calibration_sine
from analysis.notices import Notice
from frontend.report import Cover, to_pdf
from frontend.result.spreadsheet import as_text, to_csv
from frontend.traces.excerpts import automatic_excerpts
from normdb import assess
from normdb.results.traces import Traces
from tests.support.pdfs import words
from tests.support.signals import cell, linked, resting


def test_the_report_names_its_norms_and_keeps_users_text_as_text(focus):
    patient = '#panic("x") *Zoë* $Иванова$ <b>'
    marked = replace(focus, notices=(Notice("simulated", "Made by the generator.", "info"),))
    text = words(to_pdf(marked, Cover(clinic="Test clinic", patient=patient)))
    for wanted in (
        patient,
        "lifespan norms v3",
        "fnins.2020.555119",
        "no diagnosis",
        "Simulated recording",
    ):
        assert wanted in text


@pytest.mark.parametrize(
    "recording",
    [calibration_sine(), resting(12), linked(resting().samples_uv[:1], SITES[:1])],
    ids=["sine", "short", "one site"],
)
def test_a_report_is_made_however_little_there_is(recording):
    result = assess(recording, age_years=30, eyes="open")
    text = words(to_pdf(result, Cover(excerpts=automatic_excerpts(Traces.of(recording), result))))
    assert all(" ".join(notice.message.split()[:4]) in text for notice in result.notices)


def test_the_csv_has_a_row_for_every_cell(focus):
    rows = list(csv.DictReader(io.StringIO(to_csv(focus).decode("utf-8-sig"))))
    row = next(row for row in rows if (row["band"], row["site"]) == ("theta", "P4"))
    assert len(rows) == sum(table.value.size for table in focus.tables)
    assert float(row["z"]) == pytest.approx(cell(focus.tables[0], "theta", "P4", "z"), abs=1e-3)
    assert (row["norm"], row["unit"]) == ("lifespan", "µV²")


def test_a_spreadsheet_never_gets_a_formula():
    assert [as_text(text) for text in ("=1+1", " @x", "a=b")] == ["'=1+1", "' @x", "a=b"]
