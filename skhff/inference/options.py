"""The options of the two tests, checked once before any work starts."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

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
from skhff.statistic.rhythm.templates import FEWEST_CYCLES
from skhff.trend.l1 import SLOWEST_CYCLES, check_lam

_LEAST_CYCLES = 2


@dataclass(frozen=True, eq=False)
class Options:
    """Checked options; see `hff_test` for their meaning."""

    m: int | str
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

    @property
    def own_trend(self) -> bool:
        """Whether the user has left the trend to the test."""
        return isinstance(self.trend, str) and self.lam == "auto"

    def cycles(self, n: int) -> float:
        """The cycles a record above which the l1 trend follows nothing."""
        if self.min_frequency is None:
            return SLOWEST_CYCLES
        cycles = self.min_frequency * n / self.fs
        if not _LEAST_CYCLES - 1e-9 <= cycles < n / 2:
            raise ValueError(
                f"min_frequency={self.min_frequency:g} is {cycles:.3g} cycles a record. Choose it "
                f"from {_LEAST_CYCLES * self.fs / n:.4g} ({_LEAST_CYCLES} cycles) to below "
                f"{self.fs / 2:g} (half of fs), or check fs."
            )
        return cycles

    def span(self, n: int, fewest: float = FEWEST_CYCLES) -> tuple[float, float]:
        """The frequencies to search, in cycles a record; from `fewest` without min_frequency."""
        low, high = self.band or (0.0, math.inf)
        low = max(low * n / self.fs, fewest if self.min_frequency is None else self.cycles(n))
        return round(low, 9), min(round(high * n / self.fs, 9), n / 2)

    def nothing_to_search(self, n: int, fewest: float = FEWEST_CYCLES) -> ValueError:
        return ValueError(
            f"No frequency is left to test with m={self.m!r}, band={self.band} and min_frequency="
            f"{self.min_frequency}: {n} samples at fs={self.fs:g} cover "
            f"{(self.min_frequency or fewest * self.fs / n):.4g} to {self.fs / 2:g}. "
            "Widen the band or lower m."
        )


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
    return Options(
        m="auto" if is_auto(m) else check_integer(m, 'm, if not "auto",', 0),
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
    )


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
