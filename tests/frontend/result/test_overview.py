from dataclasses import replace

import numpy as np

from analysis.notices import Doubt, Notice
from frontend.maps.grid import cells_of, grid
from frontend.maps.panels import View
from frontend.result import caveats, summary
from normdb.results import glance


def with_table(result, table, **changes):
    tables = tuple(replace(t, **changes) if t is table else t for t in result.tables)
    return replace(result, tables=tables)


def test_the_grid_has_five_measures_by_band_and_a_finding_lights_its_own(focus):
    found = grid(View(focus))
    assert [title for title, _ in found.columns] == ["Delta", "Theta", "Alpha", "Beta"]
    assert [all(head.in_z for head in row.heads) for row in found.rows] == [True] * 5
    lit = cells_of(focus.findings[0], focus)
    assert ("absolute_power:theta" in lit, "absolute_power:beta" in lit) == (True, False)
    assert grid(View(focus, "average")).columns[-1] == ("High beta", "25–30 Hz")


def test_single_frequencies_go_by_whole_hertz_through_both_norm_sets(focus):
    view = View(focus, "average")
    (first,) = view.panels("fft", ("single_frequency_power",))
    heads = [head for each in (first, view.faster(first)) for head in each.at_whole_hertz().heads]
    assert [head.title for head in heads] == [f"{hz} Hz" for hz in range(2, 31)]


def test_the_caveat_line_names_the_widest_warning_first(focus):
    assert caveats.line(replace(focus, notices=())).startswith("No technical fault")
    power = focus.table("fft", "absolute_power")
    marked = with_table(focus, power, doubts={"narrowband_interference": np.ones_like(power.z) > 0})
    notices = (
        Notice("muscle_throughout", "", doubt=Doubt(sites=("T3",))),
        Notice("narrowband_interference", ""),
        Notice("state_selected", "", "info"),
    )
    assert caveats.line(replace(marked, notices=notices)).startswith(
        "Read with great care: equipment lines; muscle activity at T3. "
    )
    assert "Too little is reliable" in caveats.line(replace(focus, overall=None))


def test_the_first_view_leaves_a_montage_that_is_unreliable_for_the_verdicts(focus):
    judged = replace(focus, overall=focus.overall | {"montage": "average"})
    power = focus.table("fft", "absolute_power")
    spoilt = with_table(judged, power, doubts={"dead_ear": np.ones_like(power.z) > 0})
    assert [View.at_first(each).montage for each in (judged, spoilt)] == ["linked-ears", "average"]


def test_a_map_full_of_lines_is_mentioned_beside_the_verdict(focus):
    for measure in ("asymmetry", "coherence", "phase"):
        table = focus.table("fft", measure)
        focus = with_table(focus, table, z=np.zeros_like(table.z))
    assert summary.broad_connectivity(focus) == []
    table = focus.table("fft", "coherence")
    z = np.where(np.arange(len(table.bands))[:, None] == 2, 2.5, table.z)
    (said,) = summary.broad_connectivity(with_table(focus, table, z=z))
    assert "alpha coherence, 100% of the pairs" in said


def test_a_lists_map_is_the_first_findings_without_what_is_unreliable(focus):
    first = focus.findings[0]
    table = focus.table("fft", first.measure)
    cells = np.broadcast_to(np.array(table.sites) == "Fz", table.z.shape)
    found = glance.glance(with_table(focus, table, doubts={"noise": cells}))
    z = dict(zip(found["sites"], found["z"], strict=True))
    assert (z["P4"], z["Fz"]) == (round(first.peak_z, 1), None)
