"""The evidence for a fast oscillation: how far the spectrum rises above its lower frequencies.

For each smoothing m and each window of 2m + 1 bins, it is the log likelihood ratio of "this window
has a higher mean than the reference band below it", discounted where uneven noise links
neighbouring bins, less a penalty that grows with the number of such windows in the octave.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from skhff._base import Floats, Ints, kernel
from skhff.noise.spectrum import median, power_of
from skhff.null.model import NullModel, View
from skhff.signal.gaps import filling_gain
from skhff.statistic.evidence import TOLERANCE, WHITE_GUARD, band_mean, tail_sums
from skhff.statistic.spectral.windows import (
    FIRST,
    OTHER_START,
    OTHER_STOP,
    REF_START,
    REF_STOP,
    STOP,
    M,
    Windows,
)

# Taken from the largest evidence, to put it on the scale of the slow range's log Bayes factor.
# White noise then raises about as many alarms in one range as in the other.
OFFSET = 4.1
# Taken from the signal's evidence alone, which turns 5% into 4%. In a long record nearly all of
# the replicates' alarms are fast ones, and a real curve adds 1% of slow ones.
_MARGIN = 0.25
_UNEVEN_MARGIN = 1.0  # times the share of the noise turned down; replicates have even noise
_CERTAIN = 10.0  # evidence that white noise reaches less than once in a thousand signals


@dataclass(frozen=True)
class Rise:
    """A peak: the smoothing that shows it, its window's centre, and its refined frequency."""

    evidence: float
    m: int
    centre: int
    cycles: float


def weigh_fast(model: NullModel, windows: Windows, known: float | None) -> Rise:
    """The winning peak; of several beyond doubt, the tallest. Its cycles may be `known`."""
    table = windows.table
    evidence, sums = _weigh_view(model, _aimed(model.plain, model.n, known), windows)
    if model.quiet is not model.plain:
        evidence = np.minimum(
            evidence, _weigh_view(model, _aimed(model.quiet, model.n, known), windows)[0]
        )
        evidence -= _UNEVEN_MARGIN * model.envelope.turned_down
    m, top = int(table[np.argmax(evidence), M]), float(evidence.max())
    strong = evidence >= min(top, _CERTAIN)
    if top > OFFSET:  # the winner hides any taller window that has it in its reference band
        winner = table[np.argmax(evidence), FIRST]
        strong |= (table[:, REF_START] <= winner) & (winner < table[:, FIRST])
    strong &= table[:, M] == m
    excess = sums / (2 * m + 1) - model.residual.background[table[:, FIRST]]
    group = table[np.argmax(np.where(strong, excess, -np.inf))]
    centre = int(_best_centre(tail_sums(model.plain.tested), group))
    return Rise(top - OFFSET - _MARGIN, m, centre, known or _refine(model.residual.values, centre, m))


def _aimed(view: View, n: int, known: float | None) -> View:
    """With the power at a known frequency in place of that of the bin nearest to it."""
    if known is None or abs(known - (k := round(known))) < 1e-6 or 2 * k >= n:
        return view
    exact = abs(fft.irfft(view.spectrum, n) @ np.exp(2j * np.pi * known / n * np.arange(n)))
    tested = view.tested.copy()
    tested[k] = max(exact - (abs(view.spectrum[k]) - math.sqrt(tested[k])), 0) ** 2
    return replace(view, tested=tested)


def _weigh_view(model: NullModel, view: View, windows: Windows) -> tuple[Floats, Floats]:
    table = windows.table
    weight = (
        np.ones(len(table)) if model.white else 1 / model.envelope.redundancy(2 * table[:, M] + 1)
    )
    sawtooth = model.rounding.sawtooth(table[:, FIRST] / model.n) * math.sqrt(model.n) / 2
    evidence, sums = np.empty((2, len(table)))
    _weigh(
        tail_sums(view.tested), tail_sums(view.reference), table, weight, windows.penalty,
        windows.factors, sawtooth, model.white * filling_gain(model.gaps), evidence, sums,
    )  # fmt: skip
    return evidence, sums


def _refine(residual: Floats, centre: int, m: int) -> float:
    """The centre of mass of the peak, on a spectrum four times as fine."""
    if 2 * centre == residual.size:
        return float(centre)
    fine = power_of(fft.rfft(residual, 4 * residual.size))
    index = np.arange(4 * (centre - m) - 3, min(4 * (centre + m) + 4, fine.size))
    weights = np.maximum(fine[index] - median(fine[index]), 0) ** 2
    return float(np.average(index, weights=weights) / 4) if weights.any() else float(centre)


def scan_white(powers: Floats, windows: Windows, declared: bool) -> Floats:
    """For each periodogram of white noise: the evidence, and the centre and m of its window."""
    found = _scan(powers, windows.table, windows.penalty, windows.factors, float(declared))
    found[:, 0] -= OFFSET
    return found


@kernel
def _weigh(
    tested: Floats,
    reference: Floats,
    table: Ints,
    weight: Floats,
    penalty: Floats,
    factors: Floats,
    sawtooth: Floats,
    white: float,
    evidence: Floats,
    sums: Floats,
) -> None:
    """Write each group's evidence and highest window sum, from tail sums of the power."""
    for g in range(table.shape[0]):
        m = table[g, M]
        width, stride = 2 * m + 1, max(1, m // 2)
        lower = tested[table[g, FIRST] - m : table[g, STOP] - m]
        upper = tested[table[g, FIRST] + m + 1 : table[g, STOP] + m + 1]
        top = 0.0
        for i in range(0, lower.size, stride):
            top = max(top, lower[i] - upper[i])
        sums[g] = top
        if sawtooth[g] > 0:
            top = max(0.0, math.sqrt(top) - sawtooth[g]) ** 2
        bins = table[g, REF_STOP] - table[g, REF_START]
        level = max(
            factors[g, 0] * band_mean(reference, table[g, REF_START], table[g, REF_STOP]),
            factors[g, 1] * band_mean(reference, table[g, OTHER_START], table[g, OTHER_STOP]),
        )
        known = white >= WHITE_GUARD * level and white > 0
        if white > 0:
            level = max(white, WHITE_GUARD * level)
        ratio = top / (width * level + 1e-300) - TOLERANCE
        gain = 0.0
        if ratio > 1:
            if known:
                gain = width * (ratio - 1)
            else:
                gain = (width + bins) * math.log((width * ratio + bins) / (width + bins))
            gain -= width * math.log(ratio)
        evidence[g] = weight[g] * gain - penalty[g]


@kernel
def _best_centre(tail: Floats, group: Ints) -> int:
    m = group[M]
    best, top = group[FIRST], -1.0
    for k in range(group[FIRST], group[STOP], max(1, m // 2)):
        if tail[k - m] - tail[k + m + 1] > top:
            best, top = k, tail[k - m] - tail[k + m + 1]
    return best


@kernel
def _scan(powers: Floats, table: Ints, penalty: Floats, factors: Floats, white: float) -> Floats:
    found = np.empty((powers.shape[0], 3))
    evidence, sums = np.empty(penalty.size), np.empty(penalty.size)
    weight, no_sawtooth = np.ones(penalty.size), np.zeros(penalty.size)
    for row in range(powers.shape[0]):
        tail = tail_sums(powers[row])
        _weigh(tail, tail, table, weight, penalty, factors, no_sawtooth, white, evidence, sums)
        best = 0
        for g in range(penalty.size):
            if evidence[g] > evidence[best]:
                best = g
        found[row, 0] = evidence[best]
        found[row, 1] = _best_centre(tail, table[best])
        found[row, 2] = table[best, M]
    return found
