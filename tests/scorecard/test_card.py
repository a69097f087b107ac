import re

import pytest

from tests.scorecard import card
from tests.scorecard.figures import TRIALS
from tests.scorecard.people import HELD_OUT, TUNING, everyone
from tests.support.data import ROOT


def test_the_docs_have_every_table_of_the_baseline_as_it_stands():
    page, baseline = card.PAGE.read_text("utf-8"), card.read_baseline()
    assert set(re.findall(r"<!-- (\w+) -->", page)) == {t.name for t in TRIALS} == set(baseline)
    assert card.with_tables(page, baseline) == page


@pytest.mark.parametrize(
    ("now", "more_is_better", "is_worse"),
    [([14, 20], True, False), ([13, 20], True, True), ([17, 20], False, True), (None, True, True)],
)
def test_a_figure_is_worse_if_it_loses_two_cases_or_is_gone(now, more_is_better, is_worse):
    facts = {"more_is_better": more_is_better, "is_share": True}
    before = {"trial": {"Figure": facts | {TUNING: [15, 20]}}}
    measured = {"trial": {"Figure": facts | {TUNING: now}} if now else {}}
    assert bool(list(card.regressions(measured, before, [TUNING]))) == is_worse


@pytest.mark.realdata
def test_a_third_of_the_people_are_held_out_whole_and_no_test_names_a_clinics():
    held, tuning = ({c.person for c in everyone() if c.side == side} for side in (HELD_OUT, TUNING))
    assert (held & tuning, len(held) / len(held | tuning)) == (set(), pytest.approx(0.32, abs=0.03))
    tests = (path for path in (ROOT / "tests").rglob("*.py") if path.parent.name != "scorecard")
    text = "".join(path.read_text("utf-8") for path in tests)
    assert [each for each in held if each.startswith(("H_S", "P_S")) and each in text] == []
