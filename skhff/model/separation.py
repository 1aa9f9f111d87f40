"""Separate a record into what is sharp in it, a rhythm near a given frequency, and the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.model import kalman
from skhff.model.course import Course, course_of
from skhff.model.fit import Fit
from skhff.model.likelihood import RATE
from skhff.model.samples import Samples, samples_of
from skhff.model.scatter import usual_swing
from skhff.model.search import best_fit, steady_fit
from skhff.model.starts import doubtful_sinusoids, freedom_at, sinusoid
from skhff.noise.flat import Flat
from skhff.noise.sharp import Sharp, has_edge, keep_time, no_sharp, stacked_sharps
from skhff.signal.stacks import column, groups, interp, stacked

_TALLER = 3.0  # times the usual swing; a rhythm's own cycles, taken for jumps, add up to less
_SHARP_PRICE = 10.0  # log likelihood; the shapes were chosen and fitted to these samples
_SLOW = 24.0  # cycles
_FEW = 0.4  # jumps a cycle; a rhythm that is made of them has one or two
_BRIEF = 0.05  # of a cycle: the width of all cliffs together
_BELOW = 0.4  # of the rhythm's frequency


@dataclass(frozen=True, eq=False)
class Separation:
    """A `fit` of a record less its `sharp` parts. All is in the units of `flat`.

    The trend has made room for this `share` of the fit's wave. All may be stacks.
    """

    flat: Flat
    sharp: Sharp
    fit: Fit
    share: Floats | float = 1.0

    @cached_property
    def course(self) -> Course:
        return course_of(self.fit)

    @property
    def cycles(self) -> Any:
        return self.fit.mean_pace

    @cached_property
    def oscillation(self) -> Floats:
        return column(self.share) * self.fit.wave_at(self.flat.clock)

    @cached_property
    def rest(self) -> Floats:
        """The trend, the drift and the noise."""
        rhythms = self.oscillation + self.fit.others_at(self.flat.clock)
        return self.flat.y - self.sharp.spikes - self.sharp.edges - rhythms

    def smooth(self, reach: float | None) -> Floats:
        """The model's trend, with its drift up to `reach` cycles.

        By default that is further, the longer the drift's memory: a brief one is the noise's.
        """
        fit, corner = self.fit, np.exp(self.fit.noise.settings[..., RATE].copy()) / (2 * np.pi)
        usual = np.minimum(np.maximum(_SLOW / corner, _SLOW / 8), _BELOW * self.cycles)
        slow = fit.samples.smoothed(fit.states[kalman.DRIFT], reach or usual)
        return interp(self.flat.clock, fit.samples.clock, fit.states[kalman.TREND] + slow)


def _samples(flat: Flat, sharp: Sharp) -> Samples:
    return samples_of(flat.record, flat.y - sharp.spikes - sharp.edges, flat.weights, flat.span)


def with_sinusoid(flat: Flat, sharp: Sharp, cycles: float) -> Separation:
    """At just these cycles."""
    return Separation(flat, sharp, sinusoid(_samples(flat, sharp).pooled(cycles), cycles))


def with_doubtful(
    flats: Sequence[Flat], sharps: Sequence[Sharp], cycles: Sequence[float]
) -> Iterator[tuple[list[int], Separation]]:
    """Of alike records whose evidence shows no rhythm: stacks, with the places of their rows."""
    each = list(map(Samples.pooled, map(_samples, flats, sharps), cycles))
    pairs = zip(each, cycles, strict=True)
    keys = [(one.clock.tobytes(), one.count, one.top, freedom_at(one, at)) for one, at in pairs]
    for rows in groups(keys):
        samples = stacked([each[k] for k in rows], "y", "weights")
        flat = stacked([flats[k] for k in rows], "y", "scale")
        sharp = stacked_sharps([sharps[k] for k in rows])
        yield rows, Separation(flat, sharp, *doubtful_sinusoids(samples, [cycles[k] for k in rows]))


def with_steady(flat: Flat, cycles: float) -> Separation:
    """With the steady or damped waveform near these cycles, and no sharp parts."""
    none = no_sharp(flat.y.size)
    return Separation(flat, none, steady_fit(_samples(flat, none), cycles))


def separated(flat: Flat, sharp: Sharp, cycles: float) -> Separation:
    """With the best fit near `cycles`.

    The parts that are `sharp` in the whole record may be the rhythm's own. They are tried only if
    they are few, or dwarf it. Then they are sought in what the rhythm leaves.
    """
    none = no_sharp(flat.y.size)
    bare = _samples(flat, none)
    if (sharp := _abrupt(flat, sharp, cycles)).any():
        y = _samples(flat, replace(none, jumps=sharp.jumps)).y
        swing = usual_swing(bare, y - bare.smoothed(y, _BELOW * cycles), cycles)
        dwarfs = np.ptp(sharp.spikes + sharp.edges) > _TALLER * swing
        sharp = sharp if dwarfs or _events(sharp) <= _FEW * cycles else none
    found = plain = Separation(flat, none, best_fit(bare, cycles))
    if sharp.any():
        found = _likelier(plain, Separation(flat, sharp, best_fit(_samples(flat, sharp), cycles)))
    if not (found.sharp.any() or has_edge(found.rest)):
        return found
    again = flat.sharp(found.rest + found.sharp.spikes + found.sharp.edges)
    if not (again := _abrupt(flat, again, found.cycles)).any():
        return found
    samples = _samples(flat, again).pooled(cycles)
    fit = replace(found.fit, samples=samples).settled() if found.sharp.any() else None
    return _likelier(found, Separation(flat, again, fit or best_fit(samples, cycles)))


def _events(sharp: Sharp) -> int:
    steps = np.abs(np.diff(sharp.spikes + sharp.jumps))
    return int(np.count_nonzero(steps > steps.max() / 10))


def _likelier(*tried: Separation) -> Separation:
    return max(tried, key=lambda each: each.fit.evidence - _SHARP_PRICE * each.sharp.any())


def _abrupt(flat: Flat, sharp: Sharp, cycles: float) -> Sharp:
    """The trend can follow all but the briefest cliffs. Jumps that keep time are a saw's."""
    none = no_sharp(flat.y.size)
    if keep_time(sharp.jumps, flat.clock * cycles):
        return none
    size = np.abs(sharp.cliffs - np.median(sharp.cliffs))
    brief = size.mean() * cycles < _BRIEF * size.max()
    return sharp if brief else replace(none, spikes=sharp.spikes, jumps=sharp.jumps)
