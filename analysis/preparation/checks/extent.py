"""Which sites and bands an artifact reaches, from its share of their power."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from analysis.arrays import Array
from analysis.notices import Doubt
from analysis.preparation.checks.survey import Survey

# Each lies inside the band of its name in every norm set, so that it marks no other.
_BANDS_HZ = ((1.25, 3.5), (4.25, 7.5), (8.25, 11.75), (12.75, 19.25), (19.5, 25), (25.25, 45))
ALL_ABOVE_HZ = 1000.0


def reached(survey: Survey, artifact: Array, total: Array, least: float) -> Array:
    """(sites, bands): where it has more than this share. The densities are (sites, frequency)."""
    own, whole = (
        np.stack([survey.between(each, *band) for band in _BANDS_HZ], axis=1)
        for each in (artifact, total)
    )
    return np.asarray(own > least * whole)


def doubts(survey: Survey, cells: Array, **where: tuple[str, ...]) -> list[Doubt]:
    """One for each set of bands that `reached` gave. `where` are further fields of theirs."""
    sites_of: dict[tuple[tuple[float, float], ...], list[str]] = {}
    for site, row in zip(survey.scalp.sites, cells, strict=True):
        pairs = groupby(zip(row.tolist(), _BANDS_HZ, strict=True), lambda each: each[0])
        bands = ([band for _, band in run] for is_reached, run in pairs if is_reached)
        if ranges_hz := tuple(_opened(run[0][0], run[-1][1]) for run in bands):
            sites_of.setdefault(ranges_hz, []).append(site)
    return [
        Doubt(tuple(sites), ranges_hz, where.get("montages", ()), where.get("measures", ()))
        for ranges_hz, sites in sites_of.items()
    ]


def _opened(low_hz: float, high_hz: float) -> tuple[float, float]:
    """What reaches the first or the last band goes on beyond it."""
    return low_hz * (low_hz > _BANDS_HZ[0][0]), (
        high_hz if high_hz < _BANDS_HZ[-1][1] else ALL_ABOVE_HZ
    )


def as_one(parts: list[Doubt]) -> Doubt | None:
    """Its own fields say what the parts share, if they share a band, and else are the first's."""
    if not parts:
        return None
    first = parts[0]
    alike = [p for p in parts if (p.montages, p.measures) == (first.montages, first.measures)]
    lows, highs = zip(*(each.ranges_hz[0] for each in alike), strict=True)
    if max(lows) < min(highs):
        sites = tuple(site for each in alike for site in each.sites)
        first = Doubt(sites, ((max(lows), min(highs)),), first.montages, first.measures)
    return replace(first, also=tuple(each for each in parts if each != first))
