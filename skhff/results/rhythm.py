"""The measurements of an oscillation, in the user's units."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property, lru_cache
from numbers import Real
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.model.envelope import Course, steady_course, steady_summary
from skhff.model.fit import Wave
from skhff.signal.checks import check_choice
from skhff.signal.record import Record

QUANTITIES = ("period", "amplitude", "peak_time", "damping")
_LINE = 7.0  # standard errors, by the noise next to it: the top of a broad peak has about 3


class NotStoredError(AttributeError, ValueError):
    def __init__(self, name: str) -> None:
        super().__init__(
            f"This result was stored by an earlier release, which did not measure {name}. "
            "Run hff_test on its signal again."
        )


@dataclass(frozen=True, eq=False)
class Track:
    """A rhythm at each sample, in order of time.

    Attributes
    ----------
    time : ndarray
        Of the samples.
    period, amplitude : ndarray
        Of the fundamental. The period is NaN where the rhythm is absent.
    phase : ndarray
        In radians from 0 to 2 pi; 0 at the fundamental's maxima. NaN where the rhythm is absent.
    period_low, period_high, amplitude_low, amplitude_high : ndarray
        The ends of a 95% interval at each time.
    """

    time: Floats
    period: Floats
    amplitude: Floats
    phase: Floats
    period_low: Floats
    period_high: Floats
    amplitude_low: Floats
    amplitude_high: Floats

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row a sample."""
        import pandas as pd

        return pd.DataFrame(asdict(self))


@dataclass(frozen=True, eq=False)
class _Fit:
    """A wave or a course, on n samples. Uneven ones were taken so long `after` the first."""

    found: Wave | Course
    scale: float
    start: float
    duration: float
    n: int
    after: Floats | None
    pvalue: float = np.nan

    @property
    def course(self) -> Course:
        return self.found if isinstance(self.found, Course) else _of_wave(self.found, self.n)

    def times(self, clock: Any) -> Any:
        return self.start + (clock - 0.5 / self.n) * self.duration


@lru_cache(maxsize=4)
def _of_wave(wave: Wave, n: int) -> Course:
    """The rows of a batch would fill the memory if each kept its own."""
    return steady_course(wave, 0.5 / n, 1 - 0.5 / n)


@dataclass(frozen=True)
class Rhythm:
    """The oscillation that fits a signal best. It means little unless the test is significant.

    Attributes
    ----------
    period : float
        Of the fundamental. If it changes, that of the mean frequency while it is present.
    amplitude : float
        Of the fundamental: the root mean square of its envelope over the whole record, so A for
        ``A * cos(...)``.
    peak_time : float
        The fundamental's first maximum at or after `start`, or the first sample if it is steady.
    damping : float
        r in ``exp(-r * t)``, a unit of time; negative if the oscillation grows.
    steadiness : float
        The share of the oscillation's power that keeps to one phase and one damping. Well below
        1, the phase wanders: the other numbers then describe this record, and their intervals
        are too narrow for the process behind it.
    standard_errors : tuple of float
        Of the first four.
    dof : float
        Their degrees of freedom.
    """

    period: float
    amplitude: float
    peak_time: float
    damping: float
    steadiness: float
    standard_errors: tuple[float, float, float, float]
    dof: float

    def _fit(self, name: str) -> _Fit:
        """It is no field, so that a rhythm compares, prints and converts as its numbers."""
        if "_fitted" not in vars(self):
            raise NotStoredError(name)
        fit: _Fit = vars(self)["_fitted"]
        return fit

    @property
    def pvalue(self) -> float:
        """Of this rhythm, once any before it in `HFFResult.rhythms` are taken out."""
        return self._fit("pvalue").pvalue

    @property
    def stretches(self) -> Floats:
        """A row for each stretch of time in which it is present, with its start and its stop."""
        fit = self._fit("when the rhythm is present")
        return fit.times(fit.course.stretches)

    @property
    def throughout(self) -> bool:
        """Whether it is present for all but a cycle of the record."""
        course = self._fit("when the rhythm is present").course
        return bool((1 - course.present.mean()) * course.summary[0] < 1)

    @property
    def start(self) -> float:
        """When it is first present."""
        return float(self.stretches[0, 0])

    @property
    def stop(self) -> float:
        """When it is last present."""
        return float(self.stretches[-1, 1])

    @property
    def cycles(self) -> float:
        """How many cycles it makes while it is present."""
        course = self._fit("cycles").course
        return float(np.diff(np.interp(course.stretches, course.at, course.turns)).sum())

    @property
    def peak_amplitude(self) -> float:
        """The top of the fundamental's envelope."""
        fit = self._fit("peak_amplitude")
        return float(fit.course.height[fit.course.present].max() * fit.scale)

    @property
    def peak_times(self) -> Floats:
        """The time of the waveform's maximum in each cycle that is present."""
        fit = self._fit("peak_times")
        return fit.times(fit.course.crests)

    @cached_property
    def track(self) -> Track:
        """Period, amplitude and phase over time, with their bands."""
        from scipy.special import stdtrit

        fit = self._fit("a track")
        after = np.arange(fit.n) * (fit.duration / fit.n) if fit.after is None else fit.after
        course, clock = fit.course, after / fit.duration + 0.5 / fit.n

        def at(values: Any) -> Floats:
            return np.interp(clock, course.at, values)

        seen, width = np.where(at(~course.present) < 1e-9, 1, np.nan), stdtrit(self.dof, 0.975)
        pace, doubt = at(course.pace) * seen, width * at(course.pace_error)
        height, reach = at(course.height) * fit.scale, width * at(course.height_error) * fit.scale
        return Track(
            fit.start + after,
            fit.duration / pace,
            height,
            2 * np.pi * (at(course.turns) * seen % 1),
            fit.duration / (pace + doubt),
            fit.duration / np.maximum(pace - doubt, 1),  # no period outlasts the record
            np.maximum(height - reach, 0),
            height + reach,
        )

    def confidence_interval(self, name: str, confidence_level: float = 0.95) -> tuple[float, float]:
        """The interval ``(low, high)`` for "period", "amplitude", "peak_time" or "damping".

        That of `peak_time` is not wrapped, so it may begin before the first sample. That of a
        period which was given has no width.
        """
        from scipy.special import stdtrit

        check_choice(name, "name", QUANTITIES)
        if not isinstance(confidence_level, Real) or not 0 < confidence_level < 1:
            raise ValueError(
                f"confidence_level must lie between 0 and 1, as 0.95 does; not {confidence_level}."
            )
        error = self.standard_errors[QUANTITIES.index(name)]
        value, reach = (
            getattr(self, name),
            float(stdtrit(self.dof, (1 + confidence_level) / 2)) * error,
        )
        low = value - reach
        return (max(low, 0.0) if name in ("period", "amplitude") else low), value + reach


def measure(
    wave: Wave, course: Course | None, scale: float, record: Record, period: float | None
) -> Rhythm:
    """The `course`, or else the steady `wave`, in units of `scale`. The `period` may be known."""
    n, duration, steadiness = record.y.size, record.duration, 1.0
    after = None if record.moments is None else record.moments - record.start
    fit = _Fit(course or wave, scale, float(record.start), duration, n, after)
    totals, errors = (course.summary, course.errors) if course else steady_summary(wave, 0.5 / n)
    if course:
        turning = np.exp(2j * np.pi * (course.turns - wave.cycles * course.at))
        turning *= course.height * course.present
        steady = wave.envelope(course.at)
        steadiness = float(
            abs(turning @ steady) ** 2 / (steady @ steady) / (abs(turning) ** 2).sum()
        )
    cycles, amplitude, peak, damping = totals.tolist()
    errors = errors * [0 if period else duration / cycles**2, scale, duration, 1 / duration]
    values = period or duration / cycles, amplitude * scale, fit.times(peak), damping / duration
    return _with_fit(Rhythm(*values, steadiness, tuple(errors.tolist()), wave.dof), fit)


def _with_fit(rhythm: Rhythm, fit: _Fit) -> Rhythm:
    vars(rhythm)["_fitted"] = fit
    return rhythm


def with_pvalue(rhythm: Rhythm, pvalue: float) -> Rhythm:
    return _with_fit(replace(rhythm), replace(rhythm._fit("pvalue"), pvalue=pvalue))


def is_measured_in_time(rhythm: Rhythm | None) -> bool:
    """False of no rhythm, and of one that an earlier release stored."""
    return rhythm is not None and "_fitted" in vars(rhythm)


def in_other_time(rhythm: Rhythm, factor: float, start: float) -> Rhythm:
    """With its times moved by `start`, and then multiplied by `factor`."""
    errors = np.multiply(rhythm.standard_errors, [factor, 1, factor, 1 / factor]).tolist()
    moved = replace(
        rhythm,
        period=rhythm.period * factor,
        peak_time=(start + rhythm.peak_time) * factor,
        damping=rhythm.damping / factor,
        standard_errors=tuple(errors),
    )
    fit = rhythm._fit("a track")
    start = (start + fit.start) * factor
    after = None if fit.after is None else fit.after * factor
    return _with_fit(moved, replace(fit, start=start, duration=fit.duration * factor, after=after))


def periods_when_present(rhythm: Rhythm) -> tuple[Floats, Floats, Floats]:
    """The period and its band, more coarsely than in the track and at far less cost."""
    fit = rhythm._fit("a track")
    pace, error = (x[fit.course.present] for x in (fit.course.pace, fit.course.pace_error))
    fast, slow = pace + 2 * error, np.maximum(pace - 2 * error, 1)
    return fit.duration / pace, fit.duration / fast, fit.duration / slow


def harmonics_of(rhythm: Rhythm) -> int:
    return rhythm._fit("a track").course.shape.size


def is_line(rhythm: Rhythm) -> bool:
    """Whether it is steady, and stands alone among the frequencies next to it."""
    return rhythm.steadiness == 1 and rhythm.amplitude > _LINE * rhythm.standard_errors[1]


def angles_at(rhythm: Rhythm, times: Floats) -> Floats:
    """The phase in radians; NaN where it is absent."""
    fit = rhythm._fit("a track")
    turns = np.where(fit.course.present, fit.course.turns, np.nan)
    return 2 * np.pi * np.interp(times, fit.times(fit.course.at), turns, np.nan, np.nan)
