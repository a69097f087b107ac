"""A table as a row of heads. What is drawn is decided here, for the page and the report alike."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from analysis.head.interpolation import USUAL_INTERPOLATION
from analysis.measures.recipe import Band
from analysis.montages.catalogue import montage_named
from analysis.montages.derivation import Montage
from frontend import wording
from frontend.maps.heads import RAW_LINES, Head
from normdb.results.result import STAND_IN, Result
from normdb.results.robustness import telling_rows
from normdb.results.table import Table

MAP_MEASURES = ("absolute_power", "relative_power", "power_ratio")
FREQUENCY_MEASURES = ("mean_frequency", "peak_frequency")
APERIODIC_MEASURES = ("aperiodic_slope", "aperiodic_offset")
PAIR_MEASURES = ("asymmetry", "coherence", "phase")
_HIGHEST_SINGLE_HZ = 30
_HOW_TO_READ = {
    "aperiodic_slope": "How fast the spectrum falls under its peaks. Blue: faster than usual.",
    "aperiodic_offset": "The height at 1 Hz of the line under the spectrum's peaks.",
    "asymmetry": (
        "Red: the front or left site of the pair is larger than usual. Blue: the other is."
    ),
    "phase": "Red: the front or left site of the pair is earlier than usual. Blue: the other is.",
}
_TOO_NARROW = " This derived norm flagged up to three times too many healthy people in one cohort."


@dataclass(frozen=True, eq=False)
class Panel:
    table: Table
    index: int  # of the table in its result
    stands_in: bool = False  # for the same measure in the montage that was asked for
    raw: bool = False
    preferred: str | None = None  # the norm set that was asked for
    interpolation: str = USUAL_INTERPOLATION
    rows: tuple[int, ...] | None = None  # of the table, if not all that tell something

    @property
    def anchor(self) -> str:
        return f"{self.table.method}-{self.table.measure}"

    @property
    def title(self) -> str:
        return wording.table_title(self.table)

    @property
    def montage(self) -> Montage:
        return montage_named(self.table.montage)

    @property
    def source(self) -> str:
        return wording.table_source(self.table)

    @property
    def basis(self) -> str:
        """For a methodologist: the source, and how far this table's norm is from measured."""
        basis = self.table.norm and self.table.norm.basis
        divided = any(band.name == "alpha1" for band in self.table.bands)
        return self.source + ". The sub-bands are bridged" * (basis == "published" and divided)

    @property
    def exception(self) -> str:
        """Where it is not what the reader asked for, in a few words."""
        if self.table.z is None and not self.raw:
            return "raw, no norm"
        return f"{self.montage.title.lower()} montage" if self.stands_in else ""

    @property
    def explanation(self) -> str:
        if self.table.z is not None and not self.raw:
            why = (
                "In the average montage, since the chosen one has no such norm at this age. "
                if self.stands_in
                else ""
            )
            if self.table.norm and self.preferred not in (None, self.table.norm.name):
                why += f"The {self.preferred} norms have none for this age and montage. "
            basis = self.table.norm and self.table.norm.basis
            caution = _TOO_NARROW if (self.table.measure, basis) == ("asymmetry", "derived") else ""
            if (self.table.method, self.table.measure) == ("jtfa", "phase"):
                caution = " This mean stays near zero in almost everyone: go by the FFT phase."
            return (why + _HOW_TO_READ.get(self.table.measure, "") + caution).strip()
        shown = f"the {RAW_LINES} largest raw values" if self.heads[0].pairwise else "raw values"
        return f"Showing {shown}." + ("" if self.raw else f" {self.table.why_no_z}")

    @cached_property
    def heads(self) -> list[Head]:
        rows = telling_rows(self.table) if self.rows is None else self.rows
        return [Head(self.table, row, self.raw, None, self.interpolation) for row in rows]

    def only(self, wanted: Callable[[Band], bool]) -> Self:
        return replace(self, rows=tuple(head.row for head in self.heads if wanted(head.band)))

    def at_whole_hertz(self) -> Self:
        """Of single frequencies, the nearest to each."""
        centres_hz = np.array([band.centre_hz for band in self.table.bands])
        whole_hz = np.arange(1, _HIGHEST_SINGLE_HZ + 1)
        apart_hz = np.abs(centres_hz - whole_hz[:, None])
        rows = apart_hz.argmin(axis=1)[apart_hz.min(axis=1) < 0.5]
        return replace(self, rows=tuple(head.row for head in self.heads if head.row in rows))


@dataclass(frozen=True, eq=False)
class View:
    """A result as a reader has chosen to see it."""

    result: Result
    montage: str | None = None  # of FFT panels. JTFA keeps the analysis's own.
    raw: bool = False
    norms: str | None = None
    interpolation: str = USUAL_INTERPOLATION

    @classmethod
    def at_first(cls, result: Result) -> Self:
        return cls(result, result.leading_montage)

    def panel(self, index: int, montage: str | None = None) -> Panel:
        table = self.result.tables[index]
        return Panel(
            table,
            index,
            table.montage != (montage or table.montage),
            self.raw,
            None,
            self.interpolation,
        )

    def _montage(self, method: str) -> str:
        return (self.montage if method == "fft" else None) or self.result.montage

    def _leading(self, method: str, measure: str) -> Table:
        """Raw values are always those of the montage that was asked for."""
        choose = self.result.table if self.raw else self.result.best
        return choose(method, measure, self._montage(method))

    def _panels(self, method: str, tables: Iterable[Table]) -> list[Panel]:
        return [self.panel(self.result.tables.index(t), self._montage(method)) for t in tables]

    def panels(self, method: str, measures: tuple[str, ...]) -> list[Panel]:
        """Each measure's leading table."""
        held = (each for each in measures if self.result.has(method, each))
        leading = self._panels(method, (self._leading(method, measure) for measure in held))
        return [replace(each, preferred=self.norms) for each in leading]

    def further_panels(self, method: str, measures: tuple[str, ...]) -> list[Panel]:
        """The same measures against other norms, or on other bands, with the scored ones first."""
        tables = []
        for measure in (each for each in measures if self.result.has(method, each)):
            own = list(self.result.select(method, measure, self._montage(method)))
            scored_by = {table.norm.name for table in own if table.norm}
            stand_ins = () if self.raw else self.result.select(method, measure, STAND_IN)
            others = (t for t in stand_ins if t.norm and t.norm.name not in scored_by)
            leading = self._leading(method, measure)
            tables += [table for table in (*own, *others) if table is not leading]
        return self._panels(method, sorted(tables, key=lambda table: table.norm is None))

    def faster(self, leading: Panel) -> Panel | None:
        """What a second norm set scores above the first's bands, in the same montage."""
        table = leading.table
        top_hz = max(band.high_hz for band in table.bands)
        for other in self.result.select(table.method, table.measure, table.montage):
            if other.norm and table.norm and other is not table:
                panel = self.panel(self.result.tables.index(other), self._montage(table.method))
                heads = (h for h in replace(panel, raw=False).heads if h.band.low_hz >= top_hz)
                if rows := tuple(head.row for head in heads if head.in_z):
                    return replace(panel, rows=rows)
        return None
