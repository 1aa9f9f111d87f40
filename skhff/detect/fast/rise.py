"""The evidence for a fast oscillation: how far the spectrum rises above its lower frequencies.

For each smoothing m and each window of 2m + 1 bins, it is the log likelihood ratio of "this window
has a higher mean than the reference band below it", discounted where uneven noise links
neighbouring bins, less a penalty that grows with the number of such windows in the octave.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import fft

from skhff._base import Floats, Ints
from skhff._kernels import late_kernel
from skhff.detect.bands import TOLERANCE, WHITE_GUARD, band_means, tail_sums
from skhff.detect.fast.peak import FastEvidence, outline
from skhff.detect.fast.windows import FIRST, REF_START, STOP, M, Windows
from skhff.detect.null_model import NullModel, View
from skhff.noise.envelope import innovations
from skhff.noise.spectrum import FINE, fine_power, median
from skhff.signal.gaps import filling_gain

# Taken from the largest evidence, to put it on the scale of the slow range's log Bayes factor.
# White noise then raises about as many alarms in one range as in the other.
OFFSET = 4.1
_UNEVEN_MARGIN = 1.0  # times the share of the noise turned down; simulations have even noise
_FLANK_SHARE = 0.6  # of the power above a window; in white noise that seldom tops the power below
_CALM_PRICE = 4.0  # a second look, which the simulations lack: it adds a fiftieth to the alarms
_CERTAIN = 10.0  # evidence that white noise reaches less than once in a thousand signals


def weigh_windows(model: NullModel, windows: Windows, span: tuple[float, float]) -> FastEvidence:
    """The winning peak; of several beyond doubt, the tallest."""
    table, known = windows.table, span[0] if span[0] == span[1] else None
    evidence, sums = _weigh_view(model, _aimed(model.plain, model.n, known), windows, span[1])
    if model.quiet is not model.plain:
        quiet = _weigh_view(model, _aimed(model.quiet, model.n, known), windows, span[1])[0]
        evidence = np.minimum(evidence, quiet) - _UNEVEN_MARGIN * model.envelope.turned_down
    view, values, level = model.plain, model.residual.values, model.residual.background
    if calm := model.calm:
        other, sums_calm = _weigh_view(model, _aimed(calm, model.n, known), windows, span[1], True)
        if other.max() - _CALM_PRICE > max(evidence.max(), OFFSET):
            view, evidence, sums = calm, other - _CALM_PRICE, sums_calm
            values, level = fft.irfft(calm.spectrum, model.n), 0 * level
    m, top = int(table[np.argmax(evidence), M]), float(evidence.max())
    strong = evidence >= min(top, _CERTAIN)
    if top > OFFSET:  # the winner hides any taller window that has it in its reference band
        winner = table[np.argmax(evidence), FIRST]
        strong |= (table[:, REF_START] <= winner) & (winner < table[:, FIRST])
    strong &= table[:, M] == m
    excess = sums / (2 * m + 1) - level[table[:, FIRST]]
    group = table[np.argmax(np.where(strong, excess, -np.inf))]
    centre = int(_peaks(tail_sums(view.tested[None]), group[None])[0, 0])
    cycles = min(max(known or _refine(values, centre, m), span[0]), span[1])
    curve = outline((table[:, FIRST] + table[:, STOP] - 1) / 2, evidence - OFFSET)
    return FastEvidence(top - OFFSET, cycles, centre, m, curve)


def _aimed(view: View, n: int, known: float | None) -> View:
    """With the power at a known frequency in place of that of the bin nearest to it."""
    if known is None or abs(known - (k := round(known))) < 1e-6 or 2 * k >= n:
        return view
    exact = abs(fft.irfft(view.spectrum, n) @ np.exp(2j * np.pi * known / n * np.arange(n)))
    tested = view.tested.copy()
    tested[k] = max(exact - (abs(view.spectrum[k]) - math.sqrt(tested[k])), 0) ** 2
    return replace(view, tested=tested)


def _weigh_view(
    model: NullModel, view: View, windows: Windows, end: float, calm: bool = False
) -> tuple[Floats, Floats]:
    table = windows.table
    widths = 2 * table[:, M] + 1
    weight = np.ones(len(table)) if model.white else 1 / model.envelope.redundancy(widths)
    if model.calm:  # a few violent stretches hold few independent bins, and the rest may be uneven
        own = innovations(view.spectrum, model.gaps) if calm else model.residual.values
        weight = np.minimum(weight, 1 / replace(model.envelope, innovations=own).redundancy(widths))
    sawtooth = model.rounding.sawtooth(table[:, FIRST] / model.n) * math.sqrt(model.n) / 2
    sums = _highest_sums(tail_sums(view.tested[None]), table)[0]
    clean, white = np.maximum(np.sqrt(sums) - sawtooth, 0) ** 2, model.white
    reference = tail_sums(view.reference)
    least = _upper_flanks(reference, table) if end < model.n // 2 else 0.0
    gains = _gains(clean, reference, windows, white * filling_gain(model.gaps), least)
    return weight * gains - windows.penalty, sums


def _upper_flanks(reference: Floats, table: Ints) -> Floats:
    """A range that the user ends early may hold the rise to a peak beyond it, and no peak."""
    start = np.minimum(table[:, STOP] + table[:, M] + 1, reference.size - 2)
    stop = np.minimum(start + np.maximum(start // 10, 10), reference.size - 1)
    return _FLANK_SHARE * band_means(reference, start, stop) * (stop - start > 1)


def _refine(residual: Floats, centre: int, m: int) -> float:
    """The centre of mass of the peak, on a finer spectrum."""
    if 2 * centre == residual.size:
        return float(centre)
    first = FINE * (centre - m - 1) + 1
    fine = fine_power(residual)[first : FINE * (centre + m + 1)].astype(np.float64)
    weights = np.maximum(fine - median(fine), 0) ** 2
    if not weights.any():
        return float(centre)
    return float(first + np.average(np.arange(fine.size), weights=weights)) / FINE


def scan_white(powers: Floats, windows: Windows, declared: bool) -> Floats:
    """For each periodogram of white noise, its best window's evidence, centre, m and mean power.

    The fifth column is the mean power of the lowest window up to that one.
    """
    tails = tail_sums(powers)
    sums = _highest_sums(tails, windows.table)
    evidence = _gains(sums, tails, windows, float(declared)) - windows.penalty
    groups = windows.table[evidence.argmax(axis=1)]
    centre, top, low = _peaks(tails, groups).T
    return np.column_stack([evidence.max(axis=1) - OFFSET, centre, groups[:, M], top, low])


def _gains(
    sums: Floats, reference: Floats, windows: Windows, white: float, least: Floats | float = 0.0
) -> Floats:
    """The log likelihood ratio of each group's highest sum, against tail sums of the reference."""
    table, factors = windows.table, windows.factors
    start, stop, other_start, other_stop = table[:, REF_START:].T
    width, bins = 2 * table[:, M] + 1.0, stop - start
    level = np.maximum(factors[:, 0] * band_means(reference, start, stop), least)
    level = np.maximum(level, factors[:, 1] * band_means(reference, other_start, other_stop))
    if white:
        level = np.maximum(white, WHITE_GUARD * level)
    excess = np.maximum(sums / (width * level + 1e-300) - (1 + TOLERANCE), 0)
    gains = (width + bins) * np.log1p(excess * (width / (width + bins)))
    if white:
        gains = np.where(level == white, width * excess, gains)
    return gains - width * np.log1p(excess)


def _highest_sums(tails: Floats, table: Ints) -> Floats:
    sums = np.empty((len(tails), len(table)))
    _write_highest_sums(tails, table, sums.view(np.int64))
    return sums


def _peaks(tails: Floats, groups: Ints) -> Floats:
    """For each row and its group, the highest window's centre and mean, and the lowest before."""
    found = np.empty((len(tails), 3))
    _write_peaks(tails, groups, found)
    return found


def _window_sums(tails: Floats, m: int, first: int, stop: int, stride: int) -> Floats:
    """Of the windows around each of some bins."""
    return (
        tails[..., first - m : stop - m : stride]
        - tails[..., first + m + 1 : stop + m + 1 : stride]
    )


def _highest_sums_in_numpy(tails: Floats, table: Ints, sums: Ints) -> None:
    for g, (m, first, stop) in enumerate(table[:, [M, FIRST, STOP]].tolist()):
        each = _window_sums(tails, m, first, stop, max(m // 2, 1))
        sums[:, g] = each.max(axis=1, initial=0).view(np.int64)


def _peaks_in_numpy(tails: Floats, groups: Ints, found: Floats) -> None:
    for row, (m, first, stop) in enumerate(groups[:, [M, FIRST, STOP]].tolist()):
        each = _window_sums(tails[row], m, first, stop, stride := max(m // 2, 1))
        centre, top = first + stride * each.argmax(), each.max()
        low = _window_sums(tails[row], m, m + 1, centre, 1).min(initial=top)
        found[row] = centre, top / (2 * m + 1), low / (2 * m + 1)


@late_kernel(lambda tails, table, _: 3e-8 * tails.size + 1e-5 * len(table), _highest_sums_in_numpy)
def _write_highest_sums(tails: Floats, table: Ints, sums: Ints) -> None:
    """Positive floats are in the order of their bits. Those, and unsigned indices, vectorise."""
    for row in range(tails.shape[0]):
        for g in range(table.shape[0]):
            m, top = table[g, M], np.int64(0)
            k, stop = np.uint64(table[g, FIRST] - m), np.uint64(table[g, STOP] - m)
            width, stride = np.uint64(2 * m + 1), np.uint64(m // 2)
            if stride <= 1:
                for i in range(k, stop):
                    total = np.float64(tails[row, i] - tails[row, i + width]).view(np.int64)
                    top = total if total > top else top
            else:
                while k < stop:
                    total = np.float64(tails[row, k] - tails[row, k + width]).view(np.int64)
                    top, k = total if total > top else top, k + stride
            sums[row, g] = top


@late_kernel(lambda tails, *rest: 2e-5 * len(tails) + 1e-9 * tails.size, _peaks_in_numpy)
def _write_peaks(tails: Floats, groups: Ints, found: Floats) -> None:
    for row in range(tails.shape[0]):
        m = groups[row, M]
        width, start, top = 2 * m + 1, 0, -1.0
        for k in range(groups[row, FIRST] - m, groups[row, STOP] - m, m // 2 + (m < 2)):
            if tails[row, k] - tails[row, k + width] > top:
                start, top = k, tails[row, k] - tails[row, k + width]
        low = top
        for k in range(1, start):
            total = tails[row, k] - tails[row, k + width]
            low = total if total < low else low
        found[row, 0], found[row, 1], found[row, 2] = start + m, top / width, low / width
