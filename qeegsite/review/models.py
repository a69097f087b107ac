import hashlib
import json
import uuid
from typing import Any

from django.db import models

from qeegsite.accounts.models import Membership, Owned, User
from qeegsite.studies.models import Analysis, Patient, Recording, Visit
from qeegsite.studies.notices import notices_of

TEXTS = ("reason", "observations", "summary", "client_summary")
# These are in a report's content only when set, so that a report without them keeps its revision.
UNSET: dict[str, Any] = {"client_summary": "", "long_tables": False, "companion": None}
# What a list of reports needs of each.
SHOWN_WITH = (
    *("clinic", "patient", "companion"),
    *("analysis__recording__visit", "baseline__recording__visit"),
)


class ReportStatus(models.TextChoices):
    DRAFT = "draft"
    IN_REVIEW = "in_review", "Sent for review"
    CHANGES_REQUESTED = "changes_requested", "Changes requested"
    SIGNED = "signed"
    AMENDED = "amended"


FROZEN = (ReportStatus.SIGNED, ReportStatus.AMENDED)


class Verdict(models.Model):
    """What a reader made of an event that the screen listed."""

    CHOICES = ("confirmed", "dismissed")

    recording = models.ForeignKey(Recording, on_delete=models.CASCADE, related_name="verdicts")
    kind = models.CharField(max_length=20)
    start_s = models.FloatField()
    verdict = models.CharField(max_length=20)
    author_name = models.TextField()
    # As it was listed, with the `sampling_rate_hz` then, so that it can be listed by any analysis.
    event = models.JSONField(null=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["start_s", "kind"]


def verdicts_on(recording: Recording) -> list[dict[str, Any]]:
    names = ("kind", "start_s", "verdict", "author_name", "event")
    return [
        {name: getattr(each, name) for name in names if name != "event" or each.event}
        for each in recording.verdicts.all()
    ]


class Report(Owned):
    """Of a visit; without one, of a recording that stands for none; with a baseline, of a change.

    Until it is signed, `following` keeps its analyses those that are current.
    """

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, on_delete=models.PROTECT, related_name="reports")
    visit = models.ForeignKey(Visit, null=True, on_delete=models.SET_NULL, related_name="reports")
    left_out = models.JSONField(default=list)  # the visit's eye states that its writer took out
    analysis = models.ForeignKey(Analysis, on_delete=models.PROTECT, related_name="reports")
    baseline = models.ForeignKey(
        Analysis, null=True, on_delete=models.PROTECT, related_name="later_reports"
    )
    companion = models.ForeignKey(
        Analysis, null=True, on_delete=models.PROTECT, related_name="companion_reports"
    )
    author = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="+")
    status = models.CharField(max_length=20, choices=ReportStatus, default=ReportStatus.DRAFT)
    reason = models.TextField(blank=True)
    observations = models.TextField(blank=True)
    summary = models.TextField(blank=True)
    client_summary = models.TextField(blank=True)  # the handout's, if not the summary itself
    long_tables = models.BooleanField(default=False)
    excerpts = models.JSONField(default=list)  # as `ExcerptSerializer` checks them
    # Those that fit none of its analyses, by the id of the one that they were last shown on.
    excerpts_aside = models.JSONField(default=dict)
    amendment = models.TextField(blank=True)  # why a signed report was opened again
    measured = models.JSONField(default=dict)  # each sentence ever offered to insert, and its topic
    changes = models.JSONField(default=list)  # in words, what has changed since it was last signed
    signed_day = models.DateField(null=True)  # its analysis's recording's, when it was last signed
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    SHARED_THROUGH = ("referrals__membership",)

    class Meta:
        ordering = ["-updated_at"]
        indexes = [models.Index(fields=["clinic", "-updated_at"])]

    @property
    def frozen(self) -> bool:
        return self.status in FROZEN

    @property
    def last_signature(self) -> "Signature | None":
        return max(self.signatures.all(), key=lambda each: each.number, default=None)

    @property
    def states(self) -> list[Analysis]:
        """Its analysis and the companion, eyes closed first."""
        return sorted(filter(None, (self.analysis, self.companion)), key=lambda each: each.eyes)

    @property
    def analyses(self) -> list[Analysis]:
        return [*filter(None, [self.baseline]), *self.states]

    def excerpts_on(self, analysis: Analysis) -> list[dict[str, Any]]:
        own = analysis == self.companion
        return [each for each in self.excerpts if each.get("of_companion", False) == own]

    def content(self) -> dict[str, Any]:
        """Return all that a signer vouches for: as it was signed, or else as it is now."""
        signature = self.last_signature if self.frozen else None
        return dict(signature.content) if signature else self.content_now()

    def content_now(self) -> dict[str, Any]:
        def facts(recording: Recording) -> list[object]:
            return [str(recording.recorded_on), recording.acquisition_record]

        patient = self.patient
        analyses = list(filter(None, (self.baseline, self.analysis, self.companion)))
        notices = {str(each.pk): [n.to_dict() for n in notices_of(each)] for each in analyses}
        content = {
            **{name: getattr(self, name) for name in (*TEXTS, "excerpts", "amendment")},
            "long_tables": self.long_tables,
            "verdicts": [] if self.baseline else verdicts_on(self.analysis.recording),
            "companion_verdicts": verdicts_on(self.companion.recording) if self.companion else [],
            "analysis": str(self.analysis_id),
            "companion": self.companion_id and str(self.companion_id),
            "baseline": self.baseline_id and str(self.baseline_id),
            "patient": [patient.identifier, patient.name, str(patient.birth_date)],
            "recordings": [facts(each.recording) for each in analyses],
            "notices": {pk: each for pk, each in notices.items() if each},
        }
        optional = (*UNSET, "verdicts", "companion_verdicts", "notices")
        return {name: each for name, each in content.items() if each or name not in optional}

    def return_to(self, signature: "Signature") -> None:
        """Becomes what was signed. It is not saved."""
        content = UNSET | signature.content
        for name in (*TEXTS, "excerpts", "amendment", "long_tables"):
            setattr(self, name, content[name])
        self.analysis, self.companion = signature.analysis, signature.companion
        self.baseline_id, self.excerpts_aside = content["baseline"], {}
        self.left_out = [e for e in self.left_out if e not in [each.eyes for each in self.states]]

    @property
    def revision(self) -> str:
        if self.frozen and (signature := self.last_signature):
            return signature.revision
        return hashlib.sha256(json.dumps(self.content(), sort_keys=True).encode()).hexdigest()


class Signature(models.Model):
    """A signed version. Neither its content nor its documents ever change."""

    report = models.ForeignKey(Report, on_delete=models.CASCADE, related_name="signatures")
    analysis = models.ForeignKey(Analysis, on_delete=models.PROTECT, related_name="signatures")
    companion = models.ForeignKey(
        Analysis, null=True, on_delete=models.PROTECT, related_name="companion_signatures"
    )
    number = models.PositiveSmallIntegerField()
    signer = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="+")
    signer_name = models.TextField()
    signed_at = models.DateTimeField()
    content = models.JSONField()
    revision = models.CharField(max_length=64)
    key = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64)
    handout_key = models.CharField(max_length=200, blank=True)
    # Whose it was signed as. If its report has moved to another patient, it was misfiled.
    patient = models.ForeignKey(Patient, null=True, on_delete=models.SET_NULL, related_name="+")
    # Whether the signer confirmed looking at the events; null if there were none to review.
    events_reviewed = models.BooleanField(null=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["report", "number"], name="one_signature")]

    @property
    def states(self) -> list[Analysis]:
        return list(filter(None, (self.analysis, self.companion)))

    @property
    def state_ids(self) -> list[uuid.UUID]:
        return list(filter(None, (self.analysis_id, self.companion_id)))


class Referral(models.Model):
    """The report was sent to this person. It is all that lets an outside supervisor see it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    report = models.ForeignKey(Report, on_delete=models.CASCADE, related_name="referrals")
    membership = models.ForeignKey(Membership, on_delete=models.CASCADE, related_name="referrals")
    sender = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["created_at"]
        constraints = [
            models.UniqueConstraint(fields=["report", "membership"], name="one_referral")
        ]


class Comment(models.Model):
    """Talk about a report, which is no part of it. It may be pinned to a moment or to a map."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    report = models.ForeignKey(Report, on_delete=models.CASCADE, related_name="comments")
    analysis = models.ForeignKey(Analysis, null=True, on_delete=models.SET_NULL, related_name="+")
    author_name = models.TextField()
    text = models.TextField()
    at_s = models.FloatField(null=True)
    map = models.JSONField(null=True)  # as `MapSerializer` checks it
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["created_at"]


class Step(models.TextChoices):
    STARTED = "started", "started the draft"
    SENT = "sent", "sent it for review"
    REVOKED = "revoked", "withdrew it"
    CHANGES_REQUESTED = "changes_requested", "requested changes"
    ANALYSIS_CHANGED = "analysis_changed", "moved it to another analysis"
    STATE_ADDED = "state_added", "added the other eye state"
    STATE_REMOVED = "state_removed", "took an eye state out"
    TEXT_UPDATED = "text_updated", "updated the measured description"
    SIGNED = "signed", "signed it"
    AMENDING = "amending", "began an amendment"
    AMENDMENT_DISCARDED = "amendment_discarded", "discarded the amendment"


SERVICE = "The service"  # who takes the steps that keep a draft with its visit


class Event(models.Model):
    report = models.ForeignKey(Report, on_delete=models.CASCADE, related_name="history")
    step = models.CharField(max_length=30, choices=Step)
    actor_name = models.TextField()
    reviewer_name = models.TextField(blank=True)  # to whom it was sent, or from whom withdrawn
    note = models.TextField(blank=True)
    emailed = models.BooleanField(null=True)  # null if there was nobody to tell
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]


class Phrase(Owned):
    """Words that a clinic keeps for its reports."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    text = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["created_at"]
