"""The card of events that the summary and the report's page share."""

from typing import Any

from django.http import HttpRequest

from frontend.report.pictures import trace_svg
from frontend.traces import events
from normdb import Result
from qeegsite.accounts.access import Ability, actor_of
from qeegsite.studies import outputs
from qeegsite.studies.models import Analysis

_THUMBNAIL_UNITS = 280


def events_card(
    request: HttpRequest,
    analysis: Analysis,
    result: Result,
    verdicts: events.Verdicts,
    *,
    frozen: bool,
) -> dict[str, Any]:
    card = events.content(result, verdicts)
    pictures = events.thumbnails(outputs.traces_of(analysis), result, verdicts)
    for group, picture in zip(card["groups"], pictures, strict=False):
        group["svg"] = trace_svg(picture, _THUMBNAIL_UNITS)
    return card | {
        "analysis_id": analysis.pk,
        "may_judge": not frozen and actor_of(request).can(Ability.REVIEW),
    }
