"""Accounts of a signal: a background, a parabola, a few shapes, and perhaps a template.

An account's score is its log likelihood, less a price for each part that was chosen to fit.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from skhff._base import Array, Floats
from skhff.statistic.rhythm.basis import Basis
from skhff.statistic.rhythm.likelihood import (
    Likelihood,
    explained_by_pairs,
    explained_by_singles,
    pair_gram,
)
from skhff.statistic.rhythm.shapes import make_shapes
from skhff.statistic.rhythm.templates import Templates

MOST_SHAPES = 4
MOST_HARMONICS = 3
REFINEMENT_PRICE = 1.0  # of tuning a template, and of each harmonic: about one rhythm in three
_ENTANGLED = 6.0  # cycles; a faster template has little in common with any one shape
_LOOKAHEAD = 2.0  # a part that loses less may pay off together with the next
_NEW_SHARE = 1e-12  # of a column's square; with less that is new, it adds nothing


@dataclass(frozen=True, eq=False)
class Problem:
    """A signal and what can explain it, in the coordinates of `basis`; `fixed` is always free."""

    basis: Basis
    signal: Floats
    fixed: Floats
    likelihood: Likelihood
    templates: Templates
    shape_columns: Floats
    template_columns: Floats


def pose(basis: Basis, signal: Floats, fixed: Floats, floor: float, waves: Templates) -> Problem:
    """`floor` is the least variance that the noise of a coordinate can have."""
    likelihood = Likelihood(max(signal.size - fixed.shape[1], 1), floor)
    columns = (basis.from_knots @ each.at_knots for each in (make_shapes(basis.n), waves))
    return Problem(basis, signal, fixed, likelihood, waves, *columns)


class Account(NamedTuple):
    """`span` holds its whitened columns, made orthonormal, and `left` the signal less them.

    `parts` has, for each group of columns, the squares that it explains and its size.
    """

    under: "Whitened"
    score: float
    price: float
    span: Floats
    left: Floats
    parts: tuple[tuple[float, int], ...] = ()
    shapes: tuple[int, ...] = ()
    template: int | None = None

    def plus(self, columns: Floats, price: float) -> "Account":
        span, left, explained = self.span, self.left, 0.0
        for column in columns.T:
            size = column @ column
            for _ in range(2):  # once leaves rounding errors where the column is nearly known
                column = column - span @ (column @ span)
            if (square := column @ column) > _NEW_SHARE * size:
                column = column / math.sqrt(square)
                weight = float(left @ column)
                span, left = np.concatenate([span, column[:, None]], 1), left - weight * column
                explained += weight**2
        parts, price = (*self.parts, (explained, columns.shape[1])), self.price + price
        score = self.under.problem.likelihood.with_parts(float(left @ left), parts) - price
        return Account(self.under, score, price, span, left, parts, self.shapes, self.template)

    def plus_curves(self, at_knots: Floats, price: float) -> "Account":
        return self.plus(
            self.under.whiten @ (self.under.problem.basis.from_knots @ at_knots), price
        )


def best_of(*accounts: Account) -> Account:
    return max(accounts, key=lambda account: account.score)


class Whitened:
    """The problem under one background, which costs `price`.

    A `modulated` background swells and fades with the white noise. `whiten` makes background and
    noise white, and takes out the fixed columns.
    """

    def __init__(self, problem: Problem, spectrum: Floats, modulated: bool, price: float) -> None:
        self.problem, self.spectrum, self.modulated = problem, spectrum, modulated
        self.cosines = problem.basis.modulated if modulated else problem.basis.cosines
        covariance = (self.cosines * spectrum) @ self.cosines.T + np.eye(len(self.cosines))
        root = lapack.dpotrf(covariance, lower=True)[0]
        inverse = lapack.dtrtri(root, lower=True)[0]
        fixed, triangle = np.linalg.qr(inverse @ problem.fixed)
        self.whiten = inverse - fixed @ (fixed.T @ inverse)
        volumes = np.append(root.diagonal(), np.abs(triangle.diagonal()) + 1e-300)
        self._price = price + float(np.log(volumes).sum())
        self._shapes = self.whiten @ problem.shape_columns
        self._norms = np.einsum("ij,ij->j", self._shapes, self._shapes) + 1e-300
        self._templates: tuple[Floats, Array] | None = None

    def bare(self) -> Account:
        left = self.whiten @ self.problem.signal
        score = self.problem.likelihood.with_parts(float(left @ left), ()) - self._price
        return Account(self, score, self._price, np.empty((left.size, 0)), left)

    def with_these(self, shapes: Sequence[int]) -> Account:
        account = self.bare()
        for index in shapes:
            account = self._with_shape(account, index, -math.inf)
        return account

    def _with_shape(self, account: Account, index: int, useful: float) -> Account:
        """With one more shape; if that scores above `useful`, free to move and widen too."""
        shapes = make_shapes(self.problem.basis.n)
        account = account.plus(self._shapes[:, index, None], shapes.price[index])
        if account.score > useful:
            account = best_of(account, account.plus_curves(shapes.tangents[index], 0.0))
        return account._replace(shapes=(*account.shapes, index))

    def with_shapes(self, account: Account) -> Account:
        """The best of the accounts that are met by adding the best shape, again and again."""
        best, prices = account, make_shapes(self.problem.basis.n).price
        while (index := self.next_shape(account, best, prices)) is not None:
            account = self._with_shape(account, index, best.score)
            best = best_of(best, account)
        return best

    def next_shape(self, account: Account, best: Account, prices: Floats) -> int | None:
        """The shape that adds most to an account, if there is room and it may lead past `best`."""
        if len(account.shapes) == MOST_SHAPES:
            return None
        known = account.span.T @ self._shapes
        new = self._norms - np.einsum("ij,ij->j", known, known)
        explained = explained_by_singles(account.left @ self._shapes, new, self._norms)
        gains = self.problem.likelihood.gain(account.left @ account.left, explained, 1) - prices
        index = int(np.argmax(gains))
        return index if account.score + gains[index] >= best.score - _LOOKAHEAD else None

    def with_template(self, account: Account) -> Account:
        """The account with its best template."""
        if self._templates is None:
            columns = self.whiten @ self.problem.template_columns
            self._templates = columns, pair_gram(columns)
        (columns, gram), problem = self._templates, self.problem
        new = gram - pair_gram(account.span.T @ columns) if account.shapes else gram
        explained = explained_by_pairs(account.left @ columns, new, gram[0] + gram[1])
        gains = problem.likelihood.gain(account.left @ account.left, explained, 2)
        return self.with_this_template(account, int(np.argmax(gains - problem.templates.price)))

    def with_pair(self) -> Account:
        """The shape and the slow template that fit best together. Neither need fit well alone."""
        problem, left, templates = self.problem, self.bare().left, self.problem.templates
        slow = np.flatnonzero(templates.cycles <= max(_ENTANGLED, templates.cycles.min()))
        both = problem.template_columns.reshape(left.size, 2, -1)[..., slow]
        first, second = np.linalg.qr(self.whiten @ both.transpose(2, 0, 1))[0].transpose(2, 0, 1)
        (a, b), (p, q) = ((first @ x, second @ x) for x in (left[:, None], self._shapes))
        dots, new = left @ self._shapes - a * p - b * q, self._norms - p * p - q * q
        explained = explained_by_singles(dots, new, self._norms) + a * a + b * b
        gains = problem.likelihood.gain(left @ left, explained.max(axis=1), 3)
        best = np.argmax(gains - templates.price[slow])
        shaped = self.with_these([int(explained[best].argmax())])
        return self.with_this_template(shaped, int(slow[best]))

    def with_this_template(self, start: Account, index: int) -> Account:
        """With a template, and the tuning and the harmonics that earn their price."""
        templates, knots = self.problem.templates, self.problem.basis.knots
        wave, cycles = templates.wave(index), templates.cycles[index]
        columns = self.whiten @ self.problem.template_columns[:, index :: templates.price.size]
        account = start.plus(columns, templates.price[index])._replace(template=index)
        if account.score < start.score - 2 * _LOOKAHEAD:
            return account
        columns -= start.span @ (start.span.T @ columns)
        cosine, sine = np.linalg.lstsq(columns, start.left)[0]
        phase = np.exp(-1j * math.atan2(sine, cosine))  # makes the fitted wave a plain cosine
        wave, turn = wave * phase, phase * np.exp(2j * np.pi * cycles * knots)
        best = account = _refined(account, 1j * wave * (knots - 0.5), optional=True)
        for _ in range(min(MOST_HARMONICS, int(self.spectrum.size / 2 / cycles)) - 1):
            wave = wave * turn
            best = best_of(best, account := _refined(account, wave, optional=False))
            if account.score < best.score - _LOOKAHEAD:
                break
        return best


def _refined(account: Account, wave: Array, *, optional: bool) -> Account:
    """With the real part of a wave, which is the usual case, or with both its parts.

    The real part of a tuning changes the frequency alone, and that of a harmonic sharpens the
    peaks or the troughs and keeps them symmetric.
    """
    both = as_pair(wave)
    tried = [account.plus_curves(part, REFINEMENT_PRICE) for part in (both[:, :1], both)]
    return best_of(*tried, *[account] * optional)


def as_pair(wave: Array) -> Floats:
    """The real and the imaginary part of each complex column, side by side."""
    return np.ascontiguousarray(wave).view(np.float64).reshape(len(wave), -1)
