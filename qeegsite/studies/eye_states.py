"""One recording of a visit can vouch for the other's eye state, by how far alpha blocks."""

from django.db import transaction

from normdb.results.reactivity import confirmation
from qeegsite.studies import outputs
from qeegsite.studies.intake import queue_analysis
from qeegsite.studies.models import Analysis, Visit
from qeegsite.studies.options import without_defaults


@transaction.atomic
def settle(ended: Analysis) -> None:
    """Analyses a state again if its confirmation is due, or has lost its ground.

    While another analysis of the visit is under way, that one will do so when it ends.
    """
    ended.lock_owner()
    visit = Visit.objects.filter(recordings=ended.recording_id).first()
    if not visit or visit.under_way:
        return
    states = visit.states.values()
    for each in (one for one in states if one.outputs.get("state_in_doubt")):
        due = confirmation(outputs.result_of(each), outputs.reactivity_of(states))
        options = without_defaults(each.options | {"eyes_confirmed_by": due})
        # If that very analysis has failed since, it would only fail again.
        tried = each.recording.analyses.filter(parent=each)
        if options not in (each.options, *(one.options for one in tried)):
            queue_analysis(each.recording, options, each.chosen_norm_sets, each)
