"""Clipping and flat stretches, found in the stored samples, before any filter blurs them."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from analysis.arrays import Array
from analysis.head.leads import rereference
from analysis.preparation.cleaning.rejection import Rejection
from analysis.preparation.judge import Origin
from analysis.recording import Recording
from analysis.spans import lengths, runs

_FLAT_S = 0.5
_FLAT_UV = 1.0  # from lowest to highest
_CLIPPED_S = 0.015
_SMALLEST_RAIL_UV = 50.0


def dropouts(recording: Recording, ignored: Collection[str]) -> list[Rejection]:
    found = []
    weighed = np.count_nonzero(rereference(recording.leads).matrix, axis=0)
    for lead, row, used in zip(recording.leads, recording.samples_uv, weighed, strict=True):
        if lead.electrode not in ignored and used:
            faults = (
                *_clipping(row, recording.sampling_rate_hz),
                *_flat(row, recording.sampling_rate_hz),
            )
            found += [
                replace(each, origin=Origin.ELECTRODE, site=lead.electrode) for each in faults
            ]
    return found


def _clipping(row: Array, rate_hz: float) -> Iterator[Rejection]:
    """Samples that stay at the channel's very highest or lowest value."""
    for rail in (row.min(), row.max()):
        if abs(rail - row.mean()) > _SMALLEST_RAIL_UV:
            held = runs(row == rail)
            for start, stop in held[lengths(held) >= max(3, _CLIPPED_S * rate_hz)] / rate_hz:
                yield Rejection(float(start), float(stop), "clipping")


def _flat_stretches_s(row: Array, rate_hz: float) -> Array:
    """Where a channel all but stops, judged in eighths of a second against its own usual range."""
    length = round(rate_hz / 8)
    ranges = np.ptp(row[: len(row) // length * length].reshape(-1, length), axis=1)
    spans_s = runs(ranges <= min(_FLAT_UV, 0.1 * np.quantile(ranges, 0.75))) * length / rate_hz
    return np.asarray(spans_s[lengths(spans_s) >= _FLAT_S - 0.15])


def _flat(row: Array, rate_hz: float) -> Iterator[Rejection]:
    for start, stop in _flat_stretches_s(row, rate_hz):
        yield Rejection(float(start) - 1 / 8, float(stop) + 1 / 8, "flat")
