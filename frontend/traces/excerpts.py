"""Pages of the trace that go into a report."""

from dataclasses import dataclass

import numpy as np

from analysis.montages.catalogue import montage_named
from normdb.results.result import Result
from normdb.results.traces import UNFILTERED, Filters, Traces, Window

USUAL_UV_PER_MM = 10.0
_AUTOMATIC_S = 10.0
_GAINS_UV_PER_MM = (5, 7, 10, 15, 20, 30, 50, 70, 100, 200)
_TALLEST_MM = 9


@dataclass(frozen=True, eq=False)
class Excerpt:
    window: Window
    caption: str
    uv_per_mm: float
    filters: Filters
    rejected_s: list[tuple[float, float]]
    marked_s: list[tuple[float, float]]  # the screen's events
    picked: tuple[str, ...] = ()  # the channels that the caption is about
    before_correction: bool = False  # the analysis removed artifacts that this still shows

    @property
    def trace_factor(self) -> float:
        return montage_named(self.window.montage).trace_factor

    @property
    def source(self) -> str:
        montage = montage_named(self.window.montage)
        return (
            f"{montage.title} · {self.uv_per_mm / montage.trace_factor:g} {montage.unit} a mm · "
            f"{self.filters.description} · negative up"
            f"{' · as recorded, before correction' * self.before_correction}"
        )


def fitting_gain(size_uv: float) -> float:
    """In µV a mm: the one at which a wave of this size keeps clear of all but the next rows."""
    fitting = (gain for gain in _GAINS_UV_PER_MM if gain * _TALLEST_MM >= size_uv)
    return next(fitting, _GAINS_UV_PER_MM[-1])


def without_hum(result: Result) -> Filters:
    hum = [n.doubt for n in result.notices if n.code == "mains_interference" and n.doubt]
    return Filters(notch_hz=float(np.mean(hum[0].ranges_hz)) if hum else None)


def excerpt(
    traces: Traces,
    result: Result,
    start_s: float,
    duration_s: float,
    *,
    caption: str,
    montage: str | None = None,
    uv_per_mm: float = USUAL_UV_PER_MM,
    filters: Filters = UNFILTERED,
) -> Excerpt:
    stop_s = start_s + duration_s
    window = traces.window(start_s, duration_s, montage or result.montage, result, filters)
    rejected_s, marked_s = (
        [
            (each.start_s, each.stop_s)
            for each in spans
            if each.start_s < stop_s and start_s < each.stop_s
        ]
        for spans in (result.rejected, result.events or ())
    )
    corrected = any(each.applied for each in result.corrections)
    return Excerpt(window, caption, uv_per_mm, filters, rejected_s, marked_s, (), corrected)


def automatic_excerpts(traces: Traces, result: Result) -> list[Excerpt]:
    """For a report whose reader chose none: the start of the longest clean stretch, if any."""
    edges = [0, *(time_s for each in result.rejected for time_s in (each.start_s, each.stop_s))]
    clean_s = np.reshape([*edges, result.recording["duration_s"]], (-1, 2))
    start_s, stop_s = clean_s[np.diff(clean_s).argmax()]
    duration_s = min(stop_s - np.ceil(start_s), _AUTOMATIC_S)
    caption = "From the longest clean stretch, chosen by the software"
    if duration_s < 1:
        return []
    return [
        excerpt(
            traces,
            result,
            np.ceil(start_s),
            duration_s,
            caption=caption,
            filters=without_hum(result),
        )
    ]
