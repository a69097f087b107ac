import json
from dataclasses import replace

import numpy as np
import pytest

from analysis import SITES, Cleaning, read_recording
from analysis.measures.catalogue import MEASURES, is_instantaneous
from analysis.measures.jtfa import instants
from analysis.montages.catalogue import MONTAGES, derive
from analysis.preparation.stages import prepare
from analysis.sources.montages import SOURCES
from normdb import assess, load_norms
from normdb.building.cohorts import cuban
from normdb.building.cohorts.members import Cohort
from normdb.building.fitting import Ages, fit_norm
from normdb.building.people import measure_cohort
from normdb.building.recipes import published, verdict
from normdb.building.tails import folds
from normdb.norms.norm import Key
from normdb.norms.scales import SCALES
from normdb.results.findings.strength import share_as_strong
from qeegsite.cli import main
from tests.support.cohorts import mat_file, write
from tests.support.data import BUILT_MONTAGES, DATA, members
from tests.support.other_files import zipped

LIFESPAN, ADULT = load_norms("lifespan"), load_norms("adult")
TABLES, PACKED = DATA / "cuba/published_tables.npz", DATA / "cuba/eyes_open_subjects.npz"


@pytest.fixture(scope="module")
def cubans():
    people, _ = measure_cohort(cuban.read_packed(PACKED), cuban.RECIPE)
    return np.array([person.subject.age_years for person in people]), people


@pytest.fixture(scope="module")
def results():
    """Each modern recording as a patient's, by cohort and group."""
    found = {}
    for name in ("eegmat", "ds004504"):
        for member in members(name):
            result = assess(
                member.read(), age_years=member.subject.age_years, eyes="closed", norms="lifespan"
            )
            found.setdefault((name, member.group), []).append(result)
    return found


@pytest.mark.parametrize("montage", published.MONTAGES)
@pytest.mark.parametrize("measure", ["absolute_power", "relative_power"])
def test_a_young_childs_sd_does_not_collapse(measure, montage):
    norm = LIFESPAN.norms[Key("closed", montage, "fft", measure)]
    assert norm.at(5).sd.min() > 0.18
    assert (norm.at(5).sd / norm.at(10).sd).min() > 0.65


def test_adult_has_ds004504_only_where_the_reference_does_not_matter():
    for key, norm in ADULT.norms.items():
        assert (key.eyes, norm.basis) == ("closed", "measured")
        assert norm.age_range_years == ((16, 26) if key.montage == "linked-ears" else (16, 78))
    assert {key.montage for key in ADULT.norms} == {*list(MONTAGES)[:11], *SOURCES}


@pytest.mark.realdata
def test_the_mend_holds_for_the_children_whose_spectra_we_have(cubans):
    """The eyes-open tables are treated as the eyes-closed ones are, and can be checked."""
    ages, people = cubans
    for name, curves in published.read_curves(
        TABLES, "open", "linked-ears", ages[ages < 7.7]
    ).items():
        values = np.array([person.profiles["linked-ears"].fft[name] for person in people])[
            ages < 7.7
        ]
        z = (SCALES[name].forward(values[:, : curves.mean.shape[1]]) - curves.mean) / curves.sd
        assert abs(z.mean()) < 0.25
        assert 0.8 < z.std() < 1.2


@pytest.mark.realdata
def test_the_eyes_closed_means_follow_the_published_tables():
    with np.load(TABLES) as file:
        ages, means = file["ages_years"], file["closed.average.logit_relative.mean"]
        means = means[..., cuban.site_order(file["sites"].tolist())]
    norm = LIFESPAN.norms[Key("closed", "average", "fft", "relative_power")]
    assert (
        np.abs(
            [
                norm.at(age).mean[:4] - mean
                for age, mean in zip(ages[ages < 80], means, strict=False)
            ]
        ).mean()
        < 0.02
    )


@pytest.mark.realdata
@pytest.mark.parametrize("name", MEASURES)
def test_left_out_cubans_score_as_a_gaussian_when_the_norm_is_refitted_without_them(cubans, name):
    ages, people = cubans
    fold, z = np.argsort(np.argsort(ages)) % 10, []
    for montage in BUILT_MONTAGES:
        values = np.array([person.profiles[montage].fft[name] for person in people])
        for held in (fold == number for number in range(10)):
            norm = fit_norm(name, values[~held], Ages(ages[~held]))
            z += [
                norm.at(age).z(value) for age, value in zip(ages[held], values[held], strict=True)
            ]
    size = np.abs(z)[np.isfinite(z)]
    assert 0.04 <= np.mean(size > 1.96) <= 0.06
    assert np.mean(size > 3) < 0.007


@pytest.mark.realdata
@pytest.mark.parametrize(
    ("cohort", "montage"),
    [("eegmat", "linked-ears"), ("eegmat", "average"), ("ds004504", "average")],
)
@pytest.mark.parametrize("measure", ["absolute_power", "relative_power"])
def test_healthy_people_from_other_cohorts_score_as_healthy(results, cohort, montage, measure):
    z = np.array([result.table("fft", measure, montage).z for result in results[cohort, "healthy"]])
    assert np.mean(np.abs(z) > 1.96) <= 0.09
    assert abs(z.mean()) <= 0.4
    assert 0.8 <= z.std() <= 1.25


@pytest.mark.realdata
def test_relative_theta_still_separates_the_alzheimer_group(results):
    ill, well = (
        np.array([r.table("fft", "relative_power").z[1].mean() for r in results["ds004504", group]])
        for group in ("alzheimer", "healthy")
    )
    assert np.mean(ill[:, None] > well) >= 0.8


@pytest.mark.realdata
@pytest.mark.parametrize(
    ("norm_set", "eyes"),
    [(LIFESPAN, "open"), (LIFESPAN, "closed"), (ADULT, "closed")],
    ids=["scaled open", "scaled closed", "measured"],
)
def test_instantaneous_z_has_an_sd_near_one_in_people_that_no_norm_has_seen(norm_set, eyes):
    """The two BrainMaster people free of interference. Their ages are unknown; 25 is assumed."""
    paths = (DATA / f"brainmaster/H_{who}_E{eyes[0].upper()}.edf" for who in ("S01", "S02"))
    people = [prepare(read_recording(path), Cleaning(), eyes) for path in paths]
    keys = [
        key
        for key in norm_set.norms
        if key.eyes == eyes and is_instantaneous(key.method, key.measure)
    ]
    assert len(keys) >= 8
    for montage in {key.montage for key in keys} - {"hjorth-electrical", *SOURCES}:
        derivation = derive(montage, SITES, linked_ears=True)
        runs = [
            run.in_montage(derivation)
            for each in people
            for run in instants(each.scalp, each.clean_s, norm_set.recipe)
        ]
        for key in (key for key in keys if key.montage == montage):
            z = np.concatenate(
                [norm_set.yardstick(key, 25).z(run.values(MEASURES[key.measure])) for run in runs]
            )
            assert 0.8 <= np.nanstd(z) <= 1.25, key


@pytest.mark.slow
@pytest.mark.realdata
def test_the_documented_command_turns_the_authors_zip_into_connectivity_norms(tmp_path, capsys):
    """Their eyes-closed zip is not at hand. Three real files and the other spectra stand in."""
    real = {f"A{path.name[1:]}": path.read_bytes() for path in (DATA / "cuba/mat").iterdir()}
    with np.load(PACKED) as file:
        rows = list(zip(file["code"], file["csd"], file["age_years"], file["sex"], strict=True))
    files = {
        f"A{code[1:]}_cross.mat": mat_file(csd, age, str(sex))
        for code, csd, age, sex in rows
        if code[1:] not in str(list(real))
    }
    write(
        tmp_path, {"three.zip": zipped(real), "EyesClose.zip": zipped(files | real, "EyesClose/")}
    )
    flags = ["--name", "cuba-closed", "--out", str(tmp_path / "cuba-closed.qnorm")]
    assert main(["norms", "build", str(tmp_path / "three.zip"), *flags]) == 2
    assert "3 usable people" in capsys.readouterr().err
    assert main(["norms", "build", str(tmp_path / "EyesClose.zip"), *flags]) == 0
    recording = read_recording(DATA / "brainmaster/H_S02_EO.edf")
    ours = assess(
        recording, age_years=9, eyes="closed", norms=[str(tmp_path / "cuba-closed.qnorm")]
    ).table("fft", "coherence")
    same_people = assess(recording, age_years=9, eyes="open").table("fft", "coherence")
    assert (ours.norm.name, ours.norm.n) == ("cuba-closed", 211)
    assert np.abs(ours.z - same_people.z).mean() < 0.1


@pytest.mark.slow
@pytest.mark.realdata
def test_one_command_rebuilds_both_shipped_sets(tmp_path):
    assert main(["norms", "rebuild", str(DATA), "--out", str(tmp_path)]) == 0
    for shipped in (LIFESPAN, ADULT):
        rebuilt = load_norms(tmp_path / f"{shipped.name}.qnorm")
        assert (rebuilt.norms.keys(), rebuilt.power_scale) == (
            {key for key in shipped.norms if key.montage in BUILT_MONTAGES},
            shipped.power_scale,
        )
        for key, norm in rebuilt.norms.items():
            old = shipped.norms[key]
            # Another processor rounds differently, which can tip a rejection or a close choice.
            moved = np.abs(SCALES[key.measure].difference(norm.mean, old.mean)) / old.sd
            assert np.median(moved) < 0.002, key
            assert np.median(np.abs(norm.sd / old.sd - 1)) < 0.002, key


@pytest.mark.slow
@pytest.mark.realdata
def test_the_verdict_is_calibrated_as_shipped_and_holds_for_people_left_out():
    shipped = json.loads(verdict.TARGET.read_text())["strengths"]
    for name, strongest in verdict.healthy_strengths(DATA / "cuba").items():
        np.testing.assert_allclose(verdict.pins_of(strongest), shipped[name], atol=0.01)
        unusual = [
            share_as_strong(each, verdict.pins_of(strongest[~held])) < 0.05
            for held in folds(len(strongest))
            for each in strongest[held]
        ]
        assert 0.03 <= np.mean(unusual) <= 0.08


@pytest.mark.realdata
def test_the_verdict_spares_the_healthy_and_finds_half_of_the_patients(results):
    for (_, group), each in results.items():
        share = np.mean([bool(result.overall and result.overall["unusual"]) for result in each])
        assert share <= 0.1 if group == "healthy" else share >= 0.5


@pytest.mark.realdata
def test_a_set_from_before_the_sub_bands_can_still_be_tried_on_cuban_spectra():
    old = replace(cuban.RECIPE, other_bands=(), lagged_epochs=None)
    cohort = Cohort(cuban.read_packed(PACKED).members[:2])
    people, _ = measure_cohort(cohort, old, montages=["average"])
    assert [each.profiles["average"].fft["coherence"].shape for each in people] == [(4, 171)] * 2
