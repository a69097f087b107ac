"""The raw recordings of one clinic, and what its filter does."""

from dataclasses import replace

import numpy as np
from scipy import signal

from analysis import read_recording
from tests.support.data import DATA

# What each holds is model-labelled, from its spectrum. Tests take none of the scorecard's held-out
# people, since a test that must pass is tuned on.
WITHOUT_LINES = ("H_S01_EC", "H_S01_EO", "H_S02_EC", "H_S02_EO", "H_S07_EO", "H_S12_EO")
WITH_LINES = ("H_S08_EC", "H_S13_EO", "H_S21_EC")
PATIENTS_CLOSED = tuple(f"P_S{number:02}_EC" for number in (1, 9, 13, 15, 19))


def clinic_recording(name):
    """With the facts that `assess` needs. No ages are given."""
    (path,) = (p for f in ("brainmaster", "clinic") if (p := DATA / f / f"{name}.edf").exists())
    return read_recording(path), {"age_years": 40, "eyes": "open" if "_EO" in name else "closed"}


def high_passed(recording, corner_hz, order, both_ways=False):
    sections = signal.butter(
        order, corner_hz, "highpass", fs=recording.sampling_rate_hz, output="sos"
    )
    centred = recording.samples_uv - recording.samples_uv.mean(axis=1, keepdims=True)
    run = signal.sosfiltfilt if both_ways else signal.sosfilt
    return replace(recording, samples_uv=run(sections, centred))


def kept_z(truth, result):
    """For each sound Z of delta or of relative power, whether it is unmarked and within 0.5."""
    kept = []
    for measure, rows in (("absolute_power", np.s_[:1]), ("relative_power", np.s_[:])):
        before, after = truth.table("fft", measure), result.table("fft", measure)
        sound = np.isfinite(before.z) & ~before.doubtful
        kept.append(((np.abs(after.z - before.z) <= 0.5) & ~after.doubtful)[rows][sound[rows]])
    return np.concatenate(kept)
