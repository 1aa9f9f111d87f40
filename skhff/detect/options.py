"""The options of the two tests, checked once before any work starts."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.detect.fast.periodogram import MOST_CYCLES
from skhff.detect.slow.network import FEWEST_CYCLES
from skhff.paper.features import check_m
from skhff.paper.trend import SLOWEST_CYCLES
from skhff.paper.wavelet import is_shrunk
from skhff.signal.options import OPTIONS, checked
from skhff.signal.record import Record, make_record
from skhff.signal.time import calendar_of
from skhff.significance.runner import Plan
from skhff.units import in_unit, is_bare

_HIGHEST = 4_000_000  # cycles a record; the spectrum then takes about 500 MB
_LEAST_CYCLES = 2
_SHORTFALL = 0.1  # uneven times, or a lost last sample, may leave two cycles a little short


@dataclass(frozen=True, eq=False)
class Options:
    """Checked options; see `hff_test` for their meaning."""

    m: int | str | tuple[int, ...]
    lam: float | str
    trend: Any
    noise: Any
    method: str
    fs: float
    missing: str
    min_frequency: float | None
    band: tuple[float, float] | None
    alpha: float
    plan: Plan
    period: float | None = None
    time: Floats | None = None
    time_unit: str = ""
    y_err: Floats | None = None
    notes: tuple[str, ...] = ()
    origin: datetime | None = None

    @property
    def own_trend(self) -> bool:
        """Whether the user has left the trend to the test."""
        return isinstance(self.trend, str) and self.lam == "auto"

    def plain(self) -> "Options":
        """For a later search of the record: without the user's estimators, which may change."""
        noise = self.noise if isinstance(self.noise, str | float) else "white"
        return replace(self, trend="l1" if isinstance(self.trend, str) else None, noise=noise)

    def cycles(self, record: Record) -> float:
        """The cycles a record above which the l1 trend follows nothing."""
        if self.min_frequency is None:
            return SLOWEST_CYCLES
        cycles = self.min_frequency * record.duration
        if cycles < _LEAST_CYCLES - 1e-9 or (record.moments is None and cycles >= record.top):
            raise ValueError(
                f"min_frequency={self.min_frequency:g} is {cycles:.3g} cycles a record. Choose it "
                f"from {_LEAST_CYCLES / record.duration:.4g} ({_LEAST_CYCLES} cycles) to below "
                f"{record.fs / 2:g} (half of fs), or check fs."
            )
        return cycles

    def span(self, record: Record, fewest: float = FEWEST_CYCLES) -> tuple[float, float]:
        """The frequencies to search, in cycles a record; from `fewest` without min_frequency."""
        if self.period is not None:
            return (self._known_cycles(record, self.period),) * 2
        low, high = (round(end * record.duration, 9) for end in self.band or (0.0, math.inf))
        low = max(low, fewest if self.min_frequency is None else round(self.cycles(record), 9))
        if record.moments is None or high == math.inf:
            return low, min(high, record.top)
        if high - low > (most := max(MOST_CYCLES, record.y.size)):
            raise ValueError(
                f"band holds {high - low:.3g} cycles a record, too many to search; the limit is "
                f"{most:,}. Narrow it, as in band=({low / record.duration:.4g}, "
                f"{0.999 * (low + most) / record.duration:.4g}), or check its unit."
            )
        return low, self._within_reach(high, record, "band")

    def _within_reach(self, cycles: float, record: Record, name: str) -> float:
        """G and D need the spectrum up to there, which must fit in the memory."""
        if cycles > max(_HIGHEST, record.y.size):
            raise ValueError(
                f"{name} asks for {cycles:.3g} cycles in a record of {record.duration:.4g} "
                f"{record.unit}; the limit is {_HIGHEST:,}. Check that it is in the time's unit."
            )
        return cycles

    def _known_cycles(self, record: Record, period: float) -> float:
        cycles = round(record.duration / period, 9)
        if cycles < _LEAST_CYCLES * (1 - _SHORTFALL):
            raise ValueError(
                f"period={period:g} is too long: the record lasts {record.duration:.4g}, and must "
                f"hold {_LEAST_CYCLES} cycles. Record for longer, or check that period is in the "
                "units of fs or time."
            )
        if record.moments is None and cycles > record.top:
            raise ValueError(
                f"period={period:g} is under two samples, which are {1 / record.fs:.4g} apart. "
                "Sample faster, or check that period is in the units of fs or time."
            )
        return self._within_reach(cycles, record, f"period={period:g}")

    def smoothing(self, n: int) -> int:
        """The m at which to measure G and D of a narrow peak."""
        return 0 if self.m == "auto" else check_m(self.m, n)

    def nothing_to_search(self, record: Record, fewest: float = FEWEST_CYCLES) -> ValueError:
        return ValueError(
            f"No frequency is left to test with m={self.m!r}, band={self.band}, period="
            f"{self.period} and min_frequency={self.min_frequency}: these {record.y.size} samples "
            f"cover {self.min_frequency or fewest / record.duration:.4g} to "
            f"{record.top / record.duration:.4g}. Widen the band or lower m."
        )

    def records(self, rows: Floats, name: Callable[[int], str], trim: bool = True) -> list[Record]:
        """Each row with its time and its error bars."""
        for label, given in (("time", self.time), ("y_err", self.y_err)):
            if given is not None and given.ndim == 2 and len(given) != len(rows):
                raise ValueError(
                    f"{label} has {len(given)} rows for {len(rows)} signal(s). Give one row for "
                    "all, or a row for each."
                )
        for index, y in enumerate(rows):
            if is_shrunk(y):
                raise ValueError(
                    f"{name(index)} was denoised by wavelets. What that leaves of noise looks like "
                    "a rhythm, so no p-value holds. Test the raw signal; noise="
                    "WaveletNoiseEstimator() takes its noise level from the wavelets."
                )
        return [
            make_record(
                y,
                name(i),
                missing=self.missing,
                fs=self.fs,
                time=_row(self.time, i),
                unit=self.time_unit,
                error=_row(self.y_err, i),
                trim=trim,
            )
            for i, y in enumerate(rows)
        ]


def _row(values: Floats | None, index: int) -> Floats | None:
    return values[index] if values is not None and values.ndim == 2 else values


def check_options(**given: Any) -> Options:
    """Each option on its own, and then how they go together. `time_unit` is that of numbers."""
    known_unit = given.pop("time_unit", "")
    if given.get("random_state") is None:
        given["random_state"] = np.random.default_rng()
    spans = {name: given.pop(name, None) for name in ("period", "period_range")}
    values = checked(given)
    time, unit = values.pop("time") or (None, "")
    unit = unit or known_unit
    values |= {k: OPTIONS[k].check(in_unit(v, unit)) for k, v in spans.items() if v is not None}
    if periods := values.pop("period_range"):
        if values["band"]:
            raise ValueError("period_range takes the place of band. Give one of them.")
        values["band"] = 1 / periods[1], 1 / periods[0] if periods[0] else math.inf
    plan = Plan(*(values.pop(name) for name in ("n_simulations", "random_state", "sequential")))
    del values["n_jobs"], values["verbose"]  # they change no result
    origin, notes = calendar_of(given.get("time"))
    options = Options(**values, plan=plan, time=time, time_unit=unit, notes=notes, origin=origin)
    bare, dated = spans["period"], unit == "day" and not hasattr(given["time"], "to_value")
    if dated and time is not None and is_bare(bare) and 2 * bare <= time.shape[-1]:
        note = f'period={bare:g} is taken as {bare:g} days. Give its unit, as "7d" or "12 months".'
        options = replace(options, notes=(*notes, note))
    if options.lam != "auto" and not isinstance(options.trend, str):
        note = (
            f"lam={options.lam:g} has no effect, since trend is given. Drop it, or set trend__lam."
        )
        options = replace(options, notes=(*options.notes, note))
    if time is not None and options.fs != 1:
        raise ValueError("time takes the place of fs. Pass one of them, not both.")
    if options.method != "paper" and isinstance(options.m, tuple):
        raise ValueError('A sequence for m is for method="paper". Give one m, or "auto".')
    if options.method == "paper" and (plan.sequential or options.band):
        raise ValueError(
            'The published procedure has no band or sequential stopping. Use method="calibrated".'
        )
    if options.method == "paper" and (options.period or options.y_err is not None):
        raise ValueError('The published procedure has no period or y_err. Use method="calibrated".')
    low, high = options.band or (0.0, math.inf)
    low = max(low, options.min_frequency or 0)
    if options.period and not low * (1 - 1e-9) <= 1 / options.period <= high * (1 + 1e-9):
        raise ValueError(
            f"period={options.period:g} is a frequency of {1 / options.period:.4g}, which band or "
            "min_frequency excludes. A known period needs neither: drop them."
        )
    return options
