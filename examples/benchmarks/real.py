"""Public measurements with known answers, as Markdown tables. The project does not ship them.

    SKHFF_DATA=FOLDER python examples/benchmarks/real.py [STUDY ...]

Every third series of a collection, in order of name, is set aside and reported apart.
"""

import argparse
import json
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from studies import each, header, main, row

import skhff

OPTIONS = {"stars": {"band": (1 / 1.2, 5), "n_simulations": 99}, "liver": {"period": 24}}


class Series(NamedTuple):
    """`period` is None where there is no rhythm, or no label."""

    collection: str
    aside: bool
    time: np.ndarray
    y: np.ndarray
    period: float | None
    tolerance: float | None

    def test(self, **changed: object) -> skhff.HFFResult:
        given = {"y": self.y, "time": self.time, "missing": "interpolate", "random_state": 0}
        return skhff.hff_test(**given | OPTIONS.get(self.collection, {}) | changed)

    def is_called(self, result: skhff.HFFResult) -> bool:
        """Significant, and at the right period if it has one."""
        right = not self.period or abs(result.period / self.period - 1) <= self.tolerance
        return result.pvalue <= 0.05 and right


def load(folder: Path, *names: str) -> list[Series]:
    """All collections, or those named."""
    entries, found = json.loads((folder / "MANIFEST.json").read_text())["collections"], []
    for name in names or entries:
        period, tolerance = (entries[name]["expected"][key] for key in ("period", "tolerance"))
        table = pd.read_csv(folder / entries[name]["file"])
        for index, (key, rows) in enumerate(table.groupby("series")):
            own = period[key] if isinstance(period, dict) else period
            time, y = rows[["time", "value"]].to_numpy(float).T
            found.append(Series(name, index % 3 == 2, time, y, own, tolerance))
    return found


def _available(args: argparse.Namespace) -> list[Series]:
    folder = os.environ.get("SKHFF_DATA")
    return load(Path(folder), *["qubits"] * args.quick) if folder else []


def has_right_steps(series: Series, result: skhff.HFFResult) -> bool:
    """Whether the mean step from peak to peak is within 15% of the labelled period."""
    steps = np.diff(result.rhythm.peak_times)
    return bool(steps.size and series.period and abs(steps.mean() / series.period - 1) <= 0.15)


def _judged(series: Series, seed: int) -> list[bool]:
    called = series.is_called(result := series.test())
    smoothed = any("smoothed" in note for note in result.warnings)
    return [called, called and smoothed, called and has_right_steps(series, result)]


def verdicts(args: argparse.Namespace) -> None:
    header("Collection", "Called, in view", "Called, set aside", "Said smoothed", "Right steps")
    series = _available(args)
    judged = each(_judged, series)
    for name in dict.fromkeys(s.collection for s in series):
        parts = [[s.collection == name and s.aside == aside for s in series] for aside in (0, 1)]
        cells = [f"{judged[part, 0].sum()} of {sum(part)}" for part in parts]
        row(name, *cells, *sum(judged[part, 1:].sum(axis=0) for part in parts))


def slope_and_offset(result: skhff.HFFResult, time: np.ndarray) -> tuple[float, float]:
    """Of the data less their mean over a period, on the fit treated alike; and the fit's own mean.

    The mean is in units of the fit's spread.
    """
    kept = np.flatnonzero(np.isfinite(result.signal + result.oscillation))
    kept = kept[np.argsort(time[kept], kind="stable")]
    time, both = time[kept], np.array([result.signal[kept], result.oscillation[kept]])
    sums = np.pad(both.cumsum(axis=1), ((0, 0), (1, 0)))
    first, last = (np.searchsorted(time, time + side * result.period / 2) for side in (-1, 1))
    data, fit = both - (sums[:, last] - sums[:, first]) / (last - first)
    return data @ fit / (fit @ fit), both[1].mean() / both[1].std()


def _follows(series: Series, seed: int) -> list[bool]:
    if (result := series.test()).pvalue > 0.05:
        return [False] * 3
    slope, offset = slope_and_offset(result, series.time)
    return [True, series.is_called(result), 0.7 <= slope <= 1.6 and abs(offset) < 0.3]


def fits(args: argparse.Namespace) -> None:
    """The stars have under one sample a period, and so no mean over one."""
    header("Rhythms", "Significant", "At the right period", "The fit follows the data")
    series = [s for s in _available(args) if s.period and s.collection != "stars"]
    found = each(_follows, series).reshape(-1, 3)
    for aside in (False, True):
        row("set aside" if aside else "in view", *found[[s.aside == aside for s in series]].sum(0))


def _flips(series: Series, seed: int) -> bool:
    time, y = series.time, series.y
    trace = 0.01 * np.nanstd(np.diff(y)) * np.random.default_rng(seed).standard_normal(y.size)
    changes = [{"time": time[2:], "y": y[2:]}, {"time": time[:-2], "y": y[:-2]}, {"time": -time}]
    p = [series.test(**change).pvalue for change in [{}, *changes, {"y": y + trace}]]
    return min(p) <= 0.02 and max(p) >= 0.2


def steadiness(args: argparse.Namespace) -> None:
    """Two samples are dropped at either end, time is reversed, or a trace of noise is added."""
    header("Curves", "With p ≤ 0.02 one way and p ≥ 0.2 another")
    series = [s for s in _available(args) if s.collection not in OPTIONS]
    row(len(series), int(each(_flips, series).sum()))


if __name__ == "__main__":
    main(__doc__, verdicts, fits, steadiness)
