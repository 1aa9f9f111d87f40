"""The fields that both tests fill in the same way."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.detect.given import Parts
from skhff.detect.options import Options
from skhff.paper.features import HFFeatures
from skhff.procedures.assumptions import describe_noise
from skhff.signal.checks import one_signal
from skhff.signal.record import Record
from skhff.signal.time import warn_if_ignored
from skhff.significance.sample import NO_SAMPLE

# Calls a function on one row. It decides what becomes of a row that raises an error.
Attempt = Callable[..., Any]


def tolerate(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """The outcome, or the `ValueError` in its place."""
    try:
        return function(*arguments, **keywords)
    except ValueError as error:
        return error


def one_record(y: Any, options: Options, batch: str) -> list[Record]:
    """The user's one signal; `batch` names the estimator that takes several."""
    if options.time is None:
        warn_if_ignored(getattr(y, "index", None), "y.index", options.fs)
    return options.records(one_signal(y, batch)[None], lambda _: "y", options.method != "paper")


def shared_fields(
    record: Record,
    parts: Parts,
    options: Options,
    span: tuple[float, float] = (math.nan, math.nan),
    trend: Floats | None = None,
) -> dict[str, Any]:
    """`span` is the range searched, in cycles a record. A `trend` takes the place of the parts'."""
    trend = parts.trend if trend is None else trend
    return {
        "lam": parts.lam,
        "noise_model": describe_noise(parts),
        "slowest_period": float(record.duration / span[0]),
        "fastest_period": float(record.duration / span[1]),
        "pvalue_floor": 1 / (options.plan.n_simulations + (options.method != "paper")),
        "seed": options.plan.seed,
        "origin": options.origin,
        "trend": record.as_given(trend, (trend[0], trend[-1])),
    } | axis_fields(record)


def axis_fields(record: Record) -> dict[str, Any]:
    return {
        "signal": record.as_given(record.y.copy()),
        "fs": record.fs,
        "time": record.time,
        "time_unit": record.unit,
        "duration": record.duration,
        "even": record.moments is None,
    }


def untested_fields(record: Record, parts: Parts, options: Options) -> dict[str, Any]:
    """The fields of a signal that cannot be tested."""
    return shared_fields(record, parts, options) | {
        "pvalue": 1.0,
        "statistic": 0.0,
        "sigma": 0.0,
        "warnings": (parts.obstacle,),
        "null": NO_SAMPLE,
        "oscillation": record.as_given(np.zeros(record.y.size), (0, 0)),
    }


def untested_peak_fields(record: Record, parts: Parts, options: Options) -> dict[str, Any]:
    """All fields of the `HFFResult` of a signal that cannot be tested."""
    curves = dict.fromkeys(("spectrum", "background", "null_G", "null_D"), np.empty(0))
    peak = peak_fields(HFFeatures(), 0, 0, record, options)
    return untested_fields(record, parts, options) | peak | curves


def peak_fields(
    features: HFFeatures, cycles: float, m: int, record: Record, options: Options
) -> dict[str, Any]:
    n, fs = record.y.size, record.fs
    frequency = cycles * fs / n if cycles else math.nan
    return {
        "G": features.G,
        "D": features.D,
        "frequency": frequency,
        "period": 1 / frequency,
        "G_frequency": features.G * fs / n,
        "features": features,
        "method": options.method,
        "m": m,
    }
