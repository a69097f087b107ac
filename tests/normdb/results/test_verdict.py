from dataclasses import replace

import numpy as np
import pytest

from analysis import SITES, Cleaning
from analysis.simulation import patch_field
from frontend.result import summary
from normdb import Result, assess
from normdb.results.findings.sentences import place
from normdb.results.findings.strength import SHARES, p_of, share_as_strong
from normdb.results.findings.verdict import judge
from tests.support.planting import band_noise
from tests.support.signals import linked, plus, resting, sine

FACTS = {"age_years": 30, "eyes": "closed"}
NO_RHYTHM = {"z": None, "frequency_hz": None, "doubts": []}


def with_focus(recording, site, band_hz, seed=0):
    wave = band_noise(np.random.default_rng(seed), (70 * 256,), *band_hz, 256)
    return plus(recording, 14 * wave, dict(zip(SITES, patch_field((site,), 25), strict=True)))


@pytest.fixture(scope="module")
def usual():
    return assess(resting(), **FACTS)


def judged(result, z_of, doubted=(), rhythm=NO_RHYTHM):
    """With every Z at zero but these, which are by measure, row and site."""

    def changed(table):
        z = np.zeros_like(table.value)
        for (measure, row, site), value in z_of.items():
            if measure == table.measure:
                z[row, SITES.index(site)] = value
        return replace(table, z=z, doubts={"x": np.isin(table.sites, doubted) | (z > 99)})

    measures = ("absolute_power", "relative_power", "power_ratio")
    tables = [changed(result.table("fft", measure)) for measure in measures]
    return judge(tables, rhythm, eyes="closed", montages=["linked-ears"])


def test_a_usual_recording_has_no_findings_and_rules_nothing_out(usual):
    assert (usual.overall["unusual"], usual.findings) == (False, ())
    assert "rules nothing out" in summary.content(usual)["verdict"]["text"]


def test_a_focus_is_one_finding_in_a_clinician_s_words():
    result = assess(with_focus(resting(), "P4", (4.5, 7)), **FACTS)
    (found,) = result.findings
    assert (found.band, found.direction, found.sites[0]) == ("theta", "high", "P4")
    assert found.text.startswith("More theta than usual over the right parietal")
    assert found.peak_z == pytest.approx(result.table("fft", "absolute_power").z[1].max(), abs=0.01)
    assert (result.overall["unusual"], result.overall["p"]) == (True, found.p)
    stored = Result.from_dict(result.to_dict())
    assert (stored.overall, stored.findings) == (result.overall, result.findings)


def test_two_foci_are_two_findings():
    both = with_focus(with_focus(resting(), "T5", (1.5, 3.5)), "F4", (14, 18), seed=1)
    found = {(each.band[:4], each.sites[0]) for each in assess(both, **FACTS).findings}
    assert found == {("delt", "T5"), ("beta", "F4")}


def test_neighbours_that_deviate_together_count_for_more_than_one_site(usual):
    alone = {("absolute_power", 1, "C3"): 3.8}
    together = {("absolute_power", 1, site): 3.8 for site in ("C3", "F3", "P3", "T3", "Cz")}
    assert [len(judged(usual, each)[1]) for each in (alone, together)] == [0, 1]


def test_unreliable_cells_do_not_count_and_too_many_leave_no_verdict(usual):
    large = {("absolute_power", 0, "Fp1"): 9}
    overall, findings = judged(usual, large, doubted=["Fp1"])
    assert (overall["unusual"], findings) == (False, ())
    overall, findings = judged(usual, large, doubted=SITES[5:])
    assert (overall, [each.sites for each in findings]) == (None, [("Fp1",)])


@pytest.mark.parametrize(("doubts", "count"), [([], 1), (["asleep"], 0)])
def test_a_slow_posterior_rhythm_is_a_finding_unless_it_is_in_doubt(usual, doubts, count):
    overall, findings = judged(usual, {}, rhythm={"z": -4.2, "frequency_hz": 6.0, "doubts": doubts})
    assert (overall["unusual"], len(findings)) == (bool(count), count)


def test_spoiled_linked_ears_are_judged_in_the_average_and_lines_only_once_removed():
    common = 30 * band_noise(np.random.default_rng(1), (70 * 256,), 0.5, 4, 256)
    assert assess(plus(resting(), common, 1), **FACTS).overall["montage"] == "average"
    sizes = np.random.default_rng(0).uniform(0.3, 1.3, (19, 1))
    lines = sizes * sum(sine(5.2 * k, 6, seconds=70) for k in (1, 2, 3))
    humming = linked(resting().samples_uv + lines)
    assert assess(humming, **FACTS).overall["unusual"] is False
    result = assess(humming, cleaning=Cleaning(auto_correct=False), **FACTS)
    assert (result.overall, result.findings) == (None, ())


def test_p_meets_its_pins_and_falls_with_strength():
    pins = np.linspace(1.3, 3.7, len(SHARES))
    assert [share_as_strong(each, pins) for each in pins] == list(SHARES)
    shares = [p_of(each, "open", "average") for each in np.linspace(0, 9, 40)]
    assert (shares == sorted(shares, reverse=True), shares[0], shares[-1]) == (True, 1, 0.001)


def test_a_result_stored_without_a_verdict_says_so(usual):
    old = {k: v for k, v in usual.to_dict().items() if k not in ("overall", "findings", "judged")}
    assert "Analyse it again" in summary.content(Result.from_dict(old))["verdict"]["text"]


@pytest.mark.parametrize(
    ("sites", "words"),
    [
        (("P4",), "the right parietal region"),
        (("T3", "F7", "T5"), "the left temporal and frontal regions"),
        (("Fz", "F3", "F4"), "the frontal region on both sides"),
        (("Cz",), "the midline central region"),
        (SITES[:15], "most of the head"),
    ],
)
def test_places_are_named(sites, words):
    assert place(sites) == f"over {words}"
