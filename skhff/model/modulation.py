"""Follow a rhythm whose height or pace changes: ``trend(t) + height(t) * shape(phase(t))``.

The three curves are splines, and the marginal likelihood chooses how smooth the last two are. The
steady fit is their stiff limit. It is where the search starts, and it stands unless clearly beaten.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import label

from skhff._base import Array, Floats, Mask
from skhff.model.envelope import Course, changing_course, waveform
from skhff.model.fit import Wave, most_harmonics, overtones_earned
from skhff.model.metric import solve
from skhff.model.samples import Samples, cells_for
from skhff.model.scatter import power_at, trend_doubt
from skhff.model.splines import STIFF, VALUE, Curves, Equations, centres, spline
from skhff.signal.waves import as_pair

_STIFFEST_SWEEP = 0.005  # cycles a cell; the penalty, a sixth power, then leaves seven digits
_CURVED = 1.0  # cycles a record; no real pace is known to be straighter, so bands would miss it
_FEWEST_TO_SWEEP = 8  # cells; in fewer, what the trend leaves at an end would draw the pace away
_WORTH_TRYING, _WORTH_KEEPING = 1.5, 5.0  # log Bayes factors over the steady fit
_CHANCE = 2.0  # log likelihood: what four numbers gain on average, when they are fitted anew
_UNSURE = 1.35  # the flanks give the noise's level to a fifth; a course must hold if it is higher
# A steady fit that lacks so much log likelihood, and is off by such a share, spoils the weights.
_ASTRAY, _FAR = 25.0, 0.3
_STRAYS = 0.25  # on the log of the pace; further from the proposal, it follows something else
_BEND_PRICE = 2.5  # for either curve not to be a line; noise passes in about 1 of 100
_LINE_PRICE = 2.0  # most rhythms wander, and few have another close beside them
_RESOLVED = 1.5  # cycles; a line nearer than this is the rhythm's own
_CLEAR_PHASE = 2.5  # standard errors of height, from which a phase is good to 0.4 radians
_SURE_PHASE = 1.3  # more than the largest of so many normals: a free phase follows the noise
_ROUNDS, _SETTLED = 8, 0.3
_LONGEST_TURN = 1.0  # radians a step; the fit is about linear that far
_CHUNK = 16_384
_MANY, _SAMPLES_A_CYCLE = 65_536, 128  # pooled to eight samples for the highest harmonic's cycle


def follow(
    clock: Floats, weights: Floats, y: Floats, cliffs: Floats, wave: Wave, top: float
) -> Course | None:
    """The rhythm's course, if it clearly differs from that of the steady `wave`.

    `cliffs` have been taken out of `y`, though never exactly.
    """
    if not (cells := cells_for(wave.cycles, y.size, top)) or not wave.amplitude > 0:
        return None
    if y.size > _MANY and (size := int(y.size / (_SAMPLES_A_CYCLE * wave.cycles))) > 1:
        weights, clock, y, cliffs = _pooled(size, weights, clock, y, cliffs)
        top = min(top, y.size / 2)
    samples = Samples(clock, weights, weights, y, wave, cells, top)
    try:
        return _follow(samples, cliffs)
    except np.linalg.LinAlgError:  # the times leave too few phases in view
        return None


def _pooled(size: int, weights: Floats, *columns: Floats) -> list[Floats]:
    """The weights and the means of so many samples at a time. The two ends stay where they are."""
    starts = np.r_[0, 1 : weights.size - 1 : size, weights.size - 1]
    sums = np.add.reduceat(weights, starts)
    return [sums, *(np.add.reduceat(weights * x, starts) / sums for x in columns)]


def _follow(given: Samples, cliffs: Floats, astray: bool = False) -> Course | None:
    """`astray` says that the steady fit was far off, and that `given` has a better start."""
    samples, left = _weighed(given, cliffs)
    trend, level, sides = samples.trend_reach, samples.first_level(left), samples.sidebands(left)
    stiff = sides.solve((trend, STIFF, STIFF))
    amiss = _amiss(samples, left, stiff, level)
    mended = stiff.coefficients[1:].mean(axis=1) @ [1, 1j]
    weight = given.wave.weights[:1] * given.wave.envelope(given.clock).mean() + mended
    if amiss > _ASTRAY and abs(mended) > _FAR * abs(weight[0]) and not astray:
        wave = replace(given.wave, damping=0.0, weights=weight)
        return _follow(replace(given, wave=wave), cliffs, True)
    loose = samples.likeliest(lambda reach: sides.solve((trend, reach, reach)), level)
    if not astray and loose.evidence(level) - stiff.evidence(level) + amiss < _WORTH_TRYING:
        return None
    samples, level, shape, equations, curves = refine(samples, loose, level)
    freedom = curves.freedom(level) - equations.solve((trend, STIFF, STIFF)).volume
    stiff, high = samples.sidebands(left).solve((trend, STIFF, STIFF)), _UNSURE * level
    gain = ((stiff.misfit - curves.misfit) / high - freedom) / 2
    bar = max(_WORTH_KEEPING, _second_line(samples, left, stiff.misfit, high) - _LINE_PRICE)
    if not astray and gain + _amiss(samples, left, stiff, high) < bar:
        return None
    course = changing_course(samples.wave, shape, curves, level, samples.clock)
    return course if abs(np.log(course.summary[0] / samples.wave.cycles)) < _STRAYS else None


def _weighed(samples: Samples, cliffs: Floats) -> tuple[Samples, Floats]:
    """Less a rough trend, and weighed by its doubt and the noise; and what the wave leaves."""
    steady = samples.wave.at(samples.clock)
    left = samples.detrended(samples.y - steady)
    trend = samples.y - steady - left + cliffs
    doubt = trend_doubt(samples.clock, trend, left + steady, samples.cells)
    weights = 1 / (1 / samples.given + doubt / samples.level(left))
    samples = replace(samples, given=weights, weights=weights, y=left + steady)
    return samples.reweighted(samples.beyond_sidebands(left)), left


def _amiss(samples: Samples, left: Floats, stiff: Curves, level: float) -> float:
    """The log likelihood that the steady wave lacks, beyond chance, to be the `stiff` fit.

    It was fitted beside a drift, which may have taken the rhythm's place, and at even weights.
    But a gain in a few cells alone is only the spline's own misfit of a steep trend.
    """
    own = samples.equations(left).solve(stiff.reaches[:1]).misfit
    if (lacking := (own - stiff.misfit) / level / 2 - _CHANCE) <= 0:
        return 0.0
    steady, (_, one, other) = samples.y - left, stiff.coefficients
    mended = spline(one)(samples.clock) * np.cos(samples.started) - spline(other)(
        samples.clock
    ) * np.sin(samples.started)
    change = samples.log_variances(steady + mended) - samples.log_variances(steady)
    return float(lacking * (np.median(change) < 0))


def _second_line(samples: Samples, left: Floats, steady: float, level: float) -> float:
    """The log Bayes factor of another steady rhythm nearby, whose beats look like wandering.

    `steady` is the misfit without it.
    """
    cycles, step = samples.wave.cycles, 1 / 8
    at = np.arange(max(cycles - samples.cells, 1), cycles + samples.cells, step)
    power = power_at(samples.clock, samples.weights, left, at[0], step, at.size)
    best = at[np.argmax(power * (np.abs(at - cycles) > _RESOLVED))]
    angles = samples.carrier, 2 * np.pi * best * samples.clock
    both = samples.equations(left, *(f(angle) for angle in angles for f in (np.cos, np.sin)))
    misfit = both.solve((samples.trend_reach, *[STIFF] * 4)).misfit
    gain = max((steady - misfit) / level / 2, 1.0)
    return gain - 2 * np.log(gain) - np.log(samples.cells)  # for four weights, and its place


def _has_phase(curves: Curves, level: float, height: Floats) -> Mask:
    """At each knot: whether its height is clear, in a stretch that is somewhere beyond doubt."""
    clarity = np.abs(height) / (level**0.5 * curves.errors(1, VALUE) + 1e-300)
    stretch = label(clarity >= min(_CLEAR_PHASE, clarity.max() / 2))[0]
    sure = np.sqrt(2 * np.log(clarity.size)) + _SURE_PHASE
    return np.bincount(stretch, clarity >= min(sure, clarity.max()))[stretch] > 0


def _start(samples: Samples, loose: Curves, level: float) -> tuple[Floats, Floats]:
    """Coefficients of height and phase, from the steady wave and its smoothed sidebands."""
    wave, at = samples.wave, centres(samples.cells)[1:-1]
    turning = wave.weights[0] * wave.envelope(at) * (samples.lead is None)
    turning += spline(loose.coefficients[1])(at) + 1j * spline(loose.coefficients[2])(at)
    clear = _has_phase(loose, level, np.abs(turning))
    phase = np.interp(at, at[clear], np.unwrap(np.angle(turning[clear])))
    lead = 0.0 if samples.lead is None else samples.lead
    return np.pad(np.abs(turning), 1, "edge"), np.pad(phase, 1, "edge") + lead


def refine(
    samples: Samples, loose: Curves, level: float
) -> tuple[Samples, float, Array, Equations, Curves]:
    """Gauss-Newton steps; between them the waveform, the noise and the smoothness are set anew."""
    clock, trend = samples.clock, loose.reaches[0]
    height, phase = _start(samples, loose, level)
    base, pace, sweeping, last = loose.coefficients[0], loose.reaches[2], False, -np.inf
    clear = _has_phase(loose, level, height[1:-1])
    for turn in range(_ROUNDS):
        heights, shift = spline(height)(clock), spline(phase)(clock)
        angle = samples.carrier + shift
        left = samples.y - spline(base)(clock)
        shape = _shape(samples, left, heights, angle, level)
        values = waveform(shape, angle)
        # Where the height is only noise, the phase would lock on to that noise.
        seen = np.interp(clock, centres(samples.cells)[1:-1], clear) >= 0.5
        slope = seen * heights * waveform(1j * np.arange(1, shape.size + 1) * shape, angle)
        left -= heights * values
        samples = samples.reweighted(left) if turn else samples
        level = samples.level(left)
        # A line is free of the penalty, but not of its rounding errors, so lines are taken out.
        lines = _lines(np.array([0 * base, height, phase]), height**2)
        target = (
            samples.y - values * spline(lines[1])(clock) + slope * (shift - spline(lines[2])(clock))
        )
        equations = samples.equations(target, values, slope)
        curves = _smoothest(samples, equations, level, trend, pace, sweeping)
        curves = replace(curves, coefficients=curves.coefficients + lines)
        (base, height, aim), pace, sweeping = (
            curves.coefficients,
            curves.reaches[2],
            curves.sweeping,
        )
        clear, moved = _has_phase(curves, level, height[1:-1]), spline(aim - phase)(clock)
        phase = phase + (aim - phase).clip(-_LONGEST_TURN, _LONGEST_TURN)
        phase = aim if pace == STIFF else phase
        change = samples.weights @ (slope * moved) ** 2 / level
        if turn and (change < _SETTLED * samples.cells or change > last > 0):
            break
        last = change if turn > 2 else -np.inf
    return samples, level, shape, equations, curves


def _lines(rows: Floats, weights: Floats) -> Floats:
    design = np.vander(np.linspace(-1, 1, weights.size), 2)
    return (design @ solve(design.T * weights @ design, design.T * weights @ rows.T)).T


def _smoothest(
    samples: Samples, equations: Equations, level: float, trend: float, pace: float, sweeping: bool
) -> Curves:
    """The height's reach, and then the phase's. They hardly affect each other."""
    first = samples.likeliest(
        lambda r: equations.solve((trend, r, pace), sweeping), level, _BEND_PRICE
    )
    height, least = first.reaches[1], max(_STIFFEST_SWEEP * samples.cells, _CURVED)
    wandering = samples.likeliest(lambda r: equations.solve((trend, height, r)), level, _BEND_PRICE)
    if wandering.reaches[2] == STIFF or samples.cells < _FEWEST_TO_SWEEP:
        return wandering
    swept = samples.likeliest(
        lambda r: equations.solve((trend, height, max(r, least)), True), level
    )
    return max(wandering, swept, key=lambda curves: curves.evidence(level))


def _shape(samples: Samples, y: Floats, heights: Floats, angle: Floats, level: float) -> Array:
    """The weights of the harmonics that earn their place, over that of the fundamental."""
    most = most_harmonics(samples.wave.cycles, samples.top, y.size)
    gram, dots = np.zeros((2 * most, 2 * most)), np.zeros(2 * most)
    for start in range(0, y.size, _CHUNK):
        part = slice(start, start + _CHUNK)
        root = np.sqrt(samples.weights[part])
        turns = np.cumprod(np.repeat(np.exp(1j * angle[part, None]), most, axis=1), axis=1)
        columns = as_pair(turns * (root * heights[part])[:, None])
        gram += columns.T @ columns
        dots += (root * y[part]) @ columns
    gains = (solve(gram, dots) ** 2 * gram.diagonal()).reshape(-1, 2).sum(axis=1)
    size = 2 + 2 * overtones_earned(gains[1:] / level)
    pairs = solve(gram[:size, :size], dots[:size])
    return np.append(1, (pairs[::2] - 1j * pairs[1::2])[1:])
