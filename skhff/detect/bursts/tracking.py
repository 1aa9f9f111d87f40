"""Follow one burst from a significant cell: its path in frequency, its envelope and its waveform.

Everything here is in samples, and in the units of the series given.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from skhff._base import Array, Floats, Ints
from skhff.detect.bursts.scan import FEWEST_CYCLES, SHORTEST_WINDOW
from skhff.noise.short_time import frame_starts, short_time_spectra, sine_window
from skhff.noise.spectrum import power_of

_PADDING = 2
_TRACKING_SNR = 16.0  # a window with less loses the ridge in chance dips
_AMPLITUDE_SNR = 150.0  # gives the amplitude to 6%
_EDGE = 0.25  # the share of its peak at which a burst is said to start and stop


@dataclass(frozen=True, eq=False)
class Track:
    """A burst. `wave` and `path` cover `support`, which runs until it is lost in the noise."""

    support: slice
    wave: Floats
    path: Floats
    window: int
    start: int
    stop: int
    frequency: float
    amplitude: float


def follow(series: Floats, noise: Floats, length: int, time: float, frequency: float) -> Track:
    """The burst seen at `time` and `frequency` in a window of `length` samples.

    `noise` is the noise's power at evenly spaced frequencies from 0 to a half.
    """
    n = series.size
    level = float(np.interp(frequency, np.linspace(0, 0.5, noise.size), noise))
    length, starts, power, frame, k = _sharpest_view(series, level, length, time, frequency)
    floor = np.interp(np.linspace(0, 1, power.shape[1]), np.linspace(0, 1, noise.size), noise)
    floor = 3 * np.maximum(floor, level)
    before = _ridge(power[frame::-1], floor, k)
    bins = np.concatenate([before[:0:-1], _ridge(power[frame:], floor, k)])
    frames = np.arange(bins.size) + frame - before.size + 1
    centres, strength = starts[frames] + (length - 1) / 2, power[frames, bins]
    support = slice(max(0, int(centres[0] - length / 2)), min(n, int(centres[-1] + length / 2) + 1))

    below, above = power[frames, bins - 1], power[frames, bins + 1]
    shift = np.clip((above - below) / (2 * (2 * strength - above - below) + 1e-30), -0.5, 0.5)
    nodes = (bins + shift) / (_PADDING * length)
    mean = np.average(nodes, weights=strength**2)
    steady = np.average((nodes - mean) ** 2, weights=strength**2) < (0.4 / length) ** 2
    # Averages reach beyond the support: a window cut short would let the trend's misfit in.
    samples = np.arange(max(0, support.start - length), min(n, support.stop + length))
    kept = slice(support.start - samples[0], support.stop - samples[0])
    path = np.full(samples.size, mean) if steady else np.interp(samples, centres, nodes)

    carrier = np.exp(2j * np.pi * np.cumsum(path))
    baseband = 2 * series[samples] / carrier
    envelope = _average(baseband, length)
    size = np.abs(envelope[kept])
    jitter = np.sqrt(level) * 2 / float(sine_window(length).sum())
    inner = size[max(0, int(centres[0]) - support.start) : int(centres[-1]) - support.start + 1]
    loud = np.flatnonzero(size >= min(max(_EDGE * inner.max(), 2 * jitter), 0.7 * inner.max()))
    first, last = int(loud[0]), int(loud[-1])

    turns = envelope[kept][1:] * envelope[kept][:-1].conj()
    speed = path[kept][1:] + np.angle(turns) / (2 * np.pi)
    wanted = length * _AMPLITUDE_SNR * level / strength.max()
    span = int(max(length, min(wanted, 0.6 * (last - first))))
    smooth = (
        np.abs(_average(baseband, span)[kept]) if steady else _average(size, span - length + 1).real
    )
    if strength.max() > _AMPLITUDE_SNR * level:  # a second pass restores what smoothing flattened
        envelope += _average(baseband - envelope, length)
    return Track(
        support,
        (envelope * carrier).real[kept],
        path[kept],
        length,
        support.start + first,
        support.start + last,
        float(np.average(speed, weights=np.abs(turns) ** 2 + 1e-300)),
        float(smooth[first : last + 1].max()),
    )


class _View(NamedTuple):
    """Short-time power at one window length, and the frame and bin of the burst's top."""

    length: int
    starts: Ints
    power: Floats
    frame: int
    k: int


def _view(series: Floats, length: int, time: float, reach: float, frequency: float) -> _View:
    starts = frame_starts(series.size, length, 4)
    spectra = short_time_spectra(series, starts, sine_window(length), _PADDING)
    power = power_of(spectra).astype(np.float64)
    near = np.flatnonzero(np.abs(starts + (length - 1) / 2 - time) <= reach)
    low = min(round(frequency * length * _PADDING), power.shape[1] - 3) - 1
    box = power[near, low : low + 3]
    row, column = np.unravel_index(np.argmax(box), box.shape)
    return _View(length, starts, power, int(near[row]), low + int(column))


def _sharpest_view(
    series: Floats, level: float, length: int, time: float, frequency: float
) -> _View:
    """Halve the window while the burst stays clear of the noise and of its neighbours.

    A train of bursts in phase has sidebands that look like neighbours. A short window that shows
    silences between the bursts tells the two apart, and is then the one to use.
    """
    chosen = _view(series, length, time, 0.4 * length, frequency)
    resolving = 3 * length / _nearest_rival(chosen.power[chosen.frame], chosen.k)
    shorter = length // 2
    while shorter >= max(length / 32, SHORTEST_WINDOW, FEWEST_CYCLES / frequency):
        view = _view(series, shorter, time, 0.4 * length, frequency)
        ridge = view.power[:, view.k - 1 : view.k + 2].max(axis=1)
        top = view.power[view.frame, view.k]
        # The more frames the ridge must cross, and the more the trend leaks in, the more it takes.
        leak = view.power[view.frame, view.k // 2] if shorter * frequency < 2 * FEWEST_CYCLES else 0
        if top < _TRACKING_SNR * max(level * max(1, length / shorter / 4), 3 * leak):
            break
        loud = np.flatnonzero((ridge > _EDGE**2 * top) & (np.abs(view.starts - time) < length))
        strong = loud[ridge[loud] > 0.4 * top]
        if np.count_nonzero((loud >= strong[0]) & (loud <= strong[-1])) < 0.66 * np.ptp(strong):
            return view
        if shorter >= max(resolving, length / 16):
            chosen = view
        shorter //= 2
    return chosen


def _nearest_rival(power: Floats, k: int) -> float:
    """Bins to the nearest other peak of note, past the sidelobes of a burst's own shape."""
    tops = 1 + np.flatnonzero((power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:]))
    distance = np.abs(tops - k) / _PADDING
    rivals = (power[tops] > 0.2 * power[k]) & (distance > 4) & (tops > k / 2)
    return float(distance[rivals].min(initial=np.inf))


def _ridge(power: Floats, floor: Floats, k: int) -> Ints:
    """From the first frame on, the bins of the ridge until it fades or another burst begins."""
    bins, top = [k], power[0, k]
    dip, dip_at = top, 0
    for frame in range(1, len(power)):
        low = max(k - _PADDING, 2 * _PADDING)
        k = low + int(np.argmax(power[frame, low : min(k + _PADDING + 1, power.shape[1] - 1)]))
        value = power[frame, k]
        slower = power[frame, k // 3 : k - _PADDING].mean()  # not a peak: a jump or a kink
        if value < max(floor[k], 1e-4 * top, slower):
            break
        if dip < _EDGE**2 * top and value > 6 * dip:
            return np.array(bins[: dip_at + 1])
        bins.append(k)
        top = max(top, value)
        if value < dip or value == top:
            dip, dip_at = value, frame
    return np.array(bins)


def _average(values: Array, length: int) -> Array:
    """A running mean under a sine window, over the samples that exist."""
    size = fft.next_fast_len(values.size + length)
    response = fft.fft(sine_window(length).astype(np.float64), size)
    both = fft.ifft(fft.fft([values, np.ones(values.size)], size) * response)
    total, weight = both[:, length // 2 : length // 2 + values.size]
    return total / weight.real
