"""Scoring one recording as the flags say, and giving its result."""

from argparse import Namespace
from typing import TYPE_CHECKING

from analysis import Cleaning, Notice, Recording
from analysis.readers.labels import parse_label
from frontend import wording
from normdb import Result, assess
from normdb.norms.norm import Eyes
from normdb.norms.normfile import SHIPPED
from normdb.results.result import with_arrays
from qeegsite.cli.files import read_response
from qeegsite.cli.output import say, write, write_json

if TYPE_CHECKING:
    from frontend.report import Cover


def cleaning_from(options: Namespace) -> Cleaning:
    return Cleaning(
        reject=not options.no_clean,
        strictness=options.strictness,
        use_markers=not options.ignore_markers,
        bad_sites=tuple(
            lead.electrode if (lead := parse_label(site)) else site for site in options.bad
        ),
        auto_correct=not options.no_correct,
        corrections=tuple(options.correct),
        vetoed=tuple(options.veto),
        eyes_confirmed_by="reader" if options.eyes_confirmed else None,
        amplifier=read_response(options.amplifier),
        high_pass_hz=options.high_pass,
        high_pass_order=options.high_pass_order,
    )


def assessed(
    recording: Recording, eyes: Eyes, options: Namespace, cleaning: Cleaning | None = None
) -> Result:
    return assess(
        recording,
        age_years=options.age,
        eyes=eyes,
        montage=options.montage,
        cleaning=cleaning or cleaning_from(options),
        sex=options.sex,
        norms=options.norms or SHIPPED,
        scale_correction=not options.no_scale_correction,
        sources=options.sources or bool(vars(options).get("nifti")),
        phase_threshold=options.phase_threshold,
    )


def write_outputs(recording: Recording, result: Result, options: Namespace) -> None:
    if options.csv:
        from frontend.result.spreadsheet import to_csv

        write(options.csv, to_csv(result))
    if options.nifti:
        from frontend.sources.nifti import to_nifti

        write(options.nifti, to_nifti(result))
    if options.pdf:
        from frontend.report import to_pdf

        write(options.pdf, to_pdf(result, cover_for(recording, result, options)))
    if options.json:
        write_json(options.json, with_arrays(result))


def cover_for(recording: Recording, result: Result, options: Namespace) -> "Cover":
    from frontend.report.cover import Cover, illustrated
    from normdb.results.traces import Traces

    return illustrated(Cover(long_tables=options.tables), Traces.of(recording), result, {})


def _notice_line(notice: Notice) -> str:
    offered = notice.code == "swapped_electrodes" and notice.exchange
    flag = f" To do so, add --exchange {','.join(notice.exchange)}" if offered else ""
    return f"\n{notice.level.capitalize()}: {notice.message}{flag}"


def summarise(result: Result) -> None:
    from frontend.result import summary, verdict
    from frontend.traces import events

    keys = [each.key for each in result.corrections if each.applied]
    say(
        *(f"{label}: {value}" for label, value in wording.recording_facts(result)),
        *(
            f"{label}: {figure} ({wanted})"
            for label, figure, wanted in wording.quality_facts(result)
        ),
        *map(_notice_line, result.notices),
        *[f"\nTo undo a correction, add --veto with its key: {', '.join(keys)}."] * bool(keys),
        "\nEvents:",
        *(f"  {line}" for line in events.lines(result)),
        f"\n{verdict.sentence(result)}",
        *(f"  {each.text} ({verdict.p_words(each.p)})" for each in result.findings or ()),
        *filter(None, (summary.rhythm(result), summary.overview(result))),
        *(
            f"  {each.peak}  {each.measure}, {each.band.lower()}: {each.sites}"
            + (" (unreliable)" if each.doubtful else "")
            for each in summary.beside_the_verdict(result)
        ),
    )
