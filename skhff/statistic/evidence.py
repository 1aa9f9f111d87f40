"""Weigh power against the power at lower frequencies: the rule that both tests share."""

import math

import numpy as np

from skhff._base import Floats, Ints, kernel

# A rise of less than this share counts for nothing, however many bins show it. Real backgrounds
# ripple that much, and a narrow peak must be several times higher anyway.
TOLERANCE = 0.3
# Noise declared white is compared with its own level, unless the lower frequencies hold more than
# twice as much: that is what a jump or a misfit of the trend looks like.
WHITE_GUARD = 0.5


def group_edges(first: int, stop: int) -> Ints:
    """Cut the bins from `first` to before `stop` into sixths of an octave, or single bins."""
    steps = first * 2.0 ** (np.arange(6 * math.log2(stop / first)) / 6)
    return np.unique(np.append(np.minimum(steps.astype(np.int64), stop), stop))


def reference_start(low: Floats | Ints) -> Ints:
    """Where the reference band for a window starting at bin `low` begins.

    It is wide, from about 0.6 of the window's frequency on, so that the notches between the
    ripples of a few jumps do not pass for the background. Where bins are few it starts at a half.
    """
    return np.maximum(np.maximum(low / 2, 0.6 * low - 4), 1).astype(np.int64)


@kernel
def tail_sums(power: Floats) -> Floats:
    """``sum(power[k:])`` at every k; from the fast end, or slow power would cancel its digits."""
    sums = np.empty(power.size + 1)
    total = sums[power.size] = 0.0
    for k in range(power.size - 1, -1, -1):
        total += power[k]
        sums[k] = total
    return sums
