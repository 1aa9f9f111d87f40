"""The calibrated statistic: how far the smoothed spectrum rises above its lower frequencies.

For each smoothing m and each window of 2m + 1 bins, the evidence is the log likelihood ratio of
"this window has a higher mean than the reference band below it", discounted where uneven noise
links neighbouring bins, less a penalty that grows with the number of such windows in the octave.
The statistic is the largest evidence.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from skhff._base import Array, Floats, Ints, kernel
from skhff.noise.spectrum import fit_background, median, power_of
from skhff.null.model import NullModel, View
from skhff.null.replicates import Draws
from skhff.statistic.evidence import (
    TOLERANCE,
    WHITE_GUARD,
    band_mean,
    tail_sums,
)
from skhff.statistic.features import HFFeatures, noisy_power, rise_near, smooth, window_means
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

_MARGIN = 0.2  # taken from the signal's evidence: replicates do not repeat the null's fit
_MAX_HANDICAP = 1.5
_CERTAIN = 10.0  # evidence that white noise reaches less than once in a thousand signals


@dataclass(frozen=True, eq=False)
class Peak:
    """The peak that a test reports; `position` is in bins, and need not be whole."""

    m: int
    position: float
    features: HFFeatures


class RiseStatistic:
    """The statistic of one signal, and the means to measure it on replicates."""

    cost = 1.0

    def __init__(self, model: NullModel, windows: Windows) -> None:
        self.model, self.windows = model, windows
        table = windows.table
        self._weight = np.ones(len(table))
        if not model.white:
            self._weight /= model.envelope.redundancy(2 * table[:, M] + 1)
        self._evidence, self._sums = self._weigh(model.plain)
        if model.quiet is not model.plain:
            self._evidence = np.minimum(self._evidence, self._weigh(model.quiet)[0])
        self.observed = float(self._evidence.max())
        self._null_penalty = windows.penalty + _handicap(
            model, table[:, REF_START], table[:, REF_STOP], table[:, FIRST]
        )

    def _weigh(self, view: View) -> tuple[Floats, Floats]:
        model, windows = self.model, self.windows
        sawtooth = (
            model.rounding.sawtooth(windows.table[:, FIRST] / model.n) * math.sqrt(model.n) / 2
        )
        evidence, sums = np.empty((2, len(windows.table)))
        _weigh(
            tail_sums(view.tested), tail_sums(view.reference), windows.table, self._weight,
            windows.penalty + _MARGIN, windows.factors, sawtooth, model.white, evidence, sums,
        )  # fmt: skip
        return evidence, sums

    def peak(self) -> Peak:
        """The winning peak; of several beyond doubt, the tallest (a tone before its harmonic)."""
        model, table = self.model, self.windows.table
        m = int(table[np.argmax(self._evidence), M])
        strong = (self._evidence >= min(self.observed, _CERTAIN)) & (table[:, M] == m)
        excess = self._sums / (2 * m + 1) - model.residual.background[table[:, FIRST]]
        group = table[np.argmax(np.where(strong, excess, -np.inf))]
        centre = int(_best_centre(tail_sums(model.plain.tested), group))
        smoothed = smooth(model.residual.amplitude, m)
        features = HFFeatures.at(smoothed, rise_near(smoothed, centre - m, m), m)
        return Peak(m, self._refine(centre, m), features)

    def _refine(self, centre: int, m: int) -> float:
        """The centre of mass of the peak, on a spectrum four times as fine."""
        model = self.model
        fine = power_of(fft.rfft(model.residual.values, 4 * model.n))
        index = np.arange(4 * (centre - m) - 3, min(4 * (centre + m) + 4, fine.size))
        weights = np.maximum(fine[index] - median(fine[index]), 0) ** 2
        return float(np.average(index, weights=weights) / 4) if weights.any() else float(centre)

    def measure(self, draws: Draws, cloud: bool = True) -> Floats:
        """For each replicate: the statistic, then G and D of its peak.

        G and D are those of the trend plus the replicate in the background's colour.
        """
        model, windows = self.model, self.windows
        found = _measure(
            draws.spectra, windows.table, self._weight, self._null_penalty, windows.factors,
            float(model.white > 0), model.residual.trend_spectrum, model.colour, cloud,
        )  # fmt: skip
        found[:, 0] = np.maximum(found[:, 0], draws.least - windows.penalty.min())
        found[:, 2] *= model.residual.amplitude_unit
        return found


def _handicap(model: NullModel, start: Ints, stop: Ints, bins: Ints) -> Floats:
    """Evidence to take from white replicates at `bins`, compared with bands `start`:`stop`.

    Where the background clearly falls, the signal's noise rises far less often than white
    noise does. The handicap gives back part of that margin; its cap bounds the harm that a
    wrong background could do.
    """
    levels = fit_background(model.quiet.reference)
    fall = np.log(levels[(start + stop) // 2] / levels[bins])
    return np.clip(4 * (fall - 1 / np.sqrt(stop - start)), 0.0, _MAX_HANDICAP)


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
def _measure(
    spectra: Array,
    table: Ints,
    weight: Floats,
    penalty: Floats,
    factors: Floats,
    white: float,
    trend: Array,
    colour: Floats,
    cloud: bool,
) -> Floats:
    count, size = spectra.shape
    found = np.zeros((count, 3))
    power = np.empty(size)
    evidence, sums = np.empty(penalty.size), np.empty(penalty.size)
    no_sawtooth = np.zeros(penalty.size)
    for row in range(count):
        noise = spectra[row]
        for k in range(size):
            power[k] = noise[k].real * noise[k].real + noise[k].imag * noise[k].imag
        tail = tail_sums(power)
        _weigh(tail, tail, table, weight, penalty, factors, no_sawtooth, white, evidence, sums)
        best = 0
        for g in range(penalty.size):
            if evidence[g] > evidence[best]:
                best = g
        found[row, 0] = evidence[best]
        if cloud:
            m, centre = table[best, M], _best_centre(tail, table[best])
            values = window_means(
                noisy_power(trend, colour, noise, min(size, centre + 2 * m + 1)), m
            )
            a, b, trough = rise_near(values, centre - m, m)
            found[row, 1] = b - a
            found[row, 2] = math.sqrt(values[b]) - math.sqrt(values[trough])
    return found
