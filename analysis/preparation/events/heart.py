"""Telling a heartbeat from a spike."""

from collections.abc import Sequence

import numpy as np

from analysis.arrays import Array
from analysis.preparation.events.pulse import QRS_S, Pulse, mean_beat
from analysis.preparation.events.signals import Signals
from analysis.preparation.events.transients import Transient
from analysis.preparation.judge import Origin


def without_heartbeats(
    found: Sequence[Transient], signals: Signals, pulse: Pulse | None
) -> list[Transient]:
    """A spike may fall on a beat by chance, so it goes only if the mean beat explains it."""
    if not pulse or pulse.origin is not Origin.HEART or not found:
        return list(found)
    beats_s = pulse.beats_s
    beat = _centred_beat(signals.wide_uv, beats_s, signals.rate_hz)
    field = signals.field(beat, int(np.ptp(beat, axis=1).argmax()))
    size_uv = signals.size_uv(beat, field)
    # A lead in which the beat is no larger than on the scalp shows the head, and not the reverse.
    if (
        pulse.by_channel
        and signals.ecg_uv is not None
        and np.ptp(_centred_beat(signals.ecg_uv, beats_s, signals.rate_hz), axis=1).max()
        < 1.5 * size_uv
    ):
        return list(found)

    # With its slope, which makes up for a beat that falls between two samples.
    basis = np.c_[beat.ravel(), np.gradient(beat, axis=1).ravel()]
    weigh = np.linalg.pinv(basis)

    def is_beat(each: Transient) -> bool:
        nearest_s = beats_s[[np.abs(beats_s - each.at_s).argmin()]]
        if abs(nearest_s[0] - each.at_s) > QRS_S[1]:
            return False
        if each.amplitude_uv < 1.5 * size_uv + 20 and each.field.likeness(field) > 0.7:
            return True
        own = _centred_beat(signals.wide_uv, nearest_s, signals.rate_hz)
        left = own - (basis @ (weigh @ own.ravel()).clip((0, -1), (1.8, 1))).reshape(own.shape)
        return signals.size_uv(left, each.field) < max(0.55 * each.amplitude_uv, min(size_uv, 45))

    return [each for each in found if not is_beat(each)]


def _centred_beat(rows: Array, beats_s: Array, rate_hz: float) -> Array:
    waves = mean_beat(rows, beats_s, rate_hz, QRS_S)
    return np.asarray(waves - waves.mean(axis=1, keepdims=True))
