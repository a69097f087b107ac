"""One recording of a visit can vouch for the other's eye state, by how far alpha blocks."""

from django.db import transaction

from normdb import Result
from normdb.results.reactivity import is_confirmed_by, state_in_doubt
from qeegsite.studies import outputs
from qeegsite.studies.intake import queue_analysis
from qeegsite.studies.models import Analysis, Visit


def is_confirmed(analysis: Analysis, result: Result) -> bool:
    """Whether its state is in doubt, and the other state of its visit settles that."""
    if not state_in_doubt(result) or not (visit := _visit_of(analysis)):
        return False
    others = (each for eyes, each in visit.states.items() if eyes != analysis.eyes)
    try:
        return any(is_confirmed_by(result, outputs.result_of(each)) for each in others)
    except FileNotFoundError:  # the other's lost result must not stop this one
        return False


@transaction.atomic
def settle(ended: Analysis) -> None:
    """Analyses the other state again if this one confirms it, or takes that ground away.

    While another analysis of the visit is under way, that one will do so when it ends.
    """
    ended.lock_owner()
    if not (visit := _visit_of(ended)) or visit.under_way:
        return
    for each in (one for one in visit.states.values() if one.outputs.get("state_in_doubt")):
        result = outputs.result_of(each)
        is_stale = is_confirmed(each, result) != bool(result.options["eyes_confirmed_by"])
        # If that very analysis has failed since, it would only fail again.
        tried = each.recording.analyses.filter(parent=each)
        if is_stale and all(one.options != each.options for one in tried):
            queue_analysis(each.recording, each.options, each.chosen_norm_sets, each)


def _visit_of(analysis: Analysis) -> Visit | None:
    return Visit.objects.filter(recordings=analysis.recording_id).first()
