from typing import Any

from rest_framework import serializers

from analysis.measures.catalogue import MEASURES, RESETS
from frontend.traces.excerpts import USUAL_UV_PER_MM
from qeegsite.accounts.models import Membership
from qeegsite.accounts.viewsets import OwnedField
from qeegsite.http.api import OPTIONAL, Number, Switch, Text
from qeegsite.laboratory.fields import MontageField
from qeegsite.review.models import (
    TEXTS,
    Comment,
    Event,
    Phrase,
    Referral,
    Report,
    ReportStatus,
    Signature,
    Verdict,
)
from qeegsite.studies.models import Analysis
from qeegsite.studies.windows import WindowQuerySerializer

LONGEST_TEXT = 40_000
LONGEST_NOTE = 4000
LONGEST = dict.fromkeys(TEXTS, LONGEST_TEXT) | {"client_summary": 1500}


class NewReportSerializer(serializers.Serializer[Any]):
    analysis = OwnedField(Analysis)
    baseline = OwnedField(Analysis, **OPTIONAL, help_text="For a comparison: the first analysis.")


class TextsSerializer(serializers.Serializer[Any]):
    reason = Text(max_length=LONGEST_TEXT, help_text="For the recording, with any history.")
    observations = Text(max_length=LONGEST_TEXT, help_text="Of the raw trace.")
    summary = Text(max_length=LONGEST_TEXT)
    client_summary = Text(
        max_length=LONGEST["client_summary"], help_text="For the handout, in place of the summary."
    )


class ChangeSerializer(TextsSerializer):
    was = TextsSerializer(
        required=False, help_text="Each text as you last read it. One left out counts as empty."
    )
    analysis = OwnedField(
        Analysis,
        required=False,
        help_text="Not needed, as a draft follows its visit. An earlier one becomes the visit's.",
    )
    baseline = OwnedField(Analysis, required=False, help_text="Likewise.")
    companion = OwnedField(
        Analysis, **OPTIONAL, help_text="Of the visit's other eye state. Null takes it out."
    )
    long_tables = serializers.BooleanField(
        required=False, help_text="Whether the PDF ends with every value and check."
    )


class ExcerptSerializer(WindowQuerySerializer):
    id = serializers.UUIDField(read_only=True)
    duration_s = Number(min_value=1, max_value=30, default=10)
    uv_per_mm = Number(min_value=1, max_value=100, default=USUAL_UV_PER_MM)
    caption = serializers.CharField(max_length=300)
    of_companion = serializers.BooleanField(
        default=False, help_text="Whether it is of the report's companion."
    )
    analysis = serializers.UUIDField(
        **OPTIONAL,
        write_only=True,
        help_text="Instead: whose trace it is. If the report lacks its recording, gives 409.",
    )


class PhraseSerializer(serializers.ModelSerializer[Phrase]):
    text = serializers.CharField(max_length=LONGEST_NOTE)

    class Meta:
        model = Phrase
        fields = ["id", "text", "created_at"]


class MapSerializer(serializers.Serializer[Any]):
    method = serializers.ChoiceField(["fft", "jtfa"])
    measure = serializers.ChoiceField([*MEASURES, *RESETS])
    montage = MontageField()
    band = Text(max_length=40)


class CommentSerializer(serializers.ModelSerializer[Comment]):
    author = serializers.CharField(source="author_name", read_only=True)
    text = serializers.CharField(max_length=LONGEST_NOTE)
    analysis = serializers.UUIDField(
        source="analysis_id", **OPTIONAL, help_text="By default the report's."
    )
    at_s = Number(min_value=0, **OPTIONAL, help_text="The moment that it is pinned to.")
    map = MapSerializer(**OPTIONAL, help_text="Or the map.")

    class Meta:
        model = Comment
        fields = ["id", "author", "text", "analysis", "at_s", "map", "created_at"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.get("map") and attrs.get("at_s") is not None:
            raise serializers.ValidationError({"map": "Pin it to a moment or to a map, not both."})
        return attrs


class SendSerializer(serializers.Serializer[Any]):
    reviewer = OwnedField(
        Membership,
        help_text="The id of a member who can sign.",
        error_messages=dict.fromkeys(["required", "null"], "Choose who is to review it."),
    )
    note = Text(max_length=LONGEST_NOTE)
    revision = Text(max_length=64, help_text="If given, a report that has changed is not sent.")


class NoteSerializer(serializers.Serializer[Any]):
    note = serializers.CharField(
        max_length=LONGEST_NOTE,
        error_messages=dict.fromkeys(
            ["required", "null", "blank"], "Say what is to change, and why."
        ),
    )


class SignSerializer(serializers.Serializer[Any]):
    trace_inspected = serializers.BooleanField(
        default=False, help_text="Must be true: you confirm that you inspected the raw trace."
    )
    events_reviewed = serializers.BooleanField(
        **OPTIONAL,
        help_text=(
            "Where there are events to review, true confirms that you looked at them, and false "
            "is refused. Left out, the report is signed, and says that this was not confirmed."
        ),
    )
    revision = serializers.CharField(max_length=64, help_text="Of the report as you read it.")

    def validate_trace_inspected(self, confirmed: bool) -> bool:
        if not confirmed:
            raise serializers.ValidationError("Confirm that you have inspected the raw trace.")
        return confirmed


class VerdictSerializer(serializers.Serializer[Any]):
    events = serializers.ListField(
        child=serializers.CharField(max_length=40),
        allow_empty=False,
        max_length=5000,
        help_text="Their keys.",
    )
    verdict = serializers.ChoiceField(
        Verdict.CHOICES, allow_null=True, help_text="Null takes it back."
    )
    overrule = Switch(
        required=False,
        help_text="Whether confirmed events change too. By default only a single one.",
    )


class EventsSerializer(serializers.Serializer[Any]):
    screened = serializers.BooleanField(help_text="False for a result from before the screen.")
    note = serializers.CharField(help_text="What the screen can miss. Show it with the events.")
    events = serializers.JSONField(
        help_text="As in the result, each with a `title` and a `verdict`."
    )


class SignatureSerializer(serializers.ModelSerializer[Signature]):
    signer = serializers.CharField(source="signer_name")
    sha256 = serializers.CharField(help_text="Of the PDF.")

    class Meta:
        model = Signature
        fields = [
            "number",
            "signer",
            "signed_at",
            "revision",
            "sha256",
            "content",
            "events_reviewed",
        ]


class ReferralSerializer(serializers.ModelSerializer[Referral]):
    reviewer = serializers.UUIDField(source="membership_id")
    name = serializers.CharField(source="membership.user.name")

    class Meta:
        model = Referral
        fields = ["id", "reviewer", "name", "created_at"]


class EventSerializer(serializers.ModelSerializer[Event]):
    class Meta:
        model = Event
        fields = ["step", "actor_name", "reviewer_name", "note", "emailed", "created_at"]


class ListedReportSerializer(serializers.ModelSerializer[Report]):
    patient = serializers.CharField(source="patient.identifier")
    patient_name = serializers.CharField(source="patient.name")
    status = serializers.ChoiceField(ReportStatus.choices)
    visit = serializers.UUIDField(source="analysis.recording.visit_id", allow_null=True)
    changed_since_signing = serializers.ListField(
        child=serializers.CharField(),
        source="changes",
        help_text="In words. Unless it is empty, the report was signed on earlier data.",
    )

    class Meta:
        model = Report
        fields = [
            *("id", "clinic", "patient", "patient_name", "analysis", "baseline", "status"),
            *("visit", "companion", "changed_since_signing", "created_at", "updated_at"),
        ]


class ReportSerializer(ListedReportSerializer):
    revision = serializers.CharField(help_text="The SHA-256 of its content, which signing needs.")
    excerpts = ExcerptSerializer(many=True)
    signatures = SignatureSerializer(many=True)
    referrals = ReferralSerializer(many=True)
    comments = CommentSerializer(many=True)
    history = EventSerializer(many=True)

    class Meta(ListedReportSerializer.Meta):
        fields = [
            *ListedReportSerializer.Meta.fields,
            *("reason", "observations", "summary", "excerpts", "amendment", "revision"),
            *("client_summary", "long_tables", "signatures", "referrals", "comments", "history"),
        ]


class ChangedReportSerializer(ReportSerializer):
    revision_before = serializers.CharField(
        help_text="If it is not the one that you knew, someone else has changed something too."
    )

    class Meta(ReportSerializer.Meta):
        fields = [*ReportSerializer.Meta.fields, "revision_before"]
