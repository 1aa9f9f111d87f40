"""Examine a signal at uneven times, or with error bars. Nothing is interpolated."""

from dataclasses import dataclass, replace

import numpy as np

from skhff._base import Floats
from skhff.inference.assumptions import SMOOTHED, Caveats
from skhff.inference.examined import Examined, Peak, flat_noise
from skhff.inference.options import Options
from skhff.inference.parts import Parts, given_trend, untestable, white_noise
from skhff.inference.slow import least_variance
from skhff.noise.variance import local_variance, noise_energy, with_scatter
from skhff.null.model import WhiteNoise
from skhff.signal.record import Record
from skhff.signal.rounding import rounding_step
from skhff.statistic.calibrated import UnevenScope
from skhff.statistic.lines import periodogram as lines
from skhff.statistic.lines.aliases import Choice, choose
from skhff.statistic.lines.whitening import Markov, fit_markov, whitener
from skhff.statistic.rhythm.accounts import Account
from skhff.statistic.rhythm.basis import UNEVEN, Basis, make_basis
from skhff.statistic.rhythm.comparison import HOPELESS, Comparison
from skhff.statistic.rhythm.curve import curve_of
from skhff.statistic.rhythm.evidence import CLEAR, compare_again, slow_span, weigh_slow
from skhff.statistic.rhythm.fit import Wave, fit_wave
from skhff.statistic.rhythm.metric import metric_of
from skhff.statistic.rhythm.wander import wandering
from skhff.trend.sharp import find_sharp

_LONG_STEP = 3.0  # median steps; across a longer one, a change need not be a jump
_SPARSE = 2  # cycles a sample; beyond it, neighbours say nothing of each other
_LONGEST_MEMORY = 0.01  # of the record; the slow backgrounds stand for anything longer
_DENSE = 8  # samples a cycle, from which the wandering of a phase can be followed
_LINE_MARGIN = 0.3  # taken from a line's evidence, since the replicates know their background


@dataclass(frozen=True, eq=False)
class _Samples:
    """The samples that exist, less a line and their sharp parts, in units of `scale`.

    `base` is the line plus the jumps, and `stated` the relative variance by the error bars alone.
    """

    y: Floats
    base: Floats
    scale: float
    basis: Basis
    stated: Floats
    energy: Floats
    floor: float
    sparse: bool

    @property
    def clock(self) -> Floats:
        return self.basis.clock

    @property
    def variance(self) -> Floats:
        return np.median(self.basis.weights) / self.basis.weights

    def compare(
        self, y: Floats, span: tuple[float, float] | None, top: float, detrended: Floats | None
    ) -> Comparison:
        return weigh_slow(
            self.basis,
            y,
            span,
            top=top,
            high_passed=False,
            detrended=detrended,
            energy=self.energy,
            floor=self.floor,
        )

    def under(self, noise: Markov) -> "_Samples":
        """Samples in a cluster share noise that is too fast for the slow cosines to stand for."""
        whiten = whitener(noise, self.clock, self.variance)
        return replace(self, basis=make_basis(UNEVEN, self.clock, self.basis.weights, whiten))


def _prepare(record: Record, span: tuple[float, float], white: WhiteNoise | None) -> _Samples:
    present = ~np.isnan(record.y)
    clock, y = record.clock[present], record.y[present]
    flat = y - y[0]
    size = float(np.abs(flat).max())
    flat -= size * np.polyval(np.polyfit(clock, flat / size, 1), clock)
    scale = float(np.abs(flat).max())
    flat, jumps, spikes = flat / scale, np.zeros(y.size), np.zeros(y.size)
    sparse = span[1] > _SPARSE * y.size
    if not sparse:  # else any sample may be a lone peak
        sharp, steps = find_sharp(flat), np.diff(clock, prepend=clock[0])
        sudden = np.diff(sharp.jumps, prepend=0.0) * (steps <= _LONG_STEP * np.median(steps))
        jumps, spikes = sudden.cumsum(), sharp.spikes
    cleaned, step = flat - jumps - spikes, rounding_step(y) / scale
    stated = np.ones(y.size) if record.error is None else record.error[present] ** 2
    variance = stated if white or record.error is None else with_scatter(cleaned, clock, stated)
    energy = noise_energy(cleaned, clock, step**2 / 12, variance)
    level = local_variance(energy)
    basis = make_basis(UNEVEN, clock, 1 / (variance if white else variance * level))
    floor = least_variance(
        clock, y / scale, step, level, span[0], white.sigma / scale if white else 0
    )
    base = y - scale * (flat - jumps)
    return _Samples(cleaned, base, scale, basis, stated, energy * variance, floor, sparse)


def examine_uneven(record: Record, options: Options) -> Examined | Parts:
    """The parts alone if the signal cannot be tested."""
    if parts := untestable(record):
        return parts
    gaps, span = np.isnan(record.y), options.span(record)
    if span[0] > span[1]:
        raise options.nothing_to_search(record)
    white = white_noise(record.y, gaps, options)
    given, lam = (None, None) if options.own_trend else given_trend(record, options)
    samples = _prepare(record, span, white)
    detrended = None if given is None else (record.y - given)[~gaps] / samples.scale
    top = max(record.top, span[1])
    found = samples.compare(samples.y, slow_span(*span), top, detrended)
    left = samples.y - curve_of(found.steady, samples.y)
    noise = Markov() if white else fit_markov(left, samples.clock, samples.variance)
    if noise.height and found.evidence > HOPELESS:
        samples = samples.under(replace(noise, memory=min(noise.memory, _LONGEST_MEMORY)))
        found = samples.compare(samples.y, slow_span(*span), top, detrended)
    scope = UnevenScope(samples.clock.tobytes(), (1 / samples.stated).tobytes(), *span)
    evidence, choice = found.evidence, Choice(found.cycles, None)
    if scope.fast:
        fast, periodogram = _weigh(samples, left, scope.fast, noise, detrended)
        if fast.max() > evidence or found.evidence < CLEAR <= fast.max():
            evidence = max(evidence, float(fast.max()))
            choice = Choice(float(periodogram.cycles[fast.argmax()]), None)
    is_slow = choice.cycles == found.cycles and found.evidence == evidence
    account = found.coherent if is_slow else found.steady
    top = record.top if record.moments is None else np.inf
    wave = _fit(samples, account, choice.cycles, span, top)
    if evidence >= CLEAR:
        account = compare_again(found, samples.y - wave.at(samples.clock)).steady
        left = samples.y - curve_of(account, samples.y - wave.at(samples.clock))
        # Among sparse samples, a trend that was fitted beside one alias would take from the others.
        choice = _choose(samples, samples.y if samples.sparse else left, wave, span, white)
        wave = _fit(samples, account, choice.cycles, span, top)
    else:
        account = found.steady
    oscillation = wave.at(record.clock)
    smooth = curve_of(account, samples.y - oscillation[~gaps] * (evidence >= CLEAR))
    if evidence >= CLEAR and samples.y.size > _DENSE * wave.cycles:
        left = samples.y - smooth - oscillation[~gaps]
        oscillation += wandering(samples.basis, left, wave, record.clock, record.top)
    sigma = samples.scale * float(np.std(samples.y - smooth - oscillation[~gaps]))
    trend = samples.base + samples.scale * smooth
    trend = np.interp(record.clock, samples.clock, trend) if gaps.any() else trend
    m = options.smoothing(record.y.size)
    return Examined(
        Parts(record.y, gaps, trend if given is None else given, lam, white),
        Peak(evidence, round(wave.cycles), m, wave, oscillation, samples.scale),
        scope,
        span,
        _caveats(found.smoothed and noise.height > 1, choice, record),
        sigma,
        flat_noise(record, sigma, span[1]),
    )


def _fit(
    samples: _Samples, account: Account, cycles: float, span: tuple[float, float], top: float
) -> Wave:
    metric = metric_of(account, None)
    return fit_wave(metric, samples.y, (cycles, 0.0), span, top)


def _periodogram(samples: _Samples, noise: Markov, span: tuple[float, float]) -> lines.Periodogram:
    return lines.make_periodogram(
        samples.clock, whitener(noise, samples.clock, samples.variance), *span
    )


def _weigh(
    samples: _Samples,
    left: Floats,
    span: tuple[float, float],
    noise: Markov,
    detrended: Floats | None,
) -> tuple[Floats, lines.Periodogram]:
    """The evidence of each line, which counts only as far as the user's trend has left it."""
    periodogram = _periodogram(samples, noise, span)
    caps = None if detrended is None else periodogram.explained(periodogram.white(detrended))
    evidence = lines.weigh_lines(periodogram, left, samples.floor * left.size, caps)
    return evidence - _LINE_MARGIN, periodogram


def _choose(
    samples: _Samples, left: Floats, wave: Wave, span: tuple[float, float], white: WhiteNoise | None
) -> Choice:
    """Among the oscillation's aliases and fundamentals, in the whole range."""
    if span[0] == span[1]:
        return Choice(span[0], None)
    rest = left - wave.at(samples.clock)
    noise = Markov() if white else fit_markov(rest, samples.clock, samples.variance)
    periodogram = _periodogram(samples, noise, span)
    evidence = lines.weigh_lines(periodogram, left, 0.0, None) + periodogram.price
    peaks = np.append(lines.highest_peaks(evidence, periodogram.cycles), wave.cycles)
    return choose(periodogram, left, peaks, *span)


def _caveats(smoothed: bool, choice: Choice, record: Record) -> Caveats:
    notes = [SMOOTHED] * smoothed
    if choice.rival:
        notes.append(
            f"A period of {record.duration / choice.rival:.6g} fits almost as well: these times "
            "cannot tell it from its alias. Sample at other times, or set band to what is possible."
        )
    return Caveats(faking=tuple(notes))
