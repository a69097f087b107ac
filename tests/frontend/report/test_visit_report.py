from dataclasses import replace

import pytest

from analysis import SITES, read_recording
from frontend.report import Cover, handout_pdf, to_pdf
from frontend.report.cover import illustrated
from frontend.report.handout import plain_words
from frontend.report.typesetting import page_count
from normdb import assess
from normdb.results.findings.sentences import place
from normdb.results.traces import Traces
from tests.support.data import DATA
from tests.support.pdfs import pages, words
from tests.support.visits import both_results

LONG = " ".join(f"word{number}" for number in range(1500))


def flat(page):
    return " ".join(page.text.split())


def test_page_one_stands_alone_however_much_was_written(focus):
    cover = Cover(
        clinic="A clinic",
        address="Street\n" * 30,
        client=[("Name", "Zoë " * 50)],
        acquisition={"medication": LONG[:900]},
        reason=LONG[:2000],
        summary=f"Begins. {LONG} Ends.",
    )
    other = both_results()[1], Cover()
    first, *rest = pages(to_pdf(focus, cover, other))
    for wanted in ("Zoë", "of clean EEG", "Begins.", "right parietal", "Opening the eyes", "Phase"):
        assert wanted in flat(first)
    assert len(first.pictures) == 2 * 2 * 4
    assert ("Ends." in flat(first), "on page 2" in flat(first)) == (False, True)
    assert f"Begins. {LONG[:200]}" in flat(rest[0])
    assert "Ends." in " ".join(map(flat, rest))
    (handout,) = pages(handout_pdf(focus, cover, other))
    assert ("Begins." in flat(handout), "not a diagnosis" in flat(handout)) == (True, True)


@pytest.mark.realdata
def test_both_states_with_many_events_and_sources_take_ten_pages_at_most():
    def state(name, eyes):
        recording = read_recording(DATA / "hospital" / f"{name}.edf")
        result = assess(recording, age_years=60, eyes=eyes, sources=True)
        cover = Cover(paper="letter", observations=LONG[:1200], summary=LONG[:600])
        return result, illustrated(cover, Traces.of(recording), result, {})

    closed, opened = state("sparcnet_02", "closed"), state("sparcnet_10", "open")
    report = pages(pdf := to_pdf(*closed, opened))
    assert page_count(pdf) == len(report)
    assert ("Events to review" in flat(report[0]), len(report) <= 10) == (True, True)
    assert "marked for a closer look" in words(handout_pdf(*closed, opened))
    dismissed = dict.fromkeys((each.key for each in closed[0].events), "dismissed")
    assert "closer look" not in words(handout_pdf(closed[0], Cover(verdicts=dismissed)))


@pytest.mark.parametrize(
    ("sites", "said"),
    [
        (("P4", "C4"), "at the top and back of the head, on the right"),
        (("T3",), "at the side of the head, on the left"),
        (("F3", "F4"), "at the front of the head"),
        (("F4", "C4", "T4", "P4"), "over the right side of the head"),
        (SITES, "over most of the head"),
    ],
)
def test_the_handout_says_in_plain_words_what_the_report_says(focus, sites, said):
    text = f"Less beta2 than usual {place(sites)}, lowest at F3, Z −4.0; likewise alpha"
    changes = {"measure": "absolute_power", "band": "beta2", "direction": "low", "text": text}
    assert (
        plain_words(replace(focus.findings[0], **changes)) == f"Fewer fast waves than usual {said}."
    )
