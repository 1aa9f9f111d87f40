"""Separate a record into what is sharp in it, a rhythm at a given frequency, and the rest."""

from dataclasses import dataclass, replace

import numpy as np

from skhff._base import Floats, nothing
from skhff.model.background import fit_background, smooth_part
from skhff.model.basis import Basis, basis_of
from skhff.model.envelope import Course, steady_summary
from skhff.model.fit import Wave, fit_wave
from skhff.model.fundamental import placed
from skhff.model.metric import Metric
from skhff.model.modulation import follow
from skhff.model.samples import MOST_CELLS, Samples
from skhff.model.sharp import Sharp, find_sharp, has_edge, keep_time, no_sharp
from skhff.paper.trend import fit_trend, resolve_lam
from skhff.signal.gaps import bridged
from skhff.signal.record import SPARSE, Record

_LONG_STEP = 3.0  # median steps; across a longer one, a change need not be a jump
_TURNS = 2
_SUSPECT = 0.2  # damping a cycle; a transient that causes less does little harm
_TRANSIENTS, _FADE = (0.8, 2.2), 0.2  # cycles: a start-up or a cliff soon after it, and its edge
_MUFFLED = 1e-6  # the weight that it keeps
_CLEARLY = 3.0  # standard errors
_AS_QUIET = 1.6  # a ratio of variances, which noise seldom has between two cycles
_TALLER = 3.0  # times the rhythm; its own cycles, taken for jumps or peaks, add up to less
_USUAL = 0.75  # a quantile of a course's height, which one event taken for a cycle does not reach
_REACH = 0.12  # of the proposed frequency, and half a cycle more: how far a fit may move from it


@dataclass(frozen=True, eq=False)
class Separation:
    """In units of `scale`. `flat` is the record less a line, with its gaps bridged.

    `span` is the range that is searched. `wave` is the steady fit of a clear rhythm, if there is
    one. It has a `course` if its height or its pace changes; `oscillation` is the better of them.
    `others` is the sum of any modes that were fitted beside it.
    """

    record: Record
    span: tuple[float, float]
    basis: Basis
    scale: float
    flat: Floats
    sharp: Sharp
    oscillation: Floats
    wave: Wave | None = None
    course: Course | None = None
    others: Floats | float = 0.0

    @property
    def sparse(self) -> bool:
        return self.span[1] > SPARSE * self.flat.size

    @property
    def cleaned(self) -> Floats:
        return self.flat - self.others - self.sharp.spikes - self.sharp.edges

    @property
    def top(self) -> float:
        """Uneven times have no highest frequency."""
        return self.record.top if self.record.moments is None else np.inf

    def samples(self, wave: Wave, cells: int) -> Samples:
        """The cleaned values that exist, for splines on so many cells."""
        y, weights = self.cleaned[self.record.present], self.basis.root**2 * self.basis.clock.size
        return Samples(self.basis.clock, weights, weights, y, wave, cells, self.top)

    def fit(self, cycles: float, *, beside: Wave | None = None, rough: bool = False) -> Wave:
        """The steady oscillation near `cycles`, under the background that `beside` leaves."""
        y, clock = self.cleaned[self.record.present], self.basis.clock
        left, damping = (y - beside.at(clock), beside.damping) if beside else (y, 0.0)
        metric = fit_background(self.basis, left, cycles, damping)
        return self._fit_under(metric, cycles, damping, rough)

    def _fit_under(
        self, metric: Metric, cycles: float, damping: float, rough: bool = False
    ) -> Wave:
        y, reach = self.cleaned[self.record.present], 0.5 + _REACH * cycles
        near = max(self.span[0], cycles - reach), min(self.span[1], cycles + reach)
        wave = fit_wave(metric, y, (cycles, damping), near, self.top, rough)
        if rough and wave.amplitude > np.ptp(y):  # a tall drift leaves it all but undetermined
            return replace(wave, weights=wave.weights * np.ptp(y) / wave.amplitude)
        return wave

    def fit_proposed(self, cycles: float) -> Wave:
        """Near a frequency that is known only roughly."""
        if self.record.moments is None and self.span[0] < self.span[1]:
            cycles = float(np.clip(placed(self.cleaned, cycles), *self.span))
        return self.fit(cycles)

    def _refitted(self, wave: Wave) -> Wave:
        """Of these values, under the background that it leaves; as it is, if that is the same."""
        left = self.cleaned[self.record.present] - wave.at(self.basis.clock)
        metric = fit_background(self.basis, left, wave.cycles, wave.damping)
        same = metric.drift == wave.drift and not metric.unseen and wave.weights.size == 1
        return wave if same else self._fit_under(metric, wave.cycles, wave.damping)

    def with_sharp(self, wave: Floats | float = 0.0, cycles: float = 0.0) -> "Separation":
        """With the jumps, cliffs and spikes of what a wave of so many `cycles` leaves."""
        if self.sparse:  # any sample may be a lone peak
            return self
        sharp = find_sharp(self.flat - self.others - wave)
        if keep_time(sharp.jumps, self.record.clock * cycles):
            return replace(self, sharp=no_sharp(self.flat.size))
        if self.record.moments is not None:
            steps = np.diff(self.basis.clock, prepend=self.basis.clock[0])
            sudden = np.diff(sharp.jumps, prepend=0.0) * (steps <= _LONG_STEP * np.median(steps))
            sharp = replace(sharp, jumps=sudden.cumsum(), cliffs=nothing(steps.size))
        return replace(self, sharp=sharp)

    def _settled(self, wave: Wave) -> tuple["Separation", Wave]:
        """Many records start with a transient, which a heavily damped wave would fit.

        So its damping must hold without the cycles in which it is tallest.
        """
        if abs(wave.damping) < _SUSPECT * wave.cycles:
            return self, wave
        best = self, wave
        for length in (length for length in _TRANSIENTS if length < wave.cycles / 2.5):
            later = (found := self._muffled(wave, length)).fit(wave.cycles)
            errors = _CLEARLY * steady_summary(later, 0)[1]
            milder = abs(wave.damping) - abs(later.damping) > errors[3]
            lone = abs(wave.damping) > max(wave.cycles, 2 * abs(later.damping))  # it was one event
            taller = later.amplitude > errors[1] and best[1].amplitude > _TALLER * later.amplitude
            if (later.amplitude > errors[1] and milder) or lone or taller:
                best = (found, later) if best[0] is self or taller else best
        return (self, wave) if best[0] is self or self._rings_down(wave, best[1]) else best

    def _rings_down(self, wave: Wave, later: Wave) -> bool:
        """Whether it fits its tallest cycles to the noise, and the others as well as `later`."""
        wave, clock = self.fit(wave.cycles, beside=wave), self.basis.clock
        samples = self.samples(wave, int(np.clip(wave.cycles, 1, MOST_CELLS)))
        own, other = (samples.log_variances(each.at(clock)) for each in (wave, later))
        tall = (envelope := wave.envelope(clock)) > envelope.max() / np.e**2
        return bool(max(own[tall].max(), np.median(own)) < np.median(other) + np.log(_AS_QUIET))

    def _muffled(self, wave: Wave, length: float) -> "Separation":
        """With next to no weight on so many cycles, at the end where the wave is tallest."""
        clock = self.basis.clock
        cycles = (0.5 + np.sign(wave.damping) * (clock - 0.5)) * wave.cycles
        weights = self.basis.root**2 * _MUFFLED ** np.clip((length - cycles) / _FADE, 0, 1)
        return replace(self, basis=Basis(clock, weights))

    def with_rhythm(self, wave: Wave) -> "Separation":
        """With its steady fit, its course if it changes, and the sharp parts that those leave."""
        found, wave = self._settled(wave)
        first = found._refitted(wave)
        found, wave = found._beside_sharp(first)
        found = found._followed(wave)
        if found.sharp.any() and (bare := found._without_sharp(first)):
            found, wave = bare, first
        if found.course is None or not (
            found.sharp.any() or has_edge(found.cleaned - found.oscillation)
        ):
            return found
        had_sharp, found = found.sharp.any(), found.with_sharp(found.oscillation, wave.cycles)
        return found._followed(wave) if had_sharp or found.sharp.any() else found

    def _beside_sharp(self, wave: Wave) -> tuple["Separation", Wave]:
        """Take turns at the sharp parts and the wave, so that neither keeps some of the other."""
        found, steady = self, wave.at(self.record.clock)
        for _ in range(_TURNS):
            had_sharp, found = found.sharp.any(), found.with_sharp(steady, wave.cycles)
            if had_sharp or found.sharp.any():
                wave = found.fit(wave.cycles, beside=wave)
            moved, steady = steady, wave.at(self.record.clock)
            moved = np.abs(steady - moved).max()
            if moved < np.median(np.abs(np.diff(self.flat - steady))):  # the noise
                break
        return replace(found, wave=wave, oscillation=steady, course=None), wave

    def _without_sharp(self, wave: Wave) -> "Separation | None":
        """Unless they are far taller than its course, they may be a rhythm's own odd cycles."""
        bare = replace(self, sharp=no_sharp(self.flat.size), wave=wave, course=None)._followed(wave)
        if bare.course is None:
            return None
        usual = np.quantile(bare.course.height, _USUAL) / bare.course.height.max()
        tall = np.ptp(self.sharp.spikes + self.sharp.edges) > _TALLER * usual * np.ptp(
            bare.oscillation
        )
        return None if tall else bare

    def _followed(self, wave: Wave) -> "Separation":
        y, cliffs = self.cleaned[self.record.present], self.sharp.cliffs[self.record.present]
        course = follow(self.basis.clock, self.basis.root**2 * y.size, y, cliffs, wave, self.top)
        if course is None:
            return self
        return replace(self, course=course, oscillation=course.values(self.record.clock))

    def smooth(self, *cycles: float) -> tuple[Floats, float | None]:
        """The trend of what the sharp parts and the rhythm leave, and its lam if it has one.

        An l1 trend follows nothing above `cycles`.
        """
        y = self.cleaned - self.oscillation
        if self.record.moments is not None:
            return smooth_part(self.basis, y), None
        lam = resolve_lam(y, "auto", *cycles)
        return fit_trend(y, lam).trend, lam


def unseparated(record: Record, weights: Floats, span: tuple[float, float]) -> Separation:
    """`weights` are those of the samples that exist."""
    flat, t = bridged(record.y), record.clock
    basis = basis_of(t[record.present], weights)
    flat -= flat[0]
    flat -= flat.mean()
    t -= t.mean()
    flat -= t * (t @ flat / (t @ t))
    scale = float(np.abs(flat).max())
    return Separation(record, span, basis, scale, flat / scale, no_sharp(t.size), nothing(t.size))
