"""The REST routes for recordings: adding one, correcting where it belongs, and deleting it."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import fields
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from analysis.acquisition import ITEMS
from analysis.notices import in_words
from qeegsite.accounts.access import Ability, actor_of, clinic_of, owned, require, touch
from qeegsite.accounts.viewsets import OwnedViewSet
from qeegsite.http.api import REFUSED, Conflict, require_as_it_was, stated, valid
from qeegsite.http.cautions import warn
from qeegsite.http.submitted import submitted
from qeegsite.patients import moving
from qeegsite.patients.erasure import erase_recording, may_erase
from qeegsite.studies import correcting, filing, idempotency, identity, intake, serializers, uploads
from qeegsite.studies.filters import RecordingFilter
from qeegsite.studies.models import Analysis, Recording, note_change, under
from qeegsite.studies.settling import anew, changing
from qeegsite.visits.serializers import AnswerSerializer

_COMPLETED = (
    "patient_completed",
    "This id was on record already, and now has the details that came with this upload. If it is "
    "someone else's, move the visit under Correct the record, which takes them back.",
)
_NOT_STANDING = (
    "not_standing",
    "This patient had this file already, and another recording stands for that visit. To use this "
    "one, choose it under Correct the record.",
)
CHECK_THE_AGE = (
    "check_the_age",
    "The patient that it was moved to has no birth date on record, so check the visit's age.",
)


class RecordingViewSet(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin, OwnedViewSet
):
    """Recordings, newest first."""

    queryset = Recording.objects.none()
    serializer_class = serializers.RecordingSerializer
    filterset_class = RecordingFilter
    reads_files = ("create",)

    def get_queryset(self) -> QuerySet[Recording]:
        return (
            super()
            .get_queryset()
            .select_related("patient", "upload", "visit__patient")
            .prefetch_related("analyses__norm_choices__norm_set", *under(""))
        )

    @extend_schema(
        request=serializers.NewRecordingSerializer,
        parameters=[idempotency.HEADER],
        responses={202: serializers.AcceptedSerializer, **REFUSED},
    )
    def create(self, request: Request) -> Response:
        """Add a recording and queue its analysis."""
        with idempotency.claimed(request) as key:
            earlier = key.made and owned(request, Analysis).filter(pk=key.made["analysis"]).first()
            if earlier:
                submitted(serializers.NewRecordingSerializer(), request)  # for the same warnings
                accepted = intake.Accepted(earlier.recording, earlier, key.made["duplicate"])
            else:
                accepted = self._accept(request)
            key.made = {"analysis": str(accepted.analysis.pk), "duplicate": accepted.duplicate}
        for each in _cautions(accepted):
            warn(request, *each, on_page=True)
        described = self.get_serializer(touch(request, accepted.recording)).data
        analysis = serializers.AnalysisSerializer(accepted.analysis).data
        return Response(
            {**described, "analysis": analysis, "duplicate": accepted.duplicate},
            202,
            headers=idempotency.REPLAYED if earlier else None,
        )

    def _accept(self, request: Request) -> intake.Accepted:
        options = valid(serializers.NewRecordingSerializer, request)
        options["uploaded_by"] = actor_of(request).user
        facts = intake.Facts(
            **stated({each.name: options.pop(each.name, None) for each in fields(intake.Facts)})
        )
        upload, files = options.pop("upload", None), options.pop("file", [])
        with (
            nullcontext(upload)
            if upload
            else uploads.discarded_on_error(uploads.store(clinic_of(request), files)) as upload
        ):
            return intake.add_recording(upload, options, facts)

    def perform_update(self, serializer: BaseSerializer[Any]) -> None:
        before, changes = self.get_object(), dict(serializer.validated_data)
        with transaction.atomic():
            named = changes.get("patient", {}).get("identifier")
            patient = moving.destination(before.clinic, named) if named else before.patient
            with changing(before.patient_id, patient.pk):
                _correct(recording := anew(before), changes)
                if patient.pk != recording.patient_id:
                    day = changes.get("recorded_on")
                    moving.move([recording], touch(self.request, patient), day)
                    if not patient.birth_date:
                        warn(self.request, *CHECK_THE_AGE, on_page=True)
                elif "recorded_on" in changes:
                    filing.redate(recording, changes["recorded_on"])
        serializer.instance = self.get_queryset().get(pk=before.pk)

    @extend_schema(
        request=AnswerSerializer, responses={200: serializers.RecordingSerializer, **REFUSED}
    )
    @action(detail=True, methods=["post"])
    def answer(self, request: Request, pk: str) -> Response:
        """Answer one of its visit's `questions`. What rests on the wrong version is redone."""
        recording, said = self.get_object(), valid(AnswerSerializer, request)
        with changing(recording.patient_id):
            own_is_right = said["right"] == "own"
            correcting.answer(
                anew(recording), said["fact"], said["eyes"], own_is_right=own_is_right
            )
        return Response(self.get_serializer(self.get_queryset().get(pk=pk)).data)

    @extend_schema(responses={204: None, **REFUSED})
    def destroy(self, request: Request, pk: str) -> Response:
        """Delete it with its files and analyses. For administrators, and whoever uploaded it."""
        actor, recording = actor_of(request), self.get_object()
        if not may_erase(actor, recording):
            require(request, Ability.MANAGE)
        own_work_of = None if actor.can(Ability.MANAGE) else actor.user
        for each in erase_recording(recording, own_work_of=own_work_of):
            warn(request, *each, on_page=True)
        return Response(status=204)


def _cautions(accepted: intake.Accepted) -> Iterator[tuple[str, str]]:
    recording = accepted.recording
    yield from [identity.SIMILAR_ID] * recording.patient.lookalikes.exists()
    yield from [_COMPLETED] * accepted.completed
    if accepted.corrected:
        yield (
            "facts_corrected",
            f"This patient had this file already, so sending it again changed "
            f"{in_words(accepted.corrected)}. If you did not mean that, see Correct the record.",
        )
    if accepted.duplicate and recording.visit:
        eyes = accepted.analysis.eyes
        first = next((each for each in recording.visit.candidates if eyes in each.states), None)
        yield from [_NOT_STANDING] * (first != recording)


def _correct(recording: Recording, changes: dict[str, Any]) -> None:
    record = dict.fromkeys(each.name for each in ITEMS) | recording.acquisition_record
    now = {f"acquisition.{name}": value for name, value in record.items()}
    require_as_it_was(changes, now | {"recorded_on": recording.recorded_on})
    correcting.correct_acquisition(recording, changes.get("acquisition_record", {}))
    if changes.get("withdrawn", recording.withdrawn) != recording.withdrawn:
        others = recording.visit.recordings.exclude(pk=recording.pk) if recording.visit else []
        if changes["withdrawn"] and all(each.withdrawn for each in others):
            raise Conflict(
                "only_recording",
                "Its visit has no other recording. Upload the right one first, or move the visit.",
            )
        recording.withdrawn = changes["withdrawn"]
        recording.save(update_fields=["withdrawn"])
        note_change(visit=recording.visit)
