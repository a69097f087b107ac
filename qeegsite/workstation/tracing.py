"""What the traces tab needs besides the frame of a result."""

from collections.abc import Iterable, Mapping
from typing import Any

from frontend.traces import events, viewer
from normdb import Result
from qeegsite.review import judging
from qeegsite.review.models import Comment
from qeegsite.studies import outputs
from qeegsite.studies.models import Analysis


def viewer_context(
    shown: Analysis,
    result: Result,
    query: Mapping[str, Any],
    *,
    montages: Iterable[str],
    comments: Iterable[Comment],
    interpolation: str,
) -> dict[str, Any]:
    pinned = [each for each in comments if each.at_s is not None]
    traces, (listed, verdicts) = outputs.traces_of(shown), judging.judged(shown)
    setup = viewer.setup(result, traces, montages, interpolation) | {
        "finding": viewer.opening(result, traces, query.get("finding", "")),
        "timeline": viewer.timeline(listed, outputs.markers_of(shown), verdicts),
        "comments": [{"at_s": c.at_s, "author": c.author_name, "text": c.text} for c in pinned],
    }
    return {"setup": setup, "screen": events.content(listed, {}), **viewer.CONTROLS}
