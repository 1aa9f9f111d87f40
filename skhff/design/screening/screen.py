"""The screen: learn a null from all rows, and judge each by it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from skhff._base import Floats
from skhff.design.screening.design import Design, Scale, choose_scale, make_design
from skhff.design.screening.prior import FEWEST_ROWS, Prior, learn_prior
from skhff.results.screen import ScreenResult
from skhff.signal.checks import as_floats, warn_assumption
from skhff.signal.options import checked
from skhff.significance.correction import adjust_pvalues

_AT_ONCE = 8000  # rows that are learned from, or judged together; more change nothing


@dataclass(frozen=True, eq=False)
class Null:
    """A prior for each group, and then one for their differences. `size` is the values' unit."""

    design: Design
    scale: Scale
    size: float
    priors: tuple[Prior, ...]

    def judge(self, X: Floats, names: Any = None) -> ScreenResult:
        values, design = self.scale.of(X), self.design
        blocks = np.array_split(values / self.size, 1 + (len(X) - 1) // _AT_ONCE)
        judged = []
        for (part, columns), prior in zip(_parts(design), self.priors, strict=True):
            with threadpool_limits(1):
                each = [prior.judge(part.fit(block[:, columns])) for block in blocks]
            pvalue, weights = map(np.concatenate, zip(*each, strict=True))
            qvalue, tested = np.ones(len(X)), ~np.isnan(weights[:, 0])
            qvalue[tested] = adjust_pvalues(pvalue[tested])
            peak = np.arctan2(weights[:, 1], weights[:, 0]) / (2 * np.pi) % 1 * design.period
            judged.append([pvalue, qvalue, np.hypot(*weights.T[:2]) * self.size, peak])
        differs = judged.pop()[:2] if design.groups else (None, None)
        table = np.moveaxis(np.array(judged), 0, 2)
        pvalue, qvalue, amplitude, peak = table if design.groups else table[..., 0]
        untested = int(np.isnan(amplitude).reshape(len(X), -1).any(axis=1).sum())
        return ScreenResult(
            pvalue=pvalue, qvalue=qvalue, amplitude=amplitude, peak_time=peak,
            differs_pvalue=differs[0], differs_qvalue=differs[1], groups=design.groups,
            drift=design.drift, learned=all(prior.learned for prior in self.priors),
            notes=self._notes(untested), period=design.period, time=design.time,
            series=design.series, values=values, names=names, time_unit=design.time_unit,
        )  # fmt: skip

    def _notes(self, untested: int) -> tuple[str, ...]:
        notes = [self.scale.note]
        if self.design.drift:
            notes.append("Drift was allowed for.")
        else:
            notes.append(
                "Drift was not allowed for: the samples were taken as independent, as when each is "
                "from another animal. In one cycle, a drift cannot be told from a rhythm."
            )
        if not all(prior.learned for prior in self.priors):
            notes.append(
                f"With fewer than {FEWEST_ROWS} rows the null cannot be learned, so a fixed prior "
                "was used, which has less power."
            )
        if untested:
            notes.append(
                f"{untested:,} row(s) were constant or had too few values, and have p = 1."
            )
        return tuple(filter(None, notes))


def _parts(design: Design) -> list[tuple[Design, Any]]:
    """Each test's design, and the columns that it takes."""
    groups = [(design.of_group(k), design.series == k) for k in range(len(design.groups))]
    return [*groups, (design, slice(None))]


def learn_null(X: Floats, design: Design, transform: str) -> Null:
    scale = choose_scale(X, transform)
    if scale.note and transform == "auto":
        warn_assumption(scale.note)
    values = scale.of(X)
    size = float(np.nanmax(np.abs(values), initial=0)) or 1.0
    if len(X) > _AT_ONCE:  # evenly by their level, so that the order of the rows changes nothing
        order = np.argsort(np.nansum(values, axis=1), kind="stable")
        values = values[order[np.linspace(0, len(X) - 1, _AT_ONCE).astype(int)]]
    with threadpool_limits(1):
        priors = [
            learn_prior(part.fit(values[:, columns] / size)) for part, columns in _parts(design)
        ]
    return Null(design, scale, size, tuple(priors))


def check_rows(X: ArrayLike) -> Floats:
    rows = as_floats(X, "X")
    if rows.ndim != 2 or not rows.size:
        raise ValueError(
            f"X must have shape (n_rows, n_samples), but has shape {rows.shape}. For one row, "
            "pass X.reshape(1, -1)."
        )
    if np.isinf(rows).any():
        raise ValueError(
            f"X is infinite in row {np.argwhere(np.isinf(rows))[0, 0]}, as the log of 0 is. Make "
            "such values NaN, or pass the raw counts."
        )
    return rows


def screen(
    X: ArrayLike,
    *,
    time: ArrayLike | None = None,
    period: Any,
    groups: ArrayLike | None = None,
    drift: bool | str = "auto",
    transform: str = "auto",
    random_state: Any = None,
    n_jobs: int | None = None,
) -> ScreenResult:
    """Test each of many short rows, such as genes, for a rhythm of a known period.

    The noise's levels, and how far it drifts, are learned from all the rows together.

    Parameters
    ----------
    X : array-like of shape (n_rows, n_samples)
        NaN where a value is missing. A row needs five values, and a design six samples.
    time : array-like of shape (n_samples,), optional
        The time of each column, in any order; it repeats for replicates. It must span a cycle.
        0, 1, 2, ... if None.
    period : float, str or timedelta
        In the unit of `time`. With dates or durations it may have its own, as "24h".
    groups : array-like of shape (n_samples,), optional
        The condition of each column. Each is screened, and their rhythms are compared.
    drift : "auto" or bool, default="auto"
        Whether a row may drift from sample to sample. "auto" allows it from 1.5 cycles on.
    transform : {"auto", "log", "none"}, default="auto"
        "auto" takes the log2 of counts, and of values whose noise grows with their level.
    random_state, n_jobs : optional
        Accepted as elsewhere, and without effect: nothing is simulated, and one core is enough.

    Returns
    -------
    ScreenResult
        Each row's p-value, q-value, amplitude and peak time, and what was assumed.

    Warns
    -----
    AssumptionWarning
        If the values were logged without being asked.

    Examples
    --------
    >>> import numpy as np
    >>> from skhff import screen
    >>> hours = np.repeat([0, 4, 8, 12, 16, 20], 2)
    >>> X = np.random.default_rng(0).normal(size=(500, 12))
    >>> X[:20] += 4 * np.cos(2 * np.pi * (hours - 6) / 24)
    >>> result = screen(X, time=hours, period=24)
    >>> bool((result.qvalue[:20] <= 0.05).all()), round(result.peak_time[:20].mean())
    (True, 6)
    """
    checked({"random_state": 0 if random_state is None else random_state, "n_jobs": n_jobs})
    rows = check_rows(X)
    null = learn_null(rows, make_design(rows.shape[1], time, period, groups, drift), transform)
    return null.judge(rows, X.index if hasattr(X, "columns") and hasattr(X, "index") else None)
