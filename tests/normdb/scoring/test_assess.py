import json
from dataclasses import replace

import numpy as np
import pytest

from analysis import SITES, InputError, calibration_sine
from analysis.head.leads import Lead
from analysis.measures.catalogue import MEASURES
from analysis.montages.catalogue import MAIN
from normdb import Result, assess, load_norms
from normdb.norms.norm import Key
from tests.support.signals import cell, codes, linked, noise, plus, resting, standard


def scored(recording=None, age_years=30, eyes="closed", **options):
    return assess(recording or resting(), age_years=age_years, eyes=eyes, **options)


def normed(result, method, name="lifespan"):
    return {
        (t.measure, t.montage)
        for t in result.tables
        if t.method == method and t.norm and t.norm.name == name
    }


@pytest.mark.parametrize("method", ["fft", "jtfa"])
def test_the_calibration_sine_gives_50_uv2(method):
    table = standard(scored(calibration_sine()), method, "absolute_power")
    assert cell(table, "alpha", "Cz") == pytest.approx(50, rel=0.002)


def test_the_simulated_focus_shows_at_p4_and_c4():
    table = scored(resting(slow_focus=True)).table("fft", "absolute_power")
    theta = dict(zip(table.sites, table.z[1], strict=True))
    assert sorted(theta, key=theta.get)[-2:] == ["C4", "P4"]
    assert theta["C4"] > 2.5 > 1 > max(abs(theta["C3"]), abs(theta["P3"]))


def test_eyes_open_has_every_fft_measure_in_the_main_montages():
    found = normed(scored(eyes="open"), "fft")
    assert found > {(name, montage) for name in MEASURES for montage in MAIN}
    assert {"csd", "rest"} < {montage for name, montage in found if name == "relative_power"}


def test_eyes_closed_never_borrows_another_eye_state_or_montage():
    lifespan = load_norms("lifespan")
    gone = Key("closed", "linked-ears", "fft", "coherence")
    lacking = replace(
        lifespan,
        norms={
            key: lifespan.norms[key]
            for key in (gone._replace(eyes="open"), gone._replace(montage="average"))
        },
    )
    result = scored(age_years=10, norms=lacking)
    assert normed(result, "fft") == {("coherence", "average")}
    coherence = result.table("fft", "coherence")
    assert (coherence.z, coherence.norm) == (None, None)
    assert np.isfinite(coherence.value).all()
    assert all(table.why_no_z for table in result.tables if table.z is None)


def test_jtfa_is_scored_against_its_own_wider_norm():
    result = scored(resting(slow_focus=True))
    fft, jtfa = (result.table(method, "absolute_power") for method in ("fft", "jtfa"))
    assert jtfa.norm.basis == "scaled"
    assert 0.3 < cell(jtfa, "theta", "P4", "z") / cell(fft, "theta", "P4", "z") < 0.6
    assert np.nanmean(
        result.courses["absolute_power"].values[:, 1, SITES.index("P4")]
    ) == pytest.approx(cell(jtfa, "theta", "P4", "z"), abs=0.1)


def test_the_chosen_montage_and_the_scored_table_come_first():
    first = next(
        t
        for t in scored(montage="average").tables
        if (t.method, t.measure) == ("fft", "relative_power")
    )
    assert (first.montage, first.norm.name) == ("average", "lifespan")


def test_an_unknown_reference_gets_the_average_montage_and_the_same_numbers():
    shifted = plus(resting(), noise(1, seconds=70)[0], 1)
    result = scored(replace(shifted, leads=tuple(map(Lead, SITES))))
    assert (result.montage, "reference_unknown" in codes(result)) == ("average", True)
    assert all(table.montage != "linked-ears" for table in result.tables)
    np.testing.assert_allclose(
        result.table("fft", "relative_power").z,
        scored().table("fft", "relative_power", "average").z,
        atol=2e-3,
    )


@pytest.mark.parametrize("age_years", [0.5, 4.99, 81, 104])
def test_an_age_outside_the_norms_gives_raw_values_and_a_notice(age_years):
    result = scored(age_years=age_years)
    assert "age_outside_norms" in codes(result)
    assert all(table.z is None for table in result.tables)
    assert np.isfinite(result.table("fft", "absolute_power").value).all()


@pytest.mark.parametrize("age_years", [0, -3, 121, float("nan"), float("inf")])
def test_an_age_that_makes_no_sense_is_refused(age_years):
    with pytest.raises(InputError, match="age must be"):
        scored(age_years=age_years)


@pytest.mark.parametrize(
    ("seconds", "code", "has_z"),
    [(29, "too_little_data", False), (59, "little_data", True), (70, "less_than_advised", True)],
)
def test_little_clean_time_warns_and_then_withholds(seconds, code, has_z):
    result = scored(resting(seconds))
    assert code in codes(result)
    assert any(table.z is not None for table in result.tables) == has_z


def test_a_recording_too_short_or_flat_is_refused():
    with pytest.raises(InputError, match="too short"):
        scored(resting(9))
    with pytest.raises(InputError, match="flat"):
        scored(linked(np.ones((19, 256 * 20))))


def test_with_a_site_missing_the_rest_score_as_before():
    whole, part = (
        scored(eyes="open"),
        scored(linked(resting().samples_uv[:-1], SITES[:-1]), eyes="open"),
    )
    for montage, tolerance in (("linked-ears", 2e-3), ("average", 0.2)):
        before, after = (each.table("fft", "absolute_power", montage).z for each in (whole, part))
        np.testing.assert_allclose(after[:, :-1], before[:, :-1], atol=tolerance)
        assert np.isnan(after[:, -1]).all()
    hjorth = part.table("fft", "absolute_power", "hjorth")
    assert np.isnan(cell(hjorth, "alpha", "O1", "z"))
    assert np.isfinite([cell(hjorth, "alpha", "O1"), cell(hjorth, "alpha", "C3", "z")]).all()
    assert "sites_missing" in codes(part)


def test_the_norm_range_is_where_z_is_two():
    table = scored(resting(slow_focus=True), eyes="open").table("fft", "single_frequency_power")
    assert (table.z > 2).any()
    assert ((table.value > table.norm_range[2]) == (table.z > 2)).all()
    assert ((table.value < table.norm_range[0]) == (table.z < -2)).all()


def test_the_json_form_keeps_the_contract_and_reads_back():
    data = json.loads(json.dumps(scored(montage="cz", eyes="open").to_dict(), allow_nan=False))
    table = data["tables"][0]
    assert data["format"] == 1
    assert {"clean_s", "split_half", "test_retest"} <= data["quality"].keys()
    assert table["norm"] | {"name": "lifespan", "version": "3", "n": 211} == table["norm"]
    assert (len(table["z"]), len(table["z"][0])) == (len(table["bands"]), len(table["sites"]))
    assert table["value"][0][SITES.index("Cz")] is None
    assert json.loads(json.dumps(Result.from_dict(data).to_dict())) == data


@pytest.mark.parametrize(
    ("age_years", "montage", "n"),
    [(20, "linked-ears", 30), (45, "average", 54), (70, "average", 54)],
)
def test_an_adult_with_closed_eyes_gets_one_set_first_and_the_fast_bands_from_the_adult_set(
    age_years, montage, n
):
    result = scored(age_years=age_years)
    first = [
        result.best(m, name)
        for m in ("fft", "jtfa")
        for name in ("coherence", "phase", "absolute_power")
    ]
    assert {(t.norm.name, t.montage, t.bands) for t in first} == {
        ("lifespan", "linked-ears", first[0].bands)
    }
    coherence = result.preferring("adult").table("fft", "coherence", montage)
    assert (coherence.norm.name, coherence.norm.basis, coherence.montage, coherence.norm.n) == (
        "adult",
        "measured",
        montage,
        n,
    )
    assert np.isfinite(coherence.z[:10]).all()
    assert ("age_gap_in_norms" in codes(result)) == (age_years == 45)


def test_the_scale_correction_is_on_by_default_disclosed_and_moves_only_absolute_power():
    on, off = scored(), scored(scale_correction=False)
    factor = on.tables[0].norm.power_scale
    louder = scored(linked(resting().samples_uv / np.sqrt(factor)), scale_correction=False)
    assert (0.5 < factor < 0.65, off.tables[0].norm.power_scale) == (True, 1)
    for method in ("fft", "jtfa"):
        np.testing.assert_allclose(
            on.table(method, "absolute_power").z,
            louder.table(method, "absolute_power").z,
            atol=2e-3,
        )
        np.testing.assert_array_equal(
            on.table(method, "relative_power").z, off.table(method, "relative_power").z
        )


def test_power_over_the_global_scale_ignores_a_gain_and_is_one_for_white_noise():
    quiet, loud = (
        scored(linked(gain * resting().samples_uv), eyes="open").table("fft", "gsf_power")
        for gain in (1, 2)
    )
    np.testing.assert_allclose(loud.z, quiet.z, atol=2e-3)
    assert standard(
        scored(linked(noise(seconds=120))), "fft", "gsf_power"
    ).value.mean() == pytest.approx(1, abs=0.02)


def test_a_focus_survives_false_discovery_control_and_raises_its_sides_distance():
    table = scored(resting(slow_focus=True, eyes="open"), eyes="open").table(
        "fft", "absolute_power"
    )
    data = table.to_dict()
    assert {site for site in SITES if cell(table, "theta", site, "survivors")} >= {"P4", "C4"}
    assert data["counts"]["beyond_3"]["observed"] == np.sum(np.abs(table.z) >= 3)
    assert table.mahalanobis["right"] > table.mahalanobis["left"] + 2
    assert scored().table("jtfa", "absolute_power").to_dict()["fdr"] is None
