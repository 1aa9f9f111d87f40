"""What is searched in a record, and the evidence that is found there."""

from dataclasses import dataclass, replace

import numpy as np

from skhff._base import Floats
from skhff.detect.fast.lines import weigh_uneven
from skhff.detect.fast.peak import FastEvidence
from skhff.detect.fast.rise import weigh_windows
from skhff.detect.fast.windows import smoothing_ladder
from skhff.detect.null_model import NullModel
from skhff.detect.options import Options
from skhff.detect.parts import WeighedParts
from skhff.detect.scope import Scope
from skhff.detect.slow.bayes_factor import HIGHEST, SlowEvidence
from skhff.model.starts import smooth_part
from skhff.noise.variance import stated_weights
from skhff.paper.wavelet import noise_level_dof
from skhff.signal.record import Record

# The least noise, as a share of the curve's height. No trend fits a curve more closely, and what
# it misses would look like a line.
_PRECISION = 2.5e-4


@dataclass(frozen=True, eq=False)
class Weighed:
    """The two ranges. They overlap, and the statistic is the larger evidence."""

    slow: SlowEvidence
    fast: FastEvidence | None

    @property
    def evidence(self) -> float:
        return max(self.slow.evidence, self.fast.evidence if self.fast else -np.inf)

    @property
    def scan(self) -> Floats:
        """Frequencies in order, and the larger evidence of the two ranges at each."""
        curves = [np.array([self.slow.cycles, self.slow.around])] if self.slow.peaks else []
        curves += [self.fast.curve] if self.fast else []
        if len(curves) == 1:
            return curves[0]
        cycles = np.union1d(curves[0][0], curves[1][0])
        each = [np.interp(cycles, at, evidence, -np.inf, -np.inf) for at, evidence in curves]
        return np.array([cycles, np.max(each, axis=0)])


def scope_of(record: Record, options: Options) -> Scope:
    n, span = record.y.size, options.span(record)
    ladder = smoothing_ladder(n) if options.m == "auto" else (options.smoothing(n),)
    dof = np.inf if isinstance(options.noise, float) else noise_level_dof(int(record.present.sum()))
    scope = Scope(n, span, ladder, 0.0 if options.noise == "auto" else dof)
    if record.moments is not None:
        weights = np.ones(n) if record.error is None else stated_weights(record.error)
        scope = replace(scope, clock=record.clock.tobytes(), weights=weights.tobytes())
    if span[0] > span[1] or (span[1] > HIGHEST and not (scope.windows or scope.lines)):
        raise options.nothing_to_search(record)
    return scope


def weigh(parts: WeighedParts, scope: Scope, model: NullModel, options: Options) -> Weighed:
    if not scope.lines:
        windows = scope.windows
        return Weighed(parts.slow, weigh_windows(model, windows, scope.span) if windows else None)
    flat, sigma = parts.flat, parts.white.sigma if parts.white else 0.0
    y, scale = parts.cleaned, flat.scale  # a slow rhythm stays in: it may be a fast one's alias
    left = y - smooth_part(flat, y)
    detrended = None if options.own_trend else (parts.filled - parts.trend) / scale
    floor = max(y.size * _PRECISION**2, (sigma / scale) ** 2, (parts.step / scale) ** 2 / 12)

    def sawtooth(cycles: Floats) -> Floats:
        return model.rounding.sawtooth(cycles / y.size) * (model.residual.scale / scale)

    fast = weigh_uneven(scope, flat.weights, y, left, detrended, floor, sawtooth)
    return Weighed(parts.slow, fast)
