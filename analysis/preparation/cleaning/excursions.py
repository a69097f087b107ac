"""Slow waves that stand out: beside the eyes, where small ones matter, and large ones anywhere."""

from collections.abc import Iterator

import numpy as np

from analysis.arrays import Array
from analysis.head.fields import eye_leads, seen_by
from analysis.preparation import judge
from analysis.preparation.cleaning.rejection import BRAIN_BURST, Rejection
from analysis.preparation.cleaning.ticks import LIMITS, Screen, events
from analysis.preparation.judge import Origin

_LONGEST_BLINK_S = 0.5  # at half its height


def excursions(screen: Screen) -> list[Rejection]:
    return [*_beside_the_eyes(screen), *_anywhere(screen)]


def _beside_the_eyes(screen: Screen) -> Iterator[Rejection]:
    """A wave of this size from anywhere else is ordinary, so only the eyes' are handed on."""
    sites = screen.scalp.sites
    for direction, lead in eye_leads(sites).items():
        wave = lead.astype(np.float32) @ screen.slow_uv
        seen = seen_by(sites, direction)
        for ticks in events(screen.stands_out(wave, LIMITS[direction])):
            piece = screen.around(screen.slow_uv, ticks)
            if _origin(screen, piece, seen @ piece) is Origin.EYE:
                kind = _eye_kind(screen.around(wave, ticks), screen, direction == "vertical")
                yield Rejection.at_ticks(ticks, kind, Origin.EYE)


def _anywhere(screen: Screen) -> Iterator[Rejection]:
    for samples, limit in ((screen.slow_uv, LIMITS["slow"]), (screen.samples_uv, LIMITS["any"])):
        for ticks in events(screen.stands_out(samples, limit)):
            piece = screen.around(samples, ticks)
            origin = _origin(screen, piece, piece[piece.std(axis=1).argmax()])
            kind = {Origin.BRAIN: BRAIN_BURST, Origin.EYE: "eye_movement"}.get(origin, "movement")
            yield Rejection.at_ticks(ticks, kind, origin)


def _origin(screen: Screen, piece: Array, wave: Array) -> Origin:
    return judge.of_slow_waves(piece, wave, screen.scalp.sites, screen.scalp.sampling_rate_hz)


def _eye_kind(wave: Array, screen: Screen, is_vertical: bool) -> str:
    size = np.abs(wave)
    top = int(size.argmax())
    below = np.flatnonzero(np.r_[True, size < size[top] / 2, True]) - 1
    width_s = (below[below > top][0] - below[below < top][-1]) / screen.scalp.sampling_rate_hz
    return "blink" if is_vertical and width_s <= _LONGEST_BLINK_S else "eye_movement"
