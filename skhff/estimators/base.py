"""What all estimators share: the checks on X, and how they are stored."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from inspect import signature
from typing import Any, ClassVar

import numpy as np
from scipy.sparse import issparse
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from skhff._base import Array, Floats
from skhff._stored import STATE_VERSION, check_version
from skhff.estimators.provenance import COMPOSITION, MADE_BY, kind_of
from skhff.signal.checks import MIN_LENGTH, as_floats, warn_assumption


class SignalEstimator(TransformerMixin, BaseEstimator):
    """An estimator whose rows are signals. Each channel of a panel is a row of its own."""

    _function = ""  # the function to use for one signal
    _refuses: ClassVar[tuple[str, ...]] = ("sigma",)  # among the outputs of our transformers
    _instead = f"Give the steps to the test itself, as in {COMPOSITION}."
    _channels = 1

    def _array(self, X: Any, *, fitting: bool) -> Floats:
        """The rows of X; those of a panel come signal by signal."""
        if not fitting:
            check_is_fitted(self)
        if issparse(X):
            raise TypeError("Sparse data is not supported: signals are dense. Pass X.toarray().")
        if (kind := kind_of(X)) in self._refuses:
            raise ValueError(
                f"{type(self).__name__} cannot take these rows: they are {MADE_BY[kind]}. "
                + self._instead
            )
        rows = as_floats(X, "X")
        if rows.ndim not in (2, 3):
            raise ValueError(
                "X must have shape (n_signals, n_times) or (n_signals, n_channels, n_times), but "
                f"has shape {rows.shape}. For one signal use skhff.{self._function}. Reshape your "
                "data with X.reshape(1, -1) to pass it as a row."
            )
        if 0 in rows.shape[:-1]:
            raise ValueError("X has no rows. Pass at least one signal.")
        if fitting and rows.shape[-1] < 2:
            raise ValueError(
                f"X has {rows.shape[-1]} feature(s) (shape={rows.shape}) while a minimum of 2 is "
                "required: each row is a signal. If signals are in columns, transpose X. After "
                f"WaveletNoiseEstimator, use {COMPOSITION} instead."
            )
        channels = rows.shape[1] if rows.ndim == 3 else 1
        if fitting:
            self._channels = channels
        elif channels != self._channels:
            raise ValueError(
                f"X has {channels} channel(s), but fit saw {self._channels}. Pass the same ones."
            )
        rows = rows.reshape(len(rows) * channels, rows.shape[-1])
        named = hasattr(X, "columns") and getattr(X.columns, "is_unique", True)  # replicates repeat
        validate_data(self, X if named else rows, reset=fitting, skip_check_array=True)
        return rows

    def _row_name(self, index: int) -> str:
        signal, channel = divmod(index, self._channels)
        return f"X, row {signal}," + f" channel {channel}," * (self._channels > 1)

    def _by_channel(self, values: Array) -> Array:
        """A value for each row, as signals by channels if there are several."""
        return values.reshape(-1, self._channels) if self._channels > 1 else values

    def _side_by_side(self, features: Any) -> Floats:
        """The features of each row, with a signal's channels in one line."""
        return np.array(features, dtype=np.float64).reshape(len(features) // self._channels, -1)

    def _names_out(self, names: Sequence[str]) -> Array:
        starts = [f"channel{k}__" for k in range(self._channels)] if self._channels > 1 else [""]
        return np.array([start + name for start in starts for name in names], dtype=object)

    def _input_names(self, input_features: Any) -> Array:
        """The names of the input, once `input_features` agree with those seen in `fit`."""
        names: Array = OneToOneFeatureMixin.get_feature_names_out(self, input_features)
        return names

    def _warn_if_transposed(self, rows: Floats) -> None:
        """Signals in columns are longer, and smoother, down the columns than along the rows."""
        count, length = rows.shape
        if count < 2 * length or count < 2 * MIN_LENGTH:
            return
        down, along = (np.nanmedian(np.abs(np.diff(rows, axis=axis))) for axis in (0, 1))
        if length < MIN_LENGTH or down < 0.5 * along:
            warn_assumption(
                f"X has {count} rows of {length} samples, and each row is taken as a signal. "
                "If signals are in columns, transpose X."
            )

    @contextmanager
    def _all_or_nothing(self) -> Iterator[None]:
        """Leave the estimator as it was if a fit fails or is interrupted."""
        before = vars(self).copy()
        try:
            yield
        except BaseException:
            self.__dict__ = before
            raise

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        tags.input_tags.allow_nan = getattr(self, "missing", None) == "interpolate"
        return tags

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_version": STATE_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A parameter that it did not have when it was stored takes its default."""
        state = dict(state)
        check_version(state.pop("_version", 0), self)
        parameters = signature(type(self)).parameters.values()
        defaults = {p.name: p.default for p in parameters if p.default is not p.empty}
        super().__setstate__(defaults | state)
