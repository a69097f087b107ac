"""Which events the maps leave out, and which are the background that they measure."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.arrays import Array
from analysis.preparation.cleaning.artifacts import MARGIN_S, SHORTEST_CLEAN_S
from analysis.preparation.cleaning.rejection import EVENT, Rejection
from analysis.preparation.events.event import Event
from analysis.preparation.events.signals import Signals
from analysis.spans import as_spans, lengths, merge, subtract, to_samples

# Shares of the time. Events fill a recording if leaving them out would cost the first. Smooth
# runs that recur and take the second are intermittent slowing, which the maps must show.
_FILLING, _FREQUENT = 0.6, 0.04
_LARGEST_SLOWING_UV = 300.0
# What a pattern's own waves are mistaken for.
_LOOK_ALIKES = ("blink", "eye_movement", "pop", "movement", "muscle")
_WITHIN_PATTERN = 2.2  # times its usual size
_PIECE_S = 2.5


def spans_s(events: Sequence[Event], margin_s: float = 0.0) -> Array:
    return merge(as_spans((each.start_s - margin_s, each.stop_s + margin_s) for each in events))


def with_background(events: Sequence[Event], segments_s: Array) -> list[Event]:
    """With `measured` set for those that are. `segments_s` is the time to be analysed."""

    def cost(chosen: Sequence[Event], shortest_s: float) -> float:
        left = lengths(subtract(segments_s, spans_s(chosen, MARGIN_S)))
        before = lengths(segments_s)
        return float(
            1 - left[left >= shortest_s].sum() / max(before[before >= shortest_s].sum(), 1e-9)
        )

    def within(event: Event) -> bool:
        return bool(((segments_s[:, 0] < event.stop_s) & (event.start_s < segments_s[:, 1])).any())

    own = [each for each in events if within(each)]
    slowing = [
        each
        for each in own
        if not each.sharp and each.amplitude_uv <= _LARGEST_SLOWING_UV and each.frequency_hz < 8
    ]
    measured = set(slowing if len(slowing) >= 2 and cost(slowing, 0) >= _FREQUENT else ())
    if own and cost(own, SHORTEST_CLEAN_S) >= _FILLING:
        # What towers over that background is an event still.
        seconds = [max(round(2 * (each.stop_s - each.start_s)), 1) for each in own]
        usual_uv = np.median(np.repeat([each.amplitude_uv for each in own], seconds))
        measured |= {each for each in own if each.amplitude_uv <= 2.5 * usual_uv}
    return [replace(each, measured=each.measured or each in measured) for each in events]


def left_out(events: Sequence[Event]) -> list[Rejection]:
    """With a wider margin for runs, which begin and end gradually."""
    return [
        Rejection(each.start_s - margin_s, each.stop_s + margin_s, EVENT)
        for each in events
        if not each.measured
        for margin_s in [MARGIN_S if each.kind == "sharp" else 3 * MARGIN_S]
    ]


def unexplained(
    found: Sequence[Rejection], events: Sequence[Event], signals: Signals
) -> list[Rejection]:
    """The artifacts that are not just the events under another name.

    During a measured pattern, that leaves those that are far larger than the pattern at some site.
    """
    plain = [each for each in events if not each.doubtful]
    brief_s = merge(as_spans((each.start_s, each.stop_s) for each in left_out(plain)))
    pattern = [each for each in events if each.measured]
    limits = _limits_uv(signals, spans_s(pattern)) if pattern else {}
    pattern_s = merge(spans_s(pattern, SHORTEST_CLEAN_S / 2))

    def outside(each: Rejection, spans: Array) -> float:
        inside_s = lengths(spans.clip(each.start_s, each.stop_s)).sum()
        return float(each.stop_s - each.start_s - inside_s)

    def is_explained(each: Rejection) -> bool:
        if each.kind not in _LOOK_ALIKES:
            return False
        if not pattern or outside(each, pattern_s) > (each.stop_s - each.start_s) / 2:
            return outside(each, brief_s) < min(0.5 * (each.stop_s - each.start_s), 1.0)
        samples, limit_uv = limits[each.kind == "muscle"]
        ((start, stop),) = to_samples(
            as_spans([(max(each.start_s, 0), each.stop_s)]), signals.rate_hz
        )
        return bool((np.abs(samples[:, start:stop]).max(axis=1, initial=0) <= limit_uv).all())

    return [each for each in found if not is_explained(each)] if events else list(found)


def _limits_uv(signals: Signals, pattern_s: Array) -> dict[bool, tuple[Array, Array]]:
    """For muscle and for the rest: the samples to judge by, and each row's limit."""
    length = round(_PIECE_S * signals.rate_hz)
    pieces = [
        slice(at, min(at + length, stop))
        for start, stop in to_samples(pattern_s, signals.rate_hz)
        for at in range(start, stop, length)
    ]

    def with_limit(samples: Array) -> tuple[Array, Array]:
        peaks = [np.abs(samples[:, each]).max(axis=1, initial=0) for each in pieces]
        return samples, _WITHIN_PATTERN * np.median(peaks, axis=0)

    return {False: with_limit(signals.wide_uv), True: with_limit(signals.band(28, 45))}
