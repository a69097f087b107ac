"""Whole independent components, removed if they are the eyes' or a muscle's."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.frames import power, to_frames
from analysis.head.fields import Field
from analysis.notices import Doubt, Notice
from analysis.preparation import judge, policy
from analysis.preparation.cleaning.ticks import without_drift
from analysis.preparation.judge import Origin
from analysis.preparation.removal.removal import Removal, Sample
from analysis.spans import lengths, to_mask

_FEWEST_SITES = 12
_FEWEST_S, _MOST_S = 60, 300
_SLOW, _MIDDLE, _FAST = np.s_[1:5], np.s_[5:13], np.s_[20:33]
_EYES_FALL = 5  # the density of the first band over that of the second, at least
NOTHING_FOUND = Notice(
    "ica_applied", "ICA found no component that is surely an artifact, and removed none.", "info"
)


def remove_components(sample: Sample) -> Iterator[Removal]:
    wide, count = sample.wide, len(sample.sites)
    if count < _FEWEST_SITES or lengths(sample.usable_s).sum() < _FEWEST_S:
        raise InputError(
            "too_little_for_ica",
            f"ICA needs at least {_FEWEST_SITES} working sites and {_FEWEST_S} s of EEG. Analyse "
            "without it.",
        )
    usable = to_mask(sample.usable_s, wide.sampling_rate_hz, wide.samples_uv.shape[1])
    fitted = wide.filtered(wide.samples_uv, 1.0, None)[:, usable].astype(float)
    fitted = fitted[:, : round(_MOST_S * wide.sampling_rate_hz)]
    filters = _unmixing(fitted[:count])
    courses = filters @ fitted[:count]
    patterns = np.linalg.lstsq(courses.T, fitted.T)[0].T
    spectra = power(to_frames(courses, sample.length)).mean(axis=1)
    origins = [
        _origin(Field(sample.sites, pattern[:count]), spectrum)
        for pattern, spectrum in zip(patterns.T, spectra, strict=True)
    ]
    for origin in (Origin.EYE, Origin.MUSCLE):
        if chosen := [number for number, each in enumerate(origins) if each is origin]:
            removed = patterns[:, chosen] @ without_drift(wide, sample.courses(filters[chosen]))
            message = (
                f"ICA removed {len(chosen)} {origin} component{'s' * (len(chosen) > 1)}. A whole "
                "component takes some brain activity with it, and changes coherence and phase."
            )
            notice = Notice("ica_applied", message, doubt=Doubt(measures=policy.CONNECTIVITY))
            yield replace(sample.removal(f"ica-{origin}", origin, removed), notice=notice)


def _unmixing(samples_uv: Array) -> Array:
    """By MNE's infomax, on as many dimensions as the sites have."""
    import mne

    values, vectors = np.linalg.eigh(np.cov(samples_uv))
    kept = values > 1e-7 * values[-1]
    whitening = (vectors[:, kept] / np.sqrt(values[kept])).T
    with warnings.catch_warnings(action="ignore"):
        rotation = mne.preprocessing.infomax(
            (whitening @ samples_uv).T,
            extended=False,
            max_iter=200,
            rng=0,
            verbose="error",
        )
    return np.asarray(rotation @ whitening)


def _origin(field: Field, spectrum: Array) -> Origin:
    slow, middle, fast = (spectrum[band].mean() for band in (_SLOW, _MIDDLE, _FAST))
    if fast > middle:
        return judge.of_fast_activity(field)
    return judge.of_field(field) if slow > _EYES_FALL * middle else Origin.BRAIN
