"""The short-time Fourier transform and its inverse, in Hann windows that overlap by half.

SciPy's `ShortTimeFFT` computes the same one window at a time, which is too slow for every upload.
"""

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import Array
from analysis.spans import to_mask


def _taper(length: int) -> Array:
    """Scaled so that the squared magnitudes of a frame's bins add up to its variance."""
    taper = scipy.signal.get_window("hann", length)
    return np.asarray(taper * np.sqrt(2 / (length * np.sum(taper**2))), np.float32)


def to_frames(samples: Array, length: int, *, centred: bool = True) -> Array:
    """From (rows, samples) to (rows, frames, bins). Frame k is centred on sample k · length / 2.

    A `centred` frame has lost its mean, so that drift does not leak into the slow bins.
    """
    hop = length // 2
    padded = np.pad(samples, ((0, 0), (hop, length - samples.shape[1] % hop)), "edge")
    windows = sliding_window_view(padded.astype(np.float32, copy=False), length, axis=1)[:, ::hop]
    pieces = windows - (windows.mean(axis=-1, keepdims=True) if centred else 0)
    pieces *= _taper(length)
    return np.asarray(scipy.fft.rfft(pieces))


def from_frames(frames: Array, count: int) -> Array:
    """The first `count` samples. It inverts `to_frames` but for any means that were taken out."""
    hop = frames.shape[-1] - 1
    taper = _taper(2 * hop)
    pieces = scipy.fft.irfft(frames) * (taper / (taper**2 + np.roll(taper, hop) ** 2))
    joined = pieces[:, :-1, hop:] + pieces[:, 1:, :hop]
    return np.asarray(joined.reshape(len(frames), -1)[:, :count])


def frames_within(spans_s: Array, rate_hz: float, length: int, frames: int) -> Array:
    """For each frame, whether the middle half of its window lies inside the spans."""
    margin_s, frame_hz = length / rate_hz / 4, 2 * rate_hz / length
    inner_s = spans_s + np.array([margin_s, 1 / frame_hz - margin_s])
    return to_mask(inner_s, frame_hz, frames)


def power(spectra: Array) -> Array:
    return np.asarray(spectra.real**2 + spectra.imag**2)


def covariance(spectra: Array) -> Array:
    """Between the rows, as a mean over all other axes. It is complex if the spectra are."""
    cells = spectra.reshape(len(spectra), -1)
    return np.asarray(cells @ cells.conj().T / max(cells.shape[1], 1))


def regularised(matrix: Array) -> Array:
    """A covariance made invertible. That of sites which sum to zero, as in the average, is not."""
    ridge = 1e-4 * np.median(matrix.diagonal().real) + 1e-9
    return np.asarray(matrix + ridge * np.eye(len(matrix)))


def separate(active: Array, quiet: Array, sites: int) -> tuple[Array, Array, Array]:
    """The sources that have most power in one covariance for their power in another.

    This is the generalized eigenproblem. It gives each source's ratio of the two powers, the
    largest first; its filter (sources, sites), which has unit power in `quiet`; and its pattern
    (rows, sources). Filters use only the first `sites` rows, and patterns cover all rows.
    """
    active = active.astype(np.result_type(active, float))
    ratios, vectors = scipy.linalg.eigh(active[:sites, :sites], regularised(quiet[:sites, :sites]))
    ratios, vectors = ratios[::-1].clip(1e-9), vectors[:, ::-1]
    return ratios, vectors.conj().T, active[:, :sites] @ vectors / ratios
