"""The one judge of where a signal comes from. Detectors propose, and `policy` acts on the answer.

The screen for events, rejection, the checks, the corrections and the live checks all ask here. The
limits are ours, and were set on the scorecard's tuning people.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.head.fields import BACK, BESIDE_EYES, CENTRAL, FRONTAL, POLES, SIDES, Field
from analysis.head.sites import NEIGHBOURS


class Origin(StrEnum):
    BRAIN = "brain"
    EYE = "eye"
    MUSCLE = "muscle"
    HEART = "heart"
    EQUIPMENT = "equipment"
    REFERENCE = "reference"
    ELECTRODE = "electrode"
    UNCERTAIN = "uncertain"


# Fields, in shares of the largest site's size.
FEWEST_SITES = 6  # with fewer, a field says too little about the head as a whole
_EVEN = 0.72  # at nearly every site. The brain's broadest fields fall further toward the ears
_REACH = 0.2  # at the best neighbour. The skull spreads nearly every source in the cortex more
_THIRD_SITE = 0.12  # a fault in two leads does not show at a third
_BOTH_EYES = 0.35  # at the other eye, since the eyes move together
_EYE_FALL = 0.44  # at the next row. Real blinks keep 0.22 to 0.38, and slowing behind them 0.5
_BLINK_FALL = 0.55  # the same for a lone deflection, whose shape already speaks for a blink
_DIPOLE_FIT = 0.8  # of a field's variance, explained by one source in the brain

# Passing slow waves.
_CREST = 3.4  # the peak over the RMS, above which it is one deflection and no run of waves
_SWAY_HZ, _SWAY_SHARE = 1.0, 0.3  # with more power under this, it is sway or a train of blinks
_LARGEST_UV, _LARGEST_DIFFUSE_UV = 300.0, 190.0  # peaks that the brain's slowing stays under
_IN_STEP = 0.6  # the correlation of neighbours. In movement each electrode has waves of its own

# Spectral lines.
_STEADY = 0.14  # the usual change of log amplitude in 4 s. Rhythms of the brain change more
_ROUGH_FIT = 0.6  # a field that one source in the brain explains less of is no rhythm's
_SIDEBANDS_FROM_HZ = 40  # faint lines beside the mains are common, and prove nothing about the rest
_FIXED_HZ = 0.1  # the brain's even rhythms wander by more
_FEWEST_IN_SERIES = 3
_ALPHA_HZ = (7.8, 13.2)  # a rhythm here can be sharp and even, and have a harmonic
_LARGER_THAN_EQUIPMENT_UV = 80.0
_EXPLAINED = 0.25  # the share of its time that a pattern must fill, to be the cause of a line

# Beats.
_QRS_S = 0.06  # at half of its height. Discharges of the brain are broader
_T_WAVE = 0.7  # of the QRS complex's size at most; a discharge's slow wave is larger
_LARGEST_BEAT_UV, _LARGEST_LOCAL_BEAT_UV = 200.0, 40.0  # a discharge stands out of the background
_SLOPE_FIT = 0.8  # of the variance of a field from far away, explained by a slope across the head


def of_field(field: Field, *, lone: bool = False, in_eog: float | None = None) -> Origin:
    """Eye, reference, electrode or brain, by the field. `lone` is for a single deflection.

    `in_eog` is its size in an EOG channel over that on the scalp. The eyes' waves are larger there.
    """
    shares = np.sort(field.at(field.sites))
    sizes = np.sort(np.abs(shares))
    enough = len(sizes) >= FEWEST_SITES
    if enough and shares[1] > _EVEN * max(shares[-2], _EVEN):
        return Origin.REFERENCE
    eog_share = 1 if in_eog is None else in_eog
    if eog_share > 1 or (
        eog_share > _BOTH_EYES and _is_ocular(field, _BLINK_FALL if lone else _EYE_FALL)
    ):
        return Origin.EYE
    if field.reach < _REACH or (enough and sizes[-3] < _THIRD_SITE):
        return Origin.ELECTRODE
    return Origin.BRAIN


def _is_ocular(field: Field, fall: float) -> bool:
    """Largest beside the eyes, from both of them, and falling steeply toward the next row."""
    field = field.against(BACK)
    if field.top not in BESIDE_EYES:
        return False
    poles, sides = field.at(POLES), field.at(SIDES)
    if len(sides) == len(SIDES) and sides.min() < -_BOTH_EYES and sides.max() > _BOTH_EYES:
        further = field.at(("T3", "T4"))
        return bool(len(further) < len(sides) or np.ptp(further) < fall * np.ptp(sides))
    next_row = field.mean(FRONTAL, otherwise=field.mean(CENTRAL, otherwise=0))
    return bool(len(poles) and poles.min() > _BOTH_EYES and next_row < fall * poles.mean())


def fits_the_brain(field: Field, least_fit: float = _DIPOLE_FIT) -> bool:
    return of_field(field) is Origin.BRAIN and field.dipole_fit >= least_fit


def of_slow_waves(piece_uv: Array, wave: Array, sites: tuple[str, ...], rate_hz: float) -> Origin:
    """Of a passing excursion. `wave` shows it best, and `piece_uv` has every site meanwhile."""
    # Weighted toward its peaks, where the background has least to say.
    field = Field.of(sites, piece_uv, wave * np.abs(wave))
    share = np.abs(scipy.fft.rfft(wave, 4 * len(wave))) ** 2
    sway = share[: round(_SWAY_HZ * 4 * len(wave) / rate_hz)].sum() > _SWAY_SHARE * share.sum()
    lone = bool(sway or np.abs(wave).max() > _CREST * wave.std())
    origin = of_field(field, lone=lone)
    if origin in (Origin.EYE, Origin.ELECTRODE):
        return origin
    is_regional = field.is_focal or _sites_over_half(piece_uv) <= len(sites) / 2
    is_smooth = field.at(NEIGHBOURS[field.top]).min(initial=0) > -_REACH and (
        is_regional or _neighbour_correlation(piece_uv, sites) > _IN_STEP
    )
    largest_uv = _LARGEST_UV if is_regional else _LARGEST_DIFFUSE_UV
    if is_smooth and not lone and np.abs(piece_uv).max() < largest_uv:
        return Origin.BRAIN
    return origin if origin is Origin.REFERENCE else Origin.UNCERTAIN


def _sites_over_half(piece_uv: Array) -> int:
    spread = piece_uv.std(axis=1)
    return int(np.sum(spread > spread.max() / 2))


def _neighbour_correlation(piece_uv: Array, sites: tuple[str, ...]) -> float:
    with np.errstate(divide="ignore", invalid="ignore"):
        matrix = np.nan_to_num(np.atleast_2d(np.corrcoef(piece_uv)))
    near = np.array([[other in NEIGHBOURS[site] for other in sites] for site in sites])
    return float(np.median(matrix[near])) if near.any() else 1.0


def of_fast_activity(field: Field) -> Origin:
    """Muscles lie around the rim of the cap and outside the skull, which would spread them."""
    is_inside = field.top in (*FRONTAL, *CENTRAL, *BACK[:3]) and len(field.sites) >= FEWEST_SITES
    return (
        Origin.BRAIN if is_inside and field.reach > 0.5 and fits_the_brain(field) else Origin.MUSCLE
    )


def of_beats(field: Field, width_s: float, size_uv: float, after_uv: float) -> Origin:
    """Of sharp waves at a pulse's pace, with no ECG channel to ask. The heart's field is broad."""
    is_narrow = width_s <= _QRS_S and after_uv < _T_WAVE * size_uv
    is_far = not field.is_focal or field.slope_fit > _SLOPE_FIT
    is_heart = is_narrow and size_uv < (_LARGEST_BEAT_UV if is_far else _LARGEST_LOCAL_BEAT_UV)
    return Origin.HEART if is_heart else Origin.UNCERTAIN


@dataclass(frozen=True, eq=False)
class Tone:
    """One source of a sharp spectral line."""

    hz: float
    range_hz: tuple[float, float]  # over which it wanders
    field: Field
    wobble: float  # the usual change of its log amplitude in 4 s
    lasts_s: float

    @property
    def is_steady(self) -> bool:
        return self.wobble < _STEADY


class Pattern(NamedTuple):
    """A run of waves or discharges that the screen listed. It can make a line of its own."""

    hz: float
    size_uv: float
    lasts_s: float


def of_tones(tones: list[Tone], patterns: list[Pattern]) -> list[Origin]:
    """Of all that a recording has.

    Equipment holds its amplitude, and enters by the electrodes' impedances, so its field is rough.
    """
    steady = [each for each in tones if each.is_steady and not _may_be_alpha(each, tones)]
    steady = [each for each in steady if each.hz < _SIDEBANDS_FROM_HZ]
    in_series = len({round(each.hz) for each in tones if each.is_steady}) >= _FEWEST_IN_SERIES
    first = {each: _of_steady_tone(each, patterns, in_series=in_series) for each in steady}
    bases_hz = [each.hz for each in steady if first[each] is Origin.EQUIPMENT]

    def of_other(tone: Tone) -> Origin:
        """Once there is equipment, its faint lines need not be steady: the brain covers them."""
        is_harmonic = any(_is_multiple(tone.hz, hz) for hz in bases_hz)
        is_foreign = tone.field.dipole_fit < _ROUGH_FIT or (
            tone.is_steady and (is_harmonic or not fits_the_brain(tone.field))
        )
        return Origin.EQUIPMENT if bases_hz and is_foreign else Origin.BRAIN

    return [first.get(each) or of_other(each) for each in tones]


def _may_be_alpha(tone: Tone, tones: list[Tone]) -> bool:
    alpha_hz = (each.hz for each in tones if _ALPHA_HZ[0] <= each.hz <= _ALPHA_HZ[1])
    return any(_is_multiple(tone.hz, hz, most=2) for hz in alpha_hz)


def _is_multiple(hz: float, base_hz: float, most: float = np.inf) -> bool:
    times = min(max(round(hz / base_hz), 1), most)
    return abs(hz / base_hz - times) < 0.04 * times


def _of_steady_tone(tone: Tone, patterns: list[Pattern], *, in_series: bool) -> Origin:
    behind = [each for each in patterns if _is_multiple(tone.hz, each.hz)]
    explains = sum(each.lasts_s for each in behind) > _EXPLAINED * tone.lasts_s
    pattern_uv = max(each.size_uv for each in behind) if explains else 0
    is_cerebral = fits_the_brain(tone.field, _ROUGH_FIT)
    if pattern_uv >= _LARGER_THAN_EQUIPMENT_UV:
        is_even = of_field(tone.field) is Origin.REFERENCE
        return Origin.BRAIN if is_cerebral or is_even else Origin.UNCERTAIN
    if not is_cerebral:
        return Origin.EQUIPMENT
    if in_series:
        return Origin.UNCERTAIN if pattern_uv else Origin.EQUIPMENT
    return Origin.BRAIN if np.ptp(tone.range_hz) > _FIXED_HZ or pattern_uv else Origin.UNCERTAIN


def of_run(hz: float, size_uv: float, lines_hz: list[float]) -> Origin:
    """Of a smooth rhythmic run. Equipment's lines make one at their own pace, or at a fraction."""
    is_line = size_uv < _LARGER_THAN_EQUIPMENT_UV and any(
        _is_multiple(at, hz, 3) for at in lines_hz
    )
    return Origin.EQUIPMENT if is_line else Origin.BRAIN
