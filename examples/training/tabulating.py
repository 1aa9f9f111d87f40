"""Tabulate the evidence of fresh featureless curves, for the families that raise most alarms."""

from itertools import pairwise

import numpy as np
from corpus import Arrays, describe
from numpy.random import Generator

from skhff.detect.slow.bayes_factor import prior_within
from skhff.detect.slow.network import CYCLES, FEWEST_CYCLES, STEP, log_factors
from skhff.simulate import prior
from skhff.simulate.draws import log_uniform

EDGES = np.array([prior.SHORTEST, 20, 40, 90, 250, 1000, prior.LONGEST])  # of the lengths
LOWS = np.array([1.75, 2.25, 2.75, 3.75, 6, 10, 18, 32, 60])  # cycles
WIDTHS = np.array([0.5, 1.5, 4, 12, 62])
MEASURED = np.array([0.999, 0.9, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01])
# The far tail is that of the few groups with the longest ones, of which more curves are drawn.
RARE, LONG_TAILED, POOLED = np.array([0.003, 0.001]), 10, 3
AT_FEW_CYCLES = 3  # of those groups are the worst at a known period, where others fail
RAREST, TOP = 1e-12, 0.005  # to here it goes on as an exponential, with the mean of its top
GROUPS = 2 * len(prior.FAMILIES)  # each family plain, and mixed with others
# Groups that are pooled, at each width. The single worst of so many would mostly be an unlucky one,
# but in a narrow range a few are truly worse than the rest.
WORST = (1, 2, 5, 5, 5)
# The lengths of the table, and the share of each chance that is spent there, at each width. A group
# is a mix too, and its most deceptive kinds raise more than its alarms: about 1.4 times for plain
# walks at one frequency and random peaks in a search, and twice for a spline through eight
# readings. A longer record leaves as much of its level to the fast range.
SPENT = {
    15: (0.55, 0.65, 0.7, 0.6, 0.6),
    28: (0.55, 0.65, 0.7, 0.7, 0.7),
    **dict.fromkeys((60, 90), (0.6, 0.75, 0.75, 0.85, 0.85)),
    **dict.fromkeys((150, 500, 2860), (0.65, 0.9, 1, 1, 1)),
}
EVERY = np.tile(np.arange(GROUPS), (len(EDGES) - 1, 1))
FEWEST = 50  # curves that a group needs in a range


def weighed_null(
    weights: Arrays, among: np.ndarray, rng: Generator, index: int
) -> dict[str, object]:
    """In turn, the groups in `among`, which has a row for each length."""
    length, place = divmod(index % among.size, among.shape[1])
    group = int(among[length, place])
    n = round(log_uniform(rng, *list(pairwise(EDGES))[length]))
    curve = describe(prior.featureless(rng, n, group // 2, bool(group % 2)))
    factors = log_factors(curve["grid"][None], curve["facts"][None], weights)[0]
    return {"top": curve["top"], "length": length, "group": group, "factors": factors.astype("f4")}


def _evidence(rows: Arrays, low: float, high: float) -> tuple[np.ndarray, np.ndarray]:
    """Of the curves that can show a range, and which they are."""
    seen, within = rows["top"][:, None] + STEP / 2 >= CYCLES, prior_within(low, high)
    inside = within > 0
    able = (mass := seen @ within) > 0
    factors = np.exp(rows["factors"][:, inside].astype(float)) * seen[:, inside]
    return np.log(factors[able] @ within[inside] / mass[able]), able


def _worst_last(samples: list[np.ndarray], start: float, reach: float) -> np.ndarray:
    """A group is judged by how far it goes beyond `start`, on average."""
    return np.argsort([np.clip(own - start, 0, reach).mean() for own in samples])


def _exceeded(samples: list[np.ndarray], chances: object) -> np.ndarray:
    """Quantiles of an even mix of groups, however many curves each has."""
    values = np.concatenate(samples)
    shares = np.concatenate([np.full(own.size, 1 / own.size) for own in samples]) / len(samples)
    order = np.argsort(-values)
    return np.interp(chances, shares[order].cumsum(), values[order])


def _by_tail(rows: Arrays, low: float, high: float) -> list[int]:
    """The groups, from the longest tail in a range to the shortest."""
    evidence, able = _evidence(rows, low, high)
    groups = np.unique(rows["group"][able])
    samples = [evidence[rows["group"][able] == group] for group in groups]
    return groups[_worst_last(samples, np.quantile(evidence, 0.98), 6)[::-1]].tolist()


def long_tailed(nulls: Arrays) -> np.ndarray:
    """For each length, the groups with the longest tails."""
    found = []
    for length in range(len(EDGES) - 1):
        rows = {name: values[nulls["length"] == length] for name, values in nulls.items()}
        few = _by_tail(rows, LOWS[0], LOWS[2])[:AT_FEW_CYCLES]
        groups = dict.fromkeys(few + _by_tail(rows, FEWEST_CYCLES, CYCLES[-1]))
        found.append(np.resize(list(groups), LONG_TAILED))
    return np.array(found)


def _worst_quantiles(evidence: np.ndarray, groups: np.ndarray, width: int, n: int) -> np.ndarray:
    samples = [own for g in np.unique(groups) if (own := evidence[groups == g]).size >= FEWEST]
    samples = samples or [evidence]
    worst = _worst_last(samples, float(_exceeded(samples, 0.1)), 3)[-WORST[width] :]
    share = SPENT[n][width]
    spent = np.where(MEASURED < 0.5, share, 1)
    quantiles = _exceeded([samples[k] for k in worst], MEASURED * spent)
    many = sorted(samples, key=len)[-LONG_TAILED:] if np.ptp([*map(len, samples)]) else samples
    longest = [many[k] for k in _worst_last(many, quantiles[-2], 6)[-POOLED:]]
    start, pooled = _exceeded(longest, TOP), np.concatenate(longest)
    tail = max(np.mean(pooled[pooled >= start] - start), 1)  # a Bayes factor's own, under its null
    least = quantiles[-1] + 0.5 * np.log(MEASURED[-1] / RARE)  # in case others are worse here
    rare = np.maximum(_exceeded(longest, RARE * share), least)
    return np.concatenate([quantiles, rare, [rare[-1] + tail * np.log(RARE[-1] / RAREST)]])


def tabulate(nulls: Arrays) -> Arrays:
    chances = np.concatenate([MEASURED, RARE, [RAREST]])
    quantiles = np.empty((len(SPENT), LOWS.size, WIDTHS.size, chances.size))
    for n, table in zip(SPENT, quantiles, strict=True):
        length = np.searchsorted(EDGES, n) - 1
        rows = {name: values[nulls["length"] == length] for name, values in nulls.items()}
        for i, j in np.ndindex(table.shape[:2]):
            evidence, able = _evidence(rows, LOWS[i], LOWS[i] + WIDTHS[j])
            if able.mean() < 0.5:  # so few samples cannot show so many cycles
                table[i, j] = table[i - 1, j]
            else:
                table[i, j] = _worst_quantiles(evidence, rows["group"][able], j, n)
    return {
        "lengths": np.array(list(SPENT)),
        "lows": LOWS,
        "widths": WIDTHS,
        "chances": chances,
        "quantiles": quantiles,
    }
