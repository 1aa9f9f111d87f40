"""The slow range of one signal: what is sharp in it, the comparison, and a clear oscillation."""

from dataclasses import dataclass, replace

import numpy as np

from skhff._base import Floats, Mask, nothing
from skhff.noise.highpass import Hole, find_hole
from skhff.noise.variance import local_variance, noise_energy
from skhff.null.model import WhiteNoise
from skhff.signal.record import even_clock
from skhff.signal.rounding import Rounding
from skhff.statistic.rhythm.basis import even_basis, make_basis
from skhff.statistic.rhythm.comparison import Comparison
from skhff.statistic.rhythm.evidence import CLEAR, compare_again, slow_span, weigh_slow
from skhff.statistic.rhythm.fit import Wave, fit_wave
from skhff.statistic.rhythm.metric import metric_of
from skhff.statistic.rhythm.wander import wandering
from skhff.trend.l1 import fit_trend, remove_line, resolve_lam
from skhff.trend.sharp import Sharp, find_sharp

# The least noise of a slow coordinate, as a share of the curve's height. No dictionary of shapes
# fits a real curve more closely, and what it misses would look like a wiggle.
_PRECISION = 2.5e-4
_SAME = 0.25  # cycles; the step between templates
_TURNS = 2
_LEFT_OVER = 0.7  # of its amplitude; after a phase reset, a stretch can be that far off
_SAWTOOTH_NOISE = 1 / 16  # of its squared amplitude: rounding's sawtooth then scores as noise does


@dataclass(frozen=True, eq=False)
class SlowView:
    """In units of `scale`. `flat` is the signal less a line, and `step` what it is rounded to.

    `wave` is the slow oscillation if there clearly is one, and `oscillation` its waveform. A
    trend needs `least_lam` to leave it alone.
    """

    scale: float
    flat: Floats
    gaps: Mask
    step: float
    hole: Hole
    sharp: Sharp
    comparison: Comparison
    wave: Wave | None
    oscillation: Floats
    least_lam: float = 0.0

    def fit(self, cycles: float, span: tuple[float, float], *, slow: bool) -> Wave:
        """The steady oscillation nearest to `cycles`; a `slow` one is the comparison's."""
        found, damping = self.comparison, 0.0
        account = found.coherent if slow or found.evidence > CLEAR else found.steady
        if slow and account.template is not None:
            damping = account.under.problem.templates.damping[account.template]
        y = self.cleaned[~self.gaps]
        return fit_wave(metric_of(account, y), y, (cycles, damping), span, self.flat.size / 2)

    def polished(self, wave: Wave, span: tuple[float, float]) -> tuple[Wave, Comparison]:
        """A clear oscillation fitted again, and the comparison of what it leaves.

        Sharp parts and a background that were chosen before it was known have taken some of it.
        """
        left = self.flat - wave.at(even_clock(self.flat.size))
        sharp = find_sharp(left, self.sharp)
        taken = sharp.spikes + sharp.edges
        y = (self.flat - taken)[~self.gaps]
        rest = compare_again(self.comparison, (left - taken)[~self.gaps])
        if rest.steady.under.spectrum.any():  # it is irregular, or the background was real
            return wave, rest
        start, top = (wave.cycles, wave.damping), self.flat.size / 2
        return fit_wave(metric_of(rest.steady, None), y, start, span, top), rest

    @property
    def cleaned(self) -> Floats:
        return self.flat - self.sharp.spikes - self.sharp.edges

    def waveform(self, wave: Wave, trend: Floats) -> Floats:
        """`wave`, and what wanders about it once the sharp parts and a smooth `trend` are gone."""
        n, basis = self.flat.size, self.comparison.steady.under.problem.basis
        steady = wave.at(clock := even_clock(n))
        left = (self.cleaned - trend - steady)[~self.gaps]
        return steady + wandering(basis, left, wave, clock, n / 2)


def _with_wave(view: SlowView, wave: Wave, span: tuple[float, float]) -> SlowView:
    """Take turns at the sharp parts, the trend and the wandering, each without the others."""
    wave, rest = view.polished(wave, span)
    if rest.evidence > CLEAR and (slower := _as_fundamental(rest.cycles, wave, span[0])):
        wave, rest = view.polished(view.fit(slower, span, slow=True), span)
    oscillation = wave.at(even_clock(view.flat.size))
    plain = rest.evidence < CLEAR and not rest.steady.under.spectrum.any()
    exact = plain and view.comparison.quality == np.inf
    for _ in range(1 if exact else _TURNS):
        view = replace(view, wave=wave, sharp=find_sharp(view.flat - oscillation, view.sharp))
        if not exact:
            smooth = view.cleaned - oscillation
            lam = max(resolve_lam(smooth, "auto"), stiffness(wave, smooth.size))
            oscillation = view.waveform(wave, fit_trend(smooth, lam).trend)
    return replace(
        view, oscillation=oscillation, least_lam=0 if exact else stiffness(wave, view.flat.size)
    )


def _as_fundamental(cycles: float, wave: Wave, lowest: float) -> float | None:
    """The exact fraction of the wave's frequency that another oscillation has, if it has one."""
    order = round(wave.cycles / cycles)
    fits = order > 1 and abs(wave.cycles / order - cycles) < _SAME and wave.cycles / order >= lowest
    return wave.cycles / order if fits else None


def stiffness(wave: Wave, n: int) -> float:
    """The lam that keeps out of the trend what an irregular rhythm's fit may have left."""
    return _LEFT_OVER * wave.amplitude * (n / (2 * np.pi * wave.cycles)) ** 2


def least_variance(
    clock: Floats, y: Floats, step: float, variance: Floats, cycles: float, sigma: float
) -> float:
    """Of a slow coordinate, by the model's precision, by rounding, and by a declared `sigma`."""
    _, tilt, bend = np.polynomial.polynomial.polyfit(clock - 0.5, y - y[0], 2)
    rounding = Rounding(step, abs(tilt) + abs(bend), float(np.median(variance)) - step**2 / 12)
    sawtooth = float(rounding.sawtooth(np.array([cycles]))[0])
    return max(_PRECISION**2, _SAWTOOTH_NOISE * sawtooth**2, sigma**2 / clock.size)


def view_slow(
    y: Floats,
    gaps: Mask,
    step: float,
    span: tuple[float, float],
    trend: Floats | None,
    white: WhiteNoise | None,
) -> SlowView:
    """Of a signal with its gaps filled; `trend` is the user's, if any."""
    n, flat = y.size, remove_line(y)
    scale = float(np.abs(flat).max())
    flat, step, clock = flat / scale, step / scale, even_clock(n)[~gaps]
    sharp, hole = find_sharp(flat), find_hole(y)
    energy = noise_energy((flat - sharp.edges - sharp.spikes)[~gaps], clock, step**2 / 12)
    variance = local_variance(energy)
    weights = np.ones(clock.size) if white else 1 / variance
    uneven = gaps.any() or np.ptp(weights) > 0
    basis = make_basis(n, clock, weights) if uneven else even_basis(n)

    floor = least_variance(
        clock, y[~gaps] / scale, step, variance, span[0], white.sigma / scale if white else 0
    )
    comparison = weigh_slow(
        basis,
        (flat - sharp.jumps - sharp.spikes)[~gaps],
        slow_span(*span),
        top=n / 2,
        energy=energy,
        floor=floor,
        high_passed=bool(hole.reach),
        detrended=None if trend is None else remove_line(y - trend)[~gaps] / scale,
    )
    view = SlowView(scale, flat, gaps, step, hole, sharp, comparison, None, nothing(n))
    if comparison.evidence < CLEAR:
        return view
    return _with_wave(view, view.fit(comparison.cycles, span, slow=True), span)
