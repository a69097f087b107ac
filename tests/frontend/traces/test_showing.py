from dataclasses import replace

import pytest

from analysis.preparation.cleaning.rejection import Rejection
from frontend.traces.showing import finding_excerpt
from frontend.traces.viewer import opening
from normdb import assess
from normdb.results.traces import Traces
from tests.support.abnormal import FIELDS, time_of, with_rhythm
from tests.support.signals import resting

FIELD = FIELDS["central"]


def about(result, **changes):
    return replace(result.findings[0], **{"sites": ("C3",), "montage": "average"} | changes)


def start_s(recording, result, finding, *rejected):
    result = replace(result, rejected=tuple(Rejection(*each) for each in rejected))
    return finding_excerpt(Traces.of(recording), result, finding).window.start_s


def test_slowing_in_one_part_of_a_recording_is_found_and_shown_there():
    time_s, usual = time_of(resting()), resting().samples_uv
    slowing = (resting(slow_focus=True).samples_uv - usual) * ((time_s >= 24) & (time_s < 46))
    recording = replace(resting(), samples_uv=usual + 1.8 * slowing)
    result = assess(recording, age_years=30, eyes="closed")
    finding = result.findings[0]
    page = finding_excerpt(Traces.of(recording), result, finding)
    assert {"P4", "C4"} <= set(page.picked)
    assert page.window.montage == finding.montage
    assert 24 <= page.window.start_s <= 36
    assert (page.window.samples_uv.shape[1], page.rejected_s) == (10 * 256, [])
    assert page.caption.startswith(f"{finding.text}. The software chose")


@pytest.fixture(scope="module")
def twice():
    """Theta from 10 to 20 s, and more of it from 50 to 60 s."""
    return with_rhythm(with_rhythm(resting(), [(10, 20)], 6, 60, FIELD), [(50, 60)], 6, 120, FIELD)


@pytest.mark.parametrize(
    ("measure", "band", "direction"),
    [
        ("absolute_power", "theta", "high"),
        ("relative_power", "theta", "high"),
        ("power_ratio", "theta/beta", "high"),
        ("power_ratio", "delta/theta", "low"),
    ],
)
def test_each_measure_leads_to_where_it_deviates_most(focus, twice, measure, band, direction):
    finding = about(focus, measure=measure, band=band, direction=direction)
    assert start_s(twice, focus, finding) == pytest.approx(50, abs=1)


@pytest.mark.parametrize("left_out", [(45, 70, "other_state"), (54, 55, "blink")])
def test_time_that_was_left_out_is_not_chosen(focus, twice, left_out):
    assert start_s(twice, focus, about(focus, band="theta"), left_out) == pytest.approx(10, abs=1)


def test_a_pause_is_not_crossed(focus, twice):
    paused = replace(twice, gaps_s=(55.0,))
    assert start_s(paused, focus, about(focus, band="theta")) == pytest.approx(10, abs=1)


def test_where_blinks_leave_no_whole_page_the_clean_time_between_them_decides(focus, twice):
    blinks = [(at, at + 0.5, "blink") for at in range(3, 45, 6)]
    found = start_s(twice, focus, about(focus, band="theta"), *blinks, (45, 70, "other_state"))
    assert found == pytest.approx(10, abs=2)


def test_a_lack_is_shown_by_a_typical_page_and_not_by_an_extreme(focus):
    recording = with_rhythm(resting(), [(0, 20)], 10, 150, FIELD)
    recording = with_rhythm(recording, [(20, 50)], 10, 70, FIELD)
    lack = about(focus, measure="absolute_power", band="alpha", direction="low")
    assert 19 <= start_s(recording, focus, lack) <= 41


def test_the_rhythm_is_shown_where_its_own_frequency_is_clearest(focus):
    back = FIELDS["occipital"]
    recording = with_rhythm(resting(), [(10, 20)], 11, 200, back)
    recording = with_rhythm(recording, [(40, 50)], 7, 80, back)
    result = replace(focus, dominant_rhythm={"frequency_hz": 7.0})
    rhythm = about(focus, measure="dominant_frequency", band="alpha", sites=("O1", "O2"))
    assert start_s(recording, result, rhythm) == pytest.approx(40, abs=1)


def test_without_clean_time_there_is_no_page(focus):
    nothing = replace(focus, rejected=(Rejection(0, 70, "muscle"),))
    assert finding_excerpt(Traces.of(resting()), nothing, focus.findings[0]) is None


def test_only_the_number_of_a_finding_opens_one(focus):
    traces = Traces.of(resting(slow_focus=True))
    assert "P4" in opening(focus, traces, "0")["sites"]
    for bad in ("", "-1", "99", "x", "0.0", "²", "9" * 5000):
        assert opening(focus, traces, bad) is None
    assert opening(replace(focus, findings=None), traces, "0") is None
