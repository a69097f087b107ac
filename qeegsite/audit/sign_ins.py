"""Entries for sign-ins, in each of the person's clinics."""

from typing import Any

from django.contrib.auth.signals import user_logged_in, user_login_failed
from django.dispatch import receiver
from django.http import HttpRequest

from qeegsite.accounts.access import Touch, as_member
from qeegsite.accounts.invitations import joined
from qeegsite.accounts.models import Membership
from qeegsite.audit.models import Action
from qeegsite.audit.recording import record
from qeegsite.config.logs import route_of


def record_for_account(email: str, action: Action, route: str, address: str = "") -> None:
    memberships = Membership.objects.filter(user__email=email.lower())
    touches = (Touch(as_member(m), "account") for m in memberships.select_related("user", "clinic"))
    record(touches, action, route, address)


def _record(email: str, action: Action, request: HttpRequest | None) -> None:
    address = request.META.get("REMOTE_ADDR", "") if request else ""
    record_for_account(email, action, route_of(request), address)


@receiver([user_logged_in, joined])
def signed_in(request: HttpRequest, user: Any, **_: Any) -> None:
    _record(user.email, Action.SIGNED_IN, request)


@receiver(user_login_failed)
def failed(credentials: dict[str, Any], request: HttpRequest | None = None, **_: Any) -> None:
    _record(credentials.get("email", ""), Action.SIGN_IN_FAILED, request)
