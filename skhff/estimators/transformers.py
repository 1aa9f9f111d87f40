"""The steps of the method as stateless transformers: each row is treated on its own."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from sklearn.base import OneToOneFeatureMixin

from skhff._base import Array, Floats
from skhff._stored import public
from skhff.estimators.base import SignalEstimator
from skhff.estimators.provenance import kind_of, noted
from skhff.paper.features import check_m, peak_features, smoothed_spectrum
from skhff.paper.trend import MAX_ITER, TOL, fit_trend, resolve_lam
from skhff.paper.wavelet import check_wavelet, noise_level, visushrink
from skhff.signal.checks import (
    MIN_LENGTH,
    check_choice,
    check_integer,
    check_values,
    warn_assumption,
)
from skhff.signal.gaps import bridged, unpadded
from skhff.signal.options import MISSING


class _Row(NamedTuple):
    """The `place` of a row without its padding, its values there, and those with gaps bridged."""

    place: slice
    given: Floats
    filled: Floats


class _Step(SignalEstimator):
    missing: str

    def _rows(self, X: Any, *, fitting: bool) -> list[_Row]:
        check_choice(self.missing, "missing", MISSING)
        array, rows = self._array(X, fitting=fitting), []
        for index, row in enumerate(array):
            place = unpadded(row) if self.missing == "interpolate" else slice(None)
            check_values(row[place], self._row_name(index), self.missing)
            rows.append(_Row(place, row[place], bridged(row[place])))
        if fitting:
            self._warn_if_transposed(array)
        return rows

    def _as_given(self, X: Any, rows: list[_Row], curves: Sequence[Floats], kind: str) -> Floats:
        """In the shape of X, with its padding."""
        output: Floats = np.full((len(rows), self.n_features_in_), np.nan)
        for line, row, curve in zip(output, rows, curves, strict=True):
            line[row.place] = curve
        if np.asarray(X).ndim == 3:
            output = output.reshape(-1, self._channels, output.shape[1])
        return noted(output, (kind_of(X) or kind) if kind == "residual" else kind)


@public
class L1TrendFilter(OneToOneFeatureMixin, _Step):
    """The l1 trend of each row, or what is left without it.

    Minimises ``0.5 * sum((y - x)**2) + lam * sum(abs(diff(x, 2)))``; see :func:`l1_trend`.

    Parameters
    ----------
    lam : float or "auto", default="auto"
        The penalty; "auto" chooses it for each row.
    output : {"trend", "residual"}, default="trend"
        What `transform` gives.
    solver : {"banded", "cvxpy"}, default="banded"
        Our O(n) solver, or cvxpy with Clarabel.
    tol : float, default=1e-9
        The relative duality gap at which the banded solver stops.
    max_iter : int, default=1000
        The most rounds that it takes.
    missing : {"raise", "interpolate"}, default="raise"
        "interpolate" bridges gaps, and takes NaN at a row's ends as padding, which stays NaN.

    Attributes
    ----------
    lam_, gap_ : ndarray of shape (n_signals,)
        The penalty of each row seen in `fit`, and the gap at which the banded solver stopped.
    n_iter_ : int
        The most rounds that any of them took.
    """

    _function = "l1_trend"

    def __init__(
        self,
        lam: float | str = "auto",
        output: str = "trend",
        solver: str = "banded",
        tol: float = TOL,
        max_iter: int = MAX_ITER,
        *,
        missing: str = "raise",
    ) -> None:
        self.missing = missing
        self.lam = lam
        self.output = output
        self.solver = solver
        self.tol = tol
        self.max_iter = max_iter

    def fit(self, X: Any, y: Any = None) -> Self:
        """Filter the rows of X, and record how the solver stopped."""
        self.fit_transform(X)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Floats:
        """Fit and transform, solving once."""
        output, self.lam_, self.gap_, self.n_iter_ = self._filter(X, fitting=True)
        return output

    def transform(self, X: Any) -> Floats:
        """The trend or the residual of each row."""
        return self._filter(X, fitting=False)[0]

    def _filter(self, X: Any, *, fitting: bool) -> tuple[Floats, Floats, Floats, int]:
        rows = self._rows(X, fitting=fitting)
        check_choice(self.output, "output", ("trend", "residual"))
        lams = np.array([resolve_lam(row.filled, self.lam) for row in rows])
        solutions = [
            fit_trend(row.filled, lam, self.solver, self.tol, self.max_iter)
            for row, lam in zip(rows, lams, strict=True)
        ]
        curves = [
            solution.trend if self.output == "trend" else row.given - solution.trend
            for row, solution in zip(rows, solutions, strict=True)
        ]
        gaps = np.array([solution.gap for solution in solutions])
        output = self._as_given(X, rows, curves, self.output)
        return (
            output,
            self._by_channel(lams),
            self._by_channel(gaps),
            max(solution.n_iter for solution in solutions),
        )


@public
class WaveletNoiseEstimator(_Step):
    """The white noise level of each row, or the row denoised by VisuShrink.

    Parameters
    ----------
    wavelet : str, default="sym8"
        The name of an orthogonal PyWavelets wavelet.
    output : {"sigma", "denoised"}, default="sigma"
        One column from :func:`noise_level`, or the signals from :func:`visushrink`.
    missing : {"raise", "interpolate"}, default="raise"
        "interpolate" bridges gaps, and takes NaN at a row's ends as padding, which stays NaN.
    """

    _function = "noise_level"

    def __init__(
        self, wavelet: str = "sym8", output: str = "sigma", *, missing: str = "raise"
    ) -> None:
        self.missing = missing
        self.wavelet = wavelet
        self.output = output

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check X and the parameters."""
        check_wavelet(self.wavelet)
        check_choice(self.output, "output", ("sigma", "denoised"))
        self._rows(X, fitting=True)
        return self

    def transform(self, X: Any) -> Floats:
        """Sigma, or the denoised signal, of each row."""
        rows = self._rows(X, fitting=False)
        if self.output == "sigma":
            measured = (row.given[~np.isnan(row.given)] for row in rows)  # a bridge has no noise
            levels = [noise_level(values, wavelet=self.wavelet) for values in measured]
            return noted(self._side_by_side(levels), "sigma")
        curves = [visushrink(row.filled, wavelet=self.wavelet) for row in rows]
        return self._as_given(X, rows, curves, "denoised")

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """``sigma``, or the names of the input."""
        names = self._input_names(input_features)
        return self._names_out(["sigma"]) if self.output == "sigma" else names


@public
class SpectralSmoother(_Step):
    """The smoothed amplitude spectrum of each row; see :func:`smoothed_spectrum`.

    Parameters
    ----------
    m : int, default=3
        The spectrum is smoothed over ``2 * m + 1`` bins.
    missing : {"raise", "interpolate"}, default="raise"
        "interpolate" bridges gaps. A padded row gives its own, shorter spectrum, and then NaN.

    Attributes
    ----------
    m_ : int
        `m`, or less if the rows are too short to test.
    """

    _function = "smoothed_spectrum"

    def __init__(self, m: int = 3, *, missing: str = "raise") -> None:
        self.missing = missing
        self.m = m

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check X and `m`."""
        m = check_integer(self.m, "m", 0)
        self._rows(X, fitting=True)
        n = self.n_features_in_
        if n < MIN_LENGTH and m > n // 4:
            warn_assumption(f"Rows of {n} samples are too short for m={m}; m={n // 4} is used.")
            m = n // 4
        self.m_ = check_m(m, n)
        return self

    def transform(self, X: Any) -> Floats:
        """The amplitudes at bins ``m`` to ``n_times // 2 - m``."""
        rows = self._rows(X, fitting=False)
        output = np.full((len(rows), self.n_features_in_ // 2 - 2 * self.m_ + 1), np.nan)
        for line, row in zip(output, rows, strict=True):
            spectrum = smoothed_spectrum(row.filled, self.m_)
            line[: spectrum.size] = spectrum
        if self._channels > 1:
            output = output.reshape(-1, self._channels, output.shape[1])
        return noted(output, "spectrum")

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """``bin3``, ``bin4``, ..."""
        n = self._input_names(input_features).size
        return np.array([f"bin{k}" for k in range(self.m_, n // 2 - self.m_ + 1)], dtype=object)


@public
class PeakFeatures(_Step):
    """G and D of each row, a smoothed spectrum, by Definition 1 and with no simulation.

    Parameters
    ----------
    missing : {"raise", "interpolate"}, default="raise"
        "interpolate" takes the padded spectra of :class:`SpectralSmoother`.
    """

    _function = "hf_features"

    def __init__(self, *, missing: str = "raise") -> None:
        self.missing = missing

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check X."""
        self._rows(X, fitting=True)
        return self

    def transform(self, X: Any) -> Floats:
        """The columns G and D."""
        found = [peak_features(row.filled) for row in self._rows(X, fitting=False)]
        return noted(self._side_by_side([[each.G, each.D] for each in found]), "features")

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """``G`` and ``D``."""
        self._input_names(input_features)
        return self._names_out(["G", "D"])
