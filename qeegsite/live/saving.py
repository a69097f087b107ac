"""What a worker makes of a training that has ended."""

import io
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import timezone

from analysis import InputError, Recording
from analysis.arrays import Array
from analysis.deidentification import deidentified
from analysis.readers.formats.edf.header import MARKS, SIMULATED_MARK, TRAINING_MARK
from analysis.recording import Marker, require_long_enough
from analysis.sources.montages import SOURCES
from normdb.live.training import HISTORY, summarise
from qeegsite import storage
from qeegsite.http.api import stated
from qeegsite.jobs.models import Progress
from qeegsite.live.models import Saving, Training, TrainingStatus
from qeegsite.live.transport import chunks
from qeegsite.studies import intake, uploads
from qeegsite.studies.correcting import set_state
from qeegsite.studies.facts import Options
from qeegsite.studies.models import Patient
from qeegsite.studies.models import Recording as StoredRecording
from qeegsite.studies.options import without_defaults
from qeegsite.studies.settling import queue_analysis

_SHORTEST_STATE_S = 10


def save(job: Saving, _: Progress) -> dict[str, Any]:
    """All that it makes is stored with the training, and nothing with the job."""
    _save(job.training)
    return {}


def _save(training: Training) -> None:
    if training.status != TrainingStatus.FINISHED:
        stretches, history = chunks.gather(training.folder)
        np.save(file := io.BytesIO(), history)
        try:
            make = _resting_recording if training.is_resting else _training_recording
            recording, note = make(training, stretches), ""
        except InputError as error:
            if error.code in ("reading_stopped", "too_much_memory"):  # which may pass
                raise
            recording, note = None, f"No recording was made of it. {error.message}"
        Training.objects.filter(pk=training.pk).update(
            status=TrainingStatus.FINISHED,
            summary=summarise(history),
            history_key=storage.put(training.folder, ".npy", file.getvalue()),
            recording=recording,
            note=note,
        )
        training.recording = recording
    if training.recording:
        with suppress(storage.VersionsKept):  # which is told when the patient is deleted
            storage.remove_folder(f"{training.folder}/chunks")


def _training_recording(training: Training, stretches: list[tuple[int, Array]]) -> StoredRecording:
    scoring = training.scoring
    options = scoring | {"montage": None if scoring["montage"] in SOURCES else scoring["montage"]}
    return _recording(training, [each for _, each in stretches], options)


def _resting_recording(training: Training, stretches: list[tuple[int, Array]]) -> StoredRecording:
    """The timed eye states alone, marked, with an analysis of each that is long enough."""
    if not training.schedule or training.begun_at is None or not training.stream:
        raise InputError("not_begun", "It ended during the signal check.")
    rate_hz, kept, markers = training.stream["sampling_rate_hz"], list[Array](), list[Marker]()
    for eyes, number, *span_s in training.schedule.spans_s:
        start, stop = (training.begun_at + round(each * rate_hz) for each in span_s)
        cut = (each[:, max(start - first, 0) : max(stop - first, 0)] for first, each in stretches)
        own = [each for each in cut if each.size]
        if number and sum(each.shape[1] for each in own) >= _SHORTEST_STATE_S * rate_hz:
            onset_s = sum(each.shape[1] for each in kept) / rate_hz
            markers.append(Marker(onset_s, 0, f"Eyes {eyes}"))
            kept += own
    states = [each.text.removeprefix("Eyes ") for each in markers]
    options = training.scoring | {"eyes": next(iter(states), "closed")}
    return _recording(training, kept, options, markers, states[1:])


def _recording(
    training: Training,
    stretches: list[Array],
    options: Options,
    markers: Sequence[Marker] = (),
    more_eyes: Sequence[str] = (),
) -> StoredRecording:
    stream = training.stream or {"sampling_rate_hz": 1}
    ends_s = np.cumsum([0, *(each.shape[1] for each in stretches)]) / stream["sampling_rate_hz"]
    require_long_enough(ends_s[-1])
    whole = Recording.from_array(
        np.concatenate(stretches, axis=1),
        stream["sites"],
        stream["sampling_rate_hz"],
        reference=stream["reference"],
    )
    marks = [SIMULATED_MARK] * stream["simulated"] + [TRAINING_MARK] * (not training.is_resting)
    notices = tuple(MARKS[each] for each in marks[:1])
    content, suffix = deidentified(
        replace(whole, gaps_s=tuple(ends_s[1:-1]), markers=tuple(markers), notices=notices)
    )
    file = ContentFile(content, name=f"{'rest' if training.is_resting else 'training'}.{suffix}")
    day = timezone.localdate(training.created_at, training.clinic.zone)
    origin = {"device": "Replayed from a file"} if stream.get("replayed") else {}
    stored = uploads.store(
        training.clinic,
        [file],
        simulated=stream["simulated"],
        replayed=bool(stream.get("replayed")),
    )
    with uploads.discarded_on_error(stored) as upload:
        intake.check(upload, without_defaults(options))
        with transaction.atomic():
            # A patient who was deleted meanwhile must not be made anew.
            patients = Patient.objects.select_for_update(of=["self"])
            if not (patient := patients.filter(trainings=training.pk).first()):
                raise InputError("patient_deleted", "The patient was deleted.")
            facts = intake.Facts(patient=patient.identifier, recorded_on=day, acquisition=origin)
            # The patient's own facts may have been corrected since the session was set up.
            known = {"age_years": patient.age_on(day), "sex": patient.sex}
            options = options | {"sex": None} | stated(known)
            added = intake.add_recording(upload, options, facts, at_rest=training.is_resting)
            for eyes in more_eyes:
                first = added.analysis
                set_state(added.recording, eyes, first.eyes, marks_both=True)
                queue_analysis(
                    added.recording, first.options | {"eyes": eyes}, first.chosen_norm_sets
                )
            return added.recording


def history_of(training: Training) -> Array:
    """As it was stored: one from before there were levels and rounds has neither."""
    key = training.history_key
    return np.load(io.BytesIO(storage.get(key))) if key else np.empty(0, HISTORY)
