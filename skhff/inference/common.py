"""The fields that both tests fill in the same way."""

import math
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.inference.assumptions import describe_noise
from skhff.inference.options import Options
from skhff.inference.parts import Parts
from skhff.null.runner import NullSample

NO_SAMPLE = NullSample(np.empty(0), stopped=False)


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
