"""Take a slow steady tone out of the spectrum that it is compared with.

A tone between two bins leaks into its neighbours. With few cycles those neighbours are the whole
reference band, and the leak would cap the evidence however clean the tone is.
"""

import numpy as np

from skhff._base import Array, Floats
from skhff.noise.spectrum import end_shapes, power_of, transform

_LAST_BIN = 40  # above it the leak no longer matters
_PROMINENCE = 8.0
_PROOF = 4.0  # the tone must explain its neighbours this well; noise almost never does


def slow_tone(whole: Array, residual_power: Floats, n: int) -> Array | None:
    """The DFT of a tone that is plainly there in the spectrum `whole`, if any."""
    bins = np.arange(5, min(_LAST_BIN, whole.size - 7))
    if bins.size == 0:
        return None
    above = residual_power[bins[:, None] + np.arange(2, 7)].mean(axis=1) + 1e-300
    k = int(bins[np.argmax(residual_power[bins] * (residual_power[bins] > _PROMINENCE * above))])
    if residual_power[k] <= _PROMINENCE * above[k - 5]:
        return None
    from scipy.optimize import minimize_scalar

    near = np.arange(max(3, k - 4), k + 7)
    ends = end_shapes(n)[:, near]

    def fit(position: float) -> tuple[Floats, Floats]:
        return _regress(whole[near], np.vstack([_sinusoids(position, near, n), ends]))

    position = minimize_scalar(
        lambda at: fit(at)[1].sum(), bounds=(k - 0.7, k + 0.7), options={"xatol": 1e-4}
    ).x
    weights, left = fit(position)
    flanks = np.abs(near - position) > 1
    if _regress(whole[near[flanks]], ends[:, flanks])[1].sum() < _PROOF * left[flanks].sum():
        return None
    phase = 2 * np.pi * position * np.arange(n) / n
    return transform(weights[0] * np.cos(phase) + weights[1] * np.sin(phase))


def _sinusoids(position: float, bins: Array, n: int) -> Array:
    """The orthonormal DFTs, at `bins`, of a cosine and a sine of `position` cycles."""
    offset = np.array([[position], [-position]]) - bins
    up, down = np.exp(1j * np.pi * offset * (n - 1) / n) * np.sinc(offset) / np.sinc(offset / n)
    return np.sqrt(n) * np.array([(up + down) / 2, (up - down) / 2j])


def _regress(target: Array, shapes: Array) -> tuple[Floats, Floats]:
    """Real least-squares weights of complex shapes, and the power that they leave in each bin."""
    design = np.hstack([shapes.real, shapes.imag]).T
    weights = np.linalg.lstsq(design, np.append(target.real, target.imag))[0]
    return weights, power_of(target - weights @ shapes)
