"""The screen: from all that the detectors sight to a list of events, grouped and weighed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.preparation.events import heart
from analysis.preparation.events.event import Event, Sighting
from analysis.preparation.events.pulse import Pulse
from analysis.preparation.events.rhythms import rhythmic_runs
from analysis.preparation.events.signals import Signals
from analysis.preparation.events.trains import periodic_chains, train_of
from analysis.preparation.events.transients import Transient, transients
from analysis.preparation.judge import Origin
from analysis.spans import as_spans, lengths, merge, subtract

_LIKE_FIELD = 0.7
_SPIKE_WAVE_FROM_HZ = 2.0  # faster discharges leave no interval, and so are rhythmic


def find_events(signals: Signals, pulse: Pulse | None) -> list[Event]:
    """In time order."""
    found = heart.without_heartbeats(transients(signals), signals, pulse)
    trains = [train_of(chain) for chain in periodic_chains(found)]
    lasting = _joined(rhythmic_runs(signals), trains, found)
    lone = [
        each.sighting()
        for each in found
        if not any(other.start_s - 0.3 <= each.at_s <= other.stop_s + 0.3 for other in lasting)
        and each.criteria
    ]
    groups = sorted(_grouped(lasting + lone), key=_strikingness, reverse=True)
    events = [
        _event(each, number, signals.scalp.duration_s, doubtful=_is_doubtful(group))
        for number, group in enumerate(groups, 1)
        for each in group
    ]
    return sorted(events, key=lambda each: each.start_s)


def _joined(
    runs: list[Sighting], trains: list[Sighting], found: Sequence[Transient]
) -> list[Sighting]:
    """Each stretch is told once: as periodic if its discharges have intervals, else as rhythmic."""
    runs = [replace(run, sharp=run.sharp or _holds_sharp_waves(run, found)) for run in runs]
    trains = [
        replace(each, kind="rhythmic") if each.frequency_hz >= _SPIKE_WAVE_FROM_HZ + 0.3 else each
        for each in trains
    ]

    def rank(each: Sighting) -> tuple[bool, float]:
        fast = each in runs and each.frequency_hz >= _SPIKE_WAVE_FROM_HZ
        return fast or (each.kind == "periodic"), each.duration_s

    kept: list[Sighting] = []
    for each in sorted(runs + trains, key=rank, reverse=True):
        alike = next((o for o in kept if o.overlap_s(each) > -1 and _are_alike(o, each)), None)
        taken_s = as_spans((other.start_s, other.stop_s) for other in kept)
        left_s = subtract(as_spans([(each.start_s, each.stop_s)]), taken_s)
        if alike:
            ((start_s, stop_s),) = merge(
                as_spans((o.start_s, o.stop_s + 1) for o in (alike, each))
            ).tolist()
            kept[kept.index(alike)] = replace(
                alike, start_s=start_s, stop_s=stop_s - 1, sharp=alike.sharp or each.sharp
            )
        elif lengths(left_s).sum() >= min(0.4 * each.duration_s, 5):
            kept.append(each)
    return kept


def _holds_sharp_waves(run: Sighting, found: Sequence[Transient]) -> bool:
    inside = sum(run.start_s <= each.at_s <= run.stop_s and each.pointed for each in found)
    return inside >= max(0.4 * run.duration_s * run.frequency_hz, 3)


def _are_alike(first: Sighting, second: Sighting) -> bool:
    paced_alike = (
        first.kind == "sharp" or abs(np.log(first.frequency_hz / second.frequency_hz)) < 0.45
    )
    return (
        first.kind == second.kind
        and paced_alike
        and first.field.likeness(second.field) >= _LIKE_FIELD
    )


def _grouped(sightings: list[Sighting]) -> list[list[Sighting]]:
    """Each joins the first group whose most striking member it is like."""
    groups: list[list[Sighting]] = []
    for each in sorted(sightings, key=lambda each: _strikingness([each]), reverse=True):
        if group := next((g for g in groups if _are_alike(g[0], each)), None):
            group.append(each)
        else:
            groups.append([each])
    return groups


def _is_doubtful(group: list[Sighting]) -> bool:
    """Transients count once they recur with one field, or if one of them is plain.

    A flurry of twitches is one occasion, and no recurrence. A wave that is the same at all sites
    is listed, but most likely came in through the reference.
    """
    if not (group := [each for each in group if each.origin is not Origin.REFERENCE]):
        return True
    occasions: list[int] = []
    last_s = -np.inf
    for each in sorted(group, key=lambda each: each.start_s):
        earlier = occasions.pop() if each.start_s - last_s < 1.5 else 0
        occasions.append(max(earlier, each.criteria))
        last_s = each.start_s if not earlier else last_s
    enough = 3 if max(each.amplitude_uv for each in group) >= 80 else 4
    return group[0].kind == "sharp" and max(occasions) < 3 and sum(occasions) < enough


def _strikingness(group: list[Sighting]) -> tuple[bool, float]:
    """Size above all, then pointed waves, then how much of it there is."""
    weight = max(each.amplitude_uv * (1 + each.sharp) for each in group)
    return not _is_doubtful(group), weight * sum(each.duration_s for each in group) ** (1 / 3)


def _event(sighting: Sighting, group: int, duration_s: float, *, doubtful: bool) -> Event:
    return Event(
        kind=sighting.kind,
        start_s=round(max(float(sighting.start_s), 0), 2),
        stop_s=min(round(float(sighting.stop_s), 2), duration_s),
        sites=sighting.field.largest_sites(),
        frequency_hz=round(float(sighting.frequency_hz), 1),
        amplitude_uv=round(float(sighting.amplitude_uv), 0),
        sharp=bool(sighting.sharp),
        doubtful=bool(doubtful),
        measured=not (sighting.stands_out or sighting.sharp),
        group=group,
    )
