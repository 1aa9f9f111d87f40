"""One result as a whole figure."""

from typing import Any

from skhff.inference.results import BurstResult, HFFResult
from skhff.plots import style
from skhff.plots.evidence import EvidenceDisplay
from skhff.plots.fold import FoldDisplay
from skhff.plots.frequency import NullDisplay, SpectrumDisplay
from skhff.plots.time import SignalDisplay, TimeFrequencyDisplay

SIZE = (10.0, 6.2)


def plot_result(
    result: HFFResult | BurstResult,
    *,
    alpha: float,
    figure: Any = None,
    name: str = "signal",
    unit: str = "",
    time_unit: str | None = None,
    start: float = 0.0,
) -> Any:
    if figure is None:
        import matplotlib.pyplot as plt

        figure = plt.figure(figsize=SIZE, layout="constrained")
    units: dict[str, Any] = {"unit": unit, "time_unit": time_unit}
    if isinstance(result, HFFResult):
        upper, lower = figure.add_gridspec(2, 1)
        found = result.pvalue <= alpha
        folds = found and result.rhythm is not None
        row = upper.subgridspec(1, 1 + folds, width_ratios=[2.4, 1][: 1 + folds])
        top, scanned = figure.add_subplot(row[0]), result.scan is not None
        below = lower.subgridspec(1, 2 + scanned)
        SpectrumDisplay.from_result(result, ax=figure.add_subplot(below[-2]), **units)
        NullDisplay.from_result(result, ax=figure.add_subplot(below[-1]), alpha=alpha, **units)
        if folds:
            FoldDisplay.from_result(result, ax=figure.add_subplot(row[1]), **units)
        if scanned:
            ax = figure.add_subplot(below[0])
            EvidenceDisplay.from_result(result, ax=ax, alpha=alpha, time_unit=time_unit)
        title = f"{'proxy' if result.method == 'paper' else 'p'} = {result.pvalue:.3g}"
        if found:
            title += f", period {result.period:.4g} {style.unit_of(result, time_unit)}"
    else:
        top, bottom = figure.subplots(2, sharex=True)
        TimeFrequencyDisplay.from_result(result, ax=bottom, time_unit=time_unit, start=start)
        title = f"p = {result.pvalue:.3g}, {len(result.bursts)} burst(s)"
    SignalDisplay.from_result(result, ax=top, name=name, start=start, alpha=alpha, **units)
    top.set_title(style.literal(title), loc="left", size=11)
    return figure
