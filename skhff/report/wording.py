"""Numbers and findings in words: cells for people, a sentence for a paper, and its methods."""

import numpy as np

from skhff._version import __version__
from skhff.detect.slow.network import FEWEST_CYCLES
from skhff.detect.slow.table import weights_version
from skhff.io.calendars import YEARS
from skhff.paper.trend import SLOWEST_CYCLES
from skhff.report.findings import Analysis, Entry
from skhff.results import phrases
from skhff.results.bursts import BurstResult
from skhff.results.dates import dated
from skhff.results.hff import HFFResult
from skhff.results.rhythm import Rhythm


def units_of(entry: Entry) -> phrases.Units:
    calendar = entry.shown[1] == "year" and entry.start + np.nanmin(entry.result.times) >= YEARS[0]
    return phrases.Units(entry.unit, entry.shown[1], bool(calendar))


def shown_rhythms(entry: Entry) -> list[Rhythm]:
    """The significant ones, in the times that people see."""
    return [rhythm.in_other_time(entry.shown[0], entry.start) for rhythm in entry.rhythms]


def sentence(analysis: Analysis, entry: Entry) -> str:
    """One signal's finding, fit to go into a paper."""
    result, name = entry.result, analysis.label(entry)
    if not result.n_simulations:
        return f"{name} could not be tested."
    if analysis.is_paper:
        return f"{name}: {entry.verdict}, with a p-value proxy of {result.pvalue:.2g}."
    odds = phrases.chance(result.pvalue, result.pvalue_floor)
    odds += f", q = {entry.qvalue:.2g}" * (len(analysis.entries) > 1)
    if entry.significant and isinstance(result, BurstResult):
        return f"{name} oscillated in {len(result.bursts)} burst(s) ({odds})."
    rhythms = shown_rhythms(entry)
    text = phrases.finding(name, odds, rhythms, units_of(entry), result.pvalue_floor)
    if not rhythms and isinstance(result, HFFResult) and result.period > 0:
        limit = result.amplitude_limit(result.period)
        text += phrases.ruled_out(limit, result.period * entry.shown[0], units_of(entry))
    return (
        f"{text} {dated(entry.origin, rhythms[0], entry.shown[1])}"
        if entry.origin and rhythms
        else text
    )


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
