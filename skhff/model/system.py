"""A linear model of one record, or of a stack, and what Kalman's recursions say of it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from skhff._base import Floats, Ints
from skhff.model.kalman import STATES, write_doubts, write_filter, write_states
from skhff.signal.stacks import each_row

_NOWHERE = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class System:
    """The `facts` of each sample, and the mean and the variance of each state before the first.

    They may be stacks. So then are the arguments, and the outcomes; but the states come first.
    """

    facts: Floats
    start: Floats
    prior: Floats

    def innovations(self, variances: Floats, columns: Floats) -> tuple[Floats, Floats]:
        """For each row of `variances`: what cannot be predicted of each column, and its variance.

        The states start at their means for the first column, and at 0 for the others.
        """
        return self._filter(variances, columns, 1, _NOWHERE)[:2]

    def states(self, variances: Floats, y: Floats) -> Floats:
        """Their posterior means, a row a state."""
        lane, count = variances[..., None, :], y.shape[-1]
        errors, sizes, gains, _ = self._filter(lane, y[..., None], count, _NOWHERE)
        scaled, states = errors[..., 0, :, 0] / sizes[..., 0, :], np.zeros((*y.shape, STATES, 1))
        self._run(write_states, (), variances, self.start, self.prior, scaled, gains, states)
        return _states_first(states[..., 0])

    def doubts(self, variances: Floats, knots: Ints, mix: Floats) -> tuple[Floats, Floats]:
        """Posterior variances: of each state at the samples `knots`, and of its sum times `mix`.

        `mix` is by knots and states.
        """
        *rows, count, _ = self.facts.shape
        blank = np.zeros((*rows, count, 1))
        _, sizes, gains, kept = self._filter(variances[..., None, :], blank, count, knots)
        each, total = np.zeros((*rows, knots.size, STATES)), np.zeros((*rows, STATES))
        room = np.zeros((3, *rows, STATES, STATES))
        given = variances, sizes[..., 0, :], gains, kept, mix
        self._run(write_doubts, (knots,), *given, each, total, *room)
        return np.abs(_states_first(each)), np.abs(total.T)

    def _filter(
        self, variances: Floats, columns: Floats, count: int, knots: Ints
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Also the gains at the last `count` samples, and the states' covariance at the knots."""
        rows, errors = columns.shape[:-2], np.empty((*variances.shape[:-1], *columns.shape[-2:]))
        sizes, gains = np.empty(errors.shape[:-1]), np.empty((*rows, count, STATES))
        kept = np.empty((*rows, knots.size + 1, STATES, STATES))
        means = np.empty((*rows, STATES, columns.shape[-1]))
        given = variances, self.start, self.prior, columns
        self._run(write_filter, (knots,), *given, errors, sizes, gains, kept, means)
        return errors, sizes, gains, kept

    def _run(self, write: Callable[..., None], shared: tuple[Ints, ...], *own: Floats) -> None:
        """The kernels are compiled for contiguous arrays alone."""
        arrays = map(np.ascontiguousarray, (self.facts, *own))
        each_row(write, shared, *arrays, stacked=self.facts.ndim > 2)


def _states_first(x: Floats) -> Floats:
    return x.T if x.ndim == 2 else np.ascontiguousarray(x.transpose(2, 0, 1))
