"""The spectrogram and the choice of a finding's stretch, from traces as they are stored.

Run: OPENBLAS_NUM_THREADS=1 .venv/bin/python -m tests.benchmarks.traces
"""

import json
import timeit
from dataclasses import replace

import numpy as np

from analysis import simulate_eeg
from frontend.traces.showing import finding_excerpt
from frontend.traces.spectrogram import pictured, spectrogram_of
from normdb import assess
from normdb.results.traces import Traces


def as_stored(traces, times):
    series = np.tile(traces.read(0, traces.count).T.astype("<f2", order="C"), (times, 1))
    return replace(
        traces, count=len(series), read=lambda start, stop: series[start:stop].astype("<f4").T
    )


def median_ms(work):
    return 1000 * np.median(timeit.repeat(work, number=1, repeat=5))


def report(title, traces, result):
    def picture():
        return json.dumps(pictured(spectrogram_of(traces)))

    choice_ms = median_ms(lambda: finding_excerpt(traces, result, result.findings[0]))
    print(
        f"{title}: spectrogram {median_ms(picture):.0f} ms and {len(picture()) / 1000:.0f} kB, "
        f"a finding's stretch {choice_ms:.0f} ms"
    )


def main():
    recording = simulate_eeg(duration_s=600, slow_focus=True)
    result, traces = assess(recording, age_years=30, eyes="closed"), Traces.of(recording)
    report("Ten minutes", as_stored(traces, 1), result)
    report("Two hours", as_stored(traces, 12), result)


if __name__ == "__main__":
    main()
