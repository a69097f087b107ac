"""What correction costs, beside the last release that had none. The two take turns.

Run: .venv/bin/python -m tests.benchmarks.corrections
"""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.simulation import to_edf
from tests.benchmarks.released import SECOND_RELEASE, checked_out
from tests.scorecard import twins
from tests.scorecard.people import named
from tests.support.data import ROOT

ROUNDS = 7
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}  # as the `qeeg` command sets it
# As a worker does it: once to warm up, and then the first analysis and its successors.
TIMING = """
import json, sys, time
from analysis import Answers, Cleaning, Edit, read_recording
from normdb import assess

def timed(recording, **settings):
    start = time.perf_counter()
    result = assess(recording, age_years=30, eyes="closed", cleaning=Cleaning(**settings))
    return time.perf_counter() - start, [each.key for each in getattr(result, "corrections", ())]

for _ in range(2):
    recording = read_recording(sys.argv[1], Answers(reference="linked-ears"))
    recording.samples_uv.flags.writeable = False
    first_s, keys = timed(recording)
times = {"first analysis": first_s, "edit": timed(recording, edits=(Edit("reject", 30, 32),))[0]}
if keys:
    times["veto"] = timed(recording, vetoed=tuple(keys[-1:]))[0]
print(json.dumps([times, keys]))
"""


def recordings():
    """Six minutes each."""

    def doubled(case):
        return replace(case.read(), samples_uv=np.tile(case.read().samples_uv, 2))

    spoilt = doubled(case := named("Subject21"))
    for kind in twins.KINDS:
        spoilt = twins.twin(case, kind, spoilt)
    return {"needs no correction": doubled(named("Subject03")), "needs all four": spoilt}


def run(path, environment):
    command = [sys.executable, "-P", "-c", TIMING, path]
    return json.loads(subprocess.check_output(command, env=os.environ | environment | ONE_THREAD))


def main():
    with tempfile.TemporaryDirectory() as name:
        released, path = checked_out(Path(name), SECOND_RELEASE), Path(name) / "rest.edf"
        ours = released | {"PYTHONPATH": str(ROOT)}
        for title, recording in recordings().items():
            path.write_bytes(to_edf(recording))
            before, now = zip(
                *((run(path, released)[0], run(path, ours)) for _ in range(ROUNDS)), strict=True
            )
            print(f"{title}: {', '.join(now[0][1]) or 'nothing'} removed")
            for step in now[0][0]:
                now_s = np.median([times[step] for times, _ in now])
                before_s = np.median([times.get(step, times["edit"]) for times in before])
                print(f"  {step}: {now_s:.2f} s against {before_s:.2f} s, {now_s / before_s:.2f}")


if __name__ == "__main__":
    main()
