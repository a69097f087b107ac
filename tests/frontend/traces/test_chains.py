import re
from itertools import pairwise

import pytest

from analysis import SITES
from analysis.montages.catalogue import MONTAGES, montage_named
from frontend.report.pictures import trace_svg
from frontend.traces.chains import SIDES, arranged, brackets, side_of
from frontend.traces.excerpts import excerpt
from normdb.results.traces import Traces
from tests.support.signals import plus, resting, sine


def page(montage, without=(), auxiliary=()):
    channels = [name for name in montage_named(montage).channels if name not in without]
    rows = arranged(montage, channels, auxiliary)
    gaps = [" | " if below.place - above.place > 1 else " " for above, below in pairwise(rows)]
    return "".join(row.name + gap for row, gap in zip(rows, [*gaps, ""], strict=True))


def test_referential_sites_go_by_region_and_side_with_auxiliary_channels_last():
    assert page("average", auxiliary=["ECG1"]) == (
        "F7 T3 T5 | F8 T4 T6 | Fp1 F3 C3 P3 O1 | Fp2 F4 C4 P4 O2 | Fz Cz Pz | ECG1"
    )


@pytest.mark.parametrize(
    ("montage", "sizes"), [("longitudinal", [4, 4, 4, 4, 2]), ("transverse", [3, 4, 4, 4, 3])]
)
def test_each_chain_is_a_group(montage, sizes):
    assert [len(chain.split()) for chain in page(montage).split("|")] == sizes


def test_a_lost_electrode_does_not_split_its_chain():
    assert page("longitudinal", without=("F7-T3", "T3-T5")).startswith("Fp1-F7 T5-O1 | Fp2-F8")


@pytest.mark.parametrize(
    "wanted",
    [
        "F8-T4 T4-T6 | F7-T3 T3-T5 | Cz-A1+A2",
        "F3-Cz P3-Cz | F4-Cz P4-Cz",
        "T3-T5 T5-O1 O1-O2 O2-T6",
    ],
)
def test_a_montage_of_ones_own_keeps_its_order_and_is_grouped(wanted):
    assert page(", ".join(wanted.replace("|", "").split())) == wanted


def test_no_montage_loses_a_channel():
    for name, montage in MONTAGES.items():
        assert sorted(page(name).replace("|", "").split()) == sorted(montage.channels)


def test_odd_numbers_are_left_and_even_ones_right():
    for site in (*SITES, "FC1", "TP10", "Oz"):
        wanted = "midline" if site[-1] == "z" else "left" if int(site[-1]) % 2 else "right"
        assert side_of(site) == side_of(f"{site}-A2") == side_of(f"{site}-Fpz") == wanted
    assert side_of("O1-O2") == side_of("A1-A2") == "both"


def test_a_chain_that_crosses_the_head_has_a_bracket_for_each_side():
    found = brackets(arranged("transverse", ["T3-C3", "C3-Cz", "Cz-C4", "C4-T4"]))
    assert [(each.side, each.last - each.first) for each in found] == [("left", 1), ("right", 1)]


def test_a_picture_draws_a_wave_beside_its_own_name_in_its_sides_colour(focus):
    traces = Traces.of(plus(resting(), sine(3, 900, seconds=70), {"T4": 1}))
    svg = trace_svg(excerpt(traces, focus, 5, 2, caption=""))
    rows = re.findall(
        r'y="([\d.]+)"[^>]*>(\w+)</text><path d="(M[^"]*L[^"]*)" stroke="(#\w+)"', svg
    )
    heights = {name: [*map(float, re.findall(r",(-?[\d.]+)", path))] for _, name, path, _ in rows}
    y, name, _, colour = max(rows, key=lambda row: max(heights[row[1]]) - min(heights[row[1]]))
    assert (name, colour) == ("T4", SIDES["right"].colour)
    assert sum(heights[name]) / len(heights[name]) == pytest.approx(float(y), abs=8)
    assert re.findall(">([LRM])<", svg) == [*"LRLRM"]
