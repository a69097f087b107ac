"""Exchanging leads that were swapped. It makes a new analysis, and only ever on request."""

from collections.abc import Sequence

from analysis.head.exchanges import undoing
from normdb import Result
from qeegsite.http.api import Conflict
from qeegsite.studies.intake import analyse_again
from qeegsite.studies.models import Analysis
from qeegsite.studies.outputs import result_of


def suspected(result: Result) -> tuple[str, ...]:
    return next((n.exchange for n in result.notices if n.code == "swapped_electrodes"), ())


def exchange_leads(
    analysis: Analysis, *, exchange: Sequence[str] = (), undo: bool = False
) -> Analysis:
    """The sites are named as this analysis shows them. Its norms and settings are kept."""
    if "exchange" in analysis.outdated_facts:
        raise Conflict(
            "trace_changed", "Leads have been exchanged since this analysis. Use the newer one."
        )
    made = analysis.options.get("exchange", [])
    further = undoing(made) if undo else exchange or suspected(result_of(analysis))
    if not further:
        raise Conflict(
            "nothing_to_exchange",
            "No leads were exchanged in this analysis, so there is nothing to undo."
            if undo
            else "This analysis suspects no exchange. Name the leads, such as Fp1:O1.",
        )
    return analyse_again(
        analysis, {"exchange": [*made, *further], "norm_sets": analysis.chosen_norm_sets}
    )
