"""Turn users' input into clean float arrays and numbers, or say what is wrong with it."""

import inspect
import math
import warnings
from numbers import Integral, Real
from typing import Any

import numpy as np

from skhff._base import AssumptionWarning, Floats

MIN_LENGTH = 16
MAX_LENGTH = 10_000_000
MAX_MISSING = 0.25


def as_floats(data: Any, name: str) -> Floats:
    """A writable float64 copy in C order, in which masked and pandas-missing entries are NaN."""
    if isinstance(data, list | tuple) and any(map(_is_masked, data)):
        data = np.ma.stack([as_floats(row, name) for row in data])
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise ValueError(
            f"The rows of {name} differ in length. Pad the shorter ones with NaN at their ends, "
            'and pass missing="interpolate".'
        ) from error
    check_length(array.shape[-1] if array.ndim else 1, name)
    if array.dtype.kind in "US":
        array = np.array(data, dtype=object)  # keeps the numbers apart from the text among them
    if array.dtype.kind == "O":
        array = _objects_to_numbers(array, name)
    if array.dtype.kind == "c":
        first = np.unravel_index(np.argmax(array.imag != 0), array.shape)
        raise ValueError(
            f"Complex data not supported: {_place(name, first)} is complex. "
            "Pass the real part or the modulus."
        )
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} holds {array.dtype} values. Pass the measurements, as numbers.")
    values = np.array(array, dtype=np.float64, order="C")
    if _is_masked(data):
        values[np.broadcast_to(data.mask, values.shape)] = np.nan
    return values


def _is_masked(data: Any) -> bool:
    return isinstance(data, np.ma.MaskedArray) or hasattr(data, "unmasked")  # as astropy's are


def check_length(count: int, name: str) -> None:
    if count > MAX_LENGTH:
        raise ValueError(
            f"{name} has {count:,} samples; the limit is {MAX_LENGTH:,}. "
            "Average blocks of samples, or test the record in parts."
        )


def _objects_to_numbers(array: Any, name: str) -> Any:
    import pandas as pd

    for index, value in np.ndenumerate(array):
        if isinstance(value, str | bytes):
            raise ValueError(
                f"{_place(name, index)} is text ({value!r}), not a number. "
                "Convert it first, or load the file with read_signals."
            )
    array = np.where(pd.isna(array), np.nan, array)
    return array.astype(complex if any(isinstance(v, complex) for v in array.flat) else float)


def _place(name: str, index: tuple[Any, ...]) -> str:
    if len(index) == 2:
        return f"{name}, row {index[0]}, sample {index[1]}"
    return f"{name}, sample {index[0]}" if index else name


def check_values(
    y: Floats, name: str, missing: str | None = None, most: float = MAX_MISSING
) -> None:
    """Refuse infinities, and gaps unless `missing` allows them (None: there is no such option)."""
    finite = np.isfinite(y)
    if finite.all():
        return
    infinite = np.isinf(y)
    if infinite.any():
        raise ValueError(
            f"{name} contains infinity at sample {np.argmax(infinite)}. "
            "Remove it, or set it to NaN to make it a gap."
        )
    count = int(y.size - finite.sum())
    if missing != "interpolate":
        remedy = 'Pass missing="interpolate" to allow gaps.' if missing else "Fill the gaps first."
        raise ValueError(
            f"{name} contains {count} missing (NaN or masked) value(s), "
            f"the first at sample {np.argmin(finite)}. {remedy}"
        )
    if count > most * y.size:
        raise ValueError(
            f"{name} is {count / y.size:.0%} missing (NaN or masked); at most {MAX_MISSING:.0%} "
            "can be interpolated. Pass time= to test the samples that it has."
        )


def check_signal(y: Any, batch: str) -> Floats:
    """One signal without gaps."""
    values = one_signal(y, batch)
    check_values(values, "y")
    return values


def one_signal(y: Any, batch: str) -> Floats:
    """One signal as a float array; `batch` names the estimator that takes several."""
    values = as_floats(y, "y")
    if values.ndim != 1:
        raise ValueError(
            f"y must be one signal (1-D), but has shape {values.shape}. "
            f"For several signals, one a row, use {batch}; for a single column, y.ravel()."
        )
    if values.size == 0:
        raise ValueError("y is empty. Pass the samples of one signal.")
    return values


def check_integer(value: Any, name: str, low: int, high: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        span = f"from {low} to {high:,}" if high < math.inf else f"of at least {low}"
        raise ValueError(f"{name} must be an integer {span}; got {value!r}.")
    return int(value)


def check_number(value: Any, name: str, *, zero: bool = False) -> float:
    """A finite number above 0, or from 0 on if `zero`."""
    real = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    if not real or value < 0 or (value == 0 and not zero):
        raise ValueError(
            f"{name} must be a finite number {'>= 0' if zero else '> 0'}; got {value!r}."
        )
    return float(value)


def check_alpha(alpha: Any) -> float:
    if not isinstance(alpha, Real) or not 0 < float(alpha) < 1:
        raise ValueError(f"alpha must lie between 0 and 1, such as 0.05; got {alpha!r}.")
    return float(alpha)


def check_confidence(level: Any) -> float:
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise ValueError(f"confidence_level must lie between 0 and 1, as 0.95 does; not {level}.")
    return float(level)


def check_choice(value: Any, name: str, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")
    return value


def is_auto(value: Any) -> bool:
    return isinstance(value, str) and value == "auto"


def check_lam(lam: Any) -> float | str:
    return "auto" if is_auto(lam) else check_number(lam, 'lam, if not "auto",', zero=True)


def warn_assumption(message: str) -> None:
    """Warn at the line of the user's code that led here."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("skhff.", "sklearn.")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AssumptionWarning, stacklevel=level)
