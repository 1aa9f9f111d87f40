"""Numbers and rhythms in words, for the library, the command and the page alike."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skhff.results.rhythm import LEVELS, Rhythm, periods_when_present

ABOUT_M = (
    "The verdict depends on m: the paper's rule for m misses its own signal, which m = 3 finds."
)
_CHANGE = 0.1  # of the period; less does not show in a plot
_SETTLED = 0.05  # the share of the time, at either extreme, that a range of periods leaves out


class Units(NamedTuple):
    """Of the values and of spans of time. Years of the `calendar` are dates, and have no unit."""

    value: str = ""
    time: str = ""
    calendar: bool = False

    def of(self, name: str) -> str:
        moment = name in ("peak_time", "start", "stop")
        if name in LEVELS:
            return self.value * (name == "baseline")
        return self.value if "amplitude" in name else "" if moment and self.calendar else self.time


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


def chance(pvalue: float, floor: float = 0.0) -> str:
    return f"p {'≤' if pvalue <= floor else '='} {pvalue:.2g}"


def measured(rhythm: Rhythm, name: str, units: Units) -> tuple[str, str]:
    """A quantity with its unit, and its 95% interval."""
    value, interval = with_interval(getattr(rhythm, name), *rhythm.confidence_interval(name))
    return f"{value} {units.of(name)}".strip(), interval


def changing_period(rhythm: Rhythm) -> tuple[float, float] | None:
    """The shortest and the longest period, if they differ clearly and enough to be seen."""
    if rhythm.steadiness == 1 or not rhythm.has_track:
        return None
    period, low, high = periods_when_present(rhythm)
    short, long = np.quantile(period, [_SETTLED, 1 - _SETTLED])
    clear = np.quantile(low, 1 - _SETTLED) > np.quantile(high, _SETTLED)
    return (short, long) if clear and long - short > _CHANGE * rhythm.period else None


def finding(
    name: str, odds: str, rhythms: Sequence[Rhythm | None], units: Units, floor: float
) -> str:
    """Sentences fit for a paper. `rhythms` are the significant ones; `odds` is the p-value."""
    if not rhythms:
        name = name.replace("The signal", "the signal")
        return f"No significant oscillation was found in {name} ({odds})."
    first, *others = rhythms
    if first is None:
        return f"{name} oscillated significantly ({odds})."

    def told(rhythm: Rhythm, name: str) -> str:
        value, interval = measured(rhythm, name, units)
        return f"{value} (95% CI {interval})" if interval else f"{value} (given)"

    period, amplitude, peak = (told(first, n) for n in ("period", "amplitude", "peak_time"))
    sentences = [
        f"{name} oscillated significantly ({odds}), with a period of {period}, an amplitude of "
        f"{amplitude} and a first peak at {peak}.",
        *_on_its_baseline(first, units),
        *_over_time(first, units),
    ]
    sentences += [
        f"Another rhythm ({chance(other.pvalue, floor)}) had a period of {told(other, 'period')} "
        f"and an amplitude of {told(other, 'amplitude')}."
        for other in others
        if other
    ]
    return " ".join(sentences)


def ruled_out(limit: float, period: float, units: Units) -> str:
    """To follow a finding of no rhythm."""
    return (
        f" At the likeliest period, {quantity(period, units.time, 3)}, a steady amplitude above "
        f"{quantity(limit, units.value, 2)} is ruled out at 95%."
    ) * math.isfinite(limit)


def _on_its_baseline(rhythm: Rhythm, units: Units) -> list[str]:
    if not getattr(rhythm, "relative_amplitude", math.nan) <= 1:
        return []
    baseline, share = measured(rhythm, "baseline", units)[0], 100 * rhythm.relative_amplitude
    return [
        f"Its baseline was {baseline}, and its amplitude {quantity(share, digits=2)}% of the trend."
    ]


def _over_time(rhythm: Rhythm, units: Units) -> list[str]:
    if not rhythm.has_track:
        return []
    sentences, peak = [], quantity(rhythm.peak_amplitude, units.value, 3)
    if not rhythm.throughout:
        places = max(0, 1 - math.floor(math.log10(rhythm.period)))
        parts = len(rhythm.stretches)
        sentences.append(
            f"It was present from {rhythm.start:.{places}f} to {rhythm.stop:.{places}f} "
            f"{units.of('stop')}".strip()
            + f", in {parts} stretches" * (parts > 1)
            + f", for {rhythm.cycles:.0f} cycles."
        )
    if rhythm.peak_amplitude > (1 + 2 * _CHANGE) * rhythm.amplitude:
        sentences.append(
            f"Its amplitude peaked at {peak}; the value above is over the whole record."
        )
    if periods := changing_period(rhythm):
        sentences.append(
            f"Its period varied from {periods[0]:.3g} to {quantity(periods[1], units.time, 3)}; "
            "the interval above is that of its mean in this record."
        )
    return sentences
