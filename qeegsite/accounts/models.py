import hashlib
import uuid
from functools import cache, cached_property
from typing import ClassVar
from zoneinfo import ZoneInfo, available_timezones

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models

from analysis.errors import InputError

LONGEST_NAME = 120


def digest(secret: str) -> str:
    """Secrets here are long and random, so a fast hash keeps them as well as a slow one."""
    return hashlib.sha256(secret.encode()).hexdigest()


@cache
def time_zones() -> list[str]:
    return sorted(available_timezones() - {"localtime", "Factory"})


class Paper(models.TextChoices):
    A4 = "a4", "A4"
    LETTER = "letter", "Letter"


class Clinic(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    name = models.CharField(max_length=LONGEST_NAME, unique=True)
    address = models.TextField(max_length=400, blank=True, help_text="For the head of reports.")
    paper = models.CharField(max_length=10, choices=Paper, default=Paper.A4)
    time_zone = models.CharField(
        max_length=64, blank=True, help_text="Such as Europe/Berlin. By default the service's."
    )
    logo_key = models.CharField(max_length=200, blank=True)
    clinicians_sign = models.BooleanField(
        default=False, help_text="Whether clinicians and administrators sign without a supervisor."
    )
    auto_correct = models.BooleanField(
        default=True, help_text="Whether new recordings have lasting artifacts removed."
    )
    requires_two_factor = models.BooleanField(default=False)
    served_at = models.DateTimeField(null=True)  # when a worker last took one of its jobs
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone or settings.TIME_ZONE)

    @classmethod
    def named(cls, name: str) -> "Clinic":
        """The clinic of this name, made if it is new."""
        if not 0 < len(name.strip()) <= LONGEST_NAME:
            raise InputError(
                "bad_name", f"A clinic's name must have 1 to {LONGEST_NAME} characters."
            )
        return cls.objects.get_or_create(name=name.strip())[0]


class Owned(models.Model):
    """Belongs to one clinic. Requests reach these only through `accounts.access`."""

    clinic = models.ForeignKey(Clinic, on_delete=models.PROTECT, related_name="+")

    # Lookups from here to the memberships of outsiders who were sent this object.
    SHARED_THROUGH: ClassVar[tuple[str, ...]] = ()

    class Meta:
        abstract = True

    @property
    def patient_pk(self) -> uuid.UUID | None:
        """Whom it is about, for the audit log."""
        return getattr(self, "patient_id", None)


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").lower())


class User(AbstractBaseUser):
    """There is no superuser: nobody sees a clinic's data without belonging to it."""

    email = models.EmailField(unique=True)  # in lower case
    name = models.CharField(max_length=LONGEST_NAME)
    credentials = models.CharField(
        max_length=LONGEST_NAME, blank=True, help_text="Degrees and licences, for reports."
    )
    is_active = models.BooleanField(default=True)
    is_operator = models.BooleanField(default=False)  # which opens no clinic

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = EMAIL_FIELD = "email"

    def __str__(self) -> str:
        return self.email

    @cached_property
    def all_memberships(self) -> list["Membership"]:
        return list(self.memberships.select_related("clinic"))

    @property
    def title(self) -> str:
        return f"{self.name}, {self.credentials}" if self.credentials else self.name


class Role(models.TextChoices):
    ADMINISTRATOR = "administrator"
    CLINICIAN = "clinician"
    TECHNICIAN = "technician"
    SUPERVISOR = "supervisor"
    OUTSIDE_SUPERVISOR = "outside_supervisor", "Outside supervisor"


class Membership(Owned):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    role = models.CharField(max_length=20, choices=Role)
    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="memberships")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["created_at"]
        constraints = [models.UniqueConstraint(fields=["user", "clinic"], name="one_membership")]


class Invitation(Owned):
    """A one-time link. Without a clinic, it sets the service up, or makes an operator."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    clinic = models.ForeignKey(  # type: ignore[assignment]
        Clinic, null=True, on_delete=models.CASCADE, related_name="+"
    )
    digest = models.CharField(max_length=64, unique=True)
    role = models.CharField(max_length=20, choices=Role)
    email = models.EmailField(blank=True, help_text="If given, only this address can accept it.")
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["-expires_at"]


class Scope(models.TextChoices):
    READ = "read", "Read patients, results and reports, by REST and FHIR"
    WRITE = "write", "Upload, edit and draft"
    EXPORT = "export", "Export a patient's whole record, and de-identified EDF"
    MANAGE = "manage", "Manage people, settings and norms; delete; read the audit log"


class ApiClient(Owned):
    """A program's access: for the whole clinic or, with a membership, as that person."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    name = models.CharField(max_length=LONGEST_NAME)
    scopes = models.JSONField()
    oauth = models.BooleanField(
        default=False, help_text="Whether its secret is for `/oauth/token`, or is itself a token."
    )
    membership = models.ForeignKey(
        Membership, null=True, on_delete=models.CASCADE, related_name="tokens"
    )
    digest = models.CharField(max_length=64, unique=True)
    jwks = models.JSONField(null=True)  # its public keys, if it signs instead of having a secret
    jwks_url = models.CharField(max_length=500, blank=True)  # or where it keeps them
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True)

    # A client stands in for the user of an API request.
    is_authenticated = True
    fhir_scopes: tuple[str, ...] = ()  # of that request's token, if it has no others

    class Meta:
        ordering = ["-created_at"]
        verbose_name = "API client"

    @property
    def client_id(self) -> str:
        return str(self.pk)

    @property
    def signs(self) -> bool:
        return bool(self.jwks or self.jwks_url)


class AccessToken(models.Model):
    """What an OAuth client gets for its secret."""

    client = models.ForeignKey(ApiClient, on_delete=models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    scopes = models.JSONField()
    expires_at = models.DateTimeField()


class UsedAssertion(models.Model):
    """What a client signed to get a token, kept until it could no longer be used again."""

    digest = models.CharField(max_length=64, primary_key=True)
    expires_at = models.DateTimeField()


class RateCount(models.Model):
    caller = models.CharField(max_length=80, primary_key=True)
    count = models.PositiveIntegerField()
    expires_at = models.DateTimeField()
