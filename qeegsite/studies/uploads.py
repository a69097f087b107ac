"""Keeping the files that a clinic sends, and getting them back for reading."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils import timezone

from analysis import Answers, InputError, inspect_file
from analysis.readers.limits import require_size
from qeegsite import storage
from qeegsite.accounts.models import Clinic
from qeegsite.confinement.processes import confined
from qeegsite.studies.emptying import erase_now
from qeegsite.studies.models import Erasure, Upload

ABANDONED_AFTER = timedelta(days=1)


def store(
    clinic: Clinic,
    files: Sequence["File[bytes]"],
    *,
    simulated: bool = False,
    replayed: bool = False,
) -> Upload:
    """The row comes first, so that whatever a crash leaves in storage is found and removed."""
    require_size(sum(file.size for file in files))
    if len({file.name for file in files}) < len(files):
        raise InputError(
            "several_recordings", "Two of the files have one name. Send each recording by itself."
        )
    upload = Upload(clinic=clinic, simulated=simulated, replayed=replayed)
    upload.files = [
        {"name": file.name, "size": file.size, "key": f"{upload.folder}/original-{number}"}
        for number, file in enumerate(files)
    ]
    upload.save()
    with discarded_on_error(upload):
        for file, entry in zip(files, upload.files, strict=True):
            default_storage.save(entry["key"], file)
    return upload


@contextmanager
def local_files(upload: Upload) -> Iterator[dict[str, Path]]:
    with storage.on_disk([file["key"] for file in upload.files]) as paths:
        yield {file["name"]: path for file, path in zip(upload.files, paths, strict=True)}


def describe(upload: Upload, answers: Answers) -> dict[str, Any]:
    """The first description also gives the upload its hash, which ignores zips and file names."""
    question = json.dumps(asdict(answers), sort_keys=True)
    if upload.description and upload.description["answers"] == question:
        return dict(json.loads(upload.description["found"]))
    with local_files(upload) as files:
        found = confined(partial(inspect_file, marker_texts=True), files, answers)
    # As text, since PostgreSQL's JSON takes no NUL, which a file's header may hold.
    upload.description = {"answers": question, "found": json.dumps(found)}
    upload.sha256 = upload.sha256 or found["sha256"]
    Upload.objects.filter(pk=upload.pk).update(sha256=upload.sha256, description=upload.description)
    return found


def format_of(upload: Upload) -> str:
    return str(json.loads(upload.description["found"])["format"]) if upload.description else ""


@contextmanager
def discarded_on_error(upload: Upload) -> Iterator[Upload]:
    """A file that is refused at once is not kept."""
    try:
        yield upload
    except Exception:
        discard(upload)
        raise


def discard(upload: Upload) -> None:
    with transaction.atomic():
        if not Upload.objects.filter(pk=upload.pk, recording=None).delete()[0]:
            return
        erasure = Erasure.objects.create(folder=upload.folder)
    erase_now([erasure])


def discard_abandoned() -> None:
    """Uploads whose form was never sent."""
    for upload in Upload.objects.filter(
        recording=None, created_at__lt=timezone.now() - ABANDONED_AFTER
    ):
        discard(upload)
