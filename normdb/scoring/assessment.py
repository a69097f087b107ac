"""`assess`: from a recording to the whole result. The worker and the command line both call it."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field, replace
from functools import cache, partial
from importlib.metadata import version
from typing import Any

import numpy as np

from analysis.measures.catalogue import RESETS, measures_of
from analysis.measures.phase_reset import USUAL_THRESHOLD, require_threshold
from analysis.montages.catalogue import montage_named
from analysis.montages.derivation import Derivation, Montage
from analysis.notices import Notice
from analysis.preparation.cleaning.settings import Cleaning
from analysis.preparation.stages import Prepared, prepare
from analysis.recording import Recording
from analysis.sources.montages import AREAS, FEWEST_SITES, SOURCES, VOXELS
from normdb.norms.mahalanobis import region_scores
from normdb.norms.norm import Eyes
from normdb.norms.normfile import SHIPPED, Norms, norm_sets_of
from normdb.norms.normset import NormSet
from normdb.norms.subject import Subject
from normdb.results.findings.verdict import judge
from normdb.results.numbers import plain, significant
from normdb.results.result import SOURCE_COURSE, STAND_IN, Course, Result
from normdb.results.table import Table
from normdb.scoring import shortfalls
from normdb.scoring.dominant_rhythm import dominant_rhythm
from normdb.scoring.facts import provenance, quality_of, recording_facts
from normdb.scoring.plans import Plan, Selector
from normdb.scoring.source_tables import as_published, source_peaks, source_tables
from normdb.scoring.tabulator import Tabulator
from normdb.scoring.unreliable_cells import mark_doubts

_FIRST_MEASURES = ("absolute_power", "relative_power", "asymmetry", "coherence", "phase")
_WORTH_TWO_CORES_S = 240
_OTHER_THRESHOLD = f"The norms are for a threshold of {USUAL_THRESHOLD:g}° a centisecond."


def assess(
    recording: Recording,
    *,
    age_years: float,
    eyes: Eyes,
    sex: str | None = None,
    montage: str | None = None,
    cleaning: Cleaning | None = None,
    norms: Norms = SHIPPED,
    scale_correction: bool = True,
    sources: bool = False,
    phase_threshold: float = USUAL_THRESHOLD,
    on_stage: Callable[[str], None] = lambda _: None,
    on_first_maps: Callable[[Result], None] | None = None,
) -> Result:
    """Clean, measure and score a recording.

    `montage` is a name of `analysis.montages.MONTAGES`, or channels such as "Fp1-F7, F7-T3". It
    defaults to linked ears where those can be had and trusted, and else to the average. It has all
    FFT and JTFA tables; the main montages have all FFT tables; and other normed ones have power and
    frequency.
    `norms` are sets, names of shipped sets or paths, in order of preference. Without
    `scale_correction`, absolute power is scored on each set's own scale. `sources` adds voxels and
    Brodmann areas. `phase_threshold` is where a phase shift starts, in degrees a centisecond.
    `on_stage` hears "cleaning", "fft", "jtfa" and "sources" as each begins. `on_first_maps` is
    given a result with only the leading FFT tables and no verdict, as soon as those are known.
    Input that cannot be used raises `InputError`.
    """
    subject, cleaning = Subject(age_years, eyes, sex), cleaning or Cleaning()
    require_threshold(phase_threshold)
    norm_sets = _norm_sets(norms, scale_correction=scale_correction)
    options = {
        "montage": montage,
        "norms": [each.name for each in norm_sets],
        "scale_correction": scale_correction,
        "sources": sources,
        "phase_threshold": phase_threshold,
        **asdict(cleaning),
    }
    on_stage("cleaning")
    prepared = prepare(recording, cleaning, eyes)
    used = montage_named(montage or ("linked-ears" if prepared.ears_are_sound else "average"))
    on_stage("fft")
    work = _begin(prepared, subject, norm_sets, used, phase_threshold)
    notices = partial(_gather_notices, work, recording, asked_montage=montage, sources=sources)
    if on_first_maps:
        _score_first_maps(work)
        on_first_maps(_bare_result(work, recording, options, notices()))
    _score_scalp(work, on_stage)
    if sources:
        _score_sources(work, on_stage)
    return _result(work, recording, options, notices())


@dataclass(eq=False)
class _Work:
    """An assessment under way."""

    tabulator: Tabulator
    montage: Montage
    selector: Selector
    for_resets: Selector  # which has no norms at another threshold
    tables: dict[Plan, Table] = field(default_factory=dict)
    courses: dict[Plan, Course] = field(default_factory=dict)
    quality: dict[str, Any] = field(default_factory=dict)

    @property
    def prepared(self) -> Prepared:
        return self.tabulator.prepared

    @property
    def derivation(self) -> Derivation:
        return self.tabulator.derivations[self.montage.name]


def _norm_sets(norms: Norms, *, scale_correction: bool) -> list[NormSet]:
    found = norm_sets_of(norms)
    return found if scale_correction else [replace(each, power_scale=1.0) for each in found]


def _begin(
    prepared: Prepared,
    subject: Subject,
    norm_sets: list[NormSet],
    montage: Montage,
    threshold: float,
) -> _Work:
    tabulator = Tabulator(prepared, subject.age_years, threshold)
    tabulator.derivations[montage.name] = montage.derive(tabulator.wiring)
    withheld = shortfalls.withholding_reason(prepared.clean_duration_s)
    for_resets = withheld or (None if threshold == USUAL_THRESHOLD else _OTHER_THRESHOLD)
    return _Work(
        tabulator,
        montage,
        quality=quality_of(prepared, tabulator.derivations[montage.name]),
        selector=Selector(norm_sets, subject, withheld),
        for_resets=Selector(norm_sets, subject, for_resets),
    )


def _score_first_maps(work: _Work) -> None:
    """In the chosen montage; and in the average, for a measure that has no norm there."""
    plans, stands_in = [], STAND_IN in work.tabulator.derivations
    for measure in _FIRST_MEASURES:
        plans += (own := work.selector.plans("fft", measure, work.montage.name))
        if stands_in and not own[0].key and work.montage.name != STAND_IN:
            plans += work.selector.plans("fft", measure, STAND_IN)
    work.tables = work.tabulator.fft(plans, with_errors=False)


def _score_scalp(work: _Work, on_stage: Callable[[str], None]) -> None:
    """JTFA takes as long as all the rest, so in a long recording it runs beside that."""
    tabulator, where = work.tabulator, (work.montage.name, work.tabulator.derivations)
    full, brief = work.selector.fft_plans(*where)
    timed = work.selector.jtfa_plans([each.name for each in measures_of("jtfa")], *where)
    resets = work.for_resets.jtfa_plans(RESETS, *where)
    with ThreadPoolExecutor(1) as second_core:
        jtfa = second_core.submit(tabulator.jtfa, timed)
        if work.prepared.clean_duration_s < _WORTH_TWO_CORES_S:
            jtfa.result()
        tables = tabulator.fft(full, with_errors=True) | tabulator.fft(brief, with_errors=False)
        on_stage("jtfa")
        tables |= tabulator.resets(resets)
        of_jtfa, work.courses = jtfa.result()
    tables |= of_jtfa
    work.tables = {plan: tables[plan] for plan in full + brief + timed + resets}


def _score_sources(work: _Work, on_stage: Callable[[str], None]) -> None:
    if len(work.prepared.scalp.sites) >= FEWEST_SITES:
        on_stage("sources")
        tables, courses = source_tables(work.tabulator, work.selector, work.for_resets)
        work.tables |= tables
        work.courses |= courses


def _gather_notices(
    work: _Work, recording: Recording, *, asked_montage: str | None, sources: bool
) -> list[Notice]:
    scalp, subject, quality = work.prepared.scalp, work.selector.subject, work.quality
    scored = [plan for plan, table in work.tables.items() if table.norm]
    electrodes = int(work.derivation.matrix.any(axis=0).sum())
    return [
        *shortfalls.amount_notices(work.prepared.clean_duration_s),
        *shortfalls.age_notices(subject, work.selector.norm_sets),
        *shortfalls.gap_notices(subject.age_years, scored),
        *recording.notices,
        *work.prepared.notices,
        *shortfalls.reliability_notices(quality["split_half"], quality["test_retest"]),
        *shortfalls.site_notices(scalp.sites),
        *shortfalls.source_notices(scalp.sites if sources else ()),
        *shortfalls.montage_notices(work.montage, electrodes),
        *shortfalls.reference_notices(
            linked_ears=scalp.linked_ears, reference=recording.reference, chosen=asked_montage
        ),
    ]


def _bare_result(
    work: _Work, recording: Recording, options: dict[str, Any], notices: list[Notice]
) -> Result:
    """Its tables so far, with their doubts, and nothing that is read off them."""
    prepared = work.prepared
    scoring = {plan.norm_set for plan, table in work.tables.items() if table.norm}
    return Result(
        software_version=_version(),
        subject=asdict(work.selector.subject),
        recording=recording_facts(recording, prepared, work.tabulator.wiring),
        options=options,
        montage=work.montage.name,
        norm_sets=tuple(provenance(each) for each in work.selector.norm_sets if each in scoring),
        quality=work.quality,
        rejected=prepared.rejections,
        notices=tuple(sorted(notices, key=lambda notice: notice.level != "warning")),
        tables=tuple(mark_doubts(t, p.recipe, p.method, notices) for p, t in work.tables.items()),
        events=prepared.events,
        corrections=prepared.corrections,
    )


@cache
def _version() -> str:
    return version("open-qeeg")


def _result(
    work: _Work, recording: Recording, options: dict[str, Any], notices: list[Notice]
) -> Result:
    tabulator, selector = work.tabulator, work.selector
    bare = _bare_result(work, recording, options, notices)
    tables = {p: _finished(t, p) for p, t in zip(work.tables, bare.tables, strict=True)}
    volumes = [each for each in tables.values() if each.montage in VOXELS]
    rhythm, montages = dominant_rhythm(tabulator, selector, notices), (work.montage.name, STAND_IN)
    overall, findings = judge(
        [*tables.values()], rhythm, eyes=selector.subject.eyes, montages=montages
    )
    return replace(
        bare,
        tables=tuple(each for each in tables.values() if each.montage not in VOXELS),
        volumes=tuple(each for each in volumes if each.measure == "absolute_power"),
        relative_volumes=tuple(each for each in volumes if each.measure == "relative_power"),
        source_peaks=source_peaks(tables, selector.subject.age_years),
        dominant_rhythm=rhythm,
        overall=overall,
        findings=findings,
        alpha_uv={name: plain(significant(uv, 5)) for name, uv in tabulator.alpha_uv().items()},
        courses={
            SOURCE_COURSE if plan.montage == AREAS else plan.measure: _as_withheld(
                course, tables[plan]
            )
            for plan, course in work.courses.items()
        },
    )


def _finished(table: Table, plan: Plan) -> Table:
    if plan.montage in SOURCES:
        return as_published(table)
    if table.z is None or not plan.norm_set or not plan.key:
        return table
    scores = region_scores(table.measure, plan.norm_set.norms[plan.key].regions, table.z)
    return replace(
        table,
        mahalanobis={name: round(score, 2) for name, score in scores.items() if np.isfinite(score)},
    )


def _as_withheld(course: Course, table: Table) -> Course:
    if table.z is None or not (withheld := np.isnan(table.z)).any():
        return course
    makings = course.makings and replace(course.makings, withheld=withheld)
    return replace(course, values=np.where(withheld, np.nan, course.values), makings=makings)
