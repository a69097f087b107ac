"""The report of a visit: of one eye state, or of both."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from analysis.acquisition import checklist
from analysis.montages.catalogue import montage_named
from frontend import wording
from frontend.maps.grid import grid
from frontend.maps.panels import MAP_MEASURES, PAIR_MEASURES, Panel, View
from frontend.report.appendix import appendix
from frontend.report.cover import Cover, State, pictured, state_facts, states_of
from frontend.report.typesetting import notices, page_count, panel, typeset
from frontend.result import caveats, description, summary
from frontend.sources import volumes
from frontend.traces import events
from normdb.results.reactivity import alpha_reactivity
from normdb.results.result import Result

_UNDER_EVENTS = ("events_to_review", "not_screened")  # the section on events says these
_MOST_GROUPS = 6  # of a state's events. The long tables have the rest.
_MOST_EVENT_PICTURES = 4
_MOST_PAGES = 10


def to_pdf(result: Result, cover: Cover, companion: State | None = None) -> bytes:
    """The companion is the other eye state. Only what its cover says of its EEG is used."""
    states = states_of(result, cover, companion)
    results = [each for each, _ in states]
    sex = [("Sex", result.subject["sex"].capitalize())] if result.subject["sex"] else []
    ages = dict.fromkeys(wording.recording_facts(each)[0][1] for each in results)
    content = {
        "banner": next(filter(None, map(wording.banner, results)), ""),
        "client": [*cover.client, ("Age", " and ".join(ages)), *sex, *_conditions(states)],
        "reactivity": description.reactivity(
            (cover.reactivity or alpha_reactivity(*results)) if companion else None
        ),
        "states": [_state(*each) for each in states],
        "events": (told := _events(states)),
        "methods": _methods(results),
        "jtfa_note": wording.JTFA_NOTE,
    }
    pdf = typeset("single.typ", cover.content() | content)
    if page_count(pdf) > _MOST_PAGES and not cover.long_tables:
        fewer = [each | {"pictures": each["pictures"][:1]} for each in told]
        if fewer != told:
            return typeset("single.typ", cover.content() | content | {"events": fewer})
    return pdf


def _conditions(states: Sequence[State]) -> list[tuple[str, str]]:
    """What holds for both states is said once."""
    facts = {result.subject["eyes"]: dict(state_facts(c.acquisition)) for result, c in states}
    said = []
    for label in next(iter(facts.values())):
        values = {eyes: each[label] for eyes, each in facts.items()}
        apart = "; ".join(f"eyes {eyes}: {value}" for eyes, value in values.items())
        first, *others = dict.fromkeys(values.values())
        said.append((label, apart if others else first))
    return said


def _state(result: Result, cover: Cover) -> dict[str, Any]:
    view = View.at_first(result)
    found = grid(view)
    (single,) = view.panels("fft", ("single_frequency_power",))
    bands = view.panels("fft", (*MAP_MEASURES, "peak_frequency", *PAIR_MEASURES))
    timed = view.panels("jtfa", MAP_MEASURES[:1])
    checks = checklist(cover.acquisition, result.recording["sampling_rate_hz"])
    return {
        "eyes": result.subject["eyes"],
        "caveats": caveats.content(result) | {"notices": None},
        "montage": montage_named(view.montage or result.montage).title,
        **summary.content(result, view.montage),
        "columns": found.columns,
        "grid": [
            {
                "title": row.title,
                "exception": row.panel.exception,
                "heads": [h and {"svg": h.svg, "warning": h.warning} for h in row.heads],
            }
            for row in found.rows
        ],
        "excerpts": pictured(cover.excerpts),
        "is_measured": bool(result.quality["clean_s"]),
        "maps": [_with_faster(view, each) for each in bands],
        "single": _with_faster(view, single, whole_hertz=True),
        "jtfa": [panel(each) for each in timed],
        "sources": volumes.report(result),
        "bases": _bases([*found.panels, *bands, single, *timed]),
        "recording": wording.recording_facts(result)[2:],
        "quality": wording.quality_facts(result),
        "notices": notices(
            n for n in wording.listed_notices(result) if n.code not in _UNDER_EVENTS
        ),
        "checklist": [asdict(check) for check in checks],
        "appendix": appendix(result) if cover.long_tables else None,
    }


def _with_faster(view: View, leading: Panel, *, whole_hertz: bool = False) -> dict[str, Any]:
    """Of a second set's bands, only high beta has room beside the first's."""
    panels = [leading, *filter(None, [view.faster(leading)])]
    if whole_hertz:
        panels = [each.at_whole_hertz() for each in panels]
    else:
        panels[1:] = [each.only(lambda band: band.name == "high_beta") for each in panels[1:]]
    return panel(leading, [head for each in panels for head in each.heads])


def _bases(panels: Sequence[Panel]) -> str:
    titles: dict[str, dict[str, None]] = {}
    for each in panels:
        name = each.title.lower().replace("jtfa", "JTFA") + " (faster bands)" * bool(each.rows)
        titles.setdefault(each.basis, {})[name] = None
    return " ".join(f"{basis}: {', '.join(names)}." for basis, names in titles.items())


def _events(states: Sequence[State]) -> list[dict[str, Any]]:
    """The screen runs on a whole file, so a file that holds both states is told of once."""
    digests = {result.recording["sha256"] for result, _ in states}
    told = states[:1] if len(digests) == 1 and all(digests) else states
    pictures = _MOST_EVENT_PICTURES // max(sum(bool(c.event_excerpts) for _, c in told), 1)
    found = []
    for result, cover in told:
        content = events.content(result, cover.verdicts)
        found.append(
            content
            | {
                "eyes": result.subject["eyes"] if len(told) > 1 else "",
                "listed": len(content["groups"]) if cover.long_tables else _MOST_GROUPS,
                "pictures": pictured(cover.event_excerpts[:pictures]),
            }
        )
    return found


def _methods(results: Sequence[Result]) -> list[tuple[str, str]]:
    """What holds for both states is said once."""
    notes = {each.subject["eyes"]: dict(wording.method_notes(each)) for each in results}
    said = []
    for label in dict.fromkeys(label for each in notes.values() for label in each):
        own = {eyes: each[label] for eyes, each in notes.items() if label in each}
        said.append((label, _merged(own)))
    return said


def _merged(texts: dict[str, str]) -> str:
    sentences = {eyes: text.replace(". ", ".\n").split("\n") for eyes, text in texts.items()}
    first, *others = sentences.values()
    shared = [each for each in first if all(each in other for other in others)]
    apart = (
        f"Eyes {eyes}: {' '.join(rest)}"
        for eyes, own in sentences.items()
        if (rest := [each for each in own if each not in shared])
    )
    return " ".join((*shared, *apart))
