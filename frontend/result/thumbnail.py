"""The small map that a list shows of a visit."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from frontend.drawing.colours import MUTED, Z_SCALE
from frontend.drawing.head import NOSE, surface_png
from frontend.drawing.svg import svg_of


def thumbnail(glances: Mapping[str, Mapping[str, Any] | None]) -> dict[str, str] | None:
    """Of the first eye state that has a finding, or else of the first."""
    if not (known := [each for each in glances.values() if each]):
        return None
    shown = max(known, key=lambda each: each["found"])
    surface = surface_png(tuple(shown["sites"]), np.array(shown["z"], float), Z_SCALE)
    parts = [
        f'<image href="{surface}" x="-1" y="-1" width="2" height="2"/>' if surface else "",
        f'<g stroke="{MUTED}" stroke-width="0.04" transform="scale(1,-1)"><circle r="1"/>'
        f'<path d="{NOSE}"/></g>',
    ]
    return {"svg": svg_of("-1.1 -1.2 2.2 2.3", parts), "title": shown["title"]}
