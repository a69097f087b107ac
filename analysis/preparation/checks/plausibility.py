"""Whether the signal is what it is said to be: EEG, in µV, in the stated eye state."""

from collections.abc import Iterator

import numpy as np

from analysis.notices import Doubt, Notice
from analysis.preparation.checks.survey import Survey
from analysis.readers.units import ABSOLUTE

_USUAL_RMS_UV = (1.5, 120.0)
_CLEAR_ALPHA = 0.4  # of the occipital power
_ALPHA = Doubt(ranges_hz=((8.0, 12.0),))


def amplitude(survey: Survey) -> Iterator[Notice]:
    rms_uv = float(np.sqrt(19 * np.median(survey.between(survey.shown, 1, 20))))
    if not _USUAL_RMS_UV[0] <= rms_uv <= _USUAL_RMS_UV[1]:
        yield Notice(
            "implausible_amplitude",
            f"The signal's typical size, {rms_uv:.3g} µV RMS, is far from that of scalp EEG. "
            "Check the unit, the amplifier's calibration and the electrodes.",
            doubt=ABSOLUTE,
        )


def spectrum_shape(survey: Survey) -> Iterator[Notice]:
    top_hz = min(30, survey.scalp.highest_hz)
    slow, fast = (
        np.median(survey.between(survey.shown, *band)) for band in ((2, 12), (top_hz - 8, top_hz))
    )
    if fast > 0.8 * slow and slow > 1e-4:
        yield Notice(
            "not_like_eeg",
            "The spectrum does not fall with frequency, as that of EEG does. This may be noise, "
            "muscle or a test signal. Check that the electrodes were connected.",
            doubt=Doubt(),
        )


def eye_state(survey: Survey, eyes: str, blinks: float, *, dimmed: bool) -> Iterator[Notice]:
    """Blinks a minute are the surer sign. Little alpha proves nothing: many people have little.

    A high-pass filter has `dimmed` the blinks, and then the smaller ones are not counted.
    """
    behind = survey.scalp.rows(("O1", "O2"))
    if not behind or not survey.scalp.rows(("Fp1", "Fp2")):
        return
    density = survey.shown[behind].mean(axis=0)
    alpha = 5.5 * survey.between(density, 7.5, 13) / (18.5 * survey.between(density, 1.5, 20))
    if eyes == "closed" and blinks >= (2 if alpha < _CLEAR_ALPHA else 8) and alpha < 0.7:
        seen, other = f"{blinks:.0f} blinks a minute", "open"
    elif eyes == "open" and blinks < (0.5 if dimmed else 2) and alpha > 0.55:
        seen, other = f"hardly a blink, and alpha is {alpha:.0%} of occipital power", "closed"
    else:
        return
    yield Notice(
        "eye_state_mismatch",
        f"The eyes are stated to be {eyes}, but the EEG looks as if they were {other}: it has "
        f"{seen}. Against the norms of the wrong state, Z-scores mislead, most of all in alpha. "
        "Check the state, and then confirm it or analyse again with the other.",
        # Alpha that is as clear as closed eyes give is not misjudged by their norms.
        doubt=None if eyes == "closed" and alpha >= _CLEAR_ALPHA else _ALPHA,
    )
