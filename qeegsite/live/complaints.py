"""From a complaint to the sites and Brodmann areas that a clinic relates to it."""

from typing import Any

from django.db import transaction

from qeegsite.accounts.models import Clinic
from qeegsite.http.api import Conflict
from qeegsite.live.models import ComplaintTable

Rows = list[dict[str, Any]]

STARTER_LABEL = (
    "The starter table is model-written from general neuroanatomy, and is not clinically "
    "validated. It only highlights places; it does not say what to train."
)
_STARTER = (
    ("Attention", "Fz F3 F4 P3 P4", "7 8 9 32 40 46"),
    ("Planning and organising", "Fp1 Fp2 F3 F4", "9 10 46"),
    ("Impulse control", "Fp1 Fp2 F8 Fz", "11 44 45 47"),
    ("Low mood", "Fp1 F3 F4 Fz", "9 24 25 46"),
    ("Worry and tension", "Fz F8 T4", "11 13 24 32"),
    ("Memory", "T3 T4 T5 T6", "23 28 30 35 36"),
    ("Finding words", "F7 T3", "21 44 45"),
    ("Understanding speech", "T3 T5", "22 41 42"),
    ("Reading", "T5 P3 O1", "19 37 39"),
    ("Calculation", "P3 P4", "7 39 40"),
    ("Spatial sense", "P4 Pz T6", "5 7 19 40"),
    ("Movement and coordination", "C3 Cz C4", "4 6"),
    ("Bodily sensation and pain", "C3 Cz C4", "1 2 3 13 24"),
    ("Visual processing", "O1 O2", "17 18 19"),
)
STARTER = [
    {"complaint": name, "sites": sites.split(), "areas": list(map(int, areas.split()))}
    for name, sites, areas in _STARTER
]


def complaints_of(clinic: Clinic) -> dict[str, Any]:
    """The label stays for as long as any row is still the starter's."""
    own = ComplaintTable.objects.filter(clinic=clinic).first()
    rows = own.rows if own else STARTER
    return {"rows": rows, "caution": STARTER_LABEL if any(row in STARTER for row in rows) else ""}


@transaction.atomic
def save_complaints(clinic: Clinic, rows: Rows, was: Rows | None) -> None:
    tables = ComplaintTable.objects.select_for_update()
    table, _ = tables.get_or_create(clinic=clinic, defaults={"rows": STARTER})
    table.rows = rows if was in (None, table.rows) else _merged(was or [], table.rows, rows)
    table.save(update_fields=["rows"])


def _merged(*versions: Rows) -> Rows:
    """Row by row, by the complaint's name."""
    was, theirs, mine = ({row["complaint"]: row for row in each} for each in versions)
    merged = []
    for name in mine | theirs:
        before, other, own = (each.get(name) for each in (was, theirs, mine))
        if own not in (before, other) and other != before:
            raise Conflict(
                "edit_conflict",
                f"Someone else has changed the row “{name}” too. Note your changes, and load the "
                "page again.",
            )
        merged.append(other if own == before else own)
    return list(filter(None, merged))
