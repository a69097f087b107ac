"""Asking for a window of the trace, in the viewer and in a report's excerpts."""

from dataclasses import fields
from typing import Any

from rest_framework import serializers

from normdb.results.traces import Filters
from qeegsite.http.api import OPTIONAL, Number
from qeegsite.laboratory.fields import MontageField


class SpanSerializer(serializers.Serializer[Any]):
    start_s = Number(min_value=0, max_value=1e6, default=0)
    duration_s = Number(min_value=1, max_value=60, default=10)


class WindowQuerySerializer(SpanSerializer):
    montage = MontageField(**OPTIONAL)
    high_pass_hz = Number(min_value=0.3, max_value=30, **OPTIONAL, help_text="For display.")
    low_pass_hz = Number(min_value=1, max_value=200, **OPTIONAL, help_text="For display.")
    notch_hz = Number(min_value=10, max_value=120, **OPTIONAL, help_text="For display.")


def filters_of(query: dict[str, Any]) -> Filters:
    return Filters(**{each.name: query.get(each.name) for each in fields(Filters)})
