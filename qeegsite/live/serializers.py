from dataclasses import asdict
from typing import Any, get_args

from rest_framework import serializers

from analysis import SITES
from analysis.head.leads import STATED
from analysis.head.sites import EARS
from analysis.montages.catalogue import MONTAGES
from analysis.sources.anatomy import anatomy
from analysis.sources.montages import AREAS
from normdb.live.rules import USUAL_RATE, Kind, Rule
from normdb.norms.subject import SEXES
from qeegsite.accounts.models import Membership
from qeegsite.accounts.viewsets import OwnedField
from qeegsite.devices.models import Device
from qeegsite.http.api import OPTIONAL, Number, ProblemSerializer, Text, stated
from qeegsite.live.models import Protocol, Training
from qeegsite.norms.serializers import NormSetField
from qeegsite.studies.models import Analysis, Patient
from qeegsite.studies.options import sensible_age

MOST_TARGETS = 6000
_LONGEST_PLAN_S = 90 * 60


class RuleSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(get_args(Kind), **OPTIONAL, help_text="`percent` by default.")
    low_z = Number(**OPTIONAL)
    high_z = Number(**OPTIONAL)
    percent = Number(**OPTIONAL, help_text="Of the targets, that must be inside the window.")
    target_rate = Number(
        **OPTIONAL,
        help_text=(
            "Percent of the clean time: an automatic threshold. A rule that gives nothing but its "
            f"kind has one of {USUAL_RATE}."
        ),
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        unstated: dict[str, Any] = {} if attrs.keys() - {"kind"} else {"target_rate": USUAL_RATE}
        return asdict(Rule(**unstated | stated(attrs)))


class RoundsSerializer(serializers.Serializer[Any]):
    rounds = serializers.IntegerField(min_value=1, max_value=20)
    round_s = Number(min_value=5, max_value=3600)
    rest_s = Number(min_value=0, max_value=600)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["rounds"] * (attrs["round_s"] + attrs["rest_s"]) > _LONGEST_PLAN_S:
            raise serializers.ValidationError({"rounds": "Plan for 90 minutes at most."})
        return dict(attrs)


class ProtocolSerializer(serializers.ModelSerializer[Protocol]):
    patient = OwnedField(Patient, help_text="Our id for them.")
    age_years = Number(validators=[sensible_age], help_text="Today. Trainings add the time since.")
    eyes = serializers.ChoiceField(["closed", "open"])
    sex = serializers.ChoiceField(SEXES, **OPTIONAL, allow_blank=True)
    montage = serializers.ChoiceField([*(n for n, m in MONTAGES.items() if m.normed), AREAS])
    baseline = OwnedField(Analysis, **OPTIONAL, help_text="To be the norm, instead of a norm set.")
    norm_set = NormSetField(
        **OPTIONAL, help_text="By default the clinic's first that covers all the targets."
    )
    targets = serializers.ListField(
        child=serializers.ListField(
            child=serializers.CharField(max_length=40), min_length=3, max_length=3
        ),
        allow_empty=False,
        max_length=MOST_TARGETS,
        help_text="Each is a measure, a band, and a site, pair or area.",
        error_messages={"empty": "Choose at least one target."},
    )
    rule = RuleSerializer()
    complaints = serializers.ListField(
        child=serializers.CharField(max_length=100), max_length=100, required=False
    )

    class Meta:
        model = Protocol
        fields = [
            "id",
            "patient",
            "name",
            "age_years",
            "eyes",
            "sex",
            "montage",
            "baseline",
            "norm_set",
            "targets",
            "rule",
            "complaints",
            "created_at",
        ]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        for name in ("baseline", "analysis"):
            if (analysis := attrs.get(name)) and analysis.patient_pk != attrs["patient"].pk:
                raise serializers.ValidationError({name: "This is another patient's analysis."})
            if analysis and analysis.options["eyes"] != attrs["eyes"]:
                raise serializers.ValidationError({name: "This is of the other eye state."})
        targets = [list(each) for each in dict.fromkeys(map(tuple, attrs["targets"]))]
        return stated(attrs) | {"targets": targets}


class PreviewSerializer(ProtocolSerializer):
    name = serializers.CharField(max_length=100, **OPTIONAL, allow_blank=True)
    analysis = OwnedField(Analysis, help_text="Whose recording it is tried on.")

    class Meta(ProtocolSerializer.Meta):
        fields = [*ProtocolSerializer.Meta.fields, "analysis"]


class NewTrainingSerializer(serializers.Serializer[Any]):
    protocol = OwnedField(Protocol)
    device = OwnedField(Device, **OPTIONAL, help_text="Its amplifier's response is undone.")
    plan = RoundsSerializer(
        **OPTIONAL,
        help_text="With one, a signal check lasts until `begin/`, and it ends after its rounds.",
    )


class NewRestingSerializer(serializers.Serializer[Any]):
    patient = serializers.CharField(max_length=100, help_text="The clinic's own id. It may be new.")
    patient_name = Text(max_length=200)
    age_years = Number(validators=[sensible_age])
    closed_s = Number(min_value=0, max_value=1800, default=180)
    open_s = Number(min_value=0, max_value=1800, default=180)
    device = OwnedField(Device, **OPTIONAL, help_text="Its amplifier's response is undone.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        for name in ("closed_s", "open_s"):
            if 0 < attrs[name] < 10 or not attrs["closed_s"] + attrs["open_s"]:
                raise serializers.ValidationError({name: "Record for 10 s or more; 180 are usual."})
        return attrs


class TrainingSerializer(serializers.ModelSerializer[Training]):
    rule = RuleSerializer(required=False, help_text="Given whole. It takes effect at once.")
    watchers = serializers.ListField(
        child=OwnedField(Membership),
        required=False,
        write_only=True,
        help_text="The outside supervisors who may watch.",
    )
    error = ProblemSerializer(source="saving.error", read_only=True, allow_null=True, default=None)

    class Meta:
        model = Training
        read_only_fields = [
            "id",
            "patient",
            "protocol",
            "name",
            "scoring",
            "targets",
            "norm",
            "plan",
            "begun",
            "status",
            "stream",
            "saved_samples",
            "summary",
            "recording",
            "note",
            "created_at",
        ]
        fields = [*read_only_fields, "rule", "watchers", "error"]

    def update(self, instance: Training, validated_data: dict[str, Any]) -> Training:
        """Only these fields are written, since a stream is writing others."""
        if "rule" in validated_data:
            instance.rule = validated_data["rule"]
            instance.save(update_fields=["rule"])
        if "watchers" in validated_data:
            instance.watchers.set(validated_data["watchers"])
        return instance


class HelloSerializer(serializers.Serializer[Any]):
    sites = serializers.ListField(child=serializers.ChoiceField(SITES + EARS), allow_empty=False)
    sampling_rate_hz = Number(min_value=50, max_value=2048)
    reference = serializers.ChoiceField(STATED)
    simulated = serializers.BooleanField(default=False)
    replayed = serializers.BooleanField(default=False)
    all_z = serializers.BooleanField(default=False)


class ComplaintSerializer(serializers.Serializer[Any]):
    complaint = serializers.CharField(max_length=100)
    sites = serializers.ListField(child=serializers.ChoiceField(SITES), max_length=len(SITES))
    areas = serializers.ListField(
        child=serializers.IntegerField(), max_length=50, help_text="Brodmann's numbers."
    )

    def validate_areas(self, numbers: list[int]) -> list[int]:
        if unknown := {*numbers} - {*anatomy().numbers.tolist()}:
            raise serializers.ValidationError(f"The atlas has no area {min(unknown)}.")
        return numbers


class ComplaintTableSerializer(serializers.Serializer[Any]):
    rows = serializers.ListField(child=ComplaintSerializer(), max_length=100)
    was = serializers.ListField(
        child=ComplaintSerializer(),
        max_length=100,
        required=False,
        write_only=True,
        help_text="The rows as you read them, so that what others have changed since is kept.",
    )
    caution = serializers.CharField(read_only=True)
