from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from qeegsite.accounts.access import (
    CLINIC_IN_SESSION,
    Ability,
    actors_of,
    owned,
    require,
)
from qeegsite.accounts.authentication.sessions import has_two_factor
from qeegsite.accounts.forms import JoinForm
from qeegsite.accounts.invitations import accept, find_invitation, joined, obstacle
from qeegsite.accounts.models import Invitation, Membership, Paper, Role, User, time_zones


@login_not_required
def join(request: HttpRequest, secret: str) -> HttpResponse:
    invitation = find_invitation(secret)
    if not invitation:
        return render(request, "accounts/link_spent.html", status=404)
    if invitation.clinic and isinstance(request.user, User):
        return _join_too(request, invitation, request.user)
    form = JoinForm(request.POST or None, invitation)
    if not form.is_valid():
        return render(request, "accounts/join.html", {"form": form, "invitation": invitation})
    user = form.unsaved_user()
    accept(invitation, user, form.cleaned_data.get("clinic", ""))
    login(request, user)
    return redirect("recordings")


def _join_too(request: HttpRequest, invitation: Invitation, user: User) -> HttpResponse:
    why_not = obstacle(invitation, user)
    if why_not or request.method != "POST":
        context = {"invitation": invitation, "why_not": why_not}
        return render(request, "accounts/join_too.html", context)
    accept(invitation, user)
    request.session[CLINIC_IN_SESSION] = str(invitation.clinic_id)
    joined.send(User, request=request, user=user)
    return redirect("recordings")


@require_POST
def switch_clinic(request: HttpRequest) -> HttpResponse:
    chosen = request.POST.get("clinic")
    if chosen not in [str(each.clinic.pk) for each in actors_of(request)]:
        raise Http404
    request.session[CLINIC_IN_SESSION] = chosen
    return redirect("recordings")


@require_safe
def clinic(request: HttpRequest) -> HttpResponse:
    context = {
        "clinic": require(request, Ability.MANAGE).clinic,
        "members": owned(request, Membership).select_related("user"),
        "invitations": owned(request, Invitation).filter(expires_at__gt=timezone.now()),
        "roles": dict(Role.choices),
        "zones": {name: name.replace("_", " ") for name in time_zones()},
        "papers": dict(Paper.choices),
    }
    return render(request, "accounts/clinic.html", context)


@require_safe
def account(request: HttpRequest) -> HttpResponse:
    assert isinstance(request.user, User)
    context = {"actors": actors_of(request), "two_factor": has_two_factor(request.user)}
    return render(request, "accounts/account.html", context)


@require_safe
def still_active(request: HttpRequest) -> HttpResponse:
    """For a page on which someone works without sending anything. Any request renews a session."""
    return HttpResponse(status=204)
