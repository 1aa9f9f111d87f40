"""Tell whether a peak is a harmonic of something slower."""

import numpy as np

from skhff._base import Floats
from skhff.noise.spectrum import FINE, fine_power, fit_background, power_of, transform, typical
from skhff.signal.record import even_clock

_MOST_DIVISOR = 24  # a heartbeat's loudest harmonic can be this high
_FLANK = 10  # bins to either side of a line, whose median it is compared with
_FEWEST_ORDERS = 8
_LINE_PRICE = 0.7  # three times what noise gives a line, on average
_OVERTONE_CAP = 6.0  # under the bar, so that one stray tone cannot pass for a comb
_REACH = 0.5  # cycles; the step between the frequencies that the network proposes
_BAR = 8.0  # noise passes it for some divisor in about 1 of 500 signals
_LEAST_SHARE = 1e-3  # of the peak's power; a fainter line does not change the period for the eye


def fundamental(residual: Floats, cycles: float, lowest: float) -> float:
    """`cycles` over the divisor whose other multiples are most clearly lines too, if any are."""
    n, (fine, background) = residual.size, _spectra(residual)
    least = _LEAST_SHARE * fine[min(round(FINE * cycles), fine.size - 1)]

    def evidence(line: float) -> float:
        at = round(FINE * line)
        flanks = fine[max(FINE, at - FINE * _FLANK) : at + FINE * _FLANK + 1]
        level = max(typical(flanks), background[min(round(line), background.size - 1)])
        ratio = max(fine[at] / level, 1.0) if fine[at] > least else 1.0
        return float(ratio - 1 - np.log(ratio))

    best, chosen = _BAR, 1
    for divisor in range(2, min(_MOST_DIVISOR, int(cycles / lowest)) + 1):
        base = cycles / divisor
        orders = [
            j
            for j in range(2, max(2 * divisor, _FEWEST_ORDERS))
            if j % divisor and j * base < n / 2
        ]
        score = evidence(base) + sum(min(evidence(j * base), _OVERTONE_CAP) for j in orders)
        score -= _LINE_PRICE * (1 + len(orders))
        if score > best:
            best, chosen = score, divisor
    return _by_comb(fine, background, cycles / chosen, _REACH / chosen)


def _spectra(residual: Floats) -> tuple[Floats, Floats]:
    """The fine one has a taper, which keeps a peak's own sidelobes from passing for lines."""
    taper = np.sin(np.pi * even_clock(residual.size)) * np.sqrt(2)
    return fine_power(residual * taper), fit_background(power_of(transform(residual)))


def _by_comb(fine: Floats, background: Floats, cycles: float, reach: float) -> float:
    trials = cycles + np.linspace(-reach, reach, 65)
    multiples = np.arange(1, min(_FEWEST_ORDERS * 2, int((background.size - 1) / trials[-1])) + 1)
    lines = np.rint(FINE * np.outer(trials, multiples)).astype(int)
    combs = np.log(np.maximum(fine[lines] / background[lines // FINE], 1)).sum(axis=1)
    return float(trials[combs.argmax()]) if combs.max() > combs[32] + _BAR else cycles
