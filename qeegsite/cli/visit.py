"""`qeeg visit`: both eye states, with one report. It needs no database."""

from argparse import Namespace
from dataclasses import asdict, replace
from pathlib import Path

from analysis import InputError, Recording, read_recording
from frontend import wording
from frontend.result import description
from normdb import Result, alpha_reactivity
from normdb.norms.norm import Eyes
from normdb.norms.subject import require_age
from normdb.results.reactivity import is_confirmed_by, is_same_time, state_in_doubt
from qeegsite.cli import files
from qeegsite.cli.analyze import one
from qeegsite.cli.output import say, write, write_json


def visit(options: Namespace) -> None:
    asked: dict[Eyes, list[Path]] = {"closed": options.closed, "open": options.open}
    given = {eyes: paths for eyes, paths in asked.items() if paths}
    if not given:
        raise InputError("no_recording", "Give a recording with --closed, --open or both.")
    require_age(options.age)
    options.files = [path for paths in given.values() for path in paths]
    destinations = options.json, options.pdf, options.handout
    files.spare_the_recording(options, *destinations)
    _require_apart(*filter(None, destinations))
    states = {eyes: _analysed(eyes, paths, options) for eyes, paths in given.items()}
    results = {eyes: result for eyes, (_, result) in states.items()}
    if len(results) > 1 and is_same_time(*results.values()):
        raise InputError(
            "states_not_marked",
            "Both states are the same file, and its markers do not tell them apart. Give two "
            "files, or say what its markers mean with --marker.",
        )
    for eyes, (recording, result) in states.items():
        others = (each for state, each in results.items() if state != eyes)
        if state_in_doubt(result) and any(is_confirmed_by(result, each) for each in others):
            cleaning = replace(one.cleaning_from(options), eyes_confirmed_by="reactivity")
            results[eyes] = one.assessed(recording, eyes, options, cleaning)
            states[eyes] = recording, results[eyes]
    found = alpha_reactivity(results["closed"], results["open"]) if len(results) > 1 else None
    if options.pdf or options.handout:
        from frontend.report import handout_pdf, to_pdf

        first, *other = ((r, one.cover_for(each, r, options)) for each, r in states.values())
        for destination, typeset in ((options.pdf, to_pdf), (options.handout, handout_pdf)):
            if destination:
                write(destination, typeset(*first, *other))
    if options.json:
        content = {eyes: results[eyes].to_dict() if eyes in results else None for eyes in asked}
        reactivity = {
            "alpha_reactivity_percent": found and found.percent,
            "alpha_reactivity": found and asdict(found),
        }
        write_json(options.json, content | reactivity)
    if "-" not in destinations:
        for result in results.values():
            one.summarise(result)
            say("")
        say(*filter(None, (description.reactivity(found), wording.DISCLAIMER)))


def _require_apart(*destinations: str) -> None:
    if len({Path(each).resolve() for each in destinations}) < len(destinations):
        raise InputError("unwritable_path", "Give each output a path of its own.")


def _analysed(eyes: Eyes, paths: list[Path], options: Namespace) -> tuple[Recording, Result]:
    try:
        recording = read_recording(paths if paths[1:] else paths[0], files.answers_from(options))
        return recording, one.assessed(recording, eyes, options)
    except InputError as error:
        raise InputError(error.code, f"Eyes {eyes}: {error.message}") from None
