"""Slow, literal transcriptions of the formulas. Nothing here imports the library."""

import cmath
import math

import numpy as np
from scipy.interpolate import BSpline


def smoothed_spectrum(y, m):
    n = len(y)
    amplitude = [
        2 * abs(sum(y[i] * cmath.exp(-2j * math.pi * k * i / n) for i in range(n))) / n
        for k in range(n // 2 + 1)
    ]
    return [
        math.sqrt(sum(amplitude[j] ** 2 for j in range(k - m, k + m + 1)) / (2 * m + 1))
        for k in range(m, n // 2 - m + 1)
    ]


def definition_1(smoothed):
    """G, D, and the indices a and b."""
    theta = [math.inf, *smoothed[1:]]
    indices = range(len(theta))

    def a(x):
        return min(k for k in indices if theta[k] <= x)

    def b(x):
        top = max(theta[a(x) :])
        return max(k for k in indices if k >= a(x) and theta[k] == top)

    def d(x):
        return x - min(theta[: b(x) + 1])

    set_a = {mu for mu in sorted(theta) if mu == theta[b(mu)]}
    set_s = {mu for mu in set_a if b(mu) > a(mu)}
    if not set_s:
        return 0, 0, 0, 0
    iota = max(x for x in set_s if d(x) == max(map(d, set_s)))
    return (b(iota) - a(iota), d(iota), a(iota), b(iota)) if d(iota) else (0, 0, 0, 0)


def m_hat(G_at):
    """`G_at` maps m = 1, ..., K to G."""
    star = max(range(2, len(G_at) + 1), key=lambda i: abs(G_at[i] - G_at[i - 1]))
    return star if G_at[star] > G_at[star - 1] else star - 1


def P(g, d, cloud):
    return sum(g <= G and d <= D for G, D in cloud) / len(cloud)


def proxy(g, d, cloud):
    return min((P(G, D, cloud) for G, D in cloud if g >= G and d >= D), default=1)


# The comparison of accounts, on the samples themselves. It needs at most 72 of them, evenly
# spaced, so that the slow cosines span the whole signal.


def cell_means(clock, y, weights, cells):
    """Weighted means under a cubic B-spline, carried from their mean times to the cells."""
    centres = (np.arange(cells) + 0.5) / cells
    spline = BSpline.basis_element(np.arange(-2, 3), extrapolate=False)
    times, means = [], []
    for centre in centres:
        shares = weights * np.nan_to_num(spline((clock - centre) * cells))
        if shares.sum() > 1e-9:
            times.append(np.average(clock, weights=shares))
            means.append(np.average(y, weights=shares))
    return np.interp(centres, times, means)


def network(w, grid, facts):
    """The log Bayes factor at 2, 2.5, ... 64 cycles, one place and one frequency at a time."""
    cells, cycles, bins = len(grid), np.arange(4, 129) / 2, np.arange(129) / 2

    def dense(name, x):
        return x @ w[f"{name}.weight"].astype(float) + w[f"{name}.bias"]

    def convolve(name, rows, reach):
        def at(i):
            return rows[i] if 0 <= i < len(rows) else 0 * rows[0]

        return np.array(
            [dense(name, np.r_[at(i - reach), at(i), at(i + reach)]) for i in range(len(rows))]
        )

    def readings(series):
        t = (np.arange(cells) + 0.5) / cells
        x = (series - series.mean()) * np.sin(np.pi * t) ** 0.6
        power = np.array([abs(np.exp(2j * np.pi * k * t) @ x) ** 2 / cells for k in bins])

        def near(centre, reach):
            tent = np.maximum(1 - abs(bins - min(centre, 64)) / reach, 0)
            return np.log(np.average(power, weights=tent) + 0.01) / 2

        def product(lag):
            return 2 * (power @ np.cos(2 * np.pi * bins * lag)) / (power.sum() + 0.01 * cells)

        return [
            [near(k, 0.5), near(2 * k, 1), near(k / 2, 0.5)]
            + [near(k + side * (k / 4 + 1), k / 4 + 0.5) for side in (-1, 1)]
            + [product(1 / k), product(0.5 / k)]
            for k in cycles
        ]

    h = np.maximum(convolve("first", grid, 1) + dense("facts", facts), 0)
    for index, reach in enumerate([1, 3, 9, 20]):
        h = h + np.maximum(convolve(f"time.{index}", h, reach), 0)
    summary = dense("summary", np.maximum(dense("pooled", np.r_[h.mean(0), h.max(0), facts]), 0))
    waves = np.column_stack([dense("waves", h), grid[:, [3, 5, 8, 9, 10, 11]]])
    read = np.hstack([readings(series) for series in waves.T])
    g = np.maximum(dense("mix", read) + w["place"] + summary, 0)
    for index, reach in enumerate([1, 3, 9]):
        context = dense("context", g.max(0)) if index else 0
        g = g + np.maximum(convolve(f"frequency.{index}", g, reach) + context, 0)
    return dense("last", g)[:, 0]
