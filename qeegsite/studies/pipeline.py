"""What a worker does with an analysis."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from typing import Any

from analysis import Answers, Recording, read_recording
from analysis.measures.phase_reset import USUAL_THRESHOLD
from analysis.scalp import Scalp
from normdb import Result, assess
from normdb.results.traces import Traces
from qeegsite.jobs.models import Progress
from qeegsite.norms.library import open_set
from qeegsite.studies import eye_states, outputs, series
from qeegsite.studies.models import Analysis, Upload
from qeegsite.studies.options import answers_of, cleaning_of
from qeegsite.studies.uploads import local_files

# Each stage, and the share of the work that is done when it begins.
STAGES = {
    "reading": ("Reading the file", 0.05),
    "cleaning": ("Re-referencing and finding artifacts", 0.15),
    "fft": ("Scoring FFT measures", 0.35),
    "jtfa": ("Scoring JTFA measures", 0.5),
    "sources": ("Estimating sources", 0.7),
    "storing": ("Storing the result", 0.85),
}


_REMEMBERED_BYTES = 2**25


@dataclass(eq=False)
class _Read:
    key: tuple[object, str]
    recording: Recording
    traces: series.Stored | None = None
    removed: dict[Scalp, series.Stored] = field(default_factory=dict)


_last: list[_Read] = []  # the last recording, since its reader's edits are likely to come next


def _read(upload: Upload, answers: Answers) -> _Read:
    key = upload.pk, repr(answers)
    if _last and _last[0].key == key:
        return _last[0]
    _last.clear()
    with local_files(upload) as files:
        read = _Read(key, read_recording(files, answers))
    if read.recording.samples_uv.nbytes <= _REMEMBERED_BYTES:
        read.recording.samples_uv.flags.writeable = False
        _last.append(read)
    return read


def _store_traces(read: _Read, folder: str) -> None:
    read.traces = read.traces or series.put_traces(folder, Traces.of(read.recording))


def _store_removed(read: _Read, folder: str, result: Result) -> dict[str, series.Stored]:
    """What each correction removes. After an edit or a veto, that is stored already."""
    assert read.traces
    shown = series.open_traces(read.traces)
    removed = {each.key: each.removed for each in result.corrections if each.removed}
    read.removed = {
        each: read.removed.get(each) or series.put_traces(folder, shown.part(each))
        for each in removed.values()
    }
    return {key: read.removed[each] for key, each in removed.items()}


def analyse(analysis: Analysis, progress: Progress) -> dict[str, Any]:
    def begin(stage: str) -> None:
        progress(*STAGES[stage])

    upload, options = analysis.recording.upload, analysis.options
    begin("reading")
    read = _read(upload, answers_of(options))
    with ThreadPoolExecutor(1) as second_core:

        def on_first_maps(result: Result) -> None:
            outputs.publish_first_maps(analysis, result)
            traces = second_core.submit(_store_traces, read, upload.folder)
            if not _last:
                traces.result()  # or a long recording would need the memory of both at once

        cleaning = cleaning_of(options)
        assessed = partial(
            assess,
            read.recording,
            age_years=options["age_years"],
            eyes=options["eyes"],
            montage=options.get("montage") or None,
            sex=options.get("sex"),
            norms=[open_set(each.key) for each in analysis.chosen_norm_sets],
            scale_correction=options.get("scale_correction", True),
            sources=options.get("sources", False),
            phase_threshold=options.get("phase_threshold", USUAL_THRESHOLD),
        )
        result = assessed(cleaning=cleaning, on_stage=begin, on_first_maps=on_first_maps)
        if eye_states.is_confirmed(analysis, result):
            result = assessed(cleaning=replace(cleaning, eyes_confirmed_by="reactivity"))
        begin("storing")
        saved = outputs.save(upload.folder, result, read.recording.markers)
    _store_traces(read, upload.folder)  # again if that failed, and so with its error
    removed = _store_removed(read, upload.folder, result)
    return {"outputs": saved | {"traces": read.traces, "removed": removed}}


def warm_up() -> None:
    """Load what SciPy imports only on first use, and the web server therefore never does."""
    for name in ("scipy.signal", "scipy.ndimage", "scipy.fft"):
        import_module(name)
