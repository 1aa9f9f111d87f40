"""Each group's sinusoid in each row, at the period that was given or that fits the row best."""

from dataclasses import dataclass

import numpy as np

from skhff._base import Floats, Ints, Mask
from skhff.design.least_squares import in_pieces
from skhff.design.screening.backgrounds import Family, families
from skhff.design.screening.fits import fit_backgrounds
from skhff.design.screening.prior import FEWEST_ROWS, Prior, Waves, fixed_prior, learn_prior
from skhff.design.screening.sampling import Part, Sampling

_QUIETEST = 0.05  # a quantile; a row that is quieter in the other groups may be silenced there


@dataclass(frozen=True, eq=False)
class Judge:
    """Of one group at one period."""

    families: list[Family]
    prior: Prior

    @property
    def kinds(self) -> np.ndarray:
        return np.concatenate([[family.kind] * family.white.size for family in self.families])

    def __call__(self, Y: Floats, units: Floats) -> Waves:
        """The prior's levels are in the `units` of each row."""
        found, common = Waves.untested(len(Y)), self.kinds == "common"
        for rows in in_pieces(len(Y), 4 * common.size + Y.shape[1]):
            fits = fit_backgrounds(Y[rows] / units[rows, None], self.families)
            found.put(rows, self.prior.judge(fits, common))
        return found.times(units)


@dataclass(frozen=True, eq=False)
class Found:
    """Lists have an entry a group. `values` are those of its replicates.

    Each row has `chosen` one of the periods, and its `waves` are at that one. A group's `pvalues`
    are at the group's own best period, and have paid for the search.
    """

    values: list[Floats]
    units: list[Floats]
    judges: list[list[Judge]]
    chosen: Ints
    waves: list[Waves]
    pvalues: list[Floats]

    def by_period(self, rows: Mask | bool = True) -> list[tuple[int, Ints]]:
        among = np.where(rows, self.chosen, -1)
        return [(int(k), np.flatnonzero(among == k)) for k in np.unique(among[among >= 0])]


def find_waves(X: Floats, sampling: Sampling, teachers: Ints) -> Found:
    """The null is learned from the rows that are `teachers`."""
    parts, rows = sampling.parts, len(X)
    values = [part.model.means(X) for part in parts]
    units = _units(values, sampling, teachers)
    waves, least = [Waves.untested(rows) for _ in parts], np.ones((len(parts), rows))
    judges, chosen, best = [], np.zeros(rows, np.int64), np.full(rows, np.inf)
    for place, period in enumerate(sampling.periods):
        own = [
            _learn(Y[teachers] / unit[teachers, None], part, period, sampling.drift)
            for part, Y, unit in zip(parts, values, units, strict=True)
        ]
        here = [judge(Y, unit) for judge, Y, unit in zip(own, values, units, strict=True)]
        pvalues = np.array([each.pvalue for each in here])
        better = (score := np.log(pvalues).sum(axis=0)) < best
        for kept, new in zip(waves, here, strict=True):
            kept.put(better, new, better)
        chosen[better], best[better], least = place, score[better], np.minimum(least, pvalues)
        judges.append(own)
    paid = [after_search(p, each.dof, sampling) for p, each in zip(least, waves, strict=True)]
    return Found(values, units, judges, chosen, waves, paid)


def _learn(Y: Floats, part: Part, period: float, drift: bool) -> Judge:
    kinds = families(part, period, drift, len(Y) >= FEWEST_ROWS)
    shares = np.concatenate([np.full(f.white.size, f.weight / f.white.size) for f in kinds])
    return Judge(kinds, learn_prior(fit_backgrounds(Y, kinds), fixed_prior(shares)))


def _units(values: list[Floats], sampling: Sampling, teachers: Ints) -> list[Floats]:
    """How noisy each row is likely to be in each group, by its noise in the others.

    So the groups pool their noise as far as the table shows it to be alike, and no further.
    """
    if len(values) < 2 or teachers.size < FEWEST_ROWS:
        return [np.ones(len(values[0]))] * len(values)
    period, levels = sampling.periods[sampling.periods.size // 2], []
    for part, Y in zip(sampling.parts, values, strict=True):
        fits = fit_backgrounds(Y, families(part, period, False, False))
        level = np.where(fits.tested, fits.left[0] / np.maximum(fits.dof, 1), 0)
        known = level[teachers][level[teachers] > 0]
        levels.append(level / np.median(known) if known.size else 0 * level)
    total, count, units = np.sum(levels, axis=0), np.count_nonzero(levels, axis=0), []
    for level in levels:
        others = (total - level) / np.maximum(count - (level > 0), 1)
        logs = np.log(np.where(count > (level > 0), np.maximum(others, 1e-12), 1))
        both = teachers[(level[teachers] > 0) & (count[teachers] > 1)]
        slope = 0.0
        if both.size >= FEWEST_ROWS and np.ptp(logs[both]) > 1e-6:
            logs = np.maximum(logs, np.quantile(logs[both], _QUIETEST))
            slope = float(np.clip(np.polyfit(logs[both], np.log(level[both]), 1)[0], 0, 1))
        units.append(np.exp(slope * logs / 2))
    return units


def after_search(pvalue: Floats, dof: Floats, sampling: Sampling) -> Floats:
    """For the least p-value over the periods: by its expected upcrossings (Baluev, 2008)."""
    if (periods := sampling.periods).size == 1:
        return pvalue
    width = np.ptp(1 / periods) * np.sqrt(4 * np.pi) * sampling.time.std()
    ratio = dof / 2 * np.expm1(np.minimum(-2 * np.log(pvalue) / dof, 100))
    others = pvalue * np.minimum(width * np.sqrt(ratio), periods.size - 1)
    return np.asarray(pvalue - (1 - pvalue) * np.expm1(-others))
