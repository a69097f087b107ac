"""Random days of two people at a clinic. After every step, the record is one and true.

`tests.benchmarks.one_record` runs it for long.
"""

import json
import os
from itertools import count

import pytest
from django.db import transaction
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from qeegsite.studies.models import Analysis
from tests.qeegsite.conftest import finish, patch, post, send
from tests.qeegsite.visits.conftest import drain, page, warnings
from tests.support.edf_files import resting_edf
from tests.support.signals import resting
from tests.support.visits import edf_of

EXAMPLES = int(os.environ.get("QEEG_TEST_EXAMPLES", "6"))
FILES = [
    *(resting_edf(seconds) for seconds in (12, 13, 14)),
    edf_of(resting(24), [(0, 0, "Eyes closed"), (12, 0, "Eyes open")]),
]
ANY = st.integers(0, 11)  # picks among whatever there is by then
IDS, EYES = st.sampled_from(["A", "B"]), st.sampled_from(["closed", "open"])
DAYS, AGES = st.sampled_from(["2026-03-02", "2026-04-06"]), st.sampled_from([48, 8])


def as_document(result, cover, companion=None):
    """In place of the typesetting, which takes a second: what the document would say."""
    states = [(result, cover), *filter(None, [companion])]
    return json.dumps(
        {
            "patient": cover.patient,
            "summary": cover.summary,
            "signed": bool(cover.signing),
            "ages": [each.subject["age_years"] for each, _ in states],
            "files": [each.recording["sha256"] for each, _ in states],
            "medication": cover.acquisition.get("medication"),
        }
    ).encode()


class Clinic(RuleBasedStateMachine):
    def __init__(self, people):
        super().__init__()
        self.people, self.numbers = people, count(1)
        self.reader = people[0]
        self.edits, self.texts, self.signed, self.signed_on = {}, {}, {}, {}
        self.undo = transaction.savepoint()

    def teardown(self):
        transaction.savepoint_rollback(self.undo)

    def get(self, route):
        answer = self.reader.get(route if route[0] == "/" else f"/api/v1/{route}")
        assert answer.status_code == 200, route
        return answer

    def every(self, kind):
        found = self.get(f"{kind}/?page_size=200").json()["results"]
        return sorted(found, key=lambda each: each["created_at"])

    def change(self, who, how, kind, which, action="", **data):
        """Return the row that was picked, and the answer if it was no refusal."""
        if not (rows := self.every(kind)):
            return None, None
        row, person = rows[which % len(rows)], self.people[who % 2]
        url = f"/api/v1/{kind}/{row['id']}/{action}"
        answer = person.delete(url) if how == "delete" else how(person, url, **data)
        assert answer.status_code in (200, 201, 202, 204, 400, 409)
        return row, answer if answer.status_code < 300 else None

    def facts_of(self, visit):
        person = self.get(f"patients/{visit['patient_id']}/").json()
        own = [visit[name] for name in ("day", "medication", "closed", "open")]
        return [person["identifier"], person["name"], person["birth_date"], *own]

    @initialize(signed=st.booleans())
    def begin_with_a_draft_or_a_signed_report(self, signed):
        for file, eyes in enumerate(("closed", "open")):
            self.upload(0, file, "A", "2026-03-02", 48, eyes)
        drain()
        self.write(0, 0)
        if signed:
            self.sign(1, 0)

    @rule(who=ANY, file=ANY, patient=IDS, day=DAYS, age=AGES, eyes=EYES)
    def upload(self, who, file, patient, day, age, eyes):
        facts = {"patient": patient, "recorded_on": day, "age_years": age, "eyes": eyes}
        answer = send(self.people[who % 2], FILES[file % len(FILES)], **facts)
        if answer.status_code != 400:
            made = answer.json()["analysis"]
            assert (made["options"]["eyes"], made["outdated_facts"]) == (eyes, [])
            assert made["options"]["age_years"] == pytest.approx(age, abs=1)

    @rule(which=ANY)
    def a_worker_finishes_one(self, which):
        if waiting := list(Analysis.objects.filter(status="queued")):
            assert finish(waiting[which % len(waiting)].pk).status == "done"

    @rule()
    def the_workers_finish_all(self):
        drain()

    @rule(who=ANY, which=ANY, age=AGES)
    def correct_the_age(self, who, which, age):
        visit, answer = self.change(who, patch, "visits", which, age_years=age)
        if answer:
            drain()
            found = json.loads(self.blank_or_draft(visit["id"]) or '{"ages": []}')
            assert found["ages"] == pytest.approx([age] * len(found["ages"]), abs=1)

    def blank_or_draft(self, visit_id):
        document = self.get(f"visits/{visit_id}/report.pdf").content
        return None if json.loads(document)["signed"] else document

    @rule(
        who=ANY,
        which=ANY,
        data=st.one_of(
            st.fixed_dictionaries({"day": DAYS}),
            st.fixed_dictionaries({"patient": IDS}),
            st.fixed_dictionaries({"medication": st.sampled_from(["", "Lithium"])}),
        ),
    )
    def correct_or_move_a_visit(self, who, which, data):
        _, answer = self.change(who, patch, "visits", which, **data)
        assert not answer or answer.json() | data == answer.json()

    @rule(
        who=ANY,
        which=ANY,
        data=st.one_of(
            st.fixed_dictionaries({"recorded_on": DAYS}),
            st.fixed_dictionaries({"patient": IDS}),
            st.fixed_dictionaries({"withdrawn": st.booleans()}),
        ),
    )
    def move_or_withdraw_a_recording(self, who, which, data):
        _, answer = self.change(who, patch, "recordings", which, **data)
        assert not answer or answer.json() | data == answer.json()

    @rule(
        who=ANY,
        which=ANY,
        data=st.sampled_from(
            [{"name": "Anna"}, *({"birth_date": day} for day in ("1978-01-01", "2018-01-01", None))]
        ),
    )
    def correct_a_patient(self, who, which, data):
        self.change(who, patch, "patients", which, **data)

    @rule(which=ANY, into=IDS)
    def merge(self, which, into):
        self.change(0, post, "patients", which, "merge/", into=into)

    @rule(who=ANY, which=ANY, data=st.sampled_from([{"eyes": "open"}, {"montage": "cz"}]))
    def analyse_again_from_any_page(self, who, which, data):
        self.change(who, post, "analyses", which, "rerun/", **data)

    @rule(who=ANY, which=ANY)
    def choose(self, who, which):
        _, answer = self.change(who, post, "analyses", which, "choose/")
        assert not answer or answer.json()["current"]

    @rule(who=ANY, which=ANY)
    def edit_from_any_page(self, who, which):
        start_s = next(self.numbers) / 100
        edits = [{"action": "reject", "start_s": start_s, "stop_s": start_s + 0.1}]
        if answer := self.change(who, post, "analyses", which, "edits/", edits=edits)[1]:
            made = answer.json()
            self.edits.setdefault((made["recording"], made["options"]["eyes"]), set()).add(start_s)

    @rule(who=ANY, which=ANY)
    def write(self, who, which):
        if answer := self.change(who, post, "visits", which, "report/")[1]:
            report, text = answer.json(), f"Text {next(self.numbers)}"
            url, was = f"/api/v1/reports/{report['id']}/", {"summary": report["summary"]}
            if patch(self.people[who % 2], url, summary=text, was=was).status_code == 200:
                self.texts[report["id"]] = text

    @rule(who=ANY, which=ANY)
    def sign(self, who, which):
        if not (reports := self.every("reports")):
            return
        url = f"reports/{reports[which % len(reports)]['id']}/"
        read, draft = self.get(url).json(), json.loads(self.get(f"{url}report.pdf").content)
        vouched = {"revision": read["revision"], "trace_inspected": True}
        if answer := self.change(who, post, "reports", which, "sign/", **vouched)[1]:
            pdf = f"{url}signatures/{len(answer.json()['signatures'])}.pdf"
            assert json.loads(self.get(pdf).content) == draft | {"signed": True}
            for each in (pdf, f"{url}handout.pdf"):
                self.signed[each] = self.get(each).content
            visit = self.get(f"visits/{read['visit']}/").json()
            self.signed_on[read["id"]] = (
                self.facts_of(visit) if visit["report"] == read["id"] else None
            )

    @rule(who=ANY, which=ANY)
    def amend(self, who, which):
        self.change(who, post, "reports", which, "amendment/", note="A change.")

    @rule(who=ANY, which=ANY)
    def discard_an_amendment(self, who, which):
        report, answer = self.change(who, "delete", "reports", which, "amendment/")
        if answer:
            now = self.get(f"reports/{report['id']}/").json()
            text = self.texts.pop(report["id"], now["summary"])
            assert text == now["summary"] or text in now["history"][-1]["note"]

    @rule(which=ANY)
    def delete_a_recording(self, which):
        _, answer = self.change(0, "delete", "recordings", which)
        if answer and "drafts_deleted" in warnings(answer):
            left = {each["id"] for each in self.every("reports")}
            self.texts = {pk: text for pk, text in self.texts.items() if pk in left}

    @rule(which=ANY, really=st.sampled_from([False, False, False, True]))
    def delete_a_patient(self, which, really):
        if really and (patient := self.change(0, "delete", "patients", which))[0]:
            assert patient[1]
            left = {each["id"] for each in self.every("reports")}
            self.texts = {pk: text for pk, text in self.texts.items() if pk in left}
            self.signed = {
                url: pdf for url, pdf in self.signed.items() if url.split("/")[1] in left
            }

    @invariant()
    def signed_documents_never_change(self):
        assert {each: self.get(each).content for each in self.signed} == self.signed

    @invariant()
    def nobodys_work_is_lost(self):
        assert {pk: self.get(f"reports/{pk}/").json()["summary"] for pk in self.texts} == self.texts
        for each in self.every("recordings"):
            options = each["analysis"]["options"]
            kept = {edit["start_s"] for edit in options.get("edits", ())}
            assert self.edits.get((each["id"], options["eyes"]), set()) <= kept

    @invariant()
    def everything_agrees_on_each_visit(self):
        analyses = {each["id"]: each for each in self.every("analyses")}
        rows = {str(row["visit"].pk): row for row in self.get("/").context["rows"]}
        for listed in self.every("visits"):
            visit = self.get(f"visits/{listed['id']}/").json()
            states = [analyses[pk] for pk in (visit["closed"], visit["open"]) if pk]
            row = rows.pop(visit["id"])
            assert visit["recordings"]
            assert row["stage"] == visit["stage"]
            assert [str(a.pk) for a, _ in row["states"] if a.status == "done"] == _ids(states)
            self.check_facts(visit, states)
            if states:
                self.check_report(visit, states)
        assert not rows

    def check_facts(self, visit, states):
        trend = self.get(f"patients/{visit['patient_id']}/trend/").json()["visits"]
        points = {each["analysis"]: each for each in trend if each["visit"] == visit["id"]}
        withdrawn = any(
            self.get(f"recordings/{a['recording']}/").json()["withdrawn"] for a in states
        )
        assert list(points) == _ids(states) or (withdrawn and not points)
        for each in states:
            assert visit["stage"] == "waiting" or not each["outdated_facts"]
            if abs(each["options"]["age_years"] - visit["age_years"]) >= 1:
                assert (
                    "age" in warnings(self.get(f"analyses/{each['id']}/result/"))[:20]
                    or visit["questions"]
                )
                assert each["id"] not in points or points[each["id"]]["cautions"]

    def check_report(self, visit, states):
        document = self.get(f"visits/{visit['id']}/report.pdf").content
        report = visit["report"] and self.get(f"reports/{visit['report']}/").json()
        is_signed = bool(report) and report["status"] in ("signed", "amended")
        assert json.loads(document)["signed"] == is_signed
        if report:
            assert self.get(f"reports/{report['id']}/report.pdf").content == document
        if visit["stage"] == "waiting":
            return
        if report and not is_signed:
            assert {report["analysis"], report["companion"]} - {None} == set(_ids(states))
        if report and self.signed_on.get(report["id"]) not in (None, self.facts_of(visit)):
            assert visit["signed_on_earlier_data"]
        assert (visit["stage"] == "signed") == (is_signed and not visit["signed_on_earlier_data"])
        assert ("Signed on earlier data" in page(self.reader, "/")) >= visit[
            "signed_on_earlier_data"
        ]
        if visit["stage"] == "signed":
            for each in _ids(states):
                told = self.get(f"/fhir/DiagnosticReport/{each}").json()
                assert told["status"] in ("final", "amended")
                assert self.get(f"/fhir/Binary/{each}").content == document
        found = self.get(f"/fhir/DocumentReference?status=current&encounter={visit['id']}").json()
        documents = [each["resource"] for each in found.get("entry", ())]
        drafts = {each["id"] for each in documents if each["docStatus"] == "preliminary"}
        assert drafts <= set(_ids(states))
        if not self.signed:
            assert drafts == set(_ids(states))


def _ids(analyses):
    return [each["id"] for each in analyses]


def test_the_record_stays_one_and_true(owner, colleague, monkeypatch, files_outlast_deletion):
    for name in ("to_pdf", "handout_pdf"):
        monkeypatch.setattr(f"qeegsite.review.documents.{name}", as_document)
    monkeypatch.setattr("qeegsite.review.documents.illustrated", lambda cover, *_: cover)
    monkeypatch.setattr(
        "qeegsite.accounts.authentication.throttling.ByCaller.allow_request", lambda *_: True
    )
    patch(owner, "/api/v1/clinic/", clinicians_sign=True)
    chosen = settings(
        max_examples=EXAMPLES,
        stateful_step_count=20,
        derandomize=True,
        deadline=None,
        phases=[Phase.generate],
    )
    run_state_machine_as_test(lambda: Clinic([owner, colleague]), settings=chosen)
