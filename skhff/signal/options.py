"""Each option of the two tests: its default, its check and its line of help, defined once.

The functions and the estimators spell their parameters out, as scikit-learn needs; a test keeps
them in step with this table. It imports nothing heavy, because the command's help is made from it.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from skhff._base import Floats
from skhff.signal.checks import (
    as_floats,
    check_alpha,
    check_choice,
    check_integer,
    check_lam,
    check_number,
    check_values,
    is_auto,
)
from skhff.signal.time import as_times

MAX_SIMULATIONS = 10_000_000
METHODS = ("calibrated", "paper")
MISSING = ("raise", "interpolate")


class Option(NamedTuple):
    """`check` gives the value to use, or raises. None passes unchecked if it is the default."""

    default: Any
    check: Callable[[Any], Any]
    help: str


def _m(m: Any) -> int | str | tuple[int, ...]:
    if np.ndim(m) != 1:
        return "auto" if is_auto(m) else check_integer(m, 'm, if not "auto",', 0)
    sequence = tuple(check_integer(each, "each m of a sequence", 0) for each in m)
    if not sequence or any(a >= b for a, b in pairwise(sequence)):
        raise ValueError(f"A sequence for m must rise, as [3, 6, 12] does; got {list(sequence)}.")
    return sequence


def _sequential(value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"sequential must be True or False; got {value!r}.")
    return bool(value)


def _n_jobs(value: Any) -> int:
    if not isinstance(value, Integral) or value == 0:
        raise ValueError(f"n_jobs must be a number of workers, -1 for all, or None; got {value!r}.")
    return int(value)


def _verbose(value: Any) -> int:
    return value if isinstance(value, bool) else check_integer(value, "verbose", 0)


def _errors(y_err: Any) -> Floats | None:
    if np.ndim(y_err) == 0:  # one value for all says nothing, since only ratios count
        check_number(y_err, "y_err")
        return None
    return as_floats(y_err, "y_err")


def _trend(trend: Any) -> Any:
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


def _noise(noise: Any) -> Any:
    if hasattr(noise, "fit_transform") or (isinstance(noise, str) and noise in ("auto", "white")):
        return noise
    return check_number(noise, 'noise, if not "auto", "white" or an estimator,')


def _range(ends: Any, name: str) -> tuple[float, float]:
    if isinstance(ends, tuple | list | np.ndarray) and len(ends) == 2:
        low, high = 0 if ends[0] is None else ends[0], math.inf if ends[1] is None else ends[1]
        if isinstance(low, Real) and isinstance(high, Real) and 0 <= float(low) < float(high):
            return float(low), float(high)
    raise ValueError(
        f"{name} must be (low, high) with 0 <= low < high, in the units of fs or time; either may "
        f"be None. Got {ends!r}."
    )


def _seed(random_state: Any) -> int:
    """One integer that all rows share, and that repeats the run if passed as `random_state`."""
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return int.from_bytes(random_state.bytes(4), "little")
    return check_integer(random_state, "random_state, if not a NumPy generator or None,", 0)


OPTIONS = {
    "alpha": Option(0.05, check_alpha, "the level"),
    "method": Option(
        "calibrated",
        partial(check_choice, name="method", choices=METHODS),
        "the test; paper needs --m 3 to find the paper's own signal",
    ),
    "m": Option(
        "auto", _m, "the spectrum's smoothing; for the paper's rule, a list such as 3,6,12"
    ),
    "lam": Option("auto", check_lam, "the l1 trend's penalty"),
    "trend": Option("l1", _trend, "the trend, or how to estimate it"),
    "noise": Option("auto", _noise, "auto, white, or the sigma of white noise"),
    "fs": Option(1.0, partial(check_number, name="fs"), "samples a unit of time"),
    "time": Option(None, as_times, "the time of each sample"),
    "y_err": Option(None, _errors, "each sample's standard error"),
    "min_frequency": Option(
        None, partial(check_number, name="min_frequency"), "anything slower is trend"
    ),
    "band": Option(None, partial(_range, name="band"), "search only these frequencies"),
    "period_range": Option(None, partial(_range, name="period_range"), "only these periods"),
    "period": Option(
        None,
        partial(check_number, name="period, the length of one cycle,"),
        "test only this period",
    ),
    "missing": Option("raise", partial(check_choice, name="missing", choices=MISSING), "for gaps"),
    "n_simulations": Option(
        1999,
        partial(check_integer, name="n_simulations", low=1, high=MAX_SIMULATIONS),
        "simulations of the null",
    ),
    "sequential": Option(False, _sequential, "stop early on plainly featureless signals"),
    "random_state": Option(None, _seed, "seeds the null"),
    "n_jobs": Option(None, _n_jobs, "cores to use; -1 for all"),
    "verbose": Option(0, _verbose, "show a progress bar"),
}


def checked(given: dict[str, Any]) -> dict[str, Any]:
    """Every option, checked on its own."""
    values = {name: option.default for name, option in OPTIONS.items()} | given
    return {
        name: None if value is None is OPTIONS[name].default else OPTIONS[name].check(value)
        for name, value in values.items()
    }
