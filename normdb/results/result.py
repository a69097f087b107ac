"""The result of an assessment, and its JSON form."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

import numpy as np

from analysis.arrays import Array
from analysis.montages.catalogue import MONTAGES
from analysis.montages.derivation import Wiring
from analysis.montages.laboratory.consistency import PROFILES, Consistency
from analysis.notices import Notice
from analysis.preparation.cleaning.rejection import Rejection
from analysis.preparation.events.event import Event
from analysis.preparation.removal.describing import Correction
from analysis.sources.montages import AREAS
from normdb.results.findings.verdict import Finding
from normdb.results.makings import Makings
from normdb.results.numbers import plain
from normdb.results.peaks import Peak
from normdb.results.robustness import SUMMARY_MEASURES, Deviation, deviations
from normdb.results.table import Table

FORMAT = 1
SOURCE_COURSE = "source_power"  # among the courses, that of the Brodmann areas
STAND_IN = "average"  # the montage to show a measure in if the chosen one has no norm for it


@dataclass(frozen=True, eq=False)
class Course:
    """An instantaneous measure over the clean time: Z if its table has a norm, else the value."""

    times_s: Array
    values: Array  # (time, band, site)
    delays_s: Array  # (band,): how much later than the trace each band's envelope runs
    makings: Makings | None = None  # from which any part of it can be made again


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    software_version: str
    subject: dict[str, Any]
    recording: dict[str, Any]
    options: dict[str, Any]
    montage: str
    norm_sets: tuple[dict[str, Any], ...]
    quality: dict[str, Any]
    rejected: tuple[Rejection, ...]
    notices: tuple[Notice, ...]
    tables: tuple[Table, ...]
    volumes: tuple[Table, ...] = ()  # with sources: every voxel's power, by sLORETA and LORETA
    # By reference, each site's alpha amplitude.
    alpha_uv: dict[str, Any] = field(default_factory=dict)
    # By measure, for the first JTFA table of each. Too large for the JSON form, which omits them.
    courses: dict[str, Course] = field(default_factory=dict)
    relative_volumes: tuple[Table, ...] = ()  # with sources: every voxel's relative power
    source_peaks: dict[str, tuple[Peak, ...]] = field(default_factory=dict)  # by volume's montage
    # These two are None in a result that was stored before they were looked for.
    events: tuple[Event, ...] | None = None
    dominant_rhythm: dict[str, Any] | None = None
    overall: dict[str, Any] | None = None  # None where it cannot be judged
    findings: tuple[Finding, ...] | None = None  # None in a result stored before it had any
    corrections: tuple[Correction, ...] = ()

    @property
    def montages(self) -> list[str]:
        """Those that it has every FFT measure in. Others have only scored power and frequency."""
        full = {t.montage for t in self.tables if (t.method, t.measure) == ("fft", "coherence")}
        return [name for name in dict.fromkeys([*MONTAGES, self.montage]) if name in full]

    @property
    def wiring(self) -> Wiring:
        """From which any montage can be derived as the analysis would."""
        facts = self.recording
        electrodes = (*facts["sites"], *facts["other_electrodes"])
        return Wiring(electrodes, facts["linked_ears"], np.array(facts["covariance_uv2"], float))

    @property
    def consistency(self) -> Consistency | None:
        return Consistency.of(self.alpha_uv)

    def select(self, method: str, measure: str, montage: str | None = None) -> Iterator[Table]:
        wanted = method, measure, montage or (AREAS if method == "sloreta" else self.montage)
        return (t for t in self.tables if (t.method, t.measure, t.montage) == wanted)

    @property
    def leading_montage(self) -> str:
        """The analysis's own montage or, if most of that is unreliable, the verdict's."""
        spoilt = self.table("fft", "absolute_power").doubtful.mean() > 0.5
        judged = self.overall["montage"] if self.overall else self.montage
        return str(judged) if spoilt and judged in self.montages else self.montage

    @property
    def has_events_to_review(self) -> bool:
        return any(not each.doubtful for each in self.events or ())

    def table(self, method: str, measure: str, montage: str | None = None) -> Table:
        """The table that the summary shows: scored if any is, in the chosen montage by default."""
        for table in self.select(method, measure, montage):
            return table
        raise KeyError(f"There is no {method} {measure} table in {montage or self.montage}.")

    def has(self, method: str, measure: str) -> bool:
        """A stored result lacks the measures that came after it."""
        return any(self.select(method, measure))

    def course_table(self, name: str) -> Table:
        """That which a course is the moments of."""
        if name == SOURCE_COURSE:
            return self.table("jtfa", "absolute_power", AREAS)
        return self.table("jtfa", name)

    def best(self, method: str, measure: str, montage: str | None = None) -> Table:
        """As `table`, but in the average montage if only that has Z-scores for the measure."""
        own = self.table(method, measure, montage)
        scored = (table for table in (own, *self.select(method, measure, STAND_IN)) if table.norm)
        return next(scored, own)

    def deviations(self, montage: str | None = None) -> list[Deviation]:
        """Each deviant site and band of the summary, with how it reads in the other montages."""
        held = (each for each in SUMMARY_MEASURES if self.has("fft", each))
        shown = [self.best("fft", measure, montage) for measure in held]
        return deviations(shown, self.tables)

    def preferring(self, norm_set: str) -> Self:
        """With this set's tables ahead of those of the same measure and montage."""
        ahead = sorted(self.tables, key=lambda t: not t.norm or t.norm.name != norm_set)
        return replace(self, tables=tuple(ahead))

    def counterpart(self, other: Table, montage: str | None = None) -> Table | None:
        """The table on the same bands as one of another result; by the same norms if there is.

        Failing that, one that differs from it only by having sub-bands, or by lacking them.
        """
        tables = self.select(other.method, other.measure, montage or other.montage)
        return min(
            (table for table in tables if table.shared_bands(other)),
            key=lambda table: (table.bands != other.bands, table.norm_name != other.norm_name),
            default=None,
        )

    def to_dict(self) -> dict[str, Any]:
        return self._document(Table.to_dict)

    def _document(self, of_table: Callable[[Table], dict[str, Any]]) -> dict[str, Any]:
        return {
            "format": FORMAT,
            **{key: getattr(self, key) for key in _PLAIN},
            "norm_sets": list(self.norm_sets),
            "notices": [notice.to_dict() for notice in self.notices],
            "rejected": [
                {"start_s": r.start_s, "stop_s": r.stop_s, "kind": r.kind} for r in self.rejected
            ],
            "corrections": [each.to_dict() for each in self.corrections],
            "robustness": [each.to_dict() for each in self.deviations()],
            "consistency": (found := self.consistency)
            and {
                "references": list(found.references),
                **dict(zip(PROFILES, plain(found.indicators.round(3)), strict=True)),
                "mean_rank": plain(found.ranks.round(2)),
            },
            "source_peaks": {
                name: list(map(asdict, each)) for name, each in self.source_peaks.items()
            },
            "events": [each.to_dict() for each in self.events or ()],
            "screened": self.events is not None,
            "dominant_rhythm": self.dominant_rhythm or {"frequency_hz": None, "z": None},
            "overall": self.overall,
            "findings": [each.to_dict() for each in self.findings or ()],
            "judged": self.findings is not None,
            "relative_volumes": list(map(of_table, self.relative_volumes)),
            "volumes": list(map(of_table, self.volumes)),
            "tables": list(map(of_table, self.tables)),
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        return cls(
            **{key: data[key] for key in _PLAIN},
            norm_sets=tuple(data["norm_sets"]),
            notices=tuple(Notice.from_dict(notice) for notice in data["notices"]),
            rejected=tuple(Rejection(**rejection) for rejection in data["rejected"]),
            tables=tuple(Table.from_dict(table) for table in data["tables"]),
            volumes=tuple(Table.from_dict(table) for table in data["volumes"]),
            relative_volumes=tuple(map(Table.from_dict, data.get("relative_volumes", ()))),
            source_peaks={
                name: tuple(Peak(**p | {"position_mm": tuple(p["position_mm"])}) for p in listed)
                for name, listed in data.get("source_peaks", {}).items()
            },
            events=tuple(map(Event.from_dict, data["events"])) if data.get("screened") else None,
            dominant_rhythm=data["dominant_rhythm"] if data.get("screened") else None,
            corrections=tuple(map(Correction.from_dict, data.get("corrections", ()))),
            overall=data.get("overall"),
            findings=tuple(map(Finding.from_dict, data["findings"]))
            if data.get("judged")
            else None,
        )


def with_arrays(result: Result) -> dict[str, Any]:
    """Its JSON form with the tables' numbers still in arrays, which is far quicker to make."""
    return result._document(Table.to_arrays)


_PLAIN = ("software_version", "subject", "recording", "options", "montage", "quality", "alpha_uv")
