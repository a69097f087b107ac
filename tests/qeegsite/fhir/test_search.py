"""By the rules of FHIR R4's page on search."""

from datetime import UTC, datetime

import pytest

from qeegsite.studies.models import Analysis, Recording, Visit
from tests.qeegsite.conftest import finish, patch, send
from tests.qeegsite.fhir.checks import ids, read, valid

DATES = {
    True: """2020 2020-02 2020-02-29 ge2020-02-29&date=lt2020-03 gt2019-01-01T00:00:00-18:22
        le2020-02-29T12:00:00Z lt2020-02-29T12:00:00Z ge2020-02-29T12:00:00Z gt2020-02-29T12:00Z
        lt2020-02-29T00:00:00.001Z ne2020-03 sa2020-02-28 eb2020-03-01 ne2020-02-29T12:00:00Z
        lt2020-02-28T23:30:00-01:00 le9999-12-31&date= ge0001-01-01""",
    False: """2021 gt2020-02 lt2020-02-29 lt2020-02-29T00:00:00Z le2020-02-28T23:59:59Z ne2020
        gt2020-02-29T23:59:59Z ge2020-03-01T00:00:00Z 2020-02-29T12:00:00Z sa2020-02-29T12:00:00Z
        eb2020-02-29""",
}


def test_a_day_is_matched_where_it_overlaps(api):
    send(api, recorded_on="2020-02-29")
    for kind in ("DiagnosticReport", "Encounter"):
        for found, dates in DATES.items():
            assert [d for d in dates.split() if bool(ids(api, f"{kind}?date={d}")) != found] == []


def test_a_day_is_the_clinics(api):
    patch(api, "/api/v1/clinic/", time_zone="Pacific/Auckland")
    send(api, recorded_on="2020-02-29")
    assert ids(api, "DiagnosticReport?date=lt2020-02-28T12:00:00Z")
    assert not ids(api, "DiagnosticReport?date=ge2020-02-29T12:00:00Z")


def test_an_undated_recording_is_found_by_its_upload_and_claims_no_date(api, done):
    day = done.recording.day.isoformat()
    for kind in ("DiagnosticReport", "Observation", "Encounter"):
        assert ids(api, f"{kind}?date={day}")
        assert not ids(api, f"{kind}?date=gt{day}")
    report = read(api, f"DiagnosticReport/{done.pk}")
    assert (report["effectivePeriod"], "effectiveDateTime" in report) == ({"end": day}, False)


def test_a_moment_is_matched_to_the_precision_that_is_given(api, queued):
    Analysis.objects.update(changed_at=datetime(2020, 1, 1, 10, 0, 30, 250_000, UTC))
    for moment, found in (("10:00Z", 1), ("10:00:30Z", 1), ("10:00:30.2Z", 1), ("10:00:30.3Z", 0)):
        assert len(ids(api, f"DiagnosticReport?_lastUpdated=2020-01-01T{moment}")) == found


def test_a_token_may_name_a_system_alone_or_none(api, done):
    own, category = "urn:open-qeeg:codes", "http://terminology.hl7.org/CodeSystem/v2-0074"
    expected = {
        "DiagnosticReport?code=http://loinc.org|": True,
        "DiagnosticReport?code=|11523-8": False,
        "DiagnosticReport?code=urn:other|": False,
        f"DiagnosticReport?category={category}|": True,
        "DiagnosticReport?category=urn:other|EN": False,
        "DiagnosticReport?status=urn:other|preliminary": False,
        "DiagnosticReport?status=http://hl7.org/fhir/diagnostic-report-status|preliminary": True,
        f"Patient?identifier=urn:uuid:{done.clinic_id}|": True,
        "Patient?identifier=|P-1": False,
        f"Observation?code={own}|": True,
        "Observation?code=http://loinc.org|": False,
        "Observation?category=procedure": True,
        "Observation?category=laboratory": False,
        f"Observation?subject:Patient={done.patient_pk}": True,
        f"Observation?subject=Encounter/{done.patient_pk}": False,
        "DiagnosticReport?subject:Patient.identifier=P-1": True,
        "DiagnosticReport?subject:identifier=P-2": False,
    }
    assert {query: bool(ids(api, query)) for query in expected} == expected


def test_each_band_has_a_code_of_its_own_even_in_an_analysis_from_before(api, done):
    entries = read(api, "Observation?_count=100")["entry"]
    codes = {e["resource"]["id"]: e["resource"]["code"]["coding"][-1]["code"] for e in entries}
    known = {each["code"] for each in read(api, "CodeSystem/qeeg")["concept"]}
    assert len(set(codes.values()) & known) == len(entries) > 20
    del done.outputs["scored_bands"]
    done.save()
    for name, code in [*codes.items()][::7]:
        assert ids(api, f"Observation?code={code}") == ids(api, f"Observation?_id={name}") == [name]


def test_reports_are_sorted_and_paged_with_what_they_refer_to(api):
    days = {"b": "2020-01-02", "c": "2020-01-03", "a": "2020-01-01"}
    made = {n: send(api, patient=n, recorded_on=d).json() for n, d in days.items()}
    by_day = [made[name]["analysis"]["id"] for name in "abc"]
    assert ids(api, "DiagnosticReport?_sort=date") == by_day
    assert ids(api, "DiagnosticReport?_sort=-date,_id&_count=1&_offset=2") == by_day[:1]
    assert ids(api, "DiagnosticReport?_sort=_id") == sorted(by_day)
    finish(by_day[0])
    page = read(api, "DiagnosticReport?_sort=date&_count=1&_include=*")
    kinds = [(e["search"]["mode"], e["resource"]["resourceType"]) for e in page["entry"]]
    assert kinds[:3] == [
        *[("match", "DiagnosticReport"), ("include", "Patient"), ("include", "Encounter")]
    ]
    assert (page["total"], len(kinds)) == (3, 3 + len(page["entry"][0]["resource"]["result"]))
    assert ids(api, "DocumentReference?_include=DocumentReference:related") == [by_day[0]] * 2


def test_a_subset_is_tagged_and_never_parts_a_value_from_its_warnings(api, done):
    counted = read(api, "DiagnosticReport?_summary=count")
    assert (counted["total"], "entry" in counted) == (1, False)
    assert "total" not in read(api, "DiagnosticReport?_total=none")
    few = read(api, f"DiagnosticReport/{done.pk}?_elements=effective,subject")
    mandatory = {"resourceType", "id", "meta", "status", "code"}
    assert few.keys() == mandatory | {"effectivePeriod", "subject"}
    assert few["meta"]["tag"][0]["code"] == "SUBSETTED"
    assert "result" not in read(api, "DiagnosticReport?_summary=true")["entry"][0]["resource"]
    for query in ("_summary=true", "_elements=component"):
        assert read(api, f"Observation?_count=1&{query}")["entry"][0]["resource"]["note"]


def test_only_a_lenient_client_has_a_parameter_ignored_and_is_told(api, queued):
    lenient = {"headers": {"Prefer": "respond-async, handling=lenient"}}
    page = read(api, "Patient?colour=red&_sort=name,-_id&_include=Patient:link", **lenient)
    assert [each["search"]["mode"] for each in page["entry"]] == ["match", "outcome"]
    assert "colour" not in page["link"][0]["url"]
    valid(api.get("/fhir/DiagnosticReport?patient.name=Zoe", **lenient), 400)
    assert "colour" in api.get(f"/fhir/DiagnosticReport/{queued.pk}?colour=red")["Warning"]


@pytest.mark.parametrize(
    ("query", "accept", "status"),
    [
        ("", "application/fhir+xml", 406),
        ("", "application/fhir+xml, application/fhir+json;q=0.9", 200),
        ("", "text/html,application/xml;q=0.9,*/*;q=0.8", 200),
        ("?_format=application/fhir+json", "application/fhir+xml", 200),
    ],
)
def test_json_is_not_passed_off_as_xml(api, query, accept, status):
    valid(api.get(f"/fhir/Patient{query}", headers={"Accept": accept}), status)


def test_a_training_is_no_study(api, done):
    Recording.objects.update(visit=None, facts={"age_years": 30})
    Visit.objects.all().delete()
    for kind in ("DiagnosticReport", "DocumentReference", "Observation"):
        assert ids(api, kind) == []
    assert ids(api, f"Observation?derived-from={done.pk}")
    assert read(api, f"DiagnosticReport/{done.pk}")["code"]["coding"][0]["code"] == "training"
