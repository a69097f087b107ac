"""Whether planted faults are caught: passing artifacts, electrodes, filters and swapped leads."""

from dataclasses import replace
from itertools import combinations, permutations

import numpy as np

from analysis import SITES, Cleaning
from analysis.head.exchanges import exchange_of
from analysis.head.sites import NEIGHBOURS
from analysis.preparation.checks import placement
from analysis.preparation.checks.survey import Survey
from analysis.sources.anatomy import anatomy
from normdb import LiveScorer
from normdb.live.training import as_stream
from tests.scorecard.figures import POWER, Count, fault, found, sound_z, trial
from tests.support import planting
from tests.support.abnormal import dipole_field, time_of, with_dipole
from tests.support.clinic import WITH_LINES, WITHOUT_LINES, high_passed, kept_z
from tests.support.signals import TURNED, cell, codes, plus

# Model-labelled, the held-out ones before they were held out.
_UNFILTERED = (*WITHOUT_LINES, *WITH_LINES, "H_S04_EC", "H_S10_EO")
_WITH_LINES = (*WITH_LINES, "H_S04_EC", "H_S27_EC")


@trial("clinic healthy")
def real_lines(case):
    if case.name not in _WITH_LINES:
        return
    for name, measures in (("power", POWER), ("coherence", ["coherence"])):
        z = sound_z(case.truth, measures)
        yield fault(f"Unmarked {name} Z beyond ±3", np.abs(z[np.isfinite(z)]) > 3)
    (sites, _, samples_uv), rate_hz = as_stream(case.read()), case.read().sampling_rate_hz
    for seconds in (33, 65):
        live = LiveScorer(sites, rate_hz, age_years=case.age_years, eyes=case.eyes)
        live.push(samples_uv[:, : round(seconds * rate_hz)])
        yield found(f"Live scoring is stopped at {seconds} s", "lines" in live.faults.values())


@trial("eegmat")
def rejection(case):
    for kind in planting.LENGTHS_S:
        recording, spans_s = planting.plant(case.read(), kind, 1000 + case.number)
        planted, rejected, _, untouched, kept = planting.tally(
            case.prepared(recording, auto_correct=False), spans_s, kind
        )
        title = kind.__name__.replace("_", " ").capitalize()
        yield Count(f"{title}: its time that is rejected", rejected, planted)
        yield Count("Untouched time that is kept", kept, untouched)


def _dipole(random):
    return random.integers(len(anatomy().voxels_mm)), random.normal(size=3)


def _is_struck_out(case, recording, site):
    table = case.first_maps(recording).table("fft", "absolute_power")
    return bool(cell(table, "delta", site, "doubtful") or np.isnan(cell(table, "delta", site, "z")))


@trial("eegmat")
def electrodes(case):
    random, recording = np.random.default_rng(case.number), case.read()
    time_s, site = time_of(recording), random.choice(SITES)
    late = time_s > 0.6 * time_s[-1]
    waves = planting.band_noise(random, time_s.shape, 1, 3.5, recording.sampling_rate_hz)
    course, wave = (("throughout", 15 * waves), ("late", 25 * waves * late))[case.number % 2]
    loose = plus(recording, wave, dict.fromkeys(NEIGHBOURS[site], 0.1) | {site: 1})
    yield found(f"Slow waves at one electrode, {course}: marked", _is_struck_out(case, loose, site))
    field = dipole_field(*_dipole(random))
    top = max(field, key=lambda each: abs(field[each]))
    is_marked = _is_struck_out(case, plus(recording, wave, field), top)
    yield fault("The same waves from a dipole in the brain: marked", is_marked)
    gain, samples_uv = (0.3, 2.5)[case.number // 2 % 2], recording.samples_uv.copy()
    samples_uv[[lead.electrode for lead in recording.leads].index(site), late] *= gain
    is_marked = _is_struck_out(case, replace(recording, samples_uv=samples_uv), site)
    yield found("One channel's gain changes to 0.3 or 2.5: marked", is_marked)


@trial("eegmat", "clinic healthy")
def filters(case):
    random = np.random.default_rng(case.number)
    if case.group == "eegmat":
        planted = with_dipole(case.read(), *_dipole(random), (1.5, 3.5), 50)
        said = codes(case.prepared(planted))
        yield fault("Focal delta of 50 µV is taken for a filter", "high_pass_undone" in said)
        yield fault("Focal delta of 50 µV is taken for swapped leads", "swapped_electrodes" in said)
    if case.group == "eegmat" or case.name in _UNFILTERED:
        order, both_ways = (2, 3, 4, 6, 8)[case.number % 5], bool(case.number % 2)
        result = case.first_maps(
            high_passed(case.read(), 1.5, order, both_ways),
            cleaning=Cleaning(high_pass_hz=1.5 if order == 2 else None),
        )
        title = "Through 1.5 Hz: delta and relative power Z usable and within 0.5"
        yield found(title, kept_z(case.truth, result))


def _offered(covariance, moves):
    rows = [SITES.index(moves[site]) for site in SITES]
    moved = covariance[np.ix_(rows, rows)]
    pairs = placement.exchanges(moved, SITES)
    if not pairs or placement.explains_all(pairs, moved, SITES):
        return tuple(map(":".join, pairs))
    return exchange_of(placement.other_order(moved, SITES))


def _orders(covariance, random):
    for labels, samples in permutations(map(str.split, placement.ORDERS), 2):
        moves = dict(zip(labels, samples, strict=True))
        is_right = _offered(covariance, moves) == exchange_of(moves)
        yield found("Labels in another usual order: that order is offered", is_right)
        b = random.choice(NEIGHBOURS[a := random.choice(SITES)])
        for kind, order in (
            ("A usual order but for two neighbours", [{a: b, b: a}.get(s, s) for s in samples]),
            ("Labels shuffled", random.permutation(SITES)),
        ):
            moves = dict(zip(labels, order, strict=True))
            is_wrong = _offered(covariance, moves) not in ((), exchange_of(moves))
            yield fault(f"{kind}: a wrong exchange is offered", is_wrong)


@trial("eegmat", "ds004504", "alzheimer", "clinic healthy", "clinic patients", "hospital")
def swaps(case):
    prepared, random = case.prepared(), np.random.default_rng(case.number)
    if prepared.clean_duration_s < 8 or prepared.scalp.sites != SITES:
        return
    yield fault("Intact recordings that are accused", "swapped_electrodes" in codes(prepared))
    survey = Survey(prepared.scalp, prepared.clean_s)
    covariance = placement.balanced(survey.covariance)
    for a, b in list(combinations(SITES, 2))[case.number % 3 :: 3]:
        order = [SITES.index({a: b, b: a}.get(site, site)) for site in SITES]
        is_named = placement.exchanges(covariance[np.ix_(order, order)], SITES) == [(a, b)]
        yield found(
            f"Two {'neighbours' if b in NEIGHBOURS[a] else 'others'} swapped: named", is_named
        )
    yield from _orders(covariance, random)
    state = "hospital clips" if case.group == "hospital" else f"eyes {case.eyes}"
    for kind, labels in (
        (f"Cap backwards, {state}", TURNED),
        ("Labels shuffled", random.permutation(SITES)),
    ):
        samples_uv = prepared.scalp.samples_uv[[SITES.index(site) for site in labels]]
        moved = Survey(replace(prepared.scalp, samples_uv=samples_uv), prepared.clean_s)
        yield found(
            f"{kind}: found", any(not n.doubt.sites for n in placement.swapped_leads(moved))
        )
