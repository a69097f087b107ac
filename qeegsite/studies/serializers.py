"""What the API takes and gives."""

from datetime import date, timedelta
from typing import Any

from django.utils import timezone
from rest_framework import serializers

from analysis import InputError
from normdb.norms.subject import require_age
from qeegsite.accounts.viewsets import OwnedField
from qeegsite.devices.models import Device
from qeegsite.devices.serializers import AcquisitionSerializer
from qeegsite.http.api import OPTIONAL, Number, ProblemSerializer, Switch, Text, stated, was_field
from qeegsite.norms.serializers import NormSetSerializer
from qeegsite.studies.facts import ANSWERS, DAYS_A_YEAR, SAME_AGE_YEARS
from qeegsite.studies.models import (
    Analysis,
    Recording,
    Stage,
    Upload,
    Visit,
)
from qeegsite.studies.options import (
    OptionsSerializer,
    RecordingAnswersSerializer,
    RequestSerializer,
    edits_field,
    exchange_field,
    removals_field,
    sensible_age,
    sites_field,
)


def in_the_past(day: date) -> None:
    # A day's grace, for a clinic east of the server.
    if day > timezone.localdate() + timedelta(days=1):
        raise serializers.ValidationError("This date is in the future.")


def _files(**options: Any) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.FileField(allow_empty_file=True),
        help_text="The recording: one file, a zip, or this field once for each of its files.",
        **options,
    )


class NewRecordingSerializer(RequestSerializer):
    file = _files(required=False)
    upload = OwnedField(Upload, **OPTIONAL, help_text="Instead of `file`: an upload's id.")
    patient = serializers.CharField(
        max_length=100,
        help_text="The clinic's own id for the patient.",
        error_messages=dict.fromkeys(["required", "null", "blank"], "Give the patient's id."),
    )
    patient_name = Text(max_length=200)
    eyes = serializers.ChoiceField(
        ["closed", "open"],
        error_messages=dict.fromkeys(
            ["required", "null", "invalid_choice"], "Say whether the eyes were closed or open."
        ),
    )
    age_years = Number(
        **OPTIONAL,
        validators=[sensible_age],
        help_text="On the day of the recording. Not needed with its date and a known birth date.",
    )
    birth_date = serializers.DateField(**OPTIONAL, help_text="Instead of `age_years`.")
    recorded_on = serializers.DateField(
        **OPTIONAL, validators=[in_the_past], help_text="Needed with `birth_date`."
    )
    acquisition = AcquisitionSerializer(required=False)
    device = OwnedField(
        Device, **OPTIONAL, help_text="Its saved answers and defaults fill in the rest."
    )
    save_as_device = serializers.CharField(
        max_length=100,
        **OPTIONAL,
        help_text="Save the answers and defaults under this device's name.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        attrs = {
            name: value for name, value in attrs.items() if value is not None or name in ANSWERS
        }
        if bool(attrs.get("file")) == ("upload" in attrs):
            raise serializers.ValidationError({"file": "Send either a file or an upload's id."})
        if "birth_date" in attrs and "recorded_on" in attrs:
            self._require_dates_to_fit(attrs)
        return attrs

    def _require_dates_to_fit(self, attrs: dict[str, Any]) -> None:
        age_years: float = round((attrs["recorded_on"] - attrs["birth_date"]).days / DAYS_A_YEAR, 2)
        try:
            require_age(age_years)
        except InputError:
            message = f"These dates give an age of {age_years:g} years. Check them both."
            raise serializers.ValidationError({"birth_date": message}) from None
        if abs(attrs.get("age_years", age_years) - age_years) >= SAME_AGE_YEARS:
            message = (
                f"The dates give an age of {age_years:.1f}. Correct one, or leave the age empty."
            )
            raise serializers.ValidationError({"age_years": message})


class InspectionSerializer(RecordingAnswersSerializer):
    device = OwnedField(Device, **OPTIONAL, help_text="Its saved answers fill in the rest.")
    marker_texts = Switch(
        required=False,
        help_text="Whether to give them, though they may hold names. False by default.",
    )


class NewUploadSerializer(InspectionSerializer):
    file = _files(allow_empty=False)


class UploadSerializer(serializers.Serializer[Any]):
    id = serializers.UUIDField()
    detected = serializers.JSONField(help_text="As `qeeg inspect --json` describes the file.")
    matching_devices = serializers.ListField(
        child=serializers.UUIDField(), help_text="Those with the same channel labels."
    )
    on_record_for = serializers.ListField(
        child=serializers.CharField(), help_text="The patients who already have this file."
    )


class AnalysisSerializer(serializers.ModelSerializer[Analysis]):
    progress = serializers.FloatField(help_text="From 0 to 1.")
    error = ProblemSerializer(allow_null=True)
    options = OptionsSerializer()
    norm_sets = NormSetSerializer(many=True, source="chosen_norm_sets")
    current = serializers.BooleanField(
        source="is_current",
        read_only=True,
        help_text="Whether it stands for its visit's eye state.",
    )
    outdated_facts = serializers.ListField(
        child=serializers.CharField(),
        read_only=True,
        help_text="The options that have been corrected since.",
    )

    class Meta:
        model = Analysis
        fields = [
            "id",
            "recording",
            "parent",
            "status",
            "stage",
            "progress",
            "error",
            "options",
            "norm_sets",
            "current",
            "outdated_facts",
            "created_at",
            "finished_at",
        ]


class RecordingSerializer(serializers.ModelSerializer[Recording]):
    patient = serializers.CharField(
        source="patient.identifier",
        max_length=100,
        required=False,
        help_text="Another id moves this recording to that patient.",
    )
    was = was_field()
    patient_id = serializers.UUIDField(read_only=True, help_text="Ours.")
    visit = serializers.UUIDField(
        source="visit_id", read_only=True, allow_null=True, help_text="Null for a training's."
    )
    recorded_on = serializers.DateField(**OPTIONAL, validators=[in_the_past])
    sha256 = serializers.CharField(source="upload.sha256", read_only=True)
    simulated = serializers.BooleanField(source="upload.simulated", read_only=True)
    replayed = serializers.BooleanField(source="upload.replayed", read_only=True)
    withdrawn = Switch(required=False, help_text="It is kept, but no longer stands for its visit.")
    acquisition = AcquisitionSerializer(source="acquisition_record", required=False)
    analysis = AnalysisSerializer(read_only=True, help_text="The newest.")
    analyses: "serializers.PrimaryKeyRelatedField[Analysis]" = serializers.PrimaryKeyRelatedField(
        many=True, read_only=True
    )

    class Meta:
        model = Recording
        fields = [
            "id",
            "patient",
            "patient_id",
            "visit",
            "recorded_on",
            "sha256",
            "simulated",
            "replayed",
            "withdrawn",
            "was",
            "acquisition",
            "created_at",
            "analysis",
            "analyses",
        ]


class AcceptedSerializer(RecordingSerializer):
    duplicate = serializers.BooleanField(
        help_text=(
            "The patient already had this file. The recording is the earlier one, and so is the "
            "analysis if the options are the same."
        )
    )

    class Meta(RecordingSerializer.Meta):
        fields = [*RecordingSerializer.Meta.fields, "duplicate"]


class EditsSerializer(serializers.Serializer[Any]):
    edits = edits_field()
    mark_bad = sites_field("Electrodes to leave out.")
    unmark_bad = sites_field("Electrodes that a reader left out, to take back in.")
    veto = removals_field("The keys of corrections to undo.")
    reinstate = removals_field("The keys of vetoed corrections to apply again.")
    confirm_eyes = Switch(
        required=False, help_text="Whether the reader vouches for the stated eye state."
    )
    seen = OwnedField(
        Analysis,
        **OPTIONAL,
        help_text=("Not needed. Edits are always added to those on record, whoever saved them."),
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not stated(attrs).keys() - {"seen"}:
            raise serializers.ValidationError({"edits": "Send at least one edit."})
        attrs.pop("seen", None)
        return stated(attrs)


class ExchangeSerializer(serializers.Serializer[Any]):
    exchange = exchange_field(
        'Such as ["Fp1:O1"], by the sites that this analysis shows. By default, the `exchange` of '
        "its notice `swapped_electrodes`."
    )
    undo = Switch(required=False, help_text="Instead: put every lead back where its label says.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.get("exchange") and attrs.get("undo"):
            raise serializers.ValidationError({"undo": "Send either `exchange` or `undo`."})
        return stated(attrs)


class WaitSerializer(serializers.Serializer[Any]):
    wait_s = Number(
        min_value=0,
        max_value=2,
        default=0,
        help_text="Answer as soon as it ends, or after this long.",
    )


_STATE = "The finished analysis that stands for this eye state."


class ListedVisitSerializer(serializers.ModelSerializer[Visit]):
    patient = serializers.CharField(source="patient.identifier")
    patient_id = serializers.UUIDField(help_text="Ours.")
    dated = serializers.BooleanField(help_text="False if a recording has no date of its own.")
    stage = serializers.ChoiceField(Stage.choices)
    closed = serializers.UUIDField(source="states.closed.pk", allow_null=True, help_text=_STATE)
    open = serializers.UUIDField(source="states.open.pk", allow_null=True, help_text=_STATE)
    recordings: "serializers.PrimaryKeyRelatedField[Any]" = serializers.PrimaryKeyRelatedField(
        many=True, read_only=True
    )

    class Meta:
        model = Visit
        fields = [
            *("id", "patient", "patient_id", "day", "dated", "stage", "signed_on_earlier_data"),
            *("age_years", "medication", "closed", "open", "recordings", "created_at"),
        ]
