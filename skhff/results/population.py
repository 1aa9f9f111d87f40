"""What the test of a population reports."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

import numpy as np

from skhff._base import Array, Floats, Ints
from skhff._stored import Stored, public
from skhff._version import __version__
from skhff.results.dates import with_dates
from skhff.results.measures import ALPHA
from skhff.results.phrases import chance, quantity

_ROUTES = {
    "any phase": "the pooled spectra",
    "in phase": "the mean curve",
    "singly": "the signals one by one",
}


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PopulationResult(Stored):
    """Whether signals share a rhythm, which of them have it, and how far they are in step.

    Attributes
    ----------
    pvalue : float
        Against the null that they share none. It is no smaller than `pvalue_floor`.
    period : float
        Of the shared rhythm. If that is not significant, only the best candidate.
    share : float
        The estimated share of signals that have it; 0 unless `pvalue` is at most 0.05.
    probability : ndarray of shape (n_signals,)
        That each has it, on the same terms. NaN for a signal that was left out.
    pvalue_alone, period_alone : ndarray of shape (n_signals,)
        From :func:`hff_test` of each signal.
    routes : dict
        The p-values of "any phase", "in phase" and "singly", each adjusted for the three.
    scan : ndarray of shape (2, n_periods)
        Periods, and the pooled power at each over that of the periods beside it.
    notes : tuple of str
        What was left out, and the warnings that the signals earn alone.
    """

    pvalue: float
    period: float
    share: float
    probability: Floats
    pvalue_alone: Floats
    period_alone: Floats
    routes: dict[str, float]
    scan: Floats
    notes: tuple[str, ...]
    names: tuple[Any, ...]
    subjects: tuple[Any, ...] | None
    prior: float  # with `strengths` the fitted mixture, by which a new signal is judged
    strengths: Floats
    origin: datetime | None
    order_time: Floats
    orders: dict[Any, dict[str, Array]]
    map_time: Floats
    map_rows: Ints
    map_values: Floats
    known_period: bool
    time_unit: str
    seed: int
    pvalue_floor: float
    version: str = field(default=__version__)

    @property
    def n_signals(self) -> int:
        """How many could be tested."""
        return int(np.count_nonzero(~np.isnan(self.probability)))

    @property
    def synchrony(self) -> Any:
        """A DataFrame of Kuramoto's ``order`` at each ``time``, within each ``subject``.

        It is among the ``n`` signals that probably have the rhythm. ``low`` and ``high`` end its
        95% band, and random phases exceed ``chance`` at one time in twenty. Dated signals also
        get a ``date``.
        """
        import pandas as pd

        time = self.order_time
        parts = [
            pd.DataFrame({"time": time, "subject": [label] * time.size} | columns)
            for label, columns in self.orders.items()
        ]
        return with_dates(pd.concat(parts).query("n > 1"), self.origin, self.time_unit)

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row a signal, under its name."""
        import pandas as pd

        columns = {n: vars(self)[n] for n in ("probability", "pvalue_alone", "period_alone")}
        columns |= {"subject": self.subjects} if self.subjects else {}
        return pd.DataFrame(columns, pd.Index(self.names, name="signal", tupleize_cols=False))

    def summary(self, *, time_unit: str | None = None) -> str:
        """The finding, in sentences fit for a paper."""
        count, odds = self.n_signals, chance(self.pvalue, self.pvalue_floor)
        signals = f"{count} signals" + f" of {len(self.orders)} subjects" * (len(self.orders) > 1)
        if self.pvalue > ALPHA:
            return f"No shared rhythm was detected among {signals} ({odds})."
        period = quantity(self.period, self.time_unit if time_unit is None else time_unit, 3)
        *others, last = (_ROUTES[name] for name in _ROUTES if self.routes[name] <= ALPHA)
        shown = f"{', in '.join(others)} and in {last}" if others else last
        alone = np.count_nonzero(self.pvalue_alone <= ALPHA)
        return (
            f"The {signals} share a rhythm with a period of {period} ({odds}), which shows in "
            f"{shown}. About {self.share:.0%} of them have it; {alone} reach p ≤ {ALPHA} alone."
        ) + self._in_step()

    def _in_step(self) -> str:
        if (frame := self.synchrony).empty:
            return ""
        return (
            f" Their order{' within subjects' * (len(self.orders) > 1)} averages "
            f"{frame['order'].mean():.2f}, and is above chance for "
            f"{(frame['order'] > frame['chance']).mean():.0%} of the time."
        )

    def methods(self) -> str:
        """A paragraph for a paper."""
        searched = "at the given period" if self.known_period else "over a range of periods"
        return (
            f"The {self.n_signals} signals were tested for a shared rhythm {searched} with skhff "
            f"{self.version} (seed {self.seed}). Three tests divided the level by Bonferroni's "
            "rule: of a band of the pooled spectra against both its flanks, of the mean curve, and "
            "of the signals' own p-values. Each discounted the strongest signal, and counted once "
            "what the signals had in common. The share with the rhythm was that of a fitted "
            "mixture. Phases came from a sinusoid fitted over three cycles, and synchrony was "
            f"Kuramoto's order{' within each subject' * (self.subjects is not None)}."
        )

    def plot(self, *, figure: Any = None, time_unit: str | None = None) -> Any:
        """A figure of the pooled evidence, the signals less their trends, and their order."""
        from skhff.plots.population import plot_population

        unit = self.time_unit if time_unit is None else time_unit
        title = f"a shared period of {quantity(self.period, unit, 3)}"
        title = title if self.pvalue <= ALPHA else "no shared rhythm detected"
        odds = chance(self.pvalue, self.pvalue_floor)
        return plot_population(self, figure, unit, f"{title} ({odds})", ALPHA)

    def in_other_time(self, factor: float, unit: str) -> "PopulationResult":
        """With its times multiplied by `factor`."""
        names = "period", "period_alone", "order_time", "map_time"
        times = {name: vars(self)[name] * factor for name in names}
        return replace(self, **times, scan=self.scan * [[factor], [1]], time_unit=unit)

    def __repr__(self) -> str:
        lines = [self.summary(), *(f"note: {note}" for note in self.notes)]
        return "\n  ".join(["PopulationResult(", *lines]) + "\n)"
