"""The steps of the method as stateless transformers: each row is treated on its own."""

from typing import Any, Self

import numpy as np
from sklearn.base import OneToOneFeatureMixin

from skhff._base import Array, Floats
from skhff.estimators.base import SignalEstimator
from skhff.paper.features import check_m, peak_features, smoothed_spectrum
from skhff.paper.trend import MAX_ITER, TOL, fit_trend, resolve_lam
from skhff.paper.wavelet import check_wavelet, noise_level, visushrink
from skhff.signal.checks import MIN_LENGTH, check_choice, check_integer, warn_assumption


class L1TrendFilter(OneToOneFeatureMixin, SignalEstimator):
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
    ) -> None:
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
        output, self.lam_, self.gap_, self.n_iter_ = self._filter(self._rows(X, fitting=True))
        return output

    def transform(self, X: Any) -> Floats:
        """The trend or the residual of each row."""
        return self._filter(self._rows(X, fitting=False))[0]

    def _filter(self, rows: Floats) -> tuple[Floats, Floats, Floats, int]:
        check_choice(self.output, "output", ("trend", "residual"))
        lams = np.array([resolve_lam(row, self.lam) for row in rows])
        solutions = [
            fit_trend(row, lam, self.solver, self.tol, self.max_iter)
            for row, lam in zip(rows, lams, strict=True)
        ]
        trends = np.array([solution.trend for solution in solutions])
        gaps = np.array([solution.gap for solution in solutions])
        output = trends if self.output == "trend" else rows - trends
        return output, lams, gaps, max(solution.n_iter for solution in solutions)


class WaveletNoiseEstimator(SignalEstimator):
    """The white noise level of each row, or the row denoised by VisuShrink.

    Parameters
    ----------
    wavelet : str, default="sym8"
        The name of an orthogonal PyWavelets wavelet.
    output : {"sigma", "denoised"}, default="sigma"
        One column from :func:`noise_level`, or the signals from :func:`visushrink`.
    """

    _function = "noise_level"

    def __init__(self, wavelet: str = "sym8", output: str = "sigma") -> None:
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
            return np.array([[noise_level(row, wavelet=self.wavelet)] for row in rows])
        return np.array([visushrink(row, wavelet=self.wavelet) for row in rows])

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """``sigma``, or the names of the input."""
        names = self._input_names(input_features)
        return np.array(["sigma"], dtype=object) if self.output == "sigma" else names


class SpectralSmoother(SignalEstimator):
    """The smoothed amplitude spectrum of each row; see :func:`smoothed_spectrum`.

    Parameters
    ----------
    m : int, default=3
        The spectrum is smoothed over ``2 * m + 1`` bins.

    Attributes
    ----------
    m_ : int
        `m`, or less if the rows are too short to test.
    """

    _function = "smoothed_spectrum"

    def __init__(self, m: int = 3) -> None:
        self.m = m

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check X and `m`."""
        m = check_integer(self.m, "m", 0)
        n = self._rows(X, fitting=True).shape[1]
        if n < MIN_LENGTH and m > n // 4:
            warn_assumption(f"Rows of {n} samples are too short for m={m}; m={n // 4} is used.")
            m = n // 4
        self.m_ = check_m(m, n)
        return self

    def transform(self, X: Any) -> Floats:
        """The amplitudes at bins ``m`` to ``n_times // 2 - m``."""
        return np.array([smoothed_spectrum(row, self.m_) for row in self._rows(X, fitting=False)])

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """``bin3``, ``bin4``, ..."""
        n = self._input_names(input_features).size
        return np.array([f"bin{k}" for k in range(self.m_, n // 2 - self.m_ + 1)], dtype=object)


class PeakFeatures(SignalEstimator):
    """G and D of each row, a smoothed spectrum, by Definition 1 and with no simulation."""

    _function = "hf_features"

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check X."""
        self._rows(X, fitting=True)
        return self

    def transform(self, X: Any) -> Floats:
        """The columns G and D."""
        found = [peak_features(row) for row in self._rows(X, fitting=False)]
        return np.array([[features.G, features.D] for features in found], dtype=np.float64)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """``G`` and ``D``."""
        self._input_names(input_features)
        return np.array(["G", "D"], dtype=object)
