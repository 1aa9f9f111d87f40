"""One signal with its time axis and its error bars, in order of time."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from skhff._base import Floats, Ints, Mask
from skhff.signal.checks import MAX_MISSING, check_values
from skhff.signal.gaps import unpadded
from skhff.signal.spacing import slots

SPARSE = 2  # cycles a sample; beyond it, neighbours say nothing of each other
_MOST_RESOLVED = 25  # cycles a sample; clusters could otherwise make the default search endless


@dataclass(frozen=True, eq=False)
class Record:
    """`y` and `error` are in order of time, and `places` says where each sample was given.

    An even record has no `moments`, and may have NaN in `y`. Any other holds only the samples that
    exist. `time` is the user's, if any, `start` its first, and `fs` the mean rate of sampling.
    A record that was put `on_grid` says which of its slots are `taken` by the given samples.
    `padding` holds the places of the NaN that were cut from before and after an even record.
    """

    y: Floats
    fs: float
    moments: Floats | None = None
    error: Floats | None = None
    time: Floats | None = None
    places: Ints | None = None
    start: float = 0.0
    unit: str = ""
    taken: Ints | None = None
    padding: tuple[Ints, Ints] | None = None

    @property
    def n_given(self) -> int:
        if self.time is not None:
            return self.time.size
        return self.y.size + sum(side.size for side in self.padding or ())

    @property
    def present(self) -> Mask:
        return ~np.isnan(self.y)

    @property
    def duration(self) -> float:
        """From half a mean step before the first sample to half a step after the last."""
        return self.y.size / self.fs

    @property
    def clock(self) -> Floats:
        """The time of each sample, as a share of the duration."""
        if self.moments is None:
            return even_clock(self.y.size)
        return (self.moments - self.moments[0]) / self.duration + 0.5 / self.y.size

    @property
    def top(self) -> float:
        """The cycles a record at which the median step is half a period."""
        if self.moments is None:
            return self.y.size / 2
        return top_cycles(self.clock)

    @property
    def alike(self) -> Hashable:
        """Equal for records that can be stacked: with one clock, and as many samples on it.

        At uneven times the error bars decide the simulations, and so must be the same too.
        """
        if self.moments is not None:
            return self.moments.tobytes(), self.error is None or self.error.tobytes()
        there = np.flatnonzero(self.present)
        return self.fs, self.y.size, there.size, *there[:1], *there[-1:]

    def as_given(self, values: Floats, ends: tuple[float, float] = (np.nan, np.nan)) -> Floats:
        """A value for each sample, in the user's order; `ends` in the padding, and else NaN."""
        if self.places is None:
            return values
        given = np.full(self.n_given, np.nan)
        given[self.places] = values if self.taken is None else values[self.taken]
        for side, end in zip(self.padding or (), ends, strict=False):
            given[side] = end
        return given

    def from_given(self, values: Floats) -> Floats:
        """The reverse of `as_given`. A slot that no sample has taken is interpolated."""
        if self.places is None:
            return values
        if self.taken is None:
            return values[self.places]
        return np.interp(np.arange(self.y.size), self.taken, values[self.places])

    def on_grid(self) -> "Record":
        """As an even record with gaps, if its times only skip a few slots of a grid."""
        if self.moments is None or (taken := slots(self.moments)) is None:
            return self
        if taken.size < (1 - MAX_MISSING) * (taken[-1] + 1):
            return self
        return self.in_slots(taken, _rate(int(taken[-1]), self.moments))

    def in_slots(self, taken: Ints, fs: float) -> "Record":
        """Samples that share a slot are averaged."""
        counts = np.where(counts := np.bincount(taken), counts, np.nan)
        error = None if self.error is None else np.bincount(taken, self.error) / counts
        y = np.bincount(taken, self.y) / counts
        return replace(self, y=y, fs=fs, moments=None, error=error, taken=taken)

    @property
    def stray(self) -> Floats | None:
        """How many steps each given time of an even record lies from its slot."""
        if self.time is None or self.moments is not None:
            return None
        stray = (self.from_given(self.time) - self.start) * self.fs - np.arange(self.y.size)
        return stray.clip(-0.5, 0.5)  # a clock that drifts further does so slowly


def even_clock(n: int) -> Floats:
    """The middle of each of n equal steps from 0 to 1."""
    return (np.arange(n) + 0.5) / n


def top_cycles(clock: Floats) -> float:
    """The cycles a record at which the median step of a clock is half a period."""
    steps = np.diff(clock)
    return min(0.5 / float(np.median(steps[steps > 0])), _MOST_RESOLVED * clock.size)


def make_record(
    y: Floats,
    name: str,
    *,
    missing: str,
    fs: float = 1.0,
    time: Floats | None = None,
    unit: str = "",
    error: Floats | None = None,
    trim: bool = True,
) -> Record:
    """NaN at either end is padding, and is cut off, unless `trim` is false."""
    for label, other in (("time", time), ("y_err", error)):
        if other is not None and other.shape != y.shape:
            raise ValueError(
                f"{label} has shape {other.shape}, but {name} has {y.size} samples. "
                "Give one value a sample."
            )
    check_values(y, name, missing, most=1.0)
    present = ~np.isnan(y)
    error = _check_error(error, present)
    if time is None:
        places, padding = _trimmed(np.arange(y.size), y, trim)
        check_values(y[places], name, missing)
        if padding is None:
            return Record(y, fs, error=error)
        error = None if error is None else error[places]
        return Record(y[places], fs, None, error, None, places, places[0] / fs, padding=padding)
    if (lost := present & ~np.isfinite(time)).any():
        raise ValueError(
            f"time is missing or infinite at sample {np.argmax(lost)}, where {name} has a value. "
            "Mend that time, or drop the sample."
        )
    if not present.any() or np.ptp(time[present]) == 0:
        raise ValueError(f"{name} has values at fewer than two different times. Check time.")
    # Ties are ordered by their values, so that the order in which they came changes nothing.
    order, padding = _trimmed(np.lexsort((y, time))[: np.isfinite(time).sum()], y, trim)
    if not _is_even(time[order]) or 1 - present[order].mean() > MAX_MISSING:
        order = order[present[order]]
    moments = time[order]
    rate = _rate(order.size - 1, moments)
    error = None if error is None else error[order]
    even = _is_even(moments)
    record = Record(y[order], rate, None if even else moments, error, time, order, moments[0], unit)
    return replace(record, padding=padding) if even else record


def _trimmed(order: Ints, y: Floats, trim: bool) -> tuple[Ints, tuple[Ints, Ints] | None]:
    kept = unpadded(y[order])
    if not trim or kept == slice(0, order.size):
        return order, None
    return order[kept], (order[: kept.start], order[kept.stop :])


def _rate(steps: int, moments: Floats) -> float:
    return float(f"{steps / np.ptp(moments):.12g}")


def _is_even(moments: Floats) -> bool:
    taken = slots(moments)
    return taken is not None and taken[-1] + 1 == moments.size


def _check_error(error: Floats | None, present: np.ndarray) -> Floats | None:
    """None if the errors are all alike, since only their ratios count."""
    if error is None or not present.any():
        return None
    if (bad := present & ~((error > 0) & np.isfinite(error))).any():
        raise ValueError(
            f"y_err must be finite and above 0, but is {error[bad][0]:g} at sample "
            f"{np.argmax(bad)}. Mend it, or make that sample missing."
        )
    return error / np.median(error[present]) if np.ptp(error[present]) > 0 else None
