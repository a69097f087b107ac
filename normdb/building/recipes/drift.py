"""How far healthy recordings drift between their halves, against which a change is judged.

`python -m normdb.building.recipes.drift DATA` prints the shipped `normdb/results/drift.json`, from
the folder that holds `eegmat/` and `ds004504/`.
"""

import json
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.recording import Recording
from normdb.building.cohorts.opening import open_cohort
from normdb.norms.subject import Subject
from normdb.results.change import Change
from normdb.results.comparison import COMPARED_MEASURES, changes_between, shared_montages
from normdb.results.drift import (
    KNOTS_HZ,
    SHARES,
    Drift,
    Furthest,
    Spread,
    band_medians,
    kind_of,
    reached,
)
from normdb.results.result import Result
from normdb.scoring.assessment import assess

COHORTS = ("eegmat", "ds004504")
_SMOOTHING = 0.002  # so that a frequency at which a measure has no band follows its neighbours
_NOTICE = (
    "Statistics that we fitted from the healthy recordings of eegmat (Zyma et al. 2019, "
    "doi:10.3390/data4010014, ODC-By 1.0) and of OpenNeuro ds004504 (Miltiadous et al. 2023, "
    "doi:10.3390/data8060095, CC0)."
)


def halves(recording: Recording) -> list[Recording]:
    """Of the sites alone. Each has the pauses and markers that fall in it."""
    count, rate_hz = recording.samples_uv.shape[1] // 2, recording.sampling_rate_hz

    def from_sample(first: int) -> Recording:
        start_s, stop_s = first / rate_hz, (first + count) / rate_hz
        inside = (each for each in recording.markers if start_s <= each.onset_s < stop_s)
        return replace(
            recording,
            samples_uv=recording.samples_uv[:, first : first + count],
            gaps_s=tuple(at - start_s for at in recording.gaps_s if start_s < at < stop_s),
            markers=tuple(replace(each, onset_s=each.onset_s - start_s) for each in inside),
            sha256=None,
            eog=None,
            ecg=None,
            others={},
        )

    return [from_sample(0), from_sample(count)]


def assessed(recording: Recording, subject: Subject) -> Result:
    return assess(recording, age_years=subject.age_years, eyes=subject.eyes)


def healthy(folder: Path) -> Iterator[tuple[Recording, Subject]]:
    with open_cohort(folder) as cohort:
        for member in cohort.members:
            if member.group == "healthy":
                yield member.read(), member.subject


def every_change(first: Result, second: Result) -> list[Change]:
    """In each montage, on the norm's bands and on the standard ones."""
    found = {
        (montage, name, change.second.bands): change
        for montage in shared_montages(first, second)
        for standard in (False, True)
        for name, change in changes_between(first, second, montage, standard_bands=standard).items()
    }
    return [change for change in found.values() if change.searched.any()]


def fit(changes: Sequence[Change]) -> dict[str, Drift]:
    """By kind of montage."""
    groups: dict[str, dict[str, list[Change]]] = {}
    for change in changes:
        table = change.second
        groups.setdefault(kind_of(table.montage), {}).setdefault(table.measure, []).append(change)
    fitted, growth = {}, _growth(groups["reference"]["absolute_power"])
    for kind, of in groups.items():
        spreads = {name: fit_spread(of[name]) for name in COMPARED_MEASURES}
        searches = {(name, n): _searches(of[name], spreads[name], n) for name, n in SHARES}
        fitted[kind] = Drift(spreads, {k: _furthest(*each, growth) for k, each in searches.items()})
    return fitted


def _growth(power: Sequence[Change]) -> float:
    """Power comes on few bands and on many. Where only doubts vary the count, it shows no slope."""
    counts, sizes = _searches(power, fit_spread(power), 1)
    return float(np.polyfit(np.log(counts), np.log(sizes), 1)[0])


def _cells(change: Change) -> Array:
    centres_hz = np.array([[band.centre_hz] for band in change.second.bands])
    facts = change.on_scale, change.own_variance, band_medians(change.own_variance), centres_hz
    return np.stack(np.broadcast_arrays(*facts))[:, change.searched]


def fit_spread(changes: Sequence[Change]) -> Spread:
    """By maximum likelihood, on every cell. A random sample of them would move with each doubt."""
    gap, variance, median, centres_hz = np.hstack([_cells(change) for change in changes])
    knots = len(KNOTS_HZ)

    def spread_of(values: Array) -> Spread:
        *curves, pooling, beyond_two = values.tolist()
        return Spread(curves[:knots], curves[knots:], pooling, 2 + beyond_two)

    def cost(logs: Array) -> float:
        spread = spread_of(np.exp(logs))
        scale, n = spread.scale_at(variance, median, centres_hz), spread.freedom
        misfit = np.log(scale) + (n + 1) / 2 * np.log1p((gap / scale) ** 2 / n)
        roughness = np.sum(np.diff(logs[:-2].reshape(2, knots)) ** 2)
        constant = scipy.special.betaln(n / 2, 0.5) + np.log(n) / 2
        return float(misfit.mean() + constant + _SMOOTHING * roughness)

    start = np.log([*[1] * knots, *[np.median(abs(gap)) / 2] * knots, 0.3, 4])
    bounds = scipy.optimize.Bounds(start - 3, start + 3)
    return spread_of(np.exp(scipy.optimize.minimize(cost, start, bounds=bounds).x))


def _searches(changes: Sequence[Change], spread: Spread, channels: int) -> tuple[Array, Array]:
    """Each one's number of cells and largest size, but for the tenth that doubts left smallest."""

    def largest(change: Change) -> float:
        t = change.on_scale / spread.scale(change.own_variance, change.second.bands)
        return float(np.nanmax(reached(np.where(change.searched, t, np.nan), channels)))

    counts = np.array([change.searched.sum() for change in changes])
    kept = counts >= np.quantile(counts, 0.1)
    return counts[kept], np.array([largest(change) for change in changes])[kept]


def _furthest(counts: Array, sizes: Array, growth: float) -> Furthest:
    levels = np.log(sizes) - growth * np.log(counts / counts.min())
    return Furthest(levels.mean(), levels.std(ddof=1), growth, int(counts.min()))


def fit_cohorts(data: Path) -> dict[str, Drift]:
    changes = []
    for name in COHORTS:
        for recording, subject in healthy(data / name):
            changes += every_change(*(assessed(half, subject) for half in halves(recording)))
    return fit(changes)


def as_json(by_kind: dict[str, Drift]) -> str:
    exact = json.dumps({kind: each.to_dict() for kind, each in by_kind.items()})
    rounded = json.loads(exact, parse_float=lambda x: round(float(x), 4))
    return json.dumps({"notice": _NOTICE, **rounded})


if __name__ == "__main__":
    sys.stdout.write(as_json(fit_cohorts(Path(sys.argv[1]))) + "\n")
