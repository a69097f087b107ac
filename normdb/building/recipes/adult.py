"""Building `adult`, the shipped set with the fast bands and phase reset."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from analysis.measures.catalogue import MEASURES
from analysis.measures.recipe import STANDARD
from analysis.sources.montages import any_montage
from normdb.building.builder import Design, build_notes, fit_people, member_marks
from normdb.building.cohorts.members import Cohort
from normdb.building.people import healthy, measure_cohort
from normdb.building.profiles import Profile
from normdb.building.recipes.generations import by_generation
from normdb.building.recipes.rounding import coarse
from normdb.building.validation import cohort_report
from normdb.norms.normset import NormSet

DESIGN = Design(
    name="adult",
    version="3",
    binning="pooled",
    description=(
        "Healthy adults with closed eyes, on the standard bands: 30 aged 16 to 26 from one "
        "laboratory and 24 aged 57 to 78 from another. Nobody is between 27 and 56, and age "
        "cannot be told from laboratory, so each group has its own means, and the ages between "
        "get those of both together. Only the younger have linked "
        "ears, and those norms of power end at 30 Hz. Both laboratories had already cleaned "
        "their recordings of artifacts."
    ),
)
CITATION = (
    "Zyma et al. (2019), doi:10.3390/data4010014; Miltiadous et al. (2023), "
    "doi:10.3390/data8060095."
)
TERMS = "Statistics fitted from public data. eegmat: ODC-By 1.0. ds004504: CC0."
_GENERATIONS = (
    "Where both groups have ten people or more, each is then given its own mean, with the SD "
    "within the groups. In the figures for people left out, that SD still includes them."
)


def build_adult(cohorts: Mapping[str, Cohort]) -> NormSet:
    measured = {name: measure_cohort(cohort, STANDARD) for name, cohort in cohorts.items()}
    well = {name: healthy(people) for name, (people, _) in measured.items()}
    people = [person for each in well.values() for person in each]
    for person in well["eegmat"]:
        for name in (each for each in person.profiles if any_montage(each).uses_ears):
            _forget_gamma_power(person.profiles[name])
    norms = {
        key: coarse(by_generation(key, norm, well["eegmat"], well["ds004504"]))
        for key, norm in fit_people(people, STANDARD, DESIGN).items()
    }
    left_out = [each for _, left in measured.values() for each in left]
    adult = NormSet(
        name=DESIGN.name,
        version=DESIGN.version,
        description=DESIGN.description,
        citation=CITATION,
        terms=TERMS,
        recipe=STANDARD,
        norms=norms,
        evidence={
            "notes": [*build_notes(people, left_out, norms, DESIGN), _GENERATIONS],
            "members": member_marks(people),
        },
    )
    report = cohort_report(
        adult, measured["ds004504"][0], "mmse", "ds004504: Alzheimer's disease and controls"
    )
    return replace(adult, evidence={**adult.evidence, "cohorts": [report]})


def _forget_gamma_power(profile: Profile) -> None:
    """The eegmat spectra fall away above 30 Hz, more gently than the filter check can see.

    Linked ears rest on that cohort alone, and healthy people on another amplifier scored up to +2.
    """
    for name in ("absolute_power", "relative_power", "gsf_power", "single_frequency_power"):
        profile.fft[name][
            [
                band.centre_hz > STANDARD.total.high_hz
                for band in MEASURES[name].rows(STANDARD, "fft")
            ]
        ] = np.nan
