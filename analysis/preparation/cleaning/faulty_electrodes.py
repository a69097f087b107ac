"""Electrodes that are dead, noisy or bridged for most of a recording, and their notices."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np
import scipy

from analysis.arrays import Array
from analysis.epochs import epoch_spectra, epoch_starts
from analysis.head.sites import EARS, NEIGHBOURS, SITES
from analysis.notices import Doubt, Notice, in_words
from analysis.preparation.cleaning.rejection import Rejection
from analysis.preparation.corrections.repair import MOST_REPAIRED
from analysis.preparation.judge import FEWEST_SITES
from analysis.readers.units import typical_amplitude
from analysis.recording import Recording
from analysis.scalp import Scalp
from analysis.spans import as_spans, lengths, merge

_BANDS_HZ = ((1, 4), (4, 8), (8, 13), (13, 21))
_EPOCH_S = 2
_MOST_EPOCHS = 150
_UNSTEADY_SHARE = 0.3
_FAULTS = {
    "dead": "There is no signal at {}.",
    "noisy": "The signal at {} is noise, or out of all proportion to the rest of the head.",
    "unsteady": "{} pops, clips or drops out for much of the recording.",
    "marked": "{} was marked as bad.",
}


def dead(recording: Recording) -> list[str]:
    """Stored channels with no signal, or under a twentieth of the others'."""
    amplitudes = {
        lead.electrode: np.nan_to_num(typical_amplitude(row, recording.sampling_rate_hz))
        for lead, row in zip(recording.leads, recording.samples_uv, strict=True)
        if lead.electrode.lower() != lead.reference and not lead.joins_ears
    }
    usual = np.median([size for site, size in amplitudes.items() if site in SITES] or [0])
    limits = dict.fromkeys(amplitudes, min(usual / 20, 1.5))
    # The ears are about as far from any reference as each other, unless one of them is it.
    limits |= {ear: amplitudes.get(other, 0) / 4 for ear, other in (EARS, EARS[::-1])}
    return [site for site, size in amplitudes.items() if size <= limits[site]]


def band_covariances(scalp: Scalp) -> Array:
    """(epochs, bands, sites, sites). Medians over these hold whatever the passing artifacts."""
    length = round(_EPOCH_S * scalp.sampling_rate_hz)
    starts = epoch_starts(scalp.segments_s, scalp.sampling_rate_hz, length, length)
    starts = starts[:: 1 + len(starts) // _MOST_EPOCHS]
    taper = scipy.signal.get_window("hann", length)
    found = [np.empty((0, len(_BANDS_HZ), len(scalp.sites), len(scalp.sites)))]
    for batch in epoch_spectra(scalp.samples_uv, starts, taper, scalp.sampling_rate_hz):
        bands = [
            batch[..., low * _EPOCH_S : high * _EPOCH_S].swapaxes(0, 1).astype(complex)
            for low, high in _BANDS_HZ
        ]
        found.append(np.stack([(band @ band.conj().swapaxes(1, 2)).real for band in bands], axis=1))
    return np.concatenate(found)


def _distances(covariances: Array) -> Array:
    """The variance of the difference of each two sites, which no reference affects."""
    power = np.einsum("...ii->...i", covariances)
    return np.asarray(
        np.median(power[..., :, None] + power[..., None, :] - 2 * covariances, axis=0)
    )


def noisy(sites: tuple[str, ...], covariances: Array) -> list[str]:
    """Far from even its nearest site in nearly every band, or unrelated to every other.

    Focal slowing, mu and muscle each stand out in a band or two, and so are not taken for this.
    """
    if len(sites) < FEWEST_SITES or not len(covariances):
        return []
    others = ~np.eye(len(sites), dtype=bool)
    nearest = np.where(others, _distances(covariances), np.inf).min(axis=-1)
    usual = np.median(nearest, axis=-1, keepdims=True)
    far = (nearest > 8 * usual) & (usual > 1e-3)
    huge = (nearest > 100 * usual).all(axis=0)
    spread = np.sqrt(np.einsum("...ii->...i", covariances).clip(1e-12))
    related = np.median(covariances / spread[..., :, None] / spread[..., None, :], axis=0)
    closest = (np.abs(related) * others).max(axis=-1)
    unrelated = (closest < 0.4) & (np.median(closest, axis=-1, keepdims=True) > 0.6)
    silent = np.median(spread, axis=0).max(axis=0) < 1e-3  # the reference itself
    faulty = (
        (far.sum(axis=0) >= 3) & ((closest[-1] < 0.6) | huge) | unrelated.all(axis=0)
    ) & ~silent
    return [site for site, is_faulty in zip(sites, faulty, strict=True) if is_faulty]


def bridged(sites: tuple[str, ...], covariances: Array) -> list[tuple[str, str]]:
    """Pairs whose difference is next to nothing, as when gel joins them."""
    if len(sites) < FEWEST_SITES or not len(covariances):
        return []
    summed = covariances.sum(axis=1)
    distance = _distances(summed)
    pairs = list(combinations(range(len(sites)), 2))
    usual = np.median([distance[a, b] for a, b in pairs if sites[b] in NEIGHBOURS[sites[a]]] or [0])
    limit = max(0.02 * usual, 1e-6 * np.median(np.einsum("...ii->...i", summed)))
    return [(sites[a], sites[b]) for a, b in pairs if distance[a, b] <= limit]


def unsteady(found: Iterable[Rejection], duration_s: float, sites: tuple[str, ...]) -> list[str]:
    """Electrodes whose own faults would cost much of the recording, unless many do the same."""
    by_site: dict[str, list[tuple[float, float]]] = {site: [] for site in sites}
    for each in found:
        if each.site in by_site:
            by_site[each.site].append((each.start_s - 0.5, each.stop_s + 0.5))
    costly = [
        s
        for s in sites
        if lengths(merge(as_spans(by_site[s]))).sum() > _UNSTEADY_SHARE * duration_s
    ]
    return costly if len(costly) <= len(sites) // 4 else []


def fault_notices(faults: Mapping[str, str], *, kept: Sequence[str]) -> Iterator[Notice]:
    """`faults` gives each electrode's kind of fault. Those in `kept` were not left out."""
    for kind, text in _FAULTS.items():
        sites = tuple(site for site, fault in faults.items() if fault == kind and site not in EARS)
        if sites and sites[0] in kept:
            message = (
                f"{text.format(in_words(sites))} It is kept, since rejection is off, and spoils "
                "every montage that uses it."
            )
            yield Notice(f"{kind}_electrode", message, doubt=Doubt(sites))
            yield Notice(
                "average_contaminated",
                "A noisy electrode is part of the average.",
                doubt=Doubt(montages=("average",)),
            )
        elif sites:
            yield Notice(
                f"{kind}_electrode", f"{text.format(in_words(sites))} Its own signal is left out."
            )
    if ears := [site for site in faults if site in EARS]:
        message = (
            f"There is next to no signal at {in_words(ears)}. That is right if it was the "
            "reference. If it came loose instead, linked ears are wrong: use the average montage."
        )
        yield Notice("dead_ear", message, doubt=Doubt(montages=("linked-ears",)))


def bridge_notices(pairs: Sequence[tuple[str, str]]) -> Iterator[Notice]:
    if pairs:
        named = (
            in_words(f"{a}–{b}" for a, b in pairs)
            if len(pairs) <= 4
            else f"{len(pairs)} pairs of sites"
        )
        yield Notice(
            "bridged_electrodes",
            f"The signals of {named} are all but the same, as when gel bridges electrodes or a "
            "channel is exported twice. Values there are marked unreliable, coherence above all.",
            doubt=Doubt(tuple(dict.fromkeys(site for pair in pairs for site in pair))),
        )


def repair_notice(bad: Sequence[str], *, done: bool) -> Notice:
    if done:
        message = (
            f"Repaired by spline: {in_words(bad)}. Values there are estimates from the other "
            "sites, not measurements, and are marked as unreliable wherever they appear."
        )
        return Notice("sites_repaired", message, doubt=Doubt(tuple(bad)))
    message = (
        f"Nothing was repaired: a spline can stand in for at most {MOST_REPAIRED} sites of a "
        "nearly full cap."
    )
    return Notice("repair_refused", message)
