"""Weigh power against the power at lower frequencies: the rule that both tests share."""

import math

import numpy as np

from skhff._base import Array, Floats, Ints
from skhff._kernels import late_kernel

# A rise of less than this share counts for nothing, however many bins show it. Real backgrounds
# ripple that much, and a narrow peak must be several times higher anyway.
TOLERANCE = 0.3
# Noise declared white is compared with its own level, unless this share of the power at lower
# frequencies is more: that is what a jump or a misfit of the trend looks like.
WHITE_GUARD = 0.7
FAR_SHARE = 2 / 3


def group_edges(first: int, stop: int, per_octave: int) -> Ints:
    """Cut the bins from `first` to before `stop` into parts of an octave, or single bins."""
    steps = first * 2.0 ** (np.arange(per_octave * math.log2(stop / first)) / per_octave)
    return np.unique(np.append(np.minimum(steps.astype(np.int64), stop), stop))


def reference_start(low: Floats | Ints) -> Ints:
    """Where the reference band for a window starting at bin `low` begins.

    It is wide, from about 0.6 of the window's frequency on, so that the notches between the
    ripples of a few jumps do not pass for the background. Where bins are few it starts at a half.
    """
    return np.maximum(np.maximum(low / 2, 0.6 * low - 4), 1).astype(np.int64)


def far_start(low: Floats | Ints, start: Ints) -> Ints:
    """Where a second, wider band begins, of which `FAR_SHARE` counts; it stays clear of the trend.

    It keeps the sidelobes of smoothed noise, which rise out of a notch, from passing for peaks.
    """
    return np.minimum(np.maximum(low / 3, 48).astype(np.int64), start)


def band_means(tails: Floats, starts: Ints, stops: Ints) -> Floats:
    return (tails.take(starts, -1) - tails.take(stops, -1)) / (stops - starts)


def tail_sums(power: Array) -> Floats:
    """``sum(power[..., k:])`` at every k; from the fast end, or slow power would cancel digits."""
    sums = np.empty((*power.shape[:-1], power.shape[-1] + 1))
    _write_tails(np.ascontiguousarray(np.atleast_2d(power), np.float64), np.atleast_2d(sums))
    return sums


def _tails_in_numpy(power: Floats, sums: Floats) -> None:
    sums[:, -1], sums[:, -2::-1] = 0, power[:, ::-1].cumsum(axis=1)


@late_kernel(lambda power, _: 1e-8 * power.size, _tails_in_numpy)
def _write_tails(power: Floats, sums: Floats) -> None:
    """Four times as fast as `np.cumsum`."""
    for row in range(power.shape[0]):
        total = sums[row, -1] = 0.0
        for k in range(power.shape[1] - 1, -1, -1):
            total += power[row, np.uint64(k)]
            sums[row, np.uint64(k)] = total
