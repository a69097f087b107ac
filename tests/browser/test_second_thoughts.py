"""Putting mistakes right on the screens, alone and beside a colleague."""

import pytest
from playwright.sync_api import expect

from tests.support import chromium
from tests.support.chromium import call, choose, describe_patient
from tests.support.edf_files import LINKED_LABELS, edf_bytes, resting_edf
from tests.support.signals import resting
from tests.support.visits import open_edf

pytestmark = pytest.mark.browser


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def visit(page, patient, age="30"):
    choose(page, {"EC.edf": resting_edf(40), "EO.edf": open_edf()})
    expect(page.get_by_label("These two are one visit")).to_be_checked()
    describe_patient(page.locator("#uploads form").first, patient, age)
    press(page, "Analyse the visit")
    page.locator("#reactivity").wait_for()


def draft(page, patient):
    visit(page, patient)
    press(page, "Write report")
    return page.get_by_label("Conclusion", exact=True)


def saved(page):
    expect(page.locator("[data-part=saved]")).to_have_text("Saved.")


def test_an_age_is_corrected_once_and_a_signed_report_offers_an_amendment(page):
    draft(page, "S-1")
    page.get_by_label("I have inspected the raw traces").check()
    press(page, "Sign the report")
    expect(page.locator("#status")).to_have_text("Signed")
    page.get_by_role("link", name="Open the maps").first.click()
    page.get_by_role("link", name="Correct the record").click()
    assert chromium.serious_violations(page) == []
    page.get_by_label("Age in years").fill("48")
    press(page, "Save")
    expect(page.locator("[data-code=signed_on_earlier_data]")).to_contain_text("the age")
    page.get_by_role("link", name="Back to the visit").click()
    page.get_by_role("link", name="Eyes open", exact=True).click()
    expect(page.locator(".heading")).to_contain_text("48 years")
    page.get_by_role("link", name="Worklist").click()
    page.get_by_role("link", name="Signed on earlier data: amend").click()
    page.get_by_label("Reason for the amendment").fill("The age was wrong.")
    press(page, "Begin the amendment")
    expect(page.locator("#followed")).to_be_visible()


def test_the_upload_says_whose_an_id_is_and_a_visit_is_moved_renamed_and_merged(page):
    visit(page, "S-2")
    page.get_by_role("link", name="Correct the record").click()
    page.get_by_text("This visit is another patient's").click()
    page.get_by_label("The right patient's id").fill("s-2")
    expect(page.get_by_text("This will be a new patient. But S-2 belongs to")).to_be_visible()
    press(page, "Move the visit")
    page.get_by_role("link", name="s-2", exact=True).click()
    page.get_by_label("Patient id").fill("S-3")
    page.get_by_label("Name").fill("Zoë <b>")
    page.get_by_label("Birth date").fill("1990-01-01")
    press(page, "Save")
    expect(page.locator("h1")).to_have_text("Zoë <b> (S-3)")
    page.get_by_text("Merge with another record").click()
    page.get_by_label("The id to keep").fill("S-2")
    page.once("dialog", lambda asked: asked.accept())
    press(page, "Merge")
    expect(page.locator("h1")).to_have_text("Zoë <b> (S-2)")
    choose(page, {"r.edf": resting_edf(12)})
    page.get_by_label("Patient id").fill("S\u200b-2")
    expect(page.get_by_text("This id belongs to Zoë <b>, born 1990-01-01.")).to_be_visible()


def test_a_form_that_was_opened_earlier_keeps_a_colleagues_correction(page, open_page):
    visit(page, "S-4", age="8")
    (other := open_page()).goto(page.url)
    page.goto(f"{page.url}quality/")
    other.get_by_role("link", name="Correct the record").click()
    other.get_by_label("Age in years").fill("48")
    with other.expect_navigation():
        press(other, "Save")
    page.get_by_label("Strictness").select_option("lenient")
    press(page, "Analyse again")
    page.locator("#reactivity").wait_for()
    expect(page.locator(".heading")).to_contain_text("48 years")


def test_a_pairs_second_file_takes_the_firsts_answers_and_the_headers_date_is_offered(page):
    def dated(seconds):
        labels = ["Lead 1", *(each.partition("-")[0] for each in LINKED_LABELS[1:])]
        content = bytearray(edf_bytes(resting(seconds).samples_uv, labels, records=seconds))
        content[88:176] = b"".ljust(80) + b"02.03.26"
        return bytes(content)

    choose(page, {"EC.edf": dated(12), "EO.edf": dated(13)})
    expect(page.get_by_label("These two are one visit")).to_be_checked()
    first, second = page.locator("#uploads form").all()
    first.locator("[name=reference]").select_option("linked-ears")
    first.locator("[data-part=channels]").evaluate("each => (each.open = true)")
    first.locator("[data-label='Lead 1']").select_option("Fp1")
    expect(second.locator("[data-label='Lead 1']")).to_have_value("Fp1")
    expect(second.locator("[name=reference]")).to_have_value("linked-ears")
    press(first, "Use the file's date")
    expect(first.get_by_label("Recording date")).to_have_value("2026-03-02")


def test_two_writers_sentences_are_merged_and_a_real_conflict_is_shown(page, open_page):
    mine = draft(page, "S-5")
    mine.fill("One is so. Two is so. Three is so.")
    saved(page)
    (other := open_page()).goto(page.url)
    theirs = other.get_by_label("Conclusion", exact=True)
    theirs.fill("One is new. Two is so. Three is new.")
    saved(other)
    mine.fill("One is so. Two is mine. Three is so.")
    expect(mine).to_have_value("One is new. Two is mine. Three is new.")
    saved(page)
    theirs.fill("One is new. Two is theirs. Three is new.")
    expect(other.locator("[data-conflict=summary]")).to_contain_text("Theirs: Two is mine.")
    report = call(page, page.url.split("/", 3)[3], method="GET").json()
    assert report["summary"] == "One is new. Two is mine. Three is new."
    press(other, "Keep mine")
    saved(other)
    other.reload()
    expect(theirs).to_have_value("One is new. Two is theirs. Three is new.")


@pytest.mark.parametrize(
    ("base", "theirs", "mine", "merged"),
    [
        ("", "A.", "B.", "A.\nB."),
        ("A.", "A. B.", "A. C.", "A. B. C."),
        ("A. B. C.", "A. C.", "A. B. C. D.", "A. C. D."),
        ("A. B.", "X. A. B.", "A. Y.", "X. A. Y."),
        ("At 9.5 Hz.\nB", "At 9.5 Hz.\nC", "At 8.5 Hz.\nB", "At 8.5 Hz.\nC"),
        ("A. B.", "A. X.", "A. X.", "A. X."),
        ("A. B. C.", "A. C.", "A. Y. C.", "conflict"),
    ],
)
def test_the_merge(page, base, theirs, mine, merged):
    found = page.evaluate(
        """async (texts) => {
            const send = document.querySelector("script[src*=send]").src;
            return (await import(new URL("merge.js", send))).merge(...texts, () => "conflict");
        }""",
        [base, theirs, mine],
    )
    assert found == merged or merged == "conflict" in found


def test_text_in_one_box_outlasts_the_sending_of_another_and_a_stale_page_downloads_nothing(page):
    draft(page, "S-6")
    page.get_by_label("New comment").fill("Half a thought")
    page.get_by_label("Medication").first.fill("Lithium")
    with page.expect_navigation():
        page.locator("[data-before-others] button").first.click()
    expect(page.get_by_label("New comment")).to_have_value("Half a thought")
    visit_id = call(page, page.url.split("/", 3)[3], method="GET").json()["visit"]
    call(page, f"visits/{visit_id}/", {"medication": "None"}, "PATCH")
    page.get_by_role("link", name="Download the draft PDF").click()
    expect(page.locator("#overtaken")).to_be_visible()
