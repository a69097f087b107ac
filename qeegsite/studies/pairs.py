"""Two analyses, or two visits, that may be compared."""

from analysis import InputError
from qeegsite.studies.models import Analysis, Visit


def require_comparable(baseline: Analysis, analysis: Analysis) -> None:
    if baseline.recording.patient_id != analysis.recording.patient_id:
        raise InputError("other_patient", "Only analyses of one patient can be compared.")
    if baseline == analysis:
        raise InputError("same_analysis", "Choose two different analyses to compare.")


def state_by_state(baseline: Visit, visit: Visit) -> dict[str, tuple[Analysis, Analysis]]:
    """For each eye state that both visits have, closed first."""
    if baseline == visit:
        raise InputError("same_visit", "Choose two different visits to compare.")
    earlier = baseline.states
    pairs = {eyes: (earlier[eyes], each) for eyes, each in visit.states.items() if eyes in earlier}
    if not pairs:
        raise InputError("no_shared_state", "These two visits have no eye state in common.")
    for pair in pairs.values():
        require_comparable(*pair)
    return pairs
