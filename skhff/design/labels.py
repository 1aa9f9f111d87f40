"""The user's labels for groups and blocks, as numbers."""

from typing import Any

import numpy as np

from skhff._base import Ints


def as_labels(given: Any, count: int, name: str, each: str) -> tuple[tuple[Any, ...], Ints]:
    """The distinct labels in order of appearance, and which of them each entry has."""
    import pandas as pd

    labels = np.asarray(given, dtype=object)
    if labels.shape != (count,):
        raise ValueError(
            f"{name} must have a label for each of the {count} {each}s of X, but has shape "
            f"{labels.shape}. Check the labels, or transpose X."
        )
    codes, distinct = pd.factorize(labels)
    if (codes < 0).any():
        raise ValueError(
            f"{name} has no label for {each} {int(codes.argmin())}. Give it one, or drop it."
        )
    return tuple(v.item() if isinstance(v, np.generic) else v for v in distinct), codes
