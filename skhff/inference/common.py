"""The fields that both tests fill in the same way."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.inference.assumptions import describe_noise
from skhff.inference.options import Options
from skhff.inference.parts import Parts
from skhff.null.runner import NO_SAMPLE
from skhff.statistic.features import HFFeatures

# Calls a function on one row. It decides what becomes of a row that raises an error.
Attempt = Callable[..., Any]


def insist(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    return function(*arguments, **keywords)


def tolerate(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """The outcome, or the `ValueError` in its place."""
    try:
        return function(*arguments, **keywords)
    except ValueError as error:
        return error


def shared_fields(
    y: Floats, parts: Parts, options: Options, bins: tuple[float, float] = (math.nan, math.nan)
) -> dict[str, Any]:
    """`bins` is the range searched, in cycles a record."""
    return {
        "lam": parts.lam,
        "noise_model": describe_noise(parts),
        "slowest_period": float(y.size / (bins[0] * options.fs)),
        "fastest_period": float(y.size / (bins[1] * options.fs)),
        "pvalue_floor": 1 / (options.plan.n_simulations + (options.method != "paper")),
        "fs": options.fs,
        "seed": options.plan.seed,
        "signal": y.copy(),
        "trend": parts.trend,
    }


def untested_fields(y: Floats, parts: Parts, options: Options) -> dict[str, Any]:
    """The fields of a signal that cannot be tested."""
    return shared_fields(y, parts, options) | {
        "pvalue": 1.0,
        "statistic": 0.0,
        "sigma": 0.0,
        "warnings": (parts.obstacle,),
        "null": NO_SAMPLE,
    }


def untested_peak_fields(y: Floats, parts: Parts, options: Options) -> dict[str, Any]:
    """All fields of the `HFFResult` of a signal that cannot be tested."""
    curves = dict.fromkeys(("spectrum", "background", "null_G", "null_D"), np.empty(0))
    peak = peak_fields(HFFeatures(), 0, 0, y.size, options)
    return untested_fields(y, parts, options) | peak | curves | {"oscillation": np.zeros(y.size)}


def peak_fields(
    features: HFFeatures, position: float, m: int, n: int, options: Options
) -> dict[str, Any]:
    frequency = position * options.fs / n if position else math.nan
    return {
        "G": features.G,
        "D": features.D,
        "frequency": frequency,
        "period": 1 / frequency,
        "G_frequency": features.G * options.fs / n,
        "features": features,
        "method": options.method,
        "m": m,
    }
