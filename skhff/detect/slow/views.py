"""What the network sees: a curve of any length and spacing, as a few series on a fixed grid.

Nothing here depends on the curve's offset or scale. Negating the curve, or reversing its time,
only negates or reverses views.
"""

import math
from functools import cache

import numpy as np

from skhff._base import Array, Floats
from skhff.signal.record import even_clock
from skhff.signal.stacks import column, groups, interp, times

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
    """For each row of y: `CELLS` by `ROWS` views, and `FACTS` numbers about the whole curve.

    The rows may share their `clock` and their `weights`, or have their own.
    """
    (clock, weights), n = np.broadcast_arrays(clock, weights, y)[:2], y.shape[1]
    (series, step), cells = _series(clock, y), np.empty((5, len(y), CELLS))
    for rows in groups(
        (at.tobytes(), own.tobytes()) for at, own in zip(clock, weights, strict=True)
    ):
        part = series if len(rows) == len(y) else series[rows]
        for whole, own in zip(cells, _cells(clock[rows[0]], weights[rows[0]], part), strict=True):
            whole[rows] = own
    (values, ranks), noise, coverage = cells[:2], cells[2:4].swapaxes(0, 1).copy(), cells[4]
    of_values, of_ranks = _filters()
    grid = np.empty((len(y), ROWS, CELLS))
    for row, matrix in enumerate([*of_values, *of_ranks]):
        grid[:, row] = times(matrix, values if row < _VALUES else ranks)
    grid[:, _FILTERED] = grid[:, _BROAD] * coverage
    # A mean of roots hardly feels a few tall cells, so a trend of 1,000 sigma hides nothing.
    scales = np.sqrt(np.abs(grid[:, :_SCALED])).mean(axis=2) ** 2 + _PRECISION
    for row, (once, width) in enumerate(_NEARBY.items(), _SCALED):
        twice = times(of_values[once], grid[:, once])
        size = times(_mean_nearby(width), np.sqrt(np.abs(twice))) ** 2 + _PRECISION
        grid[:, row] = twice / (2 * size)
    grid[:, :_SCALED] /= 2 * column(scales)
    grid[:, :_SIGNED] = _arcsinh(grid[:, :_SIGNED])
    noise = np.log(noise * min(CELLS / n, 1) + _PRECISION**2 / 4) / 2
    usual = noise.mean(axis=2)
    grid[:, _SIGNED:-1], grid[:, -1] = noise - column(usual), np.log(coverage + 0.1)
    sizes = np.log(scales)
    fine, facts = column(sizes[:, _FINE]), np.empty((len(y), FACTS), np.float32)
    facts[:, :_VALUES], facts[:, [_FINE]] = (sizes[:, :_VALUES] - fine) / 2, fine / 3
    facts[:, _VALUES:_SCALED], facts[:, _SCALED:-3] = sizes[:, _VALUES:] / 2 + 1, (usual - fine) / 2
    facts[:, -3] = math.log(min(n, _MANY) / CELLS) / 2
    facts[:, -2], facts[:, -1] = np.log1p(step / scales[:, _FINE]) / 2, np.log1p(10 * step)
    return grid.astype(np.float32).swapaxes(1, 2), facts


def _arcsinh(x: Floats) -> Array:
    """In single precision, whose logarithm NumPy vectorises."""
    size = np.abs(x)
    return np.asarray(np.copysign(np.log(size + np.sqrt(size * size + 1), dtype=np.float32), x))


def _series(clock: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The standard scores, their ranks, and each one's square against its neighbours' line.

    Also the step between levels, as far as values repeat, which is a sign of rounding.
    """
    n, series = y.shape[1], np.empty((len(y), 3, y.shape[1]))
    z = (y - y.min(axis=1, keepdims=True)) / np.ptp(y, axis=1, keepdims=True)
    z -= z.mean(axis=1, keepdims=True)
    z /= np.sqrt(column(np.vecdot(z, z)) / n)
    order = np.arange(len(y))[:, None], np.argsort(y, axis=1)
    rises, edges = np.diff(y[order]) > 0, np.arange(1, n)
    ends = np.zeros(y.shape)  # the sum of the two ends of each sample's run of equal values
    ends[:, 1:] = np.maximum.accumulate(rises * edges, axis=1)
    ends[:, :-1] += np.minimum.accumulate(np.where(rises, edges, n)[:, ::-1], axis=1)[:, ::-1]
    ends[:, -1] += n
    series[:, 0], series[:, 1][order] = z, (ends / n - 1) * math.sqrt(3)
    reach = clock[:, 2:] - clock[:, :-2]
    late = np.divide(np.diff(clock)[:, :-1], reach, out=np.full(reach.shape, 0.5), where=reach > 0)
    miss = z[:, 1:-1] - (1 - late) * z[:, :-2] - late * z[:, 2:]
    series[:, 2, 1:-1] = miss**2 / (1 + late**2 + (1 - late) ** 2)
    series[:, 2, 0], series[:, 2, -1] = series[:, 2, 1], series[:, 2, -2]
    steps = rises.sum(axis=1)
    root = np.sqrt(np.diff(z[order])).sum(axis=1) / steps
    return series, np.minimum((1 - (steps + 1) / n) / _REPEATED, 1.0) * root**2


def _cells(clock: Floats, weights: Floats, series: Floats) -> tuple[Floats, ...]:
    """The values and the ranks on the cells, two measures of their noise, and the coverage.

    The second measure is the square of what the cells lose of the values.
    """
    cells, z, centred = _Cells(clock, weights), series[:, 0], clock - 0.5
    tilt = column(np.vecdot(z, centred) / (centred @ centred))
    z -= tilt * centred  # a line is set aside, so that it goes on beyond the first and last sample
    values, ranks, rough = cells.means(series).swapaxes(0, 1)
    lost = cells.means((z - interp(clock, _CENTRES, values)) ** 2)
    reach = max(CELLS / clock.size, 1.0)  # coverage is smoothed over a mean step
    tent = 1 - np.abs(np.arange(-int(reach), int(reach) + 1)) / reach
    cover, whole = (np.convolve(x, tent, "same") for x in (cells.weights, np.ones(CELLS)))
    coverage = cover / whole * CELLS / weights.sum()
    return values + tilt * (_CENTRES - 0.5), ranks, rough, lost, coverage


class _Cells:
    """Weighted means under a cubic B-spline, which passes under 5% of a line from 80 cycles up.

    A mean belongs at its samples' mean time, and is carried from there to the cell. That is exact
    for a line at any spacing; where samples are sparse, it is linear interpolation.
    """

    def __init__(self, clock: Floats, weights: Floats) -> None:
        late, first = np.modf(clock * CELLS + 0.5)
        self._starts = np.flatnonzero(np.append(True, first[1:] > first[:-1]))
        self._first, early = first[self._starts].astype(np.int64), 1 - late
        outer, inner = early * early * early, late * late * late
        middle = 4 + (3 * late - 6) * late * late, 4 + (3 * early - 6) * early * early
        self._shares = np.array([outer, *middle, inner]) * (weights / 6)
        self.weights, moments = self._sums(np.array([clock**0, clock]))
        self._held = np.flatnonzero(self.weights > _EMPTY * weights.mean())
        self._times = np.maximum.accumulate(moments[self._held] / self.weights[self._held])

    def means(self, series: Floats) -> Floats:
        means = self._sums(series).take(self._held, -1) / self.weights[self._held]
        carried = interp(_CENTRES, self._times, means.reshape(-1, self._held.size))
        return carried.reshape(*series.shape[:-1], CELLS)

    def _sums(self, series: Floats) -> Floats:
        sums = np.zeros((*series.shape[:-1], CELLS + 4))
        for offset, shares in enumerate(self._shares):
            sums[..., self._first + offset] += np.add.reduceat(shares * series, self._starts, -1)
        return sums[..., 2:-2]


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
    return np.array(values), np.array([less_polynomial(2), broad])
