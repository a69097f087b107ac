"""Whether raw recordings get an answer, and whether it is right when artifacts are added."""

import numpy as np

from analysis import Cleaning, Edit
from tests.scorecard import twins
from tests.scorecard.figures import (
    Count,
    errors_z,
    fault,
    found,
    is_unusual,
    sound_z,
    trial,
    warnings_of,
)

CLINIC = ("clinic healthy", "clinic patients")
_AT_THRESHOLD_P = 0.025  # a finding with a larger p may come and go


@trial(*CLINIC)
def clinic(case):
    result = case.truth
    yield found("Recordings with an overall assessment", bool(result.overall), 0.9)
    yield found("Power Z-scores that are usable", np.isfinite(sound_z(result)), 0.85)
    yield Count("Warnings per recording", len(warnings_of(result)), 1, False, 1, is_share=False)
    yield fault(
        "Recordings with `events_to_review`", "events_to_review" in warnings_of(result), 0.05
    )
    if case.group == "clinic healthy":
        yield fault("Healthy people's recordings called unusual", is_unusual(result), 0.1)
        z = sound_z(result)
        yield fault("Their usable power Z-scores beyond ±3", np.abs(z[np.isfinite(z)]) > 3)


def agreement(title, truth, result):
    errors = errors_z(truth, result)
    yield found(f"{title}: power Z usable and within 0.5", errors <= 0.5, 0.85)
    yield fault(f"{title}: power Z unmarked and off by over 1", errors > 1, 0.02)


@trial("eegmat")
def twin_power(case):
    for kind in twins.KINDS:
        yield from agreement(kind.capitalize(), case.truth, case.first_maps(twins.twin(case, kind)))


_CANDIDATES = {
    "rejection alone": (Cleaning(auto_correct=False), twins.KINDS),
    "whole components by ICA": (
        Cleaning(auto_correct=False, corrections=("ica",)),
        ("eye", "muscle"),
    ),
    "the default": (Cleaning(), twins.KINDS),
}


@trial("eegmat", every=3)
def candidates(case):
    for kind in twins.KINDS:
        for name, (cleaning, kinds) in _CANDIDATES.items():
            if kind in kinds:
                result = case.first_maps(twins.twin(case, kind), cleaning=cleaning)
                errors, title = errors_z(case.truth, result), f"{kind.capitalize()}, by {name}"
                yield found(f"{title}: usable and within 0.5", errors <= 0.5)
                yield fault(f"{title}: unmarked and off by over 1", errors > 1)


@trial("eegmat", every=2)
def twin_connectivity(case):
    truth = case.assessed(sources=True)
    for kind in twins.KINDS:
        result = case.assessed(twins.twin(case, kind), sources=True)
        for name, errors in (
            ("coherence", errors_z(truth, result, ["coherence"])),
            ("phase", errors_z(truth, result, ["phase"])),
            ("source power", errors_z(truth, result, ["absolute_power"], "sloreta", "sloreta")),
        ):
            yield found(f"{kind.capitalize()}: {name} Z usable and within 0.5", errors <= 0.5)
            yield fault(f"{kind.capitalize()}: {name} Z unmarked and off by over 1", errors > 1)


def _main_findings(result, under_p):
    return {
        (each.band.rstrip("123"), each.direction) for each in result.findings if each.p < under_p
    }


@trial(*CLINIC, "alzheimer")
def small_edits(case):
    before, random = case.truth, np.random.default_rng(case.number)
    for start_s in (30, random.uniform(0, case.read().duration_s - 2)):
        after = case.assessed(cleaning=Cleaning(edits=(Edit("reject", start_s, start_s + 2),)))
        yield fault("Rejecting 2 s changes a warning", warnings_of(before) != warnings_of(after), 0)
        lost = (
            _main_findings(one, _AT_THRESHOLD_P) - _main_findings(other, 1)
            for one, other in ((before, after), (after, before))
        )
        yield fault("Rejecting 2 s changes a finding of p under 0.025", any(lost), 0)
