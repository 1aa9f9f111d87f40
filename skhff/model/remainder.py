"""What the rhythm leaves: the trend as closely as the data show it, and the noise's level."""

import numpy as np
from scipy import fft
from scipy.ndimage import median_filter

from skhff._base import Floats, Mask
from skhff.paper.trend import SLOWEST_CYCLES, fit_trend

_LOOSER, _STEPS = 16.0, 4  # from one penalty to the next, which follows twice the frequency
_SMOOTH = 1.2  # times the variance from step to step; a residual with no more is white enough
_LOCAL, _FEW = 0.8, 0.2  # so much of a change lies in so few samples; of a rhythm's, 0.4 does
_LINE, _NEAR = 12.0, 41  # times the median power of so many bins: noise has it in 1 of 4,000


def closer_trend(
    y: Floats, trend: Floats, lam: float, cycles: float
) -> tuple[Floats, Floats, float]:
    """A penalty that keeps rhythms out cannot follow a steep start or a sharp bend.

    Looser ones are tried while the Bayesian information criterion gains, under AR(1) noise. Gives
    the closest fit; and the trend to show with its lam, which takes up no sustained wiggle, and
    keeps below half of a rhythm's `cycles`.
    """
    closest, shown, cost = trend, (trend, lam), None
    for step in range(1, _STEPS + 1):
        left = y - closest
        if left.var() <= _SMOOTH * np.diff(left).var() / 2:
            break
        cost = _cost(y, closest) if cost is None else cost
        looser = fit_trend(y, lam / _LOOSER**step).trend
        if (less := _cost(y, looser)) >= cost:
            break
        change = np.sort((looser - trend) ** 2)
        local = change[-int(_FEW * y.size) - 1 :].sum() > _LOCAL * change.sum()
        if local and SLOWEST_CYCLES * 2**step < cycles / 2:
            shown = looser, lam / _LOOSER**step
        closest, cost = looser, less
    return closest, *shown


def _cost(y: Floats, trend: Floats) -> float:
    left, bends = y - trend, np.abs(np.diff(trend, 2))
    kept = left[1:] @ left[:-1] / (left @ left + 1e-300)
    knots = np.count_nonzero(bends > 1e-6 * bends.max())
    return float(
        y.size * np.log(np.var(left[1:] - kept * left[:-1]) + 1e-300) + knots * np.log(y.size)
    )


def noise_sigma(left: Floats, present: Mask) -> float:
    """Without the lines of any other rhythm."""
    left = left[present] - left[present].mean()
    power = (
        np.abs(fft.rfft(left * np.sin(np.linspace(0, np.pi, left.size + 2)[1:-1]))) ** 2 + 1e-300
    )
    usual = median_filter(power, _NEAR, mode="mirror")
    lines = power > _LINE * usual
    if not lines.any():
        return float(left.std())
    power[lines] = usual[lines] / np.log(2)
    return float(np.sqrt(2 * power.mean() / left.size))
