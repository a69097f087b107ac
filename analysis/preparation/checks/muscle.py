"""Muscle that is left in the clean EEG."""

from collections.abc import Iterator

import numpy as np

from analysis.head.fields import Field
from analysis.notices import Doubt, Notice, in_words
from analysis.preparation import judge
from analysis.preparation.checks.extent import ALL_ABOVE_HZ
from analysis.preparation.checks.survey import Survey
from analysis.preparation.judge import Origin
from analysis.preparation.policy import Lasting

FAST_HZ, _MIDDLE_HZ = (25, 33), (13, 19)
BETA_FROM_HZ = 12.7
_LEVEL = 0.6  # the density in the first band over the second. The brain's falls further
_SMALLEST_UV2_PER_HZ = 0.8
_STANDS_OUT = 2.5  # times that, or times the quieter sites


def lasting_muscle(survey: Survey) -> Iterator[Lasting]:
    """Muscle that never lets up cannot be cut out. It makes the spectrum level off above 20 Hz."""
    if survey.scalp.highest_hz < FAST_HZ[1]:
        return
    fast, middle = (survey.between(survey.shown, *band) for band in (FAST_HZ, _MIDDLE_HZ))
    stands_out = fast > _STANDS_OUT * min(np.quantile(fast, 0.25), _SMALLEST_UV2_PER_HZ)
    tense = (fast > np.maximum(_LEVEL * middle, _SMALLEST_UV2_PER_HZ)) & stands_out
    sites, covariance = survey.scalp.sites, survey.covariance(*FAST_HZ)
    covariance = covariance if survey.scalp.linked_ears else covariance - covariance.mean(axis=0)
    for row in np.flatnonzero(tense):
        tense[row] = judge.of_fast_activity(Field(sites, covariance[:, row])) is Origin.MUSCLE
    if named := survey.named(tense):
        message = (
            f"Fast activity runs throughout at {in_words(named)}, and cannot be cut out. Tense "
            "muscle is the usual cause, but the brain's own beta can look the same, as with "
            "sedatives or over a gap in the skull. Beta and gamma there, and relative power, are "
            "marked unreliable."
        )
        doubt = Doubt(named, ((BETA_FROM_HZ, ALL_ABOVE_HZ),))
        yield Lasting(Origin.MUSCLE, Notice("muscle_throughout", message, doubt=doubt))
