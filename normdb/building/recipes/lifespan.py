"""Building `lifespan`, the shipped set for ages 5 to 80."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from analysis.measures.catalogue import ALL_MEASURES, MEASURES
from analysis.sources.montages import any_montage
from normdb.building.builder import Design, fit_people
from normdb.building.cohorts.cuban import RECIPE, read_packed
from normdb.building.cohorts.members import Cohort
from normdb.building.fitting import Ages, make_norm
from normdb.building.people import Person, healthy, measure_cohort
from normdb.building.recipes import published
from normdb.building.recipes.bridging.bridged import Bridged, Cohorts, bridge, with_sound_regions
from normdb.building.recipes.bridging.closing import with_eyes_closed
from normdb.building.recipes.closed_rhythm import rhythm_curves
from normdb.building.recipes.jtfa_scaling import fit_terms, scale_norm
from normdb.building.recipes.power_scale import fit_power_scale
from normdb.building.recipes.rounding import coarse
from normdb.building.validation import cohort_report
from normdb.norms.norm import Key, Norm
from normdb.norms.normset import NormSet

# The usual transforms, which the published tables and the JTFA scaling terms presuppose.
DESIGN = Design(name="lifespan", version="3", choose_transforms=False)
# The published tables give no count. This is how many eyes-closed recordings the authors share.
PEOPLE_EYES_CLOSED = 198
SOUND_INSTANT_SD = (0.8, 1.25)
_COHORT_TITLES = {
    "eegmat": "eegmat: healthy young adults",
    "ds004504": "ds004504: Alzheimer's disease and controls",
}

_RHYTHM = Key("open", "average", "fft", "dominant_frequency")

DESCRIPTION = (
    "Screened healthy people aged 5 to 80, recorded in Havana from 1988 to 1990. Their spectra "
    "end at 19.3 Hz, and their bands differ slightly from the standard ones. Eyes-open norms are "
    "fitted to 211 people's cross-spectra. Eyes-closed power comes from the authors' published "
    "tables, and the other eyes-closed norms are bridged: the same 211 are carried over by those "
    "tables, and adjusted by two cohorts with closed eyes. JTFA norms are scaled from these, with "
    "terms fitted on those cohorts. Absolute power is brought to their level by one factor."
)
CITATION = (
    "Bosch-Bayard, Galan, Aubert Vazquez, Virues Alba & Valdes-Sosa (2020), "
    "doi:10.3389/fnins.2020.555119. Scaling terms: Zyma et al. (2019), doi:10.3390/data4010014; "
    "Miltiadous et al. (2023), doi:10.3390/data8060095."
)
NOTES = (
    "The eyes-closed people's own spectra are not in this set, so those norms cannot be "
    "cross-validated. They are tried on other cohorts instead, and the ages shown for them are "
    "the eyes-open people's.",
    "A bridged norm is shipped only if real people who gave nothing to it score an SD of 0.8 to "
    "1.25, with at most 10% beyond ±1.96. Each adult cohort is left out in turn for that. Under "
    "11 years, and from 27 to 56, no real person was at hand. Alpha1, alpha2, beta1 and beta2 are "
    "bridged in the published tables too.",
    "The JTFA scaling terms come from eyes-closed recordings, and are applied to both eye states.",
)
TERMS = (
    "Statistics fitted from public data. The Cuban cross-spectra are shared with a request to "
    "cite, and no licence. The published tables come from the qEEGt toolbox (GPL-3.0), whose "
    "authors offer the coefficients for use in other projects. eegmat: ODC-By 1.0. ds004504: CC0."
)


def build_lifespan(
    folder: Path, cohorts: Mapping[str, Cohort], checks: Mapping[str, Cohort] | None = None
) -> NormSet:
    """From the Cuban files in `folder`. The raw `cohorts` give the scaling and adjust the bridge,
    and are the test. The `checks` are a test and nothing else."""
    tables, cuba = folder / "published_tables.npz", read_packed(folder / "eyes_open_subjects.npz")

    def measured(cohorts: Mapping[str, Cohort]) -> dict[str, list[Person]]:
        return {name: measure_cohort(cohort, RECIPE)[0] for name, cohort in cohorts.items()}

    cubans = measured(
        {"open": cuba, "closed": Cohort(tuple(with_eyes_closed(cuba.members, tables)))}
    )
    return fit_lifespan(
        tables, cubans["open"], cubans["closed"], measured(cohorts), measured(checks or {})
    )


def fit_lifespan(
    tables: Path,
    opened: Sequence[Person],
    carried: Sequence[Person],
    measured: Cohorts,
    checks: Cohorts,
) -> NormSet:
    """`carried` are the same people as `opened`, carried over to closed eyes."""
    well = {name: healthy(people) for name, people in measured.items()}
    everyone = [person for people in well.values() for person in people]
    fft = _eyes_open(opened)
    of_tables = _published(tables, opened, fft)
    factor, notes = fit_power_scale(_as_set(of_tables), well)
    to_bridge = fit_people(carried, RECIPE, DESIGN)
    del to_bridge[_RHYTHM._replace(eyes="closed")]
    bridged = bridge(to_bridge, well, checks, factor)
    fft |= bridged.norms
    fft |= {key: _over(norm, bridged.norms.get(key)) for key, norm in of_tables.items()}
    rhythm, rhythm_note = _closed_rhythm(tables, opened, well)
    norms = {key: coarse(norm) for key, norm in (fft | rhythm | _scaled(fft, everyone)).items()}
    lifespan = _without_unsound_scaling(replace(_as_set(norms), power_scale=factor), everyone)
    lifespan, without_regions = with_sound_regions(lifespan, everyone)
    reports = [
        cohort_report(
            lifespan, people, "mmse" if name == "ds004504" else None, _COHORT_TITLES[name]
        )
        for name, people in measured.items()
    ]
    reports += _trials(bridged, {**well, **checks}, lifespan)
    notes += [
        rhythm_note,
        _unshipped("norms", bridged.failed),
        _unshipped("Mahalanobis scores", without_regions),
    ]
    return replace(lifespan, evidence={"notes": [*NOTES, *notes], "cohorts": reports})


def _as_set(norms: Mapping[Key, Norm]) -> NormSet:
    return NormSet(
        name=DESIGN.name,
        version=DESIGN.version,
        description=DESCRIPTION,
        citation=CITATION,
        terms=TERMS,
        recipe=RECIPE,
        norms=norms,
    )


def _eyes_open(cubans: Sequence[Person]) -> dict[Key, Norm]:
    """Few of the oldest have a rhythm with open eyes. That norm keeps its last value for them."""
    norms = fit_people(cubans, RECIPE, DESIGN)
    everyones_ages = norms[_RHYTHM._replace(measure="absolute_power")].age_range_years
    return norms | {_RHYTHM: replace(norms[_RHYTHM], age_range_years=everyones_ages)}


def _published(tables: Path, cubans: Sequence[Person], opened: dict[Key, Norm]) -> dict[Key, Norm]:
    """The rows of the bands that the tables lack are not covered."""
    ages, norms = Ages(np.array([person.subject.age_years for person in cubans])), {}
    for montage in published.MONTAGES:
        curves = published.read_curves(tables, "closed", montage, ages.bins_years)
        power = opened[Key("open", montage, "fft", "absolute_power")]
        residuals = np.stack(
            [
                power.at(p.subject.age_years).z(p.profiles[montage].fft["absolute_power"])
                for p in cubans
            ]
        )
        curves["power_ratio"] = published.derive_ratios(curves["absolute_power"], residuals)
        for name, curve in curves.items():
            lacking = len(MEASURES[name].rows(RECIPE, "fft")) - curve.mean.shape[1]
            mean, sd = (
                np.pad(each, ((0, 0), (0, lacking), (0, 0)), constant_values=np.nan)
                for each in (curve.mean, curve.sd)
            )
            norm = make_norm(
                name, mean, sd, ages, "derived" if name == "power_ratio" else "published"
            )
            norms[Key("closed", montage, "fft", name)] = replace(norm, people=PEOPLE_EYES_CLOSED)
    return norms


def _over(norm: Norm, bridged: Norm | None) -> Norm:
    """A published norm, with the bridged one's rows where it has none, and its regions."""
    if not bridged:
        return norm
    own = norm.covered.any(axis=1, keepdims=True)
    arrays = ("mean", "sd", "covered", "tails")
    mean, sd, covered, tails = (
        np.where(own, getattr(norm, n), getattr(bridged, n)) for n in arrays
    )
    return replace(norm, mean=mean, sd=sd, covered=covered, tails=tails, regions=bridged.regions)


def _trials(bridged: Bridged, cohorts: Cohorts, lifespan: NormSet) -> list[dict[str, Any]]:
    return [
        {
            "name": f"{name}, against bridged norms to which it gave nothing",
            "people": len(cohorts[name]),
            "patients": 0,
            "in_the_set": 0,
            "score": None,
            "healthy": [
                row
                for row in rows
                if lifespan.norms[Key(*(row[each] for each in Key._fields))].basis == "bridged"
            ],
            "contrasts": [],
        }
        for name, rows in bridged.trials.items()
    ]


def _unshipped(what: str, keys: Sequence[Key]) -> str:
    named = (
        f"{ALL_MEASURES[key.measure].title.lower()} ({any_montage(key.montage).title})"
        for key in keys
    )
    return f"Bridged {what} left out for failing on real people: {'; '.join(named) or 'none'}."


def _closed_rhythm(
    tables: Path, cubans: Sequence[Person], cohorts: Mapping[str, Sequence[Person]]
) -> tuple[dict[Key, Norm], str]:
    ages = Ages(np.array([person.subject.age_years for person in cubans]))
    spectra = published.read_curves(tables, "closed", "average", ages.bins_years)
    curves, note = rhythm_curves(spectra["single_frequency_power"], ages.bins_years, cohorts)
    norm = make_norm("dominant_frequency", curves.mean, curves.sd, ages, "derived")
    return {
        Key("closed", "average", "fft", norm.measure): replace(norm, people=PEOPLE_EYES_CLOSED)
    }, note


def _scaled(norms: dict[Key, Norm], people: Sequence[Person]) -> dict[Key, Norm]:
    return {
        key._replace(method="jtfa"): scale_norm(
            norm,
            fit_terms(
                key.measure, [p.profiles[key.montage] for p in people if key.montage in p.profiles]
            ),
        )
        for key, norm in norms.items()
        if any(
            key.measure in p.profiles[key.montage].jtfa for p in people if key.montage in p.profiles
        )
    }


def _without_unsound_scaling(lifespan: NormSet, people: Sequence[Person]) -> NormSet:
    """A scaled norm under which healthy people's instantaneous Z has a wrong SD is not shipped."""
    low, high = SOUND_INSTANT_SD
    unsound = {
        Key(*(row[name] for name in Key._fields))
        for row in cohort_report(lifespan, people)["healthy"]
        if row["method"] == "jtfa" and not low <= row["fit"]["sd"] <= high
    }
    return replace(
        lifespan, norms={key: norm for key, norm in lifespan.norms.items() if key not in unsound}
    )
