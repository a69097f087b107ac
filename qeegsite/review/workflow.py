"""Draft, sent for review, changes requested, signed, amended: who may take each step, and when."""

import hashlib

from django.core.exceptions import PermissionDenied
from django.http import Http404
from django.utils import timezone

from analysis import InputError
from qeegsite import storage
from qeegsite.accounts.access import Ability, Actor
from qeegsite.accounts.models import Clinic, Membership, Role
from qeegsite.http.api import Conflict
from qeegsite.review import documents
from qeegsite.review.drafting import locked, record
from qeegsite.review.models import TEXTS, Event, Report, ReportStatus, Signature, Step
from qeegsite.review.sheets import Sheet
from qeegsite.studies.models import Analysis
from qeegsite.webhooks.models import Kind, announce

_PRACTITIONERS = (Role.ADMINISTRATOR, Role.CLINICIAN, Role.SUPERVISOR)
_ROLES = ("analysis", "baseline", "companion")
_SUPERVISORS = (Role.SUPERVISOR, Role.OUTSIDE_SUPERVISOR)


def signers(clinic: Clinic) -> list[Membership]:
    """Supervisors; and clinicians too if the clinic says so, or has only one practitioner."""
    members = list(Membership.objects.filter(clinic=clinic).select_related("user"))
    alone = sum(each.role in _PRACTITIONERS for each in members) == 1
    roles = _SUPERVISORS + (_PRACTITIONERS if clinic.clinicians_sign or alone else ())
    return [each for each in members if each.role in roles]


def why_not_sign(report: Report, actor: Actor) -> str | None:
    if not actor.membership:
        return "Only a person can sign. Use a personal token, not the clinic's."
    if actor.membership not in signers(report.clinic):
        return "In this clinic a supervisor signs. Send the report for review."
    if not actor.can(Ability.WRITE) and report.status != ReportStatus.IN_REVIEW:
        return "The clinic has the report now. You can sign once it is sent for review again."
    return None


def send(
    report: Report, actor: Actor, reviewer: Membership, note: str, revision: str | None
) -> Event:
    if reviewer not in signers(report.clinic):
        raise InputError("not_a_reviewer", "This person cannot sign. Choose a supervisor.")
    with locked(report):
        require_as_seen(report, revision or report.revision)
        report.referrals.update_or_create(membership=reviewer, defaults={"sender": actor.user})
        report.status = ReportStatus.IN_REVIEW
        return record(report, actor, Step.SENT, reviewer_name=reviewer.user.name, note=note)


def revoke(report: Report, actor: Actor, referral_id: str) -> None:
    with locked(report, even_if_signed=True):
        if not (referral := report.referrals.filter(pk=referral_id).first()):
            raise Http404("The report has no such referral.")
        record(report, actor, Step.REVOKED, reviewer_name=referral.membership.user.name)
        referral.delete()
        if report.status == ReportStatus.IN_REVIEW and not report.referrals.exists():
            report.status = ReportStatus.DRAFT


def request_changes(report: Report, actor: Actor, note: str) -> Event:
    with locked(report):
        if report.status != ReportStatus.IN_REVIEW:
            raise Conflict("not_in_review", "This report is not waiting for a review.")
        if why_not_sign(report, actor):
            raise PermissionDenied("Only someone who could sign the report may request changes.")
        report.status = ReportStatus.CHANGES_REQUESTED
        return record(report, actor, Step.CHANGES_REQUESTED, note=note)


def sign(report: Report, actor: Actor, revision: str, events_reviewed: bool | None = None) -> Event:
    """The documents are made without the lock, and kept only if nothing changed meanwhile."""
    with locked(report):
        _require_signable(report, actor, revision)
        sheet = Sheet.of(content := report.content())
        if (asked := sheet.has_events_to_review) and events_reviewed is False:
            raise InputError(
                "events_not_reviewed", "Confirm that you have looked at the listed events."
            )
        signature = Signature(
            events_reviewed=bool(events_reviewed) if asked else None,
            report=report,
            analysis=report.analysis,
            companion=report.companion,
            number=report.signatures.count() + 1,
            signer=actor.user,
            signer_name=actor.user.title if actor.user else "",
            signed_at=timezone.now(),
            patient_id=report.patient_id,
            content=content,
            revision=revision,
        )
    pdf = documents.typeset(report, sheet, signature)
    handout = None if sheet.baseline else documents.typeset_handout(report, sheet, signature)
    with locked(report):
        _require_signable(report, actor, revision)
        folder = report.analysis.recording.upload.folder
        signature.key = storage.put(folder, ".pdf", pdf)
        signature.handout_key = storage.put(folder, ".pdf", handout) if handout else ""
        signature.sha256 = hashlib.sha256(pdf).hexdigest()
        signature.save()
        report.status = _signed_status(signature)
        _tell_other_systems(report)
        return record(report, actor, Step.SIGNED)


def _tell_other_systems(report: Report) -> None:
    report.signed_day = report.analysis.recording.day
    for each in () if report.baseline else report.states:
        Analysis.objects.filter(pk=each.pk).update(
            signed_day=each.recording.day, changed_at=timezone.now()
        )
    analyses = {name: getattr(report, f"{name}_id") for name in _ROLES}
    announce(
        report.clinic_id,
        Kind.REPORT_SIGNED,
        report=report.pk,
        patient=report.patient_id,
        visit=report.analysis.recording.visit_id,
        **analyses,
    )


def _signed_status(signature: Signature) -> ReportStatus:
    return ReportStatus.SIGNED if signature.number == 1 else ReportStatus.AMENDED


def _require_signable(report: Report, actor: Actor, revision: str) -> None:
    if why_not := why_not_sign(report, actor):
        raise PermissionDenied(why_not)
    require_as_seen(report, revision)
    is_waiting = report.visit and report.visit.under_way
    if is_waiting or any(each.outdated_facts for each in report.analyses):
        raise Conflict(
            "out_of_date",
            "The report does not yet have the visit's newest results. Wait until its analyses have "
            "ended, and run again any that has failed.",
        )


def require_as_seen(report: Report, revision: str) -> None:
    if revision != report.revision:
        raise Conflict(
            "report_changed",
            "The report has changed since you opened it. Load it again, and read it first.",
        )


def amend(report: Report, actor: Actor, reason: str) -> Event:
    """The signed version stays in force until the amendment is signed."""
    with locked(report, even_if_signed=True):
        if not report.frozen:
            raise Conflict("not_signed", "Only a signed report is amended. This one can be edited.")
        # An outside supervisor who corrects their own report need not wait to be sent it.
        report.status = ReportStatus.DRAFT if actor.can(Ability.WRITE) else ReportStatus.IN_REVIEW
        report.amendment = reason
        return record(report, actor, Step.AMENDING, note=reason)


def may_discard(report: Report, actor: Actor) -> bool:
    """An outside supervisor may discard only their own amendment, while it is with them."""
    last = report.history.filter(step__in=(Step.AMENDING, Step.SENT)).last()
    is_own = last and (last.step, last.actor_name) == (Step.AMENDING, actor.name)
    return actor.can(Ability.WRITE) or bool(is_own and report.status == ReportStatus.IN_REVIEW)


def discard_amendment(report: Report, actor: Actor) -> None:
    with locked(report):
        if not (signature := report.signatures.last()):
            raise Conflict("not_signed", "This report was never signed, so it has no amendment.")
        if not may_discard(report, actor):
            raise PermissionDenied(
                "This amendment is the clinic's, so only its staff may discard it."
            )
        written = {name: getattr(report, name) for name in TEXTS}
        report.return_to(signature)
        report.status = _signed_status(signature)
        lost = "\n\n".join(text for name, text in written.items() if text != getattr(report, name))
        record(report, actor, Step.AMENDMENT_DISCARDED, note=lost and f"Its text was:\n{lost}")
