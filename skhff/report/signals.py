"""An analysis as a figure, and as one self-contained HTML page."""

from collections.abc import Callable
from typing import Any

from skhff.plots.batch import BatchDisplay
from skhff.plots.figures import SIZE, size_of
from skhff.plots.screen import PhaseMapDisplay, PlateDisplay, wells_of
from skhff.report.findings import Analysis, Entry
from skhff.report.pages import figure_bytes, image, render
from skhff.report.tables import detail_rows, remarks, sort_keys, summary_rows
from skhff.report.wording import methods, sentence
from skhff.results.rescaling import rescaled

_MOST_IN_FIGURE = 3
_MOST_IN_REPORT = 12
_ROWS_AT_ONCE = 100  # of the table; the page's script draws more on request
_OVERVIEW_HEIGHT = 3.8

Panel = tuple[str, Callable[[Any], object]]  # what it shows, and what draws it on some axes


def _draw(analysis: Analysis, entry: Entry, figure: Any) -> None:
    factor, unit = entry.shown
    alpha = analysis.settings["alpha"]
    if not entry.significant and not analysis.is_paper:  # it may have failed only the correction
        alpha = min(alpha, entry.result.pvalue * 0.999)
    rescaled(entry.result, factor, entry.start).plot(
        figure=figure, alpha=alpha, name=entry.name, unit=entry.unit, time_unit=unit
    )


def _height(analysis: Analysis, entry: Entry) -> float:
    alpha = analysis.settings["alpha"] * entry.significant
    return size_of(entry.result, alpha, entry.time_unit)[1]


def _overview(analysis: Analysis) -> list[Panel]:
    """A plate and a heat map of a test; the p-values where neither applies."""
    entries, alpha = (
        [e for e in analysis.entries if e.result.n_simulations],
        analysis.settings["alpha"],
    )
    if len(entries) < 2 or analysis.is_paper:  # proxies cannot be corrected
        return []
    names, results = [analysis.label(e) for e in entries], [e.result for e in entries]
    panels: list[Panel] = []
    if analysis.command != "bursts" and len({entry.time_unit for entry in entries}) == 1:
        factor, unit = entries[0].shown
        shown = [rescaled(e.result, factor, e.start) for e in entries]
        common = {"alpha": alpha, "time_unit": unit}
        if wells_of(names):
            panels.append(
                (
                    "The plate",
                    lambda ax: PlateDisplay.from_results(
                        shown, names, ax=ax, unit=entries[0].unit, **common
                    ),
                )
            )
        if sum(entry.significant for entry in entries) > 1:
            panels.append(
                (
                    "The rhythmic signals, by phase",
                    lambda ax: PhaseMapDisplay.from_results(shown, ax=ax, names=names, **common),
                )
            )
    return panels or [
        (
            "The p-value of each signal",
            lambda ax: BatchDisplay.from_results(results, ax=ax, names=names, alpha=alpha),
        )
    ]


def _strongest(analysis: Analysis, count: int) -> list[Entry]:
    best = set(sorted(analysis.entries, key=lambda entry: -entry.result.evidence)[:count])
    return [entry for entry in analysis.entries if entry in best]


def as_figure(analysis: Analysis, kind: str) -> bytes:
    """The signals with the most evidence, under an overview if there are several."""
    entries, overview = _strongest(analysis, _MOST_IN_FIGURE), _overview(analysis)
    heights = [_OVERVIEW_HEIGHT] * len(overview) + [_height(analysis, e) for e in entries]

    def draw_all(figure: Any) -> None:
        panels = iter(figure.subfigures(len(heights), height_ratios=heights, squeeze=False).flat)
        for _, draw in overview:
            draw(next(panels).subplots())
        for entry in entries:
            _draw(analysis, entry, next(panels))

    return figure_bytes((SIZE[0], sum(heights)), draw_all, kind)


def as_html(analysis: Analysis) -> bytes:
    head, *cells = summary_rows(analysis)
    rows = [
        [entry.significant, row, sort_keys(entry, head)]
        for entry, row in zip(analysis.entries, cells, strict=True)
    ]

    def section(entry: Entry) -> tuple[Entry, str, str]:
        return (
            entry,
            sentence(analysis, entry),
            image((SIZE[0], _height(analysis, entry)), lambda f: _draw(analysis, entry, f)),
        )

    def panel(title: str, draw: Callable[[Any], object]) -> tuple[str, str]:
        return title, image((SIZE[0], _OVERVIEW_HEIGHT), lambda figure: draw(figure.subplots()))

    return render(
        "report.html",
        analysis=analysis,
        found=sum(entry.significant for entry in analysis.entries),
        head=head,
        rows=rows,
        at_once=_ROWS_AT_ONCE,
        details=detail_rows(analysis),
        remarks=remarks(analysis) + [message for _, _, message in analysis.errors],
        methods=methods(analysis),
        overview=[panel(*each) for each in _overview(analysis)],
        sections=list(map(section, _strongest(analysis, _MOST_IN_REPORT))),
    )
