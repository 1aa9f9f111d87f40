"""Test whether a drifting, noisy signal oscillates, and say when.

Names load on first use, so that a function does not pay for scikit-learn, pandas or matplotlib.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from skhff._version import __version__ as __version__

if TYPE_CHECKING:
    from skhff import datasets as datasets
    from skhff._base import AssumptionWarning as AssumptionWarning
    from skhff.estimators.score import HFFScore as HFFScore
    from skhff.estimators.search import HFFeatureSearch as HFFeatureSearch
    from skhff.estimators.testing import BurstTest as BurstTest
    from skhff.estimators.testing import HFFeatureTest as HFFeatureTest
    from skhff.estimators.transformers import L1TrendFilter as L1TrendFilter
    from skhff.estimators.transformers import PeakFeatures as PeakFeatures
    from skhff.estimators.transformers import SpectralSmoother as SpectralSmoother
    from skhff.estimators.transformers import WaveletNoiseEstimator as WaveletNoiseEstimator
    from skhff.inference.bursts import find_bursts as find_bursts
    from skhff.inference.hff import hff_test as hff_test
    from skhff.inference.multiple import adjust_pvalues as adjust_pvalues
    from skhff.inference.results import Burst as Burst
    from skhff.inference.results import BurstResult as BurstResult
    from skhff.inference.results import HFFResult as HFFResult
    from skhff.inference.results import Thresholds as Thresholds
    from skhff.inference.rhythm import Rhythm as Rhythm
    from skhff.io.reader import Signals as Signals
    from skhff.io.reader import read_signals as read_signals
    from skhff.noise.wavelet import noise_level as noise_level
    from skhff.noise.wavelet import visushrink as visushrink
    from skhff.plots.batch import BatchDisplay as BatchDisplay
    from skhff.plots.batch import SearchDisplay as SearchDisplay
    from skhff.plots.frequency import NullDisplay as NullDisplay
    from skhff.plots.frequency import SpectrumDisplay as SpectrumDisplay
    from skhff.plots.time import SignalDisplay as SignalDisplay
    from skhff.plots.time import TimeFrequencyDisplay as TimeFrequencyDisplay
    from skhff.statistic.features import HFFeatures as HFFeatures
    from skhff.statistic.features import hf_features as hf_features
    from skhff.statistic.features import smoothed_spectrum as smoothed_spectrum
    from skhff.trend.l1 import l1_trend as l1_trend
    from skhff.trend.l1 import lam_max as lam_max

_HOMES = {
    "AssumptionWarning": "_base",
    "HFFScore": "estimators.score",
    "HFFeatureSearch": "estimators.search",
    "BurstTest": "estimators.testing",
    "HFFeatureTest": "estimators.testing",
    "L1TrendFilter": "estimators.transformers",
    "PeakFeatures": "estimators.transformers",
    "SpectralSmoother": "estimators.transformers",
    "WaveletNoiseEstimator": "estimators.transformers",
    "find_bursts": "inference.bursts",
    "hff_test": "inference.hff",
    "adjust_pvalues": "inference.multiple",
    "Burst": "inference.results",
    "BurstResult": "inference.results",
    "HFFResult": "inference.results",
    "Thresholds": "inference.results",
    "Rhythm": "inference.rhythm",
    "Signals": "io.reader",
    "read_signals": "io.reader",
    "noise_level": "noise.wavelet",
    "visushrink": "noise.wavelet",
    "BatchDisplay": "plots.batch",
    "SearchDisplay": "plots.batch",
    "NullDisplay": "plots.frequency",
    "SpectrumDisplay": "plots.frequency",
    "SignalDisplay": "plots.time",
    "TimeFrequencyDisplay": "plots.time",
    "HFFeatures": "statistic.features",
    "hf_features": "statistic.features",
    "smoothed_spectrum": "statistic.features",
    "l1_trend": "trend.l1",
    "lam_max": "trend.l1",
}

__all__ = ["datasets"]
__all__ += _HOMES


def __getattr__(name: str) -> Any:
    if name == "datasets":
        return import_module("skhff.datasets")
    if name not in _HOMES:
        raise AttributeError(f"module 'skhff' has no attribute {name!r}")
    return getattr(import_module(f"skhff.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
