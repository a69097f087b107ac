"""A person's own recording as the norm for their training."""

from dataclasses import replace

import numpy as np

from analysis.errors import InputError
from analysis.measures.recipe import STANDARD
from analysis.preparation.cleaning.settings import Cleaning
from analysis.preparation.stages import prepare
from analysis.recording import Recording
from normdb.building.fitting import Ages, make_norm
from normdb.building.profiles import recording_profiles
from normdb.norms.norm import Eyes, Key
from normdb.norms.normset import NormSet
from normdb.norms.subject import OLDEST_YEARS
from normdb.scoring.shortfalls import withholding_reason


def baseline_norms(
    recording: Recording, *, eyes: Eyes, montage: str, cleaning: Cleaning | None = None
) -> NormSet:
    """For `LiveScorer`: each instantaneous measure's mean and SD over the clean time.

    A stream is not corrected, so neither is its baseline.
    """
    prepared = prepare(recording, replace(cleaning or Cleaning(), auto_correct=False), eyes)
    notices = (*recording.notices, *prepared.notices)
    profile = recording_profiles(prepared, STANDARD, notices, [montage], paired=[montage]).get(
        montage
    )
    if not profile or withholding_reason(prepared.clean_duration_s):
        raise InputError(
            "baseline_unfit",
            "The baseline has under 30 s of clean EEG, or lacks the sites for this montage. Choose "
            "another recording or montage.",
        )
    one = Ages(np.array([1.0]), "pooled")
    norms = {
        Key(eyes, montage, "jtfa", name): replace(
            make_norm(name, each.mean[None], np.sqrt(each.variance.clip(0))[None], one, "baseline"),
            age_range_years=(0.01, OLDEST_YEARS),
        )
        for name, each in profile.jtfa.items()
    }
    return NormSet(name="Own baseline", version="1", recipe=STANDARD, norms=norms)
