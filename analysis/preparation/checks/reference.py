"""Whether EEG that is said to be against linked ears looks so, as a whole and site by site."""

from collections.abc import Iterator

import numpy as np
import scipy

from analysis.head.sites import NEIGHBOURS
from analysis.notices import Doubt, Notice, in_words
from analysis.preparation.checks.survey import STEP_HZ, Survey, without_lines
from analysis.preparation.judge import FEWEST_SITES, Origin
from analysis.preparation.policy import Lasting

_CROWN = ("F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4")
_RIMS = (("F7", "T3", "T5"), ("F8", "T4", "T6"))
_BANDS_HZ = ((1.5, 4), (4, 8), (8, 13), (13, 20))
_SMALLEST_CROWN, _SMALLEST_CROWN_WITH_LINES = 0.7, 1.2
# The common power over the local, band by band. Of the 211 healthy people of the lifespan norms,
# none reaches 3.5.
_COMMON_LIMIT = 5.0
_COMMON_BANDS_HZ = ((1.5, 4.0), (4.0, 8.0), (13.0, 20.0))


def common_signal(survey: Survey) -> Iterator[Lasting]:
    if not survey.scalp.linked_ears or len(survey.scalp.sites) < FEWEST_SITES:
        return
    common, local = without_lines(survey.common, 2), without_lines(survey.local.mean(axis=0), 2)
    if any(
        survey.between(common, *band) > _COMMON_LIMIT * survey.between(local, *band)
        for band in _COMMON_BANDS_HZ
    ):
        yield _of_the_ears(
            "common_signal",
            "One large signal is common to all channels, far more than linked ears usually give. "
            "The reference is probably contaminated, or was not linked ears. The average montage "
            "cancels it, as it would any activity of the brain that is alike at all sites.",
        )


def _of_the_ears(code: str, finding: str) -> Lasting:
    message = f"{finding} Linked-ears values are marked unreliable. Check the ear electrodes."
    return Lasting(Origin.REFERENCE, Notice(code, message, doubt=Doubt(montages=("linked-ears",))))


def not_linked_ears(survey: Survey, *, with_lines: bool) -> Iterator[Lasting]:
    """Against the ears, theta is largest at the crown, which is farthest from them.

    Against the average the sites sum to nothing, and against the vertex the crown is smallest.
    Loose ears let in equipment's lines, so `with_lines` a crown no larger than the rim is enough.
    """
    scalp = survey.scalp
    density = survey.shown
    if with_lines:
        density = scipy.ndimage.grey_opening(density, (1, round(1.6 / STEP_HZ)))
    crown, *rims = (survey.between(density[scalp.rows(sites)], 3, 7) for sites in (_CROWN, *_RIMS))
    smallest = _SMALLEST_CROWN_WITH_LINES if with_lines else _SMALLEST_CROWN
    if not scalp.linked_ears or len(crown) < 5 or min(map(len, rims)) < 2:
        return
    sums_to_zero = survey.between(survey.common, 2, 20) < 0.05 * survey.between(
        survey.local.mean(axis=0), 2, 20
    )
    if sums_to_zero or np.median(crown) < smallest * min(np.median(rim) for rim in rims):
        likely = "their own average" if sums_to_zero else "an electrode near the vertex"
        yield _of_the_ears(
            "reference_doubtful",
            f"The channels look as if they were against {likely}, not linked ears. The average "
            "montage does not depend on that.",
        )


def odd_electrodes(survey: Survey) -> Iterator[Lasting]:
    """A site that is the negative of its neighbours, or far smaller than them in every band."""
    scalp = survey.scalp
    if not scalp.linked_ears or len(scalp.sites) < FEWEST_SITES:
        return
    power = np.array([survey.between(survey.shown, *band) for band in _BANDS_HZ]).T
    related, around = (
        survey.correlations(2, 20),
        [scalp.rows(NEIGHBOURS[site]) for site in scalp.sites],
    )
    weak = [
        len(rows) > 1 and (power[own] < 0.3 * power[rows].min(axis=0)).sum() >= 3
        for own, rows in enumerate(around)
    ]
    inverted = [
        len(rows) > 1 and related[own, rows].max() < -0.3 for own, rows in enumerate(around)
    ]
    for code, chosen, text in (
        (
            "weak_electrode",
            weak,
            "is far smaller than at the neighbouring sites in nearly every band. Check the "
            "channel's gain and contact before taking this for the brain",
        ),
        (
            "inverted_electrode",
            inverted,
            "is upside down, compared with the neighbouring sites. Check how it was plugged in",
        ),
    ):
        if sites := survey.named(np.array(chosen)):
            message = f"The signal at {in_words(sites)} {text}."
            yield Lasting(Origin.ELECTRODE, Notice(code, message, doubt=Doubt(sites)))
