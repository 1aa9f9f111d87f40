"""Tell which frames of a block of simulations have any cell above a bar. Few do.

The transform is our own for a measured reason. It takes one frame of all simulations at once, so
that every step is a long vector operation, and it keeps no spectrum. SciPy's alone costs six times
a simulation's normal numbers. The frames that pass are transformed again by SciPy, and only those
spectra are weighed.
"""

from functools import lru_cache

import numpy as np

from skhff._base import Array, Floats, Ints, Mask
from skhff._kernels import kernel

# With a longer window the work leaves the cache, and with fewer simulations the vectors are short.
LONGEST_WINDOW = 8192
FEWEST_ROWS = 16
_TILE = 8  # simulations that are transposed at once; more would evict each other from the cache
_SLACK = 1.001  # covers the rounding of single precision


def side_by_side(series: Array) -> Array:
    """Half of the simulations as real parts and half as imaginary ones, with a row a sample."""
    even = np.vstack([series, series[-1:]]) if len(series) % 2 else series
    halves = even.reshape(2, -1, series.shape[1]).transpose(0, 2, 1)
    packed = np.empty(halves.shape, np.float32)
    for start in range(0, halves.shape[2], _TILE):
        packed[..., start : start + _TILE] = halves[..., start : start + _TILE]
    return packed


def loud_frames(
    packed: Array, starts: Ints, window: Array, edges: Ints, bars: Floats, loudness: Floats
) -> Mask:
    """Whether a cell between `edges` exceeds its group's bar times the frame's loudness.

    `packed` is from `side_by_side`. `bars` and the answer have a row a simulation.
    """
    lanes = packed.shape[2]
    weights = np.zeros((bars.shape[1], 2 * lanes), np.float32)
    weights[:, : len(bars)] = _SLACK / (4 * bars.T)  # unpacking a pair doubles each amplitude
    highest = np.zeros((starts.size, 2 * lanes), np.float32)
    real, imag = np.empty((2, window.size * lanes), np.float32)
    (first, second), (places, cosines, sines) = packed.reshape(2, -1), _plan(window.size)
    _write_highest(
        first, second, starts, window.repeat(lanes), edges, weights.ravel(), places, cosines, sines,
        real, imag, highest.ravel(),
    )  # fmt: skip
    return (highest[:, : len(bars)] > loudness[:, None]).T


@lru_cache(maxsize=16)
def _plan(length: int) -> tuple[Ints, Array, Array]:
    """Where the transform leaves each bin, and the twiddle factor of each block of a stage."""
    places = np.zeros(1, np.int64)
    while places.size < length:
        places = np.append(2 * places, 2 * places + 1)
    angles = -np.pi * places / length
    return places, np.cos(angles, dtype=np.float32), np.sin(angles, dtype=np.float32)


@kernel
def _write_highest(
    first: Array,
    second: Array,
    starts: Ints,
    window: Array,
    edges: Ints,
    weights: Array,
    places: Ints,
    cosines: Array,
    sines: Array,
    real: Array,
    imag: Array,
    highest: Array,
) -> None:
    """The highest weighted power of each frame and simulation. Unsigned indices vectorise."""
    length = places.size
    width = real.size // length
    lanes = np.uint64(width)
    for f in range(starts.size):
        start = starts[f] * width
        if 0 <= start <= first.size - real.size:
            for i in range(real.size):
                real[i] = window[i] * first[np.uint64(start + i)]
                imag[i] = window[i] * second[np.uint64(start + i)]
        else:
            for i in range(real.size):
                inside = 0 <= start + i < first.size
                real[i] = window[i] * first[start + i] if inside else 0
                imag[i] = window[i] * second[start + i] if inside else 0
        # Radix-2 butterflies, depth first so that each block is finished while it is in the cache.
        block, half = 0, length // 2
        for _ in range(length - 1):
            low, size = np.uint64(2 * block * half * width), np.uint64(half * width)
            cosine, sine = cosines[block], sines[block]
            for j in range(low, low + size):
                x = cosine * real[j + size] - sine * imag[j + size]
                y = cosine * imag[j + size] + sine * real[j + size]
                u, v = real[j], imag[j]
                real[j], imag[j], real[j + size], imag[j + size] = u + x, v + y, u - x, v - y
            if half > 1:
                block, half = 2 * block, half // 2
            else:
                while block & 1:  # after the last block this climbs to the whole frame
                    block, half = block // 2, 2 * half
                block += 1
        out = np.uint64(2 * f * width)
        for g in range(edges.size - 1):
            group = np.uint64(2 * g * width)
            for k in range(edges[g], edges[g + 1]):
                a, b = np.uint64(places[k] * width), np.uint64(places[length - k] * width)
                for j in range(lanes):
                    x, y = real[a + j] + real[b + j], imag[a + j] - imag[b + j]
                    power, old = (x * x + y * y) * weights[group + j], highest[out + j]
                    highest[out + j] = power if power > old else old
                for j in range(lanes):
                    x, y = real[a + j] - real[b + j], imag[a + j] + imag[b + j]
                    power = (x * x + y * y) * weights[group + lanes + j]
                    old = highest[out + lanes + j]
                    highest[out + lanes + j] = power if power > old else old
