"""What a service consists of: its tables, and the files that their rows account for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

from django.apps.registry import Apps
from django.db import models

from qeegsite.accounts.models import Clinic
from qeegsite.live.models import Protocol, Training
from qeegsite.norms.models import StoredNormSet
from qeegsite.review.models import Signature
from qeegsite.studies.models import Analysis, Upload

_NOT_KEPT = ("auth", "contenttypes", "sessions")
_OWNED_FOLDER = re.compile(r"clinics/[^/]+/(trainings/)?[0-9a-f-]{36}(?=/)")
_KEY_COLUMNS: tuple[tuple[type[models.Model], str], ...] = (
    (Clinic, "logo_key"),
    (StoredNormSet, "key"),
    (Signature, "key"),
    (Signature, "handout_key"),
    (Protocol, "baseline_key"),
    (Training, "history_key"),
)


def tables(apps: Apps) -> list[type[models.Model]]:
    every = apps.get_models(include_auto_created=True)
    return [m for m in every if m._meta.app_label not in _NOT_KEPT and not m._meta.proxy]


@dataclass(frozen=True)
class Inventory:
    needed: set[str]  # the keys that rows name
    folders: set[str]  # of the uploads and trainings, which are erased with all that they hold

    @classmethod
    def take(cls) -> Self:
        needed = {
            key
            for model, column in _KEY_COLUMNS
            for key in model._default_manager.values_list(column, flat=True)
        }
        for outputs in Analysis.objects.values_list("outputs", flat=True).iterator():
            needed.update(_keys_in(outputs))
        # Until it is a recording, an upload may have its row and not yet its files.
        for files in Upload.objects.exclude(recording=None).values_list("files", flat=True):
            needed.update(each["key"] for each in files)
        folders = {each.folder for each in Upload.objects.only("clinic")}
        folders |= {each.folder for each in Training.objects.only("clinic")}
        return cls(needed - {""}, folders)

    def holds(self, key: str) -> bool:
        """False only for what is left of an upload or a training that has no row."""
        folder = _OWNED_FOLDER.match(key)
        return not folder or folder[0] in self.folders or key in self.needed


def _keys_in(outputs: Any) -> Iterator[str]:
    for each in outputs.values():
        if isinstance(each, dict):
            yield from _keys_in(each)
        elif isinstance(each, str) and each.startswith("clinics/"):
            yield each
