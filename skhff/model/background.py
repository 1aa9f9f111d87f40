"""The slow background under a rhythm: a free parabola, and the likeliest of a few random drifts."""

import numpy as np

from skhff._base import Floats
from skhff.model.basis import COSINES, Basis
from skhff.model.metric import Metric
from skhff.signal.waves import as_pair

# Of a drift's slowest cosine over the white noise. Double precision can whiten no more.
_HEIGHTS = np.append(0, np.geomspace(2, 1e11, 24))
_MEDIAN_SQUARE = 0.455  # of a standard normal number
_CHANCE = 2.5  # times the rest; the fastest cosines of white noise seem louder in 1 of 50 records
# A quantile of the bends that quiet nights do not lower, and how many times the rest it must be.
# White noise has 3 times.
_AWAKE, _BENT = 0.75, 5.0
_DRIFT_PRICE = 3.0  # on the deviance; white noise then seldom gets a drift, which does no harm


def fit_background(basis: Basis, y: Floats, cycles: float | None, damping: float = 0.0) -> Metric:
    """By restricted likelihood, beside a sinusoid near these `cycles` and `damping`, if any."""

    def columns(part: slice) -> Floats:
        if cycles is None:
            return y[part, None]
        t = basis.clock[part, None] - 0.5
        wave = np.exp((2j * np.pi * cycles - damping) * t)
        return np.column_stack([y[part], as_pair(wave), as_pair(t * wave)])

    (slow, rest), (axes, variances, beyond) = basis.split(columns), basis.drifts
    turned, size = axes @ slow, slow.shape[1]
    slowly = cycles is not None and 2 * cycles < COSINES
    unseen = _unseen(basis, y, turned[0, :, 0], rest[0, 0]) if slowly else 0.0
    rest[0, 0] += unseen
    gains = 1 / (1 + _HEIGHTS[:, None] * variances[:, None])  # drifts, heights, axes
    outside = 1 / (1 + _HEIGHTS * beyond[:, None])
    products = (turned[..., None] * turned[..., None, :]).reshape(len(axes), -1, size**2)
    gram = (gains @ products).reshape(*outside.shape, size, size) + outside[..., None, None] * rest
    log_volume = np.log(gains).sum(axis=2) + (y.size - len(slow)) * np.log(outside)
    for k in range(size - 1, 0, -1):  # eliminate the sinusoid's columns
        pivot = np.abs(gram[..., k, k]) + 1e-12 * outside
        gram = gram - gram[..., k, None] * gram[..., None, k, :] / pivot[..., None, None]
        log_volume -= np.log(pivot)
    misfit = (y.size - 2 - size) * np.log(np.abs(gram[..., 0, 0]) + 1e-300) - log_volume
    drift, height = divmod(int(np.argmin(misfit + _DRIFT_PRICE * (_HEIGHTS > 0))), _HEIGHTS.size)
    whiten = np.sqrt(gains[drift, height])[:, None] * axes[drift]
    return Metric(
        basis, whiten, float(outside[drift, height]), unseen, (drift * bool(height), height)
    )


def _unseen(basis: Basis, y: Floats, slow: Floats, rest: float) -> float:
    """The squares that the `rest` lacks, to be as loud as the noise at the fastest cosines.

    Noise may go on falling far beyond them, as bouts of activity do. A slow wave reaches only just
    beyond them, so its fit must not trust the quiet of the rest. One tall event is as loud in the
    `slow` coordinates, but does not raise the usual bend between stretches of time.
    """
    if y.size < 4 * COSINES:
        return 0.0
    scale = (y.size - slow.size) / _MEDIAN_SQUARE
    lacking = scale * np.median(slow[: slow.size // 3 + 1] ** 2) - _CHANCE * rest
    if lacking <= 0:
        return 0.0
    _, starts = np.unique(np.floor(2 * COSINES * basis.clock), return_index=True)
    if starts.size < COSINES:  # a few clusters
        return 0.0
    weights, sums = (np.add.reduceat(basis.root**2 * x, starts) for x in (1, y))
    bends = np.diff(sums / weights, 2) ** 2 / np.convolve(1 / weights, [1, 4, 1], "valid")
    return float(lacking) if scale * np.quantile(bends, _AWAKE) > _BENT * rest else 0.0


def smooth_part(basis: Basis, y: Floats) -> Floats:
    """The parabola and the expected drift, at each sample."""
    t = basis.clock - 0.5
    parabola = np.polyval(np.polyfit(t, y, 2, w=basis.root), t)
    left = y - parabola
    whiten = fit_background(basis, left, None).whiten
    slow = basis.split(lambda part: left[part, None])[0][:, 0]
    return parabola + basis.curve(slow - slow @ whiten.T @ whiten)
