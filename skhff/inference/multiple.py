"""Pay for looking more than once: across the signals of a batch, and across settings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from skhff._base import Floats
from skhff.inference.common import NO_SAMPLE
from skhff.inference.hff import rise_statistic
from skhff.inference.options import Options
from skhff.inference.parts import Parts, split
from skhff.inference.results import HFFResult
from skhff.null.runner import NullSample, Runner
from skhff.signal.checks import as_floats, check_choice
from skhff.statistic.calibrated import BestOf
from skhff.statistic.spectral.rise import RiseStatistic


def adjust_pvalues(pvalues: ArrayLike, *, method: str = "bh") -> Floats:
    """Adjust a batch's p-values so that those up to alpha have a false discovery rate of alpha.

    Parameters
    ----------
    pvalues : array-like of shape (n_signals,)
        One a signal.
    method : {"bh", "by"}, default="bh"
        Benjamini-Hochberg, for independent or positively dependent signals, or the stricter
        Benjamini-Yekutieli, for any.

    Returns
    -------
    ndarray of shape (n_signals,)
        The adjusted p-values (q-values).
    """
    from scipy.stats import false_discovery_control

    check_choice(method, "method", ("bh", "by"))
    values = as_floats(pvalues, "pvalues")
    if values.ndim != 1 or not ((values >= 0) & (values <= 1)).all():
        raise ValueError("pvalues must be a 1-D list of numbers from 0 to 1, without NaN.")
    return np.atleast_1d(false_discovery_control(values, method=method))


@dataclass(frozen=True, eq=False)
class Searched:
    """For one signal, an entry a candidate: evidence, and p-value alone and after the search."""

    statistic: Floats
    alone: Floats
    corrected: Floats
    null: NullSample


def run_search(candidates: Sequence[Options], y: Floats, runner: Runner) -> Searched:
    """Compare each candidate's evidence with the best that any candidate finds in a replicate."""
    shared: dict[tuple[object, ...], Parts] = {}
    statistics: dict[int, RiseStatistic] = {}
    for index, options in enumerate(candidates):
        key = (options.lam, id(options.trend), options.noise, options.min_frequency, options.fs)
        if key not in shared:
            shared[key] = split(y, options)
        if not shared[key].obstacle:
            statistics[index] = rise_statistic(shared[key], options)
    alone, corrected = np.ones((2, len(candidates)))
    outcome = Searched(np.zeros(len(candidates)), alone, corrected, NO_SAMPLE)
    plan = candidates[0].plan
    if not statistics:
        runner.skip(plan)
        return outcome
    table, null = runner.simulate(BestOf(list(statistics.values())), plan)
    for column, (index, statistic) in enumerate(statistics.items(), start=1):
        outcome.statistic[index] = statistic.observed
        outcome.alone[index] = NullSample(table[:, column], null.stopped).pvalue(statistic.observed)
        outcome.corrected[index] = null.pvalue(statistic.observed)
    return replace(outcome, null=null)


def with_search(result: HFFResult, searched: Searched, index: int) -> HFFResult:
    """The result of candidate `index`, judged against the null of the whole search."""
    if not result.n_simulations:
        return result
    return replace(result, pvalue=float(searched.corrected[index]), null=searched.null)
