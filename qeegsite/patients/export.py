"""All that is held about a patient, as one zip."""

import json
import re
import shutil
import zipfile
from pathlib import PurePosixPath
from typing import IO

from rest_framework.utils.encoders import JSONEncoder

from frontend.result.spreadsheet import csv_bytes, to_csv
from frontend.training.progress import history_csv
from qeegsite import storage
from qeegsite.jobs.models import Status
from qeegsite.live.saving import history_of
from qeegsite.live.serializers import ProtocolSerializer, TrainingSerializer
from qeegsite.patients.serializers import PatientSerializer
from qeegsite.review.models import verdicts_on
from qeegsite.review.serializers import ReportSerializer
from qeegsite.studies import outputs
from qeegsite.studies.models import Patient, Recording, whole
from qeegsite.studies.notices import codes_of
from qeegsite.studies.serializers import (
    AnalysisSerializer,
    ListedVisitSerializer,
    RecordingSerializer,
)

_COLUMNS = (
    "patient",
    "name",
    "recording",
    "recorded_on",
    "medication",
    "analysis",
    "eyes",
    "status",
)
_UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*\u202a-\u202e\u2066-\u2069]')


def safe_name(name: str) -> str:
    """As it was, but for what some system would take as a path or refuse."""
    return _UNSAFE.sub("_", name).strip(". ") or "file"


def write_export(patient: Patient, file: IO[bytes]) -> None:
    recordings, reports = list(patient.recordings.all()), list(patient.reports.all())
    analyses = [each for recording in recordings for each in recording.analyses.all()]
    index = {
        "patient": PatientSerializer(patient).data,
        "visits": ListedVisitSerializer(whole(patient.visits.all()), many=True).data,
        "recordings": RecordingSerializer(recordings, many=True).data,
        "analyses": AnalysisSerializer(analyses, many=True).data,
        "reports": ReportSerializer(reports, many=True).data,
        "event_verdicts": {str(each.pk): verdicts_on(each) for each in recordings},
        "protocols": ProtocolSerializer(patient.protocols.all(), many=True).data,
        "trainings": TrainingSerializer(patient.trainings.all(), many=True).data,
    }
    rows = [
        (
            *(patient.identifier, patient.name, a.recording_id, a.recording.recorded_on),
            *(a.recording.acquisition_record.get("medication"), a.pk, a.options["eyes"], a.status),
        )
        for a in analyses
    ]
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(
            "patient.json", json.dumps(index, cls=JSONEncoder, ensure_ascii=False, indent=1)
        )
        archive.writestr("analyses.csv", csv_bytes([_COLUMNS, *rows]))
        for recording in recordings:
            _add_recording(archive, recording)
        for training in patient.trainings.all():
            history = history_csv(history_of(training), training.stream)
            archive.writestr(f"trainings/{training.pk}.csv", history)
        for signature in (each for report in reports for each in report.signatures.all()):
            name = f"reports/{signature.report_id}/signed-{signature.number}.pdf"
            _copy(archive, signature.key, name)
            if signature.handout_key:
                _copy(archive, signature.handout_key, name.replace("/signed-", "/handout-"))


def _add_recording(archive: zipfile.ZipFile, recording: Recording) -> None:
    folder, taken = PurePosixPath("recordings", str(recording.pk)), set()
    for number, each in enumerate(recording.upload.files):
        name = safe_name(each["name"])
        name = f"{number}-{name}" if name.casefold() in taken else name
        taken.add(name.casefold())
        _copy(archive, each["key"], str(folder / "original" / name))
    for analysis in recording.analyses.filter(status=Status.DONE):
        archive.writestr(str(folder / f"{analysis.pk}.json"), outputs.result_json(analysis))
        archive.writestr(
            str(folder / f"{analysis.pk}.csv"),
            to_csv(outputs.result_of(analysis), codes_of(analysis)),
        )


def _copy(archive: zipfile.ZipFile, key: str, name: str) -> None:
    with storage.reading(key) as source, archive.open(name, "w", force_zip64=True) as target:
        shutil.copyfileobj(source, target)
