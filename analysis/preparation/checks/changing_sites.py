"""Sites that differ between the halves of a recording: by a failing contact, or by the brain."""

from collections.abc import Iterator

import numpy as np

from analysis.arrays import Array
from analysis.head.fields import Field
from analysis.notices import Doubt, Notice, in_words
from analysis.preparation import judge
from analysis.preparation.checks.survey import Survey
from analysis.preparation.judge import Origin
from analysis.preparation.policy import Lasting

_SLOW_HZ, _FAST_HZ, _ALL_HZ = (0.5, 8), (13, 26), (0.5, 30)
_CHANGED = 0.4  # the smaller power of two halves over the larger
_STEADY = 0.55  # the same, and also a changed site's over the usual site's


def changing_sites(survey: Survey) -> Iterator[Lasting]:
    sites = survey.scalp.sites
    shown = np.eye(len(sites)) - (not survey.scalp.linked_ears) / len(sites)

    def halves(band_hz: tuple[float, float]) -> Array:
        parts = np.array_split(survey.covariances(*band_hz), 2)
        return np.asarray(shown @ np.array([each.mean(axis=0) for each in parts]) @ shown)

    def ratios(both: Array) -> Array:
        smaller, larger = np.sort(np.einsum("hii->hi", both), axis=0) + 1e-9
        return np.asarray(smaller / larger)

    whole = ratios(halves(_ALL_HZ))
    if not len(changed := np.flatnonzero(whole < min(_CHANGED, _STEADY * np.median(whole)))):
        return
    slow, of_fast = halves(_SLOW_HZ), ratios(halves(_FAST_HZ))
    # A contact that fades, or a change of gain, takes the fast waves along.
    is_slow = (of_fast > _STEADY) & (ratios(slow) < _STEADY * of_fast)
    believed = [
        sites[row]
        for row in changed
        if is_slow[row]
        and judge.of_field(Field(sites, (slow[1] - slow[0])[row]).local) is Origin.BRAIN
    ]
    if doubted := tuple(sites[row] for row in changed if sites[row] not in believed):
        message = (
            f"The signal at {in_words(doubted)} changes far more from the first half to the second "
            "than at the other sites, as when a contact fails part of the way through, or when "
            "activity of the brain comes and goes there. Look at the trace."
        )
        yield Lasting(Origin.UNCERTAIN, Notice("site_changed", message, doubt=Doubt(doubted)))
    if believed:
        message = (
            f"Slow activity at {in_words(believed)} is far larger in one half of the recording "
            "than in the other. It spreads to the neighbouring sites as the brain's does, so it is "
            "measured, though sweat or the eyes can look the same. The maps give the mean of the "
            "whole time, which understates it. Look at the trace."
        )
        yield Lasting(Origin.BRAIN, Notice("slowing_comes_and_goes", message))
