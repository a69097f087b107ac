"""The header of an EDF or BDF file (Kemp et al. 1992; Kemp & Olivan 2003), read tolerantly."""

import math
import re
from dataclasses import dataclass
from datetime import date
from typing import BinaryIO

from analysis.errors import InputError
from analysis.notices import Notice
from analysis.readers import source
from analysis.readers.decoding import field_text, number
from analysis.readers.limits import require_channel_count

BLOCK_BYTES = 256
SIMULATED_MARK = "Open_qEEG_simulated"
TRAINING_MARK = "Open_qEEG_training"
# The equipment codes by which our own files say that they are not a person at rest.
MARKS = {
    SIMULATED_MARK: Notice(
        "simulated", "This file was made by the signal generator, and is no person's EEG.", "info"
    ),
    TRAINING_MARK: Notice(
        "feedback_training",
        "This was recorded during feedback training. The norms are for rest, so its Z-scores are "
        "not those of an assessment.",
    ),
}
_SIGNAL_FIELDS = {
    "label": 16, "transducer": 80, "unit": 8,
    "physical_min": 8, "physical_max": 8, "digital_min": 8, "digital_max": 8,
    "prefilter": 80, "samples": 8, "reserved": 32,
}  # fmt: skip
_MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]


@dataclass(frozen=True)
class SignalHeader:
    label: str
    unit: str
    samples_per_record: int
    # physical = gain · digital + offset. There is no gain where a range is empty or unreadable.
    gain: float | None
    offset: float
    high_pass_hz: float  # 0 if none is stated
    low_pass_hz: float

    @property
    def holds_annotations(self) -> bool:
        return self.label.upper().replace("_", " ") in ("EDF ANNOTATIONS", "BDF ANNOTATIONS")


@dataclass(frozen=True)
class Header:
    format: str
    sample_bytes: int
    stated_header_bytes: float | None
    stated_records: float | None
    record_s: float
    signals: tuple[SignalHeader, ...]
    age_years: float | None
    day: date | None
    mark: str  # the equipment code

    @property
    def header_bytes(self) -> int:
        return BLOCK_BYTES * (1 + len(self.signals))

    @property
    def record_bytes(self) -> int:
        return self.sample_bytes * sum(signal.samples_per_record for signal in self.signals)


def recognises(head: bytes) -> bool:
    """By the version field or, since some devices write other things there, the numbers."""
    if head.startswith(b"\xffBIOSEMI") or (
        head.startswith(b"0       ") and b"\n" not in head[:256]
    ):
        return True
    fields = (head[184:192], head[236:244], head[244:252], head[252:256])
    dated = re.fullmatch(rb"(?:[ \d]\d[^\d]){2}[ \d]\d(?:[ \d]\d[^\d]){2}[ \d]\d", head[168:184])
    return bool(dated) and all(number(field_text(field)) is not None for field in fields)


def damaged(what: str) -> InputError:
    return source.damaged("EDF or BDF", what)


def read_header(file: BinaryIO) -> Header:
    head = file.read(BLOCK_BYTES)
    if len(head) < BLOCK_BYTES:
        raise damaged("it ends inside its header")
    count = _count(head[252:256], "the number of channels")
    require_channel_count(count)
    block = file.read(BLOCK_BYTES * count)
    if len(block) < BLOCK_BYTES * count:
        raise damaged("it ends inside its header")
    record_s = number(field_text(head[244:252]))
    if record_s is None or record_s < 0:
        raise damaged("the length of a data record is not a number of seconds")
    bdf = head[0] == 0xFF or head[192:197] in (b"24BIT", b"BDF+C", b"BDF+D")
    variant = re.match(rb"[EB]DF(\+[CD])", head[192:236])
    return Header(
        format=("BDF" if bdf else "EDF") + (variant[1].decode() if variant else ""),
        sample_bytes=3 if bdf else 2,
        stated_header_bytes=number(field_text(head[184:192])),
        stated_records=number(field_text(head[236:244])),
        record_s=record_s,
        signals=tuple(_signal(_fields(block, count, index)) for index in range(count)),
        mark=field_text(head[88:168]).rpartition(" ")[2],
        day=_date(field_text(head[88:168])) or _short_date(field_text(head[168:176])),
        age_years=_age_years(field_text(head[8:88]), field_text(head[88:168])),
    )


def _count(raw: bytes, what: str) -> int:
    value = number(field_text(raw))
    if value is None or not 0 <= value < 1e8 or value != int(value):
        raise damaged(f"{what} is not a whole number")
    return int(value)


def _fields(block: bytes, count: int, index: int) -> dict[str, bytes]:
    fields, start = {}, 0
    for name, width in _SIGNAL_FIELDS.items():
        fields[name] = block[start + index * width : start + (index + 1) * width]
        start += count * width
    return fields


def _signal(fields: dict[str, bytes]) -> SignalHeader:
    low, high, digital_low, digital_high = (
        number(field_text(fields[name]))
        for name in ("physical_min", "physical_max", "digital_min", "digital_max")
    )
    gain, offset = None, 0.0
    if (
        low is not None
        and high is not None
        and digital_low is not None
        and digital_high is not None
    ):
        slope = (high - low) / (digital_high - digital_low) if digital_high != digital_low else 0
        if 1e-15 < abs(slope) < 1e15 and abs(low - slope * digital_low) < 1e15:
            gain, offset = slope, low - slope * digital_low
    high_pass_hz, low_pass_hz = _filters_hz(field_text(fields["prefilter"]).upper())
    return SignalHeader(
        high_pass_hz=high_pass_hz,
        low_pass_hz=low_pass_hz,
        label=field_text(fields["label"]),
        unit=field_text(fields["unit"]),
        samples_per_record=_count(fields["samples"], "a channel's number of samples"),
        gain=gain,
        offset=offset,
    )


def _filters_hz(text: str) -> tuple[float, float]:
    """A high-pass may be given by its time constant in seconds."""
    high = re.search(r"\b(HP|LFF?|TC)[:= ]*(\d[\d.,]*)\s*(S?)", text)
    low = re.search(r"\b(?:LP|HFF?)[:= ]*(\d[\d.,]*)", text)
    high_hz = (number(high[2]) or 0) if high else 0
    if high and high_hz and (high[1] == "TC" or high[3]):
        high_hz = 1 / (2 * math.pi * high_hz)
    return high_hz, (number(low[1]) or 0) if low else 0


def _age_years(patient: str, recording: str) -> float | None:
    born, recorded = _date(patient), _date(recording)
    age_years = (recorded - born).days / 365.25 if born and recorded else 0
    return round(age_years, 1) if 1 <= age_years <= 110 else None


def _short_date(text: str) -> date | None:
    """Years run from 1985, and its first day is what EDF+ writes for an unknown date."""
    found = re.fullmatch(r"(\d\d)\D(\d\d)\D(\d\d)", text)
    try:
        day = (
            date(1985 + (int(found[3]) - 85) % 100, int(found[2]), int(found[1])) if found else None
        )
    except ValueError:
        return None
    return None if day == date(1985, 1, 1) else day


def _date(text: str) -> date | None:
    found = re.search(r"\b(\d\d)-([A-Z]{3})-(\d{4})\b", text.upper())
    try:
        return date(int(found[3]), _MONTHS.index(found[2]) + 1, int(found[1])) if found else None
    except ValueError:
        return None
