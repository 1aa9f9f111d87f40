"""One result as a whole figure."""

from typing import Any

from skhff.inference.results import BurstResult, HFFResult
from skhff.plots import style
from skhff.plots.frequency import NullDisplay, SpectrumDisplay
from skhff.plots.time import SignalDisplay, TimeFrequencyDisplay

SIZE = (9.0, 5.8)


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
    if isinstance(result, HFFResult):
        axes = figure.subplot_mosaic([["signal", "signal"], ["spectrum", "null"]])
        top = axes["signal"]
        SpectrumDisplay.from_result(result, ax=axes["spectrum"], unit=unit, time_unit=time_unit)
        NullDisplay.from_result(
            result, ax=axes["null"], alpha=alpha, unit=unit, time_unit=time_unit
        )
        title = f"{'proxy' if result.method == 'paper' else 'p'} = {result.pvalue:.3g}"
        if result.pvalue <= alpha:
            title += f", period {result.period:.4g} {style.default_unit(time_unit, result.fs)}"
    else:
        top, bottom = figure.subplots(2, sharex=True)
        TimeFrequencyDisplay.from_result(result, ax=bottom, time_unit=time_unit, start=start)
        title = f"p = {result.pvalue:.3g}, {len(result.bursts)} burst(s)"
    SignalDisplay.from_result(
        result, ax=top, name=name, unit=unit, time_unit=time_unit, start=start
    )
    top.set_title(style.literal(title), loc="left")
    return figure
