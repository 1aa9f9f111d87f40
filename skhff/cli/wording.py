"""Numbers and findings in words: cells for people, a sentence for a paper, and its methods."""

import math

import numpy as np

from skhff._version import __version__
from skhff.cli.analysis import Analysis, Entry
from skhff.evidence.slow.network import FEWEST_CYCLES
from skhff.evidence.slow.table import weights_version
from skhff.inference.results import HFFResult
from skhff.io.calendars import YEARS
from skhff.trend.l1 import SLOWEST_CYCLES

_WANDERS = 0.8  # the steadiness below which a sentence says so


def quantity(value: float | None, unit: str = "", digits: int = 4) -> str:
    if value is None or math.isnan(value):
        return "-"
    text = f"{value:.{digits}g}"
    if "e+" in text and abs(value) < 1e7:
        text = f"{float(text):.0f}"
    return f"{text} {unit}".strip()


def with_interval(value: float, low: float, high: float) -> tuple[str, str]:
    """A value and its interval, to the second digit of the interval's reach."""
    if high == low:
        return quantity(value), ""
    places = 1 - math.floor(math.log10((high - low) / 2))
    if abs(places) > 7:
        return quantity(value, digits=6), f"{low:.6g} to {high:.6g}"
    value_, low_, high_ = (f"{round(x, places):.{max(places, 0)}f}" for x in (value, low, high))
    return value_, f"{low_} to {high_}"


def moment_unit(entry: Entry) -> str:
    """A year of the calendar is a date, and has no unit."""
    calendar = entry.shown[1] == "year" and entry.start + np.nanmin(entry.result.times) >= YEARS[0]
    return "" if calendar else entry.shown[1]


def measured(entry: Entry, name: str) -> tuple[str, str]:
    """A quantity of the rhythm with its unit, and its 95% interval."""
    rhythm = getattr(entry.result, "rhythm", None)
    if rhythm is None:
        return "-", ""
    factor, unit = (1.0, entry.unit) if name == "amplitude" else entry.shown
    unit = moment_unit(entry) if name == "peak_time" else unit
    offset = entry.start * (name == "peak_time")
    numbers = (getattr(rhythm, name), *rhythm.confidence_interval(name))
    value, interval = with_interval(*((offset + x) * factor for x in numbers))
    return f"{value} {unit}".strip(), interval


def sentence(analysis: Analysis, entry: Entry) -> str:
    """One signal's finding, fit to go into a paper."""
    result, name = entry.result, analysis.label(entry)
    if not result.n_simulations:
        return f"{name} could not be tested."
    if analysis.is_paper:
        return f"{name}: {entry.verdict}, with a p-value proxy of {result.pvalue:.2g}."
    chance = f"p {'≤' if result.pvalue <= result.pvalue_floor else '='} {result.pvalue:.2g}"
    chance += f", q = {entry.qvalue:.2g}" * (len(analysis.entries) > 1)
    if not entry.significant:
        return f"No significant oscillation was found in {name} ({chance})."
    if not isinstance(result, HFFResult) or result.rhythm is None:
        return f"{name} oscillated in {len(getattr(result, 'bursts', ()))} burst(s) ({chance})."
    period, amplitude, peak = (
        f"{value} (95% CI {interval})" if interval else f"{value} (given)"
        for value, interval in (measured(entry, n) for n in ("period", "amplitude", "peak_time"))
    )
    text = (
        f"{name} oscillated significantly ({chance}), with a period of {period}, an amplitude of "
        f"{amplitude} and a first peak at {peak}."
    )
    wanders = " Its phase or height wandered, so the intervals describe this record only."
    return text + wanders * (result.rhythm.steadiness < _WANDERS)


def methods(analysis: Analysis) -> str:
    """A paragraph for a paper, filled in from the settings."""
    given, results = analysis.settings, [entry.result for entry in analysis.entries]
    noise = "white Gaussian noise at the level given by the finest wavelet details"
    if isinstance(given["noise"], float):
        noise = f"white Gaussian noise of standard deviation {given['noise']:g}"
    elif given["noise"] == "auto" and not analysis.is_paper:
        noise = "noise whose spectrum does not rise with frequency and whose level may vary in time"
    trend = (
        "an l1 trend"
        if analysis.is_paper
        else "a trend, which may jump, bend or peak at irregular times"
    )
    trend += "" if given["lam"] == "auto" else f" (l1 penalty {given['lam']:g})"
    sentences = [
        f"Signals were tested for oscillations with skhff {__version__}, which builds on Mezache, "
        "Hoffmann, Rezaei and Doumic, “Testing for high frequency features in a noisy signal”.",
        f"The null hypothesis was {trend}, plus {noise}.",
        f"The statistic was {_statistic(analysis)}.",
        _searched(analysis),
        given.get("time_range")
        and "Times {} to {} were used.".format(*map(_as_given, given["time_range"])),
        given.get("resample") and "Uneven samples were interpolated linearly onto even steps.",
        any(r.n_missing and r.even for r in results) and "Gaps were bridged by straight lines.",
        any(not r.even for r in results) and "Uneven samples were tested at their own times.",
        f"The null was simulated {given['n_simulations']:,} times (seed {given['seed']})"
        + (", stopping early by the rule of Besag and Clifford." if given["sequential"] else "."),
    ]
    count = sum(bool(result.n_simulations) for result in results)
    if analysis.is_paper:
        sentences.append("The published p-value proxy is reported; it is not a calibrated p-value.")
    elif count > 1:
        sentences.append(
            f"The false discovery rate across the {count:,} signals was held at "
            f"{given['alpha']:g} (Benjamini and Hochberg)."
        )
    else:
        sentences.append(f"The significance level was {given['alpha']:g}.")
    return " ".join(sentence for sentence in sentences if sentence)


def _as_given(time: float | str) -> str:
    return time.strip() if isinstance(time, str) else f"{time:g}"


def _statistic(analysis: Analysis) -> str:
    if analysis.command == "bursts":
        return "the largest excess of short-time power, over all times, frequencies and scales"
    if analysis.is_paper:
        m = analysis.settings["m"]
        rule = f"= {m}" if isinstance(m, int) else "chosen from the data"
        return f"the pair (G, D) of the spectrum smoothed over 2m + 1 bins (m {rule})"
    return (
        "the larger of two measures of evidence: for up to 64 cycles a record, a Bayes factor "
        "computed by a neural network that was trained on simulated curves alone (weights "
        f"{weights_version()}), and for faster rhythms the rise of the spectrum. The null "
        "distribution of the first was that of the simulated families with the most false alarms. "
        "Intervals are from generalised least squares under the fitted background"
    )


def _searched(analysis: Analysis) -> str:
    given = analysis.settings
    if analysis.is_paper:
        return ""
    if given.get("period") is not None:
        return f"Only a period of {given['period']} was tested."
    if given.get("period_range"):
        return "Periods from {} to {} were searched.".format(*given["period_range"])
    fewest = SLOWEST_CYCLES if analysis.command == "bursts" else FEWEST_CYCLES
    lowest = (
        f"{given['min_frequency']:g}" if given["min_frequency"] else f"{fewest:g} cycles a record"
    )
    band = given["band"] and " The search was limited to frequencies {:g} to {:g}.".format(
        *given["band"]
    )
    return f"The lowest frequency tested was {lowest}.{band or ''}"
