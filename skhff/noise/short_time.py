"""Spectra of overlapping frames of a record."""

import math

import numpy as np
from scipy import fft

from skhff._base import Array, Ints
from skhff._kernels import kernel


def sine_window(length: int) -> Array:
    """A sine window of unit energy."""
    window = np.sin(np.pi * (np.arange(length) + 0.5) / length) * math.sqrt(2 / length)
    return window.astype(np.float32)


def frame_starts(n: int, length: int, overlap: int) -> Ints:
    """`overlap` frames to a window's length; they overhang both ends of the record by a quarter."""
    count = 1 + math.ceil(overlap * (n - length / 2) / length)
    return np.linspace(-length / 4, n - 0.75 * length, count).round().astype(np.int64)


def short_time_spectra(series: Array, starts: Ints, window: Array, padding: int = 1) -> Array:
    """One spectrum a frame; white noise has its variance in every cell."""
    frames = cut_frames(series.astype(np.float32)[None], 0, starts, window)
    return fft.rfft(frames, padding * window.size)


def cut_frames(series: Array, rows: Ints | int, starts: Ints, window: Array) -> Array:
    """Windowed frames, each from its row of `series`, and zero beyond the record."""
    frames = np.empty((starts.size, window.size), np.float32)
    _write_frames(series, np.full(starts.size, rows), starts, window, frames)
    return frames


@kernel
def _write_frames(series: Array, rows: Ints, starts: Ints, window: Array, frames: Array) -> None:
    n, length = series.shape[1], window.size
    for f in range(starts.size):
        row, start = rows[f], starts[f]
        if 0 <= start <= n - length:
            for i in range(length):  # unsigned indices vectorise
                frames[f, i] = series[row, np.uint64(start + i)] * window[i]
        else:
            for i in range(length):
                frames[f, i] = series[row, start + i] * window[i] if 0 <= start + i < n else 0
