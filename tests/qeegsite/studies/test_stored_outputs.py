"""What is stored small, or shown early, is what a fresh analysis gives."""

import numpy as np
import pytest

from analysis import Cleaning, Edit, read_recording
from normdb import assess
from normdb.results.film import Film
from normdb.results.packing import to_json
from qeegsite.jobs.models import Status
from qeegsite.studies import outputs, pipeline
from qeegsite.studies.models import Analysis
from tests.qeegsite.conftest import finish, post, send
from tests.support.edf_files import resting_edf

EDF, CUT = resting_edf(70), {"action": "reject", "start_s": 21.3, "stop_s": 24.0}


def test_an_edit_is_stored_as_a_fresh_analysis_and_its_films_are_made_again(api, tmp_path):
    first = finish(send(api, EDF, sources=True, bad_sites=["T3"]).json()["analysis"]["id"])
    edited = finish(post(api, f"/api/v1/analyses/{first.pk}/edits/", edits=[CUT]).json()["id"])
    (tmp_path / "r.edf").write_bytes(EDF)
    cleaning = Cleaning(bad_sites=("T3",), edits=(Edit(**CUT),))
    fresh = assess(
        read_recording(tmp_path / "r.edf"),
        age_years=30.0,
        eyes="closed",
        cleaning=cleaning,
        sources=True,
    )
    assert api.get(f"/api/v1/analyses/{edited.pk}/result/").content == to_json(fresh.to_dict())
    assert len(fresh.courses) == 3
    for name, course in fresh.courses.items():
        whole, stored = Film.of(course, 70), outputs.film_of(edited, name)
        for start_s in (0, 17.5, 55.25, 65):
            made, kept = stored.window(start_s, 10), whole.window(start_s, 10)
            assert np.array_equal(np.isnan(made), np.isnan(kept))
            assert np.nanquantile(np.abs(made - kept), 0.99) < 0.01


@pytest.mark.parametrize("montage", ["linked-ears", "longitudinal"])
def test_the_first_maps_come_before_the_rest_and_are_the_final_ones(
    api, owner, monkeypatch, montage
):
    name = send(api, resting_edf(41), montage=montage).json()["analysis"]["id"]
    route, early, save = f"/analyses/{name}/parts/first-maps/", [], outputs.save

    def saving(*arguments):
        assert Analysis.objects.get(pk=name).status == Status.RUNNING
        early.append(owner.get(route).text)
        return save(*arguments)

    monkeypatch.setattr(pipeline.outputs, "save", saving)
    assert outputs.FIRST not in finish(name).outputs
    assert early[0].partition("<table")[2] == owner.get(route).text.partition("<table")[2]
    assert early[0].count("<svg") >= 20
