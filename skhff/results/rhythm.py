"""The measurements of an oscillation, in the user's units."""

import math
from dataclasses import InitVar, asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skhff._base import Floats
from skhff._stored import Stored, altered, public
from skhff.results.detail import RhythmDetail
from skhff.signal.checks import check_choice, check_confidence

QUANTITIES = ("period", "amplitude", "peak_time", "damping")
LEVELS = ("baseline", "relative_amplitude")
_LINE = 7.0  # standard errors, by the noise next to it: the top of a broad peak has about 3


class NotStoredError(AttributeError, ValueError):
    def __init__(self, name: str) -> None:
        super().__init__(
            f"This result was stored by an earlier release, which did not measure {name}. "
            "Run hff_test on its signal again."
        )


@public
@dataclass(frozen=True, eq=False)
class Track(Stored):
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
    phase_error : ndarray
        The phase's standard error at each time, in radians. None in an earlier release's track.
    """

    time: Floats
    period: Floats
    amplitude: Floats
    phase: Floats
    period_low: Floats
    period_high: Floats
    amplitude_low: Floats
    amplitude_high: Floats
    phase_error: Floats | None = None

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row a sample."""
        import pandas as pd

        return pd.DataFrame(asdict(self))


@public
@dataclass(frozen=True)
class Rhythm(Stored):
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
    detail : RhythmDetail or None
        The rhythm over time. `copy`, `replace` and `pickle` keep it; it is left out when a rhythm
        is compared, printed or converted by `asdict`.
    """

    period: float
    amplitude: float
    peak_time: float
    damping: float
    steadiness: float
    standard_errors: tuple[float, float, float, float]
    dof: float
    detail: InitVar[RhythmDetail | None] = None

    def __post_init__(self, detail: RhythmDetail | None) -> None:
        vars(self)["detail"] = detail

    def _detail(self, name: str) -> RhythmDetail:
        detail: RhythmDetail | None = vars(self).get("detail")
        if detail is None:
            raise NotStoredError(name)
        return detail

    @property
    def has_track(self) -> bool:
        """False of a rhythm that holds only its numbers, as the earliest stored ones do."""
        return vars(self).get("detail") is not None

    @property
    def pvalue(self) -> float:
        """Of this rhythm, once any before it in `HFFResult.rhythms` are taken out."""
        return self._detail("pvalue").pvalue

    @property
    def frequency(self) -> float:
        """One over the period."""
        return 1 / self.period

    @property
    def baseline(self) -> float:
        """The trend's mean while the rhythm lasts: its mesor."""
        return self._estimate("baseline")[0]

    @property
    def relative_amplitude(self) -> float:
        """As `amplitude`, of the envelope over the local trend. NaN unless that is positive."""
        return self._estimate("relative_amplitude")[0]

    @property
    def quality(self) -> float:
        """Q: pi times the cycles over which its coherence falls by e.

        It is infinite if that takes over half the record, unless the rhythm clearly dies away.
        """
        detail, (low, high) = self._detail("quality"), self.confidence_interval("damping")
        if self.steadiness == 1:
            return math.pi / (self.period * abs(self.damping)) if low * high > 0 else math.inf
        return math.pi * detail.coherence_time() / self.period

    def _estimate(self, name: str) -> tuple[float, float]:
        """A value and its standard error."""
        if name not in LEVELS:
            return getattr(self, name), self.standard_errors[QUANTITIES.index(name)]
        found: tuple[float, float] | None = getattr(self._detail(name), name)
        if found is None:
            raise NotStoredError(name)
        return found

    @property
    def n_harmonics(self) -> int:
        """How many harmonics its waveform has, with the fundamental."""
        return self._detail("harmonics").n_harmonics

    @property
    def stretches(self) -> Floats:
        """A row for each stretch of time in which it is present, with its start and its stop."""
        detail = self._detail("when the rhythm is present")
        edges = np.flatnonzero(np.diff(detail.present, prepend=False, append=False))
        return detail.start + detail.knots[np.column_stack([edges[::2], edges[1::2] - 1])]

    @property
    def throughout(self) -> bool:
        """Whether it is present for all but a cycle of the record."""
        detail = self._detail("when the rhythm is present")
        return bool((1 - detail.present.mean()) * detail.duration < self.period)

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
        detail = self._detail("cycles")
        steps = np.diff(detail.read(detail.cycles, detail.knots))
        return float(steps[detail.present[1:] & detail.present[:-1]].sum())

    @property
    def peak_amplitude(self) -> float:
        """The top of the fundamental's envelope."""
        detail = self._detail("peak_amplitude")
        return float(detail.read(detail.amplitude, detail.knots[detail.present]).max())

    @property
    def peak_times(self) -> Floats:
        """The time of the waveform's maximum in each cycle that is present."""
        detail = self._detail("peak_times")
        cycles = np.maximum.accumulate(detail.read(detail.cycles, detail.knots) - detail.crest)
        whole = np.arange(math.ceil(cycles[0] - 1e-9), math.floor(cycles[-1]) + 1)
        offsets = np.interp(whole, cycles, detail.knots)
        return detail.start + offsets[detail.is_present(offsets)]

    @cached_property
    def track(self) -> Track:
        """Period, amplitude and phase over time, with their bands."""
        return self._track(self._detail("a track").sample_offsets)

    def track_at(self, time: ArrayLike) -> Track:
        """The track at any times. The rhythm is absent at those beyond the record."""
        return self._track(np.atleast_1d(np.subtract(time, self._detail("a track").start)))

    def _track(self, offsets: Floats) -> Track:
        from scipy.special import stdtrit

        detail, width = self._detail("a track"), stdtrit(self.dof, 0.975)
        inside = np.abs(offsets - detail.duration / 2) <= (0.5 + 1e-9) * detail.duration
        seen = np.where(inside & detail.is_present(offsets), 1, np.nan)
        frequency = detail.read(detail.frequency, offsets) * seen
        amplitude = detail.read(detail.amplitude, offsets)
        doubt = width * detail.read(detail.frequency_error, offsets)
        reach = width * detail.read(detail.amplitude_error, offsets)
        return Track(
            detail.start + offsets,
            1 / frequency,
            amplitude,
            2 * np.pi * (detail.read(detail.cycles, offsets) * seen % 1),
            1 / (frequency + doubt),
            1 / np.maximum(frequency - doubt, 1 / detail.duration),  # no period outlasts the record
            np.maximum(amplitude - reach, 0),
            amplitude + reach,
            seen
            * (np.nan if detail.phase_error is None else detail.read(detail.phase_error, offsets)),
        )

    def in_other_time(self, factor: float, start: float = 0.0) -> "Rhythm":
        """With its times moved by `start`, and then multiplied by `factor`."""
        errors = np.multiply(self.standard_errors, [factor, 1, factor, 1 / factor]).tolist()
        return replace(
            self,
            period=self.period * factor,
            peak_time=(start + self.peak_time) * factor,
            damping=self.damping / factor,
            standard_errors=tuple(errors),
            detail=self._detail("a track").in_other_time(factor, start) if self.has_track else None,
        )

    def confidence_interval(self, name: str, confidence_level: float = 0.95) -> tuple[float, float]:
        """The interval ``(low, high)`` of a quantity, by its name.

        There is one for "period", "amplitude", "peak_time", "damping", "frequency", "baseline" and
        "relative_amplitude". That of `peak_time` is not wrapped, so it may begin before the first
        sample. That of a period which was given has no width.
        """
        from scipy.special import stdtrit

        if check_choice(name, "name", (*QUANTITIES, "frequency", *LEVELS)) == "frequency":
            long = self.confidence_interval("period", confidence_level)[1]
            reach = (long - self.period) / self.period**2
            return max(self.frequency - reach, 0.0), self.frequency + reach
        check_confidence(confidence_level)
        value, error = self._estimate(name)
        reach = float(stdtrit(self.dof, (1 + confidence_level) / 2)) * error
        low = value - reach
        return (max(low, 0.0) if name == "period" or "amplitude" in name else low), value + reach


def is_line(rhythm: Rhythm, steadiness: float = 1.0) -> bool:
    """Whether it is so steady, and stands alone among the frequencies next to it."""
    return rhythm.steadiness >= steadiness and rhythm.amplitude > _LINE * rhythm.standard_errors[1]


def with_pvalue(rhythm: Rhythm, pvalue: float) -> Rhythm:
    return altered(rhythm, detail=altered(rhythm._detail("pvalue"), pvalue=pvalue))


def periods_when_present(rhythm: Rhythm) -> tuple[Floats, Floats, Floats]:
    """The period and its band, more coarsely than in the track and at far less cost."""
    detail = rhythm._detail("a track")
    at = detail.knots[detail.present]
    frequency, error = detail.read(detail.frequency, at), detail.read(detail.frequency_error, at)
    slow = np.maximum(frequency - 2 * error, 1 / detail.duration)
    return 1 / frequency, 1 / (frequency + 2 * error), 1 / slow
