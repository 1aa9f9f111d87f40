"""The name under which pickles of earlier releases hold `HFFeatures`."""

from skhff.evidence.features import HFFeatures

__all__ = ["HFFeatures"]
