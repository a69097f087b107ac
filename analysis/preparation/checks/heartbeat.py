"""ECG in the clean EEG: how much of the fast activity is the same at every beat."""

from collections.abc import Iterator

import numpy as np

from analysis.arrays import Array
from analysis.notices import Doubt, Notice, in_words
from analysis.preparation import policy
from analysis.preparation.checks.extent import ALL_ABOVE_HZ
from analysis.preparation.checks.survey import Survey
from analysis.preparation.events.pulse import (
    FEWEST_BEATS,
    QRS_HZ,
    QRS_S,
    Pulse,
    mean_beat,
    qrs_band,
)
from analysis.preparation.policy import Lasting
from analysis.spans import to_mask


def ecg(survey: Survey, pulse: Pulse | None) -> Iterator[Lasting]:
    if not pulse:
        return
    scalp, rate_hz = survey.scalp, survey.scalp.sampling_rate_hz
    clean = to_mask(survey.clean_s, rate_hz, scalp.samples_uv.shape[1])
    beats_s = pulse.beats_s[clean[(pulse.beats_s * rate_hz).astype(int)]]
    if len(beats_s) < FEWEST_BEATS:
        return

    def reached(rows: Array) -> Array:
        locked = np.square(mean_beat(rows, beats_s, rate_hz, QRS_S)).sum(axis=1) * len(beats_s)
        return np.asarray(locked > policy.MATERIAL / 2 * (np.square(rows) @ clean))

    sharp = qrs_band(scalp, scalp.samples_uv)
    in_average = reached(sharp - sharp.mean(axis=0))
    if not (sites := survey.named(reached(sharp) if scalp.linked_ears else in_average)):
        return
    cause = (
        "in time with the ECG channel."
        if pulse.by_channel
        else "as ECG does. Periodic discharges of the brain can look the same, and only an ECG "
        "channel would tell: look at the trace."
    )
    only_ears = not in_average.any()
    message = (
        f"Sharp waves repeat {60 / pulse.interval_s:.0f} times a minute at "
        f"{'most sites' if len(sites) > len(scalp.sites) / 2 else in_words(sites)}, {cause} "
        "They add power and coherence, most of all in beta."
        + " They come in through the ears, so the other montages are free of them."
        * only_ears
    )
    doubt = Doubt(sites, ((QRS_HZ[0], ALL_ABOVE_HZ),), ("linked-ears",) * only_ears)
    yield Lasting(pulse.origin, Notice("ecg_artifact", message, doubt=doubt))
