"""The report's pictures. They hold only our own words: site names, units and numbers."""

import base64
import io

import numpy as np
from PIL import Image

from analysis.montages.catalogue import montage_named
from frontend.drawing.colours import EVENT, INK, RULE
from frontend.drawing.svg import curve, svg_of, svg_text
from frontend.traces.chains import SIDES, Bracket, arranged, brackets
from frontend.traces.excerpts import Excerpt
from frontend.wording import clock
from normdb.results.traces import as_drawn

_TRACE_UNITS_A_MM = 4.7  # so that the picture is 174 mm wide
_BRACKET_X = 11


def _bracket(bracket: Bracket, pitch: float) -> str:
    side, top, bottom = SIDES[bracket.side], bracket.first + 0.2, bracket.last + 0.8
    line = f"M{_BRACKET_X},{top * pitch:.1f}V{bottom * pitch:.1f}"
    letter = svg_text(side.letter, 4.5, (top + bottom) / 2 * pitch + 3, 9, colour=side.colour)
    return f'<path d="{line}" stroke="{side.colour}" stroke-width="1.2"/>{letter}'


def _picked(label: str, left: float, y: float) -> str:
    """The name in bold, on a tag."""
    box = f'x="{_BRACKET_X + 3}" y="{y - 7.5:.1f}" width="{left - _BRACKET_X - 6}" height="14"'
    return f'<rect {box} rx="3" fill="{RULE}"/><g font-weight="bold">{label}</g>'


def trace_svg(excerpt: Excerpt, across_units: int = 818, tallest_units: int = 620) -> str:
    """Negative up, with a line every second, and shaded where the analysis left time out.

    A bar along the top marks an event. Picked channels are in bold.
    """
    window, montage = excerpt.window, montage_named(excerpt.window.montage)
    rows = dict(zip(window.channels, window.samples_uv, strict=True))
    for (name, gain), own in zip(
        map(as_drawn, window.auxiliary), window.auxiliary.values(), strict=True
    ):
        rows[name] = own * gain / montage.trace_factor
    placed = arranged(window.montage, window.channels, list(rows)[len(window.channels) :])
    longest = max(len(name) + 2 * (name in window.bad_channels) for name in rows)
    left, right = _BRACKET_X + 14 + 6 * longest, 26 + 6 * (len(montage.unit) + 1)
    extent = placed[-1].place + 0.5
    width, pitch = across_units - left - right, min(22, tallest_units / extent)
    units_a_uv = _TRACE_UNITS_A_MM / excerpt.uv_per_mm * montage.trace_factor
    count, bottom = window.samples_uv.shape[1], round(pitch * (extent + 0.8), 1)
    x = left + np.arange(count) / count * width
    start_s, duration_s = window.start_s, count / window.sampling_rate_hz

    def across(time_s: float) -> float:
        return left + min(max((time_s - start_s) / duration_s, 0), 1) * width

    parts = [
        f'<path d="M{across(a):.1f},0H{across(b):.1f}V{bottom}H{across(a):.1f}Z" fill="#f7ecd5"/>'
        for a, b in excerpt.rejected_s
    ]
    parts += [
        f'<path d="M{across(a):.1f},2H{across(b):.1f}" stroke="{EVENT}" stroke-width="4"/>'
        for a, b in excerpt.marked_s
    ]
    for second in range(int(np.ceil(start_s)), int(start_s + duration_s + 1e-6) + 1):
        at = across(second)
        parts.append(f'<path d="M{at:.1f},0V{bottom}" stroke="{RULE}" stroke-width="0.6"/>')
        if duration_s <= 15 or second % 2 == 0:
            parts.append(svg_text(clock(second), at, bottom + 12, 9))
    for row in placed:
        y, colour = (row.place + 0.5) * pitch, SIDES[row.side].colour
        name = f"× {row.name}" if row.name in window.bad_channels else row.name
        label, picked = (
            svg_text(name, left - 6, y + 3, 10, "end", colour),
            row.name in excerpt.picked,
        )
        style = f'stroke="{colour}" stroke-width="{1 if picked else 0.5}"'
        parts.append(_picked(label, left, y) if picked else label)
        parts.append(curve(x, y + rows[row.name] * units_a_uv, style))
    parts += [_bracket(each, pitch) for each in brackets(placed)]
    bar_uv: float = next((uv for uv in (200, 100, 50, 20) if uv <= 10 * excerpt.uv_per_mm), 10)
    bar_uv /= montage.trace_factor
    bar = bar_uv * units_a_uv
    parts.append(
        f'<path d="M{left + width + 8},{bottom - bar:.1f}v{bar:.1f}" stroke="{INK}" '
        'stroke-width="1.5"/>'
    )
    parts.append(
        svg_text(f"{bar_uv:g} {montage.unit}", left + width + 12, bottom - bar / 2 + 3, 9, "start")
    )
    return svg_of(f"0 0 {across_units} {bottom + 16}", parts)


def png_svg(png: bytes) -> str:
    """A picture in the form that can be passed to the typesetter as text."""
    with Image.open(io.BytesIO(png)) as image:
        width, height = image.size
    url = "data:image/png;base64," + base64.b64encode(png).decode()
    return svg_of(
        f"0 0 {width} {height}", [f'<image href="{url}" width="{width}" height="{height}"/>']
    )
