"""Tabulate the evidence of fresh featureless curves, for the families that raise most alarms."""

from itertools import pairwise

import numpy as np
from corpus import Arrays, describe
from numpy.random import Generator

from skhff.detect.slow.bayes_factor import prior_within
from skhff.detect.slow.network import CYCLES, STEP, log_factors
from skhff.simulate import prior
from skhff.simulate.draws import log_uniform

EDGES = np.array([prior.SHORTEST, 20, 40, 90, 250, 1000, prior.LONGEST])  # of the lengths
LOWS = np.array([1.75, 2.25, 2.75, 3.75, 6, 10, 18, 32, 60])  # cycles
WIDTHS = np.array([0.5, 1.5, 4, 12, 62])
MEASURED = np.array([0.999, 0.9, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01])
RAREST = 1e-12  # to here the tail is continued as an exponential, with the mean of its top 2%
GROUPS = 2 * len(prior.FAMILIES)  # each family plain, and mixed with others
# Groups that are pooled, at each width. The single worst of so many would mostly be an unlucky one,
# but in a narrow range a few are truly worse than the rest.
WORST = (1, 2, 5, 5, 5)
# The share of each chance that is spent. A group is a mix too: at one frequency, plain walks raise
# 1.4 times the alarms of the worst group.
SPENT = (0.75, 0.9, 1, 1, 1)
FEWEST = 50  # curves that a group needs in a range


def weighed_null(weights: Arrays, rng: Generator, index: int) -> dict[str, object]:
    """Each group at each length in turn."""
    length, group = divmod(index % ((len(EDGES) - 1) * GROUPS), GROUPS)
    n = round(log_uniform(rng, *list(pairwise(EDGES))[length]))
    curve = describe(prior.featureless(rng, n, group // 2, bool(group % 2)))
    factors = log_factors(curve["grid"].astype(np.float32), curve["facts"], weights)
    return {"top": curve["top"], "length": length, "group": group, "factors": factors.astype("f4")}


def _worst_quantiles(evidence: np.ndarray, groups: list[np.ndarray], width: int) -> np.ndarray:
    """A group is judged by how far it goes beyond the others' 90% point, on average."""
    excess = np.clip(evidence - np.quantile(evidence, 0.9), 0, 3)
    worst = sorted((g for g in groups if g.sum() >= FEWEST), key=lambda g: excess[g].mean())
    pooled, more = (
        evidence[np.any(worst[-count:], axis=0)] if worst else evidence
        for count in (WORST[width], max(WORST))  # one group has too few curves to show a tail
    )
    quantiles = np.quantile(pooled, 1 - MEASURED * np.where(MEASURED < 0.5, SPENT[width], 1))
    start = np.quantile(more, 1 - MEASURED[-2])
    tail = np.mean(more[more >= start] - start)
    return np.append(quantiles, quantiles[-1] + tail * np.log(MEASURED[-1] / RAREST))


def tabulate(nulls: Arrays) -> Arrays:
    quantiles = np.empty((len(EDGES) - 1, LOWS.size, WIDTHS.size, MEASURED.size + 1))
    for length, table in enumerate(quantiles):
        rows = {name: values[nulls["length"] == length] for name, values in nulls.items()}
        seen = rows["top"][:, None] + STEP / 2 >= CYCLES
        factors = np.exp(rows["factors"].astype(float)) * seen
        for i, j in np.ndindex(table.shape[:2]):
            within = prior_within(LOWS[i], LOWS[i] + WIDTHS[j])
            mass = seen @ within
            if (able := mass > 0).mean() < 0.5:  # so few samples cannot show so many cycles
                table[i, j] = table[i - 1, j]
                continue
            groups = [rows["group"][able] == group for group in range(GROUPS)]
            table[i, j] = _worst_quantiles(np.log(factors[able] @ within / mass[able]), groups, j)
    return {
        "lengths": np.sqrt(EDGES[1:] * EDGES[:-1]),
        "lows": LOWS,
        "widths": WIDTHS,
        "chances": np.append(MEASURED, RAREST),
        "quantiles": quantiles,
    }
