"""Switch off each rule that stands beside the model of the rhythm, and see what it buys.

SKHFF_DATA=FOLDER python examples/benchmarks/rules.py [--signals 10]
"""

import argparse
import os
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import real
import tracking
from rhythms import NAMED, RHYTHMS
from scipy.ndimage import gaussian_filter1d
from studies import draw, each, header, main, row

import skhff


def giving(value: object) -> object:
    return lambda *arguments: value


# What stands in for each rule.
RULES = {
    "none": ("model.fit._ROUNDS", 10),
    "the prior for quiet noise": ("model.fit._QUIET", 0.0),
    "no phase where the height is lost": ("model.fit.Fit._has_phase", 1.0),
    "breaks of the trend": ("model.starts.roughness", lambda samples, trend, _: 0 * trend),
    "a noise that changes in time": ("model.scatter._SPREAD_PRICE", np.inf),
    "a start from the loosest weights": ("model.search._SHARP", 99),
    "a start from the steady fit": ("model.search._freed", giving([])),
    "a start along a ridge": ("model.search.swept", giving(None)),
    "a beat is two modes": ("model.search.as_beat", giving(None)),
    "a line for one of the two curves": ("model.search._plainest", lambda fit: fit),
    "jumps that keep time are a saw": ("model.separation.keep_time", giving(False)),
    "sharp parts must dwarf the rhythm": ("model.separation._TALLER", 0.0),
    "a slower fundamental, by its comb": ("model.choice._by_comb", giving(None)),
    "the same, by the modes": ("model.choice._by_modes", giving(None)),
    "the same, by the fit's phase": ("model.choice._slower_beneath", giving(None)),
    "the same, by a likelier fit": ("model.choice._by_likelihood", giving(None)),
    "a waveform that all but repeats": ("model.choice._repeats_within", giving(1)),
    "a taller, faster rhythm": ("procedures.naming._overshadowed", giving(None)),
}


def missed(result: skhff.HFFResult) -> float:
    """The share of the data's swings, near the rhythm's period, that its fit leaves."""
    kept = np.isfinite(result.signal + result.oscillation)
    time = result.times[kept]
    even = np.linspace(time.min(), time.max(), max(time.size, 200))
    width = result.period / (even[1] - even[0])

    def swings(y: np.ndarray) -> np.ndarray:
        y = np.interp(even, time, y[kept])
        y -= gaussian_filter1d(y, width / 3, mode="nearest")
        return np.abs(gaussian_filter1d(y * np.exp(2j * np.pi * even / result.period), width / 2))

    whole, left = swings(result.signal), swings(result.signal - result.oscillation)
    weights = np.minimum(whole, np.quantile(whole, 0.8))  # so that no one event decides
    return np.average(np.minimum(left / whole, 1), weights=weights)


def _judged(rule: str, series: real.Series, seed: int) -> list[float]:
    target, stand_in = RULES[rule]
    with mock.patch(f"skhff.{target}", stand_in):
        result = series.test(n_simulations=99)
    return [series.is_called(result), missed(result)]


def _simulated(count: int) -> list[real.Series]:
    made = [(y, y.size / c) for name in RHYTHMS for y, c in draw(RHYTHMS[name], name, count)]
    made += [
        (y, periods[0])
        for name, make in tracking.LISTED.items()
        for y, periods in draw(make, name, count)
    ]
    made += [
        (make(np.random.default_rng(k)), period) for make, period in NAMED for k in range(count)
    ]
    return [
        real.Series("", False, np.arange(y.size, dtype=float), y, period, 0.15)
        for y, period in made
        if y.size <= 5000
    ]


def rules(args: argparse.Namespace) -> None:
    """Against the first row: right periods lost and gained, and fits that are worse and better."""
    folder = not args.quick and os.environ.get("SKHFF_DATA")
    curves = [s for s in real.load(Path(folder)) if s.period and not s.aside] if folder else []
    curves = [s for s in curves if s.collection != "stars"] + _simulated(args.signals)
    curves, first = curves[: 2 if args.quick else None], None
    header("Rule switched off", "Periods lost", "Gained", "Fits worse", "Better")
    for rule in RULES:
        found = each(partial(_judged, rule), curves)
        right, left = (found - (first := found if first is None else first)).T
        row(rule, *map(np.count_nonzero, [right < 0, right > 0, left > 0.1, left < -0.1]))


if __name__ == "__main__":
    main(__doc__, rules)
