"""Match what comes in a pandas object with the data by its index, as pandas itself would."""

from typing import Any

from skhff.signal.checks import warn_assumption


def axis_of(data: Any, axis: int) -> Any:
    """The labels of a Series or a DataFrame along an axis; None for any other data."""
    return data.axes[axis] if hasattr(data, "iloc") else None


def aligned(given: Any, labels: Any, name: str, axis: int = 0) -> Any:
    """`given` in the order of `labels`. It stays as it is if the two have no names in common."""
    if labels is None or not hasattr(given, "iloc") or (own := given.axes[axis]).equals(labels):
        return given
    shared = labels.isin(own) if own.nlevels == labels.nlevels else [False]
    if not any(shared):
        return given
    if all(shared) and own.is_unique:
        if len(own) == len(labels):
            warn_assumption(
                f"{name} is in another order than the data, and is matched by its index."
            )
        return given.take(own.get_indexer(labels), axis=axis)
    if _only_counts(own) or _only_counts(labels):
        return given
    raise ValueError(
        f"The index of {name} agrees only in part with the data's labels, or repeats one. Mend it, "
        f"or pass {name}.to_numpy() to match by position."
    )


def aligned_samples(given: Any, data: Any, name: str) -> Any:
    """A value for each sample: one line for all rows of the data, or a line for each."""
    if getattr(given, "ndim", 0) == 2 == getattr(data, "ndim", 0):
        return aligned(aligned(given, axis_of(data, 0), name), axis_of(data, 1), name, 1)
    return aligned(given, axis_of(data, -1), name)


def _only_counts(index: Any) -> bool:
    return bool(index.dtype.kind == "i" and index.tolist() == list(range(len(index))))
