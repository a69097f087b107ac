"""Whether the clean EEG agrees with itself: as ratios of variance (Thatcher, Biver & North 2013),
and as each measure's standard error.

For that, the clean time is cut into eight consecutive parts, which are dealt into two halves in the
seven balanced ways: first against second, odd against even, and those between. This is balanced
repeated replication. The halves of one split differ by twice the standard error of the whole.
"""

from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import Array
from analysis.epochs import epoch_starts
from analysis.measures.spectra import CrossSpectrum
from analysis.montages.derivation import Derivation
from analysis.scalp import Scalp

WANTED = {"split_half": 0.95, "test_retest": 0.90}
PARTS = 8
_SIGNS = np.array([[(-1) ** (a & b).bit_count() for b in range(PARTS)] for a in range(1, PARTS)])
_SHARES = np.stack([_SIGNS > 0, _SIGNS < 0]) * 2 / PARTS


@dataclass(frozen=True, eq=False)
class Reliability:
    """For each channel, the smaller variance of two halves over the larger."""

    split_half: Array  # odd against even seconds
    test_retest: Array  # the first half against the second


def reliability(scalp: Scalp, clean_s: Array, derivation: Derivation) -> Reliability:
    second = round(scalp.sampling_rate_hz)
    starts = epoch_starts(clean_s, scalp.sampling_rate_hz, second, second)
    # By the recording's clock, so that cutting one second does not move all later ones across.
    odd = starts // second % 2 == 1
    if odd.all() or not odd.any():
        nothing = np.full(len(derivation.channels), np.nan)
        return Reliability(nothing, nothing)
    seconds = np.lib.stride_tricks.sliding_window_view(scalp.samples_uv, second, axis=1)
    batches = (seconds[:, each] for each in np.array_split(starts, 1 + len(starts) // 64))
    variance = np.hstack([np.tensordot(derivation.matrix, e, 1).var(axis=2) for e in batches]).T
    half = len(starts) // 2
    return Reliability(
        _ratio(variance[odd], variance[~odd]), _ratio(variance[:half], variance[half:])
    )


def _ratio(first: Array, second: Array) -> Array:
    smaller, larger = np.sort([first.mean(axis=0), second.mean(axis=0)], axis=0)
    return np.asarray(smaller / np.where(larger > 0, larger, np.nan))


def halves_of(parts: CrossSpectrum) -> CrossSpectrum:
    """From a leading axis of parts to leading axes (2, splits)."""
    return replace(parts, density=np.tensordot(_SHARES, parts.density.view(float), 1).view(complex))


def standard_error(differences: Array) -> Array:
    """From each split's difference between its halves, shape (splits, ...)."""
    return np.asarray(np.sqrt(np.mean(differences**2, axis=0)) / 2)
