"""The whole recording's spectrum over time, for each side of the head, to find one's way by."""

import base64
import io
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from PIL import Image

from analysis.arrays import Array
from analysis.head.sites import SITES
from frontend.drawing.colours import ColourScale
from frontend.traces.chains import side_of
from frontend.traces.densities import EPOCH_S, frequencies_hz, mean_densities
from normdb.results.traces import Traces

MOST_COLUMNS = 1200
# Darker where higher, like the raw maps, but through more hues, since it spans more.
SCALE = ColourScale(
    ((0, "#fdfdf0"), (0.25, "#d5ecb4"), (0.5, "#62bfb4"), (0.75, "#20699f"), (1, "#101a4d"))
)
_DECADES = 3
_SHADES = 64
_MIRRORED_CHAINS = (
    (("Fp1", "Fp2"), ("F7", "F8"), ("T3", "T4"), ("T5", "T6"), ("O1", "O2")),
    (("Fp1", "Fp2"), ("F3", "F4"), ("C3", "C4"), ("P3", "P4"), ("O1", "O2")),
)


@dataclass(frozen=True, eq=False)
class Spectrogram:
    channels: dict[str, list[str]]  # by side
    frequencies_hz: Array
    density_uv2_per_hz: Array  # (sides, columns, frequencies); columns divide the time evenly


def _channels(sound: Collection[str]) -> dict[str, list[str]]:
    """Bipolar, so that no reference brings one side into the other.

    A site that is lost takes its mirror with it, or the sides would differ for that reason alone.
    """
    links = dict.fromkeys(
        link
        for chain in _MIRRORED_CHAINS
        for link in pairwise(pair for pair in chain if all(site in sound for site in pair))
    )
    if links:
        return {
            side: [f"{front[end]}-{back[end]}" for front, back in links]
            for end, side in enumerate(("left", "right"))
        }
    by_side = {
        side: [site for site in SITES if site in sound and side_of(site) == side]
        for side in ("left", "right", "midline")
    }
    return {side: sites for side, sites in by_side.items() if sites}


def _matrices(channels: dict[str, list[str]], sites: tuple[str, ...]) -> Array:
    """A side with fewer channels is filled up with zeros, and weighed to keep its mean."""
    most = max(map(len, channels.values()))
    matrices = np.zeros((len(channels), most, len(sites)))
    for matrix, names in zip(matrices, channels.values(), strict=True):
        for row, name in zip(matrix, names, strict=False):
            for site, sign in zip(name.split("-"), (1, -1), strict=False):
                row[sites.index(site)] = sign * np.sqrt(most / len(names))
    return matrices


def spectrogram_of(traces: Traces, bad_sites: Collection[str] = ()) -> Spectrogram:
    """An epoch a second, however long the recording, so that nothing brief is passed over."""
    channels = _channels([site for site in traces.sites if site not in bad_sites])
    channels = channels or _channels(traces.sites)
    duration_s = traces.count / traces.sampling_rate_hz
    in_column = int(np.ceil(duration_s / MOST_COLUMNS))
    count = round(duration_s / in_column) * in_column
    starts_s = (np.arange(count) + 0.5) * duration_s / count - EPOCH_S / 2
    each = mean_densities(traces, _matrices(channels, traces.sites), starts_s)[..., 1:]
    columns = each.reshape(len(channels), -1, in_column, each.shape[-1]).mean(axis=2)
    return Spectrogram(channels, frequencies_hz(traces)[1:], columns)


def _png_url(shares: Array) -> str:
    """From (columns, frequencies), with the lowest frequency at the bottom."""
    shades = (shares.T[::-1].clip(0, 1) * (_SHADES - 1)).round().astype(np.uint8)
    image = Image.fromarray(np.ascontiguousarray(shades))
    image.putpalette(SCALE.rgb(np.linspace(0, 1, _SHADES)).tobytes())
    image.save(png := io.BytesIO(), "PNG")
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()


def pictured(found: Spectrogram) -> dict[str, Any]:
    """The sides share a logarithmic scale. Its top is the first of 1, 3, 10… that clips little."""
    levels = np.log10(found.density_uv2_per_hz.clip(1e-6))
    tops = np.outer(10.0 ** np.arange(-1, 6), (1, 3)).ravel()
    highest = tops[np.searchsorted(np.log10(tops[:-1]), np.percentile(levels, 98))]
    shares = 1 + (levels - np.log10(highest)) / _DECADES
    half_bin_hz = found.frequencies_hz[0] / 2
    return {
        "sides": [
            {"side": side, "channels": names, "picture": _png_url(own)}
            for (side, names), own in zip(found.channels.items(), shares, strict=True)
        ],
        "range_hz": [float(half_bin_hz), float(found.frequencies_hz[-1] + half_bin_hz)],
        "limits": [f"{highest / 10**_DECADES:g}", f"{highest:g}"],
        "gradient": SCALE.css,
    }
