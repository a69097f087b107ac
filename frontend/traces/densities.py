"""Spectra of the traces, moment by moment. They guide the eye, and no measure depends on them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import Array
from normdb.results.traces import Traces

EPOCH_S = 2
TOP_HZ = 30
_READ_AT_ONCE_S = 120  # few reads from a bucket, and little memory however long the recording


def _length(traces: Traces) -> int:
    return round(EPOCH_S * traces.sampling_rate_hz)


def frequencies_hz(traces: Traces) -> Array:
    """Those of the bins, from 0 Hz."""
    every_hz = np.fft.rfftfreq(_length(traces), 1 / traces.sampling_rate_hz)
    return np.asarray(every_hz[: TOP_HZ * EPOCH_S + 1])


def _basis(traces: Traces) -> Array:
    """Shape (samples, 2 × bins): the cosines and then the sines, tapered and scaled to a density.

    For so few bins, a product with this takes a third of the time of NumPy's FFT.
    """
    length, rate_hz = _length(traces), traces.sampling_rate_hz
    taper = np.hanning(length + 1)[:-1]
    angles = 2 * np.pi * np.outer(np.arange(length) / rate_hz, frequencies_hz(traces))
    waves = np.hstack([np.cos(angles), np.sin(angles)]) * taper[:, None]
    return np.asarray(waves * np.sqrt(2 / rate_hz / (taper @ taper)), np.float32)


def mean_densities(traces: Traces, matrices: Array, starts_s: Array) -> Array:
    """In µV²/Hz, shape (groups, epochs, bins): the mean over each group's channels.

    `matrices` is (groups, channels, sites), and `starts_s` ascends. Epochs have a Hann window, and
    one that would pass an end of the recording is moved inside it.
    """
    rate_hz, length, basis = traces.sampling_rate_hz, _length(traces), _basis(traces)
    starts = np.round(starts_s * rate_hz).astype(int).clip(0, traces.count - length)
    weights, found = matrices.astype(np.float32), []
    for batch in np.split(starts, np.flatnonzero(np.diff(starts_s // _READ_AT_ONCE_S)) + 1):
        samples_uv = traces.read(int(batch[0]), int(batch[-1]) + length)[: len(traces.sites)]
        derived = weights @ samples_uv.astype(np.float32, copy=False)
        epochs = sliding_window_view(derived, length, axis=-1)[:, :, batch - batch[0]]
        squares = (epochs.reshape(-1, length) @ basis).reshape(*epochs.shape[:-1], 2, -1) ** 2
        found.append(squares.mean(axis=1).sum(axis=-2))
    return np.concatenate(found, axis=1)
