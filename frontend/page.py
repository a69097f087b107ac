"""What the tabs of a result show."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from analysis.head.interpolation import INTERPOLATIONS, USUAL_INTERPOLATION
from analysis.measures.catalogue import ALL_MEASURES, MEASURES, RESETS
from analysis.montages.catalogue import montage_named
from analysis.notices import in_words
from frontend import wording
from frontend.drawing.colours import RAW_SCALE, Z_SCALE
from frontend.laboratory import references
from frontend.maps import spectra
from frontend.maps.grid import grid
from frontend.maps.panels import APERIODIC_MEASURES, MAP_MEASURES, PAIR_MEASURES, Panel, View
from frontend.maps.values import sortable
from frontend.result import caveats, summary
from frontend.sources import volumes
from normdb.results.result import Result
from normdb.results.robustness import SUMMARY_MEASURES
from normdb.scoring.tabulator import COURSE_MEASURES

GRADIENTS = {"z_gradient": Z_SCALE.css, "raw_gradient": RAW_SCALE.css}
CHOICES_IN_URL = ("montage", "show", "norms", "interpolation", "report")
_FEWEST_ACROSS, _MOST_ACROSS = 8, 11
_GSF_NOTE = (
    "Power over global scale is each band over the geometric mean of the whole head's spectrum. "
    "That takes out what skull, scalp and amplifier do to all sites alike, and with it any change "
    "that is truly global."
)
_RESETS_NOTE = (
    "Phase reset: a pair's phase difference shifts, and then stays locked until the next shift. "
    "These are the mean durations in the first clean minute."
)


@dataclass(frozen=True)
class Tab:
    """A page of a result. Those with one `title` are the parts of one tab."""

    name: str
    title: str
    part: str = ""
    template: str = "maps"
    method: str = "fft"
    measures: tuple[str, ...] = ()
    more_measures: tuple[str, ...] = ()  # shown on request
    note: str = ""
    more_note: str = ""

    @property
    def pairwise(self) -> bool:
        return bool(self.measures) and ALL_MEASURES[self.measures[0]].pairwise


_SINGLE = ("single_frequency_power",)
_PAGES = (
    Tab("summary", "Overview", template="summary"),
    Tab("traces", "Traces", template="traces"),
    Tab(
        "power",
        "Power",
        "FFT",
        measures=(*MAP_MEASURES, "peak_frequency"),
        more_measures=("mean_frequency", *APERIODIC_MEASURES, "gsf_power"),
        more_note=_GSF_NOTE,
    ),
    Tab(
        "jtfa",
        "Power",
        "JTFA",
        method="jtfa",
        measures=COURSE_MEASURES,
        more_measures=("power_ratio",),
        note=wording.JTFA_NOTE,
    ),
    Tab("frequencies", "Frequencies", "By hertz", measures=_SINGLE),
    Tab("spectra", "Frequencies", "Spectra", "spectra", measures=_SINGLE),
    Tab("connectivity", "Connectivity", "FFT", measures=PAIR_MEASURES),
    Tab(
        "resets",
        "Connectivity",
        "JTFA",
        method="jtfa",
        measures=RESETS,
        more_measures=PAIR_MEASURES,
        note=_RESETS_NOTE,
        more_note=wording.JTFA_NOTE,
    ),
    Tab("sources", "Sources", template="sources"),
    Tab("quality", "Details", "Quality and methods", "quality"),
    Tab("corrections", "Details", "Corrections", "corrections"),
    Tab("montages", "Details", "Montages", "montages"),
    Tab("tables", "Details", "Tables", "tables"),
)
# By address. Links to a measure's own page lead to the one that holds it.
TABS = {tab.name: tab for tab in _PAGES}
TABS |= dict.fromkeys(("ratios", "peak"), TABS["power"])
TABS |= dict.fromkeys(PAIR_MEASURES, TABS["connectivity"])


def tab_of(method: str, measure: str) -> Tab:
    """Where a measure's maps are."""
    return next(
        tab
        for tab in _PAGES
        if (tab.template, tab.method) == ("maps", method)
        and measure in tab.measures + tab.more_measures
    )


def chosen_view(result: Result, query: Mapping[str, Any]) -> View:
    """A choice that the result cannot give falls back on its own, which the page then names."""
    montage, names = query.get("montage"), [each["name"] for each in result.norm_sets]
    norms = query["norms"] if query.get("norms") in names else None
    return View(
        result.preferring(norms) if norms else result,
        montage if montage in result.montages else View.at_first(result).montage,
        query.get("show") == "raw",
        norms,
        query["interpolation"]
        if query.get("interpolation") in INTERPOLATIONS
        else USUAL_INTERPOLATION,
    )


def frame(view: View, tab: Tab) -> dict[str, Any]:
    """What every tab has."""
    result = view.result
    names = [each["name"] for each in result.norm_sets]
    return {
        "result": result,
        "banner": wording.banner(result),
        "caveats": caveats.content(result),
        "tab": tab,
        "tabs": [next(parts) for _, parts in groupby(_PAGES, lambda each: each.title)],
        "parts": [each for each in _PAGES if each.title == tab.title and each.part],
        "montages": [montage_named(name) for name in result.montages],
        "montage": montage_named(view.montage or result.montage),
        "raw": view.raw,
        "interpolations": {name: each.title for name, each in INTERPOLATIONS.items()},
        "interpolation": view.interpolation,
        "channels": montage_named(view.montage or result.montage).channels,
        "norm_names": names,
        "norms": view.norms or next(iter(names), ""),
        "disclaimer": wording.DISCLAIMER,
        **GRADIENTS,
    }


def _maps(view: View, tab: Tab, *, more: bool) -> dict[str, Any]:
    """Each measure's leading panel, with the faster bands that a second norm set adds to it."""
    rows = [
        [each, *filter(None, [view.faster(each)])] for each in view.panels(tab.method, tab.measures)
    ]
    if tab.measures == _SINGLE:
        rows = [[each.at_whole_hertz() for each in row] for row in rows]
    extra = view.panels(tab.method, tab.more_measures)
    further = view.further_panels(tab.method, tab.measures + tab.more_measures)
    if tab.measures == _SINGLE:
        further = [each.at_whole_hertz() for each in further]
    rows += [[each] for each in extra if more]
    return {
        "rows": rows,
        "more_rows": [[each] for each in further if more],
        "offers_more": not more and bool(extra or further),
        "panels": [*(each for row in rows for each in row), *(further if more else ())],
    }


def content(view: View, tab: Tab, query: Mapping[str, Any]) -> dict[str, Any]:
    result = view.result
    shown = _maps(view, tab, more="more" in query) if tab.template == "maps" else {}
    if tab.name == "summary":
        found = grid(view)
        shown = summary.content(result, view.montage) | {"grid": found, "panels": found.panels}
    if tab.name == "spectra":
        # A stand-in has other channels than a bipolar montage has.
        own = replace(view, raw=True)
        further = own.further_panels("fft", tab.measures)
        panels = own.panels("fft", tab.measures) + further * ("more" in query)
        shown = {
            "panels": panels,
            "spectra": [(each, spectra.plots(each.table)) for each in panels],
            "offers_more": further and "more" not in query,
        }
    if tab.name == "montages":
        measure = query["measure"] if query.get("measure") in SUMMARY_MEASURES else MAP_MEASURES[0]
        panels, left_out = references.side_by_side(view, measure)
        shown |= {
            "panels": panels,
            "rows": [[each] for each in panels],
            "left_out": in_words(left_out),
            "measure": measure,
            "measures": {name: MEASURES[name].title for name in SUMMARY_MEASURES},
            "robustness": references.robustness(result, view.montage, most=None),
            "consistency": references.consistency(result),
        }
    if tab.name == "sources":
        shown |= volumes.content(result, query, raw=view.raw)
    if tab.name == "quality":
        shown["facts"] = wording.recording_facts(result)
        shown["quality"] = wording.quality_facts(result)
        shown["reliability"] = wording.reliability_rows(result)
        shown["methods"] = wording.method_notes(result)
    kinds = {head.in_z for each in shown.get("panels", ()) for head in each.heads}
    shown |= {"any_raw": False in kinds, "no_z": kinds == {False}}
    widths = (sum(len(each.heads) for each in row) for row in shown.get("rows", ()))
    shown["across"] = min(max([_FEWEST_ACROSS, *widths]), _MOST_ACROSS)
    if tab.name == "tables":
        shown = _tables(view, query) | {"statistics": summary.statistics(result, view.montage)}
    return shown


def _tables(view: View, query: Mapping[str, Any]) -> dict[str, Any]:
    """A table is named by what it holds, so that the choice outlasts a change of montage."""
    offered: dict[str, Panel] = {}
    for tab in (each for each in _PAGES if each.template == "maps"):
        for measure in tab.measures + tab.more_measures:
            panels = view.panels(tab.method, (measure,)) + view.further_panels(
                tab.method, (measure,)
            )
            offered |= {f"{panel.anchor}-{number}": panel for number, panel in enumerate(panels, 1)}
    chosen = query["table"] if query.get("table") in offered else next(iter(offered))
    rows = sortable(offered[chosen].table, query.get("sort", ""), raw=view.raw)
    return {"offered": offered, "chosen": chosen, "panel": offered[chosen], **rows}
