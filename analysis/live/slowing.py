"""Whether the slow swings of the last seconds are the brain's own, by the offline judge."""

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.preparation import judge

LOOK_BACK_S = 2.0
_SLOW_RATE_HZ = 32
_LEAST_SHARE = 0.5


def slowing_rows(rows_uv: Array, sites: tuple[str, ...], rate_hz: float) -> Array:
    """Which rows are mostly one slow wave of the brain's. They hold the last `LOOK_BACK_S` of the
    sites, and then of any other channels."""
    none, step = np.zeros(len(rows_uv), bool), int(rate_hz // _SLOW_RATE_HZ)
    if len(sites) < judge.FEWEST_SITES:
        return none
    whole = rows_uv[:, rows_uv.shape[1] % step :]
    rows = scipy.signal.detrend(whole.reshape(len(whole), -1, step).mean(axis=2))
    piece = rows[: len(sites)]
    wave = piece[piece.std(axis=1).argmax()]
    if (
        not wave.any()
        or judge.of_slow_waves(piece, wave, sites, rate_hz / step) is not judge.Origin.BRAIN
    ):
        return none
    early_or_late = np.linalg.qr(np.c_[wave, np.gradient(wave)])[0]
    explained = np.square(rows @ early_or_late).sum(axis=1)
    return np.asarray(explained > _LEAST_SHARE * np.square(rows).sum(axis=1))
