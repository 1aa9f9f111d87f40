"""What a steady fit leaves of an oscillation whose phase or height wanders."""

import numpy as np

from skhff._base import Floats
from skhff.measure.basis import Basis
from skhff.measure.fit import Wave
from skhff.measure.metric import Metric, noise_near
from skhff.signal.waves import as_pair, sinusoids

_SIDEBAND = 0.45  # of the frequency, to either side; anything slower is trend
_WIDEST = 16.0  # cycles to either side; a shorter episode is a burst
_BEYOND = 8  # cycles above the sidebands, from which the noise is taken
_LEAST_SHARE = 0.03  # of the steady fit's power; less does not show in a plot
_LEAST_RATIO = 5.0  # over that noise, which a random walk has up to 3 times as much of in the band
_CHUNK = 16_384


def wandering(basis: Basis, left: Floats, wave: Wave, clock: Floats, top: float) -> Floats:
    """At each moment of `clock`, from what a trend and the steady `wave` have left.

    It is zero unless the sidebands clearly hold more than noise.
    """
    none = np.zeros(clock.size)
    reach = min(_SIDEBAND * wave.cycles, _WIDEST)
    first, inner = wave.cycles - reach, int(4 * reach) + 1
    count = min(inner + 2 * _BEYOND, int(2 * (top - first)))
    if count < inner + 4:
        return none
    slower = basis.cosines[:, : max(1, int(2 * first) - 1)]
    trend, sizes, _ = np.linalg.svd(np.hstack([basis.polynomial, slower]), False)
    trend = trend[:, sizes > 1e-8 * sizes[0]]
    metric = Metric(basis, np.eye(len(trend)) - trend @ trend.T, 1.0)
    gram = metric.gram(left, lambda t: sinusoids(t, first, 0.5, count))
    size = 2 * inner + 1
    beyond = np.r_[0, size + 4 : len(gram)] if len(gram) > size + 8 else np.r_[0, size : len(gram)]
    noise, _ = noise_near(gram[beyond][:, beyond])
    near, _ = noise_near(gram[:size, :size])
    if near < _LEAST_RATIO * noise:
        return none
    ridge = np.eye(size - 1) * max(noise / near, 0.01)  # a Wiener filter, kept well conditioned
    weights = np.linalg.solve(gram[1:size, 1:size] + ridge, gram[0, 1:size])
    parts = np.array_split(clock, 1 + clock.size // _CHUNK)
    found = np.concatenate([as_pair(sinusoids(t, first, 0.5, inner)) @ weights for t in parts])
    return found if 2 * np.mean(found**2) > _LEAST_SHARE * wave.amplitude**2 else none
