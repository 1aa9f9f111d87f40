"""More simulations for a p-value near 0.05, where the seed could otherwise change the verdict."""

import math
from dataclasses import replace

import numpy as np

from skhff._base import Floats
from skhff.detect.scope import Replicates, Scope
from skhff.significance.runner import Plan, Runner
from skhff.significance.sample import NullSample

_NEAR = 0.025, 0.09  # p-values; with 1,999 simulations, a true 0.05 is never beyond them
_ENOUGH = 12_000  # simulations, for a standard error of 0.002 at 0.05
_FEWEST = 999  # whoever asks for fewer wants speed


class Borderline:
    """Draws several times the plan's simulations, once for each set of scopes that needs them."""

    def __init__(self, plan: Plan, runner: Runner, search: bool = False) -> None:
        self._plan, self._runner, self._search = plan, runner.aside(), search
        self._step = math.ceil(_ENOUGH / (plan.n_simulations + 1))
        self._more: dict[tuple[Scope, ...], Floats] = {}
        self._kept: dict[object, tuple[Floats, NullSample]] = {}

    def settled(
        self,
        scopes: tuple[Scope, ...],
        observed: float,
        table: Floats,
        null: NullSample,
        column: int = 0,
    ) -> tuple[Floats, NullSample]:
        """As given, or as many simulations again, at even ranks of `column` among the more."""
        plan, step = self._plan, self._step
        if plan.sequential or plan.n_simulations < _FEWEST or step == 1 or not scopes:
            return table, null
        near = _NEAR[0] <= null.pvalue(observed) <= _NEAR[1]
        if not (near and any(scope.windows or scope.lines for scope in scopes)):
            return table, null
        if scopes not in self._more:
            total = step * (plan.n_simulations + 1) - 1
            experiment = Replicates(scopes, observed, total, self._search)
            more = replace(plan, n_simulations=total)
            self._more[scopes] = self._runner.simulate(experiment, more)[0]
        if (scopes, column) not in self._kept:
            drawn = self._more[scopes]
            kept = drawn[np.sort(np.argsort(drawn[:, column])[step - 1 :: step])]
            self._kept[scopes, column] = kept, NullSample(kept[:, column].copy(), False)
        return self._kept[scopes, column]
