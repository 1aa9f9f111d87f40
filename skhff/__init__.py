"""Test whether a drifting, noisy signal oscillates, and say when.

Names load on first use, so that a function does not pay for scikit-learn, pandas or matplotlib.
They are listed in ``__init__.pyi``.
"""

import lazy_loader

from skhff._version import __version__ as __version__
from skhff.legacy import finder as _finder

_finder.install()
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
