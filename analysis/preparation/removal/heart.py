"""The heartbeat, removed by subtracting its mean wave at every beat."""

from collections.abc import Iterator

import numpy as np
import scipy

from analysis.preparation.events.pulse import FEWEST_BEATS, mean_beat
from analysis.preparation.judge import Origin
from analysis.preparation.removal.removal import Removal, Sample
from analysis.spans import to_mask

_BEFORE, _AFTER = 0.3, 0.6  # of the usual interval, which hold the P and T waves
_TAPERED = 0.2


def remove_heartbeat(sample: Sample) -> Iterator[Removal]:
    if not (pulse := sample.pulse):
        return
    samples_uv, rate_hz = sample.wide.samples_uv, sample.wide.sampling_rate_hz
    beats, count = pulse.beats_s * rate_hz, samples_uv.shape[1]
    usable = to_mask(sample.usable_s, rate_hz, count)[beats.astype(int)]
    if usable.sum() < FEWEST_BEATS:
        return
    span_s = -_BEFORE * pulse.interval_s, _AFTER * pulse.interval_s
    wave = scipy.signal.detrend(mean_beat(samples_uv, pulse.beats_s[usable], rate_hz, span_s))
    wave *= scipy.signal.windows.tukey(wave.shape[1], _TAPERED)
    lags = round(span_s[0] * rate_hz) + np.arange(wave.shape[1])
    # Its slope makes up for a beat that falls between two samples.
    removed, slope = np.zeros_like(samples_uv), np.gradient(wave, axis=1)
    for beat in beats:
        removed[:, (round(beat) + lags).clip(0, count - 1)] += wave - (beat - round(beat)) * slope
    basis = (
        "in time with the ECG channel"
        if pulse.by_channel
        else "with no ECG channel to tell it from periodic discharges of the brain"
    )
    detail = f"at {60 / pulse.interval_s:.0f} beats a minute ({basis})"
    yield sample.removal("heart", Origin.HEART, removed, detail)
