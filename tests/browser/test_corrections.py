import pytest
from playwright.sync_api import expect

from tests.support.chromium import choose, describe_patient
from tests.support.edf_files import blinking_edf

pytestmark = pytest.mark.browser


def test_a_reader_inspects_a_correction_and_vetoes_it(page):
    choose(page, {"recording.edf": blinking_edf()})
    describe_patient(page, "P-24")
    page.get_by_role("button", name="Analyse").click()
    expect(page.locator("#caveats")).to_contain_text("Removed: eye activity")
    analysis = page.url
    page.goto(f"{analysis}traces/")
    expect(page.get_by_label("Before or after correction")).to_have_value("both")
    page.goto(f"{analysis}corrections/")
    expect(page.get_by_role("img", name="The trace before and after")).to_be_visible()
    page.get_by_role("button", name="Veto this correction").click()
    expect(page.locator("#eye-vertical .tag")).to_have_text("Vetoed")
    page.get_by_role("button", name="Apply it again").click()
    expect(page.locator("#eye-vertical .tag")).to_have_text("Removed")
