"""One-time links, the only way into a clinic. There is no default password."""

import secrets
from datetime import timedelta

from django.db import transaction
from django.dispatch import Signal
from django.http import Http404
from django.urls import reverse
from django.utils import timezone

from qeegsite import mail
from qeegsite.accounts.models import Clinic, Invitation, Membership, Role, User, digest

VALID_FOR = timedelta(days=7)
OPERATOR = "operator"  # in place of a role
joined = Signal()  # a signed-in `user` has entered one more clinic


def invite(clinic: Clinic | None, role: str, email: str = "") -> tuple[Invitation, str]:
    """The invitation and its link's path, which is not stored."""
    secret = secrets.token_urlsafe(24)
    invitation = Invitation.objects.create(
        clinic=clinic,
        role=role,
        email=email.lower(),
        digest=digest(secret),
        expires_at=timezone.now() + VALID_FOR,
    )
    return invitation, reverse("join", args=[secret])


def send_invitation(invitation: Invitation, link: str, sender: str) -> bool:
    return bool(invitation.email) and mail.send(
        invitation.email,
        f"Join {invitation.clinic} on Open qEEG",
        f"You are invited by {sender} to join {invitation.clinic}. Your role: "
        f"{invitation.get_role_display().lower()}.",
        f"This link works once, for {VALID_FOR.days} days:",
        link,
    )


def first_account_link() -> str | None:
    """A new link while there is no account. Earlier ones stop working."""
    Invitation.objects.filter(clinic=None).exclude(role=OPERATOR).delete()
    return None if User.objects.exists() else invite(None, Role.ADMINISTRATOR)[1]


def find_invitation(secret: str) -> Invitation | None:
    return Invitation.objects.filter(digest=digest(secret), expires_at__gt=timezone.now()).first()


def obstacle(invitation: Invitation, user: User) -> str | None:
    """Why someone who has an account cannot accept."""
    if invitation.email not in ("", user.email):
        return "This invitation is for another email address. Sign out, and open it again."
    if user.memberships.filter(clinic=invitation.clinic).exists():
        return "You already belong to this clinic. The link still works for someone else."
    return None


@transaction.atomic
def accept(invitation: Invitation, user: User, clinic_name: str = "") -> Membership | None:
    """Save the user into the invitation's clinic, or the named one if it has none."""
    deleted, _ = Invitation.objects.filter(pk=invitation.pk).delete()
    if not deleted:
        raise Http404
    user.is_operator |= invitation.role == OPERATOR
    user.save()
    if invitation.role == OPERATOR:
        return None
    return Membership.objects.create(
        user=user, role=invitation.role, clinic=invitation.clinic or Clinic.named(clinic_name)
    )
