"""Fast bursts, idling and pops: departures from each site's own usual level."""

import numpy as np

from analysis.head.fields import Field
from analysis.preparation import judge
from analysis.preparation.cleaning.rejection import Rejection
from analysis.preparation.cleaning.ticks import LIMITS, TICK_HZ, Screen, events, grow
from analysis.preparation.judge import Origin

_FAST_HZ = (28.0, 45.0)
_POP_TAIL_S = 0.6  # an electrode takes at least this long to recover
_POP_OVER_SURROUNDINGS = 3.5  # times the steps of the second around it


def muscle(screen: Screen) -> list[Rejection]:
    top_hz = min(_FAST_HZ[1], screen.scalp.highest_hz)
    fast = screen.scalp.filtered(screen.samples_uv, min(_FAST_HZ[0], 0.7 * top_hz), top_hz)

    def origin(ticks: slice) -> Origin:
        piece = screen.around(fast, ticks)
        wave = piece[piece.std(axis=1).argmax()]
        return judge.of_fast_activity(Field.of(screen.scalp.sites, piece, wave))

    return [
        Rejection.at_ticks(ticks, "muscle", Origin.MUSCLE)
        for ticks in events(screen.stands_out(fast, LIMITS["fast"], by_peak=False))
        if origin(ticks) is Origin.MUSCLE
    ]


def idling(screen: Screen) -> list[Rejection]:
    """A little longer than found, since the window that finds it must lie wholly inside."""
    spare = TICK_HZ // 4
    return [
        Rejection.at_ticks(slice(t.start - spare, t.stop + spare), "flat", Origin.ELECTRODE, site)
        for site, row in zip(screen.scalp.sites, screen.idle, strict=True)
        for t in events(row)
    ]


def pops(screen: Screen) -> list[Rejection]:
    """A lone step that is twice as large at one electrode as at any other."""
    samples = screen.samples_uv
    if len(samples) <= 2:
        return []
    own = samples - np.sort(samples, axis=0)[len(samples) // 2]
    step = np.zeros_like(own)
    step[:, 1:-1] = own[:, 2:] - own[:, :-2]
    size = screen.peak(step)
    found = (
        (size > screen.threshold(screen.usual(step), LIMITS["step"].seed))
        & (size > _POP_OVER_SURROUNDINGS * screen.rms(step, 1.0))
        & (size > 2 * np.sort(size, axis=0)[-2])
        & screen.recorded
    )
    if not found.any():
        return []
    seeds, slow = found, screen.slow_uv - screen.slow_uv.mean(axis=0)
    found = grow(seeds, screen.is_raised(slow, LIMITS["step"]))
    for lag in range(1, round(_POP_TAIL_S * TICK_HZ)):
        found[:, lag:] |= seeds[:, :-lag]
    return [
        Rejection.at_ticks(ticks, "pop", Origin.ELECTRODE, site)
        for site, row in zip(screen.scalp.sites, found, strict=True)
        for ticks in events(row)
    ]
