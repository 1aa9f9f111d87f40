"""The evidence for a slow oscillation, in a signal and in replicates of white noise."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from skhff._base import Array, Floats
from skhff.statistic.rhythm.accounts import as_pair, pose
from skhff.statistic.rhythm.backgrounds import resonances
from skhff.statistic.rhythm.basis import POLYNOMIAL, Basis, even_basis
from skhff.statistic.rhythm.comparison import SEARCH_MARGIN, Comparison, compare
from skhff.statistic.rhythm.likelihood import Likelihood, pair_gram
from skhff.statistic.rhythm.templates import (
    FEWEST_CYCLES,
    MOST_CYCLES,
    in_uneven_noise,
    make_templates,
)

CLEAR = -SEARCH_MARGIN  # evidence from which an oscillation is the better account
_FEWEST_RESONANT = 3.0  # cycles; a resonance shows by the lower power below it
_FEWEST_COORDINATES = 8  # a parabola, a template, and enough left to judge them by
_MOST_SET_ASIDE = 2
_KEPT_SHARE = 0.25  # of an oscillation's power; with less left, the user's trend has taken it
_EDGE = 0.75  # cycles; the record hardly tells frequencies apart that are nearer


def slow_span(low: float, high: float) -> tuple[float, float] | None:
    """The part of a range of cycles that the comparison covers, if any."""
    high = min(high, MOST_CYCLES)
    return (low, high) if low <= high else None


def weigh_slow(
    basis: Basis,
    y: Floats,
    span: tuple[float, float] | None,
    *,
    top: float,
    energy: Floats,
    floor: float,
    high_passed: bool,
    detrended: Floats | None,
) -> Comparison:
    """Compare the accounts of y, with oscillations in `span`; without one the evidence is -inf.

    An oscillation that is not asked about, because it lies outside `span` or is missing from
    `detrended`, is set aside as part of the trend. Its flanks would otherwise count as evidence.
    `top` is the most cycles that the samples resolve.
    `energy` is the squared noise of each sample, and `floor` the least variance of a coordinate.
    """
    signal, fixed = basis.project(y), basis.polynomial
    at_knots = basis.at_knots(energy * basis.weights)

    def run(low: float, high: float) -> Comparison:
        templates = in_uneven_noise(make_templates(basis.n, low, high), at_knots)
        problem = pose(basis, signal, fixed, floor, templates)
        resonant = high >= _FEWEST_RESONANT and fixed.shape[1] == POLYNOMIAL
        peaks = resonances(basis.n, max(low, _FEWEST_RESONANT), high) if resonant else None
        return compare(problem, peaks, high_passed)

    if span and signal.size < _FEWEST_COORDINATES:
        span = None
    low, high = span or (FEWEST_CYCLES, 0.0)
    widest = min(low, FEWEST_CYCLES), min(MOST_CYCLES, max(top, FEWEST_CYCLES))
    found = run(*widest)
    if span is None:
        return replace(found, evidence=-np.inf)
    for _ in range(_MOST_SET_ASIDE):
        if found.evidence < CLEAR:
            break
        curves = _swelling(basis, found.cycles)
        asked = low - _EDGE <= found.cycles <= high + _EDGE
        if asked and (detrended is None or _is_kept(found, curves, basis.project(detrended))):
            break
        if fixed.shape[1] + curves.shape[1] > signal.size // 2:
            return replace(found, evidence=-np.inf)
        fixed = np.hstack([fixed, curves])
        found = run(*widest)
    return found if (low, high) == widest else run(low, high)


def compare_again(found: Comparison, y: Floats) -> Comparison:
    """Of other values at the same samples, such as what an oscillation leaves."""
    problem = found.steady.under.problem
    return compare(replace(problem, signal=problem.basis.project(y)), None, False)


def _swelling(basis: Basis, cycles: float) -> Floats:
    """The coordinates of a sinusoid under any quadratic envelope."""
    t = basis.knots - 0.5
    return basis.from_knots @ as_pair(np.exp(2j * np.pi * cycles * t)[:, None] * np.vander(t, 3))


def _is_kept(found: Comparison, curves: Floats, detrended: Floats) -> bool:
    under = found.coherent.under
    span = np.linalg.qr(under.whiten @ curves)[0]
    whole, kept = ((span.T @ under.whiten @ y) for y in (under.problem.signal, detrended))
    return bool(kept @ kept >= _KEPT_SHARE * (whole @ whole))


Scan = Callable[[Array], tuple[Array, Array, Array]]


@lru_cache(maxsize=8)
def even_scan(n: int, low: float, high: float) -> Scan:
    return white_scan(even_basis(n), low, high)


def white_scan(basis: Basis, low: float, high: float) -> Scan:
    """What scans rows of white coordinates for the evidence, cycles and power of the best template.

    It is the comparison with the background known to be white, and with no shapes.
    """
    templates = make_templates(basis.n, low, high)
    free = np.linalg.qr(basis.polynomial, "complete")[0][:, POLYNOMIAL:]
    columns = free.T @ basis.from_knots @ templates.at_knots
    (first, second), (aa, bb, ab) = np.split(columns, 2, axis=1), pair_gram(columns)
    swap = bb > aa  # the longer column first: an alternation has only one
    first, second = np.where(swap, second, first), np.where(swap, first, second)
    second = second - first * ab / np.maximum(aa, bb)
    units = [c / np.sqrt((c**2).sum(axis=0) + 1e-9 * (aa + bb)) for c in (first, second)]
    first, second, price = (a.astype(np.float32) for a in (*units, templates.price))
    likelihood = Likelihood(free.shape[1], 0.0)

    def scan(normals: Array) -> tuple[Array, Array, Array]:
        rows = normals[:, : free.shape[1]]
        explained = (rows @ first) ** 2 + (rows @ second) ** 2
        squares = (rows**2).sum(axis=1, keepdims=True)
        evidence = likelihood.gain(squares, explained, 2) - price
        best = np.arange(len(rows)), evidence.argmax(axis=1)
        return evidence[best], templates.cycles[best[1]], explained[best] / 2

    return scan
