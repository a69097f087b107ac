"""Accepting a recording and asking for its analysis. Pages and the API both come through here."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
from django.core.files.base import ContentFile
from django.db import transaction
from django.http import Http404
from rest_framework.exceptions import ValidationError

from analysis import InputError, calibration_sine, simulate_eeg
from analysis import Recording as Eeg
from analysis.montages.catalogue import montage_named
from analysis.montages.derivation import Wiring
from analysis.preparation.cleaning.edits import require_within
from analysis.readers.markers import EYES
from analysis.simulation import SIMULATED_AGE_YEARS, to_edf
from qeegsite.accounts.models import Clinic, User
from qeegsite.devices.models import Device
from qeegsite.devices.serializers import device_defaults
from qeegsite.http.api import stated
from qeegsite.jobs.models import Status
from qeegsite.norms.library import sets_in_use
from qeegsite.norms.models import StoredNormSet
from qeegsite.studies import correcting, filing, identity, uploads
from qeegsite.studies.facts import (
    DECISIONS,
    FILTER,
    OF_THE_FILE,
    TITLES,
    Options,
    only,
    settings_of,
)
from qeegsite.studies.models import Analysis, Patient, Recording, Upload
from qeegsite.studies.options import (
    DEVICE_ANSWERS,
    answers_of,
    bad_sites_after,
    cleaning_of,
    filter_on_record,
    without_defaults,
)
from qeegsite.studies.settling import anew, changing, queue_analysis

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
    uploaded_by: User | None = None


@dataclass(frozen=True)
class Accepted:
    recording: Recording
    analysis: Analysis
    duplicate: bool
    completed: bool = False  # it added details to a patient who was on record already
    corrected: tuple[str, ...] = ()  # in words, the facts that a duplicate changed


def with_device(options: Options, device: Device | None, upload: Upload) -> Options:
    """The device's saved answers and response fill in what was not given.

    Its sampling rate serves only for a file that does not show its own.
    """
    saved = {**device.answers, "amplifier": device.response} if device else {}
    if saved.get("sampling_rate_hz") and not options.get("sampling_rate_hz"):
        unaided = uploads.describe(upload, answers_of(saved | options | {"sampling_rate_hz": None}))
        rate_hz = None if unaided["sampling_rate_hz"] else saved["sampling_rate_hz"]
        options = options | {"sampling_rate_hz": rate_hz}
    return without_defaults(saved | options)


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
    """The same file for the same patient is kept once, and sending it again corrects its facts."""
    options, facts = _with_filter(options, facts)
    usual = {"auto_correct": upload.clinic.auto_correct}
    options = with_device(usual | options, facts.device, upload)
    norm_sets = _take_norm_sets(options, upload.clinic)
    found = check(upload, options)
    with transaction.atomic():
        patient = identity.patient_of(upload.clinic, facts.patient)
        with changing(patient.pk):
            earlier = patient.recordings.filter(upload__sha256=upload.sha256).first()
            before = earlier and _on_record(earlier, options["eyes"])
            if earlier:
                recording, added = earlier, _correct(earlier, options, facts, found)
            else:
                recording, added = _create(upload, patient, options, facts, at_rest=at_rest)
            if facts.save_as_device:
                _save_device(facts.save_as_device, recording, options, found)
            analysis = _same_analysis(recording, options, norm_sets) or queue_analysis(
                recording, options, norm_sets
            )
    recording = anew(recording)
    if not before:
        return Accepted(recording, analysis, duplicate=False, completed=added)
    uploads.discard(upload)
    now = _on_record(recording, options["eyes"])
    corrected = sorted(name for name in before | now if before.get(name) != now.get(name))
    return Accepted(recording, analysis, True, added, tuple(corrected))


def _on_record(recording: Recording, eyes: str) -> Options:
    """By their titles."""
    facts = recording.facts_for(recording.state_like(eyes)) | {"eyes": sorted(recording.states)}
    others = {"the day": recording.day, "the acquisition record": recording.acquisition_record}
    return {TITLES[name]: value for name, value in facts.items()} | others


def _create(
    upload: Upload, patient: Patient, options: Options, facts: Facts, *, at_rest: bool
) -> tuple[Recording, bool]:
    """Return it, and whether it added details to a patient who was on record already."""
    if not Upload.objects.select_for_update().filter(pk=upload.pk).first():
        raise Http404("This upload has just been deleted. Send the file again.")
    if Recording.objects.filter(upload=upload).exists():
        raise InputError("upload_used", "This upload is already a recording of another patient.")
    details = identity.as_details(facts.patient_name, facts.birth_date, options.get("sex"))
    was_known, added = patient.recordings.exists(), identity.complete(patient, details)
    defaults = {"device": facts.device.name, **facts.device.acquisition} if facts.device else {}
    recording = Recording.objects.create(
        clinic=upload.clinic,
        patient=patient,
        upload=upload,
        uploaded_by=facts.uploaded_by,
        recorded_on=facts.recorded_on,
        acquisition=defaults | stated(facts.acquisition),
        facts=only(options, OF_THE_FILE if at_rest else (*OF_THE_FILE, "age_years")),
        states={options["eyes"]: only(options, DECISIONS)},
        gave=identity.vouched_for(patient, details, added),
    )
    if at_rest:
        filing.refile([recording], patient)
        filing.bring(recording, options.get("age_years"), "")
    if "age_years" in options:
        correcting.require_fitting_age(recording, options["age_years"])
    elif "age_years" not in recording.owners_facts or not facts.recorded_on:
        field = "recorded_on" if patient.birth_date else "age_years"
        raise ValidationError({field: "Give the age, or the dates of birth and of the recording."})
    return recording, was_known and bool(added)


def _correct(recording: Recording, options: Options, facts: Facts, found: Options) -> bool:
    """The answers about the file replace the earlier ones. The reader's work stays."""
    filing.redate(recording, facts.recorded_on or recording.recorded_on)
    by_dates = Patient(birth_date=facts.birth_date).age_on(facts.recorded_on)
    if (age_years := options.get("age_years", by_dates)) and not recording.patient.birth_date:
        correcting.correct_age(recording, age_years)
    details = identity.as_details(facts.patient_name, facts.birth_date, None)
    if added := identity.complete(recording.patient, details):
        recording.gave |= added
        recording.save(update_fields=["gave"])
    recording.refresh_from_db()
    correcting.correct_acquisition(recording, stated(facts.acquisition))
    correcting.set_state(recording, options["eyes"], "", marks_both=marks_both_states(found))
    unanswered = dict.fromkeys((*DEVICE_ANSWERS, "amplifier"))
    _correct_with_times(recording, options["eyes"], unanswered | options, found)
    return bool(added)


def marks_both_states(found: Options) -> bool:
    return all(each in found["states"] for each in EYES)


def _correct_with_times(recording: Recording, eyes: str, changes: Options, found: Options) -> None:
    """At another sampling rate, the reader's edits stay on the samples that they were made on."""
    before = recording.facts_for(eyes)
    if changes.get("sampling_rate_hz", rate_hz := before.get("sampling_rate_hz")) != rate_hz and (
        edited := [own for own in recording.states.values() if own.get("edits")]
    ):
        described = uploads.describe(recording.upload, answers_of(before))
        times = described["sampling_rate_hz"] / found["sampling_rate_hz"]
        for each in (edit for own in edited for edit in own["edits"]):
            each.update(start_s=each["start_s"] * times, stop_s=each["stop_s"] * times)
    correcting.correct_recording(recording, eyes, changes)


def _save_device(name: str, recording: Recording, options: Options, found: dict[str, Any]) -> None:
    """What this upload does not answer stays as the device has it, if its channels are the same."""
    device, _ = Device.objects.get_or_create(clinic=recording.clinic, name=name)
    labels = [channel["label"] for channel in found["channels"]]
    kept = device.answers if device.labels in ([], labels) else {}
    device.labels, device.answers = labels, kept | only(options, DEVICE_ANSWERS)
    device.acquisition |= device_defaults(recording.acquisition)
    device.save()


def _same_analysis(
    recording: Recording, options: Options, norm_sets: list[StoredNormSet]
) -> Analysis | None:
    """Only the newest of its eye state counts, since an earlier one does not stand."""
    last = recording.latest.get(options["eyes"])
    if not last or last.status == Status.FAILED or last.outdated_facts:
        return None
    is_same = settings_of(last.options) == settings_of(options)
    return last if is_same and last.chosen_norm_sets == norm_sets else None


def analyse_again(analysis: Analysis, changes: Options) -> Analysis:
    """Queue one with its settings and the facts on record, both as `changes` corrects them."""
    recording = analysis.recording
    like = analysis.eyes_on_record
    facts, changes = recording.facts_for(like), {"eyes": like} | changes
    if "exchange" in changes:
        changes = {"bad_sites": bad_sites_after(facts, changes["exchange"] or [])} | changes
    options = without_defaults(settings_of(analysis.options) | facts | {"edits": []} | changes)
    norm_sets = _take_norm_sets(options, analysis.clinic)
    found = check(recording.upload, options)
    with changing(recording.patient_id):
        recording = anew(recording)
        correcting.set_state(recording, options["eyes"], like, marks_both=marks_both_states(found))
        _correct_with_times(recording, options["eyes"], changes, found)
        return queue_analysis(recording, options, norm_sets)


def add_simulated(clinic: Clinic, kind: str) -> Analysis:
    patient, generate = SIMULATIONS[kind]
    upload = uploads.store(
        clinic, [ContentFile(to_edf(generate()), name=f"simulated-{kind}.edf")], simulated=True
    )
    return add_recording(
        upload, {"age_years": SIMULATED_AGE_YEARS, "eyes": "closed"}, Facts(patient=patient)
    ).analysis
