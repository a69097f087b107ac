"""Each visit gets its report. A further one of the same eye state stays that of its recording."""

from collections import defaultdict
from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Subquery


def _eyes(report: Any) -> set[str]:
    return {each.options["eyes"] for each in (report.analysis, report.companion) if each}


def fill(apps: Any, schema_editor: Any) -> None:
    reports = apps.get_model("review", "Report").objects
    whose = reports.filter(pk=OuterRef("report")).values("patient")
    apps.get_model("review", "Signature").objects.update(patient=Subquery(whose))
    by_visit: dict[object, list[Any]] = defaultdict(list)
    of_visits = reports.filter(baseline=None).exclude(analysis__recording__visit=None)
    for each in of_visits.select_related("analysis__recording", "companion").order_by(
        "analysis__recording__upload__simulated", "-analysis__recording__created_at"
    ):
        own = by_visit[each.analysis.recording.visit_id]
        if not any(_eyes(each) & _eyes(other) for other in own):
            own.append(each)
    for visit, own in by_visit.items():
        for each in own:
            others = {eyes for other in own if other != each for eyes in _eyes(other)}
            reports.filter(pk=each.pk).update(visit=visit, left_out=sorted(others))


class Migration(migrations.Migration):
    dependencies = [("review", "0006_reports_follow_visits"), ("studies", "0006_fill_facts")]
    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
