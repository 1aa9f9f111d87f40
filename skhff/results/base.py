"""What both tests of one signal report."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from skhff._base import Floats
from skhff._stored import Stored
from skhff.results.dates import date_at
from skhff.signal.gaps import unpadded
from skhff.significance.sample import NullSample


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Stored):
    """What both tests report. See `HFFResult` for the fields."""

    pvalue: float
    statistic: float
    lam: float | None
    sigma: float
    noise_model: str
    slowest_period: float
    fastest_period: float
    pvalue_floor: float
    fs: float
    seed: int
    warnings: tuple[str, ...]
    signal: Floats
    trend: Floats
    null: NullSample
    time: Floats | None = None
    time_unit: str = ""
    duration: float | None = None
    even: bool = True
    origin: datetime | None = None

    @property
    def times(self) -> Floats:
        """The time of each sample: `time` if it was given, and else counted from 0 by `fs`."""
        return np.arange(self.signal.size) / self.fs if self.time is None else self.time

    @property
    def bin_width(self) -> float:
        """The frequency of one cycle a record."""
        return 1 / self.duration if self.duration else self.fs / self.signal.size

    @property
    def n_simulations(self) -> int:
        """The number of simulations that the p-value rests on."""
        return self.null.statistic.size

    @property
    def n_missing(self) -> int:
        """The number of samples that are missing, not counting the padding at either end."""
        values = self.signal[np.argsort(self.times, kind="stable")]
        return int(np.isnan(values[unpadded(values)]).sum())

    def date_of(self, time: float) -> datetime:
        """The date and the time of day of a time of this result, such as a peak's or a burst's."""
        if self.origin is None:
            raise ValueError("This result has no dates. Pass dates as time, and test again.")
        return date_at(self.origin, time, self.time_unit)

    def level(self, alpha: float = 0.05) -> float:
        """The `pvalue` up to which it is significant: `alpha`, or the paper's own level."""
        return alpha

    def is_significant(self, alpha: float = 0.05) -> bool:
        """The verdict. The paper's has no `alpha`: its proxy must be at its floor."""
        return bool(self.pvalue <= self.level(alpha))

    @property
    def evidence(self) -> float:
        """``-log10(pvalue)``, plus a term that orders results whose p-value is at its floor."""
        beyond = 0.0
        if self.n_simulations and self.pvalue <= self.pvalue_floor:
            mean, deviation = self.null.moments
            beyond = max(0.0, (self.statistic - mean) / (deviation or 1.0))
        return math.log10((1 + beyond) / self.pvalue)

    def _describe(self, lines: list[str]) -> str:
        trend = "" if self.lam is None else f"trend: l1, lam={self.lam:.4g}; "
        if self.n_simulations:
            lines = [
                *lines,
                f"{trend}noise: {self.noise_model}, sigma={self.sigma:.4g}",
                f"periods tested: {self.fastest_period:.4g} to {self.slowest_period:.4g}; "
                f"{self.n_simulations} simulations, p-value floor {self.pvalue_floor:.2g}",
            ]
        if self.n_missing:
            lines.append(
                f"{self.n_missing} missing samples {'interpolated' if self.even else 'left out'}"
            )
        lines += [f"warning: {note}" for note in self.warnings]
        return "\n  ".join([f"{type(self).__name__}(", *lines]) + "\n)"
