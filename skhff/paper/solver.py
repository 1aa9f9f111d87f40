"""An active-set solver for l1 trend filtering.

    minimise  0.5 * sum((y - x)**2) + lam * sum(abs(diff(x, 2)))

The solution is piecewise linear. Given its knots and the sign of each bend, its values at the
knots solve a tridiagonal system that is well conditioned at any length, where the pentadiagonal
system of an interior-point method has condition n**4. The dual variable is the double cumulative
sum of the residual; it is +-lam at the knots and must not pass lam between them. Each O(n) round
adds a knot where it does, then drops the knots that bend the wrong way.
"""

import math
from dataclasses import dataclass

import numpy as np

from skhff._base import EPS, Floats, Ints
from skhff._kernels import late_kernel, subroutine


@dataclass(frozen=True)
class Solution:
    """The trend, its relative duality gap and the number of rounds it took."""

    trend: Floats
    gap: float
    n_iter: int


def solve(y: Floats, lam: float, tol: float, max_iter: int) -> Solution:
    """Solve for `y` of order one, with no straight-line part, and ``lam > 0``."""
    # The kernel allocates nothing, which halves the time to compile it.
    trend, (knots, places) = np.empty_like(y), np.empty((2, y.size), np.int64)
    room = np.empty((10, y.size))
    return Solution(trend, *_rounds(y, lam, float(tol), int(max_iter), trend, knots, places, room))


@late_kernel(lambda y, *rest: 3e-5 * y.size)
def _rounds(
    y: Floats,
    lam: float,
    tol: float,
    max_iter: int,
    trend: Floats,
    knots: Ints,
    places: Ints,
    room: Floats,
) -> tuple[float, int]:
    """Write the trend. Returns the gap, and the number of rounds."""
    signs, bends, values, added = room[0], room[1], room[2], room[3]
    knots[0], knots[1], count = 0, y.size - 1, 2
    signs[0] = signs[1] = bends[0] = bends[1] = 0.0
    reach, lowest, gap, n_iter = 1, math.inf, math.inf, 0
    while gap > tol and n_iter < max_iter:
        n_iter += 1
        count = _fit_knots(y, lam, knots, signs, bends, count, reach, values, room)
        loss, excess = _find_knots(
            y, lam, knots, signs, count, values, trend, room[4], places, added
        )
        penalty, last = 0.0, count - 1
        for j in range(last):
            penalty, count = penalty + lam * abs(bends[j]), count + (places[j] > 0)
        end = count - 1
        for j in range(last, 0, -1):  # each old knot makes way for the new ones before it
            knots[end], signs[end], bends[end] = knots[j], signs[j], bends[j]
            end -= 1
            if places[j - 1] > 0:
                knots[end], signs[end], bends[end] = places[j - 1], added[j - 1], 0.0
                end -= 1
        # The dual variable, shrunk until it is feasible, bounds the optimum from below.
        shrink = excess / (lam + excess)
        gap = (penalty + loss * shrink) * shrink / (loss + penalty) if excess else 0.0
        if loss + penalty < lowest:
            lowest = loss + penalty
        elif reach < y.size:  # dropping many knots at once overshot: drop fewer
            reach *= 2
    return gap, n_iter


@subroutine
def _fit_knots(
    y: Floats,
    lam: float,
    knots: Ints,
    signs: Floats,
    bends: Floats,
    count: int,
    reach: int,
    values: Floats,
    room: Floats,
) -> int:
    """Write the values at the knots, and drop in place those that bend against their sign.

    On the way from the present bends to the new ones, a knot goes if it is the first within
    `reach` knots to change sign. With `reach` covering all knots the objective must fall.
    """
    total, moment, work, target, when = room[5], room[6], room[7], room[8], room[9]
    for j in range(count - 1):
        sum0, sum1 = 0.0, 0.0
        for i in range(knots[j], knots[j + 1]):
            sum0 += y[i]
            sum1 += y[i] * (i - knots[j])
        total[j], moment[j] = sum0, sum1
    while True:
        _solve_tridiagonal(y[-1], lam, knots, signs, total, moment, count, values, work)
        step = 2.0
        when[0] = when[count - 1] = 2.0
        for j in range(1, count - 1):
            after = (values[j + 1] - values[j]) / (knots[j + 1] - knots[j])
            target[j] = after - (values[j] - values[j - 1]) / (knots[j] - knots[j - 1])
            when[j] = 2.0
            if target[j] * signs[j] < 0:
                when[j] = abs(bends[j]) / (abs(bends[j]) + abs(target[j]))
                step = when[j] if when[j] < step else step
        if step > 1:
            for j in range(1, count - 1):
                bends[j] = target[j]
            return count
        kept = 1
        for j in range(1, count):
            drop = when[j] <= 1
            if drop:
                for i in range(
                    j - reach if j > reach else 0, j + reach + 1 if j + reach < count else count
                ):
                    if when[i] < when[j]:
                        drop = False
                        break
            if drop:
                moment[kept - 1] += moment[j] + total[j] * (knots[j] - knots[kept - 1])
                total[kept - 1] += total[j]
            else:
                knots[kept], signs[kept] = knots[j], signs[j]
                total[kept], moment[kept] = total[j], moment[j]
                bends[kept] = bends[j] + step * (target[j] - bends[j]) if j < count - 1 else 0.0
                kept += 1
        count = kept


@subroutine
def _solve_tridiagonal(
    last: float,
    lam: float,
    knots: Ints,
    signs: Floats,
    total: Floats,
    moment: Floats,
    count: int,
    values: Floats,
    work: Floats,
) -> None:
    """The normal equations in the basis of hat functions, by the Thomas algorithm."""
    diagonal, right = 0.0, 0.0
    for j in range(count - 1):
        h = float(knots[j + 1] - knots[j])
        pull = (moment[j] + lam * (signs[j + 1] - signs[j])) / h
        diagonal += (h + 1) * (2 * h + 1) / (6 * h)
        right += total[j] - pull
        off = (h * h - 1) / (6 * h)
        work[j], values[j] = off / diagonal, right / diagonal
        diagonal = (h - 1) * (2 * h - 1) / (6 * h) - off * work[j]
        right = pull - off * values[j]
    values[count - 1] = (right + last) / (diagonal + 1)
    for j in range(count - 2, -1, -1):
        values[j] -= work[j] * values[j + 1]


@subroutine
def _find_knots(
    y: Floats,
    lam: float,
    knots: Ints,
    signs: Floats,
    count: int,
    values: Floats,
    trend: Floats,
    dual: Floats,
    places: Ints,
    new_signs: Floats,
) -> tuple[float, float]:
    """Write the trend, and for each segment the place and sign where the dual passes lam the most.

    Returns the squared-error term, and the largest excess.
    """
    loss, excess = 0.0, 0.0
    for j in range(count - 1):
        start, h = knots[j], knots[j + 1] - knots[j]
        slope = (values[j + 1] - values[j]) / h
        first, second = 0.0, 0.0
        for i in range(h):
            trend[start + i] = values[j] + slope * i
            residual = y[start + i] - trend[start + i]
            loss += 0.5 * residual * residual
            dual[i] = second
            first += residual
            second += first
        # Pinning the dual at both knots keeps rounding errors from adding up along the record.
        tilt = (lam * (signs[j + 1] - signs[j]) - second) / h
        worst, where, places[j] = 0.0, 0, 0
        for i in range(1, h):
            u = dual[i] + lam * signs[j] + tilt * i
            if abs(u) > abs(worst):
                worst, where = u, i
        if abs(worst) - lam > EPS * (h * h + 16 * lam):  # more than the sums' own rounding
            excess = abs(worst) - lam if abs(worst) - lam > excess else excess
            places[j], new_signs[j] = start + where, 1.0 if worst > 0 else -1.0
    trend[-1] = values[count - 1]
    residual = y[-1] - trend[-1]
    return loss + 0.5 * residual * residual, excess
