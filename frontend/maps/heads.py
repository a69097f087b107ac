"""One band of a table as a head: what is drawn on it, and its SVG."""

from dataclasses import dataclass
from functools import cached_property
from html import escape

import numpy as np

from analysis.arrays import Array
from analysis.head.interpolation import USUAL_INTERPOLATION
from analysis.head.places import ends_of
from analysis.measures.catalogue import ALL_MEASURES
from analysis.measures.recipe import Band
from analysis.sources.montages import any_montage
from frontend import wording
from frontend.drawing.colours import INK, RAW_SCALE, Z_SCALE, ColourScale
from frontend.drawing.head import on_a_head, surface_png, xy
from frontend.drawing.svg import cross
from normdb.results.robustness import DEVIANT_Z
from normdb.results.table import Table

LINE_FROM_Z = DEVIANT_Z
RAW_LINES = 15


@dataclass(frozen=True)
class Line:
    column: int
    ends: tuple[str, str]
    colour: str
    width: float
    doubtful: bool


@dataclass(frozen=True, eq=False)
class Head:
    """One band of a table, in Z if there is a norm for it."""

    table: Table
    row: int
    raw: bool = False  # whether to show the values even so
    beside: Table | None = None  # whose raw values are to have the same colours
    interpolation: str = USUAL_INTERPOLATION

    @property
    def title(self) -> str:
        if self.table.measure == "single_frequency_power":
            return f"{self.band.centre_hz:.0f} Hz"
        return wording.band_title(self.band)

    @property
    def band(self) -> Band:
        return self.table.bands[self.row]

    @property
    def subtitle(self) -> str:
        return wording.band_range(self.band)

    @property
    def channels(self) -> tuple[str, ...]:
        return any_montage(self.table.montage).channels

    @property
    def pairwise(self) -> bool:
        return ALL_MEASURES[self.table.measure].pairwise

    @cached_property
    def in_z(self) -> bool:
        """Z that a notice withheld stays blank, since the raw values are as doubtful."""
        z = None if self.raw else self.table.z
        return z is not None and bool(np.isfinite(z[self.row]).any() or self.doubtful.any())

    @cached_property
    def shown(self) -> Array:
        z = self.table.z
        return np.asarray((z if self.in_z and z is not None else self.table.value)[self.row])

    @cached_property
    def doubtful(self) -> Array:
        return np.asarray(self.table.doubtful[self.row])

    @cached_property
    def survivors(self) -> Array:
        """The cells that are ringed: none of Z-scores, whose findings are told in words."""
        return np.zeros(len(self.shown), dtype=bool)

    @property
    def note(self) -> str:
        """What the colours span, or how many lines there are."""
        known = self.shown[np.isfinite(self.shown)]
        if not len(known):
            nothing = "No peak" if self.table.measure == "peak_frequency" else "No values"
            return "Z withheld" if np.isfinite(self.table.value[self.row]).any() else nothing
        if not self.in_z:
            drawn = self.shown[self._drawn] if self.pairwise else known
            span = f"{wording.number(drawn.min())} to {wording.number(drawn.max())}"
            why = "" if self.table.z is None or self.raw else "No norm: "
            return why + wording.with_unit(span, self.table.unit)
        if self.pairwise:
            return f"{len(self._drawn)} beyond ±{LINE_FROM_Z:g}"
        return f"Z {wording.z_score(known.min())} to {wording.z_score(known.max())}"

    @property
    def warning(self) -> str:
        if not (self.doubtful & np.isfinite(self.shown)).any():
            return ""
        return "Unreliable" if self.doubtful[np.isfinite(self.shown)].all() else "Partly unreliable"

    def surface(self) -> str | None:
        if self.pairwise:
            return None
        scaled = self._on_scale(self.shown)
        return surface_png(self.channels, *scaled, self.interpolation, self.doubtful)

    @cached_property
    def svg(self) -> str:
        return head_svg(self)

    @property
    def live_svg(self) -> str:
        """For a page, on which a site or line tells its numbers when it is pointed at."""
        return head_svg(self, _targets(self))

    def lines(self) -> list[Line]:
        """The weakest first, so that the strongest lie on top."""
        if not self.pairwise:
            return []
        lines = []
        for column in self._drawn:
            first, second = ends_of(self.table.sites[column])
            colour, width = self._stroke(self.shown[column])
            lines.append(Line(column, (first, second), colour, width, bool(self.doubtful[column])))
        return lines

    def _stroke(self, shown: float) -> tuple[str, float]:
        if self.in_z:
            return Z_SCALE.hex(shown), min(abs(shown), 3.5) - 0.9
        return RAW_SCALE.hex(0.8), 1.3

    def describe(self, column: int) -> list[str]:
        """A cell in words, a line each."""
        table = self.table
        value = wording.with_unit(wording.number(table.value[self.row, column]), table.unit)
        z = [] if table.z is None else [f"Z {wording.z_score(table.z[self.row, column])}"]
        doubt = ["Unreliable: see the notices"] if self.doubtful[column] else []
        return [f"{table.sites[column]} · {wording.band_title(self.band)}", *z, value, *doubt]

    @cached_property
    def _drawn(self) -> list[int]:
        size = np.abs(self.shown)
        order = np.argsort(size)[: np.isfinite(size).sum()]
        chosen = order[size[order] >= LINE_FROM_Z] if self.in_z else order[-RAW_LINES:]
        return [int(column) for column in chosen]

    def _on_scale(self, values: Array) -> tuple[Array, ColourScale]:
        both = np.append(values, self.beside.value[self.row] if self.beside else [])
        known = both[np.isfinite(both)]
        if self.in_z or not len(known):
            return values, Z_SCALE
        # Differences of under a tenth do not get the whole scale, so an even map looks even.
        span = max(np.ptp(known), 0.1 * np.abs(known).max(), 1e-12)
        return (values - known.min()) / span, RAW_SCALE


def _targets(head: Head) -> str:
    def tip(column: int) -> str:
        return escape("\n".join(head.describe(column)))

    lines = (
        '<path d="M{},{}L{},{}" data-tip="{}"/>'.format(
            *xy(line.ends[0]), *xy(line.ends[1]), tip(line.column)
        )
        for line in head.lines()
    )
    sites = (
        '<circle cx="{}" cy="{}" r="0.12" data-site="{}" data-tip="{}"/>'.format(
            *xy(site), escape(site), escape(site) if head.pairwise else tip(column)
        )
        for column, site in enumerate(head.channels)
    )
    return f'<g class="targets">{"".join((*lines, *sites))}</g>'


def head_svg(head: Head, on_top: str = "") -> str:
    drawn = []
    for line in head.lines():
        (x1, y1), (x2, y2) = map(xy, line.ends)
        dashes = ' stroke-dasharray="0.04"' if line.doubtful else ""
        drawn.append(
            f'<path d="M{x1},{y1}L{x2},{y2}" stroke="{line.colour}" '
            f'stroke-width="{line.width / 65:.3f}"{dashes}/>'
        )
    for column, (x, y) in enumerate(map(xy, head.channels)):
        if not head.pairwise and head.survivors[column]:
            drawn.append(
                f'<circle cx="{x}" cy="{y}" r="0.075" fill="white" stroke="{INK}" '
                'stroke-width="0.014"/>'
            )
        if not head.pairwise and head.doubtful[column]:
            drawn.append(cross(x, y, 0.045, INK))
        elif not head.pairwise and not np.isfinite(head.shown[column]):
            drawn.append(
                f'<circle cx="{x}" cy="{y}" r="0.04" stroke="{INK}" stroke-width="0.012"/>'
            )
        else:
            drawn.append(f'<circle cx="{x}" cy="{y}" r="0.024" fill="{INK}"/>')
    return on_a_head(head.surface(), "".join(drawn) + on_top)
