"""The stretch of trace that shows a finding."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import Array
from analysis.measures.recipe import Band
from analysis.spans import as_spans, merge
from frontend.traces.densities import EPOCH_S, frequencies_hz, mean_densities
from frontend.traces.excerpts import USUAL_UV_PER_MM, Excerpt, excerpt, fitting_gain, without_hum
from frontend.wording import clock
from normdb.results.findings.verdict import Finding
from normdb.results.result import Result
from normdb.results.traces import Traces

PAGE_S = 10
_MOST_PICKED = 7
_FINEST_UV_PER_MM = 7  # any finer, and a whole page of rows runs together
_RHYTHM = "dominant_frequency"
_AROUND_RHYTHM_HZ = 0.75
_LEAST_REACHED = 0.5  # of the clean time, by the pages among which one is chosen


def finding_excerpt(traces: Traces, result: Result, finding: Finding) -> Excerpt | None:
    """Ten seconds in the finding's montage, with its leading channels picked out.

    None if the recording has no clean time to show, or none of the finding's channels.
    """
    display = traces.display(finding.montage, result)
    sound = set(display.channels) - set(result.recording["bad_sites"])
    picked = tuple(site for site in finding.sites if site in sound)[:_MOST_PICKED]
    # An epoch starts on every whole second, as a page does.
    starts_s = np.arange(int(traces.count / traces.sampling_rate_hz) - EPOCH_S + 1)
    clean = _free_of(starts_s, [(each.start_s, each.stop_s) for each in result.rejected])
    clean &= _free_of(starts_s, [(at, at) for at in traces.gaps_s])
    if not picked or not clean.any():
        return None
    rows = [display.channels.index(site) for site in picked]
    densities = mean_densities(traces, display.matrix[None, rows], starts_s[clean])[0]
    levels = np.full(len(starts_s), np.nan)
    levels[clean] = _levels(densities, frequencies_hz(traces), result, finding)
    other = [(each.start_s, each.stop_s) for each in result.rejected if each.kind == "other_state"]
    start_s = _best_start(levels, _free_of(starts_s, other), typical=_is_a_lack(finding))
    page = excerpt(
        traces,
        result,
        start_s,
        PAGE_S,
        caption=_caption(result, finding, start_s),
        montage=finding.montage,
        filters=without_hum(result),
    )
    size_uv = np.ptp(np.percentile(page.window.samples_uv[rows], (1, 99), axis=1), axis=0).max()
    # Drawn larger than usual, a lack would not look like one.
    least = USUAL_UV_PER_MM if _is_a_lack(finding) else _FINEST_UV_PER_MM
    return replace(
        page, uv_per_mm=max(fitting_gain(size_uv * page.trace_factor), least), picked=picked
    )


def _is_a_lack(finding: Finding) -> bool:
    """The page with the least of a band is apt to be a lapse of attention, so none is sought."""
    return finding.direction == "low" and finding.measure in ("absolute_power", "relative_power")


def _free_of(starts_s: Array, spans_s: list[tuple[float, float]]) -> Array:
    """Which epochs overlap none of the spans."""
    begins_s, ends_s = merge(as_spans(spans_s)).T
    begun = np.searchsorted(begins_s, starts_s + EPOCH_S)
    return np.asarray(begun == np.searchsorted(ends_s, starts_s, side="right"))


def _levels(densities: Array, hz: Array, result: Result, finding: Finding) -> Array:
    """How much of the finding each epoch has. As a logarithm, one large wave cannot decide."""
    tables = [
        *result.select("fft", finding.measure, finding.montage),
        *result.select("fft", "absolute_power", finding.montage),
    ]
    # Norm sets differ in their bands, and a finding is of the first table of its measure.
    bands = {band.name: band for table in reversed(tables) for band in table.bands}

    def level(band: Band) -> Array:
        inside = ((band.width_hz / 2 - np.abs(hz - band.centre_hz)) / hz[1] + 0.5).clip(0, 1)
        return np.asarray(np.log((densities @ inside).clip(1e-12)))

    if finding.measure == _RHYTHM:
        assert result.dominant_rhythm
        at_hz = result.dominant_rhythm["frequency_hz"]
        rhythm = Band("rhythm", at_hz - _AROUND_RHYTHM_HZ, at_hz + _AROUND_RHYTHM_HZ)
        # To be counted by eye it must be large, and also stand out from the rest.
        return np.asarray(2 * level(rhythm) - level(Band("total", 1, hz[-1])))
    if finding.measure == "power_ratio":
        upper, lower = (level(bands[name]) for name in finding.band.split("/"))
        return np.asarray(upper - lower if finding.direction == "high" else lower - upper)
    if finding.measure == "relative_power":
        return np.asarray(level(bands[finding.band]) - level(Band("total", 1, hz[-1])))
    return level(bands[finding.band])


def _best_start(levels: Array, in_state: Array, *, typical: bool) -> int:
    """Of the cleanest pages, the one whose clean epochs have the highest mean, or the middle one.

    Where wholly clean pages are few, those with a little left out compete too: else the choice
    would pass over most of what was measured.
    """
    span = min(PAGE_S - EPOCH_S + 1, len(levels))
    pages, clean = sliding_window_view(levels, span), np.isfinite(levels)
    counts = np.isfinite(pages).sum(axis=1)
    if (within := counts * sliding_window_view(in_state, span).all(axis=1)).any():
        counts = within
    for fewest in range(span, 0, -1):
        reached = np.convolve(counts >= fewest, np.ones(span)) > 0
        if reached[clean].mean() >= _LEAST_REACHED:
            break
    starts = np.flatnonzero(counts >= fewest)
    order = np.argsort(np.nanmean(pages[starts], axis=1), kind="stable")
    return int(starts[order[len(order) // 2 if typical else -1]])


def _caption(result: Result, finding: Finding, start_s: int) -> str:
    how = "clearest" if finding.measure == _RHYTHM else "strongest"
    why = "as typical of the clean time" if _is_a_lack(finding) else f"where it is {how}"
    caption = f"{finding.text}. The software chose the stretch from {clock(start_s)}, {why}"
    corrected = set(result.options["corrections"]) - {"repair", "skew"}
    return caption + "; it is shown without the analysis's corrections" * bool(corrected)
