"""How references compare over a group of analyses: the page and the API."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, views
from rest_framework.request import Request
from rest_framework.response import Response

from analysis import InputError
from analysis.montages.catalogue import MONTAGES
from frontend.laboratory.references import PROFILE_TITLES
from normdb.results.groups import group_consistency
from qeegsite.accounts.access import AnyRequest, clinic_of, owned, touch
from qeegsite.accounts.viewsets import OwnedField
from qeegsite.audit.models import Action
from qeegsite.audit.recording import audited_as
from qeegsite.http.api import valid
from qeegsite.studies.models import Analysis, Visit
from qeegsite.studies.outputs import alpha_of
from qeegsite.studies.records import standing_in

MOST_IN_A_GROUP = 200


class GroupSerializer(serializers.Serializer[Any]):
    first = serializers.ListField(
        child=OwnedField(Analysis),
        max_length=MOST_IN_A_GROUP,
        help_text="The group's analyses.",
        error_messages={"required": "Choose the group's recordings."},
    )
    second = serializers.ListField(
        child=OwnedField(Analysis),
        max_length=MOST_IN_A_GROUP,
        default=list,
        help_text="Of the same people in another recording condition.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        subjects = [each.subject for each in (*attrs["first"], *attrs["second"])]
        if len(set(subjects)) < len(subjects):
            raise serializers.ValidationError({"first": "Choose each recording only once."})
        return attrs


def _consistency(
    request: AnyRequest, first: list[Analysis], second: list[Analysis]
) -> dict[str, Any]:
    visits = (
        [(a.patient_pk, alpha_of(touch(request, a))) for a in each] for each in (first, second)
    )
    return group_consistency(*visits)


class GroupView(views.APIView):
    @extend_schema(request=GroupSerializer, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request) -> HttpResponse:
        """Kulaichev's classes of references over a group, and his test between two conditions."""
        clinic_of(request)
        found = _consistency(request, **valid(GroupSerializer, request))
        return audited_as(Action.READ, Response(found))


@require_http_methods(["GET", "HEAD", "POST"])
def group(request: HttpRequest) -> HttpResponse:
    newest = standing_in(owned(request, Visit)[:MOST_IN_A_GROUP])[::-1]
    context: dict[str, Any] = {
        "analyses": sorted(newest, key=lambda each: each.recording.patient.identifier),
        "first": request.POST.getlist("first"),
        "second": request.POST.getlist("second"),
    }
    if request.method == "POST":
        checker = GroupSerializer(data=request.POST, context={"request": request})
        try:
            if checker.is_valid():
                context["found"] = _titled(_consistency(request, **checker.validated_data))
            context["faults"] = [str(next(iter(each))) for each in checker.errors.values()]
        except InputError as error:
            context["faults"] = [error.message]
    return audited_as(Action.READ, render(request, "laboratory/group.html", context))


def _titled(found: dict[str, Any]) -> dict[str, Any]:
    for row in (*found["references"], *found["conditions"]):
        row["title"] = MONTAGES[row["reference"]].title
        row["profile_title"] = PROFILE_TITLES.get(row.get("profile"))
    return found
