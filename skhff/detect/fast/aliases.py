"""Choose among the periods that fit, by how well each does with its harmonics."""

import numpy as np

from skhff._base import Floats
from skhff.detect.fast.periodogram import Periodogram
from skhff.signal.waves import as_pair, sinusoids

_MOST_HARMONICS = 6
_HARMONIC_PRICE = 4.0  # as in the BIC, for two columns and some fifty samples
_DIVISORS = (1, 2, 3)
_OFFSETS = (0.16, 0.06, 0.02)  # cycles; steps that refine a line of the periodogram
_SAME = 1.5  # cycles; nearer lines are flanks of one peak
_CLOSE = 3.0  # log likelihood; a rival within it has over a twentieth of the winner's odds
_PRESENT = 12.0  # times the noise; a weaker fundamental cannot claim stronger harmonics
_REFINED = 8
_BUNCHED = 0.4  # the length of the samples' mean phase: a third of each cycle is then unseen


def choose(
    periodogram: Periodogram, y: Floats, peaks: Floats, low: float, high: float
) -> tuple[float, float | None]:
    """The best frequency, and another that fits almost as well, if any."""
    whitened, clock = periodogram.white(y), periodogram.clock
    squares = float(whitened @ whitened)
    count = max(1, min(_MOST_HARMONICS, y.size // 8))

    def score(cycles: float) -> tuple[float, float]:
        columns = periodogram.white(as_pair(sinusoids(clock, cycles, cycles, count)))
        gram = columns.T @ columns
        root = np.linalg.cholesky(gram + 1e-8 * gram.trace() * np.eye(len(gram)))
        each = (np.linalg.solve(root, whitened @ columns) ** 2).reshape(-1, 2).sum(axis=1)
        variances = np.maximum(squares - each.cumsum(), 1e-8 * squares) / y.size
        totals = -y.size / 2 * np.log(variances) - _HARMONIC_PRICE * np.arange(1, count + 1)
        absent = each[0] < min(each.max(), _PRESENT * variances[-1])
        return float(totals[0] if absent else totals.max()), cycles

    def refined(best: tuple[float, float]) -> tuple[float, float]:
        for step in _OFFSETS:
            best = max(best, *(score(min(max(best[1] + s, low), high)) for s in (-step, step)))
        return best

    rough = [score(peak / d) for peak in peaks for d in _DIVISORS if d == 1 or peak / d >= low]
    (top, cycles), *others = sorted(map(refined, sorted(rough)[-_REFINED:]), reverse=True)
    rivals = [
        other
        for value, other in others
        if value > top - _CLOSE and min(abs(other * d - cycles) for d in _DIVISORS) > _SAME
    ]
    return float(cycles), float(rivals[0]) if rivals else None


def slower_alias(clock: Floats, y: Floats, cycles: float) -> float:
    """A fraction of `cycles` that fits as well, since the same part of it is always seen; or 0."""

    def likelihood(at: float) -> float:
        design = np.column_stack([np.vander(clock, 3), as_pair(sinusoids(clock, at, 0, 1))])
        left = y - design @ np.linalg.lstsq(design, y)[0]
        return float(-y.size / 2 * np.log(left @ left + 1e-300))

    for slower in (cycles / divisor for divisor in _DIVISORS[1:]):
        bunched = slower > 2 and abs(np.exp(2j * np.pi * slower * clock).mean()) > _BUNCHED
        if bunched and likelihood(slower) > likelihood(cycles) - _CLOSE:
            return slower
    return 0.0
