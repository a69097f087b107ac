"""One recording of a visit can vouch for the other's eye state, by how far alpha blocks."""

from collections.abc import Iterator
from contextlib import suppress

from normdb import Result
from normdb.results.reactivity import is_confirmed_by, state_in_doubt
from qeegsite.studies import outputs
from qeegsite.studies.models import Analysis, Visit


def is_confirmed(analysis: Analysis, result: Result) -> bool:
    """Whether its state is in doubt, and the other state of its visit settles that."""
    visits = Visit.objects.filter(recordings=analysis.recording_id)
    if not state_in_doubt(result) or not (visit := visits.first()):
        return False
    others = (each for eyes, each in visit.states.items() if eyes != analysis.eyes)
    try:
        return any(is_confirmed_by(result, outputs.result_of(each)) for each in others)
    except FileNotFoundError:  # the other's lost result must not stop this one
        return False


def stale(visit: Visit) -> Iterator[Analysis]:
    """Yield a state that the other has come to confirm, or no longer does.

    While an analysis of the visit is under way, this is asked again when it ends.
    """
    for each in () if visit.under_way else visit.states.values():
        # If it has been tried again and has failed, it would only fail again.
        if each.outputs.get("state_in_doubt") and each.recording.latest[each.eyes] == each:
            with suppress(FileNotFoundError):
                result = outputs.result_of(each)
                if is_confirmed(each, result) != bool(result.options["eyes_confirmed_by"]):
                    yield each
