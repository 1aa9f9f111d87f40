"""The checks on X that all estimators share."""

from typing import Any

import numpy as np
from scipy.sparse import issparse
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from skhff._base import Array, Floats
from skhff.signal.checks import MIN_LENGTH, as_floats, check_values, warn_assumption


class SignalEstimator(TransformerMixin, BaseEstimator):
    """An estimator whose rows are signals."""

    _function = ""  # the function to use for one signal

    def _rows(self, X: Any, *, fitting: bool) -> Floats:
        """Rows without gaps."""
        rows = self._array(X, fitting=fitting)
        for index, row in enumerate(rows):
            check_values(row, f"X, row {index},")
        if fitting:
            self._warn_if_transposed(rows)
        return rows

    def _array(self, X: Any, *, fitting: bool) -> Floats:
        if not fitting:
            check_is_fitted(self)
        if issparse(X):
            raise TypeError("Sparse data is not supported: signals are dense. Pass X.toarray().")
        rows = as_floats(X, "X")
        if rows.ndim != 2:
            raise ValueError(
                f"X must have shape (n_signals, n_times), but has shape {rows.shape}. For one "
                f"signal use skhff.{self._function}. Reshape your data with X.reshape(1, -1) to "
                "pass it as a row."
            )
        if rows.shape[0] == 0:
            raise ValueError("X has no rows. Pass at least one signal.")
        if fitting and rows.shape[1] < 2:
            raise ValueError(
                f"X has {rows.shape[1]} feature(s) (shape={rows.shape}) while a minimum of 2 is "
                "required: each row is a signal. If signals are in columns, transpose X."
            )
        validate_data(
            self, X if hasattr(X, "columns") else rows, reset=fitting, skip_check_array=True
        )
        return rows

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

    def _input_names(self, input_features: Any) -> Array:
        """The names of the input, once `input_features` agree with those seen in `fit`."""
        names: Array = OneToOneFeatureMixin.get_feature_names_out(self, input_features)
        return names
