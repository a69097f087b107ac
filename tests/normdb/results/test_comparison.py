import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import scipy

from analysis import SITES, Cleaning, InputError, Recording
from analysis.measures.recipe import Band
from normdb import Result, assess, compare
from normdb.norms.norm import Key
from normdb.norms.normfile import norm_sets_of
from normdb.results.drift import shipped_drift
from normdb.results.table import Table
from tests.support.signals import amplified, codes, resting

FRONTAL = ("F3", "Fz", "F4")


@cache
def half(which, gain=1.0, eyes="closed", **settings):
    """Two stretches of one steady simulated person."""
    whole = resting(240)
    samples_uv = np.split(whole.samples_uv, 2, axis=1)[which] * gain
    recording = replace(whole, samples_uv=samples_uv)
    return assess(recording, age_years=30, eyes=eyes, cleaning=Cleaning(**settings))


@cache
def with_frontal_theta():
    whole = resting(240)
    late = replace(whole, samples_uv=np.split(whole.samples_uv, 2, axis=1)[1])
    return assess(amplified(late, FRONTAL, (4, 8), 2), age_years=30, eyes="closed")


def marked(comparison):
    return {name for name, change in comparison.changes.items() if change.exceeds.any()}


def theta_at(*sites):
    bands = half(0).table("fft", "absolute_power").bands
    return np.outer([band.name == "theta" for band in bands], np.isin(SITES, sites))


def raised(sites, t, result=None):
    """With absolute theta power alone changed, by `t` times the scale of a healthy difference."""
    usual = compare(half(0), half(0, gain=2.0)).changes["absolute_power"]
    gain = np.exp(t * usual.on_scale / usual.t * theta_at(*sites))
    return altered(result or half(0), lambda table: replace(table, value=table.value * gain))


def altered(result, alter):
    """With another table of absolute power."""
    own = result.table("fft", "absolute_power")
    return replace(result, tables=tuple(alter(t) if t is own else t for t in result.tables))


def in_doubt(result, where=lambda table: True):
    def doubted(table):
        return replace(table, doubts={"fault": np.full(table.value.shape, where(table))})

    return replace(result, tables=tuple(map(doubted, result.tables)))


@pytest.mark.parametrize("view", [{}, {"standard_bands": True}, {"montage": "hjorth"}])
def test_a_steady_person_does_not_differ_from_themselves(view):
    comparison = compare(half(0), half(1), **view)
    assert not comparison.verdict.differs
    assert comparison.verdict.p > 0.2
    assert marked(comparison) == set()


def test_theta_doubled_over_a_region_is_found_there():
    comparison = compare(half(0), with_frontal_theta())
    assert (comparison.changes["absolute_power"].exceeds == theta_at(*FRONTAL)).all()
    verdict = json.loads(json.dumps(comparison.to_dict()))["verdict"]
    assert (verdict["differs"], verdict["against"]) == (True, "drift")
    assert verdict["p"] < 0.01


def test_something_is_marked_exactly_when_the_whole_differs():
    found = [compare(half(0), raised(FRONTAL, t)) for t in np.arange(2, 8, 0.5)]
    assert [bool(marked(each)) for each in found] == [each.verdict.p <= 0.05 for each in found]
    assert [found[0].verdict.differs, found[-1].verdict.differs] == [False, True]


def test_one_channel_must_change_more_than_two_that_agree():
    one, two = (compare(half(0), raised(sites, 8)) for sites in (["F3"], ["F3", "F4"]))
    opposed = compare(half(0), raised(["F4"], -8, raised(["F3"], 8)))
    assert [each.verdict.differs for each in (one, opposed, two)] == [False, False, True]
    assert compare(half(0), raised(["F3"], 18)).verdict.differs


def test_a_lesser_change_is_marked_only_beside_one_that_makes_the_whole_differ():
    limit = scipy.optimize.brentq(
        lambda t: compare(half(0), raised(["O1", "O2"], t)).verdict.p - 0.05, 2, 8, xtol=0.01
    )
    lesser = raised(["O1", "O2"], 0.95 * limit)
    assert marked(compare(half(0), lesser)) == set()
    exceeds = compare(half(0), raised(FRONTAL, 12, lesser)).changes["absolute_power"].exceeds
    assert (exceeds == theta_at("O1", "O2", *FRONTAL)).all()


@pytest.mark.parametrize("side", [0, 1])
def test_the_variance_of_either_recording_counts(side):
    pair = [half(0), raised(FRONTAL, 12)]
    assert compare(*pair).verdict.differs
    pair[side] = altered(pair[side], lambda t: replace(t, standard_error=t.standard_error + 0.6))
    assert not compare(*pair).verdict.differs


def test_a_wider_search_needs_a_larger_change():
    drift = shipped_drift("reference")
    narrow, wide = (drift.p("absolute_power", np.full((n, 19), 4.5)).min() for n in (4, 8))
    assert narrow < wide


@pytest.mark.parametrize("side", [0, 1])
def test_unreliable_cells_do_not_count_and_are_not_marked(side):
    def doubting(*sites):
        pair = [half(0), raised(FRONTAL, 12)]
        pair[side] = altered(pair[side], lambda t: replace(t, doubts={"eyes": theta_at(*sites)}))
        return compare(*pair)

    assert (doubting("Fz").changes["absolute_power"].exceeds == theta_at("F3", "F4")).all()
    hidden = doubting(*FRONTAL)
    assert (hidden.verdict.differs, hidden.verdict.unreliable, marked(hidden)) == (False, 3, set())


def test_the_average_stands_in_for_a_default_montage_that_is_wholly_unreliable():
    second = in_doubt(with_frontal_theta(), lambda table: table.montage == "linked-ears")
    found = compare(half(0), second)
    assert (found.montage, codes(found)) == ("average", ["compared_in_average"])
    assert found.verdict.differs
    assert compare(half(0), second, montage="linked-ears").verdict is None
    nowhere = compare(half(0), in_doubt(second))
    assert (nowhere.montage, nowhere.to_dict()["verdict"]) == ("linked-ears", None)


@pytest.mark.parametrize(("sd", "differs"), [(0.7, False), (0.2, True)])
def test_day_to_day_variability_is_the_yardstick_where_the_norm_has_it(sd, differs):
    days = np.full(theta_at().shape, sd)
    second = altered(raised(FRONTAL, 12), lambda table: replace(table, day_to_day=days))
    for pair in ((half(0), second), (second, half(0))):
        verdict = compare(*pair).verdict
        assert (verdict.differs, verdict.against) == (differs, "both")


def test_days_never_count_as_steadier_than_minutes():
    def steady(table):
        return replace(table, day_to_day=np.full(table.value.shape, 1e-4))

    second = replace(half(1), tables=tuple(map(steady, half(1).tables)))
    verdict = compare(half(0), second).verdict
    assert (verdict.differs, verdict.against) == (False, "day_to_day")


def test_a_norms_day_to_day_variability_is_kept_with_the_result():
    (lifespan,) = norm_sets_of(["lifespan"])
    key, sd = Key("closed", "linked-ears", "fft", "absolute_power"), 0.5 * ~theta_at("O1")
    norms = replace(lifespan, norms={key: replace(lifespan.norms[key], day_to_day=sd)})
    result = assess(resting(40), age_years=30, eyes="closed", norms=[norms])
    stored = Table.from_dict(result.table("fft", "absolute_power").to_dict())
    np.testing.assert_array_equal(stored.day_to_day, np.where(sd, 0.5, np.nan))
    assert "day_to_day" not in half(0).table("fft", "absolute_power").to_dict()


def with_band(result, band):
    """With one more band, ahead of the others, that has alpha's figures."""

    def widened(table):
        rows = [2, *range(len(table.bands))]
        arrays = {key: getattr(table, key)[rows] for key in ("value", "z", "standard_error")}
        return replace(table, bands=(band, *table.bands), doubts={}, **arrays)

    return altered(result, widened)


def test_a_result_without_sub_bands_is_compared_with_one_that_has_them():
    old, new = half(0), with_frontal_theta()
    divided = with_band(new, Band("narrow", 8, 10))
    for pair, wanted in (((old, divided), (old, new)), ((divided, old), (new, old))):
        assert compare(*pair).to_dict() == compare(*wanted).to_dict()


def test_a_band_that_is_no_sub_band_makes_tables_unlike():
    table = half(0).table("fft", "absolute_power")
    assert with_band(half(1), Band("fast", 19, 25)).counterpart(table) is None


def test_twice_the_amplitude_is_six_decibels_and_changes_no_share():
    changes = compare(half(0), half(0, gain=2.0)).changes
    assert changes["absolute_power"].difference == pytest.approx(6.02, abs=0.1)
    assert changes["absolute_power"].exceeds.all()
    assert not changes["relative_power"].exceeds.any()


def test_stored_results_compare_as_fresh_ones_do():
    stored = [Result.from_dict(json.loads(json.dumps(half(n).to_dict()))) for n in (0, 1)]
    fresh = compare(half(0), half(1)).changes["relative_power"].score
    assert compare(*stored).changes["relative_power"].score == pytest.approx(fresh, abs=0.02)


def test_what_makes_a_difference_by_itself_is_said():
    assert codes(compare(half(0), half(1))) == []
    other = half(1, eyes="open", strictness="strict", bad_sites=("C3",))
    assert codes(compare(half(0), other, montage="hjorth")) == [
        "eye_states_differ",
        "settings_differ",
        "electrodes_differ",
    ]


def test_too_little_eeg_is_not_judged():
    comparison = compare(half(0), assess(resting(20), age_years=30, eyes="closed"))
    assert codes(comparison) == ["too_little_data"]
    assert np.isnan(comparison.changes["absolute_power"].score).all()
    assert comparison.verdict is None


def test_a_montage_that_only_one_has_is_refused():
    earless = Recording.from_array(resting(40).samples_uv, SITES, 256)
    first = assess(earless, age_years=30, eyes="closed")
    assert compare(first, half(0)).montage == "average"
    with pytest.raises(InputError, match="not in linked-ears"):
        compare(first, half(0), montage="linked-ears")
