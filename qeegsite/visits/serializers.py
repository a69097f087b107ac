from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from analysis.readers.markers import EYES
from qeegsite.accounts.viewsets import OwnedField
from qeegsite.http.api import Number, Text, was_field
from qeegsite.review.current import current
from qeegsite.studies import questions
from qeegsite.studies.facts import TITLES
from qeegsite.studies.models import Visit
from qeegsite.studies.options import sensible_age
from qeegsite.studies.outputs import reactivity_of
from qeegsite.studies.serializers import ListedVisitSerializer, in_the_past


class ReactivitySerializer(serializers.Serializer[Any]):
    percent = serializers.FloatField(allow_null=True, help_text="100 (closed − open) / closed.")
    frequency_hz = serializers.FloatField(allow_null=True)
    sites = serializers.ListField(child=serializers.CharField())
    doubts = serializers.ListField(
        child=serializers.CharField(), help_text="The notices that make it unreliable."
    )
    why_none = serializers.CharField(allow_null=True)


class QuestionSerializer(serializers.Serializer[Any]):
    recording = serializers.UUIDField(source="recording.pk")
    eyes = serializers.ChoiceField(EYES)
    fact = serializers.CharField()
    text = serializers.CharField()


class AnswerSerializer(serializers.Serializer[Any]):
    eyes = serializers.ChoiceField(EYES)
    fact = serializers.ChoiceField(list(TITLES))
    right = serializers.ChoiceField(
        ["own", "rest"], help_text="Whose version is right: that eye state's own, or the rest's."
    )


class VisitSerializer(ListedVisitSerializer):
    report = serializers.SerializerMethodField()
    alpha_reactivity = serializers.SerializerMethodField(help_text="Null without both states.")
    questions = serializers.SerializerMethodField(
        help_text="Facts on which it disagrees with itself."
    )

    class Meta(ListedVisitSerializer.Meta):
        fields = [*ListedVisitSerializer.Meta.fields, "report", "alpha_reactivity", "questions"]

    @extend_schema_field(serializers.UUIDField(allow_null=True))
    def get_report(self, visit: Visit) -> str | None:
        return str(report.pk) if (report := current(visit).report) else None

    @extend_schema_field(QuestionSerializer(many=True))
    def get_questions(self, visit: Visit) -> Any:
        return QuestionSerializer(questions.of_visit(visit), many=True).data

    @extend_schema_field(ReactivitySerializer(allow_null=True))
    def get_alpha_reactivity(self, visit: Visit) -> dict[str, Any] | None:
        return asdict(found) if (found := reactivity_of(visit.states.values())) else None


class DaySerializer(serializers.Serializer[Any]):
    """A visit's facts."""

    day = serializers.DateField(required=False, validators=[in_the_past])
    age_years = Number(required=False, validators=[sensible_age])
    medication = Text(max_length=500)
    patient = serializers.CharField(
        max_length=100,
        required=False,
        help_text="Moves it to the patient with this id, or with ours. A new id makes a patient.",
    )
    was = was_field()


class BaselineSerializer(serializers.Serializer[Any]):
    baseline = OwnedField(Visit, help_text="The earlier visit.")


class VisitComparisonSerializer(serializers.Serializer[Any]):
    closed = serializers.JSONField(allow_null=True, help_text="As of two analyses.")
    open = serializers.JSONField(allow_null=True, help_text="Null unless both visits have it.")
