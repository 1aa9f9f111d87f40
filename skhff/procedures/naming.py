"""From the frequencies that the evidence proposes, to the one wave that is reported."""

import numpy as np

from skhff.detect.evidence import Weighed, weigh
from skhff.detect.options import Options
from skhff.detect.parts import WeighedParts
from skhff.detect.scope import Scope, bars
from skhff.model.choice import settle, taller
from skhff.model.fit import Wave

_PROPOSALS = 3  # of the network's, that are fitted
_TIPS = 0.005  # of the samples; narrow spikes take more, and outliers less


def named_wave(
    parts: WeighedParts, weighed: Weighed, scope: Scope, options: Options
) -> tuple[Wave, bool]:
    """The wave to report, and whether it is the fast range's.

    The evidence proposes frequencies: the best, and any others that are beyond doubt. Fits on the
    samples choose among them.
    """
    found, fast, limits = parts.separation, weighed.fast, bars(scope.n, *scope.span)
    if weighed.evidence < limits.clear:
        is_fast = weighed.evidence > parts.slow.evidence
        cycles = fast.cycles if fast and is_fast else parts.slow.peaks[0][1]
        return found.fit(cycles, rough=True), is_fast
    least, waves = min(weighed.evidence, limits.certain), []
    if parts.slow.evidence >= least:
        (_, best), *others = parts.slow.peaks[:_PROPOSALS]
        waves.append(found.wave or found.fit(best))
        # Else the background would take the first for a drift, so tall that no height is known.
        certain = [cycles for evidence, cycles in others if evidence >= limits.certain]
        waves += [found.fit(cycles, beside=waves[0]) for cycles in certain]
    count = len(waves)
    fast = fast if fast and fast.evidence >= least else None
    if fast and all(abs(wave.cycles - fast.cycles) > 1 for wave in waves):
        waves.append(found.fit(fast.cycles))
    index, wave = settle(found, waves)
    faster = _overshadowed(parts, weighed, wave, scope, options)
    if faster and (other := taller(found, wave, faster)) is not wave:
        return other, False
    leads = fast and fast.evidence == weighed.evidence and abs(wave.cycles - fast.centre) <= fast.m
    return wave, index >= count or bool(leads)


def _overshadowed(
    parts: WeighedParts, weighed: Weighed, wave: Wave, scope: Scope, options: Options
) -> float | None:
    """The cycles of a faster rhythm that may be taller, though it has less power in any one line.

    So it is with a heartbeat on a swell of breathing.
    """
    certain, found = bars(scope.n, *scope.span).certain, parts.separation
    if not (weighed.fast and scope.windows):
        return None
    at, evidence = weighed.fast.curve
    if not (evidence[at > 2 * wave.cycles] > certain).any():
        return None
    waveform = wave.at(found.record.clock) * found.scale
    left = np.quantile(parts.filled - parts.trend - waveform, [_TIPS, 1 - _TIPS])
    if np.ptp(left) < np.ptp(waveform):
        return None
    fast = weigh(parts, scope, parts.model(waveform), options).fast
    return fast.cycles if fast and fast.evidence > certain and fast.cycles > wave.cycles else None
