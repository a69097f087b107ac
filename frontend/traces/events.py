"""What the pages, the report and the command show of the screen for events."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.preparation.events.describing import Group, clock, groups, title, treatment
from analysis.preparation.events.event import LIMITS, Event
from frontend.traces.excerpts import Excerpt, excerpt, fitting_gain, without_hum
from frontend.wording import NOT_SCREENED
from normdb.results.result import Result
from normdb.results.traces import Traces

# By an event's key: "confirmed" or "dismissed", for those that a reader has judged.
Verdicts = Mapping[str, str]

NONE_LISTED = "The screen listed no event."
_NO_LONGER_FOUND = "It was confirmed in an earlier analysis. This one does not list it by itself."
MOST_PICTURED = 4
SAME_EVENT_S = 0.2
_THUMBNAIL_CHANNELS = 6


def listed(result: Result, verdicts: Verdicts) -> list[dict[str, Any]]:
    """Every event in time order, as the viewer and the API give it."""
    return [
        each.to_dict() | {"title": title(each), "verdict": verdicts.get(each.key)}
        for each in result.events or ()
    ]


def _standing(group: Group, verdicts: Verdicts) -> str:
    given, count = [verdicts.get(each.key) for each in group.events], len(group.events)
    if len(set(given)) == 1:
        return f"{given[0].capitalize()} by the reader" if given[0] else "Not judged yet"
    parts = [f"{given.count(each)} {each}" for each in ("confirmed", "dismissed") if each in given]
    return f"Of {count}, {' and '.join(parts)} by the reader"


def _is_dismissed(group: Group, verdicts: Verdicts) -> bool:
    return all(verdicts.get(each.key) == "dismissed" for each in group.events)


def _example(group: Group, verdicts: Verdicts) -> Event:
    """The most striking of those that were confirmed, or else of those not dismissed."""
    for wanted in ("confirmed", None):
        if events := tuple(each for each in group.events if verdicts.get(each.key) == wanted):
            return Group(events).example
    return group.example


def content(result: Result, verdicts: Verdicts) -> dict[str, Any]:
    """The groups, the most striking first, with what must be said beside them."""
    return {
        "note": NOT_SCREENED.message
        if result.events is None
        else f"{NONE_LISTED * (not result.events)} {LIMITS}".strip(),
        "screened": result.events is not None,
        "to_review": result.has_events_to_review,
        "groups": [
            {
                "title": group.title,
                "extent": f"{group.extent[0].upper()}{group.extent[1:]}.",
                "doubtful": group.example.doubtful,
                "look_alikes": group.look_alikes,
                "treatment": _NO_LONGER_FOUND
                if isinstance(group.example, Confirmed)
                else treatment(group.events, rejected=result.options["reject"]),
                "standing": _standing(group, verdicts),
                "dismissed": _is_dismissed(group, verdicts),
                "confirmed": sum(verdicts.get(each.key) == "confirmed" for each in group.events),
                "keys": [each.key for each in group.events],
                "example": _example(group, verdicts).key,
                "at_s": _example(group, verdicts).start_s,
            }
            for group in groups(result.events or ())
        ],
    }


def lines(result: Result, verdicts: Verdicts | None = None) -> list[str]:
    """As plain text. With `verdicts`, each group's standing too."""
    shown = content(result, verdicts or {})
    return [
        f"{each['title']}{' (doubtful)' * each['doubtful']}. {each['extent']} {each['look_alikes']}"
        + ("" if verdicts is None else f" {each['standing']}.")
        for each in shown["groups"]
    ] + [shown["note"]]


def excerpts(traces: Traces, result: Result, verdicts: Verdicts) -> list[Excerpt]:
    """A page for each of the most striking groups that the reader has not dismissed."""
    standing = [each for each in groups(result.events or ()) if not _is_dismissed(each, verdicts)]
    return [
        _page(traces, result, _example(each, verdicts), 10) for each in standing[:MOST_PICTURED]
    ]


def thumbnails(traces: Traces, result: Result, verdicts: Verdicts) -> list[Excerpt]:
    """For the first groups, a few seconds of the channels that show each best."""
    found = []
    for group in groups(result.events or ())[:MOST_PICTURED]:
        event = _example(group, verdicts)
        page = _page(traces, result, event, 3 if event.kind == "sharp" else 6)
        rows = np.sort(np.argsort(-_sizes_uv(page, event), kind="stable")[:_THUMBNAIL_CHANNELS])
        window = replace(
            page.window,
            channels=tuple(page.window.channels[row] for row in rows),
            samples_uv=page.window.samples_uv[rows],
            auxiliary={},
        )
        found.append(replace(page, window=window, rejected_s=[], marked_s=[]))
    return found


def _page(traces: Traces, result: Result, event: Event, duration_s: float) -> Excerpt:
    """With its onset in view, without any mains hum, and at a gain that keeps the rows apart."""
    lead_s = max((duration_s - event.stop_s + event.start_s) / 2, 1)
    start_s = max(
        min(round(2 * (event.start_s - lead_s)) / 2, result.recording["duration_s"] - duration_s), 0
    )
    caption = f"{title(event)}, at {clock(event.start_s)}"
    page = excerpt(
        traces, result, start_s, duration_s, caption=caption, filters=without_hum(result)
    )
    size_uv = np.sort(_sizes_uv(page, event))[-2:].min()
    return replace(page, uv_per_mm=fitting_gain(size_uv * page.trace_factor))


def _sizes_uv(page: Excerpt, event: Event) -> Any:
    """Each channel's, during the event. Those that are made of none of its sites count less."""
    window = page.window
    start, stop = (
        round((at - window.start_s) * window.sampling_rate_hz)
        for at in (event.start_s, event.stop_s)
    )
    sizes = np.ptp(window.samples_uv[:, max(start, 0) : stop], axis=1)
    own = [bool(set(name.split("-")) & set(event.sites)) for name in window.channels]
    return np.where(own, sizes, np.minimum(sizes, 0.9 * sizes[own].min(initial=sizes.max())))


@dataclass(frozen=True, kw_only=True)
class Confirmed(Event):
    """One that a reader confirmed in another analysis of the recording, and that this one lacks."""


def is_same(event: Event, decision: Mapping[str, Any], result: Result) -> bool:
    """Another analysis of the recording may place the same event a moment earlier or later."""
    start_s = decision["start_s"] * _stretch(decision, result)
    return bool(decision["kind"] == event.kind and abs(start_s - event.start_s) <= SAME_EVENT_S)


def _stretch(decision: Mapping[str, Any], result: Result) -> float:
    """Times move if the sampling rate has been corrected since."""
    rate_hz = result.recording["sampling_rate_hz"]
    return float((decision.get("event") or {}).get("sampling_rate_hz", rate_hz) / rate_hz)


def judged(result: Result, decisions: Sequence[Mapping[str, Any]]) -> tuple[Result, dict[str, str]]:
    """Return the result with every confirmed event among its own, and the verdicts by key."""
    events = list(result.events or ())
    after = max((each.group for each in events), default=0)
    for each in decisions:
        is_kept = each["verdict"] == "confirmed" and each.get("event")
        if is_kept and not any(is_same(event, each, result) for event in events):
            stored = {k: v for k, v in each["event"].items() if k != "sampling_rate_hz"}
            stored |= {end: stored[end] * _stretch(each, result) for end in ("start_s", "stop_s")}
            stored |= {"doubtful": False, "group": after + stored["group"]}
            events.append(Confirmed.from_dict(stored))
    if len(events) > len(result.events or ()):
        result = replace(result, events=tuple(sorted(events, key=lambda each: each.start_s)))
    pairs = (
        (event, each) for event in events for each in decisions if is_same(event, each, result)
    )
    return result, {event.key: each["verdict"] for event, each in pairs}
