"""What was measured in a visit, as prose for a clinician to edit."""

from collections.abc import Mapping, Sequence

from frontend.maps.panels import View
from frontend.result import caveats, summary, verdict
from frontend.traces import events
from normdb.results.reactivity import Reactivity
from normdb.results.result import Result


def reactivity(found: Reactivity | None) -> str:
    """Nothing, for a visit with one eye state."""
    if not found:
        return ""
    if found.percent is None:
        return f"Alpha reactivity was not measured. {found.why_none}"
    change = "lowers" if found.percent >= 0 else "raises"
    return (
        f"Opening the eyes {change} posterior power around {found.frequency_hz:.1f} Hz by "
        f"{abs(found.percent):.0f}%." + " A warning makes this unreliable." * bool(found.doubts)
    )


def _state(result: Result, verdicts: Mapping[str, str]) -> list[str]:
    groups = [g for g in events.content(result, verdicts)["groups"] if not g["dismissed"]]
    said = summary.content(result, View.at_first(result).montage)
    sentences = (
        f"Eyes {result.subject['eyes']}.",
        caveats.line(result),
        *(
            f"{g['title']}{' (doubtful)' * g['doubtful']}. {g['extent']} {g['standing']}."
            for g in groups
        ),
        verdict.sentence(result),
        *(f"{each.text}." for each in result.findings or ()),
        said["rhythm"],
        *said["extremes"],
    )
    return list(filter(None, sentences))


def statements(
    states: Sequence[tuple[Result, Mapping[str, str]]], found: Reactivity | None
) -> dict[str, list[str]]:
    """By topic, a paragraph's sentences. Each result comes with its reader's verdicts on events."""
    said = {result.subject["eyes"]: _state(result, verdicts) for result, verdicts in states}
    return said | ({"reactivity": [reactivity(found)]} if found else {})
