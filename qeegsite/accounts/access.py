"""Whose request this is, and what it may reach. Every owned object is fetched through here."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from typing import Any, TypeVar
from uuid import UUID

from django.core.exceptions import ObjectDoesNotExist, PermissionDenied, ValidationError
from django.db import DatabaseError
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from rest_framework.request import Request

from qeegsite.accounts.models import ApiClient, Clinic, Membership, Owned, Role, User
from qeegsite.http.failures import not_found, overtaken

OwnedT = TypeVar("OwnedT", bound=Owned)
AnyRequest = HttpRequest | Request

CLINIC_HEADER = "X-Clinic"  # by which a page says which of a person's clinics it was made for
CLINIC_IN_SESSION = "clinic"


class Ability(StrEnum):
    READ = auto()  # all of the clinic's data
    WRITE = auto()  # upload, edit and draft
    REVIEW = auto()  # edit and comment on the reports that one can reach
    EXPORT = auto()
    MANAGE = auto()  # people, settings, norms and deletion


_CLINICAL = frozenset({Ability.READ, Ability.WRITE, Ability.REVIEW, Ability.EXPORT})
ABILITIES: dict[str, frozenset[Ability]] = {
    Role.ADMINISTRATOR: frozenset(Ability),
    Role.CLINICIAN: _CLINICAL,
    Role.SUPERVISOR: _CLINICAL,
    Role.TECHNICIAN: _CLINICAL - {Ability.EXPORT},
    Role.OUTSIDE_SUPERVISOR: frozenset({Ability.REVIEW}),
}
_REFUSALS = {
    Ability.READ: "An outside supervisor sees only the reports that were sent to them.",
    Ability.WRITE: "Only the clinic's own staff may change this.",
    Ability.EXPORT: "Only a clinician, a supervisor or an administrator may export patient data.",
    Ability.MANAGE: "Only a clinic's administrator may do this.",
}


@dataclass(frozen=True)
class Actor:
    """A person in one of their clinics, or a token of the whole clinic."""

    clinic: Clinic
    name: str
    identity: str  # for the audit log, where two people of one name must differ
    abilities: frozenset[Ability]
    membership: Membership | None = None
    client: ApiClient | None = None

    @property
    def user(self) -> User | None:
        return self.membership.user if self.membership else None

    def can(self, ability: Ability) -> bool:
        return ability in self.abilities


@dataclass(frozen=True)
class Deputy:
    """Stands in for the user of a request whose token was made for that one route."""

    actor: Actor
    pk: str  # whose rate limit it counts against

    is_authenticated = True


@dataclass(frozen=True)
class Touch:
    """Something that a request reached: one object, or a list of its kind."""

    actor: Actor
    kind: str
    target: UUID | None = None
    patient: UUID | None = None

    @classmethod
    def of(cls, actor: Actor, row: Owned) -> "Touch":
        return cls(actor, str(row._meta.verbose_name), row.pk, row.patient_pk)


def as_member(membership: Membership) -> Actor:
    user, abilities = membership.user, ABILITIES[membership.role]
    return Actor(membership.clinic, user.name, f"{user.name} <{user.email}>", abilities, membership)


def as_client(client: ApiClient) -> Actor:
    named = f"API client “{client.name}”"
    if client.membership:
        person = as_member(client.membership)
        return replace(person, identity=f"{person.identity}, by {named}")
    abilities = {Ability(scope) for scope in client.scopes}
    abilities |= {Ability.REVIEW} if Ability.WRITE in abilities else set()
    return Actor(client.clinic, named, f"{named} {client.pk}", frozenset(abilities), client=client)


def _actors(principal: object) -> list[Actor]:
    if isinstance(principal, Deputy):
        return [principal.actor]
    if isinstance(principal, ApiClient):
        return [as_client(principal)]
    return list(map(as_member, principal.all_memberships)) if isinstance(principal, User) else []


def _kept(request: AnyRequest) -> dict[str, Any]:
    """What lasts for the request, whether it is seen as Django's or as DRF's."""
    return vars(getattr(request, "_request", request))


def touched_by(request: AnyRequest) -> list[Touch]:
    touches: list[Touch] = _kept(request).setdefault("touches", [])
    return touches


def touch(request: AnyRequest, row: OwnedT) -> OwnedT:
    """Have it audited. `fetch` does so itself; call this for what a request has made."""
    touched_by(request).append(Touch.of(actor_of(request), row))
    return row


def rests_on(request: AnyRequest, rows: Iterable[Owned]) -> None:
    _kept(request).setdefault("rows", []).extend((type(each), each.pk) for each in rows)


def deleted_meanwhile(request: AnyRequest) -> Http404 | None:
    """Return the answer for a request that failed because someone deleted what it was using."""
    with suppress(DatabaseError):
        for model, pk in _kept(request).get("rows", ()):
            if not model._default_manager.filter(pk=pk).exists():
                return Http404(f"This {model._meta.verbose_name} has just been deleted.")
    return None


_OF_A_MISSING_ROW = ObjectDoesNotExist, IndexError, StopIteration


class Deletions(MiddlewareMixin):
    """A request takes several queries, between which a colleague may delete or merge rows."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, Http404 | PermissionDenied):
            return None
        if gone := deleted_meanwhile(request):
            return not_found(request, gone)
        match = request.resolver_match
        if match and request.method == "GET" and isinstance(error, _OF_A_MISSING_ROW):
            # Once more. A fault of our own happens again, and is then reported.
            response: HttpResponse = match.func(request, *match.args, **match.kwargs)
            return response
        return overtaken(request) if isinstance(error, ObjectDoesNotExist) else None


def actors_of(request: AnyRequest) -> list[Actor]:
    """One for each of the caller's clinics. The first is the one in which they now act."""
    kept = _kept(request)
    if "actors" not in kept:
        chosen = request.headers.get(CLINIC_HEADER) or request.session.get(CLINIC_IN_SESSION)
        found = _actors(request.user)
        if CLINIC_HEADER in request.headers and chosen not in [str(a.clinic.pk) for a in found]:
            raise PermissionDenied("You do not belong to the clinic that this request names.")
        kept["actors"] = sorted(
            found, key=lambda each: (str(each.clinic.pk) != chosen, not each.can(Ability.READ))
        )
    actors: list[Actor] = kept["actors"]
    return actors


def actor_of(request: AnyRequest) -> Actor:
    for actor in actors_of(request):
        return actor
    raise PermissionDenied("This account belongs to no clinic.")


def require(request: AnyRequest, ability: Ability) -> Actor:
    actor = actor_of(request)
    if not actor.can(ability):
        touched_by(request).append(Touch(actor, ""))
        scope = Ability.WRITE if ability == Ability.REVIEW else ability
        lacking = f"This client lacks the {scope} scope."
        raise PermissionDenied(lacking if actor.client else _REFUSALS[ability])
    return actor


def clinic_of(request: AnyRequest) -> Clinic:
    return require(request, Ability.READ).clinic


def owned(request: AnyRequest, model: type[OwnedT]) -> QuerySet[OwnedT]:
    """The objects of the clinic in which the caller acts."""
    actor = require(request, Ability.READ)
    touched_by(request).append(Touch(actor, str(model._meta.verbose_name)))
    return model._default_manager.filter(clinic=actor.clinic)


def reachable(request: AnyRequest, model: type[OwnedT]) -> QuerySet[OwnedT]:
    """The objects of all the caller's clinics, and those sent to them from outside."""
    actors, objects = actors_of(request), model._default_manager
    touched_by(request).extend(Touch(each, str(model._meta.verbose_name)) for each in actors)
    condition = Q(clinic__in=[each.clinic for each in actors if each.can(Ability.READ)])
    if outside := [a.membership for a in actors if a.membership and not a.can(Ability.READ)]:
        for lookup in model.SHARED_THROUGH:
            condition |= Q(pk__in=objects.filter(**{f"{lookup}__in": outside}).values("pk"))
    return objects.filter(condition)


def fetch(request: AnyRequest, model: type[OwnedT], pk: object) -> OwnedT:
    """One object, in whose clinic the caller then acts. Any other looks as if it did not exist."""
    try:
        found = reachable(request, model).filter(pk=pk).first()
    except ValidationError:
        found = None
    if not found:
        raise Http404("There is nothing with this id.")
    actors_of(request).sort(key=lambda each: each.clinic.pk != found.clinic_id)
    rests_on(request, [found])
    return touch(request, found)


def page_context(request: HttpRequest) -> dict[str, Any]:
    try:
        actors = actors_of(request) if hasattr(request, "user") else []
    except PermissionDenied:
        actors = []
    abilities = actors[0].abilities if actors else frozenset()
    return {
        "actor": actors[0] if actors else None,
        "clinics": sorted((each.clinic for each in actors), key=str),
        "may": {ability.value: ability in abilities for ability in Ability},
    }
