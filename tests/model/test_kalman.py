"""The filter and the smoother, against a Gaussian process that is written out in full."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from skhff.model import kalman as k
from skhff.model.system import System

N = 40


@pytest.fixture
def both(rng):
    """The system and its variances; and the states' mean and covariance, and the data's map."""
    facts = rng.uniform(0.5, 2, (N, k.FACTS))
    facts[:, k.STEP] = np.append(0, rng.exponential(1 / N, N - 1))
    facts[:, k.SPAN] /= N
    facts[:, [k.ON_HEIGHT, k.ON_PHASE]] = rng.normal(size=(N, 2))
    start, prior = rng.normal(size=8), rng.uniform(1, 9, 8)
    q = rng.uniform(0.5, 2, 8) * [1, 2, 9, 90, 30, 50, 70, 200]
    mean, mixing, rows, means = start, np.zeros((8, 8 * N)), [], []
    seen = np.zeros((N, 8 * N))
    for t, (step, span, a, b, _, spread, rough) in enumerate(facts):
        move = np.eye(8) + np.diag([step, 0, 0, step, 0, step, step], 1)
        move[2, 2] = memory = np.exp(-q[k.RATE] * step)
        bend = span * (q[k.BENDING] * spread + q[k.BREAKING] * rough)
        drift = q[k.DRIFTING] * spread * (1 - memory**2 if t else 1)
        sweep = q[k.SWEEPING] * (span + (t == 0))
        steps = np.array([0, bend, drift, 0, q[k.SWELLING] * span, 0, q[k.WANDERING] * span, sweep])
        mean, mixing = move @ mean, move @ mixing
        mixing[:, 8 * t : 8 * t + 8] = np.diag(np.sqrt(steps + prior * (t == 0)))
        seen[t, 8 * t : 8 * t + 8] = 1, 0, 1, a, 0, b, 0, 0
        rows.append(mixing)
        means.append(mean)
    states = np.vstack(rows) @ np.vstack(rows).T
    data = seen @ states @ seen.T + np.diag(q[k.WHITE] * facts[:, k.VARIANCE])
    return System(facts, start, prior), q, np.concatenate(means), states, seen, data


def test_the_likelihood_is_the_dense_one(both, rng):
    system, q, mean, _, seen, data = both
    columns = rng.normal(size=(N, 3))
    (errors, _), (sizes, _) = system.innovations(np.array([q, 2 * q]), columns)
    fast = -(errors[:, 0] ** 2 / sizes + np.log(2 * np.pi * sizes)).sum() / 2
    assert fast == pytest.approx(multivariate_normal(seen @ mean, data).logpdf(columns[:, 0]))
    gram = columns[:, 1:].T @ np.linalg.solve(data, columns[:, 1:])
    np.testing.assert_allclose(errors[:, 1:].T / sizes @ errors[:, 1:], gram)


def test_the_posterior_is_the_dense_one(both, rng):
    system, q, mean, states, seen, data = both
    y, gain = rng.normal(size=N), states @ seen.T @ np.linalg.inv(data)
    np.testing.assert_allclose(system.states(q, y).T.ravel(), mean + gain @ (y - seen @ mean))
    posterior = (states - gain @ seen @ states).reshape(N, 8, N, 8)
    knots, mix = np.arange(0, N, 3), rng.normal(size=(14, 8))
    own = np.einsum("sjtj->jst", posterior)[:, knots][:, :, knots]
    each, total = system.doubts(q, knots, mix)
    np.testing.assert_allclose(each, np.einsum("jtt->jt", own))
    np.testing.assert_allclose(total, np.einsum("sj,jst,tj->j", mix, own, mix))
