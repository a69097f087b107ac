"""What a worker does with a cohort."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from typing import Any

from analysis import Recording, read_recording
from normdb import Design, build_norms, dump_norms, open_cohort, validate_norms
from normdb.building.builder import CohortError
from normdb.building.cohorts.members import Cohort, Member
from normdb.norms.subject import Subject
from qeegsite.cohorts.models import CohortCheck, CohortJob, NormBuild
from qeegsite.jobs.models import Progress
from qeegsite.norms.library import add_set, open_set, visible_to
from qeegsite.studies.facts import FILTER, Options, settings_of
from qeegsite.studies.models import Analysis, Upload
from qeegsite.studies.options import answers_of, cleaning_of
from qeegsite.studies.uploads import local_files


def build(job: NormBuild, progress: Progress) -> dict[str, Any]:
    in_clinic = Cohort(
        tuple(map(_member, job.analyses.select_related("recording__upload", "recording__patient")))
    )
    with _uploaded(job, progress) as uploaded:
        design = Design(name=job.name, version=job.version, **job.design)
        norm_set, left_out = build_norms(
            uploaded + in_clinic, design, _measuring(progress, "Fitting the norms")
        )
    # A run that was cut off after this point has stored the set already.
    earlier = (
        visible_to(job.clinic).filter(name=job.name, version=job.version).first()
        if job.attempts > 1
        else None
    )
    return {
        "norm_set": earlier or add_set(job.clinic, dump_norms(norm_set)),
        "left_out": list(map(asdict, left_out)),
    }


def check(job: CohortCheck, progress: Progress) -> dict[str, Any]:
    with _uploaded(job, progress) as cohort:
        report = validate_norms(
            open_set(job.norm_set.key),
            cohort,
            score=job.score or None,
            on_progress=_measuring(progress, "Scoring"),
        )
    return {"left_out": report.pop("left_out"), "report": report | {"name": job.name}}


@contextmanager
def _uploaded(job: CohortJob, progress: Progress) -> Iterator[Cohort]:
    """If the cohort is then refused, the job still says who was left out."""
    progress("Reading the cohort", 0.02)
    try:
        if not job.upload:
            yield Cohort(())
            return
        amplifier = cleaning_of({"amplifier": job.amplifier}).amplifier
        with local_files(job.upload) as files, open_cohort(files, eyes=job.eyes or None) as cohort:
            yield cohort.through(amplifier)
    except CohortError as error:
        type(job)._default_manager.filter(pk=job.pk).update(
            left_out=list(map(asdict, error.left_out))
        )
        raise


def _measuring(progress: Progress, afterwards: str) -> Callable[[int, int], None]:
    return lambda done, total: progress(
        afterwards if done == total else f"Measured {done} of {total}", 0.05 + 0.8 * done / total
    )


def _member(analysis: Analysis) -> Member:
    """With the facts on record, which may have been corrected since the analysis."""
    recording = analysis.recording
    eyes = analysis.eyes_on_record
    options: Options = {**settings_of(analysis.options), **recording.facts_for(eyes), "eyes": eyes}
    return Member(
        name=f"{recording.patient.identifier}, eyes {options['eyes']}",
        person=str(recording.patient_id),
        subject=Subject(options["age_years"], options["eyes"], options.get("sex")),
        cohort="the clinic",
        day=recording.recorded_on.isoformat() if recording.recorded_on else "",
        read=partial(_read, recording.upload, options),
        # Of its settings, only what is known of this recording. All are cleaned alike.
        cleaning=cleaning_of(
            {
                name: options[name]
                for name in ("amplifier", "bad_sites", "use_markers", "edits", *FILTER)
                if name in options
            }
        ),
    )


def _read(upload: Upload, options: Options) -> Recording:
    with local_files(upload) as files:
        return read_recording(files, answers_of(options))
