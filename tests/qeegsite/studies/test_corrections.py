"""Corrections and the eye state, as the service offers them to a reader."""

import numpy as np
import pytest

from qeegsite.accounts.models import Clinic
from qeegsite.studies import outputs
from qeegsite.studies.models import Analysis
from tests.qeegsite.conftest import code, finish, post, send
from tests.qeegsite.visits.conftest import add
from tests.support.edf_files import blinking_edf, resting_edf
from tests.support.signals import codes

KEY = "eye-vertical"


def edit(client, analysis, **changes):
    return post(client, f"/api/v1/analyses/{analysis.pk}/edits/", **changes)


def listed(client, analysis):
    result = client.get(f"/api/v1/analyses/{analysis.pk}/result/").json()
    return [(each["key"], each["applied"]) for each in result["corrections"]]


@pytest.fixture
def corrected(api):
    return finish(send(api, blinking_edf()).json()["analysis"]["id"])


def test_a_veto_makes_a_new_analysis_and_can_be_taken_back(api, corrected):
    vetoed = finish(edit(api, corrected, veto=[KEY]).json()["id"])
    again = finish(edit(api, vetoed, reinstate=[KEY]).json()["id"])
    assert [listed(api, each) for each in (corrected, vetoed, again)] == [
        [(KEY, applied)] for applied in (True, False, True)
    ]
    assert vetoed.outputs["clean_s"] < again.outputs["clean_s"] == corrected.outputs["clean_s"]
    assert code(edit(api, again, veto=["heart"])) == (400, "no_such_correction")


def test_a_colleagues_edit_from_an_earlier_page_keeps_the_veto(api, corrected):
    finish(edit(api, corrected, veto=[KEY]).json()["id"])
    later = finish(edit(api, corrected, mark_bad=["P3"]).json()["id"])
    assert listed(api, later) == [(KEY, False)]


def test_a_clinic_turns_correction_off_and_an_upload_can_overrule_it(api):
    Clinic.objects.update(auto_correct=False)
    plain, asked = (
        finish(send(api, blinking_edf(), **facts).json()["analysis"]["id"])
        for facts in ({}, {"patient": "P-2", "auto_correct": True})
    )
    assert (listed(api, plain), listed(api, asked)) == ([], [(KEY, True)])


def test_the_page_shows_each_correction_and_the_trace_comes_before_and_after(owner, corrected):
    page = owner.get(f"/analyses/{corrected.pk}/corrections/").text
    assert ("Veto this correction" in page, page.count("<figure>")) == (True, 4)
    traces = (outputs.traces_of(corrected, corrected=each) for each in (False, True))
    result = outputs.result_of(corrected)
    before, after = (np.ptp(t.window(5, 10, "linked-ears", result).samples_uv[0]) for t in traces)
    assert after < before - 60


def said(analysis):
    return {each for each in codes(outputs.result_of(analysis)) if each.startswith("eye_state")}


def test_the_reader_confirms_an_eye_state_and_takes_that_back(api):
    doubted = add(api, "open")
    confirmed = finish(edit(api, doubted, confirm_eyes=True).json()["id"])
    again = finish(edit(api, confirmed, confirm_eyes=False).json()["id"])
    assert [said(each) for each in (doubted, confirmed, again)] == [
        {f"eye_state_{each}"} for each in ("mismatch", "confirmed", "mismatch")
    ]


def test_the_closed_eyes_confirm_the_open_ones_whichever_comes_first(api):
    add(api)
    assert (said(add(api, "open")), Analysis.objects.count()) == ({"eye_state_confirmed"}, 2)
    first = add(api, "open", patient="P-2")
    add(api, patient="P-2")
    again = finish(Analysis.objects.get(parent=first).pk)
    assert (said(first), said(again)) == ({"eye_state_mismatch"}, {"eye_state_confirmed"})
    assert Analysis.objects.count() == 5


def test_without_blocking_the_other_recording_confirms_nothing(api):
    add(api)
    assert said(add(api, "open", content=resting_edf(41))) == {"eye_state_mismatch"}
