"""The first half of preparation: what is found in a recording before anything is decided."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.notices import Notice
from analysis.preparation import judge, policy
from analysis.preparation.amplifier import flatten, flattening_notice
from analysis.preparation.checks.lines import Lines
from analysis.preparation.cleaning import faulty_electrodes
from analysis.preparation.cleaning.artifacts import find_artifacts, with_excursions_of
from analysis.preparation.cleaning.dropouts import dropouts
from analysis.preparation.cleaning.rejection import Rejection, spans_of, unfit
from analysis.preparation.cleaning.settings import Cleaning
from analysis.preparation.corrections import high_pass, stored
from analysis.preparation.events import background, sleep
from analysis.preparation.events.event import Event
from analysis.preparation.events.pulse import Pulse, find_pulse
from analysis.preparation.events.screening import find_events
from analysis.preparation.events.signals import Signals
from analysis.preparation.judge import Origin
from analysis.preparation.removal import ica
from analysis.preparation.removal.lines import remove_lines
from analysis.preparation.removal.removal import Removal, Sample, less
from analysis.preparation.widening import joined, other_electrodes
from analysis.readers.markers import select_state
from analysis.recording import Recording
from analysis.scalp import Scalp, to_scalp
from analysis.spans import as_spans, lengths, subtract

_REGRESSIONS = {"emg": (Origin.MUSCLE, stored.regress_emg), "eog": (Origin.EYE, stored.regress_eog)}
_WORTH_TWO_CORES_S = 240, 1800  # in a longer recording, the two would need too much memory
_ENOUGH_AWAKE_S = 45  # with less, the sleep is measured, since there would be no maps otherwise


@dataclass(frozen=True)
class FirstLook:
    """At the EEG less some of the early removals."""

    artifacts: list[Rejection]  # which may overlap
    lines: Lines


@dataclass(eq=False)
class Search:
    """What has been found so far. Once `search` has returned it, no answer of its changes."""

    cleaning: Cleaning
    eyes: str
    stated_passband_hz: tuple[float, float]
    notices: list[Notice] = field(default_factory=list)
    faults: dict[str, str] = field(default_factory=dict)  # by electrode
    unwanted_s: Array = field(init=False)  # marked as another state
    whole: Scalp = field(init=False)
    others: Scalp | None = field(init=False)  # the ears, and electrodes beyond the sites
    scalp: Scalp = field(init=False)  # in the wanted state, and without faulty electrodes
    high_pass_known: bool = False
    undone: high_pass.HighPass | None = None
    pulse: Pulse | None = None
    events: list[Event] = field(init=False)
    signals: Signals | None = None  # as the screen saw them, if it found events
    asleep_s: Array = field(init=False)
    dropouts: list[Rejection] = field(init=False)
    lines: Lines = field(init=False)
    # Those that were asked for, and that of the lines. Artifacts are looked for after these.
    early: list[Removal] = field(default_factory=list)
    _looks: dict[tuple[Removal, ...], FirstLook] = field(default_factory=dict)

    @property
    def watched_s(self) -> float:
        return float(lengths(self.scalp.segments_s).sum())

    def note_faults(self, fault: str, sites: list[str], *, leave_out: bool = True) -> None:
        self.faults = dict.fromkeys(sites, fault) | self.faults
        self.scalp = self.scalp.without(sites) if leave_out else self.scalp
        if not self.scalp.sites:
            raise InputError(
                "no_signal",
                "No scalp electrode has a usable signal. Check the electrodes, and record again.",
            )
        self._looks.clear()

    def first_look(self, applied: Sequence[Removal]) -> FirstLook:
        early = tuple(each for each in self.early if each in applied)
        if early not in self._looks:
            scalp, lines = less(self.scalp, early), self.lines
            if any(each.origin is Origin.EQUIPMENT for each in early):
                lines = Lines.of(scalp, scalp.sites, lambda: self.events)
            dropped = (each for each in self.dropouts if each.site not in self.faults)
            artifacts = find_artifacts(scalp, self.cleaning.strictness, self.eyes, dropped)
            self._looks[early] = FirstLook(artifacts, lines)
        return self._looks[early]

    def artifacts(self, applied: Sequence[Removal]) -> list[Rejection]:
        """Return those of the first look, with the slow ones found anew if the eyes are removed."""
        first = self.first_look(applied)
        kept = tuple(each for each in applied if each in self.early or each.origin is Origin.EYE)
        if kept not in self._looks:
            scalp = less(self.scalp, kept)
            artifacts = with_excursions_of(scalp, self.cleaning.strictness, first.artifacts)
            self._looks[kept] = replace(first, artifacts=artifacts)
        return self._looks[kept].artifacts

    def with_events(self, artifacts: list[Rejection]) -> list[Rejection]:
        """The events and the sleep to leave out, and the artifacts that are not those events."""
        own = background.left_out(self.events)
        if lengths(subtract(self.scalp.segments_s, self.asleep_s)).sum() >= _ENOUGH_AWAKE_S:
            own += [Rejection(start, stop, "sleep") for start, stop in self.asleep_s.tolist()]
        if self.signals:
            artifacts = background.unexplained(artifacts, self.events, self.signals)
        return own + artifacts

    def sample(self, detected: Iterable[Rejection], origin: Origin) -> Sample:
        """For a correction of this origin. Only the eyes are fitted on their own passing waves.

        Equipment's lines run on through the events, and no event is a line that is removed.
        """
        others = (r for r in unfit(detected) if not r.origin is origin is Origin.EYE)
        events = [each for each in self.events if each.sharp or not each.measured]
        return Sample(
            joined(self.scalp, self.others),
            self.scalp.sites,
            subtract(self.scalp.segments_s, spans_of(others)),
            background.spans_s([] if origin is Origin.EQUIPMENT else events),
            self.pulse,
        )


def search(recording: Recording, cleaning: Cleaning, eyes: str) -> Search:
    """Artifacts are looked for even if they are to be kept, since the checks go by them."""
    found = Search(cleaning, eyes, recording.stated_passband_hz)
    _read_markers(found, recording)
    _reference(found, recording)
    _keep_to_wanted_state(found)
    _leave_out_faulty_electrodes(found, recording)
    with ThreadPoolExecutor(1) as second_core:
        screening = second_core.submit(_screen, found, recording)
        if not _WORTH_TWO_CORES_S[0] < recording.duration_s < _WORTH_TWO_CORES_S[1]:
            screening.result()
        _undo_high_pass(found)
        found.dropouts = dropouts(recording, found.faults)
        _remove_lines(found, screening)
        _remove_components(found, screening)
        first = found.first_look(found.early)
        screening.result()
    artifacts = found.with_events(first.artifacts)
    if costly := faulty_electrodes.unsteady(artifacts, recording.duration_s, found.scalp.sites):
        found.note_faults("unsteady", costly, leave_out=cleaning.reject)
    return found


def _read_markers(found: Search, recording: Recording) -> None:
    found.unwanted_s = as_spans([])
    if found.cleaning.use_markers:
        found.unwanted_s, found.notices = select_state(recording, found.eyes)


def _reference(found: Search, recording: Recording) -> None:
    corrections, amplifier = found.cleaning.corrections, found.cleaning.amplifier

    def referenced(stored: Recording) -> tuple[Scalp, Scalp | None]:
        scalp = to_scalp(stored)
        others = other_electrodes(stored, scalp)
        if amplifier:
            return flatten(scalp, amplifier), others and flatten(others, amplifier)
        return scalp, others

    # These reach the sites and the ears alone, with which other electrodes must not be mixed.
    if {*corrections} & {"skew", *_REGRESSIONS}:
        recording = replace(recording, others={})
    if "skew" in corrections:
        recording, notice = stored.correct_skew(recording)
        found.notices.append(notice)
    found.whole, found.others = referenced(recording)
    for key, (origin, regress) in _REGRESSIONS.items():
        if key in corrections:
            recording, notice = regress(recording)
            before = less(joined(found.whole, found.others), found.early)
            removed_uv = before.samples_uv - joined(*referenced(recording)).samples_uv
            found.early.append(
                Removal(key, origin, replace(before, samples_uv=removed_uv), notice=notice)
            )
    if amplifier:
        found.notices.append(flattening_notice(amplifier))


def _keep_to_wanted_state(found: Search) -> None:
    """Only the wanted state sets the thresholds, and no later filter reaches outside it."""
    segments_s = subtract(found.whole.segments_s, found.unwanted_s)
    segments_s = segments_s[lengths(segments_s) >= 1]
    if not len(segments_s):
        raise InputError(
            "no_resting_eeg",
            "By its markers and pauses, no stretch of this recording is rest in the stated eye "
            "state. Check the state, or analyse it without using the markers.",
        )
    found.scalp = replace(found.whole, segments_s=segments_s)


def _leave_out_faulty_electrodes(found: Search, recording: Recording) -> None:
    found.note_faults("marked", [s for s in found.cleaning.bad_sites if s in found.scalp.sites])
    found.note_faults("dead", faulty_electrodes.dead(recording))
    sites, covariances = found.scalp.sites, faulty_electrodes.band_covariances(found.scalp)
    found.notices += faulty_electrodes.bridge_notices(faulty_electrodes.bridged(sites, covariances))
    noisy = faulty_electrodes.noisy(sites, covariances)
    found.note_faults("noisy", noisy, leave_out=found.cleaning.reject)


def _screen(found: Search, recording: Recording) -> list[Event]:
    """Before any removal, in every state, and without a noisy electrode even if it is kept."""
    sound = found.whole.without(list(found.faults)[: len(found.whole.sites) - 1])
    signals = Signals.of(recording, sound)
    found.pulse = find_pulse(signals)
    _note_events(found, events := find_events(signals, found.pulse), signals)
    return events


def _note_events(found: Search, events: list[Event], signals: Signals) -> None:
    found.events = background.with_background(events, found.scalp.segments_s)
    lasting = [each for each in events if each.kind != "sharp"]
    found.asleep_s = sleep.asleep_s(signals, background.spans_s(lasting))
    found.signals = signals if events else None


def _undo_high_pass(found: Search) -> None:
    cleaning = found.cleaning
    statement = high_pass.Statement(found.stated_passband_hz[0], by_user=False)
    if cleaning.high_pass_hz is not None:
        statement = high_pass.Statement(cleaning.high_pass_hz, cleaning.high_pass_order)
    # A measured response has the amplifier's filter in it, and has been undone already.
    found.undone, notices = high_pass.find_high_pass(
        less(found.scalp, found.early), None if cleaning.amplifier else statement
    )
    found.notices += notices
    found.high_pass_known = any(each.doubt and each.doubt.withholds for each in notices)
    if grazing := found.undone:
        found.scalp = grazing.undo(found.scalp)
        found.others = found.others and grazing.undo(found.others)
        found.early = [replace(each, removed=grazing.undo(each.removed)) for each in found.early]


def _remove_lines(found: Search, screening: Future[list[Event]]) -> None:
    """First, since they raise the levels against which everything else is looked for."""
    wide = less(joined(found.scalp, found.others), found.early)
    found.lines = lines = Lines.of(wide, found.scalp.sites, screening.result)
    if policy.action(lines.origin, lasting=True) is not policy.Action.CORRECT:
        return
    events = [
        each
        for each in screening.result()
        if each.sharp
        or judge.of_run(each.frequency_hz, each.amplitude_uv, lines.frequencies_hz) is Origin.BRAIN
    ]
    if found.signals and len(events) < len(found.events):
        _note_events(found, events, found.signals)
    if found.cleaning.corrects:
        found.early.append(remove_lines(found.sample([], lines.origin).less(found.early), lines))
        # Lines can bury the beats.
        found.pulse = found.pulse or find_pulse(Signals(less(found.scalp, found.early)))


def _remove_components(found: Search, screening: Future[list[Event]]) -> None:
    if "ica" in found.cleaning.corrections:
        screening.result()
        components = list(ica.remove_components(found.sample([], Origin.EYE).less(found.early)))
        found.early += components
        found.notices += [] if components else [ica.NOTHING_FOUND]
