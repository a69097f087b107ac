"""A reader's edits of the trace, and other decisions. Each saving makes a new analysis."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from analysis import SITES, InputError
from analysis.montages.catalogue import derive
from analysis.preparation.cleaning.edits import require_within
from analysis.preparation.cleaning.settings import REMOVALS
from qeegsite.http.api import Conflict
from qeegsite.jobs.models import Status
from qeegsite.studies.correcting import correct_recording
from qeegsite.studies.facts import TITLES, Options, differing
from qeegsite.studies.models import Analysis
from qeegsite.studies.options import MOST_EDITS, cleaning_of
from qeegsite.studies.outputs import result_of, traces_of
from qeegsite.studies.settling import anew, changing, queue_analysis

_MOVES_THE_TRACE = ("sampling_rate_hz", "channels", "cap", "exchange")


def edit(
    analysis: Analysis,
    *,
    edits: Sequence[dict[str, Any]] = (),
    mark_bad: Sequence[str] = (),
    unmark_bad: Sequence[str] = (),
    veto: Sequence[str] = (),
    reinstate: Sequence[str] = (),
    confirm_eyes: bool | None = None,
) -> Analysis:
    """Add to the decisions on record, whichever analysis they were made on.

    The settings and norms stay those of the newest, so that the edits are all that changes.
    """
    if unknown := {*veto} - {each.key for each in result_of(analysis).corrections}:
        raise InputError(
            "no_such_correction", f"This analysis made no correction called {min(unknown)}."
        )
    with changing(analysis.patient_pk):
        recording = anew(analysis.recording)
        eyes = recording.state_like(analysis.eyes)
        facts = recording.facts_for(eyes)
        _require_same_trace(analysis, facts, eyes if confirm_eyes else analysis.eyes)
        bad = {*facts.get("bad_sites", ()), *mark_bad} - {*unmark_bad}
        vetoed = {*facts.get("vetoed", ()), *veto} - {*reinstate}
        changes: Options = {
            "edits": [*facts.get("edits", ()), *edits],
            "vetoed": [key for key in REMOVALS if key in vetoed],
        }
        if mark_bad or unmark_bad:
            changes["bad_sites"] = [site for site in SITES if site in bad]
        if confirm_eyes is not None:
            changes["eyes_confirmed_by"] = "reader" if confirm_eyes else None
        sound = (a for a in recording.in_use if a.eyes == eyes and a.status != Status.FAILED)
        base = next(sound, analysis)
        _check(analysis, base.options | {"bad_sites": bad} | changes)
        correct_recording(recording, eyes, changes)
        return queue_analysis(recording, base.options | {"eyes": eyes}, base.chosen_norm_sets, base)


def _require_same_trace(analysis: Analysis, facts: Options, eyes: str) -> None:
    """Times and electrodes must still mean what they meant on the page that was edited."""
    moved = set(differing(analysis.options, facts)) & {*_MOVES_THE_TRACE}
    if moved := moved | ({"eyes"} if eyes != analysis.eyes else set()):
        raise Conflict(
            "trace_changed",
            f"Someone has corrected {TITLES[min(moved)]} since this analysis, so these edits may "
            "fall elsewhere. Make them on the newer analysis.",
        )


def _check(analysis: Analysis, options: Options) -> None:
    """Against what is stored, which is far quicker than reading the file again."""
    if len(options["edits"]) > MOST_EDITS:
        raise InputError(
            "too_many_edits",
            f"An eye state takes {MOST_EDITS} edits. Discard the earlier ones first.",
        )
    require_within(cleaning_of(options).edits, result_of(analysis).recording["duration_s"])
    traces = traces_of(analysis)
    left = tuple(site for site in traces.sites if site not in options["bad_sites"])
    sites = [each for each in left if each in SITES]
    if not sites:
        raise InputError("no_signal", "That would leave out every electrode. Keep at least one.")
    if options.get("montage") and "repair" not in options.get("corrections", ()):
        linked_ears = result_of(analysis).recording["linked_ears"]
        derive(options["montage"], left, linked_ears=linked_ears, covariance=np.eye(len(sites)))
