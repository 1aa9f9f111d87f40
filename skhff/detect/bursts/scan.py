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

from skhff._base import Array, Floats, Ints
from skhff._kernels import kernel, subroutine
from skhff.detect.bands import (
    FAR_SHARE,
    WHITE_GUARD,
    band_means,
    far_start,
    group_edges,
    reference_start,
    tail_sums,
)
from skhff.detect.bursts.replicates import draw
from skhff.detect.bursts.screen import FEWEST_ROWS, LONGEST_WINDOW, loud_frames, side_by_side
from skhff.detect.null_model import NullModel
from skhff.noise.short_time import cut_frames, frame_starts, short_time_spectra, sine_window
from skhff.noise.spectrum import power_of, transform
from skhff.significance.runner import BLOCK, LARGE_BLOCK

SHORTEST_WINDOW = 16
FEWEST_CYCLES = 4
_OVERLAP = 3
_MARGIN = 0.4  # taken from the signal's evidence: simulations do not repeat the null's fit
_UNEVEN_MARGIN = 0.7  # and up to this much more, the more of the noise that fit turned down
_FEWEST_TO_POOL = 24  # fewer bins cannot tell a flat background from a falling one
_LOCAL_GUARD = 0.5
_OWN_SHARE = 0.75  # the least that a bin has of the power of a half bin beside it
_FRAMES = 8  # the fewest that are transformed at once, which fills SciPy's vectors
_LOCAL_BINS = 48  # the most that a frame's own background takes in
_KNOWN = 1e9  # degrees of freedom of a declared level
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


class ScanStatistic:
    """The statistic of one signal, and the means to measure it on simulations."""

    block = LARGE_BLOCK  # the screen needs many simulations at once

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
        # A trend can put power into the residual, as a moving mean does in its side lobes.
        spectrum = model.quiet.spectrum
        whole = np.abs(spectrum + model.residual.trend_spectrum)
        spectrum = spectrum * np.minimum(whole / (np.abs(spectrum) + 1e-300), 1)
        quiet = fft.irfft(spectrum, model.n, norm="ortho")
        tail = tail_sums(np.maximum(model.quiet.reference, power_of(spectrum)))
        margin = _MARGIN + _UNEVEN_MARGIN * model.envelope.turned_down
        for scale, loudness in zip(self.scales, self._loudness, strict=True):
            spectra = short_time_spectra(model.residual.values, scale.starts, scale.window)
            quieted = short_time_spectra(quiet, scale.starts, scale.window)
            floor = np.zeros(spectra.shape) if excuse is None else excuse(scale)
            floor += model.rounding.sawtooth(np.arange(spectra.shape[1]) / scale.length)
            evidence = np.zeros(spectra.shape)
            _scan(
                quieted, spectra, np.zeros(len(spectra), np.int64), loudness,
                *_background(tail[None], scale.bands, model.white), scale.edges,
                scale.penalty + margin, np.array([threshold], float),
                floor * float(scale.window.sum()) / 2, evidence,
            )  # fmt: skip
            yield scale, evidence, power_of(spectra)

    def run(self, seed: np.random.SeedSequence, count: int) -> Floats:
        """The statistic of each of `count` simulations, as one column."""
        draws = draw(self.model, np.random.default_rng(seed), count)
        white = float(self.model.white > 0)
        best = np.maximum(0.0, draws.least - min(scale.penalty[0] for scale in self.scales))
        tails, none = tail_sums(power_of(transform(draws.series))), np.empty((0, 0))
        packed = side_by_side(draws.series) if count >= FEWEST_ROWS else None
        for scale, loudness in zip(self.scales, self._loudness, strict=True):
            levels, dofs = _background(tails, scale.bands, white)
            wanted = np.ones((count, scale.starts.size), bool)
            if packed is not None and scale.length <= LONGEST_WINDOW:
                bars = _OWN_SHARE * levels * dofs * np.expm1((best[:, None] + scale.penalty) / dofs)
                wanted = loud_frames(
                    packed, scale.starts, scale.window, scale.edges, bars, loudness
                )
            cuts = range(step := max(BLOCK // scale.length, _FRAMES), wanted.sum(), step)
            for rows, frames in zip(
                *(np.split(i.copy(), cuts) for i in wanted.nonzero()), strict=True
            ):
                spectra = fft.rfft(
                    cut_frames(draws.series, rows, scale.starts[frames], scale.window)
                )
                _scan(
                    spectra, spectra, rows, loudness[frames], levels, dofs, scale.edges,
                    scale.penalty, best, none, none,
                )  # fmt: skip
        return best[:, None]


def _loudness(energy: Array, starts: Ints, window: Array) -> Floats:
    """The variance of each frame's cells relative to the record's, but at least 1."""
    return np.maximum(
        cut_frames(energy[None], 0, starts, window**2).sum(axis=1, dtype=np.float64), 1
    )


def _background(tails: Floats, bands: Ints, white: float) -> tuple[Floats, Floats]:
    """Each record's power around each group of cells, and the number of bins that it rests on.

    The band above the cells is pooled with the band below where the two agree.
    """
    start, end, far, above, top = bands.T
    below, beyond = end - start, np.maximum(top - above, 1)
    level, upper = band_means(tails, start, end), band_means(tails, above, above + beyond)
    agree = np.abs(level - upper) < 2 * upper * np.sqrt(1 / below + 1 / beyond)
    pooled = beyond * (agree & (below >= _FEWEST_TO_POOL) & (top > above))
    dof = (below + pooled).astype(np.float64)
    level = (below * level + pooled * upper) / dof
    level = np.maximum(level, FAR_SHARE * band_means(tails, far, end)).clip(_SINGLE_PRECISION)
    if white > 0:
        level = np.maximum(white, WHITE_GUARD * level)
        dof[level == white] = _KNOWN
    return np.ascontiguousarray(level), np.ascontiguousarray(dof)


@subroutine
def _cell_power(cells: Array, f: int, k: int, turn: complex) -> float:
    """The highest power of bin k and the half bins beside it.

    The difference of two neighbouring bins is the half bin between them, under a Hann window.
    That is at most 4/3 of the larger of the two, and only the larger gets all of it.
    """
    cell = cells[f, k]
    power = own = cell.real * cell.real + cell.imag * cell.imag
    for j in range(k - 1, k + 1 if k + 3 <= cells.shape[1] else k):
        half = cells[f, j] - turn * cells[f, j + 1]
        between = (half.real * half.real + half.imag * half.imag) / 3
        power = between if between > power else power
    return power if power < own / _OWN_SHARE else own / _OWN_SHARE


@kernel
def _scan(
    quiet: Array,
    plain: Array,
    rows: Ints,
    loudness: Floats,
    levels: Floats,
    dofs: Floats,
    edges: Ints,
    penalty: Floats,
    best: Floats,
    floor: Floats,
    evidence: Floats,
) -> None:
    """Raise the `best` of each frame's row to the highest evidence of its cells.

    Given `floor` and `evidence` arrays, it instead subtracts the one and writes to the other for
    every cell above `best`. Most cells are dismissed on their power alone.
    """
    size, record = quiet.shape[1], evidence.size > 0
    turn = complex(math.cos(math.pi / (2 * size - 2)), -math.sin(math.pi / (2 * size - 2)))
    for g in range(penalty.size):
        row, needed = -1, 0.0
        for f in range(rows.size):
            dof, noise = dofs[rows[f], g], levels[rows[f], g] * loudness[f]
            if rows[f] != row:
                row, needed = rows[f], dof * math.expm1((best[rows[f]] + penalty[g]) / dof)
            bar = _OWN_SHARE * needed * noise
            for k in range(edges[g], edges[g + 1]):
                cell = quiet[f, np.uint64(k)]
                if cell.real * cell.real + cell.imag * cell.imag <= bar:
                    continue
                ratio = _cell_power(quiet, f, k, turn) / noise
                if ratio <= needed:
                    continue
                power, local = _cell_power(plain, f, k, turn), 1e-300
                start = k // 3 if k // 3 > k - _LOCAL_BINS else k - _LOCAL_BINS
                for j in range(start, k - 1):
                    cell = plain[f, j]
                    local += cell.real * cell.real + cell.imag * cell.imag
                local *= _LOCAL_GUARD / (k - 1 - start)
                own = power / (local if local > noise else noise)
                ratio = own if own < ratio else ratio
                if record:
                    kept = 1 - floor[f, k] / math.sqrt(power + 1e-300)
                    ratio *= kept * kept if kept > 0 else 0.0
                if ratio > needed:
                    value = dof * math.log1p(ratio / dof) - penalty[g]
                    if record:
                        evidence[f, k] = value
                    else:
                        best[row], needed = value, ratio
