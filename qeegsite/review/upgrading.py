"""The part of an upgrade that needs today's code and the stored files, and so is no migration."""

from qeegsite.review.judging import recover_events
from qeegsite.studies.models import Visit
from qeegsite.studies.settling import changing


def take_over_visits() -> None:
    """Work out what is current for the visits of an earlier release."""
    for patient_pk in set(Visit.objects.filter(stage="").values_list("patient", flat=True)):
        with changing(patient_pk):
            recover_events(patient_pk)
