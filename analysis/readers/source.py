"""What every reader returns: a file's channels as stored, with the samples still on disk."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.notices import Notice
from analysis.readers.answers import Answers
from analysis.readers.bundle import Bundle, Part
from analysis.recording import Marker


@dataclass(frozen=True)
class Opening:
    """What every reader is given."""

    main: Part
    bundle: Bundle
    answers: Answers
    scratch: Path  # a folder that lasts as long as the source is read


@dataclass(frozen=True)
class Channel:
    label: str
    unit: str  # as the file spells it
    sampling_rate_hz: float


@dataclass(frozen=True, kw_only=True)
class Source:
    format: str
    channels: tuple[Channel, ...]
    duration_s: float
    # Gives the samples of the channels at these positions, one at a time, each in its own unit.
    read: Callable[[Sequence[int]], Iterable[Array]]
    files: tuple[Part, ...] = ()
    rate_known: bool = True
    gaps_s: tuple[float, ...] = ()
    markers: tuple[Marker, ...] = ()
    notices: tuple[Notice, ...] = ()
    # From the header's dates, which are often placeholders: suggestions for a form, no more.
    age_years: float | None = None
    day: date | None = None
    # The narrowest that the header states for a scalp site. It may be wrong.
    passband_hz: tuple[float, float] = (0, float("inf"))

    @property
    def pauses_s(self) -> tuple[float, ...]:
        """Its gaps, and the cuts that EEGLAB marks as "boundary" in whatever format it writes."""
        cuts_s = (
            m.onset_s for m in self.markers if re.fullmatch(r"(?i)(?:\w+[ /])?boundary", m.text)
        )
        return tuple(
            sorted({at_s for at_s in (*self.gaps_s, *cuts_s) if 0 < at_s < self.duration_s})
        )

    def require_rate(self) -> None:
        if not self.rate_known:
            raise InputError(
                "rate_needed",
                "The file gives no sampling rate, or several, and no time column shows it. State "
                "the rate in Hz.",
            )


def damaged(format: str, what: str) -> InputError:
    return InputError(
        "damaged_file", f"The {format} file is damaged: {what}. Export or copy it again."
    )


def truncation_notice(stated_s: float, held_s: float) -> Notice:
    return Notice(
        "file_truncated",
        f"The file is cut short: {stated_s - held_s:g} s of the {stated_s:g} s that its header "
        f"promises are missing. The {held_s:g} s that it holds were read.",
    )
