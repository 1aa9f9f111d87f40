"""How well a weighted sum of the groups' sinusoids is known.

From independent samples, their covariances add. Where subjects are followed over time, each has
an amplitude and a phase of its own, so the doubt is the spread of what the subjects contribute:
a cluster-robust covariance, which in a balanced design gives Hotelling's test. That is moderated
across rows, towards the noise plus a spread that grows with the amplitude.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import polygamma

from skhff._base import Floats, Ints, Mask
from skhff.design.least_squares import fit_rows, in_pieces, sums_by
from skhff.design.screening.prior import FEWEST_ROWS, dof_for
from skhff.design.screening.sampling import Sampling
from skhff.design.screening.waves import Found

# What is assumed at the least: the share of the noise, and the variances of the subjects' relative
# amplitudes and of their phases. A table with few rhythms says little of the last two.
_LEAST = np.array([0.05, 0.1**2, 0.15**2])
_ROUNDS = 6
_STRONG, _FEWEST_STRONG = 0.3, 30  # rows with such a share of their doubt from their amplitude
_MOST_DOF = 10.0, 5.0  # that the prior lends to a weak row, and to a strong one
_TURN = np.array([[0.0, 1.0], [-1.0, 0.0]])

Terms = dict[int, Floats]  # for some groups, the matrix that their weights are multiplied by


@dataclass(frozen=True, eq=False)
class Doubt:
    """A covariance a row. If it is `free`, its shape was estimated, and not only its size."""

    covariance: Floats
    dof: Floats
    free: bool

    def pvalue(self, vectors: Floats) -> Floats:
        squares = np.einsum("ri,rij,rj->r", vectors, _inverse(self.covariance), vectors)
        power = np.maximum(self.dof - self.free, 0) / 2
        return np.exp(-power * np.log1p(squares.clip(0) / self.dof)).clip(1e-300, 1)

    @property
    def errors(self) -> Floats:
        """Of the first entry, and of the second."""
        return np.sqrt(np.einsum("rii->ir", self.covariance).clip(1e-300))


class Doubts:
    def __init__(self, found: Found, sampling: Sampling, teachers: Ints) -> None:
        self._waves, self._teachers = found.waves, teachers
        self._subjects, self._pulls, self._freedom = [], [], []
        for k, part in enumerate(sampling.parts if sampling.followed else ()):
            assert part.subjects is not None
            subjects, codes = np.unique(part.subjects, return_inverse=True)
            if subjects.size > 1:
                pulls, freedom = _pulls(found, sampling, k, codes)
                self._subjects.append(subjects)
                self._pulls.append(pulls)
                self._freedom.append(freedom)

    def of(self, terms: Terms) -> Doubt:
        noises = {k: _carried(m, self._waves[k].covariance) for k, m in terms.items()}
        noise = sum(noises.values(), np.zeros((1, 2, 2)))
        if self._pulls:
            return self._between_subjects(terms, noise)
        inverse, waves = _inverse(noise), [self._waves[k] for k in terms]
        shares = [_trace(inverse, part) / 2 for part in noises.values()]
        dof = 1 / np.maximum(sum(s**2 / w.dof for s, w in zip(shares, waves, strict=True)), 1e-6)
        # The groups have lent each other their noise, which must not be counted twice.
        most = np.maximum(np.max([w.dof for w in waves], axis=0), sum(w.own_dof for w in waves))
        return Doubt(noise, np.minimum(dof, most), False)

    def _between_subjects(self, terms: Terms, noise: Floats) -> Doubt:
        count, rows = 1 + max(each.max() for each in self._subjects), len(noise)
        pulls, member = np.zeros((rows, 2, count)), np.zeros((len(terms), count))
        freedom, expected = np.zeros((2, rows, count))
        features = np.array([noise, 0 * noise, 0 * noise])
        for line, (k, matrix) in zip(member, terms.items(), strict=True):
            own, weights = self._subjects[k], self._waves[k].weights[..., None]
            line[own] = 1
            pulls[..., own] += matrix @ self._pulls[k]
            freedom[:, own] = np.maximum(freedom[:, own], self._freedom[k])
            expected[:, own] += (
                (self._freedom[k] > 0) * (matrix**2).sum((-1, -2))[..., None] / own.size**2
            )
            for place, direction in ((1, matrix @ weights), (2, matrix @ _TURN @ weights)):
                features[place] += direction * direction.swapaxes(1, 2) / own.size
        spread = pulls @ pulls.swapaxes(1, 2)
        alike = np.unique(member, axis=1, return_inverse=True)[1].ravel()
        dofs, seen = sums_by(freedom, alike), (pulls * (_inverse(noise) @ pulls)).sum(axis=1)
        dof = np.minimum(*(_satterthwaite(sums_by(x, alike), dofs) for x in (seen, expected)))
        usable = (_determinant(noise) > 0) & (dof > 0.5) & (spread.trace(0, 1, 2) > 0)
        prior, lent = _prior(spread, dof, features, self._teachers[usable[self._teachers]])
        total = np.maximum(dof + lent, 1e-3)
        covariance = (spread.T * dof + prior.T * lent).T / total[:, None, None]
        shared = sum(_carried(m, self._waves[k].shared) for k, m in terms.items())
        return Doubt(covariance + shared, total, True)


def _pulls(found: Found, sampling: Sampling, group: int, subjects: Ints) -> tuple[Floats, Floats]:
    """What each subject's residuals add to the two weights, and the freedom that it has left."""
    part, Y = sampling.parts[group], found.values[group]
    slope = [(part.time - part.time.mean())[:, None]] * sampling.drift
    pulls = np.zeros((len(Y), 2, subjects.max() + 1))
    freedom = np.zeros_like(pulls[:, 0])
    for place, rows in found.by_period(found.waves[group].tested):
        wave = part.wave(sampling.periods[place])
        matrix = np.hstack([wave, part.nuisance, *slope])
        for piece in in_pieces(rows.size, matrix.size):
            fit = fit_rows(Y[some := rows[piece]], matrix, part.series)
            influence = fit.influence[:, :2]
            left = (1 - sums_by((influence * wave.T).sum(axis=1), subjects) / 2).clip(1e-6, 1)
            pulls[some] = (
                sums_by(influence * fit.residuals[:, None], subjects) / left[:, None] ** 0.5
            )
            freedom[some] = left * (sums_by((influence**2).sum(axis=1), subjects) > 1e-12)
    return pulls, freedom


def _prior(spread: Floats, dof: Floats, features: Floats, teachers: Ints) -> tuple[Floats, Floats]:
    """The spread that each row is expected to have, and the degrees of freedom that this is worth.

    The `features` are weighted by Fisher scoring of a Wishart likelihood.
    """
    if teachers.size < FEWEST_ROWS:
        return 0 * spread, 0 * dof
    weights, own, seen = np.array([1.0, *_LEAST[1:]]), features[:, teachers], spread[teachers]
    for _ in range(_ROUNDS):
        inverse = _inverse(np.tensordot(weights, own, 1))
        relative = inverse @ own
        information = np.einsum("arij,brji->ab", relative, relative)
        wanted = np.einsum("arij,rji->a", relative, inverse @ seen)
        weights = np.maximum(np.linalg.lstsq(information, wanted)[0], _LEAST)
    prior = np.tensordot(weights, features, 1)
    inverse = _inverse(prior)
    strong: Mask = weights[0] * _trace(inverse, features[0]) / 2 < 1 - _STRONG
    logs, lent = np.log(_trace(inverse[teachers], seen).clip(1e-12)), np.zeros(dof.size)
    for kind, most in zip((False, True), _MOST_DOF, strict=True):
        if (among := strong[teachers] == kind).sum() >= _FEWEST_STRONG:
            excess = logs[among].var(ddof=1) - polygamma(1, dof[teachers][among]).mean()
            lent[strong == kind] = min(dof_for(excess) / 2, most)
    return prior, lent


def _satterthwaite(parts: Floats, dofs: Floats) -> Floats:
    squares = (parts**2 / np.maximum(dofs, 1e-6)).sum(axis=1)
    return np.asarray(parts.sum(axis=1) ** 2 / np.maximum(squares, 1e-300))


def _carried(matrix: Floats, covariance: Floats) -> Floats:
    if matrix.ndim == 2:  # a multiple of the identity
        return np.asarray(matrix[0, 0] ** 2 * covariance)
    return matrix @ covariance @ matrix.swapaxes(1, 2)


def _trace(one: Floats, other: Floats) -> Floats:
    return np.asarray(np.einsum("rij,rji->r", one, other))


def _determinant(m: Floats) -> Floats:
    return m[:, 0, 0] * m[:, 1, 1] - m[:, 0, 1] * m[:, 1, 0]


def _inverse(m: Floats) -> Floats:
    """Zeros for a matrix that has none."""
    determinant = _determinant(m)
    solid = determinant > np.maximum(1e-12 * m[:, 0, 0] * m[:, 1, 1], 1e-200)
    adjugate = m[:, ::-1, ::-1] * [[1, -1], [-1, 1]]
    return np.asarray(adjugate / np.where(solid, determinant, np.inf)[:, None, None])
