from typing import Any

from rest_framework import serializers

from analysis.sources.inverse import INVERSES
from frontend.sources.nifti import QUANTITIES
from normdb.results.result import SOURCE_COURSE
from normdb.scoring.tabulator import COURSE_MEASURES
from qeegsite.http.api import OPTIONAL
from qeegsite.laboratory.fields import MontageField
from qeegsite.studies.windows import SpanSerializer, WindowQuerySerializer


class TracesQuerySerializer(WindowQuerySerializer):
    corrected = serializers.BooleanField(
        default=False, help_text="Less what the applied corrections removed. Else as recorded."
    )


class WindowSerializer(serializers.Serializer[Any]):
    start_s = serializers.FloatField()
    sampling_rate_hz = serializers.FloatField()
    montage = serializers.CharField()
    channels = serializers.ListField(child=serializers.CharField())
    unit = serializers.CharField(help_text="µV, but for montages that give a gradient.")
    samples_uv = serializers.JSONField(help_text="A list of samples for each channel.")
    auxiliary = serializers.JSONField(help_text="By name, the EOG and ECG channels' samples in µV.")
    bad_channels = serializers.ListField(
        child=serializers.CharField(), help_text="Left out or repaired."
    )


class FilmQuerySerializer(SpanSerializer):
    measure = serializers.ChoiceField(COURSE_MEASURES, default=COURSE_MEASURES[0])


class CourseQuerySerializer(SpanSerializer):
    measure = serializers.ChoiceField([*COURSE_MEASURES, SOURCE_COURSE], default=COURSE_MEASURES[0])


class VolumeQuerySerializer(serializers.Serializer[Any]):
    inverse = serializers.ChoiceField(list(INVERSES), default="sloreta")
    quantity = serializers.ChoiceField(QUANTITIES, **OPTIONAL, help_text="Z, if there is a norm.")


class FilmSerializer(serializers.Serializer[Any]):
    start_s = serializers.FloatField()
    frame_rate_hz = serializers.FloatField()
    unit = serializers.CharField(help_text="`Z`, or the measure's own where it has no norm.")
    bands = serializers.JSONField()
    sites = serializers.ListField(child=serializers.CharField())
    unreliable = serializers.JSONField(help_text="Indexed [band][site].")
    frames = serializers.JSONField(help_text="[frame][band][site]; null outside the clean time.")


class ComparisonQuerySerializer(serializers.Serializer[Any]):
    baseline = serializers.UUIDField(help_text="The first analysis, of the same patient.")
    montage = MontageField(**OPTIONAL)
    standard_bands = serializers.BooleanField(
        default=False, help_text="Instead of the bands on which the second is scored."
    )
