"""What the network sees: a curve of any length and spacing, as a few series on a fixed grid.

Nothing here depends on the curve's offset or scale. Negating the curve, or reversing its time,
only negates or reverses views.
"""

import math
from functools import cache

import numpy as np

from skhff._base import Array, Floats, Ints, kernel, subroutine
from skhff.signal.record import even_clock

CELLS = 128
_CENTRES = even_clock(CELLS)
_WIDTHS = (1.0, 2.5, 6.0, 14.0)  # cells; smoothers about an octave and a quarter apart
_PRECISION = 1e-4  # of the curve's deviation; finer detail is not magnified
_MANY = 8192  # samples; the simulator draws no more, and longer records look the same
_REPEATED = 0.25  # of the values; when so many repeat another, they count in full as rounded
_EMPTY = 1e-9  # of a usual sample's weight

# The rows: seven filters of the values, two of their ranks, and one filter times the coverage,
# whose spectrum is the weighted one. Then two filters taken twice, which leaves little of a steep
# trend, each against its own size nearby. Then roughness, spread and coverage, which have no sign.
_VALUES, _FILTERED, _SCALED, _SIGNED, ROWS = 7, 9, 10, 12, 15
_SLOPE, _FINE, _BROAD = 2, 3, 4
_NEARBY = {_FINE: 10.0, _BROAD: 16.0}  # cells; about the longest period that each filter passes
FACTS = _SCALED + 5
NEGATED = np.where(np.arange(ROWS) < _SIGNED, -1, 1).astype(np.float32)
REVERSED = np.where(np.arange(ROWS) == _SLOPE, -1, 1).astype(np.float32)


def views(clock: Floats, y: Floats, weights: Floats) -> tuple[Array, Array]:
    """`CELLS` by `ROWS` views, and `FACTS` numbers that describe the whole curve."""
    n, series = y.size, np.empty((4, y.size))
    cells, sums = np.empty((5, CELLS)), np.empty((CELLS + 4, 6))
    step = _write_series(clock, y, np.argsort(y), series)
    _write_cells(clock, np.array(weights), series, sums, cells)
    of_values, of_ranks = _filters()
    grid = np.empty((ROWS, CELLS))
    grid[:_VALUES] = (of_values @ cells[0]).reshape(-1, CELLS)
    grid[_VALUES:_FILTERED] = (of_ranks @ cells[1]).reshape(-1, CELLS)
    grid[_FILTERED] = grid[_BROAD] * cells[4]
    # A mean of roots hardly feels a few tall cells, so a trend of 1,000 sigma hides nothing.
    scales = (np.sqrt(np.abs(grid[:_SCALED])).sum(axis=1) / CELLS) ** 2 + _PRECISION
    for row, (once, width) in enumerate(_NEARBY.items(), _SCALED):
        twice = of_values[once * CELLS : (once + 1) * CELLS] @ grid[once]
        size = (_mean_nearby(width) @ np.sqrt(np.abs(twice))) ** 2 + _PRECISION
        grid[row] = np.arcsinh(twice / (2 * size))
    grid[:_SCALED] = np.arcsinh(grid[:_SCALED] / (2 * scales[:, None]))
    noise = np.log(cells[2:4] * min(CELLS / n, 1) + _PRECISION**2 / 4) / 2
    usual = noise.sum(axis=1) / CELLS
    grid[_SIGNED:-1], grid[-1] = noise - usual[:, None], np.log(cells[4] + 0.1)
    sizes, fine = np.log(scales), math.log(scales[_FINE])
    facts = np.empty(FACTS, np.float32)
    facts[:_VALUES], facts[_FINE] = (sizes[:_VALUES] - fine) / 2, fine / 3
    facts[_VALUES:_SCALED], facts[_SCALED:-3] = sizes[_VALUES:] / 2 + 1, (usual - fine) / 2
    length = math.log(min(n, _MANY) / CELLS) / 2
    facts[-3:] = length, math.log1p(step / scales[_FINE]) / 2, math.log1p(10 * step)
    return grid.T.astype(np.float32, order="C"), facts


@kernel
def _write_series(clock: Floats, y: Floats, order: Ints, series: Floats) -> float:
    """The standard scores, their ranks, and each one's square against its neighbours' line.

    Returns the step between levels, as far as values repeat, which is a sign of rounding.
    """
    n, z, lowest, mean, variance = y.size, series[0], y[order[0]], 0.0, 0.0
    for i in range(n):
        z[i] = (y[i] - lowest) / (y[order[-1]] - lowest)
        mean += z[i] / n
    for i in range(n):
        variance += (z[i] - mean) ** 2 / n
    for i in range(n):
        z[i] = (z[i] - mean) / math.sqrt(variance)
    first, levels, roots = 0, 1, 0.0
    for stop in range(1, n + 1):
        if stop == n or y[order[stop]] > y[order[first]]:
            for i in range(first, stop):
                series[1, order[i]] = ((first + stop) / n - 1) * math.sqrt(3)
            if stop < n:
                levels, roots = levels + 1, roots + math.sqrt(z[order[stop]] - z[order[first]])
            first = stop
    for i in range(1, n - 1):
        reach = clock[i + 1] - clock[i - 1]
        late = (clock[i] - clock[i - 1]) / reach if reach > 0 else 0.5
        miss = z[i] - (1 - late) * z[i - 1] - late * z[i + 1]
        series[2, i] = miss**2 / (1 + late**2 + (1 - late) ** 2)
    series[2, 0], series[2, -1] = series[2, 1], series[2, -2]
    return min((1 - levels / n) / _REPEATED, 1.0) * (roots / (levels - 1)) ** 2


@kernel
def _write_cells(
    clock: Floats, weights: Floats, series: Floats, sums: Floats, cells: Floats
) -> None:
    """Each series on the cells, the square of what they lose of the values, and their coverage."""
    n, tilt, squares, total = clock.size, 0.0, 0.0, 0.0
    for i in range(n):
        tilt += (clock[i] - 0.5) * series[0, i]
        squares, total = squares + (clock[i] - 0.5) ** 2, total + weights[i]
    tilt /= squares
    for i in range(n):  # a line is set aside, so that it goes on beyond the first and last sample
        series[0, i] -= tilt * (clock[i] - 0.5)
    _average(clock, weights, series[:3], sums, cells[:3])
    for i in range(n):
        place = min(max(clock[i] * CELLS - 0.5, 0.0), CELLS - 1 - 1e-9)
        left = int(place)
        level = cells[0, left] + (place - left) * (cells[0, left + 1] - cells[0, left])
        series[3, i] = (series[0, i] - level) ** 2
    _average(clock, weights, series[3:], sums, cells[3:4])
    reach = max(CELLS / n, 1.0)  # coverage is smoothed over a mean step
    for cell in range(CELLS):
        cells[0, cell] += tilt * ((cell + 0.5) / CELLS - 0.5)
        cover = shares = 0.0
        for other in range(max(cell - int(reach), 0), min(cell + int(reach) + 1, CELLS)):
            share = 1 - abs(other - cell) / reach
            cover, shares = cover + share * sums[other + 2, 0], shares + share
        cells[4, cell] = cover / shares * CELLS / total


@subroutine
def _average(clock: Floats, weights: Floats, series: Floats, sums: Floats, cells: Floats) -> None:
    """Weighted means under a cubic B-spline, which passes under 5% of a line from 80 cycles up.

    A mean belongs at its samples' mean time, and is carried from there to the cell. That is exact
    for a line at any spacing; where samples are sparse, it is linear interpolation.
    """
    sums[:] = 0.0
    for i in range(clock.size):
        place = clock[i] * CELLS + 0.5
        for cell in range(int(place), int(place) + 4):
            x = abs(cell - 1 - place)
            share = weights[i] * ((2 - x) ** 3 - 4 * max(1 - x, 0.0) ** 3) / 6
            sums[cell, 0] += share
            sums[cell, 1] += share * clock[i]
            for row in range(len(series)):
                sums[cell, row + 2] += share * series[row, i]
    before = after = -1  # the last two cells seen that hold samples
    ahead = 2
    for cell in range(CELLS):
        centre = (cell + 0.5) / CELLS
        while ahead < CELLS + 2 and (after < 0 or sums[after, 1] < centre * sums[after, 0]):
            if sums[ahead, 0] > _EMPTY:
                before, after = after if after >= 0 else ahead, ahead
            ahead += 1
        early, late = sums[before, 1] / sums[before, 0], sums[after, 1] / sums[after, 0]
        share = min(max((centre - early) / (late - early), 0.0), 1.0) if late > early else 1.0
        for row in range(len(series)):
            one, other = sums[before, row + 2] / sums[before, 0], sums[after, row + 2]
            cells[row, cell] = (1 - share) * one + share * other / sums[after, 0]


@cache
def _mean_nearby(width: float) -> Floats:
    lag = np.arange(CELLS) - np.arange(CELLS)[:, None]
    near = np.exp(-0.5 * (lag / width) ** 2)
    return np.asarray(near / near.sum(axis=1, keepdims=True))


@cache
def _filters() -> tuple[Floats, Floats]:
    """For the values and for their ranks: matrices that take out ever faster trends."""
    eye, lag = np.eye(CELLS), np.arange(CELLS) - np.arange(CELLS)[:, None]

    def less_polynomial(degree: int) -> Floats:
        powers = np.vander(_CENTRES - 0.5, degree + 1)
        return eye - powers @ np.linalg.pinv(powers)

    def less_local_line(width: float) -> Floats:
        near = np.exp(-0.5 * np.minimum((lag / width) ** 2, 100))
        first, second = ((near * lag**power).sum(axis=1, keepdims=True) for power in (1, 2))
        line = near * (second - lag * first)
        return eye - line / line.sum(axis=1, keepdims=True)

    finest, fine, broad, broadest = map(less_local_line, _WIDTHS)
    slope = np.gradient(eye, axis=0)
    values = less_polynomial(0), less_polynomial(2), slope, fine, broad, broadest, finest
    return np.vstack(values), np.vstack([less_polynomial(2), broad])
