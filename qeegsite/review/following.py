"""Keeping reports in line with a patient's record, whenever that has changed.

A draft moves to what is current. A signed report stays, and notes what has changed since.
"""

from collections.abc import Iterator
from typing import Any

from django.dispatch import receiver
from django.utils import timezone

from analysis import InputError
from analysis.montages.catalogue import montage_named
from qeegsite.jobs.models import Status
from qeegsite.review.current import current
from qeegsite.review.models import SERVICE, Report, Signature, Step, verdicts_on
from qeegsite.studies.facts import TITLES
from qeegsite.studies.models import Analysis, Standing, Visit
from qeegsite.studies.outputs import result_of
from qeegsite.studies.settling import Record, settled

Roles = dict[str, Analysis | None]
ROLES = ("baseline", "analysis", "companion")  # in the order of a content's recordings


@receiver(settled)
def follow(record: Record, **_: Any) -> None:
    own = Report.objects.filter(patient=record.patient_pk).select_related("patient", *ROLES)
    reports = list(own.prefetch_related("signatures"))
    for report in reports:
        _file(report, record)
        if not report.frozen:
            _move(report, record)
        signature = report.last_signature
        changes = list(dict.fromkeys(_changes(report, signature, record))) if signature else []
        _store(report, changes=changes)
    for visit in record.visits.values():
        now = current(visit, [each for each in reports if each.visit_id == visit.pk])
        _store(visit, stage=now.stage, signed_on_earlier_data=now.signed_on_earlier_data)
    _restate([each for each in reports if not each.baseline_id], record)


def _store(row: Report | Visit, **fields: Any) -> None:
    if any(getattr(row, name) != value for name, value in fields.items()):
        type(row).objects.filter(pk=row.pk).update(**fields)
        vars(row).update(fields)


def _visit_of(analysis: Analysis, record: Record) -> Visit | None:
    recording = record.recordings.get(analysis.recording_id)
    return recording.visit if recording else None


def _file(report: Report, record: Record) -> None:
    """It leaves a visit with its recordings, unless it is a draft that has others to go on with.

    A report without a visit becomes that of the one that its recording has come to stand for.
    """
    if report.baseline_id:
        return
    visit = record.visits.get(report.visit_id) if report.visit_id else None
    # An amendment may have taken in a stray upload, which must not carry the signed report off.
    signed = report.last_signature.states if report.last_signature else []
    homes = [_visit_of(each, record) for each in signed or report.states]
    if visit and (visit in homes or (visit.states and not signed)):
        return
    standing = {a.recording_id: v for v in record.visits.values() for a in v.latest.values()}
    held = (*signed, *report.states)
    home = next(filter(None, (standing.get(each.recording_id) for each in held)), None)
    _store(report, visit_id=home and home.pk)


def _successor(analysis: Analysis, record: Record) -> Analysis:
    """Return the current one of its recording, in its eye state unless that was corrected."""
    if not (recording := record.recordings.get(analysis.recording_id)):
        return analysis
    eyes = recording.state_like(analysis.eyes)
    return recording.finished.get(eyes, analysis)


def _due(held: Roles, report: Report, record: Record) -> Roles:
    """Return what the report would be of, if it were drafted now."""
    due = {role: each and _successor(each, record) for role, each in held.items()}
    first, second = due["analysis"], due["companion"]
    assert first
    if due["baseline"]:
        return held if due["baseline"] == first else due  # two analyses of one EEG
    visit = record.visits.get(report.visit_id) if report.visit_id else None
    if not visit:
        homes = {_visit_of(each, record) for each in (first, second) if each}
        is_pair = second and second.eyes != first.eyes and len(homes) == 1 and None not in homes
        return due if is_pair else due | {"companion": None}
    states = [a for eyes, a in visit.states.items() if eyes not in report.left_out]
    states = states or list(visit.states.values())
    has_left = any(_visit_of(each, record) != visit for each in held.values() if each)
    if not states or (visit.under_way and not has_left):
        return held  # until the visit has come to rest
    states.sort(key=lambda each: each.eyes != first.eyes)
    return dict(zip(ROLES, [None, *states, None], strict=False))


def _move(report: Report, record: Record) -> None:
    held: Roles = {role: getattr(report, role) for role in ROLES}
    if (due := _due(held, report, record)) == held:
        return
    every = record.analyses
    placed = [(report.excerpts_on(each), each) for each in report.states]
    placed += [(own, every[pk]) for pk, own in report.excerpts_aside.items() if pk in every]
    kept, dropped, report.excerpts_aside = [], [], {}
    for excerpt, before in ((each, before) for own, before in placed for each in own):
        if moved := _moved_excerpt(excerpt, before, due):
            kept.append(moved)
        else:
            report.excerpts_aside.setdefault(str(before.pk), []).append(excerpt)
            if excerpt in report.excerpts:
                dropped.append(f"“{excerpt['caption']}” (at {excerpt['start_s']:g} s)")
    for role, each in due.items():
        setattr(report, role, each)
    report.excerpts = sorted(kept, key=lambda each: each["start_s"])
    report.save()
    steps = {1: Step.STATE_ADDED, 0: Step.ANALYSIS_CHANGED, -1: Step.STATE_REMOVED}
    report.history.create(
        step=steps[bool(due["companion"]) - bool(held["companion"])],
        actor_name=SERVICE,
        note=f"These excerpts no longer fit, and were taken out: {', '.join(dropped)}."
        * bool(dropped),
    )


def _moved_excerpt(excerpt: dict[str, Any], before: Analysis, due: Roles) -> dict[str, Any] | None:
    """It shows the same samples of the same recording, or else it is set aside."""
    states = filter(None, (due["analysis"], due["companion"]))
    own = [each for each in states if each.recording_id == before.recording_id]
    if not (after := max(own, key=lambda each: each.eyes == before.eyes, default=None)):
        return None
    if after != before:
        if before.options.get("sampling_rate_hz") != after.options.get("sampling_rate_hz"):
            return None
        try:
            require_showable(excerpt, after)
        except InputError:
            return None
        except FileNotFoundError:  # a lost result must not stop the record from changing
            pass
    return excerpt | {"of_companion": after == due["companion"]}


def require_showable(excerpt: dict[str, Any], analysis: Analysis) -> None:
    result = result_of(analysis)
    if excerpt["start_s"] + 1 > result.recording["duration_s"]:
        raise InputError("bad_excerpt", "An excerpt must start a second or more before the end.")
    montage_named(excerpt["montage"]).derive(result.wiring)


def _changes(report: Report, signature: Signature, record: Record) -> Iterator[str]:
    content, patient = signature.content, report.patient
    if content["patient"] != [patient.identifier, patient.name, str(patient.birth_date)]:
        yield "the patient's details"
    every = record.analyses
    held: Roles = {role: every.get(content.get(role) or "") for role in ROLES}
    signed = list(filter(None, held.values()))
    medications = []
    for analysis, (day, acquisition) in zip(signed, content["recordings"], strict=True):
        recording = analysis.recording
        yield from (TITLES[each] for each in analysis.outdated_facts)
        yield from ["the day"] * (day != str(recording.recorded_on))
        known = [each["code"] for each in content.get("notices", {}).get(str(analysis.pk), ())]
        yield from ["the recordings"] * (recording.withdrawn and "withdrawn" not in known)
        then, now = dict(acquisition), recording.acquisition_record
        medications.append((then.pop("medication", ""), now.pop("medication", "")))
        yield from ["the acquisition record"] * (then != now)
    # It used to be held for each file, and was often given for one of them only.
    then_given, now_given = ({*each} - {""} for each in zip(*medications, strict=True))
    yield from [TITLES["medication"]] * (then_given != now_given)
    for role, name in (("analysis", "verdicts"), ("companion", "companion_verdicts")):
        if (judged := held[role]) and not held["baseline"]:
            same = _decisions(content.get(name, [])) == _decisions(verdicts_on(judged.recording))
            yield from ["the decisions on events"] * (not same)
    due = set(filter(None, _due(held, report, record).values()))
    if {each.subject for each in due} != {each.subject for each in signed}:
        yield "the recordings"
    elif due != set(signed) and not any(each.outdated_facts for each in signed):
        yield "the analysis"


def _decisions(verdicts: list[dict[str, Any]]) -> set[tuple[object, ...]]:
    return {(each["kind"], round(each["start_s"]), each["verdict"]) for each in verdicts}


def _restate(reports: list[Report], record: Record) -> None:
    """Leave one document in force for each eye state: the signed one, or else the current draft."""
    signatures = [(each, one) for each in reports for one in each.signatures.all()]
    standings: dict[object, Standing] = {}
    for report, signature in sorted(signatures, key=lambda pair: pair[1].signed_at):
        is_valid = signature == report.last_signature and signature.patient_id == report.patient_id
        valid = Standing.FINAL if signature.number == 1 else Standing.AMENDED
        standings |= dict.fromkeys(signature.state_ids, valid if is_valid else Standing.WITHDRAWN)
    done = [each for each in record.analyses.values() if each.status == Status.DONE]
    signed = [a for a in done if standings.get(a.pk) in (Standing.FINAL, Standing.AMENDED)]
    drafted = {each.pk for report in reports if not report.frozen for each in report.states}
    for each in done:
        is_wanted = each.is_current or each.pk in drafted
        standing = standings.get(each.pk, Standing.PRELIMINARY if is_wanted else Standing.REPLACED)
        outranked = any(share_a_place(each, one) for one in signed)
        superseded = each not in signed and (outranked or standing != Standing.PRELIMINARY)
        if (standing, superseded) != (each.standing, each.superseded):
            Analysis.objects.filter(pk=each.pk).update(
                standing=standing, superseded=superseded, changed_at=timezone.now()
            )


def share_a_place(analysis: Analysis, other: Analysis) -> bool:
    """Whether only one of the two can be in force."""
    if analysis.recording_id == other.recording_id:
        return not (analysis.subject[1] and other.subject[1]) or analysis.eyes == other.eyes
    visit_id = analysis.recording.visit_id
    return bool(visit_id) and (visit_id, analysis.eyes) == (other.recording.visit_id, other.eyes)
