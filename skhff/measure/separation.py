"""Separate a record into what is sharp in it, a rhythm at a given frequency, and the rest."""

from dataclasses import dataclass, replace

import numpy as np

from skhff._base import Floats, nothing
from skhff.measure.background import fit_background, smooth_part
from skhff.measure.basis import Basis, basis_of
from skhff.measure.fit import Wave, fit_wave
from skhff.measure.wander import wandering
from skhff.signal.gaps import bridged
from skhff.signal.record import Record
from skhff.trend.l1 import fit_trend, resolve_lam
from skhff.trend.sharp import Sharp, find_sharp, no_sharp

_LONG_STEP = 3.0  # median steps; across a longer one, a change need not be a jump
_SPARSE = 2  # cycles a sample; beyond it, neighbours say nothing of each other
_DENSE = 8  # samples a cycle, from which the wandering of a phase can be followed at uneven times
_LEFT_OVER = 0.7  # of its amplitude; after a phase reset, a stretch can be that far off
_TURNS = 2
_REACH = 0.12  # of the proposed frequency, and half a cycle more: how far a fit may move from it


@dataclass(frozen=True, eq=False)
class Separation:
    """In units of `scale`. `flat` is the record less a line, with its gaps bridged.

    `span` is the range that is searched. `wave` is the steady fit of a clear rhythm, if there is
    one, and `oscillation` is that with what wanders about it.
    """

    record: Record
    span: tuple[float, float]
    basis: Basis
    scale: float
    flat: Floats
    sharp: Sharp
    oscillation: Floats
    wave: Wave | None = None
    wanders: bool = False

    @property
    def sparse(self) -> bool:
        return self.span[1] > _SPARSE * self.flat.size

    @property
    def cleaned(self) -> Floats:
        return self.flat - self.sharp.spikes - self.sharp.edges

    def fit(self, cycles: float, *, beside: Wave | None = None, rough: bool = False) -> Wave:
        """The steady oscillation near `cycles`, under the background that `beside` leaves."""
        y, clock = self.cleaned[self.record.present], self.basis.clock
        left, damping = (y - beside.at(clock), beside.damping) if beside else (y, 0.0)
        metric = fit_background(self.basis, left, cycles, damping)
        reach = 0.5 + _REACH * cycles
        near = max(self.span[0], cycles - reach), min(self.span[1], cycles + reach)
        top = self.record.top if self.record.moments is None else np.inf
        return fit_wave(metric, y, (cycles, damping), near, top, rough)

    def with_sharp(self, wave: Floats | float = 0.0) -> "Separation":
        """With the jumps, cliffs and spikes of what a wave leaves."""
        if self.sparse:  # any sample may be a lone peak
            return self
        sharp = find_sharp(self.flat - wave)
        if self.record.moments is not None:
            steps = np.diff(self.basis.clock, prepend=self.basis.clock[0])
            sudden = np.diff(sharp.jumps, prepend=0.0) * (steps <= _LONG_STEP * np.median(steps))
            sharp = replace(sharp, jumps=sudden.cumsum(), cliffs=nothing(steps.size))
        return replace(self, sharp=sharp)

    def with_rhythm(self, wave: Wave) -> "Separation":
        """Take turns at the sharp parts and the wave, so that neither keeps some of the other."""
        clock, even = self.record.clock, self.record.moments is None
        found, wave = self, self.fit(wave.cycles, beside=wave)
        steady = wave.at(clock)
        for _ in range(_TURNS):
            last, found = found.sharp, found.with_sharp(steady)
            if last.any() or found.sharp.any():
                wave = found.fit(wave.cycles, beside=wave)
            moved, steady = steady, wave.at(clock)
            if np.abs(steady - moved).max() < np.median(np.abs(np.diff(self.flat - steady))):
                break  # it has moved by less than the noise
        found = replace(found, wave=wave, oscillation=steady, wanders=False)
        if not even and clock.size < _DENSE * wave.cycles:
            return found
        extra = found._wandering(wave)
        if extra.any() and found.sharp.cliffs.any():  # they are its own odd cycles
            found = replace(found, sharp=replace(found.sharp, cliffs=nothing(clock.size)))
            extra = found._wandering(wave)
        return replace(found, oscillation=steady + extra, wanders=True) if extra.any() else found

    def _wandering(self, wave: Wave) -> Floats:
        left = self.cleaned - self.oscillation - replace(self, wanders=True).smooth()[0]
        record = self.record
        return wandering(self.basis, left[record.present], wave, record.clock, record.top)

    def smooth(self, *cycles: float) -> tuple[Floats, float | None]:
        """The trend of what the sharp parts and the rhythm leave, and its lam if it has one.

        An l1 trend follows nothing above `cycles`, nor what an irregular rhythm's fit has left.
        """
        y, wave = self.cleaned - self.oscillation, self.wave
        if self.record.moments is not None:
            return smooth_part(self.basis, y), None
        lam = resolve_lam(y, "auto", *cycles)
        if wave and self.wanders:
            lam = max(lam, _LEFT_OVER * wave.amplitude * (y.size / (2 * np.pi * wave.cycles)) ** 2)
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
