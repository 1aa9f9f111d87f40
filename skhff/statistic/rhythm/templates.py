"""Coherent oscillations: a cosine and a sine under an envelope."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.special import expit

from skhff._base import Array, Floats
from skhff.statistic.rhythm.basis import COSINES, knots_for

FEWEST_CYCLES = 2.5  # two are a pair of peaks, which nothing tells from a trend
MOST_CYCLES = COSINES / 2 - 4  # leaves the background some cosines above the oscillation
_STEP = 0.25  # cycles; half a step off, a template loses 5% of a tone's power
_VISIBLE = math.log(10)  # a cycle counts while it has a tenth of the greatest height
_AT_THRESHOLD = 10.0  # log likelihood gained by a template that is just significant
_FADE = 0.03  # of the record; how long a start or a stop takes
_ENVELOPES = np.array(
    [
        # damping a record, start, stop, prior share
        (0.0, -1.0, 2.0, 0.48),
        (1.3, -1.0, 2.0, 0.16),
        (2.8, -1.0, 2.0, 0.12),
        (5.5, -1.0, 2.0, 0.06),
        (-1.8, -1.0, 2.0, 0.06),
        (1.0, -1.0, 0.45, 0.05),
        (0.0, 0.5, 2.0, 0.04),
        (0.0, 0.25, 0.75, 0.03),
    ]
)


@dataclass(frozen=True, eq=False)
class Templates:
    """An entry a template; `price` is minus the log of its prior share."""

    cycles: Floats
    damping: Floats
    price: Floats
    at_knots: Floats  # the cosines' columns, then the sines'
    envelopes: Floats  # squared

    def wave(self, index: int) -> Array:
        """One template at the knots, with cosine and sine as one complex number."""
        return self.at_knots[:, index] + 1j * self.at_knots[:, index + self.cycles.size]


@lru_cache(maxsize=8)
def make_templates(n: int, low: float, high: float) -> Templates:
    """Those from `low` to `high` cycles a record, with a prior of 1 / cycles."""
    grid = np.linspace(low, high, 1 + math.ceil((high - low) / _STEP))
    cycles = np.tile(grid, len(_ENVELOPES))
    damping, start, stop, share = np.repeat(_ENVELOPES, grid.size, axis=0).T
    lasts = np.minimum(stop.clip(0, 1) - start.clip(0, 1), _VISIBLE / (np.abs(damping) + 1e-9))
    kept = (lasts == 1) | (cycles * lasts >= FEWEST_CYCLES)
    cycles, damping, start, stop, share = (a[kept] for a in (cycles, damping, start, stop, share))
    t = knots_for(n)[:, None]
    gate = expit((t - start) / _FADE) * expit((stop - t) / _FADE)
    waves = gate * np.exp(t * (2j * np.pi * cycles - damping))
    price = np.log((share / cycles).sum() * cycles / share)
    return Templates(
        cycles, damping, price, np.hstack([waves.real, waves.imag]), np.abs(waves) ** 2
    )


def in_uneven_noise(templates: Templates, energy: Floats) -> Templates:
    """With a higher price for those that lie where the weighted noise is still louder than usual.

    `energy` is that noise's variance at each knot, in any unit.
    """
    envelopes = templates.envelopes
    loudness = np.maximum(energy @ envelopes / (envelopes.sum(axis=0) * energy.mean() + 1e-300), 1)
    return replace(templates, price=templates.price + _AT_THRESHOLD * (1 - 1 / loudness))
