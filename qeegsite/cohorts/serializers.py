from dataclasses import fields
from typing import Any, get_args

from django.db import transaction
from rest_framework import serializers

from normdb import Design
from normdb.building.fitting import Binning
from normdb.norms.normset import require_name
from qeegsite.accounts.access import clinic_of
from qeegsite.accounts.models import Clinic
from qeegsite.accounts.viewsets import OwnedField
from qeegsite.cohorts.models import CohortCheck, NormBuild
from qeegsite.devices.models import Device
from qeegsite.http.api import OPTIONAL, ProblemSerializer, Switch, stated
from qeegsite.jobs.models import Status
from qeegsite.norms.library import require_own_name, visible_to
from qeegsite.norms.serializers import NormSetField
from qeegsite.studies import uploads
from qeegsite.studies.models import Analysis

_JOB = ["id", "name", "status", "stage", "progress", "error", "left_out", "norm_set", "created_at"]


class BuildSerializer(serializers.ModelSerializer[NormBuild]):
    error = ProblemSerializer(allow_null=True)

    class Meta:
        model = NormBuild
        fields = [*_JOB, "version", "design"]


class CheckSerializer(serializers.ModelSerializer[CohortCheck]):
    error = ProblemSerializer(allow_null=True)

    class Meta:
        model = CohortCheck
        fields = [*_JOB, "score", "report"]


class _NewCohortSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=60)
    file = serializers.ListField(
        child=serializers.FileField(allow_empty_file=True),
        required=False,
        help_text=(
            "A zip of the cohort, or this field once for each file: recordings with a manifest, "
            "BIDS, or .mat spectra."
        ),
    )
    eyes = serializers.ChoiceField(
        ["closed", "open"], **OPTIONAL, help_text="For those whom the files give no state."
    )
    device = OwnedField(
        Device, **OPTIONAL, help_text="That recorded the files. Its response is undone."
    )

    def _common(self, data: dict[str, Any]) -> dict[str, Any]:
        clinic, device = clinic_of(self.context["request"]), data.get("device")
        return {
            "clinic": clinic,
            "name": data["name"],
            "upload": uploads.store(clinic, data["file"]) if data.get("file") else None,
            "eyes": data.get("eyes") or "",
            "amplifier": device.response if device else None,
        }


class NewBuildSerializer(_NewCohortSerializer):
    description = serializers.CharField(
        max_length=2000, **OPTIONAL, help_text="Who the people are. It goes into the set's file."
    )
    analyses = serializers.ListField(
        child=OwnedField(Analysis),
        required=False,
        help_text="Of healthy people in the clinic, whose recordings are to count.",
    )
    binning = serializers.ChoiceField(
        get_args(Binning), **OPTIONAL, help_text="A smooth curve by default."
    )
    choose_transforms = Switch(required=False, help_text="True by default.")
    split_by_sex = Switch(required=False, help_text="False by default.")
    main_montages_only = Switch(required=False, help_text="And no sources. False by default.")

    def validate_analyses(self, analyses: list[Analysis]) -> list[Analysis]:
        for each in analyses:
            if each.recording.withdrawn or each.recording.upload.trial == "Replayed":
                raise serializers.ValidationError(
                    f"Leave out the analysis {each.pk}: its recording was withdrawn, or replayed "
                    "from a file, and so need not be that person's EEG."
                )
        return analyses

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        require_name(attrs["name"])
        require_own_name(attrs["name"])
        if not attrs.get("file") and not attrs.get("analyses"):
            raise serializers.ValidationError(
                {"file": "Send a cohort's files, or choose recordings in the clinic."}
            )
        return attrs

    def create(self, validated_data: dict[str, Any]) -> NormBuild:
        common = self._common(validated_data)
        design = stated(
            {
                each.name: validated_data.get(each.name)
                for each in fields(Design)
                if each.name != "name"
            }
        )
        with transaction.atomic():
            build = NormBuild.objects.create(
                **common, design=design, version=_next_version(common["clinic"], common["name"])
            )
            build.analyses.set(validated_data.get("analyses", ()))
        return build


def _next_version(clinic: Clinic, name: str) -> str:
    """The clinic's row is locked, so that two builds at once get two versions."""
    Clinic.objects.select_for_update().get(pk=clinic.pk)
    builds = NormBuild.objects.filter(clinic=clinic, name=name).exclude(status=Status.FAILED)
    taken = [
        *builds.values_list("version", flat=True),
        *visible_to(clinic).filter(name=name).values_list("version", flat=True),
    ]
    return str(1 + max((int(version) for version in taken if version.isdecimal()), default=0))


class NewCheckSerializer(_NewCohortSerializer):
    norm_set = NormSetField()
    score = serializers.CharField(
        max_length=60, **OPTIONAL, help_text="A column of the cohort's table to correlate Z with."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs.get("file"):
            raise serializers.ValidationError({"file": "Send the cohort's files."})
        return attrs

    def create(self, validated_data: dict[str, Any]) -> CohortCheck:
        return CohortCheck.objects.create(
            **self._common(validated_data),
            norm_set=validated_data["norm_set"],
            score=validated_data.get("score") or "",
        )
