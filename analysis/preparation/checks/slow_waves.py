"""Slow waves that remain in the clean EEG, beside the eyes or at one site."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.arrays import Array
from analysis.head.fields import BACK, Field, eye_leads, mean_weights
from analysis.head.sites import NEIGHBOURS, SITES
from analysis.notices import Notice, in_words
from analysis.preparation import judge, policy
from analysis.preparation.checks import extent
from analysis.preparation.checks.placement import usual_covariance
from analysis.preparation.checks.survey import STEP_HZ, Survey
from analysis.preparation.judge import Origin
from analysis.preparation.policy import Lasting

_DELTA_HZ = (1, 3.25)
_HIGHEST_HZ = 12.5  # above this, what is large in front or at one site is muscle
_USUAL_IN_FRONT = 1.8  # the power of an eye lead over its like at the back, from the brain alone
_STANDS_OUT = 3.2  # times those likes, or times the usual site
_SMALLEST_UV2_PER_HZ = 5.0
_LIKES = {
    "vertical": ((("O1", "O2"), BACK[:3]), (("C3", "C4"), ("P3", "P4"))),
    "lateral": ((("T5",), ("T6",)), (("C3",), ("C4",))),
}


def _excess_field(sites: tuple[str, ...], covariance: Array, lead: Array, share: float) -> Field:
    """Of what gives a lead this share of its power. The rest has the field of ordinary EEG."""
    rows = [SITES.index(site) for site in sites]
    whole, usual = (
        each @ lead / max(lead @ each @ lead, 1e-12)
        for each in (covariance, usual_covariance()[np.ix_(rows, rows)])
    )
    return Field(sites, (whole - (1 - share) * usual) / share)


def _slow(density: Array) -> Array:
    return np.asarray(density.clip(0) * (np.arange(density.shape[-1]) < _HIGHEST_HZ / STEP_HZ))


class EyeSource(NamedTuple):
    lead: Array  # weights on the sites that show it
    likes: Array  # (leads, sites): leads of the same shape further back
    field: Field


def lasting_eyes(
    sites: tuple[str, ...], covariance: Array, *, broad_blinks: bool = False
) -> dict[str, EyeSource]:
    """Return the directions in which the eyes move throughout, given the covariance of delta.

    In someone with `broad_blinks`, the eyes fall off no more steeply than a blink need.
    """
    found, earlier = {}, None
    for direction, lead in eye_leads(sites).items():
        if earlier is not None:  # blinks reach F7 and F8 unevenly
            lead = lead - earlier * (lead @ covariance @ earlier) / max(
                earlier @ covariance @ earlier, 1e-12
            )
        earlier = lead
        ends = ([mean_weights(sites, each) for each in like] for like in _LIKES[direction])
        if not (likes := [plus - minus for plus, minus in ends if plus.any() and minus.any()]):
            continue
        own, *others = (each @ covariance @ each for each in (lead, *likes))
        if (times := own / max(np.mean(others), 1e-12)) > _STANDS_OUT:
            field = _excess_field(sites, covariance, lead, 1 - _USUAL_IN_FRONT / times)
            if judge.of_field(field, lone=broad_blinks) is Origin.EYE:
                found[direction] = EyeSource(lead, np.array(likes), field.against(BACK))
    return found


def _eye_sources(survey: Survey, *, broad_blinks: bool) -> Iterator[tuple[Array, Array]]:
    """The field of each direction in which the eyes move, and its density where the lead has 1."""
    covariance = survey.covariance(*_DELTA_HZ)
    for each in lasting_eyes(survey.scalp.sites, covariance, broad_blinks=broad_blinks).values():
        own, *others = survey.density_of(np.array([each.lead, *each.likes]))
        yield each.field.weights, _slow(own - _USUAL_IN_FRONT * np.mean(others, axis=0))


def _times(survey: Survey) -> Iterator[Survey]:
    """The whole, and then a half that is far quieter, as slowing in the other hides the eyes."""
    yield survey
    slow = np.einsum("wii->w", survey.covariances(*_DELTA_HZ))
    halves = [each.mean() for each in np.array_split(slow, 2)]
    if max(halves) > 2 * min(halves):
        yield replace(survey, half=int(np.argmin(halves)))


def eyes(survey: Survey, *, broad_blinks: bool) -> Iterator[Lasting]:
    looks = (list(_eye_sources(each, broad_blinks=broad_blinks)) for each in _times(survey))
    if not (found := next(filter(None, looks), None)):
        return
    fields, densities = (np.array(each) for each in zip(*found, strict=True))
    centred = fields - fields.mean(axis=1, keepdims=True)
    in_average, cells = (
        extent.reached(survey, (each**2).T @ densities, total, policy.MATERIAL)
        for each, total in ((centred, survey.local), (fields, survey.shown))
    )
    cells = cells if survey.scalp.linked_ears else in_average
    if not cells.any():
        return
    parts = extent.doubts(survey, cells)
    parts += extent.doubts(survey, in_average & ~cells, montages=("average",))
    message = (
        f"Slow activity at {in_words(survey.named(cells.max(axis=1)))} is spread as that of the "
        "eyes is, so blinks or small eye movements probably remain, though slowing of the brain "
        "just behind them can look the same. The bands that it reaches, their ratios and relative "
        "power are marked unreliable there."
    )
    yield Lasting(
        Origin.EYE, Notice("eye_movement_throughout", message, doubt=extent.as_one(parts))
    )


def electrodes(survey: Survey) -> Iterator[Lasting]:
    """Slowing in the brain shows at the next electrodes as the very same waves, however smaller."""
    sites, covariance = survey.scalp.sites, survey.covariance(*_DELTA_HZ)
    if len(sites) < judge.FEWEST_SITES:
        return
    power, excess = survey.between(survey.local, *_DELTA_HZ), np.zeros_like(survey.shown)
    times, large = power / np.median(power), survey.between(survey.shown, *_DELTA_HZ)
    for row in np.flatnonzero((times > _STANDS_OUT) & (large > _SMALLEST_UV2_PER_HZ)):
        quiet = times <= 1
        lead = np.eye(len(sites))[row] - quiet / quiet.sum()
        field = _excess_field(sites, covariance, lead, 1 - 1 / times[row]).local
        if field.top == sites[row] and judge.of_field(field) is Origin.ELECTRODE:
            near = survey.shown[survey.scalp.rows(NEIGHBOURS[sites[row]]) or slice(None)]
            excess[row] = _slow(survey.shown[row] - np.median(near, axis=0))
    cells = extent.reached(survey, excess, survey.shown, 2 * policy.MATERIAL)
    cells[:, 1:] &= np.logical_and.accumulate(cells, axis=1)[:, 1:]
    if cells.any():
        message = (
            f"Slow activity at {in_words(survey.named(cells.max(axis=1)))} hardly reaches the "
            "neighbouring sites. That is more like sweat or a poor contact, but a small focus in "
            "the brain just under the electrode can look the same. Look at the trace before "
            "relying on it, or dismissing it."
        )
        doubt = extent.as_one(extent.doubts(survey, cells))
        yield Lasting(Origin.ELECTRODE, Notice("isolated_slow_activity", message, doubt=doubt))
