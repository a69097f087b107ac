"""What the forms offer."""

from collections.abc import Mapping
from typing import Any

from analysis.acquisition import ITEMS, Item
from analysis.head.caps import CAPS
from analysis.head.leads import REFERENCES, UNKNOWN
from analysis.head.places import NOT_EARS, TEN_TEN
from analysis.head.sites import SITES
from analysis.preparation.cleaning.settings import CORRECTIONS, STRICTNESS
from analysis.readers.labels import MASTOIDS
from analysis.readers.markers import MEANINGS
from normdb.norms.subject import SEXES

RATE_IS_ASKED = ("Text", "OpenBCI", "XDF", "Enobio")  # every other format states its own
CHOICES = {
    "rate_is_asked": RATE_IS_ASKED,
    "references": {name: title for name, title in REFERENCES.items() if name != UNKNOWN},
    "units": {"uV": "µV", "mV": "mV", "V": "V", "nV": "nV"},
    "strictnesses": {name: name.capitalize() for name in STRICTNESS},
    "sexes": {name: name.capitalize() for name in SEXES},
    "corrections": CORRECTIONS,
    "caps": {name: cap.title for name, cap in CAPS.items()},
    "other_electrodes": [name for name in NOT_EARS + TEN_TEN if name not in MASTOIDS],
    "meanings": MEANINGS,
    "all_sites": SITES,
}


def acquisition_fields(
    record: Mapping[str, Any], *, per_device: bool = False
) -> list[tuple[Item, Any]]:
    return [
        (item, record.get(item.name, "")) for item in ITEMS if item.per_device or not per_device
    ]
