"""Which of our transformers made an array, so that a later step can refuse what it cannot judge.

A pipeline hands on plain arrays, and tells a step nothing of those before it. So an output is a
view of an array that carries a note, which slices and DataFrames of it still lead back to.
"""

from typing import Any

import numpy as np

from skhff._base import Floats

COMPOSITION = "HFFeatureTest(trend=L1TrendFilter(), noise=WaveletNoiseEstimator())"
MADE_BY = {
    "trend": "the trends from L1TrendFilter, which have lost their noise",
    "residual": "the residuals from L1TrendFilter, which have lost their slow noise",
    "denoised": "denoised by WaveletNoiseEstimator, and what that leaves of noise looks rhythmic",
    "sigma": "the noise levels from WaveletNoiseEstimator, one number for each signal",
    "spectrum": "the spectra from SpectralSmoother, and not signals in time",
    "features": "the features from an earlier step, and not signals in time",
}


class _Noted(np.ndarray):
    kind = ""
    first = b""


def noted(values: Floats, kind: str) -> Floats:
    """`values` as a plain array, which `kind_of` knows as one of `MADE_BY`."""
    owner = _Noted(values.shape)
    owner[...] = values
    owner.kind, owner.first = kind, _first(values)
    return np.asarray(owner)


def kind_of(X: Any) -> str:
    """Empty for any other array, and for one that was overwritten since."""
    base: Any = X.to_numpy() if hasattr(X, "iloc") else X
    while base is not None and not (isinstance(base, _Noted) and base.kind):
        base = getattr(base, "base", None)
    return base.kind if base is not None and base.first == _first(base) else ""


def _first(values: Any) -> bytes:
    return np.asarray(values)[0].tobytes()
