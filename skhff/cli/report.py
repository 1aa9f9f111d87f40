"""An analysis as a figure, and as one self-contained HTML page."""

import base64
import io
import warnings
from importlib.resources import files
from typing import Any

import jinja2
from matplotlib.figure import Figure

from skhff._version import __version__
from skhff.cli.analysis import Analysis, Entry
from skhff.cli.tables import burst_rows, remarks, summary_rows
from skhff.plots.batch import BatchDisplay
from skhff.plots.figures import SIZE

_MOST_IN_FIGURE = 3
_MOST_IN_REPORT = 24


def _draw(analysis: Analysis, entry: Entry, figure: Any) -> None:
    entry.result.plot(
        figure=figure,
        alpha=analysis.settings["alpha"],
        name=entry.name,
        unit=entry.unit,
        time_unit=entry.time_unit,
        start=entry.start,
    )


def _draw_overview(analysis: Analysis, figure: Any) -> None:
    BatchDisplay.from_results(
        [entry.result for entry in analysis.entries],
        ax=figure.subplots(),
        names=[analysis.label(entry) for entry in analysis.entries],
        alpha=analysis.settings["alpha"],
    )


def _has_overview(analysis: Analysis) -> bool:
    return len(analysis.entries) > 1 and not analysis.is_paper  # proxies cannot be corrected


def _strongest(analysis: Analysis, count: int) -> list[Entry]:
    best = sorted(analysis.entries, key=lambda entry: -entry.result.evidence)[:count]
    return [entry for entry in analysis.entries if entry in best]


def _save(figure: Figure, kind: str, dpi: int) -> bytes:
    stream = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the box in its place says so
        figure.savefig(stream, format=kind, dpi=dpi)
    return stream.getvalue()


def as_figure(analysis: Analysis, kind: str) -> bytes:
    """The signals with the most evidence, under an overview if there are several."""
    entries = _strongest(analysis, _MOST_IN_FIGURE)
    heights = [3.0] * _has_overview(analysis) + [SIZE[1]] * len(entries)
    figure = Figure((SIZE[0], sum(heights)), layout="constrained")
    panels = list(figure.subfigures(len(heights), height_ratios=heights, squeeze=False).flat)
    if _has_overview(analysis):
        _draw_overview(analysis, panels.pop(0))
    for entry, panel in zip(entries, panels, strict=True):
        _draw(analysis, entry, panel)
    return _save(figure, kind, 150)


def _image(analysis: Analysis, entry: Entry | None) -> str:
    """One signal, or the overview, as PNG in base 64."""
    figure = Figure(SIZE if entry else (SIZE[0], 3.0), layout="constrained")
    if entry:
        _draw(analysis, entry, figure)
    else:
        _draw_overview(analysis, figure)
    return base64.b64encode(_save(figure, "png", 110)).decode()


def methods(analysis: Analysis) -> str:
    """A paragraph for a paper, filled in from the settings."""
    given = analysis.settings
    lam = "chosen from each signal" if given["lam"] == "auto" else f"of {given['lam']:g}"
    noise = "white Gaussian noise at the level given by the finest wavelet details"
    if isinstance(given["noise"], float):
        noise = f"white Gaussian noise of standard deviation {given['noise']:g}"
    elif given["noise"] == "auto" and not analysis.is_paper:
        noise = "noise whose spectrum does not rise with frequency and whose level may vary in time"
    if analysis.command == "bursts":
        statistic = "the largest excess of short-time power, over all times, frequencies and scales"
    else:
        m = "chosen from the data" if given["m"] == "auto" else f"= {given['m']}"
        what = (
            "the pair (G, D)" if analysis.is_paper else "the clearest rise above lower frequencies"
        )
        statistic = f"{what} of the spectrum smoothed over 2m + 1 bins (m {m})"
    lowest = f"{given['min_frequency']:g}" if given["min_frequency"] else "six cycles a record"
    sentences = [
        f"Signals were tested for oscillations with skhff {__version__}, which builds on Mezache, "
        "Hoffmann, Rezaei and Doumic, “Testing for high frequency features in a noisy signal”.",
        f"The null hypothesis was an l1 trend, with a penalty {lam}, plus {noise}.",
        f"The statistic was {statistic}.",
        not analysis.is_paper and f"The lowest frequency tested was {lowest}.",
        given["band"]
        and "The search was limited to frequencies {:g} to {:g}.".format(*given["band"]),
        given.get("time_range") and "Times {:g} to {:g} were used.".format(*given["time_range"]),
        given.get("resample") and "Uneven samples were interpolated linearly onto even steps.",
        any(entry.result.n_missing for entry in analysis.entries)
        and "Missing samples were interpolated linearly, and the null had the same gaps.",
        f"The null was simulated {given['n_simulations']:,} times (seed {given['seed']})"
        + (", stopping early by the rule of Besag and Clifford." if given["sequential"] else "."),
    ]
    count = sum(bool(entry.result.n_simulations) for entry in analysis.entries)
    if analysis.is_paper:
        sentences.append("The published p-value proxy is reported; it is not a calibrated p-value.")
    elif count > 1:
        sentences.append(
            f"The false discovery rate across the {count} signals was held at {given['alpha']:g} "
            "(Benjamini and Hochberg)."
        )
    else:
        sentences.append(f"The significance level was {given['alpha']:g}.")
    return " ".join(sentence for sentence in sentences if sentence)


def as_html(analysis: Analysis) -> bytes:
    source = files("skhff.cli").joinpath("report.html").read_text("utf-8")
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(
        source
    )
    shown = _strongest(analysis, _MOST_IN_REPORT)
    page = template.render(
        analysis=analysis,
        found=sum(entry.significant for entry in analysis.entries),
        tables=[rows for rows in (summary_rows(analysis), burst_rows(analysis)) if rows],
        remarks=remarks(analysis) + [message for _, _, message in analysis.errors],
        methods=methods(analysis),
        overview=_image(analysis, None) if _has_overview(analysis) else None,
        figures=[(entry, _image(analysis, entry)) for entry in shown],
    )
    return page.encode("utf-8", "replace")
