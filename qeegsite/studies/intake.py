"""Accepting a recording and asking for its analysis. Pages and the API both come through here."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
from django.core.files.base import ContentFile
from django.db import transaction

from analysis import InputError, calibration_sine, simulate_eeg
from analysis import Recording as Eeg
from analysis.montages.catalogue import montage_named
from analysis.montages.derivation import Wiring
from analysis.preparation.cleaning.edits import require_within
from analysis.simulation import SIMULATED_AGE_YEARS, to_edf
from qeegsite.accounts.models import Clinic
from qeegsite.devices.models import Device
from qeegsite.devices.serializers import device_defaults
from qeegsite.http.api import stated
from qeegsite.jobs.models import Status
from qeegsite.jobs.waking import wake
from qeegsite.norms.library import sets_in_use
from qeegsite.norms.models import StoredNormSet
from qeegsite.studies import uploads
from qeegsite.studies.filing import file_in_visit
from qeegsite.studies.models import (
    Analysis,
    NormChoice,
    Patient,
    Recording,
    Upload,
    folded,
    note_change,
)
from qeegsite.studies.options import (
    DEVICE_ANSWERS,
    FILTER,
    Options,
    answers_of,
    bad_sites_after,
    cleaning_of,
    filter_on_record,
    without_defaults,
)

SIMILAR_ID = (
    "similar_id",
    "This made a new patient, whose id differs from another's only in capitals. If they are one "
    "person, delete the new patient and upload again.",
)
SIMULATIONS: dict[str, tuple[str, Callable[[], Eeg]]] = {
    "focus": ("Simulated: right parietal slowing", lambda: simulate_eeg(slow_focus=True)),
    "typical": ("Simulated: typical adult", simulate_eeg),
    "sine": ("Simulated: 10 Hz, 10 µV calibration sine", lambda: calibration_sine(duration_s=120)),
}


@dataclass(frozen=True, kw_only=True)
class Facts:
    """What is said of a recording besides how to analyse it."""

    patient: str
    patient_name: str = ""
    birth_date: date | None = None
    recorded_on: date | None = None
    acquisition: dict[str, Any] = field(default_factory=dict)
    device: Device | None = None
    save_as_device: str | None = None


@dataclass(frozen=True)
class Accepted:
    recording: Recording
    analysis: Analysis
    duplicate: bool


def with_device(options: Options, device: Device | None) -> Options:
    """The device's saved answers and response fill in what was not given."""
    return without_defaults(
        ({**device.answers, "amplifier": device.response} if device else {}) | options
    )


def _with_filter(options: Options, facts: Facts) -> tuple[Options, Facts]:
    """Stated in the options, the acquisition record or the device, it is then in the first two."""
    given = stated({name: options.get(name) for name in FILTER})
    record = given | stated(facts.acquisition)
    usual = facts.device.acquisition if facts.device else {}
    on_record = filter_on_record(usual | record | given)
    return options | on_record | given, replace(facts, acquisition=record)


def _take_norm_sets(options: Options, clinic: Clinic) -> list[StoredNormSet]:
    """They are not stored among the options, but as rows that keep each version from deletion."""
    return list(dict.fromkeys(options.pop("norm_sets", ()))) or sets_in_use(clinic)


def check(upload: Upload, options: Options) -> dict[str, Any]:
    """Refuse now what a worker would refuse later. Gives the file's description."""
    found = uploads.describe(upload, answers_of(options))
    if found["obstacle"]:
        raise InputError(**found["obstacle"])
    if options.get("montage"):
        electrodes = (*found["sites"], *found["other_electrodes"])
        # The distances of a montage that goes by the data are not known yet, and any will do.
        wiring = Wiring(electrodes, found["linked_ears_available"], np.eye(len(found["sites"])))
        montage_named(options["montage"]).derive(wiring)
    require_within(cleaning_of(options).edits, found["duration_s"])
    return found


def add_recording(
    upload: Upload, options: Options, facts: Facts, *, at_rest: bool = True
) -> Accepted:
    """The same file for the same patient is the same recording, and is kept once."""
    options, facts = _with_filter(options, facts)
    usual = {"auto_correct": upload.clinic.auto_correct}
    options = with_device(usual | options, facts.device)
    norm_sets = _take_norm_sets(options, upload.clinic)
    found = check(upload, options)
    with transaction.atomic():
        patient = patient_of(upload.clinic, facts)
        earlier = patient.recordings.filter(upload__sha256=upload.sha256).first()
        recording = earlier or _create(upload, patient, facts)
        if earlier:
            _add_facts(earlier, facts)
        if recording.visit_id if earlier else at_rest:
            file_in_visit(recording)
        if facts.save_as_device:
            _save_device(facts.save_as_device, recording, options, found)
        analysis = _same_analysis(recording, options, norm_sets) or queue_analysis(
            recording, options, norm_sets
        )
    if earlier:
        uploads.discard(upload)
    return Accepted(recording, analysis, duplicate=earlier is not None)


def patient_of(clinic: Clinic, facts: Facts) -> Patient:
    """Locked, so that one file sent twice at once is still recognised."""
    patient, _ = Patient.objects.select_for_update().get_or_create(
        clinic=clinic, identifier=facts.patient
    )
    if facts.birth_date and patient.birth_date not in (None, facts.birth_date):
        raise InputError(
            "birth_date_differs",
            f"This patient is on record as born on {patient.birth_date:%Y-%m-%d}. Check the "
            "patient's id and the birth date, or give the age instead.",
        )
    if facts.patient_name and folded(patient.name) not in ("", folded(facts.patient_name)):
        raise InputError(
            "name_differs",
            f"This id is on record for {patient.name}. Check the id, or leave the name empty.",
        )
    patient.birth_date = facts.birth_date or patient.birth_date
    patient.name = patient.name or facts.patient_name
    patient.save()
    return patient


def has_a_namesake(patient: Patient) -> bool:
    """Only for a patient's first recording, when the id may have been mistyped."""
    alike = Patient.objects.filter(clinic=patient.clinic_id, identifier__iexact=patient.identifier)
    return patient.recordings.count() == 1 and alike.count() > 1


def _create(upload: Upload, patient: Patient, facts: Facts) -> Recording:
    if Recording.objects.filter(upload=upload).exists():
        raise InputError("upload_used", "This upload is already a recording of another patient.")
    defaults = {"device": facts.device.name, **facts.device.acquisition} if facts.device else {}
    return Recording.objects.create(
        clinic=upload.clinic,
        patient=patient,
        upload=upload,
        recorded_on=facts.recorded_on,
        acquisition=defaults | stated(facts.acquisition),
    )


def _add_facts(recording: Recording, facts: Facts) -> None:
    day = facts.recorded_on or recording.recorded_on
    acquisition = recording.acquisition | stated(facts.acquisition)
    if (day, acquisition) != (recording.recorded_on, recording.acquisition):
        recording.recorded_on, recording.acquisition = day, acquisition
        recording.save(update_fields=["recorded_on", "acquisition"])
        note_change(pk=recording.pk)


def _save_device(name: str, recording: Recording, options: Options, found: dict[str, Any]) -> None:
    device, _ = Device.objects.get_or_create(clinic=recording.clinic, name=name)
    device.labels = [channel["label"] for channel in found["channels"]]
    device.answers = stated({key: options.get(key) for key in DEVICE_ANSWERS})
    device.acquisition |= device_defaults(recording.acquisition)
    device.save()


def _same_analysis(
    recording: Recording, options: Options, norm_sets: list[StoredNormSet]
) -> Analysis | None:
    sound = recording.analyses.exclude(status=Status.FAILED)
    return next(
        (each for each in sound if each.options == options and each.chosen_norm_sets == norm_sets),
        None,
    )


@transaction.atomic
def queue_analysis(
    recording: Recording,
    options: Options,
    norm_sets: list[StoredNormSet],
    parent: Analysis | None = None,
) -> Analysis:
    analysis = Analysis.objects.create(
        clinic=recording.clinic, recording=recording, options=options, parent=parent
    )
    for preference, norm_set in enumerate(norm_sets):
        NormChoice.objects.create(analysis=analysis, norm_set=norm_set, preference=preference)
    transaction.on_commit(lambda: wake(analysis))
    return analysis


def analyse_again(analysis: Analysis, changes: Options) -> Analysis:
    """A new analysis of the same recording. The old one stays as it is."""
    if "exchange" in changes:
        moved = bad_sites_after(analysis.options, changes["exchange"] or [])
        changes = {"bad_sites": moved} | changes
    if changes.get("eyes", analysis.eyes) != analysis.eyes:
        changes = {"eyes_confirmed_by": None} | changes
    options = without_defaults(analysis.options | changes)
    rates = {each.get("sampling_rate_hz") for each in (options, analysis.options)}
    if len(rates) > 1 and options.get("edits") and "edits" not in changes:
        raise InputError(
            "edits_would_move",
            "At another sampling rate the edits of the trace would fall elsewhere. Start from an "
            "analysis without edits, or send `edits` too.",
        )
    norm_sets = _take_norm_sets(options, analysis.clinic)
    check(analysis.recording.upload, options)
    return queue_analysis(analysis.recording, options, norm_sets)


def add_simulated(clinic: Clinic, kind: str) -> Analysis:
    patient, generate = SIMULATIONS[kind]
    upload = uploads.store(
        clinic, [ContentFile(to_edf(generate()), name=f"simulated-{kind}.edf")], simulated=True
    )
    return add_recording(
        upload, {"age_years": SIMULATED_AGE_YEARS, "eyes": "closed"}, Facts(patient=patient)
    ).analysis
