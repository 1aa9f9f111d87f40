"""Slow, literal transcriptions of the formulas. Nothing here imports the library."""

import cmath
import math

import numpy as np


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


def covariance(n, spectrum):
    """White noise, plus cosines of these variances."""
    total = np.eye(n)
    for k, variance in enumerate(spectrum):
        cosine = np.cos(np.pi * k * (np.arange(n) + 0.5) / n)
        total += variance * np.outer(cosine, cosine) / (cosine @ cosine)
    return total


def account_score(y, spectrum, parts, price):
    """`parts` are groups of columns, fitted in turn after a parabola."""
    n, dof = len(y), len(y) - 3
    noise = covariance(n, spectrum)
    inverse = np.linalg.inv(noise)
    parabola = np.vander(np.arange(n) / n, 3)

    def squares(columns):
        X = np.hstack([parabola, *columns])
        residual = y - X @ np.linalg.solve(X.T @ inverse @ X, X.T @ inverse @ y)
        return residual @ inverse @ residual

    left = total = squares(parts)
    for i, part in enumerate(parts):
        explained, q = squares(parts[:i]) - squares(parts[: i + 1]), part.shape[1]
        g = max(explained / q / (left / dof) - 1, 2)
        total += explained / (1 + g)
        price += q / 2 * math.log(1 + g)
    size = sum(part.shape[1] for part in parts)
    price += 0.7 * size * max(size - 2, 0) / (dof - size)
    volume = np.linalg.slogdet(noise)[1] + np.linalg.slogdet(parabola.T @ inverse @ parabola)[1]
    return -dof / 2 * math.log(total) - volume / 2 - price


def best_scores(y, backgrounds, shapes, templates):
    """The best score without a template and with one, over every account of at most one shape.

    Each list holds pairs of a spectrum or columns, and a price.
    """
    best = [-math.inf, -math.inf]
    for spectrum, first in backgrounds:
        for shape, second in [(None, 0), *shapes]:
            for template, third in [(None, 0), *templates]:
                parts = [part for part in (shape, template) if part is not None]
                score = account_score(y, spectrum, parts, first + second + third)
                best[template is not None] = max(best[template is not None], score)
    return best
