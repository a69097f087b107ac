import numpy as np
import pytest

from analysis import simulate_eeg
from normdb import assess, load_norms
from normdb.building.fitting import Ages, make_norm
from normdb.building.recipes.bridging.adjusting import Bridge, Distances, holds
from normdb.building.recipes.bridging.closing import carrier
from normdb.norms.norm import Key
from tests.support.signals import linked

KEY = Key("closed", "average", "fft", "coherence")


def test_the_carrier_meets_the_powers_of_both_montages():
    random = np.random.default_rng(0)
    mixing = random.normal(size=(3, 19, 40)) + random.normal(size=(3, 1, 40))
    usual, centring = mixing @ mixing.swapaxes(1, 2), np.eye(19) - 1 / 19
    true = np.exp(random.normal(0.3, 0.2, (3, 19, 1))) * (centring + 1.3 / 19)

    def factors(matrix, montage):
        before, after = (
            montage @ m @ usual @ (montage @ m).swapaxes(-1, -2) for m in (np.eye(19), matrix)
        )
        return np.einsum("fii->fi", after) / np.einsum("fii->fi", before)

    found = carrier(usual, factors(true, np.eye(19)), factors(true, centring))
    for montage in (np.eye(19), centring):
        np.testing.assert_allclose(factors(found, montage), factors(true, montage), rtol=0.06)


def bridge(**offsets):
    """Cohorts of 30 that lie so many SDs from a norm of mean 0 and SD 1."""
    random, ages = np.random.default_rng(1), Ages(np.full(30, 20.0), "pooled")
    norm = make_norm("coherence", np.zeros((1, 2, 171)), np.ones((1, 2, 171)), ages, "measured")
    cohorts = {
        name: Distances(random.normal(offset, 1, (30, 2, 171)), ages.years)
        for name, offset in offsets.items()
    }
    return Bridge(KEY, norm, cohorts)


def test_a_norm_moves_part_of_the_way_to_the_cohorts():
    adjusted = bridge(a=0.6, b=0.6).adjusted(["a", "b"])
    assert (adjusted.basis, adjusted.mean.mean()) == ("bridged", pytest.approx(0.3, abs=0.02))
    assert 1.05 < adjusted.sd.mean() < np.hypot(1, 0.6)


def test_a_cohort_is_tried_without_itself_and_a_norm_that_fails_does_not_hold():
    assert bridge(a=0, b=3).trials(["a", "b"])["b"].mean() > 2.8
    assert [holds(bridge(a=0.2, b=b).trials(["a", "b"])) for b in (0.4, 3)] == [True, False]
    assert not holds({})


def test_the_shipped_bridge_holds_in_each_cohort_that_gave_it_nothing():
    trials = [c for c in load_norms("lifespan").evidence["cohorts"] if "gave nothing" in c["name"]]
    fits = [
        row["fit"]
        for cohort in trials
        for row in cohort["healthy"]
        if row["measure"] in ("coherence", "phase") and row["montage"] in ("linked-ears", "average")
    ]
    assert (len(trials), len(fits)) == (3, 8)
    assert all(0.8 <= round(fit["sd"], 2) <= 1.25 and fit["beyond_1_96"] <= 10 for fit in fits)


def test_a_child_with_closed_eyes_gets_everything_from_one_set_on_one_set_of_bands():
    result = assess(simulate_eeg(duration_s=45), age_years=7, eyes="closed", sources=True)
    wanted = [
        ("fft", "absolute_power"),
        ("fft", "coherence"),
        ("jtfa", "phase"),
        ("sloreta", "coherence"),
    ]
    tables = [result.table(*each) for each in wanted] + list(result.volumes)
    assert {(t.norm.name, t.norm.version) for t in tables} == {("lifespan", "3")}
    assert [t.norm.basis for t in tables] == ["published"] + ["bridged"] * (len(tables) - 1)
    assert {" ".join(band.name for band in t.bands) for t in tables} == {
        "delta theta alpha beta alpha1 alpha2 beta1 beta2"
    }
    assert all(np.isfinite(t.z).all() for t in tables[:3])
    assert all(each.mahalanobis for each in tables[:2])


def test_lagged_coherence_does_not_fall_with_length():
    """Of the whole, its root would be halved by four times the length."""
    whole = simulate_eeg(duration_s=160)

    def level(recording):
        result = assess(recording, age_years=30, eyes="closed", sources=True)
        return np.nanmean(np.sqrt(result.table("sloreta", "lagged_coherence").value))

    assert level(whole) == pytest.approx(level(linked(whole.samples_uv[:, : 45 * 256])), rel=0.2)


def test_adult_keeps_the_young_and_the_old_apart_where_it_has_both():
    norms = load_norms("adult").norms
    both, young = (
        norms[KEY._replace(montage=m, measure="relative_power")] for m in ("average", "linked-ears")
    )
    at = {age: both.at(age) for age in (18, 26, 38.5, 57, 75)}
    np.testing.assert_array_equal(at[18].mean, at[26].mean)
    np.testing.assert_array_equal(at[57].mean, at[75].mean)
    assert np.nanmean(np.abs(at[26].mean - at[57].mean)) > 0.1
    assert np.nanmean(at[38.5].sd) > np.nanmean(at[26].sd)
    assert len(young.ages_years) == 1
