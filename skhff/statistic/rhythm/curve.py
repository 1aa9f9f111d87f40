"""The trend that an account draws: its parabola, its shapes and the mean of its background."""

import numpy as np

from skhff._base import Floats
from skhff.statistic.rhythm.accounts import Account
from skhff.statistic.rhythm.basis import POLYNOMIAL
from skhff.statistic.rhythm.shapes import make_shapes

_TANGENT_SHARE = 1e-6  # of a unit column's square; with less that is new, it gets no weight


def curve_of(account: Account, y: Floats) -> Floats:
    """At each sample of y, which need not be the signal that the account was chosen for."""
    under, basis = account.under, account.under.problem.basis
    shapes, chosen = make_shapes(basis.n), list(account.shapes)
    at_knots = np.hstack(
        [
            np.vander(basis.knots - 0.5, POLYNOMIAL),
            shapes.at_knots[:, chosen],
            *shapes.tangents[chosen],
        ]
    )
    covariance = (under.cosines * under.spectrum) @ under.cosines.T + np.eye(len(under.cosines))
    whiten = np.linalg.inv(np.linalg.cholesky(covariance))
    columns, left = whiten @ basis.from_knots @ at_knots, whiten @ basis.project(y)
    size = np.linalg.norm(columns, axis=0) + 1e-12 * np.linalg.norm(columns[:, 0])
    weights = np.linalg.lstsq(columns / size, left, rcond=_TANGENT_SHARE)[0] / size
    drift = under.spectrum * ((left - columns @ weights) @ whiten @ under.cosines)
    swell = 1 / np.sqrt(basis.weights * y.size) if under.modulated else 1.0
    return basis.between_knots(at_knots @ weights) + swell * basis.sum_of_cosines(drift)
