"""Move and widen an account's shapes until they fit.

The shapes stand on a grid, and their tangents reach only part of the way between its points. On a
clean curve what is left is far above the noise, and has lobes that a template would take.
"""

import numpy as np

from skhff._base import Floats
from skhff.statistic.rhythm.accounts import Account, Whitened, best_of
from skhff.statistic.rhythm.shapes import make_shapes, with_tangents

# A tuned shape pays for three columns, as one with tangents does, and this for its place and its
# width. Without it, four bumps would explain one in twenty rhythms of four irregular cycles.
_TUNING_PRICE = 2.0
_RANK = 1e-4  # of the largest singular value; a direction below it is not stepped along
_RETREAT = 3  # shortens a step that made the fit worse
_STEPS = 8  # of Gauss-Newton for each shape added, which may then travel several widths
_REACH = 0.5  # of a width, and of its log: the most that one step may change
_SETTLED = 0.01  # of the squares left; a step that gains less adds 0.3 to the log likelihood


def with_tuned_shapes(under: Whitened) -> Account:
    """The best account with tuned shapes of any kind, or with bumps alone.

    Peaks that overlap need the second: a sigmoid or a pulse takes their flanks first.
    """
    basis, start = under.problem.basis, under.bare()
    shapes, whiten = make_shapes(basis.n), basis.from_knots.T @ under.whiten.T
    prices = shapes.price, np.where(shapes.is_bump, shapes.price, np.inf)
    return best_of(*(_greedy(start, whiten, each) for each in prices))


def _greedy(start: Account, whiten: Floats, prices: Floats) -> Account:
    """Add the best shape and tune all of them together, again and again.

    `start` has no parts, and `whiten` takes rows of values at the knots to its coordinates.
    """
    under, best, account = start.under, start, start
    shapes, tuning = make_shapes(under.problem.basis.n), np.empty((0, 2))
    while (index := under.next_shape(account, best, prices)) is not None:
        chosen = (*account.shapes, index)
        tuning = np.vstack([tuning, [shapes.place[index], shapes.width[index]]])
        tuning, curves = _tune(start, whiten, chosen, tuning)
        account = start._replace(shapes=chosen)
        for index, tuned in zip(chosen, curves, strict=True):
            account = account.plus_curves(shapes.at_knots[:, index, None], prices[index])
            account = account.plus_curves(tuned[:2].T, _TUNING_PRICE)
        best = best_of(best, account)
    return best


def _tune(
    start: Account, whiten: Floats, chosen: tuple[int, ...], tuning: Floats
) -> tuple[Floats, Floats]:
    """Each shape's place and width, a row each, and its curve and tangents there."""
    basis = start.under.problem.basis
    forms = make_shapes(basis.n).forms
    least, best, step = np.inf, (tuning, np.empty(0)), 0 * tuning
    for _ in range(_STEPS):
        curves = np.array(
            [
                with_tangents(forms[index], basis.knots - place, width)
                for index, (place, width) in zip(chosen, tuning, strict=True)
            ]
        )
        columns = curves @ whiten
        heights = np.linalg.lstsq(columns[:, 0].T, start.left)[0]
        left = start.left - heights @ columns[:, 0]
        if (squares := left @ left) < least:
            best, settled, least = (tuning, curves), squares > (1 - _SETTLED) * least, squares
            if settled:
                break
            columns *= heights[:, None, None]
            columns[:, 1] *= tuning[:, 1:]
            step = np.linalg.lstsq(columns.reshape(-1, left.size).T, left, rcond=_RANK)[0]
            step = step.reshape(-1, 3)[:, 1:]
            step /= max(np.abs(step).max() / _REACH, 1)
        else:
            step /= _RETREAT
        place, width = best[0].T
        tuning = np.column_stack([place + width * step[:, 0], width * np.exp(step[:, 1])])
    return best
