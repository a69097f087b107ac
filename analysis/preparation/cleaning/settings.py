"""How a recording is to be cleaned."""

from dataclasses import dataclass

from analysis.errors import InputError
from analysis.head.sites import SITES
from analysis.preparation.amplifier import Response
from analysis.preparation.cleaning.edits import Edit
from analysis.preparation.corrections.high_pass import require_high_pass

# Each multiplies every threshold.
STRICTNESS = {"lenient": 1.4, "standard": 1.0, "strict": 0.75}
CORRECTIONS = {
    "repair": "Spline repair of up to two bad electrodes",
    "skew": "Converter skew correction",
    "eog": "EOG regression",
    "emg": "EMG regression",
    "ica": "ICA",
}
# By key, each correction that removes a signal, which a reader can see and veto.
REMOVALS = {
    "line": "Equipment lines",
    "heart": "Heartbeat",
    "eye-vertical": "Blinks and vertical eye movements",
    "eye-lateral": "Lateral eye movements",
    "muscle": "Lasting muscle activity",
    "eog": "Eye activity, by EOG regression",
    "emg": "Muscle activity, by EMG regression",
    "ica-eye": "Eye components, by ICA",
    "ica-muscle": "Muscle components, by ICA",
}
CONFIRMERS = {
    "reader": "The reader confirmed the state",
    "reactivity": "The visit's other recording confirms the state, since alpha blocks between them",
}


@dataclass(frozen=True, kw_only=True)
class Cleaning:
    reject: bool = True
    strictness: str = "standard"
    use_markers: bool = True  # keep to the time that is marked as the stated eye state
    bad_sites: tuple[str, ...] = ()  # left out, besides any that are found
    auto_correct: bool = True  # remove what rejection cannot deal with; never without `reject`
    corrections: tuple[str, ...] = ()  # made whether or not they are needed
    vetoed: tuple[str, ...] = ()  # the keys of corrections that are listed, and not applied
    eyes_confirmed_by: str | None = None  # one of `CONFIRMERS`, so that the state is not doubted
    amplifier: Response | None = None  # to be undone
    high_pass_hz: float | None = None  # the corner of a filter that the EEG was saved through
    high_pass_order: int | None = None  # its order; left out, that is judged from the spectrum
    edits: tuple[Edit, ...] = ()

    @property
    def corrects(self) -> bool:
        return self.auto_correct and self.reject

    def __post_init__(self) -> None:
        require_high_pass(self.high_pass_hz, self.high_pass_order)
        for what, given, allowed in (
            ("strictness", [self.strictness], STRICTNESS),
            ("site", self.bad_sites, SITES),
            ("correction", self.corrections, CORRECTIONS),
            ("veto", self.vetoed, REMOVALS),
            ("confirmation", filter(None, [self.eyes_confirmed_by]), CONFIRMERS),
        ):
            for value in given:
                if value not in allowed:
                    raise InputError(
                        f"unknown_{what}",
                        f"The {what} must be one of {', '.join(allowed)}; got {value!r}.",
                    )
