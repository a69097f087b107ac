"""The head from above, nose up and left on the left, on a disc of radius 1."""

import base64
import io
from functools import lru_cache

import numpy as np
from PIL import Image

from analysis.arrays import Array
from analysis.head.interpolation import INTERPOLATIONS, USUAL_INTERPOLATION, flattened
from analysis.head.places import places
from analysis.head.sites import on_sphere
from frontend.drawing.colours import MUTED, ColourScale
from frontend.drawing.svg import svg_of, svg_text

PIXELS = 128
EXTENT = 1.2  # half the side of the square that holds the head with its nose and ears
_RING = 0.86  # the radius at which the outer electrodes lie
_REACH_RAD = np.radians(40)  # beyond which a map says nothing of the ground around a channel

# SVG paths with y up, which Plotly takes as they are.
NOSE = "M-0.13,0.99 L0,1.15 L0.13,0.99"
EARS = (
    "M-0.985,0.17 C-1.13,0.27 -1.13,-0.27 -0.985,-0.17",
    "M0.985,0.17 C1.13,0.27 1.13,-0.27 0.985,-0.17",
)
SIDE_LABELS = (("L", -1.0, 0.92), ("R", 1.0, 0.92))


@lru_cache(maxsize=1024)
def xy(channel: str) -> tuple[float, float]:
    flat = _RING * flattened(places([channel]))[0]
    x, y = (flat / max(np.linalg.norm(flat) / 1.1, 1)).round(3).tolist()
    return x, y


def _pixels(across: int) -> tuple[Array, Array]:
    """Each one's place on the sphere, and its distance from the middle of the disc."""
    axis = (np.arange(across) + 0.5) / across * 2 - 1
    x, y = (grid.ravel() for grid in np.meshgrid(axis, -axis))
    radius = np.hypot(x, y)
    return on_sphere(np.minimum(radius / _RING, 1) * np.pi / 2, np.arctan2(x, y)), radius


@lru_cache(maxsize=8)
def interpolation(
    channels: tuple[str, ...], known: tuple[bool, ...], method: str, across: int = PIXELS
) -> tuple[Array, Array]:
    """The matrix (pixels, known channels), and each pixel's opacity.

    Outside the outer ring the map carries its edge outward, rather than guessing. The ground
    nearest to a channel without a value stays blank.
    """
    pixels, radius = _pixels(across)
    cosines = pixels @ places(channels).T
    covered = np.array(known)[cosines.argmax(axis=1)] & (cosines.max(axis=1) > np.cos(_REACH_RAD))
    opacity = ((1 - radius) * across / 2 + 0.5).clip(0, 1) * covered
    # Channels that share a place count as their mean.
    apart, group = np.unique(places(channels)[list(known)].round(9), axis=0, return_inverse=True)
    shares = np.eye(len(apart))[:, group.ravel()]
    matrix = INTERPOLATIONS[method].matrix(apart, pixels) @ (shares / shares.sum(axis=1)[:, None])
    return matrix.astype(np.float32), (255 * opacity).astype(np.uint8)


@lru_cache(maxsize=8)
def _hatching(channels: tuple[str, ...]) -> Array:
    """For each pixel on a stripe its nearest channel, and for the others −1."""
    nearest = (_pixels(PIXELS)[0] @ places(channels).T).argmax(axis=1)
    return np.where(np.indices((PIXELS, PIXELS)).sum(axis=0).ravel() % 8 < 4, nearest, -1)


def surface_png(
    channels: tuple[str, ...],
    values: Array,
    scale: ColourScale,
    method: str = USUAL_INTERPOLATION,
    doubtful: Array | None = None,
) -> str | None:
    """The interpolated map as a data URL, or None if no channel has a value.

    The ground nearest to a doubtful channel is striped, since a cross is lost in a strong colour.
    """
    known = np.isfinite(values)
    if not known.any():
        return None
    matrix, opacity = interpolation(channels, tuple(known.tolist()), method)
    if doubtful is not None:
        opacity = np.where(np.append(doubtful, False)[_hatching(channels)], opacity // 8, opacity)
    # A spline overshoots, and a map must not show more than was measured.
    surface = (matrix @ values[known].astype(np.float32)).clip(
        values[known].min(), values[known].max()
    )
    return png_url(np.column_stack([scale.rgb(surface), opacity]).reshape(PIXELS, PIXELS, 4))


def on_a_head(surface: str | None, drawn: str) -> str:
    """The SVG of a head with a `surface_png`, and over that whatever is `drawn`, with y up."""
    picture = (
        f'<image href="{surface}" x="-100" y="-100" width="200" height="200"/>' if surface else ""
    )
    outline = (
        f'<g stroke="{MUTED}" stroke-width="0.018"><circle r="1"/><path d="{NOSE} '
        f'{" ".join(EARS)}"/></g>'
    )
    labels = [svg_text(side, 100 * x, -100 * y + 6, 17) for side, x, y in SIDE_LABELS]
    half, upright = 100 * EXTENT, f'<g transform="scale(100,-100)">{outline}{drawn}</g>'
    return svg_of(f"{-half} {-half} {2 * half} {2 * half - 14}", [picture, upright, *labels])


def png_url(pixels: Array) -> str:
    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, "PNG", compress_level=1)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
