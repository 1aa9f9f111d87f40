"""When samples are taken."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from skhff._base import Floats
from skhff.signal.record import even_clock
from skhff.simulate.draws import chance, log_uniform, pick

Sampling = Callable[[Generator, int], Floats]  # n times in order, in any unit


def even(rng: Generator, n: int) -> Floats:
    return even_clock(n)


def jittered(rng: Generator, n: int) -> Floats:
    return np.sort(np.arange(n) + rng.uniform(-1, 1, n) * rng.uniform(0.1, 0.6))


def dropped(rng: Generator, n: int) -> Floats:
    return 1.0 * rng.geometric(1 - log_uniform(rng, 0.02, 0.6), n).cumsum()


def skipping(rng: Generator, n: int) -> Floats:
    """After every so many samples, one or a few are lost."""
    run = int(log_uniform(rng, 2, max(12, n / 6)))
    lost = pick(rng, (1, 1, 1, 2, run // 2))
    return 1.0 * np.arange(n) + lost * ((np.arange(n) + rng.integers(run)) // run)


def gaps(rng: Generator, n: int) -> Floats:
    """One to five stretches are lost."""
    steps, lost = np.ones(n), n * log_uniform(rng, 0.04, 1.3)
    count = pick(rng, (1, 1, 2, 3, 5))
    steps[rng.integers(1, n, count)] += np.ceil(lost / count)
    return steps.cumsum()


def random_times(rng: Generator, n: int) -> Floats:
    return np.sort(rng.random(n))


def clusters(rng: Generator, n: int) -> Floats:
    """Visits or seasons, at random or at even steps."""
    count = int(log_uniform(rng, 6, max(8, min(n / 2, 80))))
    centres = rng.random(count) * count if chance(rng, 0.6) else np.arange(count)
    return np.sort(centres[np.arange(n) % count] + rng.random(n) * log_uniform(rng, 0.02, 0.5))


def replicated(rng: Generator, n: int) -> Floats:
    return np.arange(n, dtype=float) // min(pick(rng, (2, 2, 3, 4, 6)), max(n // 6, 1))


def changing_rate(rng: Generator, n: int) -> Floats:
    """The steps grow, steadily or at one moment."""
    t = even_clock(n)
    return np.cumsum(log_uniform(rng, 1.5, 60) ** (t if chance(rng, 0.5) else t > rng.random()))


UNEVEN: tuple[Sampling, ...] = (
    jittered, dropped, skipping, gaps, random_times, clusters, replicated, changing_rate,
)  # fmt: skip
