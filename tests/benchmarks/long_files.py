"""How time and memory grow with a recording's length, from the file to the result's JSON.

Run: .venv/bin/python -m tests.benchmarks.long_files
"""

import json
import multiprocessing
import tempfile
import time
from pathlib import Path

import numpy as np

from analysis import read_recording, simulate_eeg
from normdb import assess
from normdb.results.traces import Traces
from tests.support.edf_files import LINKED_LABELS, edf_bytes


def analyse(path):
    start = time.perf_counter()
    recording = read_recording(path)
    json.dumps(assess(recording, age_years=30, eyes="closed").to_dict())
    Traces.of(recording)
    return time.perf_counter() - start


def measure(warm_up, path):
    analyse(warm_up)
    elapsed_s = min(analyse(path) for _ in range(2))
    # Unlike getrusage, this does not start from the parent's peak.
    peak_kb = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    return elapsed_s, int(peak_kb) / 1000


def main():
    for rate in (256, 500):
        twelve_minutes, found = simulate_eeg(duration_s=720, sampling_rate_hz=rate).samples_uv, {}
        with tempfile.TemporaryDirectory() as folder:
            for times in (1, 10):
                path = Path(folder, f"{times}.edf")
                path.write_bytes(
                    edf_bytes(np.tile(twelve_minutes, times), LINKED_LABELS, records=720 * times)
                )
                with multiprocessing.get_context("spawn").Pool(1) as process:
                    found[times] = process.apply(measure, (Path(folder, "1.edf"), path))
        (short_s, _), (long_s, peak_mb) = found.values()
        print(
            f"{rate} Hz: 12 min {short_s:.1f} s, 2 h {long_s:.1f} s, ratio "
            f"{long_s / short_s:.1f}; peak {peak_mb:.0f} MB"
        )


if __name__ == "__main__":
    main()
