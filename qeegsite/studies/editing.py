"""A reader's edits of the trace, and other decisions. Each saving makes a new analysis."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.db import transaction
from django.shortcuts import get_object_or_404

from analysis import SITES, InputError
from analysis.montages.catalogue import derive
from analysis.preparation.cleaning.edits import require_within
from analysis.preparation.cleaning.settings import REMOVALS
from qeegsite.jobs.models import Status
from qeegsite.studies.intake import queue_analysis
from qeegsite.studies.models import Analysis, Recording, lock_patient
from qeegsite.studies.options import MOST_EDITS, Options, cleaning_of, without_defaults
from qeegsite.studies.outputs import result_of, traces_of


@transaction.atomic
def edit(
    analysis: Analysis,
    *,
    edits: Sequence[dict[str, Any]] = (),
    mark_bad: Sequence[str] = (),
    unmark_bad: Sequence[str] = (),
    veto: Sequence[str] = (),
    reinstate: Sequence[str] = (),
    confirm_eyes: bool | None = None,
    seen: Analysis | None = None,
) -> Analysis:
    """The norms stay the same, so that the edits are all that changes."""
    lock_patient(analysis.patient_pk)
    recording = get_object_or_404(Recording, pk=analysis.recording_id)
    base = _edited_since(analysis, seen or analysis)
    bad = {*base.options.get("bad_sites", ()), *mark_bad} - {*unmark_bad}
    vetoed = {*base.options.get("vetoed", ()), *veto} - {*reinstate}
    options = base.options | {
        "edits": [*base.options.get("edits", ()), *edits],
        "bad_sites": [site for site in SITES if site in bad],
        "vetoed": [key for key in REMOVALS if key in vetoed],
    }
    if confirm_eyes is not None:
        options["eyes_confirmed_by"] = "reader" if confirm_eyes else None
    if unknown := {*veto} - {each.key for each in result_of(analysis).corrections}:
        raise InputError(
            "no_such_correction", f"This analysis made no correction called {min(unknown)}."
        )
    _check(analysis, options)
    return queue_analysis(recording, without_defaults(options), base.chosen_norm_sets, base)


def _edited_since(analysis: Analysis, seen: Analysis) -> Analysis:
    """The last of the edits that others made of this analysis meanwhile, or itself."""
    later = analysis.recording.analyses.filter(created_at__gt=seen.created_at)
    line = [analysis]
    for each in later.exclude(status=Status.FAILED).order_by("created_at"):
        if each.parent_id in [known.pk for known in line]:
            line.append(each)
    return line[-1]


def _check(analysis: Analysis, options: Options) -> None:
    """Against what is stored, which is far quicker than reading the file again."""
    if len(options["edits"]) > MOST_EDITS:
        raise InputError(
            "too_many_edits", f"An analysis takes {MOST_EDITS} edits. Start from an earlier one."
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
