"""A wave's field: its size and sign at each site."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from analysis.arrays import Array
from analysis.head.sites import NEIGHBOURS, positions
from analysis.head.sphere import HEAD, cortex

POLES, SIDES = ("Fp1", "Fp2"), ("F7", "F8")
BESIDE_EYES = POLES + SIDES
FRONTAL, CENTRAL = ("F3", "Fz", "F4"), ("C3", "Cz", "C4")
BACK = ("P3", "Pz", "P4", "O1", "O2")
_POSTERIOR = (("O1", "P3", "T5"), ("O2", "P4", "T6"))


@dataclass(frozen=True, eq=False)
class Field:
    """Against the sites' median, or the ears. It is 1 at the site where the wave was taken."""

    sites: tuple[str, ...]
    weights: Array

    @classmethod
    def of(cls, sites: tuple[str, ...], piece: Array, wave: Array) -> Self:
        """By regression of each row of `piece` on `wave`."""
        return cls(sites, piece @ wave / max(float(wave @ wave), 1e-12))

    @classmethod
    def of_pattern(cls, sites: tuple[str, ...], pattern: Array) -> Self:
        """From a complex pattern, at the moment when it is largest. Further rows are dropped."""
        own = pattern[: len(sites)]
        return cls(sites, (own * np.exp(-0.5j * np.angle(own @ own))).real)

    @property
    def local(self) -> "Field":
        """Against the median of the sites, and so whatever the reference."""
        return Field(self.sites, self.weights - np.median(self.weights))

    @property
    def top(self) -> str:
        return self.sites[int(np.abs(self.weights).argmax())]

    def at(self, sites: tuple[str, ...]) -> Array:
        """Those of `sites` that were recorded, as shares of the largest, whose sign is plus."""
        largest = self.weights[np.abs(self.weights).argmax()] or 1
        return np.asarray(self.weights[_rows(self.sites, sites)] / largest)

    def mean(self, sites: tuple[str, ...], otherwise: float = np.nan) -> float:
        """Of `at`, if any of the sites was recorded."""
        return float(shares.sum() / len(shares)) if len(shares := self.at(sites)) else otherwise

    def against(self, sites: tuple[str, ...]) -> "Field":
        """Less the mean of those of these sites that were recorded."""
        level = self.weights[_rows(self.sites, sites)]
        return Field(self.sites, self.weights - level.sum() / max(len(level), 1))

    @property
    def reach(self) -> float:
        """The share that gets to the best neighbour; 1 if too few were recorded to tell."""
        around = self.at(NEIGHBOURS[self.top])
        return float(around.max()) if len(around) > 1 else 1.0

    @property
    def dipole_fit(self) -> float:
        """The share of its variance over the sites that one source in the brain can give."""
        centred = self.weights - self.weights.mean()
        if len(self.sites) < 8 or not centred.any():
            return 1.0
        return float(
            np.square(centred @ _dipoles(self.sites)).sum(axis=1).max() / (centred @ centred)
        )

    @property
    def slope_fit(self) -> float:
        """The share of its variance over the sites that a slope across the head can give."""
        basis = np.linalg.qr(np.c_[np.ones(len(self.sites)), positions(self.sites)])[0][:, 1:]
        return float(
            np.square(self.weights @ basis).sum() / max(len(basis) * self.weights.var(), 1e-12)
        )

    @property
    def is_posterior(self) -> bool:
        """Large at the back on both sides, as the resting rhythm is."""
        sizes = sorted(np.abs(self.at(side)).max(initial=0) for side in _POSTERIOR)
        return bool(sizes[0] > 0.35 and sizes[1] > 0.6)

    @property
    def is_focal(self) -> bool:
        """Whether it falls to under half within two sites of its top, all around."""
        near = {site for each in NEIGHBOURS[self.top] for site in NEIGHBOURS[each]}
        far = tuple(set(self.sites) - near - set(NEIGHBOURS[self.top]))
        return bool(np.abs(self.at(far)).max(initial=0) < 0.4)

    @property
    def is_one_sided(self) -> bool:
        across = positions(self.sites)[:, 0]
        left, right = (
            np.abs(self.weights[side]).max(initial=0) for side in (across < -0.1, across > 0.1)
        )
        return bool(0 < min(left, right) < 0.45 * max(left, right))

    def likeness(self, other: "Field") -> float:
        """The cosine between the two, whatever their signs."""
        sizes = np.linalg.norm(self.weights) * np.linalg.norm(other.weights)
        return float(abs(self.weights @ other.weights) / max(float(sizes), 1e-12))

    def largest_sites(self) -> tuple[str, ...]:
        """Those with at least half of the largest's size and its sign, the largest first."""
        shares = self.at(self.sites)
        return tuple(
            self.sites[row] for row in np.argsort(-shares, kind="stable") if shares[row] >= 0.5
        )


def mean_weights(sites: tuple[str, ...], chosen: tuple[str, ...]) -> Array:
    """The weights on `sites` that give the mean of those chosen; all zero if none is there."""
    among = np.array([site in chosen for site in sites])
    return np.asarray(among / max(among.sum(), 1))


@lru_cache(maxsize=256)
def _rows(recorded: tuple[str, ...], wanted: tuple[str, ...]) -> Array:
    return np.array([recorded.index(site) for site in wanted if site in recorded], int)


def eye_leads(sites: tuple[str, ...]) -> dict[str, Array]:
    """Stand-ins for EOG channels, as weights on the sites, for the directions that they allow."""
    behind = FRONTAL if set(FRONTAL) & set(sites) else CENTRAL + BACK
    ends = {"vertical": (POLES, behind), "lateral": (SIDES[:1], SIDES[1:])}
    return {
        name: mean_weights(sites, plus) - mean_weights(sites, minus)
        for name, (plus, minus) in ends.items()
        if set(plus) & set(sites) and set(minus) & set(sites)
    }


def seen_by(sites: tuple[str, ...], direction: str) -> Array:
    """The lead on which to regress the sites, for the field of a wave in one of `eye_leads`.

    Taken over one row alone, every wave's field would seem to fall as steeply as the eyes'.
    """
    whole = mean_weights(sites, POLES) - mean_weights(sites, BACK)
    return np.asarray(eye_leads(sites)[direction] + whole * (direction == "vertical"))


@lru_cache(maxsize=8)
def _dipoles(sites: tuple[str, ...]) -> Array:
    """(places, sites, 3): at each place in the brain, an orthonormal basis of what it can give."""
    places = np.concatenate([cortex(260, 0.78), cortex(110, 0.6), cortex(30, 0.35)])
    gains = HEAD.lead_field(positions(sites), places)
    return np.asarray(np.linalg.qr((gains - gains.mean(axis=0)).transpose(1, 0, 2))[0])
