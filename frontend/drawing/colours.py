"""The colour scales. All can be read with any common colour blindness."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array

INK = "#1d2733"
MUTED = "#5b6775"
RULE = "#dfe3e8"
NORM_FILL = "rgba(91,103,117,0.18)"
DOUBT = "#8a5a00"
REMOVED = "#e08a3c"
BEFORE_CORRECTION = "#a9afb8"  # among traces whose colours mean left and right
EVENT = "#a3327d"


@dataclass(frozen=True)
class ColourScale:
    stops: tuple[tuple[float, str], ...]

    def rgb(self, values: Array) -> Array:
        """Bytes of shape (..., 3). Values beyond the ends take the ends' colours."""
        places = [place for place, _ in self.stops]
        channels = np.array([list(bytes.fromhex(colour[1:])) for _, colour in self.stops]).T
        return (
            np.stack([np.interp(values, places, c) for c in channels], -1).round().astype(np.uint8)
        )

    def hex(self, value: float) -> str:
        return "#" + self.rgb(np.array(value)).tobytes().hex()

    @property
    def shares(self) -> list[tuple[float, str]]:
        """The stops from 0 to 1, as a gradient wants them."""
        first, last = self.stops[0][0], self.stops[-1][0]
        return [((place - first) / (last - first), colour) for place, colour in self.stops]

    @property
    def css(self) -> str:
        stops = ", ".join(f"{colour} {share:.1%}" for share, colour in self.shares)
        return f"linear-gradient(to right, {stops})"


# Fixed at ±3 and neutral within ±1, where most healthy values lie.
Z_SCALE = ColourScale(
    (
        (-3, "#17508f"), (-2, "#62a3d2"), (-1, "#f2f2ef"),
        (1, "#f2f2ef"), (2, "#ec8b5e"), (3, "#a8172a"),
    )
)  # fmt: skip
# From a map's lowest value to its highest, in a hue that Z never uses.
RAW_SCALE = ColourScale(((0, "#f1f7ee"), (0.5, "#7dc0a4"), (1, "#0f5c55")))
# A difference between two recordings, as a share of its measure's fixed limit.
CHANGE_SCALE = ColourScale(
    ((-1, "#4b2991"), (-0.5, "#ab9fd6"), (0, "#f4f3f1"), (0.5, "#d3b24f"), (1, "#6b4e00"))
)
