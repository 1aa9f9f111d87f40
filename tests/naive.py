"""Slow, literal transcriptions of the paper's formulas. Nothing here imports the library."""

import cmath
import math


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
