from dataclasses import replace

import numpy as np
import pytest

from analysis import SITES, Cleaning
from normdb import assess
from normdb.results.film import Film
from normdb.results.traces import Filters, Traces
from tests.support.signals import linked, noise, sine


def at_cz(wave):
    samples = noise(sd_uv=0.01)
    samples[SITES.index("Cz")] += wave
    return linked(samples)


def shown(recording, start_s, duration_s, montage, bad=()):
    cleaning = Cleaning(reject=False, bad_sites=bad)
    result = assess(recording, age_years=30, eyes="closed", cleaning=cleaning)
    return Traces.of(recording).window(start_s, duration_s, montage, result)


def test_a_window_holds_the_asked_seconds_in_the_asked_montage():
    window = shown(at_cz(sine(10.25)), 21, 2, "cz")
    assert "Cz" not in window.channels
    assert window.samples_uv[0] == pytest.approx(-sine(10.25)[21 * 256 : 23 * 256], abs=0.1)


def test_a_bad_electrode_is_shown_but_is_in_no_other_channel():
    window = shown(at_cz(sine(10, 500)), 5, 2, "average", bad=("Cz",))
    loud = np.array(window.channels)[window.samples_uv.std(axis=1) > 1]
    assert loud.tolist() == list(window.bad_channels) == ["Cz"]


@pytest.mark.parametrize(
    ("filters", "hz", "gain"),
    [
        (Filters(high_pass_hz=5), 5, 0.707),
        (Filters(low_pass_hz=15), 15, 0.707),
        (Filters(notch_hz=50), 50, 0),
        (Filters(1, 70, 60), 10, 1),
    ],
)
def test_display_filters_have_their_stated_gain_and_shift_nothing(filters, hz, gain):
    shown = Traces.of(at_cz(sine(hz))).at_sites(20, 3, filters)[SITES.index("Cz")]
    assert shown == pytest.approx(gain * sine(hz)[20 * 256 : 23 * 256], abs=0.1)


def test_no_display_filter_reaches_across_a_pause():
    recording = replace(at_cz(sine(1, 900) * (np.arange(60 * 256) < 30 * 256)), gaps_s=(30.0,))
    assert np.abs(Traces.of(recording).at_sites(30, 2, Filters(high_pass_hz=1))).max() < 0.1


def test_the_film_shows_a_burst_when_the_trace_does():
    burst = sine(10, 40) * np.exp(-0.5 * ((np.arange(60 * 256) / 256 - 30) / 0.4) ** 2)
    result = assess(at_cz(burst), age_years=30, eyes="closed", cleaning=Cleaning(reject=False))
    alpha = Film.of(result.courses["absolute_power"], 60).course(SITES.index("Cz"), 1)[:, 2]
    assert np.nanargmax(alpha) / 16 == pytest.approx(30, abs=0.07)
