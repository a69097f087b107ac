"""Undoing a high-pass filter whose edge only grazes delta."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.notices import Doubt, Notice
from analysis.preparation import policy
from analysis.preparation.corrections.high_pass_fit import MOST_ORDER, Fit, LowEnd, low_end
from analysis.scalp import Scalp

HARMLESS_HZ = 0.8  # a filter with its corner under this is as the norms' own amplifiers were
HIGHEST_CORNER_HZ = 20
_DELTA_HZ = (1.4, 3.7)
_LEAST_PASSED = 0.5  # of delta's power
_MOST_DOUBT = 0.25  # the SD of the log of that share: half of the SD among healthy people
_SOUND_GAIN = 1 / 40  # in power. Where less was left, a small error in the fit is a large one
_LEAST_GAIN = 1 / 100
# The evidence that a filter needs, by who says that it is there.
_UNSTATED, _IN_HEADER, _BY_USER = 10.0, 2.0, -4.0
_MISSTATED = 10.0  # by which another filter must be likelier than the stated one


@dataclass(frozen=True)
class Statement:
    corner_hz: float
    order: int | None = None
    by_user: bool = True  # or else by the file's header


def require_high_pass(corner_hz: float | None, order: int | None) -> None:
    if corner_hz is not None and not 0 <= corner_hz <= HIGHEST_CORNER_HZ:
        fault = f"its corner must be from 0 to {HIGHEST_CORNER_HZ} Hz; got {corner_hz:g}"
    elif order is not None and order not in range(1, MOST_ORDER + 1):
        fault = f"its order must be a whole number from 1 to {MOST_ORDER}; got {order}"
    elif order is not None and corner_hz is None:
        fault = "an order needs the corner in Hz too"
    else:
        return
    raise InputError("bad_high_pass", f"The high-pass filter cannot be used: {fault}.")


@dataclass(frozen=True)
class HighPass:
    """A filter that the spectrum bears out."""

    fit: Fit
    statement: Statement | None  # if the fit rests on one

    @property
    def grazes(self) -> bool:
        """Whether enough of delta is left, and that well enough known, for it to be undone."""
        passed, doubt = self.fit.passed(*_DELTA_HZ)
        return passed >= _LEAST_PASSED and doubt <= _MOST_DOUBT and self._sound_hz < _DELTA_HZ[0]

    @property
    def _sound_hz(self) -> float:
        return round(self.fit.reaches_hz(_SOUND_GAIN), 2)

    def undo(self, scalp: Scalp) -> Scalp:
        return scalp.equalised(self._lift)

    def redo(self, scalp: Scalp) -> Scalp:
        """Back to how it was saved."""
        return scalp.equalised(lambda frequencies_hz: 1 / self._lift(frequencies_hz))

    def _lift(self, frequencies_hz: Array) -> Array:
        """It fades out below the deepest place that is restored, where nothing but noise is."""
        lowest_hz = self.fit.reaches_hz(_LEAST_GAIN)
        lift = self.fit.gain(frequencies_hz.clip(lowest_hz)) ** -0.5
        return np.asarray(1 + (lift - 1) * (frequencies_hz / lowest_hz).clip(0, 1) ** 2)

    @property
    def _named(self) -> str:
        if said := self.statement:
            who = "was stated" if said.by_user else "the header states"
            return f"The high-pass filter at {said.corner_hz:g} Hz that {who}"
        corner_hz = self.fit.reaches_hz(0.5)
        return f"A high-pass filter at about {corner_hz:.1f} Hz, judged from the spectrum,"

    def notices(self) -> Iterator[Notice]:
        if not self.grazes:
            edge_hz = round(self.fit.reaches_hz(0.8), 1)
            yield _withholding(
                f"{self._named} removes too much below {edge_hz:g} Hz to be undone. Z-scores of "
                "the bands that it cut are withheld, and relative power is marked unreliable.",
                edge_hz,
            )
            return
        passed, doubt = self.fit.passed(*_DELTA_HZ)
        yield Notice(
            "high_pass_undone",
            f"{self._named} was undone from {self._sound_hz:.1f} Hz up. It had taken "
            f"{1 - passed:.0%} of delta's power, which is now known to within about "
            f"{max(2 * doubt, 0.15):.0%}. Single frequencies near its edge are marked unreliable. "
            "The traces are shown as recorded.",
            "info",
            Doubt(
                ranges_hz=((0.0, round(self.fit.reaches_hz(0.6), 2)),),
                measures=("single_frequency_power",),
            ),
        )
        yield _withholding(
            f"A high-pass filter removed what lay below {self._sound_hz:.1f} Hz, for good. "
            "Slowing down there would be missed, and bands that reach into it have no Z-scores.",
            self._sound_hz,
        )


def _withholding(message: str, edge_hz: float) -> Notice:
    """It is a warning once it reaches the delta band of the main norms."""
    return Notice(
        "high_pass_filter",
        f"{message} If you can, export again with a filter at 0.5 Hz or lower.",
        policy.level(changes_the_reading=edge_hz >= _DELTA_HZ[0]),
        Doubt(ranges_hz=((0.0, edge_hz),), withholds=True),
    )


def find_high_pass(
    scalp: Scalp, statement: Statement | None
) -> tuple[HighPass | None, list[Notice]]:
    """A filter to undo, if there is one, and what the reader must be told.

    Settings are often those of a display, and headers those of before an export, so no statement
    is taken on trust. An unstated filter that cannot be undone is left to the checks.
    """
    if statement and statement.corner_hz < HARMLESS_HZ:
        statement = None
    if not (spectrum := low_end(scalp)):
        return None, [_unchecked(statement)] if statement and statement.by_user else []
    found = _likeliest(spectrum, statement)
    notices = []
    if statement and statement.by_user and not (found and found.statement):
        notices.append(_not_borne_out(statement))
    if found and (found.grazes or found.statement):
        notices += found.notices()
    return found if found and found.grazes else None, notices


def _likeliest(spectrum: LowEnd, statement: Statement | None) -> HighPass | None:
    free = spectrum.fit()
    if statement:
        stated = spectrum.fit(statement.corner_hz, statement.order)
        needed = _BY_USER if statement.by_user else _IN_HEADER
        if stated.evidence > max(needed, free.evidence - _MISSTATED):
            return HighPass(stated, statement)
    # Strong delta also falls away on its low side, but never down to the level of beta.
    needed = _UNSTATED if spectrum.over_beta < 4 else 3 * _UNSTATED
    seen = free.evidence > needed and free.reaches_hz(0.5) >= HARMLESS_HZ
    return HighPass(free, None) if seen else None


def _unchecked(statement: Statement) -> Notice:
    return _withholding(
        f"There is too little unbroken EEG to undo the stated high-pass filter at "
        f"{statement.corner_hz:g} Hz. Z-scores of the bands that it cut are withheld.",
        round(1.3 * statement.corner_hz, 1),
    )


def _not_borne_out(statement: Statement) -> Notice:
    return Notice(
        "high_pass_misstated",
        f"A high-pass filter at {statement.corner_hz:g} Hz was stated, but the spectrum does not "
        "bear that out, so the statement was set aside. It may be the setting of the display only. "
        "Check the device's settings.",
    )
