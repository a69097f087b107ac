from typing import Any

from rest_framework import serializers

from analysis import SITES
from analysis.montages.catalogue import MAIN
from frontend.history.trend import TREND_MEASURES
from normdb.norms.subject import SEXES
from normdb.results.result import STAND_IN
from qeegsite.http.api import OPTIONAL, Text, require_as_it_was, was_field
from qeegsite.studies.correcting import correct_patient
from qeegsite.studies.models import Patient
from qeegsite.studies.serializers import in_the_past
from qeegsite.studies.settling import changing


class PatientSerializer(serializers.ModelSerializer[Patient]):
    identifier = serializers.CharField(
        max_length=100, required=False, help_text="The clinic's own id for the patient."
    )
    name = Text(max_length=200)
    birth_date = serializers.DateField(**OPTIONAL, validators=[in_the_past])
    sex = serializers.ChoiceField(SEXES, **OPTIONAL, allow_blank=True)
    was = was_field()

    class Meta:
        model = Patient
        fields = ["id", "identifier", "name", "birth_date", "sex", "was", "created_at"]

    def validate_sex(self, sex: str | None) -> str:
        return sex or ""

    def update(self, instance: Patient, validated_data: dict[str, Any]) -> Patient:
        with changing(instance.pk):
            patient = Patient.objects.get(pk=instance.pk)
            require_as_it_was(validated_data, vars(patient))
            correct_patient(patient, validated_data)
        return patient


class MergeSerializer(serializers.Serializer[Any]):
    into = serializers.CharField(
        max_length=100, help_text="The patient to keep: their id, or ours."
    )


class SearchSerializer(serializers.Serializer[Any]):
    words = Text(max_length=300, help_text="Each must be part of the id or the name.")
    identifier = Text(max_length=100, help_text="The clinic's own id, exactly.")
    alike = Text(
        max_length=100, help_text="That id, whatever its capitals and invisible characters."
    )


class TrendQuerySerializer(serializers.Serializer[Any]):
    measure = serializers.ChoiceField(list(TREND_MEASURES), default="relative_power")
    montage = serializers.ChoiceField(MAIN, default=STAND_IN)
    site = serializers.ChoiceField(SITES, default="Pz")
