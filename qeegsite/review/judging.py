"""A reader's verdicts on a recording's events. They hold in all its analyses."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from uuid import UUID

from analysis import InputError
from analysis.preparation.events.event import Event
from frontend.traces import events
from normdb import Result
from qeegsite.accounts.access import Actor
from qeegsite.jobs.models import Status
from qeegsite.review.models import Signature, Verdict, verdicts_on
from qeegsite.studies.models import Analysis, note_change
from qeegsite.studies.outputs import result_of
from qeegsite.studies.settling import anew, changing


def judged(analysis: Analysis, signature: Signature | None = None) -> tuple[Result, dict[str, str]]:
    """Return its result with every confirmed event, and the verdicts, now or as signed."""
    if not signature:
        return events.judged(result_of(analysis), verdicts_on(analysis.recording))
    name = "companion_verdicts" if signature.companion_id == analysis.pk else "verdicts"
    return events.judged(result_of(analysis), signature.content.get(name, []))


def _as_listed(event: Event, result: Result) -> dict[str, Any]:
    return event.to_dict() | {"sampling_rate_hz": result.recording["sampling_rate_hz"]}


def judge(
    analysis: Analysis, actor: Actor, keys: Sequence[str], verdict: str | None, *, overrule: bool
) -> int:
    """None takes a verdict back. Return how many stayed confirmed for lack of `overrule`."""
    with changing(analysis.patient_pk):
        recording = analysis.recording = anew(analysis.recording)
        result, verdicts = judged(analysis)
        listed = {each.key: each for each in result.events or ()}
        if unknown := [key for key in keys if key not in listed]:
            raise InputError(
                "unknown_event",
                f"This analysis has no event {unknown[0]!r}. Use a key from its list.",
            )
        changed = [key for key in dict.fromkeys(keys) if verdicts.get(key) != verdict]
        kept = [key for key in changed if verdicts.get(key) == "confirmed" and not overrule]
        earlier = list(recording.verdicts.all())
        for event in (listed[key] for key in changed if key not in kept):
            same = (each.pk for each in earlier if events.is_same(event, vars(each), result))
            recording.verdicts.filter(pk__in=list(same)).delete()
            if verdict:
                recording.verdicts.create(
                    kind=event.kind,
                    start_s=event.start_s,
                    verdict=verdict,
                    author_name=actor.name,
                    event=_as_listed(event, result),
                )
        note_change(pk=recording.pk)
    return len(kept)


def recover_events(patient_pk: UUID) -> None:
    """Find the events of verdicts that an earlier release stored without them."""
    for each in Verdict.objects.filter(recording__patient=patient_pk, event__isnull=True):
        for analysis in each.recording.analyses.filter(status=Status.DONE):
            with suppress(FileNotFoundError):
                result = result_of(analysis)
                same = (
                    one for one in result.events or () if events.is_same(one, vars(each), result)
                )
                if event := next(same, None):
                    each.event = _as_listed(event, result)
                    each.save(update_fields=["event"])
                    break
