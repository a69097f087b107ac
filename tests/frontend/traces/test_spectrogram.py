import base64
import io

import numpy as np
import pytest
from PIL import Image

from analysis import SITES
from frontend.traces.spectrogram import MOST_COLUMNS, pictured, spectrogram_of
from normdb.results.traces import Traces
from tests.support.signals import noise, sine


def traces_of(seconds, rate=128, sites=SITES, **waves):
    samples = noise(len(sites), 0.5, seconds=seconds, rate=rate)
    for site, wave in waves.items():
        samples[sites.index(site)] += wave
    return Traces(sites, rate, samples.shape[1], (), lambda start, stop: samples[:, start:stop])


def changing(seconds, at_s, rate=128):
    before, after = (sine(hz, 40, seconds=seconds, rate=rate) for hz in (10, 4))
    return np.where(np.arange(len(before)) < at_s * rate, before, after)


@pytest.mark.parametrize(("seconds", "rate"), [(60, 256), (61.4, 95), (2500, 64)])
def test_a_change_of_frequency_shows_at_its_time_and_on_its_side(seconds, rate):
    at_s = 0.7 * seconds
    found = spectrogram_of(traces_of(seconds, rate, T3=changing(seconds, at_s, rate)))
    left, right = found.density_uv2_per_hz
    peaks_hz, column_s = found.frequencies_hz[left.argmax(axis=1)], seconds / len(left)
    assert list(found.channels) == ["left", "right"]
    assert (peaks_hz[0], peaks_hz[-1]) == pytest.approx((10, 4))
    assert (peaks_hz > 7).sum() * column_s == pytest.approx(at_s, abs=column_s)
    assert right.max() < left.max() / 100
    assert len(left) <= MOST_COLUMNS


def test_the_density_adds_up_to_the_power():
    """T3 is in two of the left side's eight channels, and a sine's power is half its square."""
    found = spectrogram_of(traces_of(20, T3=sine(10.2, 40, seconds=20, rate=128)))
    assert found.density_uv2_per_hz[0].sum(axis=1) * 0.5 == pytest.approx(800 * 2 / 8, rel=0.02)


def test_the_picture_has_time_across_and_frequency_upward_and_is_darker_where_higher():
    shown = pictured(spectrogram_of(traces_of(60, T4=changing(60, 20))))
    png = base64.b64decode(shown["sides"][1]["picture"].partition(",")[2])
    light = np.array(Image.open(io.BytesIO(png)).convert("L"), float)
    low_hz, high_hz = shown["range_hz"]
    rows_hz = high_hz - (np.arange(len(light)) + 0.5) / len(light) * (high_hz - low_hz)
    darkest_hz = [rows_hz[column == column.min()].mean() for column in light.T]
    assert darkest_hz[:19] + darkest_hz[21:] == pytest.approx([10] * 19 + [4] * 39, abs=0.3)


def test_a_bad_electrode_is_left_out_and_its_mirror_with_it():
    found = spectrogram_of(traces_of(20, T3=sine(10, 500, seconds=20, rate=128)), ["T3"])
    assert found.density_uv2_per_hz.max() < 1
    assert found.channels["right"][:3] == ["Fp2-F8", "F8-T6", "T6-O2"]


def test_sites_too_few_for_a_chain_are_shown_as_recorded():
    wave = sine(10, 40, seconds=20, rate=128)
    found = spectrogram_of(traces_of(20, sites=("C3", "O1", "Cz"), Cz=wave))
    assert found.channels == {"left": ["C3", "O1"], "midline": ["Cz"]}
    assert found.density_uv2_per_hz[1].sum(axis=1) * 0.5 == pytest.approx(800, rel=0.02)
