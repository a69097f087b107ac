"""Finding patients, and their visits."""

from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.utils import timezone

from frontend.history.trend import Point
from qeegsite.studies import outputs
from qeegsite.studies.facts import DAYS_A_YEAR
from qeegsite.studies.models import (
    Analysis,
    Patient,
    Recording,
    Visit,
    folded,
    most_real,
    whole,
)


def matching(patients: QuerySet[Patient], words: str) -> QuerySet[Patient]:
    """Those whose id or name holds every word, whatever its case and accents."""
    for word in folded(words.replace("\0", "")).split()[:8]:
        patients = patients.filter(search_key__contains=word)
    return patients


def with_counts(patients: QuerySet[Patient]) -> QuerySet[Patient]:
    own = Recording.objects.filter(patient=OuterRef("pk"))
    return patients.annotate(
        recording_count=Subquery(own.values("patient").annotate(n=Count("pk")).values("n")),
        last_upload=Subquery(own.values("created_at")[:1]),
    )


def current_analyses(patient: Patient) -> list[Analysis]:
    """Return what stands for each visit and eye state, from the first visit on."""
    states = standing_in(patient.visits.order_by("day"))
    real = most_real([each.recording for each in states])
    return [each for each in states if each.recording in real]


def standing_in(visits: QuerySet[Visit]) -> list[Analysis]:
    return [each for visit in whole(visits) for each in visit.states.values()]


def age_today(analysis: Analysis) -> float:
    recording, today = analysis.recording, timezone.localdate()
    then_years = float(recording.facts_for(analysis.eyes)["age_years"])
    by_dates = recording.patient.age_on(today)
    return by_dates or round(then_years + (today - recording.day).days / DAYS_A_YEAR, 2)


def points(analyses: list[Analysis]) -> list[Point]:
    def point(analysis: Analysis) -> Point:
        recording, result = analysis.recording, outputs.checked_result(analysis)
        dated = bool(recording.recorded_on)
        return Point(str(recording.visit_id), str(analysis.pk), recording.day, dated, result)

    return [point(each) for each in analyses]
