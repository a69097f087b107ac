"""What an analysis keeps of the EEG itself: the traces to show, and the makings of its films."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from analysis.arrays import Array
from normdb.results.film import Film
from normdb.results.makings import Makings
from normdb.results.packing import pack, unpack
from normdb.results.result import Course
from normdb.results.traces import Traces
from qeegsite import storage

Stored = dict[str, Any]
_KIND = "<f2"  # three digits, which suit the eye


def _put(folder: str, series: Array) -> Stored:
    """Stored instant by instant, so that a window is one read."""
    largest = np.finfo(_KIND).max
    content = series.clip(-largest, largest).astype(_KIND).tobytes()
    return {"key": storage.put(folder, ".bin", content), "type": _KIND, "shape": series.shape}


def _read(stored: Stored, start: int, stop: int) -> Array:
    kind, (_, *shape) = np.dtype(stored["type"]), stored["shape"]
    stride = int(np.prod(shape)) * kind.itemsize
    raw = storage.get(stored["key"], start * stride, (stop - start) * stride)
    return np.frombuffer(raw, kind).reshape(-1, *shape).astype(np.float32)


def put_traces(folder: str, traces: Traces) -> Stored:
    return {
        **_put(folder, traces.read(0, traces.count).T),
        "sites": traces.sites,
        "auxiliary": traces.auxiliary,
        "sampling_rate_hz": traces.sampling_rate_hz,
        "gaps_s": traces.gaps_s,
    }


def open_traces(stored: Stored) -> Traces:
    return Traces(
        tuple(stored["sites"]),
        stored["sampling_rate_hz"],
        stored["shape"][0],
        tuple(stored["gaps_s"]),
        lambda start, stop: _read(stored, start, stop).T,
        tuple(stored.get("auxiliary", ())),
    )


def put_films(folder: str, courses: Mapping[str, Course], duration_s: float) -> Stored:
    """The clean stretches end to end, of the electrodes that any film takes."""
    makings = {name: each.makings for name, each in courses.items() if each.makings}
    first = next(iter(makings.values()))
    used = np.any([np.nan_to_num(each.matrix).any(axis=0) for each in makings.values()], axis=0)
    clean = np.hstack([first.read(*each)[used] for each in [(0, 0), *first.stretches]])
    how = {name: m.to_arrays() | {"matrix": m.matrix[:, used]} for name, m in makings.items()}
    return {
        "makings": storage.put(folder, ".pack", pack(how)),
        "clean": _put(folder, clean.T),
        "duration_s": duration_s,
    }


@lru_cache(maxsize=4)
def _makings(key: str) -> Stored:
    return dict(unpack(storage.get(key)))


def open_film(stored: Stored, measure: str) -> Film:
    if "makings" not in stored:  # an earlier release stored every frame
        frames = stored[measure]
        return Film(frames["shape"][0], lambda start, stop: _read(frames, start, stop))
    how = _makings(stored["makings"])[measure]

    def read(start: int, stop: int) -> Array:
        firsts, lasts = how["stretches"].T
        at = int((np.minimum(lasts, start) - firsts).clip(0).sum())
        return _read(stored["clean"], at, at + stop - start).T

    return Film.made_from(Makings.from_arrays(how, read), stored["duration_s"])
