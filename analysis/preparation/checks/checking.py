"""Checks on the clean EEG for what looks like a finding and is not."""

from dataclasses import dataclass, replace

from analysis.notices import Notice
from analysis.preparation.checks import (
    heartbeat,
    lines,
    muscle,
    passband,
    placement,
    plausibility,
    reference,
    slow_waves,
)
from analysis.preparation.checks.changing_sites import changing_sites
from analysis.preparation.checks.survey import SHORT_WINDOW_S, Survey
from analysis.preparation.cleaning.artifacts import SHORTEST_CLEAN_S
from analysis.preparation.events.pulse import Pulse
from analysis.preparation.judge import Origin
from analysis.preparation.policy import Lasting
from analysis.scalp import Scalp
from analysis.spans import lengths

FEWEST_CHECKED_S = 8


@dataclass(frozen=True, kw_only=True)
class Known:
    """What the earlier stages found, and the checks go by."""

    eyes: str
    blinks_a_minute: float
    broad_blinks: bool
    stated_passband_hz: tuple[float, float]
    high_pass_known: bool
    pulse: Pulse | None
    lines: lines.Lines  # that are still in the signal
    had_lines: bool


@dataclass(frozen=True)
class Checked:
    lasting: tuple[Lasting, ...] = ()
    notices: tuple[Notice, ...] = ()  # of the set-up
    state_doubt: Notice | None = None

    @property
    def ears_are_sound(self) -> bool:
        return all(each.origin is not Origin.REFERENCE for each in self.lasting)


def check_signal(scalp: Scalp, known: Known) -> Checked:
    """`scalp` has only the stretches to be checked as its segments."""
    clean_s = scalp.segments_s[lengths(scalp.segments_s) >= SHORTEST_CLEAN_S]
    if lengths(clean_s).sum() < FEWEST_CHECKED_S:
        return Checked()
    survey = Survey(scalp, clean_s)
    lasting = [*reference.common_signal(survey)]
    notices = [*lines.mains(survey), *plausibility.amplitude(survey)]
    if not passband.is_broadband(survey):
        return Checked(tuple(lasting), tuple(notices))
    # Artifacts remain in the brief stretches above all, which long windows pass over.
    brief = replace(survey, longest_window_s=SHORT_WINDOW_S)
    lasting += [
        *lines.interference(known.lines, linked_ears=scalp.linked_ears),
        *reference.not_linked_ears(survey, with_lines=known.had_lines),
        *heartbeat.ecg(survey, known.pulse),
        *muscle.lasting_muscle(brief),
        *slow_waves.eyes(brief, broad_blinks=known.broad_blinks),
        *slow_waves.electrodes(brief),
        *reference.odd_electrodes(survey),
        *changing_sites(brief),
    ]
    notices += [
        *(() if known.high_pass_known else passband.high_pass(survey, known.stated_passband_hz[0])),
        *passband.low_pass(survey, known.stated_passband_hz[1]),
        *plausibility.spectrum_shape(survey),
        *placement.swapped_leads(survey),
    ]
    doubts = plausibility.eye_state(
        survey, known.eyes, known.blinks_a_minute, dimmed=known.high_pass_known
    )
    return Checked(tuple(lasting), tuple(notices), next(doubts, None))
