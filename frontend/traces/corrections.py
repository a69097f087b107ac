"""What each correction removes, as pictures: its map, spectrum, time course and a trace."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.arrays import Array
from analysis.preparation.removal.describing import Correction
from frontend.drawing.colours import INK, RAW_SCALE, REMOVED, RULE
from frontend.drawing.head import on_a_head, surface_png, xy
from frontend.drawing.svg import curve, svg_of, svg_text
from frontend.wording import clock, number
from normdb.results.result import Result
from normdb.results.traces import Filters, Traces

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 360, 34, 350, 8, 150  # of a plot
_DECADES = 4
_SHOWN_S, _SHOWN_SITES, _PITCH = 8, 4, 52
_TYPICAL = 0.8  # the quantile of its size at which a correction's trace is chosen
_AS_MEASURED = Filters(low_pass_hz=45)


def cards(result: Result, traces: Traces, removed: Mapping[str, Traces]) -> list[dict[str, Any]]:
    return [
        {
            "correction": each,
            "largest_uv": number(max(each.rms_uv.values())),
            "map": _map(each),
            "spectrum": _spectrum(each.spectrum),
            "course": _course(np.array(each.course_uv)),
            "start_s": (start_s := _typical_start_s(each, result)),
            "trace": _trace(each, traces, traces.less([removed[each.key]]), start_s),
        }
        for each in result.corrections
    ]


def _map(correction: Correction) -> str:
    sites, rms_uv = tuple(correction.rms_uv), np.array([*correction.rms_uv.values()])
    dots = "".join(f'<circle cx="{x}" cy="{y}" r="0.024" fill="{INK}"/>' for x, y in map(xy, sites))
    return on_a_head(surface_png(sites, rms_uv / (rms_uv.max() or 1), RAW_SCALE), dots)


def _plot(
    lines: Mapping[str, tuple[Array, Array]], across: Mapping[str, float], up: Mapping[str, float]
) -> str:
    """Lines by colour, and ticks by label. Every place is a share of its axis."""

    def x(share: Any) -> Any:
        return _LEFT + share * (_RIGHT - _LEFT)

    def y(share: Any) -> Any:
        return _BOTTOM - np.clip(share, 0, 1) * (_BOTTOM - _TOP)

    parts = [svg_text(label, x(share), _BOTTOM + 15, 11) for label, share in across.items()]
    for label, share in up.items():
        parts.append(f'<path d="M{_LEFT},{y(share):.1f}H{_RIGHT}" stroke="{RULE}"/>')
        parts.append(svg_text(label, _LEFT - 4, y(share) + 4, 11, "end"))
    for colour, (along, height) in lines.items():
        parts.append(curve(x(along), y(height), f'stroke="{colour}" stroke-width="1.3"'))
    return svg_of(f"0 0 {_WIDTH} {_BOTTOM + 20}", parts)


def _spectrum(spectrum: Mapping[str, list[float]]) -> str:
    hz = np.array(spectrum["frequencies_hz"])
    recorded, removes = np.log10(np.clip([spectrum["recorded"], spectrum["removes"]], 1e-6, None))
    floor = int(np.ceil(max(recorded.max(), removes.max()))) - _DECADES
    return _plot(
        {
            colour: (hz / hz[-1], (level - floor) / _DECADES)
            for colour, level in ((INK, recorded), (REMOVED, removes))
        },
        {str(each): each / hz[-1] for each in range(0, int(hz[-1]), 10)},
        {f"{10.0 ** (floor + step):g}": step / _DECADES for step in range(_DECADES + 1)},
    )


def _course(rms_uv: Array) -> str:
    top, count = float(f"{1.1 * rms_uv.max() + 0.1:.2g}"), len(rms_uv)
    step_s = 60 * -(-count // 360) if count > 120 else 20
    return _plot(
        {REMOVED: ((np.arange(count) + 0.5) / count, rms_uv / top)},
        {clock(at): at / count for at in range(0, int(0.97 * count), step_s)},
        {f"{share * top:g}": share for share in (0, 0.5, 1)},
    )


def _typical_start_s(correction: Correction, result: Result) -> int:
    """Where it is large in the time that was measured, but not at its very largest."""
    rms_uv = np.array(correction.course_uv)
    for each in result.rejected:
        rms_uv[int(each.start_s) : int(np.ceil(each.stop_s))] = 0
    sums = np.convolve(rms_uv, np.ones(min(_SHOWN_S, len(rms_uv))), "valid")
    typical = np.quantile(sums[sums > 0], _TYPICAL) if sums.any() else 0
    return int(np.abs(sums - typical).argmin())


def _trace(correction: Correction, before: Traces, after: Traces, start_s: int) -> str:
    sites = sorted(correction.rms_uv, key=lambda site: -correction.rms_uv[site])[:_SHOWN_SITES]
    rows = [before.sites.index(site) for site in sites]
    both = [each.at_sites(start_s, _SHOWN_S, _AS_MEASURED)[rows] for each in (before, after)]
    reach_uv = np.quantile(np.abs(both[0]), 0.995)
    bar_uv = next((uv for uv in (20, 50, 100, 200, 500) if uv >= reach_uv), 1000)
    width, bottom, scale = 1000, _PITCH * (len(sites) + 0.4), 0.7 * _PITCH / bar_uv
    x = _LEFT + np.arange(both[0].shape[1]) / before.sampling_rate_hz / _SHOWN_S * width
    parts = []
    for second in range(_SHOWN_S + 1):
        at = _LEFT + second / _SHOWN_S * width
        parts.append(f'<path d="M{at},0V{bottom}" stroke="{RULE}" stroke-width="0.6"/>')
        parts.append(svg_text(clock(start_s + second), at, bottom + 12, 10))
    for row, site in enumerate(sites):
        y = (row + 0.7) * _PITCH
        parts.append(svg_text(site, _LEFT - 6, y + 3, 11, "end", INK))
        for colour, samples_uv in zip((REMOVED, INK), both, strict=True):
            style = f'stroke="{colour}" stroke-width="0.8"'
            parts.append(curve(x, y + samples_uv[row] * scale, style))
    right = _LEFT + width + 8
    parts.append(f'<path d="M{right},{bottom}v{-bar_uv * scale}" stroke="{INK}" stroke-width="2"/>')
    parts.append(svg_text(f"{bar_uv} µV", right + 4, bottom - 14, 10, "start"))
    return svg_of(f"0 0 {right + 48} {bottom + 16}", parts)
