"""A signal as the test splits it: gaps, jumps and spikes, a plain tone, trend and noise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from skhff._base import Floats
from skhff.detect.fast.windows import FIRST_BIN
from skhff.detect.given import Parts, given_parts
from skhff.detect.null_model import NullModel, null_model
from skhff.detect.options import Options
from skhff.detect.scope import bars
from skhff.detect.slow.bayes_factor import SlowEvidence, slow_span, weigh_slow
from skhff.detect.slow.limits import most_evidence
from skhff.model.starts import smooth_part
from skhff.noise.flat import Flat, flattened_rows
from skhff.noise.highpass import Hole, find_holes
from skhff.noise.residual import take_residuals
from skhff.noise.sharp import Sharp, no_sharp, stacked_sharps
from skhff.noise.timing import at_even_times
from skhff.noise.variance import sample_weights, weighed_noise
from skhff.paper.trend import auto_lams, fit_trends
from skhff.signal.gaps import bridged, fill_own_gaps
from skhff.signal.record import Record
from skhff.signal.rounding import rounding_step
from skhff.signal.stacks import column, stack, stacked, where_seen
from skhff.signal.waves import as_pair, fourier_sums, sinusoids

_NEAR = 0.05  # of the frequency that the network proposes, and half a cycle: how far off it can be
_FINE = 0.02  # cycles; half such a step off, a fit leaves 0.03% of a tone's power


@dataclass(frozen=True, eq=False, kw_only=True)
class WeighedParts(Parts):
    """Of a signal that the default test can weigh. `sharp` is in the units of `flat`.

    So is a clear `rhythm`, for which the trend has made room.
    """

    slow: SlowEvidence
    flat: Flat
    sharp: Sharp
    step: float
    hole: Hole
    rhythm: Floats | None = None

    @property
    def cleaned(self) -> Floats:
        return self.flat.y - self.sharp.spikes - self.sharp.edges

    def model(self, without: Floats | float = 0.0) -> NullModel:
        """The null of the signal less its jumps, its spikes and a wave, in order of time."""
        return _null_models([self], without)[0]

    def without(self, rhythm: Floats, options: Options) -> "WeighedParts":
        """With the sharp parts and the trend of what this `rhythm` leaves."""
        parts = replace(self, sharp=self.flat.sharp(self.flat.y - rhythm), rhythm=rhythm)
        return _with_trends([parts], options)[0]


def with_models(rows: Sequence[Parts]) -> dict[int, tuple[WeighedParts, NullModel]]:
    """Of the parts of alike records: those that can be weighed, by their places."""
    live = {k: parts for k, parts in enumerate(rows) if isinstance(parts, WeighedParts)}
    models = _null_models(list(live.values())) if live else []
    return {k: (live[k], model) for k, model in zip(live, models, strict=True)}


def _null_models(rows: Sequence[WeighedParts], without: Floats | float = 0.0) -> list[NullModel]:
    both = stacked(rows, "filled", "trend", "gaps")
    sharp = stacked_sharps([parts.sharp for parts in rows])
    scale = column([parts.flat.scale for parts in rows])
    y = both.filled - without - (sharp.edges + sharp.spikes) * scale
    trend = both.trend - sharp.edges * scale
    for k, parts in enumerate(rows):
        if parts.flat.record.error is not None:
            y[k] = trend[k] + weighed_noise(y[k] - trend[k], parts.flat.weights, parts.gaps)
    fill_own_gaps(y, both.gaps)  # again: the first bridges cut the corners of what is now gone
    models = []
    for parts, row, residual in zip(rows, y, take_residuals(y, trend), strict=True):
        rhythm = None if parts.rhythm is None else parts.rhythm * parts.flat.scale - without
        known = parts.white, parts.sharp.doubt * parts.flat.scale, parts.step, parts.hole
        models.append(null_model(row, residual, parts.gaps, *known, rhythm))
    return models


def _with_trends(rows: list[WeighedParts], options: Options) -> list[WeighedParts]:
    """Unless the user has given the trend, it is the edges and the smooth part of the rest.

    At even times that is an l1 trend.
    """
    if not options.own_trend:
        return rows
    flat = stacked([parts.flat for parts in rows], "y", "scale")
    sharp = stacked_sharps([parts.sharp for parts in rows])
    y = flat.y - sharp.spikes - sharp.edges
    for parts, row in zip(rows, y, strict=True):
        if parts.rhythm is not None:
            row -= parts.rhythm
    if flat.record.moments is None:
        own = auto_lams(y, options.cycles(flat.record))
        smooth = stack([solution.trend for solution in fit_trends(y, own.tolist())])
        lams = (own * flat.scale).tolist()
    else:
        smooth, lams = stack(list(map(smooth_part, (x.flat for x in rows), y))), [None] * len(y)
    filled = stack([parts.filled for parts in rows])
    trends = filled + (sharp.edges + smooth - flat.y) * column(flat.scale)
    each = zip(rows, trends, lams, strict=True)
    return [replace(parts, trend=trend, lam=lam) for parts, trend, lam in each]


def split(record: Record, options: Options) -> Parts:
    """The parts that the options ask for; `WeighedParts` if the default test can go on."""
    return split_rows([record], options)[0]


def split_rows(records: Sequence[Record], options: Options) -> list[Parts]:
    """`split` of each of some alike records."""
    rows = given_parts(records, options)
    if options.method != "paper" and (live := [k for k, x in enumerate(rows) if not x.obstacle]):
        weighed = _weighed([records[k] for k in live], [rows[k] for k in live], options)
        for k, parts in zip(live, weighed, strict=True):
            rows[k] = parts
    return rows


def _weighed(records: list[Record], rows: list[Parts], options: Options) -> list[WeighedParts]:
    steps = rounding_step(where_seen(stacked(records, "y").y, ~stacked(rows, "gaps").gaps))
    records = list(map(at_even_times, records))
    span, filled = options.span(records[0]), bridged(stacked(records, "y").y)
    flats = flattened_rows(records, list(map(sample_weights, records)), span)
    holes = find_holes(filled, steps)
    slows = _slow_evidence(rows, filled, flats, steps, holes, options)
    weighed, bar = [], bars(filled.shape[1], *span).clear
    each = zip(rows, filled, flats, slows, steps.tolist(), holes, strict=True)
    for given, y, flat, slow, step, hole in each:
        # A shorter record has no fast range, for sharp parts to disturb.
        sharp = flat.sharp(flat.y) if y.size > 2 * FIRST_BIN else no_sharp(y.size)
        known = y, given.gaps, given.trend, given.lam, given.white
        parts = WeighedParts(*known, slow=slow, flat=flat, sharp=sharp, step=step, hole=hole)
        clear = slow.peaks and slow.evidence >= bar
        weighed.append(replace(parts, rhythm=_tone(parts, slow.peaks[0][1])) if clear else parts)
    return _with_trends(weighed, options)


def _slow_evidence(
    rows: list[Parts],
    filled: Floats,
    flats: list[Flat],
    steps: Floats,
    holes: list[Hole],
    options: Options,
) -> list[SlowEvidence]:
    """A rhythm must show in what the user's trend leaves too, and in the integral of a rate."""
    clock, seen, others = flats[0].clock, ~stacked(rows, "gaps").gaps, []
    if not options.own_trend:
        others.append((list(range(len(rows))), filled - stacked(rows, "trend").trend))
    if rates := [k for k, hole in enumerate(holes) if hole.differenced]:
        spans = np.diff(clock, prepend=2 * clock[0] - clock[1])
        others.append((rates, (stack([flats[k].y for k in rates]) * spans).cumsum(axis=1)))
    others = [(places, where_seen(other, seen[places])) for places, other in others]
    samples = where_seen(np.broadcast_to(clock, seen.shape), seen), where_seen(filled, seen)
    sigmas = np.array([parts.white.sigma if parts.white else 0.0 for parts in rows])
    most, span = most_evidence(*samples, sigmas, steps), slow_span(clock.size, *flats[0].span)
    return weigh_slow(*samples, stacked(flats, "weights").weights, span, others, most)


def _tone(parts: WeighedParts, cycles: float) -> Floats:
    """The best sinusoid near these cycles, beside a cubic. The test leans on no finer fit."""
    clock, y = parts.flat.clock, parts.cleaned
    cubic, reach = np.vander(clock - 0.5, 4), 0.5 + _NEAR * cycles
    left = (y - cubic @ np.linalg.lstsq(cubic, y)[0]) * np.sin(np.pi * clock)
    power = np.abs(fourier_sums(clock, left, cycles - reach, _FINE, int(2 * reach / _FINE)))
    pair = as_pair(sinusoids(clock, cycles - reach + _FINE * power.argmax(), 0, 1))
    return np.asarray(pair @ np.linalg.lstsq(np.hstack([pair, cubic]), y)[0][:2])
