"""The commands and their flags."""

import argparse
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NoReturn


class _Parser(argparse.ArgumentParser):
    # Flags that are needed unless a manifest stands in for them, which only the command can tell.
    deferred: Sequence[argparse.Action] = ()

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        with ExitStack() as stack:
            for each in self.deferred:
                each.required = False
                stack.callback(setattr, each, "required", True)
            return super().parse_known_args(args, namespace)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See {self.prog} --help.\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="qeeg", description="Quantitative EEG with open norms.")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for add in (
        _service_commands,
        _account_commands,
        _file_commands,
        _stream_command,
        _norm_commands,
    ):
        add(commands)
    return parser


def _command(commands: Any, name: str, run: str, summary: str) -> _Parser:
    parser: _Parser = commands.add_parser(name, help=summary, description=summary)
    parser.set_defaults(run=run)
    return parser


def _service_commands(commands: Any) -> None:
    serve = _command(commands, "serve", "service:serve", "run everything, on this machine alone")
    web = _command(commands, "web", "service:web", "run one web server of several, behind a proxy")
    web.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1")
    for command in (serve, web):
        command.add_argument("--port", type=int, default=8000, metavar="N", help="default: 8000")
    worker = _command(commands, "worker", "service:worker", "run a worker")
    worker.add_argument(
        "--queue", choices=("analyses", "long"), default="analyses", help="long builds norms"
    )
    worker.add_argument("--tied-to-parent", action="store_true", help=argparse.SUPPRESS)
    _command(commands, "migrate", "service:migrate", "bring the database up to date")
    backup = _command(commands, "backup", "backups:backup", "save database and files as one zip")
    restore = _command(commands, "restore", "backups:restore", "load a backup into a new service")
    for command in (backup, restore):
        command.add_argument("file", type=Path, metavar="FILE")
    backup.add_argument(
        "--encrypt-to",
        action="append",
        default=[],
        metavar="KEY",
        help="an age public key, or a file of them; may be repeated",
    )
    backup.add_argument(
        "--verify", action="store_true", help="keep the new backup only if a trial restore succeeds"
    )
    backup.add_argument("--allow-empty", action="store_true", help="even if there is no clinic")
    backup.add_argument("--allow-missing", action="store_true", help="even if storage lacks files")
    restore.add_argument("--identity", type=Path, metavar="FILE", help="holds the age secret key")
    restore.add_argument(
        "--verify", action="store_true", help="only try it, in a scratch folder; nothing is changed"
    )


def _account_commands(commands: Any) -> None:
    token = _command(commands, "token", "service:token", "print a new API bearer token")
    token.add_argument("--clinic", required=True, metavar="NAME", help="made if it is new")
    scopes = ("read", "write", "export", "manage")
    token.add_argument("--scope", action="append", choices=scopes, help="repeatable; default: all")
    invite = _command(commands, "invite", "service:invite", "print a link that creates an account")
    whom = invite.add_mutually_exclusive_group(required=True)
    whom.add_argument("--clinic", metavar="NAME", help="made if it is new")
    whom.add_argument("--operator", action="store_true", help="an account that sees no patients")
    roles = ("administrator", "clinician", "technician", "supervisor", "outside_supervisor")
    invite.add_argument("--role", choices=roles, default="clinician")
    recover = _command(
        commands, "recover", "service:recover", "print a link that resets a password"
    )
    recover.add_argument("email")
    recover.add_argument("--without-two-factor", action="store_true", help="also switch that off")


def _file_commands(commands: Any) -> None:
    _command(commands, "montages", "files:montages", "list the montages")
    inspect = _command(commands, "inspect", "files:inspect", "describe a recording")
    _reading_flags(inspect)
    inspect.add_argument(
        "--marker-texts", action="store_true", help="show them, though they may hold names"
    )
    analyze = _command(
        commands, "analyze", "analyze.command:analyze", "score recordings against norms"
    )
    analyze.epilog = (
        "For many, give a folder of them, or a manifest with the columns file, age_years and eyes. "
        "Then --csv is one table with a row for each, and --json, --pdf and --nifti name folders."
    )
    from_manifest = "needed unless a manifest gives it"
    analyze.deferred = [
        analyze.add_argument(
            "--age", type=float, required=True, metavar="YEARS", help=from_manifest
        ),
        analyze.add_argument(
            "--eyes", choices=("closed", "open"), required=True, help=from_manifest
        ),
    ]
    analyze.add_argument(
        "--jobs", type=int, metavar="N", help="for many; default: one for each core"
    )
    _reading_flags(analyze)
    _scoring_flags(analyze)
    analyze.add_argument("--nifti", metavar="PATH", help="write the sLORETA voxels as .nii.gz")
    analyze.add_argument("--csv", metavar="PATH", help="write every value and Z-score as CSV")
    visit = _command(commands, "visit", "visit:visit", "score both eye states, with one report")
    for eyes in ("closed", "open"):
        visit.add_argument(
            f"--{eyes}", type=Path, nargs="+", metavar="FILE", help=f"the eyes-{eyes} recording"
        )
    visit.add_argument("--age", type=float, required=True, metavar="YEARS")
    _file_flags(visit)
    _scoring_flags(visit)
    visit.add_argument("--handout", metavar="PATH", help="write the client's page")
    calibrate = _command(commands, "calibrate", "files:calibrate", "print an amplifier's response")
    calibrate.add_argument(
        "--amplitude",
        type=float,
        required=True,
        metavar="UV",
        help="of what was fed in: for sines half of peak to peak, for white noise its RMS",
    )
    calibrate.add_argument(
        "--bandwidth",
        type=float,
        metavar="HZ",
        help="of the noise; without it only the shape is measured, with a gain of 1 mid-band",
    )
    _reading_flags(calibrate)


def _scoring_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--montage",
        metavar="NAME",
        help=(
            "how to analyse it: linked-ears (the default, if it can be had), another that "
            "`qeeg montages` lists, or channels such as Fp1-F7,F7-T3 or all-Fz"
        ),
    )
    command.add_argument("--sex", choices=("female", "male"), help="for norms that are split by it")
    command.add_argument(
        "--norms",
        action="append",
        metavar="NAME",
        help="a shipped set or a .qnorm file; may be repeated; default: lifespan, then adult",
    )
    command.add_argument(
        "--no-scale-correction",
        action="store_true",
        help="score absolute power on each set's own scale",
    )
    _amplifier_flag(command)
    command.add_argument(
        "--high-pass", type=float, metavar="HZ", help="it was saved through this filter; undo it"
    )
    command.add_argument(
        "--high-pass-order", type=int, metavar="N", help="default: as the spectrum shows"
    )
    command.add_argument("--no-clean", action="store_true", help="reject and correct nothing")
    command.add_argument(
        "--no-correct", action="store_true", help="reject artifacts, but remove none unasked"
    )
    command.add_argument(
        "--veto",
        action="append",
        default=[],
        metavar="KEY",
        help="list this correction, such as muscle, but do not apply it; may be repeated",
    )
    command.add_argument(
        "--eyes-confirmed",
        action="store_true",
        help="the eye state is right, whatever it looks like",
    )
    command.add_argument(
        "--strictness", choices=("lenient", "standard", "strict"), default="standard"
    )
    command.add_argument(
        "--ignore-markers", action="store_true", help="use all the time, however it is marked"
    )
    command.add_argument(
        "--bad", action="append", default=[], metavar="SITE", help="leave this electrode out"
    )
    command.add_argument(
        "--correct",
        action="append",
        default=[],
        choices=("repair", "skew", "eog", "emg", "ica"),
        help="rebuild the signal in this way; may be repeated",
    )
    command.add_argument("--sources", action="store_true", help="add sLORETA and Brodmann areas")
    command.add_argument(
        "--phase-threshold",
        type=float,
        default=5.0,
        metavar="DEG",
        help="of a phase shift, a centisecond; default: 5",
    )
    command.add_argument("--pdf", metavar="PATH", help="write the report")
    command.add_argument("--tables", action="store_true", help="add the long tables to the report")


def _amplifier_flag(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--amplifier", type=Path, metavar="TABLE", help="undo this response: lines of Hz and gain"
    )


def _cohort_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--eyes", choices=("closed", "open"), help="for those whom the files give no state"
    )
    _amplifier_flag(command)


def _reading_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="one recording: a file, several, or a zip",
    )
    _file_flags(command)


def _file_flags(command: argparse.ArgumentParser) -> None:
    _answer_flags(command)
    command.add_argument(
        "--marker",
        action="append",
        default=[],
        metavar="TEXT=MEANING",
        help="what a marker means: closed, open, leave-out or nothing; may be repeated",
    )
    command.add_argument("--json", metavar="PATH", help="write JSON; - for standard output")


def _answer_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--map",
        action="append",
        default=[],
        metavar="LABEL=SITE",
        help="what a channel is; may be repeated",
    )
    command.add_argument(
        "--cap",
        metavar="NAME",
        help="confirm a cap's standard layout, such as biosemi-128 or hydrocel-64",
    )
    command.add_argument(
        "--exchange",
        action="append",
        default=[],
        metavar="SITE:SITE",
        help="leads that were swapped, such as Fp1:O1; may be repeated, or joined by commas",
    )
    command.add_argument("--unit", metavar="UNIT", help="of the samples: uV, mV, V or nV")
    command.add_argument(
        "--rate", type=float, metavar="HZ", help="the sampling rate of a text file"
    )
    command.add_argument(
        "--reference",
        metavar="NAME",
        help=(
            "how it was recorded, if the labels do not say: linked-ears, average, cz, a1, a2, "
            "common"
        ),
    )


def _stream_command(commands: Any) -> None:
    stream = _command(commands, "stream", "stream:stream", "feed a training with live EEG")
    stream.add_argument("address", metavar="URL", help="of the training's page")
    stream.add_argument("--token", help="default: $QEEG_TOKEN, which other users cannot see")
    source = stream.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "--lsl", nargs="?", const="", metavar="NAME", help="a Lab Streaming Layer stream"
    )
    source.add_argument(
        "--brainflow", metavar="BOARD", help="a BrainFlow board, such as cyton or synthetic"
    )
    source.add_argument("--file", type=Path, help="a recording, replayed in real time")
    source.add_argument(
        "--simulate",
        nargs="?",
        const="closed",
        choices=("closed", "open"),
        help="the signal generator",
    )
    stream.add_argument("--channels", metavar="NAMES", help="an amplifier's, such as Fz,Cz,x")
    stream.add_argument("--seconds", type=float, metavar="N", help="stop after this long")
    _answer_flags(stream)
    stream.set_defaults(marker=[])  # a replay is played whole
    board = stream.add_argument_group("to reach a BrainFlow board")
    board.add_argument("--serial-port", metavar="PORT", help="such as COM3 or /dev/ttyUSB0")
    board.add_argument("--mac-address", metavar="MAC")
    board.add_argument("--serial-number", metavar="TEXT")
    board.add_argument("--ip-address", metavar="ADDRESS")
    board.add_argument("--ip-port", type=int, metavar="N")
    board.add_argument("--ip-protocol", choices=("udp", "tcp"))
    board.add_argument("--other-info", metavar="TEXT", help="as BrainFlow describes for the board")
    board.add_argument("--board-timeout", type=int, metavar="SECONDS", help="to find the board")
    board.add_argument("--board-file", metavar="FILE", help="for the playback board")
    board.add_argument("--master-board", metavar="BOARD", help="that recorded what is played back")


def _norm_commands(commands: Any) -> None:
    norms = commands.add_parser("norms", help="work with norm sets")
    actions = norms.add_subparsers(title="commands", metavar="COMMAND", required=True)
    source = "a manifest, or a folder or zip of recordings with a manifest, BIDS, or .mat spectra"
    build = _command(actions, "build", "norms:build", "build a norm set from healthy people")
    build.add_argument(
        "sources", type=Path, nargs="+", metavar="COHORT", help=f"{source}; each is a laboratory"
    )
    build.add_argument("--name", required=True)
    build.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="the new .qnorm file"
    )
    build.add_argument("--version", default="1")
    build.add_argument("--description", default="", metavar="TEXT", help="who the people are")
    build.add_argument("--binning", choices=("curve", "windows", "pooled"), default="curve")
    build.add_argument(
        "--usual-transforms", action="store_true", help="do not choose the most Gaussian"
    )
    build.add_argument("--split-by-sex", action="store_true")
    build.add_argument(
        "--main-montages-only",
        action="store_true",
        help="four montages and no sources: far quicker",
    )
    build.add_argument(
        "--jobs", type=int, metavar="N", help="processes to use; default: one for each core"
    )
    _cohort_flags(build)
    validate = _command(actions, "validate", "norms:validate", "show how well a norm set holds")
    validate.add_argument("set", metavar="SET", help="lifespan, adult, or a .qnorm file")
    validate.add_argument(
        "--cohort", type=Path, action="append", metavar="COHORT", help=f"try it on {source}"
    )
    validate.add_argument("--score", metavar="COLUMN", help="correlate Z with this")
    validate.add_argument("--json", metavar="PATH", help="write JSON; - for standard output")
    _cohort_flags(validate)
    rebuild = _command(actions, "rebuild", "norms:rebuild", "fit the shipped sets from public data")
    rebuild.add_argument(
        "data", type=Path, metavar="DATA", help="holds cuba/, eegmat/ and ds004504/"
    )
    rebuild.add_argument(
        "--out", type=Path, metavar="FOLDER", help="default: in place, in the package"
    )
