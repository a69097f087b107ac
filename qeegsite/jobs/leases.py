"""Holding a job while working on it, and letting it go."""

import faulthandler
import logging
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db import Error, connection, transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from qeegsite.jobs.models import Job, Status

RELEASED = {"lease": None, "lease_expires_at": None}
_BEATS_A_LEASE = 5
_STUCK_AFTER_S = 60

logger = logging.getLogger(__name__)


def lease_end() -> datetime:
    return timezone.now() + timedelta(seconds=settings.LEASE_S)


def failure(code: str, message: str) -> dict[str, Any]:
    return {
        "status": Status.FAILED,
        "stage": "Failed",
        "error_code": code,
        "error_message": message,
    }


@transaction.atomic
def finish(mine: QuerySet[Job], outcome: dict[str, Any]) -> None:
    """`mine` matches one row, or none if the job is no longer ours to finish."""
    if job := mine.first():
        job.lock_owner()
    if job := mine.select_for_update().first():
        mine.update(**outcome, **RELEASED, finished_at=timezone.now())
        if job.AFTERWARDS:
            job.refresh_from_db()
            import_string(job.AFTERWARDS)(job)


@contextmanager
def heartbeat(mine: QuerySet[Job], limit_s: float | None) -> Iterator[None]:
    """Renew the lease for as long as this process lives and works on the job."""
    finished, start = threading.Event(), time.monotonic()

    def beat() -> None:
        while True:
            if limit_s:
                # If C code keeps even this thread from running, the process ends by itself.
                faulthandler.dump_traceback_later(
                    settings.LEASE_S + _STUCK_AFTER_S, exit=True, file=sys.__stderr__ or 2
                )
            if finished.wait(settings.LEASE_S / _BEATS_A_LEASE):
                return
            try:
                if limit_s and time.monotonic() - start > limit_s:
                    _give_up(mine, limit_s)
                mine.update(lease_expires_at=lease_end())
            except Error:
                logger.warning("A lease could not be renewed.")
            finally:
                connection.close()

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
        if limit_s:
            faulthandler.cancel_dump_traceback_later()


def _give_up(mine: QuerySet[Job], limit_s: float) -> None:
    """A thread cannot be stopped, so the process ends, and another is started."""
    message = (
        f"This took over {limit_s:g} s, which is the service's limit. Nothing is lost: try a "
        "shorter export or fewer corrections, or ask the operator to raise the limit."
    )
    finish(mine, failure("took_too_long", message))
    os._exit(1)
