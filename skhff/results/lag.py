"""What the measurement of a lag reports."""

import math
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff._stored import Stored, public
from skhff._version import __version__
from skhff.results.dates import with_dates
from skhff.results.measures import ALPHA
from skhff.results.phrases import chance, quantity, with_interval
from skhff.signal.checks import check_choice, check_confidence

_ANTIPHASE = 0.375  # of a period: from here on, a lag and a lead are about as plausible
_DRIFT = 0.1  # of a period, between the first and the last third; less does not show in a plot


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LagResult(Stored):
    """By how much the rhythm in Y follows that in X.

    Attributes
    ----------
    lag : float
        Of the fundamental, within half a period of 0; positive when Y is later. For many pairs it
        is their circular mean. NaN if there is no common rhythm: `obstacle` then says why.
    period : float
        Of the common rhythm.
    locking : float
        From 0 to 1, how steady the difference of phases is within a pair. Any two steady rhythms
        of one period come near 1, so it is no evidence by itself.
    pvalue : float
        Are the true pairs more locked than those re-paired within their blocks? That does not
        show coupling. NaN if there are too few pairs: `no_pvalue` then says so.
    notes : tuple of str
        What was left out, and the warnings that the signals earn alone.
    """

    lag: float = math.nan
    period: float = math.nan
    locking: float = math.nan
    pvalue: float = math.nan
    standard_error: float = math.nan
    dof: float = math.nan
    obstacle: str = ""
    no_pvalue: str = ""
    notes: tuple[str, ...]
    names: tuple[Any, ...]
    labels: tuple[str, str]
    blocks: tuple[Any, ...] | None
    time_unit: str
    seed: int
    origin: datetime | None
    shown: Floats  # times, and one pair less its trends
    pairs: Floats | None = None  # a row each: lag, standard error, dof, locking, period
    course: Floats = field(default_factory=lambda: np.empty((4, 0)))  # time, lag, reach, pairs
    version: str = field(default=__version__)

    def confidence_interval(
        self, name: str = "lag", confidence_level: float = 0.95
    ) -> tuple[float, float]:
        """Of the lag: from its course in one pair, and from their scatter in many. Not wrapped."""
        check_choice(name, "name", ("lag",))
        check_confidence(confidence_level)
        reach = float(_reach(self.standard_error, self.dof, self.period, confidence_level))
        return self.lag - reach, self.lag + reach

    @property
    def track(self) -> Any:
        """A DataFrame with the columns time, lag, low and high (its 95% band), and n (pairs)."""
        import pandas as pd

        time, lag, reach, count = self.course
        columns = {"time": time, "lag": lag, "low": lag - reach, "high": lag + reach}
        frame = pd.DataFrame(columns | {"n": count.astype(int)}).dropna()
        return with_dates(frame, self.origin, self.time_unit)

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row a pair, under its name."""
        import pandas as pd

        pairs = np.full((len(self.names), 5), np.nan) if self.pairs is None else self.pairs
        lag, error, dof, locking, period = pairs.T
        reach = _reach(error, dof, period, 0.95)
        columns = {"lag": lag, "lag_low": lag - reach, "lag_high": lag + reach, "locking": locking}
        columns |= {"period": period} | ({"block": self.blocks} if self.blocks else {})
        return pd.DataFrame(columns, pd.Index(self.names, name="pair", tupleize_cols=False))

    def summary(self, *, time_unit: str | None = None) -> str:
        """The finding, in sentences fit for a paper."""
        (x, y), unit = self.labels, self.time_unit if time_unit is None else time_unit
        if self.obstacle:
            return (
                f"No common rhythm was detected in {x} and {y}: {self.obstacle}. No lag is given."
            )
        low, high = self.confidence_interval()
        sign = 1 if self.lag >= 0 else -1
        value, interval = with_interval(abs(self.lag), *sorted([sign * low, sign * high]))
        count = int(self.to_frame()["lag"].count())
        parts = [
            f"{y} {'follows' if sign > 0 else 'leads'} {x} by {f'{value} {unit}'.strip()}"
            + f" (95% interval {interval})" * bool(interval)
            + f", in a rhythm with a period of {quantity(self.period, unit, 3)}"
            + f", over {count} pairs" * (count > 1)
            + "."
        ]
        if high - low >= 0.5 * self.period:
            parts = [f"The {count} pairs do not agree on a lag."]
        elif low < 0 < high:
            parts.append("Which of them comes first is not settled.")
        elif abs(self.lag) > _ANTIPHASE * self.period:
            other = quantity(self.period - abs(self.lag), unit, 3)
            parts.append(
                f"They are near antiphase, and a lag is known only to within a period: {y} may "
                f"as well {'lead' if sign > 0 else 'follow'} by {other}."
            )
        return " ".join([*parts, *self._drift(unit), self._locked()])

    def _drift(self, unit: str) -> list[str]:
        thirds = np.array_split(self.track[["lag", "low", "high"]].to_numpy(), 3)
        if not len(thirds[-1]):
            return []
        (early, low, high), (late, *band) = (np.median(thirds[k], axis=0) for k in (0, -1))
        if abs(late - early) < max(_DRIFT * self.period, (high - low + np.ptp(band)) / 4):
            return []
        return [
            f"The lag is not steady: it is {quantity(early, unit, 3)} in the first third of the "
            f"record, and {quantity(late, unit, 3)} in the last."
        ]

    def _locked(self) -> str:
        start = f"Their locking is {self.locking:.2f}"
        if self.no_pvalue:
            return f"{start}. {self.no_pvalue}"
        others = "the same signals re-paired" + " within blocks" * (self.blocks is not None)
        others += f" ({chance(self.pvalue)})"
        if self.pvalue <= ALPHA:
            return f"{start}, and is specific to the pairs: they are more locked than {others}."
        return f"{start}, which was not found to exceed that of {others}."

    def methods(self) -> str:
        """A paragraph for a paper."""
        source = "scatter of the pairs" if len(self.names) > 1 else "slow changes of the difference"
        tested = f" The p-value came from re-pairing{' within blocks' * bool(self.blocks)}."
        return (
            f"Lags were measured with skhff {self.version} (seed {self.seed}), once each side "
            f"had shown a rhythm of about one period at p ≤ {ALPHA}. Phases came from a sinusoid "
            "fitted over three cycles to each signal less its trend. A pair's lag was the circular "
            "mean of their difference, and its locking the length of that mean. The interval came "
            f"from the {source}."
        ) + tested * (not math.isnan(self.pvalue))

    def plot(self, *, figure: Any = None, time_unit: str | None = None) -> Any:
        """A figure of one pair, the lag over time, and each pair's lag."""
        from skhff.plots.lag import plot_lag

        return plot_lag(self, figure, self.time_unit if time_unit is None else time_unit)

    def in_other_time(self, factor: float, unit: str) -> "LagResult":
        """With its times multiplied by `factor`."""
        times = {name: vars(self)[name] * factor for name in ("lag", "period", "standard_error")}
        return replace(
            self,
            **times,
            time_unit=unit,
            shown=self.shown * [[factor], [1], [1]],
            course=self.course * [[factor], [factor], [factor], [1]],
            pairs=None if self.pairs is None else self.pairs * [factor, factor, 1, 1, factor],
        )

    def __repr__(self) -> str:
        lines = [self.summary(), *(f"note: {note}" for note in self.notes)]
        return "\n  ".join(["LagResult(", *lines]) + "\n)"


def _reach(error: Any, dof: Any, period: Any, level: float) -> Any:
    from scipy.special import stdtrit

    return np.minimum(stdtrit(dof, (1 + level) / 2) * error, period / 2)
