"""Writes EDF and BDF byte by byte, so that a test can make any field wrong."""

from functools import cache

import numpy as np

from analysis import SITES
from tests.support.planting import UPWARD
from tests.support.signals import plus, resting

HEAD = {
    "version": 8, "patient": 80, "recording": 80, "date": 8, "time": 8, "header_bytes": 8,
    "reserved": 44, "records": 8, "record_s": 8, "signals": 4,
}  # fmt: skip
SIGNAL = {
    "label": 16, "transducer": 80, "unit": 8, "physical_min": 8, "physical_max": 8,
    "digital_min": 8, "digital_max": 8, "prefilter": 80, "samples": 8, "spare": 32,
}  # fmt: skip
LINKED_LABELS = [f"EEG {site}-LE" for site in SITES]


def _field(value, width):
    raw = value if isinstance(value, bytes) else str(value).encode()
    return raw.ljust(width)[:width]


def edf_bytes(
    rows, labels, *, records, bdf=False, limit=1000, annotations=None, head=None, **fields
):
    """`fields` replace a signal field for all signals, or by label if given as a dict.

    `annotations` holds each record's bytes. Samples are scaled to ±`limit` whatever the fields say.
    """
    top, width = (2**23 - 1, 3) if bdf else (2**15 - 1, 2)
    signals, columns = [], []
    for label, row in zip(labels, rows, strict=True):
        own = {
            k: v[label] if isinstance(v, dict) else v
            for k, v in fields.items()
            if not isinstance(v, dict) or label in v
        }
        ranges = {
            "physical_min": -limit,
            "physical_max": limit,
            "digital_min": -top,
            "digital_max": top,
        }
        signals.append(
            {"label": label, "unit": "uV", "samples": len(row) // records, **ranges, **own}
        )
        digital = np.round(np.clip(row / limit, -1, 1) * top).astype("<i4")
        columns.append(digital.view(np.uint8).reshape(-1, 4)[:, :width].reshape(records, -1))
    if annotations:
        ranges = {
            "physical_min": -1,
            "physical_max": 1,
            "digital_min": -top - 1,
            "digital_max": top,
        }
        signals.append({"label": f"{'B' if bdf else 'E'}DF Annotations", "samples": 60, **ranges})
        padded = b"".join(each.ljust(60 * width, b"\0") for each in annotations)
        columns.append(np.frombuffer(padded, np.uint8).reshape(records, -1))
    values = {
        "version": b"\xffBIOSEMI" if bdf else "0",
        "patient": "X X X X",
        "recording": "Startdate X X X X",
        "date": "01.01.85",
        "time": "00.00.00",
        "header_bytes": 256 * (len(signals) + 1),
        "reserved": "EDF+C" if annotations else "24BIT" if bdf else "",
        "records": records,
        "record_s": 1,
        "signals": len(signals),
        **(head or {}),
    }
    header = [_field(values[name], size) for name, size in HEAD.items()]
    header += [
        _field(signal.get(name, ""), size) for name, size in SIGNAL.items() for signal in signals
    ]
    return b"".join(header) + np.hstack(columns).tobytes()


def stamps(starts_s, markers=()):
    """Each record's time-keeping list, with (onset, duration, text) markers in the first ones."""
    lists = [b"+%g\x14\x14\0" % start for start in starts_s]
    for record, (onset, duration, text) in enumerate(markers):
        raw = text if isinstance(text, bytes) else text.encode()
        lists[record] += b"+%g\x15%g\x14%s\x14\0" % (onset, duration, raw)
    return lists


def resting_edf(seconds=70, labels=LINKED_LABELS, **options):
    return edf_bytes(resting(seconds).samples_uv, labels, records=seconds, **options)


@cache
def blinking_edf():
    """Of someone who blinks every two seconds, so that rejection alone leaves next to nothing."""
    blinks = np.tile(np.r_[np.zeros(422), 130 * np.hanning(90)], 35)
    return edf_bytes(plus(resting(), blinks, UPWARD).samples_uv, LINKED_LABELS, records=70)
