"""The name under which pickles of earlier releases hold their null cloud."""

from skhff.evidence.scope import Cloud

__all__ = ["Cloud"]
