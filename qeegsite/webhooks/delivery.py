"""Signing, sending and retrying, as the Standard Webhooks specification has it."""

import http.client
import json
import threading
from datetime import timedelta
from uuid import UUID

from django.db import connection
from django.db.models import QuerySet
from django.utils import timezone
from standardwebhooks.webhooks import Webhook as Signer

from analysis.errors import InputError
from qeegsite.outbound import transport
from qeegsite.outbound.targets import target_of
from qeegsite.webhooks.models import Delivery, DeliveryStatus

PAUSES_S = (5, 60, 300, 1800, 2 * 3600, 5 * 3600, 10 * 3600, 24 * 3600)
_CLAIMED_FOR = timedelta(minutes=2)  # after which one that a dead process held is due again
_MOST_AT_ONCE = 8


def _send(delivery: Delivery) -> tuple[bool, str]:
    now, name = timezone.now(), f"msg_{delivery.pk.hex}"
    message = {"type": delivery.event, "timestamp": delivery.created_at.isoformat()}
    body = json.dumps(message | {"data": delivery.data}, sort_keys=True)
    headers = {
        "Content-Type": "application/json",
        "webhook-id": name,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Signer(delivery.webhook.secret).sign(name, now, body),
    }
    try:
        status = transport.post(target_of(delivery.webhook.url), headers, body.encode())
    except InputError as error:
        return False, error.message
    except (OSError, http.client.HTTPException) as error:
        return False, f"No answer ({type(error).__name__})"
    return 200 <= status < 300, f"HTTP {status}" + ", not followed" * (300 <= status < 400)


def attempt(delivery: Delivery) -> None:
    row = Delivery.objects.filter(pk=delivery.pk)
    if not row.filter(due_at=delivery.due_at).update(due_at=timezone.now() + _CLAIMED_FOR):
        return
    delivered, outcome = _send(delivery)
    now, tries = timezone.now(), len(delivery.attempts)
    attempts = [*delivery.attempts, {"at": now.isoformat(), "outcome": outcome}]
    if delivered or tries >= len(PAUSES_S):
        status = DeliveryStatus.DELIVERED if delivered else DeliveryStatus.FAILED
        row.update(attempts=attempts, status=status, due_at=None)
    else:
        row.update(attempts=attempts, due_at=now + timedelta(seconds=PAUSES_S[tries]))


def due() -> QuerySet[Delivery]:
    waiting = Delivery.objects.filter(due_at__lte=timezone.now(), webhook__active=True)
    return waiting.select_related("webhook").order_by("due_at")


class Courier:
    """Each clinic has one thread at most, so that a slow receiver holds up no other clinic."""

    def __init__(self) -> None:
        self._threads: dict[UUID, threading.Thread] = {}

    def send_due(self) -> None:
        self._threads = {clinic: t for clinic, t in self._threads.items() if t.is_alive()}
        clinics = (
            due().exclude(clinic__in=self._threads).order_by().values_list("clinic", flat=True)
        )
        for clinic in clinics.distinct()[: _MOST_AT_ONCE - len(self._threads)]:
            self._threads[clinic] = threading.Thread(target=self._drain, args=[clinic], daemon=True)
            self._threads[clinic].start()

    @staticmethod
    def _drain(clinic: UUID) -> None:
        try:
            for delivery in due().filter(clinic=clinic)[:20]:
                attempt(delivery)
        finally:
            connection.close()
