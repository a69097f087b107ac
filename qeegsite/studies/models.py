import unicodedata
import uuid
from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db import models
from django.http import Http404
from django.utils import timezone

from qeegsite.accounts.models import Owned
from qeegsite.jobs.models import Job, Status
from qeegsite.norms.models import StoredNormSet

DAYS_A_YEAR = 365.25


def folded(text: str) -> str:
    """Without case or accents, which the databases would each compare in their own way."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(each for each in letters if not unicodedata.combining(each))


class Patient(Owned):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    identifier = models.CharField(max_length=100, help_text="The clinic's own id for the patient.")
    name = models.CharField(max_length=200, blank=True)
    birth_date = models.DateField(null=True, blank=True)
    search_key = models.TextField(editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["identifier"]
        constraints = [models.UniqueConstraint(fields=["clinic", "identifier"], name="one_patient")]

    def save(self, **options: Any) -> None:
        self.search_key = folded(f"{self.identifier} {self.name}")
        super().save(**options)

    @property
    def patient_pk(self) -> uuid.UUID:
        return self.id

    @property
    def title(self) -> str:
        return f"{self.name} ({self.identifier})" if self.name else self.identifier


def lock_patient(pk: uuid.UUID) -> Patient:
    """Until the transaction ends. Whoever changes several of their rows takes this lock first."""
    if not (patient := Patient.objects.select_for_update().filter(pk=pk).first()):
        raise Http404("This patient has just been deleted.")
    return patient


class Upload(Owned):
    """The files of one recording, exactly as they were sent. They never change."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    files = models.JSONField(default=list)  # each one's name, size and storage key
    sha256 = models.CharField(max_length=64, blank=True, db_index=True)
    simulated = models.BooleanField(default=False)
    description = models.JSONField(null=True)  # the last one, with the answers that it was for
    created_at = models.DateTimeField(auto_now_add=True)

    @property
    def folder(self) -> str:
        """Where the upload and all that is made from it are stored."""
        return f"clinics/{self.clinic_id}/{self.id}"


class Visit(Owned):
    """A patient's resting recordings of one day. It exists for as long as it has one."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, on_delete=models.PROTECT, related_name="visits")
    day = models.DateField(help_text="Of its recordings if that is known, else of their upload.")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-created_at"]
        indexes = [models.Index(fields=["clinic", "-created_at"])]
        constraints = [models.UniqueConstraint(fields=["patient", "day"], name="one_visit")]

    @property
    def dated(self) -> bool:
        return all(each.recorded_on for each in self.recordings.all())

    @property
    def analyses(self) -> list["Analysis"]:
        """The last recording's first, and of each the newest first."""
        recordings = list(self.recordings.all())
        recordings = real_if_any(recordings) if recordings[1:] else recordings
        return [each for recording in recordings for each in recording.analyses.all()]

    @property
    def states(self) -> dict[str, "Analysis"]:
        """For each eye state, closed first, the finished analysis that stands for it."""
        return _by_eyes(current(each for each in self.analyses if each.status == Status.DONE))

    @property
    def under_way(self) -> "Analysis | None":
        return next((a for a in self.analyses if a.status in (Status.QUEUED, Status.RUNNING)), None)

    @property
    def latest(self) -> dict[str, "Analysis"]:
        """As `states`, but with what is under way, or failed, where nothing has finished."""
        finished = {each.recording_id: each.has_both_eye_states for each in self.states.values()}
        others = (
            each
            for each in self.analyses
            if each.status != Status.DONE and finished.get(each.recording_id, True)
        )
        return _by_eyes([*self.states.values(), *others])


def real_if_any(recordings: list["Recording"]) -> list["Recording"]:
    """A trial of the stream with simulated EEG must never stand for a person."""
    return [each for each in recordings if not each.upload.simulated] or recordings


def _by_eyes(analyses: Iterable["Analysis"]) -> dict[str, "Analysis"]:
    first = {each.eyes: each for each in reversed(list(analyses))}
    return dict(sorted(first.items()))


class Recording(Owned):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, on_delete=models.PROTECT, related_name="recordings")
    upload = models.OneToOneField(Upload, on_delete=models.PROTECT, related_name="recording")
    # A feedback training's recording is not rest, and is in no visit.
    visit = models.ForeignKey(Visit, null=True, on_delete=models.PROTECT, related_name="recordings")
    recorded_on = models.DateField(null=True, blank=True)
    acquisition = models.JSONField(default=dict)  # by the names of `analysis.acquisition.ITEMS`
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-created_at"]
        indexes = [models.Index(fields=["clinic", "-created_at"])]

    @property
    def analysis(self) -> "Analysis":
        """The newest. A recording is created together with its first."""
        return self.analyses.all()[0]

    @property
    def day(self) -> date:
        """Of the recording if that is known, else of the upload."""
        return self.recorded_on or (
            self.visit.day if self.visit else timezone.localdate(self.created_at, self.clinic.zone)
        )


class Standing(models.TextChoices):
    """Of an analysis's report, in FHIR's words."""

    PRELIMINARY = "preliminary"
    FINAL = "final"
    AMENDED = "amended"
    REPLACED = "cancelled"  # it was never signed, and a newer analysis took its place
    WITHDRAWN = "entered-in-error"  # it was signed, and an amendment moved to another analysis


_SIGNED = (Standing.FINAL, Standing.AMENDED)


class Analysis(Job):
    """A recording analysed with one set of options. Other options make another analysis."""

    recording = models.ForeignKey(Recording, on_delete=models.PROTECT, related_name="analyses")
    # The analysis whose trace was edited to give this one.
    parent = models.ForeignKey("self", null=True, on_delete=models.SET_NULL, related_name="+")
    options = models.JSONField()  # as `OptionsSerializer` checks them
    outputs = models.JSONField(default=dict)  # storage keys, and what lists show of the result
    standing = models.CharField(max_length=20, choices=Standing, default=Standing.PRELIMINARY)
    # Another's report is in force for its EEG: the signed one, or else the newest draft.
    superseded = models.BooleanField(default=False)
    signed_day = models.DateField(null=True)  # its recording's, when it was last signed
    changed_at = models.DateTimeField(default=timezone.now)  # in anything that its report shows

    WORK = "qeegsite.studies.pipeline.analyse"
    AFTERWARDS = "qeegsite.studies.settling.after_analysis"
    SHARED_THROUGH = tuple(
        f"{reports}__referrals__membership"
        for reports in ("reports", "later_reports", "companion_reports")
    )

    class Meta:
        ordering = ["-created_at"]
        indexes = [models.Index(fields=["clinic", "-created_at"])]
        verbose_name_plural = "analyses"

    @property
    def chosen_norm_sets(self) -> list[StoredNormSet]:
        return [choice.norm_set for choice in self.norm_choices.all()]

    @property
    def eyes(self) -> str:
        return str(self.options["eyes"])

    @property
    def has_both_eye_states(self) -> bool:
        return len(self.outputs.get("marked_eyes", ())) > 1

    @property
    def subject(self) -> tuple[uuid.UUID, str]:
        """The EEG that it is of. A newer analysis with the same subject takes its place."""
        return self.recording_id, self.options["eyes"] if self.has_both_eye_states else ""

    def lock_owner(self) -> None:
        Patient.objects.select_for_update(of=["self"]).filter(recordings=self.recording_id).first()

    @property
    def patient_pk(self) -> uuid.UUID:
        return self.recording.patient_id


def current(analyses: Iterable[Analysis]) -> list[Analysis]:
    """Of finished analyses, newest first, those whose place no newer one has taken.

    Once markers divide a recording into eye states, an analysis that pooled them is out of date.
    """
    divided: dict[uuid.UUID, bool] = {}
    newest: dict[object, Analysis] = {}
    for each in analyses:
        both = each.has_both_eye_states
        if divided.setdefault(each.recording_id, both) == both:
            newest.setdefault(each.subject, each)
    return list(newest.values())


def restate(recording: Recording) -> None:
    """Leaves one report in force for each of its eye states. Call it with the patient locked."""
    done = list(Analysis.objects.filter(recording=recording, status=Status.DONE))
    newest, signed = current(done), [a for a in done if a.standing in _SIGNED]
    for each in done:
        standing, state = each.standing, each.subject[1]
        if standing in (Standing.PRELIMINARY, Standing.REPLACED):
            standing = Standing.PRELIMINARY if each in newest else Standing.REPLACED
        outranked = any(not state or one.subject[1] in ("", state) for one in signed)
        superseded = each not in signed and (outranked or standing != Standing.PRELIMINARY)
        if (standing, superseded) != (each.standing, each.superseded):
            Analysis.objects.filter(pk=each.pk).update(
                standing=standing, superseded=superseded, changed_at=timezone.now()
            )


def note_change(**recordings: Any) -> None:
    """For those who poll: the reports of these recordings show something else now."""
    changed = Analysis.objects.filter(recording__in=Recording.objects.filter(**recordings))
    changed.update(changed_at=timezone.now())


class NormChoice(models.Model):
    """A norm set that an analysis may score with, fixed when the analysis is asked for."""

    analysis = models.ForeignKey(Analysis, on_delete=models.CASCADE, related_name="norm_choices")
    norm_set = models.ForeignKey(StoredNormSet, on_delete=models.PROTECT, related_name="+")
    preference = models.PositiveSmallIntegerField()

    class Meta:
        ordering = ["preference"]

    def __str__(self) -> str:
        return f"Choice {self.preference} of analysis {self.analysis_id}"


class Erasure(models.Model):
    """A folder whose rows were deleted. It is emptied until no running job can still fill it."""

    folder = models.CharField(max_length=200)
    created_at = models.DateTimeField(auto_now_add=True)
    emptied_at = models.DateTimeField(null=True)
    versions_kept = models.BooleanField(default=False)  # by a bucket that refused to delete them

    def __str__(self) -> str:
        return self.folder


class IdempotencyKey(Owned):
    digest = models.CharField(max_length=64)
    fingerprint = models.CharField(max_length=64)  # of the request
    made = models.JSONField(null=True)
    expires_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["clinic", "digest"], name="one_key")]
