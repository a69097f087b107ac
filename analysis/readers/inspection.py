"""A description of a file: what is in it, and what stands in the way of analysing it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.head.leads import Lead, ear_rows, reference_name, rereference
from analysis.head.sites import SITES
from analysis.notices import Notice
from analysis.readers.answers import Answers
from analysis.readers.bundle import fingerprint
from analysis.readers.channels.layout import Layout, channel_keys
from analysis.readers.channels.others import find_others
from analysis.readers.channels.track import Track, centred
from analysis.readers.loading import layout_of, load_tracks
from analysis.readers.markers import explained, marked_states, marker_kinds, unread_notices
from analysis.readers.source import Source
from analysis.readers.units import UNITS, parse_unit
from analysis.recording import require_long_enough, require_usable


def describe(source: Source, answers: Answers) -> dict[str, Any]:
    """Plain data, ready for JSON. `obstacle` is null if the file can be analysed as it stands."""
    layout = layout_of(source, answers)
    obstacle = _refusal(source.require_rate) or layout.obstacle
    try:
        tracks, repairs = load_tracks(source, layout, answers)
    except InputError as error:
        obstacle, tracks, repairs = obstacle or error, [], []
    leads = [track.lead for track in tracks] or list(layout.leads.values())
    rates_hz = [t.sampling_rate_hz for t in tracks] or [c.sampling_rate_hz for c in source.channels]
    obstacle = obstacle or _refusal(
        lambda: rereference(leads),
        lambda: require_usable(min(rates_hz)),
        lambda: require_long_enough(source.duration_s),
    )
    sd_uv = _site_sds(tracks)
    others, unfit = ({}, []) if obstacle else find_others(source, tracks, layout, answers)
    cap = layout.fit.cap if layout.fit else None
    notices = [*source.notices, *layout.notices, *repairs, *unfit]
    markers = explained(source.markers, answers.markers, source.duration_s)
    notices += unread_notices(markers, source.duration_s) if source.rate_known else []
    notices += [Notice(obstacle.code, obstacle.message)] if obstacle else []
    return {
        "format": source.format,
        "sites": [site for site in SITES if site in {*sd_uv, *(lead.electrode for lead in leads)}],
        "sampling_rate_hz": max(rates_hz) if source.rate_known else None,
        "duration_s": source.duration_s if source.rate_known else None,
        "reference": reference_name(leads),
        "linked_ears_available": _gives_linked_ears(leads),
        "other_electrodes": [] if obstacle else [*ear_rows(leads), *others],
        "sd_uv": sd_uv,
        "channels": _channels(source, layout, tracks, others),
        "cap": cap and {"name": cap.name, "title": cap.title, "confirmed": cap.name == answers.cap},
        "gaps_s": list(source.pauses_s),
        "states": {
            state: spans.round(3).tolist()
            for state, spans in marked_states(markers, source.duration_s).items()
        },
        "markers": marker_kinds(markers),
        "sha256": fingerprint(source.files),
        "header_age_years": source.age_years,
        "header_day": source.day and source.day.isoformat(),
        "notices": [notice.to_dict() for notice in notices],
        "obstacle": obstacle and {"code": obstacle.code, "message": obstacle.message},
    }


def without_marker_texts(found: dict[str, Any]) -> dict[str, Any]:
    return found | {"markers": [each | {"text": None} for each in found["markers"]]}


def _refusal(*checks: Callable[[], object]) -> InputError | None:
    try:
        for check in checks:
            check()
    except InputError as error:
        return error
    return None


def _gives_linked_ears(leads: list[Lead]) -> bool:
    return not _refusal(lambda: rereference(leads)) and rereference(leads).linked_ears


def _sd(samples: Array) -> float | None:
    finite = samples[np.isfinite(samples)]
    return float(f"{finite.std(dtype=np.float64):.7g}") if len(finite) else None


def _site_sds(tracks: list[Track]) -> dict[str, float | None]:
    """As stored. A site that is the reference is zero, whether or not it has a channel."""
    references = {track.lead.reference for track in tracks}
    found: dict[str, float | None] = {site: 0.0 for site in SITES if site.lower() in references}
    found |= {track.lead.electrode: _sd(track.samples) for track in tracks}
    return {site: found[site] for site in SITES if site in found}


def _channels(
    source: Source, layout: Layout, tracks: list[Track], electrodes: dict[str, int]
) -> list[dict[str, Any]]:
    used = {track.position: track for track in tracks}
    sd_uv = {position: _sd(track.samples) for position, track in used.items()}
    scales = {i: UNITS.get(parse_unit(c.unit) or "") for i, c in enumerate(source.channels)}
    others = [position for position, scale in scales.items() if scale and position not in used]
    for position, samples in zip(others, source.read(others), strict=True):
        sd_uv[position] = _sd(centred(samples).astype(float) * scales[position])
    leads = {track.position: track.lead for track in tracks} or layout.leads
    names = dict.fromkeys(layout.eog, "EOG") | dict.fromkeys(layout.ecg, "ECG")
    names |= {position: name for name, position in electrodes.items()}
    names |= {p: _name(lead) for p, lead in leads.items()}
    keys = channel_keys([channel.label for channel in source.channels])
    return [
        {
            "label": keys[position],
            "read_as": names.get(position),
            "unit": channel.unit,
            "sampling_rate_hz": channel.sampling_rate_hz if source.rate_known else None,
            "sd_uv": sd_uv.get(position),
        }
        for position, channel in enumerate(source.channels)
    ]


def _name(lead: Lead) -> str:
    return f"{lead.electrode}-{lead.reference.upper()}" if lead.joins_ears else lead.electrode
