"""Strong lines outside a range that the user chose. They would hide a rhythm in it, or fake one."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from skhff._base import Floats
from skhff.model.fit import Fit
from skhff.model.samples import samples_of
from skhff.model.search import steady_fit
from skhff.noise.flat import Flat
from skhff.signal.waves import as_pair, fourier_sums, sinusoids

_MOST_LINES = 4  # each costs a fit
_FEWEST_CYCLES = 6  # a slower line has no lower flank to stand out from
_SLOWEST, _MOST_OF = 2.5, 0.6  # it must then hold this share of all that a cubic leaves
_LOBE, _FLANK = 2, 8  # cycles: the half width of a line under the taper, and the flank beyond it
_FLANKS = slice(2 * _FLANK), slice(-2 * _FLANK, None)  # in steps of half a cycle
_STRONG = 30.0  # times the higher flank's median; noise gets there in 1 bin of 100,000
FAINTEST = 1e-3  # of the first line's amplitude; what its fit has missed is as tall
_RESOLVED, _DETUNED = 1.0, 0.02  # cycles, and of the frequency: a line so near counts as inside


def is_beyond(cycles: Any, span: tuple[float, float]) -> Any:
    return np.abs(cycles - np.clip(cycles, *span)) > _RESOLVED + _DETUNED * cycles


def lines_outside(flat: Flat) -> list[Fit]:
    """The strongest first. There are none where the range holds aliases of other frequencies."""
    there, weights, span = flat.record.present, flat.weights, flat.span
    clock, y, top, lines = flat.clock[there], flat.y, there.sum() / 2, list[Fit]()
    while span[1] <= top and len(lines) < _MOST_LINES:
        given = clock, weights, y[there], span
        if not (cycles := _slow(*given) or _strongest(*given)):
            break
        near = cycles - 0.5, min(cycles + 0.5, top)
        line = steady_fit(samples_of(flat.record, y, weights, near), cycles, most=1)
        if lines and line.wave.std() < FAINTEST * lines[0].wave.std():
            break
        lines.append(line)
        y = y - line.wave_at(flat.clock)
    return lines


def _slow(clock: Floats, weights: Floats, y: Floats, span: tuple[float, float]) -> float | None:
    """A few large cycles. Left in, they would pass for the rhythm, and hide one at their double."""
    cycles = np.arange(_SLOWEST, min(_FEWEST_CYCLES, y.size / 6), 0.25)
    if not (cycles := cycles[is_beyond(cycles, span) & (cycles < span[0])]).size:
        return None
    root = np.sqrt(weights)
    cubic = np.linalg.qr(np.vander(clock - 0.5, 4) * root[:, None])[0]
    left = y * root - cubic @ (y * root @ cubic)

    def held(at: float) -> float:
        pair = as_pair(sinusoids(clock, at, 0, 1)) * root[:, None]
        return float(((left @ np.linalg.qr(pair - cubic @ (cubic.T @ pair))[0]) ** 2).sum())

    best = max(cycles.tolist(), key=held)
    stands = held(best) > max(_MOST_OF * (left @ left), held(best - 0.25), held(best + 0.25))
    return float(best) if stands else None


def _strongest(
    clock: Floats, weights: Floats, y: Floats, span: tuple[float, float]
) -> float | None:
    cycles = np.arange(y.size + 1) / 2
    if not (beyond := is_beyond(cycles, span) & (cycles >= _FEWEST_CYCLES)).any():
        return None
    left = y - np.polyval(np.polyfit(clock - 0.5, y, 2), clock - 0.5)
    tapered = weights * left * np.sin(np.pi * clock) ** 2
    power = np.abs(fourier_sums(clock, tapered, 0, 0.5, cycles.size)) ** 2
    around = sliding_window_view(
        np.pad(power, 2 * (_LOBE + _FLANK), "reflect"), 4 * (_LOBE + _FLANK) + 1
    )
    tops = np.flatnonzero(beyond & (power == around[:, 2 * _FLANK : -2 * _FLANK].max(axis=1)))
    flanks = [np.median(around[tops, part], axis=1) for part in _FLANKS]
    tops = tops[power[tops] > _STRONG * np.maximum(*flanks)]
    return float(cycles[tops[power[tops].argmax()]]) if tops.size else None
