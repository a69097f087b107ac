"""Facts move from each analysis's options to their owners.

The newest analysis gives the owner's version. An eye state that was analysed with another version
keeps that one, so no result changes, and people are asked which is right.
"""

import unicodedata
from typing import Any

from django.db import migrations

OF_THE_FILE = (
    *("reference", "channels", "cap", "unit", "sampling_rate_hz", "markers", "exchange"),
    *("amplifier", "high_pass_hz", "high_pass_order", "bad_sites"),
)
DECISIONS = ("edits", "vetoed", "eyes_confirmed_by")


def _in_use(recording: Any) -> list[Any]:
    """The newest analysis of each of its eye states, with the newest of them first."""
    every = list(recording.analyses.order_by("-created_at"))
    sound = [each for each in every if each.status != "failed"] or every
    divided = {a.pk: len(a.outputs.get("marked_eyes", ())) > 1 for a in sound if a.status == "done"}
    if not next(iter(divided.values()), True):
        return sound[:1]
    newest: dict[str, Any] = {}
    for each in sound:
        if divided.get(each.pk, True):
            newest.setdefault(each.options["eyes"], each)
    return list(newest.values())


def _age_by_dates(patient: Any, recordings: list[Any]) -> float | None:
    days = [each.recorded_on for each in recordings if each.recorded_on]
    if not (days and patient.birth_date):
        return None
    age_years = round(float((days[0] - patient.birth_date).days) / 365.25, 2)
    return age_years if 0 < age_years <= 120 else None


def _fill_recording(recording: Any, in_use: list[Any], person: dict[str, Any]) -> None:
    newest = in_use[0].options
    own = OF_THE_FILE if recording.visit_id else (*OF_THE_FILE, "age_years")
    recording.facts = {name: newest[name] for name in own if name in newest}
    on_record = recording.facts | {name: value for name, value in person.items() if value}
    recording.states = {
        each.options["eyes"]: {
            name: each.options.get(name)
            for name in (*OF_THE_FILE, "age_years", "sex", *DECISIONS)
            if each.options.get(name) != on_record.get(name)
        }
        for each in in_use
    }
    recording.save(update_fields=["facts", "states", "acquisition"])


def _fill_patient(patient: Any) -> None:
    in_use = {each: _in_use(each) for each in patient.recordings.select_related("upload")}
    # The real ones first, and of those the one that was analysed last.
    recordings = sorted(
        in_use, key=lambda r: (not r.upload.simulated, in_use[r][0].created_at), reverse=True
    )
    sexes = (a.options.get("sex") for each in recordings for a in in_use[each])
    patient.sex = next(filter(None, sexes), "")
    seen = unicodedata.normalize("NFKC", patient.identifier)
    visible = "".join(each for each in seen if unicodedata.category(each) != "Cf")
    patient.id_key = " ".join(visible.split()).casefold()
    patient.save(update_fields=["sex", "id_key"])
    for each in (one for one in recordings if not one.visit_id):
        person = {"age_years": _age_by_dates(patient, [each]), "sex": patient.sex}
        _fill_recording(each, in_use[each], person)
    for visit in patient.visits.all():
        if not (own := [each for each in recordings if each.visit_id == visit.pk]):
            visit.delete()  # a re-dating that raced a deletion could leave one empty
            continue
        by_dates = _age_by_dates(patient, own)
        visit.given_age_years = None if by_dates else in_use[own[0]][0].options["age_years"]
        visit.age_years = by_dates or visit.given_age_years
        visit.medication = next(filter(None, (r.acquisition.get("medication") for r in own)), "")
        visit.save(update_fields=["age_years", "given_age_years", "medication"])
        for each in own:
            if each.acquisition.get("medication") == visit.medication:
                del each.acquisition["medication"]
            _fill_recording(each, in_use[each], {"age_years": visit.age_years, "sex": patient.sex})


def fill(apps: Any, schema_editor: Any) -> None:
    for patient in apps.get_model("studies", "Patient").objects.all():
        _fill_patient(patient)
    streams = apps.get_model("live", "Training").objects.values_list("recording", "stream")
    for recording, stream in list(streams.exclude(recording=None)):
        if (stream or {}).get("replayed"):
            uploads = apps.get_model("studies", "Upload").objects
            uploads.filter(recording=recording).update(replayed=True)


class Migration(migrations.Migration):
    dependencies = [("studies", "0005_facts_on_record"), ("live", "0002_rounds")]
    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
