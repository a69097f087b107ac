"""Checking a protocol against its norms, trying it on a recording, and starting a training."""

from dataclasses import asdict
from typing import Any

from django.utils import timezone

from analysis.spans import as_spans
from normdb.live.lookup import Label, LiveNorms
from normdb.live.rules import Rule
from normdb.norms.subject import Subject
from qeegsite import storage
from qeegsite.confinement import tasks
from qeegsite.confinement.processes import confined
from qeegsite.devices.models import Device
from qeegsite.live.models import Protocol, Training
from qeegsite.norms.library import open_set, sets_in_use, shipped_sets
from qeegsite.studies import outputs, uploads
from qeegsite.studies.facts import DAYS_A_YEAR
from qeegsite.studies.models import Analysis, Patient
from qeegsite.studies.options import answers_of, cleaning_of


def labels(targets: list[list[str]]) -> list[Label]:
    return [Label(*each) for each in targets]


def with_baseline(protocol: Protocol) -> Protocol:
    """Its norm is kept with the baseline's recording, and so goes when that is deleted."""
    if analysis := protocol.baseline:
        upload, options = analysis.recording.upload, analysis.options
        how = answers_of(options), cleaning_of(options), protocol.eyes, protocol.montage
        with uploads.local_files(upload) as files:
            content = confined(tasks.baseline_file, files, *how)
        protocol.baseline_key = storage.put(upload.folder, ".qnorm", content)
    return protocol


def _norms(protocol: Protocol, age_years: float) -> tuple[str, LiveNorms]:
    stored = [protocol.norm_set] if protocol.norm_set else sets_in_use(protocol.clinic)
    keys = [protocol.baseline_key] if protocol.baseline else [each.key for each in stored]
    sets = {open_set(key): key for key in keys}
    subject = Subject(age_years, protocol.eyes, protocol.sex or None)  # type: ignore[arg-type]
    found = LiveNorms.choose(list(sets), subject, protocol.montage, needed=labels(protocol.targets))
    return sets[found.norm_set], found


def norm_for(protocol: Protocol, age_years: float) -> tuple[str, str]:
    """The key and title of the set that scores every target. If none does, this refuses."""
    key, found = _norms(protocol, age_years)
    return key, found.title


def warnings_of(protocol: Protocol) -> list[dict[str, str]]:
    """It also refuses, as `norm_for` does."""
    _, norms = _norms(protocol, protocol.age_years)
    if not (dull := [each for each in labels(protocol.targets) if each in norms.dull]):
        return []
    message = (
        f"{len(dull)} of the phase targets, such as {dull[0].band} at {dull[0].site}, vary so much "
        "in healthy people that they can hardly pass ±2. They teach nothing: take them out."
    )
    return [{"code": "dull_targets", "message": message}]


def _scoring(protocol: Protocol, age_years: float) -> dict[str, Any]:
    facts = {"eyes": protocol.eyes, "sex": protocol.sex or None, "montage": protocol.montage}
    return {"age_years": age_years, **facts}


def preview(protocol: Protocol, analysis: Analysis) -> dict[str, Any]:
    """Over the time that the analysis took to be in its eye state. Artifacts are found live."""
    (key, title), result = norm_for(protocol, protocol.age_years), outputs.result_of(analysis)
    unwanted_s = [(r.start_s, r.stop_s) for r in result.rejected if r.kind == "other_state"]
    how = _scoring(protocol, protocol.age_years) | {
        "targets": labels(protocol.targets),
        "rule": Rule(**protocol.rule),
        "amplifier": cleaning_of(analysis.options).amplifier,
    }
    with (
        uploads.local_files(analysis.recording.upload) as files,
        storage.on_disk([key]) as (norms,),
    ):
        found = confined(
            tasks.preview_in,
            files,
            answers_of(analysis.options),
            as_spans(unwanted_s),
            norms,
            how,
        )
    return found | {"norm": title}


def start(
    protocol: Protocol, device: Device | None, plan: dict[str, Any] | None = None
) -> Training:
    age_years = protocol.patient.age_on(timezone.localdate()) or round(
        protocol.age_years + (timezone.now() - protocol.created_at).days / DAYS_A_YEAR, 2
    )
    key, title = norm_for(protocol, age_years)
    return Training.objects.create(
        **{
            name: getattr(protocol, name)
            for name in ("clinic", "patient", "name", "targets", "rule")
        },
        protocol=protocol,
        scoring=_scoring(protocol, age_years) | {"amplifier": device and device.response},
        norm=title,
        norm_key=key,
        plan=plan,
    )


def start_resting(
    patient: Patient, age_years: float, device: Device | None, plan: dict[str, Any]
) -> Training:
    """It has no targets. Its norm set serves the stream's screen, and scores nothing."""
    scoring = {"age_years": age_years, "eyes": "closed", "sex": None, "montage": None}
    return Training.objects.create(
        clinic=patient.clinic,
        patient=patient,
        name="Resting EEG",
        targets=[],
        rule=asdict(Rule()),
        scoring=scoring | {"amplifier": device and device.response},
        norm_key=shipped_sets()[0].key,
        plan=plan,
    )
