"""The options of the two tests, checked once before any work starts."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.null.runner import MAX_SIMULATIONS, Plan
from skhff.signal.checks import (
    as_floats,
    check_alpha,
    check_choice,
    check_integer,
    check_number,
    check_values,
    is_auto,
)
from skhff.signal.record import Record, make_record
from skhff.signal.time import as_times
from skhff.statistic.features import check_m
from skhff.statistic.lines.periodogram import MOST_CYCLES
from skhff.statistic.rhythm.templates import FEWEST_CYCLES
from skhff.trend.l1 import SLOWEST_CYCLES, check_lam

_LEAST_CYCLES = 2
_SHORTFALL = 0.1  # uneven times, or a lost last sample, may leave two cycles a little short


@dataclass(frozen=True, eq=False)
class Options:
    """Checked options; see `hff_test` for their meaning."""

    m: int | str | tuple[int, ...]
    lam: float | str
    trend: Any
    noise: Any
    method: str
    fs: float
    missing: str
    min_frequency: float | None
    band: tuple[float, float] | None
    alpha: float
    plan: Plan
    # Later options have defaults, which an estimator stored without them falls back on.
    period: float | None = None
    time: Floats | None = None
    time_unit: str = ""
    y_err: Floats | None = None

    @property
    def own_trend(self) -> bool:
        """Whether the user has left the trend to the test."""
        return isinstance(self.trend, str) and self.lam == "auto"

    def cycles(self, record: Record) -> float:
        """The cycles a record above which the l1 trend follows nothing."""
        if self.min_frequency is None:
            return SLOWEST_CYCLES
        cycles = self.min_frequency * record.duration
        if cycles < _LEAST_CYCLES - 1e-9 or (record.moments is None and cycles >= record.top):
            raise ValueError(
                f"min_frequency={self.min_frequency:g} is {cycles:.3g} cycles a record. Choose it "
                f"from {_LEAST_CYCLES / record.duration:.4g} ({_LEAST_CYCLES} cycles) to below "
                f"{record.fs / 2:g} (half of fs), or check fs."
            )
        return cycles

    def span(self, record: Record, fewest: float = FEWEST_CYCLES) -> tuple[float, float]:
        """The frequencies to search, in cycles a record; from `fewest` without min_frequency."""
        if self.period is not None:
            return (self._known_cycles(record, self.period),) * 2
        low, high = (round(end * record.duration, 9) for end in self.band or (0.0, math.inf))
        low = max(low, fewest if self.min_frequency is None else round(self.cycles(record), 9))
        if record.moments is None or high == math.inf:
            return low, min(high, record.top)
        if high - low > (most := max(MOST_CYCLES, record.y.size)):
            raise ValueError(
                f"band holds {high - low:.3g} cycles a record, too many to search; the limit is "
                f"{most:,}. Narrow it, as in band=({low / record.duration:.4g}, "
                f"{0.999 * (low + most) / record.duration:.4g}), or check its unit."
            )
        return low, high

    def _known_cycles(self, record: Record, period: float) -> float:
        cycles = round(record.duration / period, 9)
        if cycles < _LEAST_CYCLES * (1 - _SHORTFALL):
            raise ValueError(
                f"period={period:g} is too long: the record lasts {record.duration:.4g}, and must "
                f"hold {_LEAST_CYCLES} cycles. Record for longer, or check that period is in the "
                "units of fs or time."
            )
        if record.moments is None and cycles > record.top:
            raise ValueError(
                f"period={period:g} is under two samples, which are {1 / record.fs:.4g} apart. "
                "Sample faster, or check that period is in the units of fs or time."
            )
        return cycles

    def smoothing(self, n: int) -> int:
        """The m at which to measure G and D of a narrow peak."""
        return 0 if self.m == "auto" else check_m(self.m, n)

    def nothing_to_search(self, record: Record, fewest: float = FEWEST_CYCLES) -> ValueError:
        return ValueError(
            f"No frequency is left to test with m={self.m!r}, band={self.band}, period="
            f"{self.period} and min_frequency={self.min_frequency}: these {record.y.size} samples "
            f"cover {self.min_frequency or fewest / record.duration:.4g} to "
            f"{record.top / record.duration:.4g}. Widen the band or lower m."
        )

    def records(self, rows: Floats, name: Callable[[int], str]) -> list[Record]:
        """Each row with its time and its error bars."""
        for label, given in (("time", self.time), ("y_err", self.y_err)):
            if given is not None and given.ndim == 2 and len(given) != len(rows):
                raise ValueError(
                    f"{label} has {len(given)} rows for {len(rows)} signal(s). Give one row for "
                    "all, or a row for each."
                )
        return [
            make_record(
                y,
                name(i),
                missing=self.missing,
                fs=self.fs,
                time=_row(self.time, i),
                unit=self.time_unit,
                error=_row(self.y_err, i),
            )
            for i, y in enumerate(rows)
        ]


def _row(values: Floats | None, index: int) -> Floats | None:
    return values[index] if values is not None and values.ndim == 2 else values


def check_options(
    *,
    lam: Any,
    trend: Any,
    noise: Any,
    n_simulations: Any,
    fs: Any,
    missing: Any,
    min_frequency: Any,
    band: Any,
    sequential: Any,
    random_state: Any,
    n_jobs: Any,
    verbose: Any,
    m: Any = "auto",
    method: Any = "calibrated",
    alpha: Any = 0.05,
    period: Any = None,
    time: Any = None,
    y_err: Any = None,
) -> Options:
    check_choice(method, "method", ("calibrated", "paper"))
    if not isinstance(sequential, bool | np.bool_):
        raise ValueError(f"sequential must be True or False; got {sequential!r}.")
    if method == "paper" and (sequential or band is not None):
        raise ValueError(
            'The published procedure has no band or sequential stopping. Use method="calibrated".'
        )
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(
            f"n_jobs must be a number of workers, -1 for all, or None; got {n_jobs!r}."
        )
    if not isinstance(verbose, bool):
        check_integer(verbose, "verbose", 0)
    count = check_integer(n_simulations, "n_simulations", 1, MAX_SIMULATIONS)
    moments, time_unit = (None, "") if time is None else as_times(time)
    if time is not None and fs != 1:
        raise ValueError("time takes the place of fs. Pass one of them, not both.")
    if method == "paper" and (period is not None or y_err is not None):
        raise ValueError('The published procedure has no period or y_err. Use method="calibrated".')
    options = Options(
        m=_check_m(m, method),
        lam=check_lam(lam),
        trend=_check_trend(trend),
        noise=_check_noise(noise),
        method=method,
        fs=check_number(fs, "fs"),
        missing=check_choice(missing, "missing", ("raise", "interpolate")),
        min_frequency=None
        if min_frequency is None
        else check_number(min_frequency, "min_frequency"),
        band=None if band is None else _check_band(band),
        alpha=check_alpha(alpha),
        plan=Plan(count, _seed(random_state), bool(sequential)),
        period=None if period is None else check_number(period, "period, the length of one cycle,"),
        time=moments,
        time_unit=time_unit,
        y_err=None if y_err is None else _check_errors(y_err),
    )
    if options.period is not None:
        low, high = options.band or (0.0, math.inf)
        if (
            not max(low, options.min_frequency or 0) * (1 - 1e-9)
            <= 1 / options.period
            <= high * (1 + 1e-9)
        ):
            raise ValueError(
                f"period={period:g} is a frequency of {1 / period:.4g}, which band={band} or "
                f"min_frequency={min_frequency} excludes. A known period needs neither: drop them."
            )
    return options


def _check_m(m: Any, method: str) -> int | str | tuple[int, ...]:
    if method != "paper" or np.ndim(m) != 1:
        return "auto" if is_auto(m) else check_integer(m, 'm, if not "auto",', 0)
    sequence = tuple(check_integer(each, "each m of a sequence", 0) for each in m)
    if not sequence or any(a >= b for a, b in pairwise(sequence)):
        raise ValueError(f"A sequence for m must rise, as [3, 6, 12] does; got {list(sequence)}.")
    return sequence


def _check_errors(y_err: Any) -> Floats | None:
    if np.ndim(y_err) == 0:  # one value for all says nothing, since only ratios count
        check_number(y_err, "y_err")
        return None
    return as_floats(y_err, "y_err")


def _check_trend(trend: Any) -> Any:
    if hasattr(trend, "fit_transform") or (isinstance(trend, str) and trend == "l1"):
        return trend
    if isinstance(trend, str) or np.ndim(trend) != 1:
        raise ValueError(
            'trend must be "l1", a transformer, or a 1-D array with a value for each sample; '
            f"got {trend!r:.60}."
        )
    values = as_floats(trend, "trend")
    check_values(values, "trend")
    return values


def _check_noise(noise: Any) -> Any:
    if hasattr(noise, "fit_transform") or (isinstance(noise, str) and noise in ("auto", "white")):
        return noise
    return check_number(noise, 'noise, if not "auto", "white" or an estimator,')


def _check_band(band: Any) -> tuple[float, float]:
    if isinstance(band, tuple | list | np.ndarray) and len(band) == 2:
        low, high = 0 if band[0] is None else band[0], math.inf if band[1] is None else band[1]
        if isinstance(low, Real) and isinstance(high, Real) and 0 <= float(low) < float(high):
            return float(low), float(high)
    raise ValueError(
        "band must be (low, high) with 0 <= low < high, in the units of fs; either may be None. "
        f"Got {band!r}."
    )


def _seed(random_state: Any) -> int:
    """One integer that all rows share, and that repeats the run if passed as `random_state`."""
    if random_state is None:
        random_state = np.random.default_rng()
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return int.from_bytes(random_state.bytes(4), "little")
    return check_integer(random_state, "random_state, if not a NumPy generator or None,", 0)
