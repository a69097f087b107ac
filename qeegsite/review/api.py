"""The REST routes for reports. An outside supervisor reaches those that were sent to them."""

from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from frontend.traces import events
from qeegsite.accounts.access import Ability, actor_of, fetch, reachable, require, touch
from qeegsite.accounts.viewsets import OwnedViewSet
from qeegsite.audit.models import Action
from qeegsite.audit.recording import audited_as
from qeegsite.http.api import REFUSED, valid
from qeegsite.http.cautions import warn
from qeegsite.http.lists import ByCreation, MomentFilter
from qeegsite.review import documents, drafting, emails, judging, measured, serializers, workflow
from qeegsite.review.models import TEXTS, Phrase, Report, ReportStatus
from qeegsite.review.queue import waiting_for
from qeegsite.studies.models import Analysis

_PDF = {(200, "application/pdf"): OpenApiTypes.BINARY, **REFUSED}
_REPORT = {200: serializers.ReportSerializer, **REFUSED}
_LISTED = {200: serializers.ListedReportSerializer(many=True), **REFUSED}
_NOTHING = {204: None, **REFUSED}


class ReportFilter(ByCreation):
    status = filters.ChoiceFilter(choices=ReportStatus.choices)
    patient = filters.UUIDFilter()
    visit = filters.UUIDFilter("analysis__recording__visit")
    analysis = filters.UUIDFilter(method="of_analysis")
    updated_after = MomentFilter("updated_at", "gte")

    def of_analysis(self, reports: QuerySet[Report], name: str, pk: UUID) -> QuerySet[Report]:
        return reports.filter(Q(analysis=pk) | Q(companion=pk))


@extend_schema_view(list=extend_schema(responses=_LISTED))
class ReportViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, OwnedViewSet):
    """Reports in all the caller's clinics, the last changed first."""

    queryset = Report.objects.none()
    filterset_class = ReportFilter
    to_change = Ability.REVIEW

    def get_queryset(self) -> QuerySet[Report]:
        listed = waiting_for if self.action == "waiting" else lambda r: reachable(r, Report)
        return listed(self.request).select_related("patient", "analysis__recording")

    def get_serializer_class(self) -> Any:
        return serializers.ReportSerializer if self.detail else serializers.ListedReportSerializer

    def get_object(self) -> Any:
        return measured.bring_up_to_date(super().get_object())

    def _described(self, **more: Any) -> Response:
        return Response(serializers.ReportSerializer(self.get_object()).data | more)

    @extend_schema(responses=_LISTED)
    @action(detail=False)
    def waiting(self, request: Request) -> Response:
        """The caller's queue: what was sent to them and is not yet answered."""
        return self.list(request)

    @extend_schema(
        request=serializers.NewReportSerializer,
        responses={201: serializers.ReportSerializer, **_REPORT},
    )
    def create(self, request: Request) -> Response:
        """Start the draft of an analysis's visit, or of a comparison. One that exists gives 200."""
        actor, data = (
            require(request, Ability.WRITE),
            valid(serializers.NewReportSerializer, request),
        )
        report, new = drafting.start(actor, data["analysis"], data.get("baseline"))
        return Response(
            serializers.ReportSerializer(touch(request, report)).data, 201 if new else 200
        )

    @extend_schema(
        request=serializers.ChangeSerializer,
        responses={200: serializers.ChangedReportSerializer, **REFUSED},
    )
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change its texts or analysis. A text that someone else changed meanwhile gives 409."""
        report, data = self.get_object(), valid(serializers.ChangeSerializer, request)
        with drafting.locked(report):
            before = report.revision
            drafting.write(report, {n: data[n] for n in TEXTS if n in data}, data.get("was", {}))
            moved = {n: data[n] for n in ("analysis", "baseline", "companion") if n in data}
            drafting.move(report, **moved)
            report.long_tables = data.get("long_tables", report.long_tables)
        return self._described(revision_before=before)

    @extend_schema(responses=_NOTHING)
    def destroy(self, request: Request, pk: str) -> Response:
        """Delete a report that was never signed."""
        require(request, Ability.WRITE)
        drafting.delete(self.get_object())
        return Response(status=204)

    @extend_schema(
        request=serializers.ExcerptSerializer,
        responses={201: serializers.ExcerptSerializer, **REFUSED},
    )
    @action(detail=True, methods=["post"])
    def excerpts(self, request: Request, pk: str) -> Response:
        """Add a page of the trace."""
        excerpt = valid(serializers.ExcerptSerializer, request)
        seen = fetch(request, Analysis, shown) if (shown := excerpt.pop("analysis", None)) else None
        return Response(drafting.add_excerpt(self.get_object(), excerpt, seen), 201)

    @extend_schema(responses=_NOTHING)
    @action(detail=True, methods=["delete"], url_path="excerpts/<uuid:excerpt_id>")
    def remove_excerpt(self, request: Request, pk: str, excerpt_id: UUID) -> Response:
        drafting.remove_excerpt(self.get_object(), str(excerpt_id))
        return Response(status=204)

    @extend_schema(
        request=serializers.CommentSerializer,
        responses={201: serializers.CommentSerializer, **REFUSED},
    )
    @action(detail=True, methods=["post"])
    def comments(self, request: Request, pk: str) -> Response:
        report, said = self.get_object(), valid(serializers.CommentSerializer, request)
        actor = actor_of(request)
        analysis = fetch(request, Analysis, said.pop("analysis_id", None) or report.analysis_id)
        comment = drafting.add_comment(report, actor, analysis, **said)
        emails.announce_comment(request, comment)
        return Response(serializers.CommentSerializer(comment).data, 201)

    @extend_schema(request=serializers.SendSerializer, responses=_REPORT)
    @action(detail=True, methods=["post"], to_change=Ability.WRITE)
    def send(self, request: Request, pk: str) -> Response:
        """Send it for review. An outside supervisor can then open it and its analyses."""
        data, actor = valid(serializers.SendSerializer, request), actor_of(request)
        event = workflow.send(
            self.get_object(), actor, data["reviewer"], data.get("note", ""), data.get("revision")
        )
        emails.announce(request, event, data["reviewer"].user)
        return self._described()

    @extend_schema(responses=_NOTHING)
    @action(
        detail=True,
        methods=["delete"],
        url_path="referrals/<uuid:referral_id>",
        to_change=Ability.WRITE,
    )
    def revoke(self, request: Request, pk: str, referral_id: UUID) -> Response:
        """Withdraw it from a reviewer."""
        workflow.revoke(self.get_object(), actor_of(request), str(referral_id))
        return Response(status=204)

    @extend_schema(request=serializers.NoteSerializer, responses=_REPORT)
    @action(detail=True, methods=["post"], url_path="request-changes")
    def request_changes(self, request: Request, pk: str) -> Response:
        note = valid(serializers.NoteSerializer, request)["note"]
        emails.announce(
            request, workflow.request_changes(self.get_object(), actor_of(request), note)
        )
        return self._described()

    @extend_schema(request=serializers.SignSerializer, responses=_REPORT)
    @action(detail=True, methods=["post"])
    def sign(self, request: Request, pk: str) -> HttpResponse:
        """Sign and freeze it. This needs a person: a session, or a personal token."""
        data, report = valid(serializers.SignSerializer, request), self.get_object()
        event = workflow.sign(
            report, actor_of(request), data["revision"], data.get("events_reviewed")
        )
        emails.announce(request, event)
        return audited_as(Action.SIGNED, self._described())

    @extend_schema(request=serializers.NoteSerializer, responses=_REPORT)
    @action(detail=True, methods=["post"])
    def amendment(self, request: Request, pk: str) -> Response:
        """Open a signed report for an amendment, with the reason as `note`."""
        reason = valid(serializers.NoteSerializer, request)["note"]
        emails.announce(request, workflow.amend(self.get_object(), actor_of(request), reason))
        return self._described()

    @extend_schema(responses=_NOTHING)
    @amendment.mapping.delete
    def discard_amendment(self, request: Request, pk: str) -> Response:
        """Return to the signed version."""
        workflow.discard_amendment(self.get_object(), actor_of(request))
        return Response(status=204)


class PhraseViewSet(
    OwnedViewSet, mixins.ListModelMixin, mixins.CreateModelMixin, mixins.DestroyModelMixin
):
    """The clinic's own phrases, which the report's editor offers."""

    queryset = Phrase.objects.none()
    serializer_class = serializers.PhraseSerializer


class DocumentViewSet(OwnedViewSet):
    queryset = Report.objects.none()

    @extend_schema(operation_id="reports_pdf", responses=_PDF)
    def current(self, request: Request, pk: UUID) -> HttpResponse:
        """The report as it stands: signed, or marked DRAFT."""
        report = self.get_object()
        return documents.as_download(documents.current_pdf(report), pk, signed=report.frozen)

    @extend_schema(operation_id="reports_handout", responses=_PDF)
    def handout(self, request: Request, pk: UUID) -> HttpResponse:
        """One page for the client, of the version last signed. Before that it is marked DRAFT."""
        content, signed = documents.handout_of(self.get_object())
        return documents.as_download(content, pk, signed=signed, kind="handout")

    @extend_schema(operation_id="reports_signed_pdf", responses=_PDF)
    def signed(self, request: Request, pk: UUID, number: int) -> HttpResponse:
        """A signed version, byte for byte."""
        signature = get_object_or_404(self.get_object().signatures, number=number)
        return documents.as_download(documents.signed_pdf(signature), pk, signed=True)


class AnalysisReportViewSet(OwnedViewSet):
    queryset = Analysis.objects.none()

    @extend_schema(operation_id="analyses_report_pdf", responses=_PDF)
    def pdf(self, request: Request, pk: UUID) -> HttpResponse:
        """The signed report that is in force for this analysis, or else a draft."""
        content, signed = documents.pdf_of_analysis(request, self.get_object())
        return documents.as_download(content, pk, signed=signed)


class EventsViewSet(OwnedViewSet):
    queryset = Analysis.objects.none()
    to_change = Ability.REVIEW

    @extend_schema(
        operation_id="analyses_events", responses={200: serializers.EventsSerializer, **REFUSED}
    )
    def listed(self, request: Request, pk: UUID) -> Response:
        """What the screen for events found, with the reader's verdicts."""
        result, verdicts = judging.judged(self.get_object())
        shown = events.content(result, verdicts)
        return Response(
            {
                "screened": shown["screened"],
                "note": shown["note"],
                "events": events.listed(result, verdicts),
            }
        )

    @extend_schema(
        operation_id="analyses_events_judge",
        request=serializers.VerdictSerializer,
        responses={200: serializers.EventsSerializer, **REFUSED},
    )
    def judge(self, request: Request, pk: UUID) -> Response:
        """Confirm or dismiss events. No number changes, and nothing that was signed."""
        data = valid(serializers.VerdictSerializer, request)
        keys, actor = data["events"], actor_of(request)
        overrule = data.get("overrule", len(keys) == 1)
        if kept := judging.judge(
            self.get_object(), actor, keys, data["verdict"], overrule=overrule
        ):
            message = f"Of these events, {kept} had been confirmed and stayed so."
            warn(request, "confirmation_kept", message, on_page=True)
        return self.listed(request, pk)
