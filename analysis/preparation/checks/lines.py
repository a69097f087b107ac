"""What sharp lines from equipment and the mains put in doubt, and the notices of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from analysis.notices import Doubt, Notice, in_words
from analysis.preparation import judge, policy
from analysis.preparation.checks.extent import ALL_ABOVE_HZ
from analysis.preparation.checks.ridges import Ridge, find_ridges
from analysis.preparation.checks.survey import Survey
from analysis.preparation.events.event import Event
from analysis.preparation.judge import Origin
from analysis.preparation.policy import Lasting
from analysis.scalp import Scalp
from analysis.spans import as_spans, merge

MAINS_HZ = (50, 60)
_BAND_HZ = 4  # the width of a band, whose power a line's is set against
_EPOCH_S = 2.5
_SPILL_HZ = (0.25, 1.5)
_MOST_NAMED = 8
_HUM_STANDS_OUT, _SMALLEST_HUM_UV2 = 4, 2.0


@dataclass(frozen=True)
class Lines:
    """The ridges that are not the brain's own, if any of them is large enough to matter."""

    ridges: tuple[Ridge, ...] = ()
    origin: Origin = Origin.BRAIN

    @classmethod
    def among(cls, ridges: Sequence[Ridge], events: Sequence[Event]) -> Self:
        patterns = [
            judge.Pattern(each.frequency_hz, each.amplitude_uv, each.stop_s - each.start_s)
            for each in events
            if each.kind != "sharp"
        ]
        origins = judge.of_tones([each.tone for each in ridges], patterns)
        foreign = {r: o for r, o in zip(ridges, origins, strict=True) if o is not Origin.BRAIN}
        if not any(_reached(each).any() for each in foreign):
            return cls()
        is_sure = all(origin is Origin.EQUIPMENT for origin in foreign.values())
        return cls(tuple(foreign), Origin.EQUIPMENT if is_sure else Origin.UNCERTAIN)

    @classmethod
    def of(cls, wide: Scalp, sites: tuple[str, ...], events: Callable[[], Sequence[Event]]) -> Self:
        """The brain's even patterns make lines too. Those cost more to find, so it asks last."""
        ridges = find_ridges(wide, sites)
        return cls.among(ridges, events()) if cls.among(ridges, ()).ridges else cls()

    @property
    def frequencies_hz(self) -> list[float]:
        leading = {each.bins.start: each.tone.hz for each in reversed(self.ridges)}
        return sorted(leading.values())

    @property
    def in_words(self) -> str:
        named = [f"{hz:.1f}" for hz in self.frequencies_hz]
        more = len(named) - _MOST_NAMED
        return f"{in_words(named[:_MOST_NAMED])} Hz" + f" and {more} more frequencies" * (more > 0)


def _reached(ridge: Ridge, least: float = policy.MATERIAL) -> np.ndarray:
    share = ridge.power_uv2 / (ridge.power_uv2 + _BAND_HZ * ridge.floor_uv2_per_hz)
    return np.asarray(share > least)


def _spilt_hz(ridge: Ridge) -> tuple[float, float]:
    """Through a plain window of T seconds a line of power P gives P / (2 π² Δ² T) at Δ Hz from it.

    It reaches as far as that is half of the background.
    """
    over_floor_hz = np.average(
        ridge.power_uv2 / ridge.floor_uv2_per_hz.clip(1e-9), weights=ridge.power_uv2.clip(1e-9)
    )
    spill_hz = float(np.clip(np.sqrt(over_floor_hz / _EPOCH_S) / np.pi, *_SPILL_HZ))
    return ridge.tone.range_hz[0] - spill_hz, ridge.tone.range_hz[1] + spill_hz


def _series_hz(lines: Lines) -> list[tuple[float, float]]:
    """Harmonics that are too faint to show in power still make the sites coherent.

    Lines off the series are its beats with the mains, and more of those may lie anywhere above.
    """
    low_hz, high_hz = min(each.tone.range_hz for each in lines.ridges)
    series = [
        (times * low_hz - _SPILL_HZ[0], times * high_hz + _SPILL_HZ[0])
        for times in range(1, int(MAINS_HZ[1] / low_hz))
    ]
    is_plain = all(any(a < hz < b for a, b in series) for hz in lines.frequencies_hz)
    return series if is_plain else [(low_hz, ALL_ABOVE_HZ)]


def interference(lines: Lines, *, linked_ears: bool) -> Iterator[Lasting]:
    if not lines.ridges:
        return
    sites = lines.ridges[0].tone.field.sites
    reached = np.any([_reached(each, policy.MATERIAL / 2) for each in lines.ridges], axis=0)
    named = tuple(np.array(sites)[reached].tolist()) if reached.mean() < 1 / 3 else ()
    origins = {judge.of_field(each.tone.field) for each in lines.ridges if _reached(each).any()}
    only_ears = origins == {Origin.REFERENCE}
    if only_ears and not linked_ears:
        return
    where = Doubt(named, montages=("linked-ears",) * only_ears)

    def at(ranges_hz: list[tuple[float, float]], measures: tuple[str, ...] = ()) -> Doubt:
        joined = merge(as_spans(ranges_hz)).round(2).tolist()
        return replace(where, ranges_hz=tuple((a, b) for a, b in joined), measures=measures)

    also = [at([_spilt_hz(each) for each in lines.ridges])]
    smeared = [r.tone.range_hz for r in lines.ridges if np.ptp(r.tone.range_hz) > 2 * _SPILL_HZ[0]]
    if smeared:
        also.append(at([(times * low, times * high) for low, high in smeared for times in (2, 3)]))
    if smeared or len(lines.frequencies_hz) > 2:
        also.append(at(_series_hz(lines), policy.CONNECTIVITY))
        also.append(replace(where, measures=("mean_frequency", "peak_frequency")))
    seen = [
        (r.tone.range_hz[0] - _SPILL_HZ[0], r.tone.range_hz[1] + _SPILL_HZ[0]) for r in lines.ridges
    ]
    cause = (
        "Such lines come from equipment, not from the brain."
        if lines.origin is Origin.EQUIPMENT
        else "Such lines come from equipment, or from a very even pattern of the brain's own, so "
        "they were not removed: look at the trace."
    )
    remedy = "The other montages cancel them" if only_ears else "Find their source in the room"
    message = (
        f"There are sharp lines at {lines.in_words}{f', at {in_words(named)}' * bool(named)}. "
        f"{cause} Values that they reach, and all relative power, are marked unreliable. {remedy}."
    )
    doubt = replace(at(seen), also=tuple(also))
    yield Lasting(lines.origin, Notice("narrowband_interference", message, doubt=doubt))


def mains(survey: Survey) -> Iterator[Notice]:
    for hz in MAINS_HZ:
        power_uv2, flank_uv2 = (
            2 * survey.between(survey.shown, at - 1, at + 1) for at in (hz, hz - 3)
        )
        if sites := survey.named(
            power_uv2 > np.maximum(_HUM_STANDS_OUT * flank_uv2, _SMALLEST_HUM_UV2)
        ):
            where = "most sites" if len(sites) > len(power_uv2) / 2 else in_words(sites)
            yield Notice(
                "mains_interference",
                f"There is {hz} Hz mains hum at {where}, up to {np.sqrt(2 * power_uv2.max()):.0f} "
                "µV. It is above the bands up to 40 Hz, but often means poor contact: check the "
                "impedances and the ground.",
                "info",
                Doubt(sites=sites, ranges_hz=((hz - 1.0, hz + 1.0),)),
            )
