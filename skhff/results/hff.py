"""What the tests return."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from skhff._base import Array, Floats
from skhff._stored import Stored, altered, public
from skhff._threads import on_one_thread
from skhff.model.steady import amplitude_limit
from skhff.paper.features import HFFeatures
from skhff.paper.null import cloud_levels, rejection_corners
from skhff.results import phrases, tabulate
from skhff.results.base import Result
from skhff.results.dates import dated
from skhff.results.rhythm import QUANTITIES, NotStoredError, Rhythm
from skhff.signal.checks import check_alpha, check_number
from skhff.signal.record import make_record
from skhff.significance.cloud import NullCloud
from skhff.units import in_unit


@public
@dataclass(frozen=True, eq=False)
class Thresholds(Stored):
    """Where a test rejects at a level.

    Attributes
    ----------
    alpha : float
        The level.
    statistic : float or None
        The calibrated test rejects where its statistic exceeds this. None for the paper's.
    G, D : ndarray or None
        The paper's test rejects where G and D both reach one of these pairs. None for the
        calibrated test.
    """

    alpha: float
    statistic: float | None = None
    G: Array | None = None
    D: Floats | None = None


class _CloudColumn:
    """A field that may hold a `NullCloud`, and reads as one column of it.

    The rows of a screen share their simulations. A cloud of their own would fill the memory.
    """

    def __init__(self, name: str, column: int) -> None:
        self._name, self._column = name, column

    def __set__(self, result: object, value: Array | NullCloud) -> None:
        vars(result)[self._name] = value

    def __get__(self, result: object, owner: type) -> "Array | _CloudColumn":
        if result is None:
            return self
        value = vars(result)[self._name]
        return value.features()[self._column] if isinstance(value, NullCloud) else value


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HFFResult(Result):
    """The outcome of :func:`hff_test`. Periods are in the units of `fs` or `time`.

    Attributes
    ----------
    pvalue : float
        The chance that trend and noise alone make so clear a peak. With ``method="paper"`` it
        is the published proxy, which is not a probability.
    G : int
        Bins between the peak and the first point of the spectrum that is as low.
    D : float
        The peak's rise over the lowest point before it, in the signal's units.
    frequency, period : float
        Of the fundamental; NaN if nothing was tested. They mean little unless it is significant.
    G_frequency : float
        G in the units of `fs`.
    statistic : float
        The peak's evidence, or D with ``method="paper"``.
    features : HFFeatures
        G and D with the bins that they are measured between.
    method : str
        "calibrated" or "paper".
    m : int
        The smoothing at which G and D are measured.
    lam : float or None
        The penalty of the l1 trend that the test took out; None for any other trend.
    sigma : float
        The noise's standard deviation.
    noise_model : str
        The noise assumed, in words.
    slowest_period, fastest_period : float
        The range searched.
    pvalue_floor : float
        The smallest p-value that so many simulations can give.
    rhythm : Rhythm or None
        Period, amplitude, peak time and damping, with their intervals. None if nothing was tested,
        and with ``method="paper"``.
    oscillation : ndarray of shape (n_times,)
        The fitted waveform, with its harmonics and any wandering; zero where `rhythm` is None.
    fs : float
        The sampling rate; its mean if the time is not `even`.
    time : ndarray of shape (n_times,), or None
        The times that were given, as numbers. `time_unit` names their unit if they were dates or
        durations.
    origin : datetime or None
        The date at which `time` is 0, if dates were given.
    duration : float
        The record's length: from its first sample to its last, plus a mean step.
    seed : int
        Repeats the result when passed as `random_state`.
    warnings : tuple of str
        Where the data visibly break the assumptions.
    signal, trend : ndarray of shape (n_times,)
        The signal, NaN in its gaps; and the model's trend, or the one that you asked for.
    spectrum, background : ndarray
        The smoothed amplitude spectrum from bin `m` on, and its level under the null.
    null : NullSample
        Its `statistic` holds the statistic of each simulation.
    null_G, null_D : ndarray of shape (n_simulations,)
        The null cloud: G and D of each simulation's peak.
    scan : ndarray of shape (2, n_frequencies), or None
        Frequencies in cycles a record, and the evidence near each. None if nothing was tested,
        with ``method="paper"``, and in results stored by earlier releases.
    weights_version : str
        Names the network that gave the evidence; empty where `scan` is None.
    """

    G: int
    D: float
    frequency: float
    period: float
    G_frequency: float
    features: HFFeatures
    method: str
    m: int
    spectrum: Floats
    background: Floats
    null_G: Array
    null_D: Floats
    oscillation: Floats | None = None
    rhythm: Rhythm | None = None
    scan: Floats | None = None
    weights_version: str = ""
    search: Iterable[Rhythm] | None = None  # what the search for all rhythms gives

    def _with(self, **changes: Any) -> "HFFResult":
        """As `replace`, but a cloud that rows share is left unread."""
        return altered(self, **changes)

    @property
    def rhythms(self) -> tuple[Rhythm, ...]:
        """The significant, unrelated rhythms: `rhythm`, then any others, the tallest first.

        Each has its own `pvalue`. The level is 0.05, or the estimator's `alpha`. Harmonics and
        sidebands are not counted. The others are sought when this is first read, or the
        result is stored.
        """
        if self.search is None:
            if self.n_simulations and self.method != "paper":
                raise NotStoredError("further rhythms")
            return ()
        return tuple(self.search)

    @property
    def _listed(self) -> tuple[Rhythm | None, ...]:
        """`rhythms`, or as much of them as an earlier release stored."""
        significant = self.pvalue <= 0.05 and self.method != "paper"
        return (self.rhythm,) * significant if self.search is None else self.rhythms

    def amplitude_limit(self, period: Any) -> float:
        """The steady amplitude that this record rules out at 95%, at that period.

        It is infinite at a period that the record cannot show.
        """
        length = check_number(in_unit(period, self.time_unit), "period")
        record = make_record(self.signal, "y", missing="interpolate", fs=self.fs, time=self.time)
        return on_one_thread(amplitude_limit, record, length) if self.n_simulations else math.inf

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each of `rhythms`; intervals are at 95%.

        It has the paper's G, D, m, sigma and G_frequency too. With ``method="paper"``
        there is one row, if the paper finds a feature.
        """
        import pandas as pd

        rows = [
            {"pvalue": getattr(rhythm, "pvalue", self.pvalue)}
            | tabulate.cells(rhythm)
            | tabulate.level_cells(rhythm)
            for rhythm in self._listed
        ]
        if self.method == "paper" and self.is_significant():
            rows = [{"pvalue": self.pvalue} | tabulate.rhythm_cells(self)]
        published = {name: getattr(self, name) for name in ("G", "D", *tabulate.PUBLISHED)}
        columns = ["pvalue", *tabulate.cells(None), *published, *tabulate.level_cells(None)]
        return pd.DataFrame([row | published for row in rows], columns=columns, dtype=float)

    def summary(
        self, *, name: str = "The signal", unit: str = "", time_unit: str | None = None
    ) -> str:
        """The finding as sentences for a paper, with the signal's `name` and its units."""
        if not self.n_simulations:
            return f"{name} could not be tested."
        if self.method == "paper":
            return f"{self._published_verdict(name)} {phrases.ABOUT_M}"
        units = phrases.Units(unit, self.time_unit if time_unit is None else time_unit)
        chance = phrases.chance(self.pvalue, self.pvalue_floor)
        text = phrases.finding(name, chance, self._listed, units, self.pvalue_floor)
        if not self._listed and self.period > 0:
            text += phrases.ruled_out(self.amplitude_limit(self.period), self.period, units)
        if self.origin and self.rhythm and self._listed:
            text += " " + dated(self.origin, self.rhythm, self.time_unit)
        return text

    def _published_verdict(self, name: str) -> str:
        found = self.is_significant()
        return (
            f"{name} has {'a' if found else 'no'} high-frequency feature by the published "
            f"procedure with m = {self.m}: its p-value proxy of {self.pvalue:.2g} is "
            f"{'at' if found else 'above'} the floor that the paper asks for."
        )

    def _repr_html_(self) -> str:
        from html import escape

        table = self.to_frame().T.to_html(float_format="{:.4g}".format) if self._listed else ""
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.warnings)
        return f"<p>{escape(self.summary())}</p>{table}<ul>{notes}</ul>"

    @property
    def alpha_star(self) -> float:
        """The paper's significance level: the lowest P of any point of the null cloud."""
        return float(cloud_levels(self.null_G, self.null_D).min(initial=1.0))

    def level(self, alpha: float = 0.05) -> float:
        """The `pvalue` up to which it is significant: `alpha`, or the paper's `alpha_star`."""
        if self.method != "paper":
            return alpha
        return floor if (floor := self.alpha_star) < 1 else self.pvalue_floor / 2

    def exceedance(self, G: float, D: float) -> float:
        """The paper's P(g, d): the share of simulations with at least this G and this D."""
        beyond = (self.null_G >= G) & (self.null_D >= D)
        return float(beyond.mean()) if beyond.size else 1.0

    def thresholds(self, alpha: float = 0.05) -> Thresholds:
        """Where the test rejects at level `alpha`."""
        alpha = check_alpha(alpha)
        if self.method == "paper":
            return Thresholds(alpha, None, *rejection_corners(self.null_G, self.null_D, alpha))
        return Thresholds(alpha, self.null.threshold(alpha))

    def plot(self, *, alpha: float = 0.05, **labels: Any) -> Any:
        """A figure of the signal with its rhythm, its fold, its spectrum and the null cloud.

        Takes the `name`, `unit`, `time_unit` and `start` of :class:`SignalDisplay`, and a
        Matplotlib `figure` to draw in. Returns the figure.
        """
        from skhff.plots.figures import plot_test

        return plot_test(self, alpha=alpha, **labels)

    def __repr__(self) -> str:
        name = "p-value proxy" if self.method == "paper" else "pvalue"
        names = QUANTITIES[1:] if self.rhythm else ()
        measured = [", ".join(f"{n}={getattr(self.rhythm, n):.4g}" for n in names)] * bool(names)
        return self._describe(
            [
                f"{name}={self.pvalue:.4g}, G={self.G}, D={self.D:.4g}, m={self.m}",
                f"frequency={self.frequency:.5g}, period={self.period:.5g}",
                *measured,
                *[self.summary()] * (self.method == "paper"),
            ]
        )


# Set after the dataclass is made, which would take them for the fields' defaults.
for _column, _name in enumerate(("null_G", "null_D")):
    setattr(HFFResult, _name, _CloudColumn(_name, _column))
