import uuid
from collections.abc import Callable
from typing import ClassVar

from django.db import models

from qeegsite.accounts.models import Owned
from qeegsite.confinement.processes import TOO_MUCH_MEMORY

Progress = Callable[[str, float], None]


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


class Job(Owned):
    """Work for a worker. Every change of state is a conditional update, so races are harmless."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    finished_at = models.DateTimeField(null=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    stage = models.CharField(max_length=60, default="Waiting for a worker")
    progress = models.FloatField(default=0)
    error_code = models.CharField(max_length=40, blank=True)
    error_message = models.TextField(blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    woken_at = models.DateTimeField(null=True)
    lease = models.UUIDField(null=True)
    lease_expires_at = models.DateTimeField(null=True)

    # The dotted paths of what does it and returns the fields to store, which must be safe to run
    # twice; and of what follows, in the transaction in which it became done or failed.
    WORK: ClassVar[str]
    AFTERWARDS: ClassVar[str | None] = None
    QUEUE = "analyses"
    OUT_OF_MEMORY = TOO_MUCH_MEMORY  # the error's code and message

    class Meta:
        abstract = True

    def lock_owner(self) -> None:
        """Called before its row is locked to finish it, if `AFTERWARDS` changes other rows."""

    @property
    def error(self) -> dict[str, str] | None:
        return {"code": self.error_code, "message": self.error_message} if self.error_code else None
