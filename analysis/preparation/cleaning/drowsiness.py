"""Drowsiness: the person's own alpha changes, and theta or slow eye movements rise."""

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.head.fields import CENTRAL, FRONTAL, eye_leads
from analysis.head.sites import POSTERIOR
from analysis.preparation.cleaning.rejection import Rejection
from analysis.preparation.cleaning.ticks import LIMITS, TICK_HZ, Screen, events, grow
from analysis.preparation.judge import Origin
from analysis.spans import to_mask

_ALPHA_HZ, _THETA_HZ = (7.5, 13), (3.5, 7)
_WINDOW_S = 4
_SHORTEST_S, _FEWEST_WATCHED_S = 8, 30
_ALERT = 0.3  # the share of the time that is taken to show the person's alert levels
# Powers over the alert level.
_THETA_RISES = 1.8
_ALPHA_FADES, _ALPHA_FADING, _ALPHA_EMERGES = 0.3, 0.45, 3
_DELTA_OF_MOVEMENT = 6
_CLEAR_ALPHA = 1.5  # times theta, when alert


def drowsiness(screen: Screen, eyes: str, blinks_s: Array) -> list[Rejection]:
    """Slowing that is there throughout sets the person's own level, and so is kept.

    Someone who blinks is awake, and blinks raise frontal theta, so they interrupt a spell.
    """
    scalp, samples = screen.scalp, screen.samples_uv
    behind, middle = scalp.rows(POSTERIOR), scalp.rows(FRONTAL + CENTRAL)
    if not behind or not middle or screen.live.sum() < _FEWEST_WATCHED_S * TICK_HZ:
        return []

    def power(rows: list[int], band_hz: tuple[float, float]) -> Array:
        return _steady(np.mean(screen.rms(scalp.filtered(samples[rows], *band_hz), 0) ** 2, axis=0))

    rolling = np.zeros(len(screen.live))
    if (lead := eye_leads(scalp.sites).get("lateral")) is not None:
        rolling = screen.rms(scalp.filtered(lead[None] @ samples, None, 1)[0], _WINDOW_S)
    signs = _with_closed_eyes if eyes == "closed" else _with_open_eyes
    drowsy, changed = signs(screen, power(behind, _ALPHA_HZ), power(middle, _THETA_HZ), rolling)
    possible = screen.live & ~to_mask(blinks_s, TICK_HZ, len(drowsy))
    lasting = scipy.ndimage.binary_opening(drowsy & possible, np.ones(_WINDOW_S * TICK_HZ))
    return [
        Rejection.at_ticks(ticks, "drowsiness", Origin.UNCERTAIN)
        for ticks in events(grow(lasting, changed, _WINDOW_S + 1))
        if ticks.stop - ticks.start >= _SHORTEST_S * TICK_HZ
    ]


def _steady(power: Array) -> Array:
    brief = scipy.ndimage.uniform_filter1d(power, TICK_HZ // 2 + 1)
    return np.asarray(scipy.ndimage.median_filter(brief, _WINDOW_S * TICK_HZ + 1))


def _rolls(screen: Screen, rolling: Array, alert: Array) -> Array:
    return np.asarray(rolling > screen.threshold(np.median(rolling[alert]), LIMITS["rolling"].seed))


def _with_closed_eyes(
    screen: Screen, alpha: Array, theta: Array, rolling: Array
) -> tuple[Array, Array]:
    """The ticks of clear drowsiness, and those into which a spell may extend.

    It takes a clear alpha rhythm to lose one. Without that, theta that comes and goes is slowing.
    """
    alert = screen.live & (alpha >= np.quantile(alpha[screen.live], 1 - _ALERT))
    usual_alpha, usual_theta = np.median(alpha[alert]), np.median(theta[alert])
    signs = (theta > _THETA_RISES * screen.tolerance * usual_theta) | _rolls(screen, rolling, alert)
    left = alpha / (usual_alpha or 1) * screen.tolerance
    has_alpha = usual_alpha >= _CLEAR_ALPHA * usual_theta
    return signs & (left < _ALPHA_FADES) & has_alpha, left < _ALPHA_FADING


def _with_open_eyes(
    screen: Screen, alpha: Array, theta: Array, rolling: Array
) -> tuple[Array, Array]:
    """There is little alpha to lose, and it may instead come out as the lids droop. So two signs
    are needed, of more theta, rolling eyes and a change in alpha either way."""
    alert = screen.live & (theta <= np.quantile(theta[screen.live], 2 * _ALERT))
    rise = theta / (np.median(theta[alert]) or 1) / screen.tolerance
    change = (alpha / (np.median(alpha[alert]) or 1)) ** (1 / screen.tolerance)
    rolls = _rolls(screen, rolling, alert)
    # Movement raises theta too, but not for seconds on end without raising delta more.
    delta = _steady(np.median(screen.rms(screen.slow_uv, 0), axis=0) ** 2)
    rise *= delta < _DELTA_OF_MOVEMENT * np.median(delta[alert])
    emerges = change > _ALPHA_EMERGES
    drowsy = (rise > 2) & (rolls | (change < _ALPHA_FADING) | emerges) | rolls & emerges
    return drowsy, (rise > _THETA_RISES) | rolls & (change > 2)
