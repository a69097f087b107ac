"""EDF, EDF+ and BDF. The libraries mis-scale units, join gaps or refuse files that clinics have."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.head.sites import SITES
from analysis.notices import Notice, in_words
from analysis.readers.formats.edf import annotations
from analysis.readers.formats.edf.header import MARKS, Header, damaged, read_header, recognises
from analysis.readers.labels import parse_label
from analysis.readers.limits import MOST_MARKERS, require_extent
from analysis.readers.source import Channel, Opening, Source, truncation_notice
from analysis.recording import Marker

__all__ = ["open_source", "recognises"]


@dataclass(frozen=True)
class _Records:
    """The data records of a file, read one signal at a time."""

    path: Path
    header: Header
    offset: int
    count: int

    def bytes_of(self, signal: int) -> Array:
        """(records, bytes): one signal's share of each record."""
        sizes = [self.header.sample_bytes * each.samples_per_record for each in self.header.signals]
        start, width = sum(sizes[:signal]), self.header.record_bytes
        result = np.empty((self.count, sizes[signal]), dtype=np.uint8)
        # Mapped a piece at a time, so that a long file never counts against memory as a whole.
        step = max(1, 2**25 // width)
        for first in range(0, self.count, step):
            shape = (min(step, self.count - first), width)
            piece = np.memmap(self.path, np.uint8, "r", self.offset + first * width, shape)
            result[first : first + step] = piece[:, start : start + sizes[signal]]
        return result

    def samples_of(self, signal: int) -> Array:
        raw, header = self.bytes_of(signal), self.header.signals[signal]
        if self.header.sample_bytes == 2:
            digital = raw.view("<i2").ravel()
        else:
            widened = np.zeros((raw.size // 3, 4), dtype=np.uint8)
            widened[:, 1:] = raw.reshape(-1, 3)
            digital = widened.view("<i4").ravel() >> 8
        return np.asarray(digital * (header.gain or 0.0) + header.offset)


def open_source(opening: Opening) -> Source:
    path = opening.main.path
    with path.open("rb") as file:
        header = read_header(file)
    picks, dropped = _usable_signals(header)
    records, repairs = _locate_records(path, header)
    rates_hz = [round(header.signals[i].samples_per_record / header.record_s, 6) for i in picks]
    require_extent(records.count * header.record_s, max(rates_hz))
    gaps_s, markers = _timeline(records, tolerance_s=max(1 / max(*rates_hz, 1), 0.002))

    def read(positions: Sequence[int]) -> Iterator[Array]:
        return (records.samples_of(picks[position]) for position in positions)

    return Source(
        format=header.format,
        files=(opening.main,),
        passband_hz=_passband_hz(header),
        channels=tuple(
            Channel(header.signals[index].label, header.signals[index].unit, rate_hz)
            for index, rate_hz in zip(picks, rates_hz, strict=True)
        ),
        duration_s=round(records.count * header.record_s, 9),
        read=read,
        gaps_s=gaps_s,
        markers=markers,
        notices=(*repairs, *dropped, *([MARKS[header.mark]] if header.mark in MARKS else [])),
        age_years=header.age_years,
        day=header.day,
    )


def _passband_hz(header: Header) -> tuple[float, float]:
    eeg = [
        signal
        for signal in header.signals
        if (lead := parse_label(signal.label)) and lead.electrode in SITES
    ]
    return (
        max((signal.high_pass_hz for signal in eeg), default=0),
        min((signal.low_pass_hz or np.inf for signal in eeg), default=np.inf),
    )


def _usable_signals(header: Header) -> tuple[list[int], list[Notice]]:
    signals = {i: signal for i, signal in enumerate(header.signals) if not signal.holds_annotations}
    if not signals:
        raise InputError(
            "annotations_only",
            "This EDF file holds annotations only, such as a hypnogram, and no signals. "
            "Upload the EDF export that has the EEG itself.",
        )
    if header.record_s < 1e-9:
        raise damaged("its data records have no length")
    picks = [i for i, signal in signals.items() if signal.gain and signal.samples_per_record]
    if not picks:
        raise damaged("no channel has samples and a usable range")
    left_out = [signal.label for index, signal in signals.items() if index not in picks]
    message = f"Left out, since the header gives no scale or no samples: {in_words(left_out)}."
    return picks, [Notice("channel_unscaled", message)] if left_out else []


def _locate_records(path: Path, header: Header) -> tuple[_Records, list[Notice]]:
    """Go by the file's size, since recorders that stop badly leave the counts wrong."""
    size = path.stat().st_size
    offset, notices = _data_offset(header, size)
    count, spare = divmod(size - offset, header.record_bytes)
    if count < 1:
        raise damaged("it has a header but no complete data record")
    stated, held_s = header.stated_records, count * header.record_s
    if stated is not None and stated > count:
        notices.append(truncation_notice(stated * header.record_s, held_s))
    elif stated != count:
        message = (
            f"The header's record count is unset or wrong. The file's size gives {held_s:g} s."
        )
        notices.append(Notice("record_count_repaired", message, "info"))
    elif spare:
        message = f"{spare} bytes after the last complete record were ignored."
        notices.append(Notice("trailing_bytes", message, "info"))
    return _Records(path, header, offset, count), notices


def _data_offset(header: Header, size: int) -> tuple[int, list[Notice]]:
    stated, due = header.stated_header_bytes, header.header_bytes
    if stated == due:
        return due, []
    # A header really can be padded. Believe the stated length if only it leaves whole records.
    if stated and due < stated < size and not (size - stated) % header.record_bytes:
        records_fit = (size - stated) / header.record_bytes == header.stated_records
        if records_fit or (size - due) % header.record_bytes:
            return int(stated), []
    message = "The header misstates its own length. The number of channels was used instead."
    return due, [Notice("header_length_repaired", message, "info")]


def _timeline(
    records: _Records, tolerance_s: float
) -> tuple[tuple[float, ...], tuple[Marker, ...]]:
    header = records.header
    starts_s = np.full(records.count, np.nan)
    markers: list[Marker] = []
    tracks = [index for index, signal in enumerate(header.signals) if signal.holds_annotations]
    for track in tracks:
        raw = records.bytes_of(track)
        for record in np.flatnonzero(raw.any(axis=1)):
            start_s, found = annotations.parse_record(raw[record].tobytes())
            markers += found[: MOST_MARKERS - len(markers)]
            if track == tracks[0] and start_s is not None:
                starts_s[record] = start_s
    steady_s = np.arange(records.count) * header.record_s
    if np.isnan(starts_s).any() and header.format.endswith("+D"):
        raise damaged("it is marked discontinuous, but does not say when each record starts")
    if np.isnan(starts_s).any() or not _keeps_time(starts_s, header):
        starts_s = steady_s + np.nan_to_num(starts_s[0])
    return (
        annotations.find_gaps(starts_s, header.record_s, tolerance_s),
        tuple(annotations.in_stored_time(markers, starts_s, header.record_s)),
    )


def _keeps_time(starts_s: Array, header: Header) -> bool:
    """Files marked continuous can have real pauses, but some stamp their records carelessly."""
    if header.format.endswith("+D") or len(starts_s) < 2:
        return True
    return bool(np.mean(np.abs(np.diff(starts_s) - header.record_s) < 0.002) > 0.8)
