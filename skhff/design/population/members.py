"""The signals of a population, with what is kept of the test of each one alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.design.population.panel import Panel, less_trend, on_one_grid
from skhff.design.rows import each_alone, notes_of
from skhff.detect.options import Options
from skhff.signal.record import Record
from skhff.significance.runner import Runner

SAME_PERIOD = 1.25  # a ratio; the cycles of one cell differ about so much
_CHUNK = 500  # signals whose whole results are held at once


@dataclass(frozen=True, eq=False)
class Members:
    """Those that could be tested, by their `places` among the rows. `flat` are less the trends."""

    places: list[int]
    records: list[Record]
    flat: list[Record]
    pvalues: Floats
    periods: Floats
    notes: list[str]

    @cached_property
    def detrended(self) -> Panel:
        return on_one_grid(self.flat)


def members_of(
    options: Options, X: Floats, times: Floats, names: Sequence[Any], runner: Runner
) -> Members:
    records, flat = list[Record](), list[Record]()
    places, numbers, warnings, notes = [], [], [], []
    for start in range(0, len(X), _CHUNK):
        rows = slice(start, start + _CHUNK)
        tested, results, kept, lost = each_alone(options, X[rows], times[rows], names[rows], runner)
        places += [start + place for place in kept]
        records += map(_light, tested)
        flat += map(_light, map(less_trend, tested, results))
        numbers += [(result.pvalue, result.period) for result in results]
        warnings += [[w for w in r.warnings if "rhythm.track" not in w] for r in results]
        notes += lost
    notes += notes_of(warnings, [names[place] for place in places])
    pvalues, periods = np.reshape(numbers, (-1, 2)).T
    return Members(places, records, flat, pvalues, periods, notes)


def _light(record: Record) -> Record:
    """Without the order in which its samples were given, which takes twice their memory."""
    return replace(record, time=None, places=None)


def near(periods: Floats | float, period: Floats | float) -> Any:
    with np.errstate(divide="ignore", invalid="ignore"):  # an untested signal has no period
        return np.abs(np.log(periods / period)) < np.log(SAME_PERIOD)
