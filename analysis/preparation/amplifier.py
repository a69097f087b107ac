"""Amplifier matching: undoing an amplifier's frequency response (Thatcher, Biver & North 2013)."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.notices import Notice
from analysis.readers.decoding import number
from analysis.scalp import Scalp

# Beyond this a correction would mostly lift noise, or hide a wrong unit.
GAINS = (0.1, 10.0)
MOST_POINTS = 200


@dataclass(frozen=True)
class Response:
    """Amplitude out over amplitude in, as (Hz, gain). Beyond its ends it is taken to be level."""

    points: tuple[tuple[float, float], ...]

    def __post_init__(self) -> None:
        frequencies_hz = [hz for hz, _ in self.points]
        if not 2 <= len(self.points) <= MOST_POINTS or frequencies_hz != sorted(
            set(frequencies_hz)
        ):
            raise _bad(f"it needs 2 to {MOST_POINTS} frequencies, each once")
        for hz, gain in self.points:
            if not (0 < hz <= 1000 and GAINS[0] <= gain <= GAINS[1]):
                raise _bad(
                    f"a gain must lie from {GAINS[0]:g} to {GAINS[1]:g} at a frequency above 0; "
                    f"got {gain:g} at {hz:g} Hz"
                )

    @classmethod
    def of(cls, points: Iterable[Iterable[float]]) -> Self:
        return cls(tuple(sorted((float(hz), float(gain)) for hz, gain in points)))

    @classmethod
    def parse(cls, text: str) -> Self:
        """A line to a frequency: its Hz, then its gain. Lines of words may come first."""
        points: list[list[float]] = []
        for ordinal, line in enumerate(text.splitlines(), 1):
            line = re.sub(r'(?i) ?hz|["\ufeff]', "", line).strip(" ,;\t")
            cells = (
                re.split(r"\s*[;\t|]\s*|,?\s+", line)
                if re.search(r"[;|\s]", line)
                else line.split(",")
            )
            values = [value for cell in cells if (value := number(cell.strip(","))) is not None]
            is_heading = (
                not points
                and re.search(r"[^\W\d]{2}", line)
                and number(cells[-1].strip(",")) is None
                and not re.search(r"\d,\d+\.\d+$", line)  # a row with a stray word
            )
            if len(values) == len(cells) == 2:
                points.append(values)
            elif line and not is_heading:
                raise _bad(f"line {ordinal} is not a frequency and a gain")
        return cls.of(points)

    def gain(self, frequencies_hz: Array) -> Array:
        """Straight between the points on logarithmic axes, as filters' slopes are."""
        hz, gain = np.log(self.points).T
        return np.asarray(np.exp(np.interp(np.log(np.maximum(frequencies_hz, 1e-9)), hz, gain)))


def _bad(fault: str) -> InputError:
    return InputError(
        "bad_response",
        f"The amplifier's response cannot be used: {fault}. A gain of 1 is no change.",
    )


def flatten(scalp: Scalp, response: Response) -> Scalp:
    """The EEG as a flat amplifier would have given it. FFT and JTFA are then matched alike."""
    return scalp.equalised(lambda frequencies_hz: 1 / response.gain(frequencies_hz))


def flattening_notice(response: Response) -> Notice:
    hz, gains = np.transpose(response.points)
    message = (
        f"The amplifier's response was corrected, from {hz[0]:g} to {hz[-1]:g} Hz, where its gain "
        f"runs from {gains.min():.2f} to {gains.max():.2f}. The traces are shown as recorded."
    )
    return Notice("amplifier_matched", message, "info")
