"""What a worker does with a job's row."""

import logging
import time
import uuid
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from analysis.errors import InputError
from qeegsite.accounts.models import Clinic
from qeegsite.confinement.processes import memory_limit
from qeegsite.http.failures import outage
from qeegsite.jobs.leases import failure, finish, heartbeat, lease_end
from qeegsite.jobs.models import Job, Progress, Status
from qeegsite.jobs.sweeping import MOST_ATTEMPTS
from qeegsite.jobs.waking import job_models

WORK: dict[type[Job], Callable[[Any, Progress], dict[str, Any]]] = {
    model: import_string(model.WORK) for model in job_models()
}
_UNEXPECTED = (
    "Something went wrong in the software, not in your file. Nothing is lost: run it again, and "
    "tell the operator if it fails again."
)

logger = logging.getLogger(__name__)


def run_next(queue: str, *, confine: bool = False) -> None:
    """Clinics take turns, so that one's batch cannot keep another waiting."""
    turn = F("clinic__served_at").asc(nulls_first=True)
    for model in job_models(queue):
        waiting = model._default_manager.filter(status=Status.QUEUED)
        while job_id := waiting.order_by(turn, "created_at").values_list("pk", flat=True).first():
            if run(model, job_id, confine=confine):
                return


def run(model: type[Job], job_id: uuid.UUID | str, *, confine: bool = False) -> bool:
    """Claim the job and do it. If it is not waiting, someone else has, and that is fine.

    With `confine`, the process is given a memory limit, and ends if the job outlasts its time.
    """
    lease, row = uuid.uuid4(), model._default_manager.filter(pk=job_id)
    claimed = row.filter(status=Status.QUEUED).update(
        status=Status.RUNNING, lease=lease, lease_expires_at=lease_end(), attempts=F("attempts") + 1
    )
    if not claimed or not (job := row.first()):
        return False
    Clinic.objects.filter(pk=job.clinic_id).update(served_at=timezone.now())
    mine, start = row.filter(status=Status.RUNNING, lease=lease), time.monotonic()
    with heartbeat(mine, settings.JOB_LIMITS_S[job.QUEUE] if confine else None):
        outcome = _attempt(job, mine, confine)
    finish(mine, outcome)
    facts = {"job": str(job.pk), "queue": job.QUEUE, "status": str(outcome["status"])}
    logger.info("A job ended.", extra={"facts": facts | {"s": round(time.monotonic() - start, 2)}})
    return True


def _attempt(job: Job, mine: QuerySet[Job], confine: bool) -> dict[str, Any]:
    def progress(stage: str, share: float) -> None:
        mine.update(stage=stage, progress=share)

    try:
        with memory_limit(settings.MEMORY_LIMIT_BYTES) if confine else nullcontext():
            return {
                **WORK[type(job)](job, progress),
                "status": Status.DONE,
                "stage": "Done",
                "progress": 1,
            }
    except InputError as error:
        return failure(error.code, error.message)
    except MemoryError:
        return failure(*job.OUT_OF_MEMORY)
    except (OperationalError, InterfaceError):
        raise
    except Exception as error:
        status, code, message = outage(error) or (500, "internal_error", _UNEXPECTED)
        if status == 503 and job.attempts < MOST_ATTEMPTS:
            raise  # its lease ends, and by then the bucket may be back
        logger.exception("Job %s failed.", job.pk)
        return failure(code, message)
