"""From the frequencies that the evidence proposes, to the one rhythm that is reported."""

import numpy as np

from skhff.detect.evidence import Weighed, weigh
from skhff.detect.options import Options
from skhff.detect.parts import WeighedParts
from skhff.detect.scope import Scope, bars
from skhff.model.choice import at_own_period, at_tallest_mode, faster_beside, visible_height
from skhff.model.separation import Separation, separated

_PROPOSALS = 3  # of the network's, that are fitted
_RIVAL = np.log(3)  # a smaller Bayes factor hardly tells two frequencies apart
_OFF = 0.03  # of its frequency, and a cycle: how far a proposal lies from its line
_TIPS = 0.005  # of the samples; narrow spikes take more, and outliers less


def proposed(weighed: Weighed) -> tuple[float, bool]:
    """The cycles with the most evidence, and whether they are the fast range's."""
    if weighed.fast and weighed.evidence > weighed.slow.evidence:
        return weighed.fast.cycles, True
    return weighed.slow.peaks[0][1], False


def named_rhythm(
    parts: WeighedParts, weighed: Weighed, scope: Scope, options: Options
) -> tuple[Separation, bool]:
    """Where the evidence is clear: the fit to report, and whether it is the fast range's.

    The evidence proposes frequencies: the best, its close rivals, and any others that are beyond
    doubt. Fits on the samples choose among them.
    """
    flat, sharp, fast, limits = parts.flat, parts.sharp, weighed.fast, bars(scope.n, *scope.span)
    rival = max(weighed.evidence - _RIVAL, limits.clear)
    least, fits = min(weighed.evidence, limits.certain, rival), []
    if parts.slow.evidence >= least:
        (_, best), *others = parts.slow.peaks[:_PROPOSALS]
        fits.append(separated(flat, sharp, best))
        for evidence, cycles in others:
            if evidence >= least and not _is_held(fits, cycles):
                fits.append(separated(flat, sharp, cycles))
    count = len(fits)
    fast = fast if fast and fast.evidence >= least else None
    if fast and not _is_held(fits, fast.cycles):
        fits.append(separated(flat, sharp, fast.cycles))
    fits = [at_own_period(at_tallest_mode(each)) for each in fits]
    index = int(np.argmax([visible_height(each) for each in fits])) if len(fits) > 1 else 0
    found = fits[index]
    if faster := _overshadowed(parts, weighed, found, scope, options):
        other = faster_beside(found, faster)
        if visible_height(other) > visible_height(found):
            return separated(flat, sharp, other.cycles), False
    leads = fast and fast.evidence == weighed.evidence and abs(found.cycles - fast.centre) <= fast.m
    return found, index >= count or bool(leads)


def _is_held(fits: list[Separation], cycles: float) -> bool:
    """Whether one of them has those cycles, at some time, as a harmonic or as a mode."""
    for fit in (each.fit for each in fits):
        if (np.abs(fit.poles.real - cycles) < 1 + _OFF * cycles).any():
            return True
        pace = fit.pace[fit.envelope > fit.envelope.max() / 2]
        order = min(max(round(cycles / fit.mean_pace), 1), fit.shape.size)
        if order * pace.min() - 1 <= cycles <= order * pace.max() + 1:
            return True
    return False


def _overshadowed(
    parts: WeighedParts, weighed: Weighed, found: Separation, scope: Scope, options: Options
) -> float | None:
    """The cycles of a faster rhythm that may be taller, though it has less power in any one line.

    So it is with a heartbeat on a swell of breathing.
    """
    certain = bars(scope.n, *scope.span).certain
    if not (weighed.fast and scope.windows):
        return None
    at, evidence = weighed.fast.curve
    if not (evidence[at > 2 * found.cycles] > certain).any():
        return None
    waveform = found.oscillation * parts.flat.scale
    left = np.quantile(parts.filled - parts.trend - waveform, [_TIPS, 1 - _TIPS])
    if np.ptp(left) < np.ptp(waveform):
        return None
    fast = weigh(parts, scope, parts.model(waveform), options).fast
    return fast.cycles if fast and fast.evidence > certain and fast.cycles > found.cycles else None
