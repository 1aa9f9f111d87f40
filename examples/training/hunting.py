"""Search the simulator's own settings for the featureless curves that fool a network most.

A setting is a family, a length, and every single number that the simulator draws: heights, widths,
rates and choices. What it draws as arrays, such as noise and the times of events, stays random. So
a setting is a narrow kind of curve, and its share of alarms can be measured.
"""

import numpy as np
from corpus import ALARM, MIXED, Arrays, describe, stacked
from numpy.random import Generator

from skhff.detect.slow import network
from skhff.detect.slow.bayes_factor import prior_within
from skhff.simulate import prior

TRIES, KEPT = (3, 8, 16), 0.25  # successive halving: curves a setting, and the share that goes on
EACH = 60  # fresh curves of each setting that is left


class Setting:
    """Stands in for a generator. Single numbers follow `seed`, and arrays come from `chance`."""

    def __init__(self, seed: int, chance: Generator) -> None:
        self.fixed, self.chance = np.random.default_rng(seed), chance

    def __getattr__(self, name: str):
        def draw(*args, **options):
            fresh = getattr(self.chance, name)(*args, **options)
            return fresh if np.ndim(fresh) else getattr(self.fixed, name)(*args, **options)

        return draw


def curve_at(seed: int, rng: Generator) -> dict[str, object]:
    setting = Setting(seed, rng)
    n, family = prior.draw_length(setting), int(setting.random() * len(prior.BROAD))
    return describe(prior.featureless(setting, n, family, setting.random() < MIXED))


def _alarm(weights: Arrays, curve: dict[str, object]) -> float:
    """From 0 to 1, softly, so that a few curves rank the settings."""
    grid, facts = curve["grid"].T[None, None].astype(np.float32), curve["facts"][None]
    factors = network.forward(weights, grid, facts)[0, 0]
    within = prior_within(network.FEWEST_CYCLES, float(curve["top"]))
    odds = np.exp(factors.astype(float) - ALARM) @ within
    return odds / (1 + odds)


def hunt(weights: Arrays, settings: int, rng: Generator) -> Arrays:
    """Fresh curves of the worst among so many random settings."""
    seeds, alarms = rng.integers(2**62, size=settings), np.zeros(settings)
    for tries in TRIES:
        alarms += [sum(_alarm(weights, curve_at(s, rng)) for _ in range(tries)) for s in seeds]
        worst = np.argsort(-alarms)[: max(int(KEPT * seeds.size), 1)]
        seeds, alarms = seeds[worst], alarms[worst]
    print(f"the worst {seeds.size} settings raise {alarms.mean() / sum(TRIES):.0%} alarms")
    return stacked([curve_at(seed, rng) for seed in seeds for _ in range(EACH)], np.array)
