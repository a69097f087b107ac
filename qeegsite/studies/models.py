import unicodedata
import uuid
from collections.abc import Iterable
from datetime import date
from typing import Any, TypeVar

from django.db import models
from django.http import Http404
from django.utils import timezone

from normdb.norms.subject import OLDEST_YEARS
from qeegsite.accounts.models import Owned, User
from qeegsite.http.api import stated
from qeegsite.jobs.models import Job, Status
from qeegsite.norms.models import StoredNormSet
from qeegsite.studies.facts import DAYS_A_YEAR, Options, differing


def folded(text: str) -> str:
    """Without case or accents, which the databases would each compare in their own way."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(each for each in letters if not unicodedata.combining(each))


def plain_id(identifier: str) -> str:
    """Return the id as it looks: in one Unicode form, and without invisible characters."""
    seen = (c for c in unicodedata.normalize("NFKC", identifier) if unicodedata.category(c) != "Cf")
    return " ".join("".join(seen).split())


class Patient(Owned):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    identifier = models.CharField(max_length=100, help_text="The clinic's own id for the patient.")
    name = models.CharField(max_length=200, blank=True)
    birth_date = models.DateField(null=True, blank=True)
    sex = models.CharField(max_length=6, blank=True)
    search_key = models.TextField(editable=False)
    id_key = models.TextField(editable=False, default="")  # which ids that look alike share
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["identifier"]
        constraints = [models.UniqueConstraint(fields=["clinic", "identifier"], name="one_patient")]
        indexes = [models.Index(fields=["clinic", "id_key"])]

    def save(self, **options: Any) -> None:
        self.search_key = folded(f"{self.identifier} {self.name}")
        self.id_key = plain_id(self.identifier).casefold()
        super().save(**options)

    def age_on(self, day: date | None) -> float | None:
        """Return None unless both dates are known, and give an age that a person can have."""
        if not (day and self.birth_date):
            return None
        age_years = round((day - self.birth_date).days / DAYS_A_YEAR, 2)
        return age_years if 0 < age_years <= OLDEST_YEARS else None

    @property
    def lookalikes(self) -> "models.QuerySet[Patient]":
        """The others whose ids differ from this one only in capitals, or not visibly at all."""
        return Patient.objects.filter(clinic=self.clinic_id, id_key=self.id_key).exclude(pk=self.pk)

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
    replayed = models.BooleanField(default=False)  # a file that was played through the stream
    description = models.JSONField(null=True)  # the last one, with the answers that it was for
    created_at = models.DateTimeField(auto_now_add=True)

    @property
    def trial(self) -> str:
        """A label, if the samples did not come from the patient's head on that day."""
        return "Simulated" if self.simulated else "Replayed" * self.replayed

    @property
    def folder(self) -> str:
        """Where the upload and all that is made from it are stored."""
        return f"clinics/{self.clinic_id}/{self.id}"


class Stage(models.TextChoices):
    WAITING = "waiting"
    TO_READ = "to_read", "To read"
    IN_REVIEW = "in_review", "In review"
    SIGNED = "signed"


class Visit(Owned):
    """A patient's resting recordings of one day. It exists for as long as it has one."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, on_delete=models.PROTECT, related_name="visits")
    day = models.DateField(help_text="Of its recordings if that is known, else of their upload.")
    age_years = models.FloatField(null=True)  # by the dates, else as given, else as it last was
    given_age_years = models.FloatField(null=True)
    medication = models.TextField(blank=True)
    # What `review.current` last said, so that lists can be filtered. Blank until it has been asked.
    stage = models.CharField(max_length=10, choices=Stage, blank=True)
    signed_on_earlier_data = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-created_at"]
        indexes = [
            models.Index(fields=["clinic", "-created_at"]),
            models.Index(fields=["clinic", "stage", "-created_at"]),
        ]
        constraints = [models.UniqueConstraint(fields=["patient", "day"], name="one_visit")]

    @property
    def dated(self) -> bool:
        return all(each.recorded_on for each in self.recordings.all())

    @property
    def age_by_dates(self) -> float | None:
        is_known = self.patient.birth_date and any(r.recorded_on for r in self.recordings.all())
        return self.patient.age_on(self.day) if is_known else None

    @property
    def candidates(self) -> list["Recording"]:
        """The recordings that may stand for it, with the one uploaded or chosen last in front."""
        return _last_first(most_real(list(self.recordings.all())))

    @property
    def states(self) -> dict[str, "Analysis"]:
        """For each eye state, closed first, the finished analysis that stands for it."""
        return _by_eyes(a for each in self.candidates for a in each.finished.values())

    @property
    def latest(self) -> dict[str, "Analysis"]:
        """As `states`, but with what is under way, or failed, where nothing has finished."""
        others = (a for each in self.candidates for a in each.latest.values())
        return _by_eyes([*self.states.values(), *others])

    @property
    def under_way(self) -> "Analysis | None":
        return next(filter(None, (each.under_way for each in self.candidates)), None)


def whole(visits: "models.QuerySet[Visit]") -> "models.QuerySet[Visit]":
    """Return them with all that their properties need, in a fixed number of queries."""
    recordings = Recording.objects.select_related("upload", "patient")
    return visits.select_related("patient").prefetch_related(
        models.Prefetch("recordings", recordings), "recordings__analyses"
    )


def under(recording: str) -> list[str]:
    """Return the lookups to prefetch for `is_current` and `outdated_facts`, given a recording's."""
    own = f"{recording}__" * bool(recording)
    return [
        f"{own}analyses",
        *(f"{own}visit__recordings__{each}" for each in ("analyses", "upload")),
    ]


def most_real(recordings: list["Recording"]) -> list["Recording"]:
    """What is withdrawn, simulated or replayed never stands for a person who has anything else."""
    ranks = {each: (each.withdrawn, bool(each.upload.trial)) for each in recordings}
    best = min(ranks.values(), default=None)
    return [each for each in recordings if ranks[each] == best]


_Chosen = TypeVar("_Chosen", "Recording", "Analysis")


def _last_first(rows: Iterable[_Chosen]) -> list[_Chosen]:
    return sorted(rows, key=lambda each: each.chosen_at or each.created_at, reverse=True)


def _by_eyes(analyses: Iterable["Analysis"]) -> dict[str, "Analysis"]:
    first = {each.eyes: each for each in reversed(list(analyses))}
    return dict(sorted(first.items()))


class Recording(Owned):
    """A file, with what is known of it and what its reader decided."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, on_delete=models.PROTECT, related_name="recordings")
    upload = models.OneToOneField(Upload, on_delete=models.PROTECT, related_name="recording")
    # A feedback training's recording is not rest, and is in no visit.
    visit = models.ForeignKey(Visit, null=True, on_delete=models.PROTECT, related_name="recordings")
    recorded_on = models.DateField(null=True, blank=True)
    # By the names of `analysis.acquisition.ITEMS`. Medication only if it is not the visit's.
    acquisition = models.JSONField(default=dict)
    facts = models.JSONField(default=dict)  # `facts.OF_THE_FILE`; without a visit, the age too
    # For each eye state that is analysed, `facts.DECISIONS`. Any other fact here contradicts its
    # owner's. The state is scored with it, and people are asked, until it is corrected.
    states = models.JSONField(default=dict)
    gave = models.JSONField(default=dict)  # what its upload added to its patient or visit
    uploaded_by = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="+")
    withdrawn = models.BooleanField(default=False)
    chosen_at = models.DateTimeField(null=True)  # to stand for its visit, instead of a later one
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-created_at"]
        indexes = [models.Index(fields=["clinic", "-created_at"])]

    @property
    def day(self) -> date:
        """Of the recording if that is known, else of the upload."""
        return self.recorded_on or (
            self.visit.day if self.visit else timezone.localdate(self.created_at, self.clinic.zone)
        )

    @property
    def age_by_dates(self) -> float | None:
        return self.visit.age_by_dates if self.visit else self.patient.age_on(self.recorded_on)

    @property
    def acquisition_record(self) -> Options:
        return stated({"medication": self.visit and self.visit.medication}) | dict(self.acquisition)

    @property
    def owners_facts(self) -> Options:
        age_years = self.age_by_dates or (self.visit and self.visit.age_years)
        return dict(self.facts) | stated({"age_years": age_years, "sex": self.patient.sex})

    def state_like(self, eyes: str) -> str:
        return eyes if eyes in self.states else min(self.states, default=eyes)

    def facts_for(self, eyes: str) -> Options:
        """Return the facts that an analysis of this eye state must have to be up to date."""
        return stated(self.owners_facts | self.states.get(eyes, {}))

    @property
    def in_use(self) -> list["Analysis"]:
        """Those of the eye states that it has, with the one made or chosen last in front."""
        return _last_first(each for each in self.analyses.all() if each.eyes in self.states)

    @property
    def analysis(self) -> "Analysis":
        """The newest. A recording is created together with its first."""
        return self.in_use[0]

    @property
    def latest(self) -> dict[str, "Analysis"]:
        return _by_eyes(self.in_use)

    @property
    def finished(self) -> dict[str, "Analysis"]:
        return _by_eyes(each for each in self.in_use if each.status == Status.DONE)

    @property
    def under_way(self) -> "Analysis | None":
        unfinished = Status.QUEUED, Status.RUNNING
        return next((each for each in self.latest.values() if each.status in unfinished), None)


class Standing(models.TextChoices):
    """Of an analysis's report, in FHIR's words."""

    PRELIMINARY = "preliminary"
    FINAL = "final"
    AMENDED = "amended"
    REPLACED = "cancelled"  # it was never signed, and a newer analysis took its place
    WITHDRAWN = "entered-in-error"  # it was signed, and then amended away or found misfiled


class Analysis(Job):
    """The result of the facts on record and some settings. Any change makes another analysis."""

    recording = models.ForeignKey(Recording, on_delete=models.PROTECT, related_name="analyses")
    # The analysis whose place it took, after an edit or a correction.
    parent = models.ForeignKey("self", null=True, on_delete=models.SET_NULL, related_name="+")
    options = models.JSONField()  # as `OptionsSerializer` checks them
    outputs = models.JSONField(default=dict)  # storage keys, and what lists show of the result
    standing = models.CharField(max_length=20, choices=Standing, default=Standing.PRELIMINARY)
    # Another's report is in force for its EEG: the signed one, or else the newest draft.
    superseded = models.BooleanField(default=False)
    signed_day = models.DateField(null=True)  # its recording's, when it was last signed
    chosen_at = models.DateTimeField(null=True)  # to be used instead of a later one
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
    def eyes_on_record(self) -> str:
        """Its own eye state, unless that has been corrected since."""
        return self.recording.state_like(self.eyes)

    @property
    def has_both_eye_states(self) -> bool:
        return len(self.outputs.get("marked_eyes", ())) > 1

    @property
    def subject(self) -> tuple[uuid.UUID, str]:
        """The EEG that it is of. A newer analysis with the same subject takes its place."""
        return self.recording_id, self.options["eyes"] if self.has_both_eye_states else ""

    @property
    def outdated_facts(self) -> list[str]:
        """The names of the facts that have been corrected since it was asked for."""
        if self.eyes not in self.recording.states:
            return ["eyes"]
        return differing(self.options, self.recording.facts_for(self.eyes))

    @property
    def is_current(self) -> bool:
        """Whether it stands for its visit's eye state or, without a visit, for its recording's."""
        visit = self.recording.visit
        return (visit.states if visit else self.recording.finished).get(self.eyes) == self

    def lock_owner(self) -> None:
        Patient.objects.select_for_update(of=["self"]).filter(recordings=self.recording_id).first()

    @property
    def patient_pk(self) -> uuid.UUID:
        return self.recording.patient_id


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
