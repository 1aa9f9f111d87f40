"""The burst statistic: the strongest cell of short-time spectra at every scale.

Frames are sine windows of 16, 32, 64, ... samples, a third of a window apart, read at whole and
half bins. A cell's power is compared with the larger of two backgrounds:

- the whole record's power at lower frequencies, scaled up where the frame is noisier than average;
- half the frame's own power at lower frequencies, where a jump or a spike has at least as much.

Each octave of each scale is penalised by its number of cells, so that the few cells of long, slow
bursts do not pay for the many of short, fast ones.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import fft

from skhff._base import Array, Floats, Ints, kernel
from skhff.noise.spectrum import power_of, transform
from skhff.null.model import NullModel
from skhff.null.replicates import draw
from skhff.statistic.evidence import (
    FAR_SHARE,
    WHITE_GUARD,
    band_mean,
    far_start,
    group_edges,
    reference_start,
    tail_sums,
)

SHORTEST_WINDOW = 16
FEWEST_CYCLES = 4
_OVERLAP = 3
_MARGIN = 0.4  # taken from the signal's evidence: replicates do not repeat the null's fit
_UNEVEN_MARGIN = 0.7  # and up to this much more, the more of the noise that fit turned down
_FEWEST_TO_POOL = 24  # fewer bins cannot tell a flat background from a falling one
_LOCAL_GUARD = 0.5
_SINGLE_PRECISION = 1e-12  # power, relative to the residual's, that float32 cannot resolve


@dataclass(frozen=True, eq=False)
class Scale:
    """One window length, with its bins in groups that share a reference band of the record."""

    length: int
    window: Array
    starts: Ints
    edges: Ints
    bands: Ints
    penalty: Floats

    @property
    def centres(self) -> Array:
        return self.starts + (self.length - 1) / 2


def sine_window(length: int) -> Array:
    """A sine window of unit energy."""
    window = np.sin(np.pi * (np.arange(length) + 0.5) / length) * math.sqrt(2 / length)
    return window.astype(np.float32)


def frame_starts(n: int, length: int, overlap: int) -> Ints:
    """`overlap` frames to a window's length; they overhang both ends of the record by a quarter."""
    count = 1 + math.ceil(overlap * (n - length / 2) / length)
    return np.linspace(-length / 4, n - 0.75 * length, count).round().astype(np.int64)


@lru_cache(maxsize=8)
def make_scales(n: int, low: float, high: float) -> tuple[Scale, ...]:
    """The scales that see frequencies from `low` to `high` cycles a record."""
    scales = []
    for length in (2**j for j in range(SHORTEST_WINDOW.bit_length() - 1, n.bit_length())):
        first = max(FEWEST_CYCLES, math.ceil(low * length / n - 1e-9))
        stop = min(length // 2, math.floor(high * length / n) + 1)
        if low == high and (first := round(low * length / n)) >= FEWEST_CYCLES:
            stop = min(length // 2, first + 1)  # a known frequency takes the nearest bin
        if not FEWEST_CYCLES <= first < stop:
            continue
        edges = group_edges(first, stop, 6)
        k = edges[:-1]
        end = np.maximum(((k - 1) * n / length).astype(np.int64), 3)
        start = np.minimum(reference_start(k * n / length), end - 2)
        starts = frame_starts(n, length, _OVERLAP)
        window = sine_window(length)
        penalty = np.log(k * starts.size / _OVERLAP)
        above = np.minimum((edges[1:] + 2) * n // length, n // 2)
        far = far_start(k * n / length, start)
        bands = np.column_stack([start, end, far, above, np.minimum(2 * above, n // 2)])
        scales.append(Scale(length, window, starts, edges, bands, penalty))
    return tuple(scales)


def short_time_spectra(series: Array, starts: Ints, window: Array, padding: int = 1) -> Array:
    """One spectrum a frame; white noise has its variance in every cell."""
    frames = _cut_frames(series.astype(np.float32)[None], starts, window)[0]
    return fft.rfft(frames, padding * window.size)


class ScanStatistic:
    """The statistic of one signal, and the means to measure it on replicates."""

    def __init__(self, model: NullModel, scales: tuple[Scale, ...]) -> None:
        self.model, self.scales, self.n = model, scales, model.n
        self.cost = 0.6 * len(scales)
        energy = model.envelope.innovations**2 * np.float32(model.white == 0)
        self._loudness = [_loudness(energy, scale.starts, scale.window) for scale in scales]

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest frequency of a cell, in cycles a record."""
        low = min(scale.edges[0] / scale.length for scale in self.scales)
        high = max((scale.edges[-1] - 1) / scale.length for scale in self.scales)
        return low * self.model.n, high * self.model.n

    @cached_property
    def observed(self) -> float:
        return max(float(evidence.max()) for _, evidence, _ in self.cells(0.0))

    def cells(
        self, threshold: float, excuse: Callable[[Scale], Floats] | None = None
    ) -> Iterator[tuple[Scale, Floats, Floats]]:
        """For each scale, its cells' evidence (0 up to `threshold`) and their power.

        Rounding may explain part of a cell's amplitude, and so may what `excuse` returns.
        """
        model = self.model
        quiet = fft.irfft(model.quiet.spectrum, model.n, norm="ortho")
        # The cells hold the residual, and so whatever the trend has put into it.
        tail = tail_sums(np.maximum(model.quiet.reference, power_of(model.quiet.spectrum)))
        margin = _MARGIN + _UNEVEN_MARGIN * model.envelope.turned_down
        for scale, loudness in zip(self.scales, self._loudness, strict=True):
            spectra = quieted = short_time_spectra(
                model.residual.values, scale.starts, scale.window
            )
            if model.quiet is not model.plain:
                quieted = short_time_spectra(quiet, scale.starts, scale.window)
            floor = np.zeros(spectra.shape) if excuse is None else excuse(scale)
            floor += model.rounding.sawtooth(np.arange(spectra.shape[1]) / scale.length)
            evidence = np.zeros(spectra.shape)
            _scan(
                quieted, spectra, tail, loudness, scale.edges, scale.bands, scale.penalty + margin,
                model.white, threshold, floor * float(scale.window.sum()) / 2, evidence,
            )  # fmt: skip
            yield scale, evidence, power_of(spectra)

    def run(self, seed: np.random.SeedSequence, count: int) -> Floats:
        """The statistic of each of `count` replicates, as one column."""
        draws = draw(self.model, np.random.default_rng(seed), count)
        white = float(self.model.white > 0)
        best = np.maximum(0.0, draws.least - min(scale.penalty[0] for scale in self.scales))
        tails = np.array(
            [tail_sums(row) for row in power_of(transform(draws.series)).astype(np.float64)]
        )
        for scale, loudness in zip(self.scales[::-1], self._loudness[::-1], strict=True):
            spectra = fft.rfft(_cut_frames(draws.series, scale.starts, scale.window))
            _scan_replicates(
                spectra, tails, loudness, scale.edges, scale.bands, scale.penalty, white, best
            )
        return best[:, None]


@kernel
def _cut_frames(rows: Array, starts: Ints, window: Array) -> Array:
    """Windowed frames of each row, zero beyond the record."""
    frames = np.empty((rows.shape[0], starts.size, window.size), np.float32)
    for row in range(rows.shape[0]):
        for f in range(starts.size):
            first, stop = max(0, -starts[f]), min(window.size, rows.shape[1] - starts[f])
            for i in range(first):
                frames[row, f, i] = 0
            for i in range(stop, window.size):
                frames[row, f, i] = 0
            source, offset = np.uint64(starts[f] + first), np.uint64(first)
            for j in range(np.uint64(stop - first)):  # unsigned indices vectorise
                frames[row, f, offset + j] = rows[row, source + j] * window[offset + j]
    return frames


@kernel
def _scan_replicates(
    spectra: Array,
    tails: Floats,
    loudness: Floats,
    edges: Ints,
    bands: Ints,
    penalty: Floats,
    white: float,
    best: Floats,
) -> None:
    none = np.empty((0, 0))
    for row in range(best.size):
        cells = spectra[row]
        best[row] = _scan(
            cells, cells, tails[row], loudness, edges, bands, penalty, white, best[row], none, none
        )


@kernel
def _loudness(energy: Array, starts: Ints, window: Array) -> Floats:
    """The variance of each frame's cells relative to the record's, but at least 1."""
    loudness = np.empty(starts.size)
    for f in range(starts.size):
        total = 0.0
        for i in range(max(0, -starts[f]), min(window.size, energy.size - starts[f])):
            total += energy[starts[f] + i] * window[i] * window[i]
        loudness[f] = max(total, 1.0)
    return loudness


@kernel
def _background(tail: Floats, bands: Ints, white: float) -> tuple[float, float]:
    """The record's power around a group of cells, and the number of bins that it rests on.

    The band above the cells is pooled with the band below where the two agree.
    """
    start, end, far, above, top = bands[0], bands[1], bands[2], bands[3], bands[4]
    level, dof = band_mean(tail, start, end), float(end - start)
    if dof >= _FEWEST_TO_POOL and top > above:
        upper = band_mean(tail, above, top)
        if abs(level - upper) < 2 * upper * math.sqrt(1 / dof + 1 / (top - above)):
            level = (dof * level + (top - above) * upper) / (dof + top - above)
            dof += top - above
    level = max(level, FAR_SHARE * band_mean(tail, far, end), _SINGLE_PRECISION)
    if white > 0:
        return (white, 1e9) if white >= WHITE_GUARD * level else (WHITE_GUARD * level, dof)
    return level, dof


@kernel
def _cell_power(row: Array, k: int, turn: complex) -> float:
    """The highest power of bin k and the half bins beside it.

    The difference of two neighbouring bins is the half bin between them, under a Hann window.
    That is at most 4/3 of the larger of the two, and only the larger gets all of it.
    """
    power = own = row[k].real ** 2 + row[k].imag ** 2
    for j in range(k - 1, min(k + 1, row.size - 2)):
        half = row[j] - turn * row[j + 1]
        power = max(power, (half.real**2 + half.imag**2) / 3)
    return min(power, own / 0.75)


@kernel
def _scan(
    quiet: Array,
    plain: Array,
    tail: Floats,
    loudness: Floats,
    edges: Ints,
    bands: Ints,
    penalty: Floats,
    white: float,
    best: float,
    floor: Floats,
    evidence: Floats,
) -> float:
    """The larger of `best` and the highest evidence of any cell.

    Given `floor` and `evidence` arrays, it subtracts the one and writes to the other for every
    cell above `best`. Most cells are dismissed on their power alone.
    """
    frames, size = quiet.shape
    record = evidence.size > 0
    turn = complex(math.cos(math.pi / (2 * size - 2)), -math.sin(math.pi / (2 * size - 2)))
    for g in range(penalty.size):
        level, dof = _background(tail, bands[g], white)
        needed = dof * math.expm1((best + penalty[g]) / dof)
        first, stop = np.uint64(edges[g]), np.uint64(edges[g + 1])  # unsigned indices vectorise
        for f in range(frames):
            bar = np.float32(0.75 * needed * level * loudness[f])
            passing = False
            for i in range(first, stop):
                cell = quiet[f, i]
                passing |= cell.real * cell.real + cell.imag * cell.imag > bar
            if not passing:
                continue
            for k in range(edges[g], edges[g + 1]):
                if quiet[f, k].real ** 2 + quiet[f, k].imag ** 2 <= bar:
                    continue
                ratio = _cell_power(quiet[f], k, turn) / (level * loudness[f])
                if ratio <= needed:
                    continue
                power, local, start = _cell_power(plain[f], k, turn), 1e-300, max(k // 3, k - 48)
                for j in range(start, k - 1):
                    local += plain[f, j].real ** 2 + plain[f, j].imag ** 2
                ratio = min(ratio, power / (level * loudness[f]))
                ratio = min(ratio, power * (k - 1 - start) / (_LOCAL_GUARD * local))
                if record:
                    ratio *= max(0.0, 1 - floor[f, k] / math.sqrt(power + 1e-300)) ** 2
                if ratio > needed:
                    value = dof * math.log1p(ratio / dof) - penalty[g]
                    if record:
                        evidence[f, k] = value
                    else:
                        best, needed = value, ratio
    return best
