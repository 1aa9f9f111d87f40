"""Pay for testing many signals."""

import numpy as np
from numpy.typing import ArrayLike

from skhff._base import Floats
from skhff.signal.checks import as_floats, check_choice


def adjust_pvalues(pvalues: ArrayLike, *, method: str = "bh") -> Floats:
    """Adjust a batch's p-values so that those up to alpha have a false discovery rate of alpha.

    Parameters
    ----------
    pvalues : array-like of shape (n_signals,)
        One a signal.
    method : {"bh", "by"}, default="bh"
        Benjamini-Hochberg, for independent or positively dependent signals, or the stricter
        Benjamini-Yekutieli, for any.

    Returns
    -------
    ndarray of shape (n_signals,)
        The adjusted p-values (q-values).
    """
    from scipy.stats import false_discovery_control

    check_choice(method, "method", ("bh", "by"))
    values = as_floats(pvalues, "pvalues")
    if values.ndim != 1 or not ((values >= 0) & (values <= 1)).all():
        raise ValueError("pvalues must be a 1-D list of numbers from 0 to 1, without NaN.")
    return np.atleast_1d(false_discovery_control(values, method=method))
