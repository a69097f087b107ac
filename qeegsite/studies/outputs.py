"""What an analysis leaves in storage: its result, and the traces and films to show."""

import base64
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any

import orjson

from analysis.notices import Notice
from analysis.readers.markers import EYES
from analysis.recording import Marker
from normdb.results.film import Film
from normdb.results.glance import glance
from normdb.results.packing import pack, to_json, unpack
from normdb.results.reactivity import Reactivity, alpha_reactivity, state_in_doubt
from normdb.results.result import Result, with_arrays
from normdb.results.robustness import SUMMARY_MEASURES, telling_rows
from normdb.results.table import Table
from normdb.results.traces import Traces
from qeegsite import storage
from qeegsite.http.api import Conflict
from qeegsite.jobs.models import Status
from qeegsite.studies import series
from qeegsite.studies.models import Analysis
from qeegsite.studies.notices import notices_of

FIRST = "first_maps"


def save(folder: str, result: Result, markers: Sequence[Marker]) -> dict[str, Any]:
    def document(content: object) -> str:
        return storage.put(folder, ".json", to_json(content))

    return {
        "result": storage.put(folder, ".pack", pack(with_arrays(result))),
        "markers": document([asdict(each) for each in markers]),
        "alpha": document(result.alpha_uv),  # apart, since a group reads hundreds
        "films": series.put_films(folder, result.courses, result.recording["duration_s"]),
        "montage": result.montage,
        "marked_eyes": [each for each in EYES if each in result.recording["marked_states"]],
        "scored_rows": {table.measure: telling_rows(table) for table in _scored(result)},
        "scored_bands": _scored_bands(result),
        "glance": glance(result),
        "events": len(result.events or ()),
        "events_to_review": result.has_events_to_review,
        "state_in_doubt": state_in_doubt(result),
        "clean_s": result.quality["clean_s"],
        "warnings": sum(notice.level == "warning" for notice in result.notices),
    }


def _scored(result: Result) -> list[Table]:
    return [table for name in SUMMARY_MEASURES if (table := result.best("fft", name)).norm]


def _scored_bands(result: Result) -> dict[str, list[str]]:
    return {t.measure: [band.name for band in t.bands] for t in _scored(result)}


def _outputs(analysis: Analysis) -> dict[str, Any]:
    if analysis.status == Status.FAILED:
        raise Conflict("not_done", f"The analysis failed. {analysis.error_message}")
    if analysis.status != Status.DONE:
        raise Conflict(
            "not_done", "The analysis is not done yet. Ask again when its status is done."
        )
    return dict(analysis.outputs)


def result_json(analysis: Analysis) -> bytes:
    content = storage.get(key := _outputs(analysis)["result"])
    return content if key.endswith(".json") else to_json(unpack(content))


def result_of(analysis: Analysis) -> Result:
    return _parsed(_outputs(analysis)["result"])


def checked_result(analysis: Analysis) -> Result:
    """With a warning if it is out of date, or the record is otherwise in doubt."""
    return with_notices(result_of(analysis), notices_of(analysis))


def publish_first_maps(analysis: Analysis, result: Result) -> None:
    """They are in its row only until it ends."""
    packed = base64.b64encode(pack(with_arrays(result))).decode()
    Analysis.objects.filter(pk=analysis.pk, status=Status.RUNNING).update(outputs={FIRST: packed})


def first_maps_of(analysis: Analysis) -> Result | None:
    """The whole result, once there is one."""
    if analysis.status == Status.DONE:
        return checked_result(analysis)
    if analysis.status != Status.RUNNING or FIRST not in analysis.outputs:
        return None
    result = Result.from_dict(unpack(base64.b64decode(analysis.outputs[FIRST])))
    return with_notices(result, notices_of(analysis))


def with_notices(result: Result, notices: Iterable[Notice]) -> Result:
    first = tuple(notices)
    return replace(result, notices=(*first, *result.notices)) if first else result


def reactivity_of(states: Iterable[Analysis]) -> Reactivity | None:
    """None without both eye states."""
    by_eyes = {each.eyes: each for each in states}
    if len(by_eyes) < len(EYES):
        return None
    return alpha_reactivity(result_of(by_eyes["closed"]), result_of(by_eyes["open"]))


def _kept(analysis: Analysis, name: str, make: Callable[[Result], Any]) -> dict[str, Any]:
    """An analysis from before this was kept gets it when it is first asked for."""
    if name not in analysis.outputs:
        analysis.outputs[name] = make(result_of(analysis))
        Analysis.objects.filter(pk=analysis.pk).update(outputs=analysis.outputs)
    return dict(analysis.outputs[name])


def glance_of(analysis: Analysis) -> dict[str, Any] | None:
    """A lost file must not stop a list."""
    try:
        return _kept(analysis, "glance", glance)
    except FileNotFoundError:
        return None


def scored_bands_of(analysis: Analysis) -> dict[str, list[str]]:
    """By summary measure, the names of its table's rows."""
    return _kept(analysis, "scored_bands", _scored_bands)


@lru_cache(maxsize=4)
def _parsed(key: str) -> Result:
    """An earlier release stored the JSON itself."""
    return Result.from_dict((orjson.loads if key.endswith(".json") else unpack)(storage.get(key)))


def markers_of(analysis: Analysis) -> list[dict[str, Any]]:
    return list(orjson.loads(storage.get(_outputs(analysis)["markers"])))


def alpha_of(analysis: Analysis) -> dict[str, Any]:
    return dict(orjson.loads(storage.get(_outputs(analysis)["alpha"])))


def film_of(analysis: Analysis, measure: str) -> Film:
    return series.open_film(_outputs(analysis)["films"], measure)


def traces_of(analysis: Analysis, *, corrected: bool = False) -> Traces:
    """As recorded, or less what the applied corrections removed."""
    traces = series.open_traces(_outputs(analysis)["traces"])
    if not corrected:
        return traces
    removed = removed_by(analysis)
    return traces.less([removed[c.key] for c in result_of(analysis).corrections if c.applied])


def removed_by(analysis: Analysis) -> dict[str, Traces]:
    """By a correction's key, what it removes, whether or not it was vetoed."""
    stored = _outputs(analysis).get("removed", {})
    return {key: series.open_traces(each) for key, each in stored.items()}
