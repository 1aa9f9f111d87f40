"""Search for the best account of a signal with an oscillation, and for the best without.

Parts and background depend on each other, so the search takes turns: choose the parts under a
background, then the background that suits what they leave. Whatever helps an account with an
oscillation is then offered to those without, since a poor search there would raise a false alarm.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from skhff._base import Floats
from skhff.statistic.rhythm import backgrounds
from skhff.statistic.rhythm.accounts import Account, Problem, Whitened, best_of
from skhff.statistic.rhythm.backgrounds import Cost, Family
from skhff.statistic.rhythm.misfit import exact_misfit, is_rough, misfit
from skhff.statistic.rhythm.tuning import with_tuned_shapes

# Prices are minus the log of a prior share, with backgrounds that are nearly alike as one.
DRIFT_PRICE = 2.5
RESONANCE_PRICE = 5.5
FILTER_PRICE = 5.5
# Added to every account with a background and no oscillation. The prices favour white noise, as
# a prior would, but the level must hold for each kind of noise and not only on average.
COLOUR_MARGIN = 2.0
SEARCH_MARGIN = 0.45  # taken from the evidence, since the replicates try only white templates
_TEMPER = 0.75  # on evidence above 0, whose tail is longer on real curves than on white noise
HOPELESS = -3.0  # evidence that white noise passes in a third of records
_ROUNDS = 3
_PROGRESS = 0.5


@dataclass(frozen=True, eq=False)
class Comparison:
    """The log Bayes factor for an oscillation, its cycles a record, and the two best accounts.

    `quality` is a resonance's Q, and infinite for a template. `smoothed` says whether the best
    account without an oscillation is that of filtered noise, and the other needs a background too.
    """

    evidence: float
    cycles: float
    quality: float
    smoothed: bool
    steady: Account
    coherent: Account


class _Search:
    """Keeps the best steady account that it has met, and the `bar` that those set."""

    def __init__(self, problem: Problem) -> None:
        self.problem, basis = problem, problem.basis
        self.white = Whitened(problem, np.zeros(basis.cosines.shape[1]), False, 0.0)
        self.best_steady = self.white.bare()
        self.bar, self.modulated = self.best_steady.score, False

    def under(self, spectrum: Floats, price: float) -> Whitened:
        return Whitened(self.problem, spectrum, self.modulated, price)

    def drift_for(self, account: Account, cost: Callable[[Account], Cost] = misfit) -> Whitened:
        spectrum, _ = backgrounds.drifts(self.problem.basis.n).best(cost(account))
        return self.under(spectrum, DRIFT_PRICE)

    def steady(self, under: Whitened, shapes: tuple[int, ...] = ()) -> Account:
        account = under.with_shapes(under.with_these(shapes))
        self.best_steady = best_of(self.best_steady, account)
        self.bar = max(self.bar, account.score + COLOUR_MARGIN * under.spectrum.any())
        return account

    def coherent(self, under: Whitened, steady: Account | None = None) -> Account:
        """In both orders: the template and then shapes, and shapes and then the template."""
        steady = steady or self.steady(under)
        starts = [under.bare(), steady] if steady.shapes else [steady]
        return best_of(*(under.with_shapes(under.with_template(start)) for start in starts))

    def like(self, under: Whitened, other: Account) -> Account:
        """Start from another account's template; then choose the template anew for its shapes."""
        assert other.template is not None
        first = under.with_shapes(under.with_this_template(under.bare(), other.template))
        if not first.shapes:
            return first
        return best_of(
            first, under.with_shapes(under.with_template(under.with_these(first.shapes)))
        )

    def paired(self) -> Account:
        """For a few cycles on a steep curve, where each spoils the choice of the other."""
        pair = self.white.with_pair()
        return best_of(self.white.with_shapes(pair), self.like(self.white, pair))

    def tallest(self) -> Account:
        """For a few irregular cycles, which a tall drift or a row of bumps would take over."""
        start = self.white.with_template(self.white.bare())
        return self.climb(start, lambda under: self.like(under, start))

    def climb(self, account: Account, fit: Callable[[Whitened], Account]) -> Account:
        for _ in range(_ROUNDS):
            last, account = account, fit(self.drift_for(account))
            if account.score < last.score + _PROGRESS:
                return best_of(last, account)
        return account

    def drifting(self, shaped: Account) -> Account:
        """The best steady account with a drift, from the white ones with and without shapes."""
        basis, starts = self.problem.basis, []
        for self.modulated in {False, not np.allclose(basis.cosines, basis.modulated)}:
            starts.append(self.steady(self.drift_for(self.white.bare())))
        start = best_of(*starts)
        self.modulated = start.under.modulated
        if shaped.shapes:
            start = best_of(start, self.steady(self.drift_for(shaped)))
        return self.climb(start, self.steady) if start.shapes else start

    def resonant(self, start: Account, peaks: Family) -> tuple[Account, Floats]:
        """The best account under a resonance, and the resonance's height, cycles and Q."""
        n, cost = self.problem.basis.n, misfit(start)
        base = min(backgrounds.walks(n), key=lambda base: cost(peaks.spectra[::2] + base).min())
        peak, _ = peaks.best(lambda spectra: cost(spectra + base))
        base, _ = backgrounds.drifts(n).best(lambda spectra: cost(spectra + peak))
        if cost(base + peak) + DRIFT_PRICE > cost(peak):
            base = 0 * base
        peak, parameters = peaks.best(lambda spectra: cost(spectra + base))
        under = self.under(base + peak, RESONANCE_PRICE + DRIFT_PRICE * base.any())
        return under.with_shapes(under.bare()), parameters

    def filtered(self, start: Account, high_passed: bool) -> Account:
        n, cost = self.problem.basis.n, misfit(start.under.bare())
        families = [backgrounds.moving_means(n), backgrounds.low_passes(n)]
        spectra = [family.best(cost)[0] for family in families]
        if high_passed:  # known beforehand, so it costs no more than a drift
            self.steady(self.under(backgrounds.high_passes(n).best(cost)[0], DRIFT_PRICE))
        return self.steady(self.under(min(spectra, key=lambda s: float(cost(s))), FILTER_PRICE))


def compare(problem: Problem, peaks: Family | None, high_passed: bool) -> Comparison:
    """`peaks` are the resonances to try, if any; `high_passed` input may have lost its slow end."""
    search = _Search(problem)
    shaped = search.steady(search.white)
    drifting = search.drifting(shaped)
    plain = coloured = search.coherent(search.white, shaped)
    if drifting.score > shaped.score - DRIFT_PRICE / 2:  # else white noise leaves nothing to mend
        starts = search.coherent(drifting.under, drifting), search.coherent(search.drift_for(plain))
        coloured = search.climb(best_of(*starts), search.coherent)
        plain = best_of(plain, search.like(search.white, coloured), search.paired())
        if coloured.shapes or plain.shapes:
            again = (
                search.like(coloured.under, coloured),
                search.like(search.drift_for(plain), plain),
            )
            coloured = best_of(coloured, *again)
        coloured = best_of(coloured, search.tallest())
    coherent = best_of(plain, coloured)
    assert coherent.template is not None
    rivals = [(coherent, problem.templates.cycles[coherent.template], np.inf)]
    if peaks is not None:
        tried = [search.resonant(search.best_steady, peaks)]
        if drifting.shapes and coloured is not plain:  # bumps may have taken the cycles
            tried.append(search.resonant(drifting.under.bare(), peaks))
        first = best_of(*(account for account, _ in tried))
        if first.score > search.bar + HOPELESS:
            tried.append(search.resonant(first, peaks))
        rivals += [(account, cycles, quality) for account, (_, cycles, quality) in tried]
    rival, cycles, quality = max(rivals, key=lambda rival: rival[0].score)
    filtered = None
    if rival.score > search.bar + HOPELESS:
        filtered = search.filtered(drifting, high_passed)
        if rival.shapes:
            search.steady(search.best_steady.under, rival.shapes)
        search.climb(search.steady(search.drift_for(rival), rival.shapes), search.steady)
    if rival.score > search.bar + HOPELESS / 2 and is_rough(problem.basis):
        account = search.steady(search.drift_for(drifting.under.bare(), exact_misfit))
        if account.shapes:
            search.steady(search.drift_for(account, exact_misfit))
    if rival.score > search.bar + HOPELESS / 2 and shaped.shapes:
        search.bar = max(search.bar, with_tuned_shapes(search.white).score)
    smoothed = search.best_steady is filtered and bool(rival.under.spectrum.any())
    steady, evidence = search.best_steady, rival.score - search.bar - SEARCH_MARGIN
    return Comparison(
        min(evidence, _TEMPER * evidence),
        float(cycles),
        float(quality),
        smoothed,
        steady,
        coherent,
    )
