import uuid

from django.db import models
from django.utils import timezone

from normdb.live.schedule import Schedule
from qeegsite.accounts.models import Membership, Owned
from qeegsite.jobs.models import Job
from qeegsite.norms.models import StoredNormSet
from qeegsite.studies.models import Analysis, Patient, Recording


class ComplaintTable(Owned):
    """A clinic has one once it has changed the starter table."""

    rows = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["clinic"], name="one_complaint_table")]


class Protocol(Owned):
    """It never changes. A training copies what it needs, so removing one changes no training."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, on_delete=models.CASCADE, related_name="protocols")
    name = models.CharField(max_length=100)
    age_years = models.FloatField(help_text="Today. Each training adds the time since.")
    eyes = models.CharField(max_length=6)
    sex = models.CharField(max_length=6, blank=True)
    montage = models.CharField(max_length=40)
    baseline = models.ForeignKey(Analysis, null=True, on_delete=models.CASCADE, related_name="+")
    baseline_key = models.CharField(max_length=200, blank=True)  # the norm set made from it
    # That which made its findings. Without one, the clinic's first that covers the targets.
    norm_set = models.ForeignKey(
        StoredNormSet, null=True, on_delete=models.PROTECT, related_name="+"
    )
    targets = models.JSONField()  # each a measure, a band and a site
    rule = models.JSONField()
    complaints = models.JSONField(default=list)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-created_at"]


class TrainingStatus(models.TextChoices):
    OPEN = "open"
    SAVING = "saving"
    FINISHED = "finished"


class Training(Owned):
    """A session on the stream: of feedback or, with no targets, the recording of a resting EEG."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, on_delete=models.CASCADE, related_name="trainings")
    protocol = models.ForeignKey(Protocol, null=True, on_delete=models.SET_NULL, related_name="+")
    name = models.CharField(max_length=100)
    scoring = models.JSONField()  # age, eyes, sex, montage and amplifier
    targets = models.JSONField()
    norm = models.CharField(max_length=200)
    norm_key = models.CharField(max_length=200)
    rule = models.JSONField()  # as it is now. The history has what it was
    plan = models.JSONField(null=True)  # the arguments of its `Schedule`, if it has one
    begun = models.BooleanField(default=False)  # whether the signal check was ended
    begun_at = models.BigIntegerField(null=True)  # the sample at which the stream heard of that
    watchers = models.ManyToManyField(Membership, blank=True, related_name="+")

    status = models.CharField(
        max_length=10, choices=TrainingStatus, default=TrainingStatus.OPEN, db_index=True
    )
    stream = models.JSONField(null=True)  # its sites, rate and reference
    connections = models.PositiveIntegerField(default=0)  # only the last may go on
    streaming_until = models.DateTimeField(null=True)  # the lease of that last one
    saved_samples = models.BigIntegerField(default=0)  # counting any that were lost on the way
    levels = models.JSONField(null=True)  # the artifact screen's, for the next connection

    summary = models.JSONField(null=True)
    history_key = models.CharField(max_length=200, blank=True)
    recording = models.ForeignKey(
        Recording, null=True, on_delete=models.SET_NULL, related_name="trainings"
    )
    note = models.TextField(blank=True)  # why there is no recording
    created_at = models.DateTimeField(auto_now_add=True)
    active_at = models.DateTimeField(default=timezone.now)

    SHARED_THROUGH = ("watchers",)

    class Meta:
        ordering = ["-created_at"]

    @property
    def is_resting(self) -> bool:
        return not self.targets

    @property
    def schedule(self) -> Schedule | None:
        if not self.plan:
            return None
        return Schedule.of_rest(**self.plan) if self.is_resting else Schedule.of_rounds(**self.plan)

    @property
    def trial(self) -> str:
        """What follows its name if the samples did not come from the patient's head."""
        kinds = (each for each in ("simulated", "replayed") if (self.stream or {}).get(each))
        return next((f" ({each})" for each in kinds), "")

    @property
    def folder(self) -> str:
        return f"clinics/{self.clinic_id}/trainings/{self.id}"


class Saving(Job):
    """Makes a finished training's chunks into a recording and a reward history."""

    training = models.OneToOneField(Training, on_delete=models.CASCADE, related_name="saving")

    WORK = "qeegsite.live.saving.save"
