"""How badly each of many backgrounds suits a signal, as minus a log likelihood."""

import numpy as np

from skhff._base import Floats
from skhff.statistic.rhythm.accounts import Account
from skhff.statistic.rhythm.backgrounds import Cost
from skhff.statistic.rhythm.basis import COSINES, Basis

# Of the cosines' products. A tenth of a short record missing gives 0.1, and `misfit` alone then
# raises half as many false alarms again in red noise.
_ALIASED = 0.04
# The least precision of a cosine. The parabola holds the first one wholly, and the rounding errors
# that are left of it must not count as data: they would make the answer depend on the units.
_UNSEEN = 1e-18


def misfit(account: Account) -> Cost:
    """Roughly, minus the log likelihood of the account under each of some other backgrounds.

    Each cosine is estimated with the rest left to the account's own background, and the estimates
    are then taken as independent. For many even samples of equal weight that is nearly exact.
    """
    under = account.under
    columns = under.whiten @ under.cosines
    columns -= account.span @ (account.span.T @ columns)
    precision = np.einsum("ij,ij->j", columns, columns) + _UNSEEN
    power = (account.left @ columns / precision) ** 2
    noise = np.maximum(1 / precision - under.spectrum, 1e-3)

    def cost(spectra: Floats) -> Floats:
        variance = spectra + noise
        squares = (1 / variance) @ power
        return 0.5 * np.log(variance).sum(axis=-1) - under.problem.likelihood.of(squares)

    return cost


def is_rough(basis: Basis) -> bool:
    """Whether `misfit` is too rough: gaps or weights confound the cosines, or they are few.

    Among few, the parabola and the shapes take a large share of those that show the drift.
    """
    products = (basis.cosines.T @ basis.cosines) ** 2
    return basis.n < COSINES or bool(products.trace() < (1 - _ALIASED) * products.sum())


def exact_misfit(account: Account) -> Cost:
    """With the account's shapes free. It costs some fifty times as much as `misfit`."""
    under, problem = account.under, account.under.problem
    known = np.hstack([problem.fixed, problem.shape_columns[:, list(account.shapes)]])
    free = np.linalg.qr(known, "complete")[0][:, known.shape[1] :]
    cosines, signal = free.T @ under.cosines, free.T @ problem.signal

    def cost(spectra: Floats) -> Floats:
        # With the signal as one more row, the factor's last row is the whitened signal.
        matrices = np.empty((len(spectra), signal.size + 1, signal.size + 1))
        matrices[:, :-1, :-1] = (cosines * spectra[:, None]) @ cosines.T + np.eye(signal.size)
        matrices[:, -1] = matrices[:, :, -1] = np.append(signal, 2 * signal @ signal + 1)
        roots = np.linalg.cholesky(matrices)
        volume = np.log(roots.diagonal(0, 1, 2)[:, :-1]).sum(axis=1)
        return volume - problem.likelihood.of((roots[:, -1, :-1] ** 2).sum(axis=1))

    return cost
