"""Turn significant cells into a list of bursts: take the strongest out, and scan again."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from skhff._base import Floats
from skhff.detect.bursts.scan import Scale, ScanStatistic
from skhff.detect.bursts.tracking import Track, follow
from skhff.detect.null_model import NullModel
from skhff.noise.spectrum import fit_background

MAX_BURSTS = 200


@dataclass(eq=False)
class Found:
    """A burst with its evidence, and the harmonics that belong to it."""

    track: Track
    evidence: float
    harmonics: list[int] = field(default_factory=list)


def pursue(
    statistic: ScanStatistic, threshold: float, refit: Callable[[Floats], NullModel]
) -> tuple[list[Found], Floats, bool]:
    """The bursts, their summed waveform, and whether that was all of them.

    `refit` gives the null model of the signal less a waveform. Amplitudes and waveforms are in
    units of the first model's scale.
    """
    unit = statistic.model.residual.scale
    wave = np.zeros(statistic.model.n)
    found: list[Found] = []
    for _ in range(MAX_BURSTS):
        model = statistic.model
        ratio = model.residual.scale / unit
        seed = _seed(statistic, threshold, partial(_leak, found, 1 / ratio))
        if seed is None:
            return _fold(found), wave, True
        evidence, length, time, frequency = seed
        noise = _noise(model, length, frequency) * ratio**2
        track = follow(model.residual.values * ratio, noise, length, time, frequency)
        wave[track.support] += track.wave
        found.append(Found(track, evidence))
        statistic = ScanStatistic(refit(wave * unit), statistic.scales)
    return _fold(found), wave, False


def _seed(
    statistic: ScanStatistic, threshold: float, excuse: Callable[[Scale], Floats]
) -> tuple[float, int, float, float] | None:
    """The highest evidence, and the length, time and frequency of the cell that fits it best."""
    parts = []
    for scale, evidence, power in statistic.cells(threshold, excuse):
        frame, k = np.nonzero(evidence)
        length = np.full(k.size, scale.length)
        parts.append(
            [evidence[frame, k], power[frame, k], length, scale.centres[frame], k / length]
        )
    evidence, power, length, time, frequency = np.concatenate(parts, axis=1)
    if evidence.size == 0:
        return None
    top = np.argmax(evidence)
    same = np.abs(time - time[top]) <= np.maximum(length, length[top]) / 2
    same &= np.abs(frequency - frequency[top]) <= 1.5 / np.minimum(length, length[top])
    best = np.argmax(np.where(same, power, -1))
    return float(evidence[top]), int(length[best]), float(time[best]), float(frequency[best])


def _noise(model: NullModel, length: int, frequency: float) -> Floats:
    """The background, lowered where the burst itself has lifted it above the slower bins."""
    reference = model.quiet.reference
    background = fit_background(reference)
    k = frequency * model.n
    slower = reference[max(1, int(k / 2)) : max(3, int(k - 2 * model.n / length), int(k / 2) + 2)]
    return background * min(1.0, slower.mean() / background[min(round(k), background.size - 1)])


def _leak(found: list[Found], unit: float, scale: Scale) -> Floats:
    """The amplitude that the edges of the bursts already taken out can leave in each cell."""
    bins = np.arange(scale.length // 2 + 1)
    leak = np.zeros((scale.starts.size, bins.size))
    for track in (item.track for item in found):
        starts = scale.starts - track.support.start
        frames = np.flatnonzero((starts < track.path.size) & (starts + scale.length > 0))
        points = starts[frames, None] + np.linspace(0, scale.length, 5).astype(int)
        path = track.path[np.clip(points, 0, track.path.size - 1)] * scale.length
        distance = np.maximum(path.min(1)[:, None] - bins, bins - path.max(1)[:, None])
        share = np.where(distance <= 2, 1.0, 0.5 / np.maximum(distance, 2))
        leak[frames] = np.maximum(leak[frames], share * track.amplitude * unit)
    return leak


def _fold(found: list[Found]) -> list[Found]:
    """One row a physical burst: fold its faint tail and its harmonics into it."""
    rows: list[Found] = []
    for item in sorted(found, key=lambda item: -item.track.amplitude):
        for row in rows:
            order = _relation(row.track, item.track)
            if order:
                row.evidence = max(row.evidence, item.evidence)
                row.harmonics = sorted({*row.harmonics, order} - {1})
                break
        else:
            rows.append(item)
    return sorted(rows, key=lambda item: item.track.start)


def _relation(strong: Track, weak: Track) -> int:
    """1 if `weak` is a remnant of `strong`, j if it is its j-th harmonic, else 0."""
    share = weak.amplitude / strong.amplitude
    inside = min(strong.stop, weak.stop) - max(strong.start, weak.start)
    contained = inside >= 0.7 * (weak.stop - weak.start)
    gap = max(strong.support.start - weak.stop, weak.start - strong.support.stop)
    middle = np.clip((weak.start + weak.stop) // 2 - strong.support.start, 0, strong.path.size - 1)
    resolution = max(1.5 / max(strong.window, weak.window), 3 / (weak.stop - weak.start + 1))
    near = abs(strong.path[middle] - weak.frequency) <= resolution
    if near and (contained or (gap <= 0 and share < 0.25)):
        return 1
    order = round(weak.frequency / strong.frequency)
    slack = max(0.005 * weak.frequency, 0.5 / max(weak.stop - weak.start, 1))
    in_tune = abs(weak.frequency - order * strong.frequency) <= slack
    return order if order > 1 and in_tune and contained and share < 0.55 else 0
