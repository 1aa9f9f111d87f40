"""Amplitudes and peak times with their intervals, and how they change between groups."""

from dataclasses import replace

import numpy as np
from scipy.special import stdtr, stdtrit

from skhff._base import Array, Floats, Mask
from skhff.design.least_squares import in_pieces
from skhff.design.screening.doubt import Doubts
from skhff.design.screening.prior import Waves
from skhff.design.screening.sampling import FEWEST_SAMPLES, Sampling, wave
from skhff.design.screening.waves import Found, after_search
from skhff.design.welch import LEVEL

ALPHA = 1 - LEVEL  # at which the kind of a change, and an outlier's effect, are judged
_ABSENT = 0.01  # a p-value above which a weakened rhythm counts as lost


def _polar(waves: Waves, radians: bool = False) -> tuple[Floats, Floats, Floats]:
    """Amplitude, phase, and the matrix that turns errors of the weights along and across them."""
    amplitude, phase = np.hypot(*waves.weights.T), np.arctan2(*waves.weights.T[::-1])
    across = 1 / np.where(radians & (amplitude > 0), amplitude, 1)
    cos, sin = np.cos(phase), np.sin(phase)
    return (
        amplitude,
        phase,
        np.array([[cos, sin], [-sin * across, cos * across]]).transpose(2, 0, 1),
    )


def of_group(found: Found, doubts: Doubts, sampling: Sampling, group: int) -> dict[str, Floats]:
    """The interval of the peak is Fieller's. That of the amplitude allows for what noise adds."""
    waves, periods = found.waves[group], sampling.periods[found.chosen]
    amplitude, phase, turn = _polar(waves)
    doubt, peak = doubts.of({group: turn}), phase / (2 * np.pi) % 1 * periods
    (along, across), t = doubt.errors, stdtrit(doubt.dof, 1 - ALPHA / 2)
    low = np.sqrt((amplitude**2 - across**2).clip(0)) - t * along
    sine = t * across / np.maximum(amplitude, 1e-300)
    angle = np.arcsin(sine.clip(0, 1))
    if sampling.periods.size > 1:  # an error of the period turns the phase away from the middle
        time = sampling.parts[group].time
        step, lever = np.ptp(1 / sampling.periods) / (sampling.periods.size - 1), peak - time.mean()
        angle = np.hypot(angle * np.hypot(1, lever / time.std()), np.pi * step * lever)
    reach = np.where(sine < 1, np.minimum(angle, np.pi), np.pi) / (2 * np.pi) * periods
    columns = {
        "amplitude": amplitude,
        "peak_time": peak,
        "amplitude_ci_low": low.clip(0) * (found.pvalues[group] <= ALPHA),
        "amplitude_ci_high": amplitude + t * along,
        "peak_time_ci_low": peak - reach,
        "peak_time_ci_high": peak + reach,
    }
    return {name: np.where(waves.tested, values, np.nan) for name, values in columns.items()}


def comparable(found: Found) -> Mask:
    """A row may be constant in some groups, as a silenced gene is: its rhythm there is none."""
    constant = [
        (np.fmax.reduce(Y, axis=1) == np.fmin.reduce(Y, axis=1))
        & (np.isfinite(Y).sum(axis=1) >= FEWEST_SAMPLES - 1)
        for Y in found.values
    ]
    tested = np.array([waves.tested for waves in found.waves])
    return np.asarray((tested | constant).all(axis=0) & tested.any(axis=0))


def differs(found: Found, doubts: Doubts, sampling: Sampling) -> Floats:
    """Each group against the mean of the others, joined by Simes's rule."""
    count, pvalues = len(found.waves), []
    total = sum(waves.weights for waves in found.waves)
    for k in range(count if count > 2 else 1):
        doubt = doubts.of(
            {j: np.eye(2) * (1 if j == k else -1 / (count - 1)) for j in range(count)}
        )
        own = found.waves[k].weights
        pvalue = doubt.pvalue(own - (total - own) / (count - 1))
        pvalues.append(after_search(pvalue, doubt.dof, sampling))
    joined = np.sort(pvalues, axis=0) * len(pvalues) / np.c_[1 : len(pvalues) + 1]
    return np.where(comparable(found), joined.min(axis=0), 1.0)


def changes(
    X: Floats, found: Found, doubts: Doubts, sampling: Sampling, group: int, qvalues: Floats
) -> dict[str, Array]:
    """From the first group to this one. `qvalues` are each group's, and then the difference's."""
    (old, before, turn), (new, after, own) = (_polar(found.waves[k], True) for k in (0, group))
    doubt, turned = (
        doubts.of({0: -turn, group: own}),
        (after - before + np.pi) % (2 * np.pi) - np.pi,
    )
    taller, later = 2 * stdtr(doubt.dof, -np.abs([new - old, turned]) / doubt.errors)
    first, second = found.pvalues[0], found.pvalues[group]
    later = np.maximum(later, np.maximum(first, second))  # only two rhythms can be out of phase
    pair = doubts.of({0: -np.eye(2), group: np.eye(2)})
    unlike = pair.pvalue(found.waves[group].weights - found.waves[0].weights) <= ALPHA
    known, sure = comparable(found), unlike & (qvalues[-1] <= ALPHA)
    resized, shifted = sure & (taller <= ALPHA), sure & (later <= ALPHA)
    lopsided = (qvalues[[0, group]].min(axis=0) <= ALPHA) & (np.maximum(first, second) > ALPHA)
    kinds = {
        "loss": resized & (new < old) & (second > _ABSENT),
        "gain": resized & (new > old) & (first > _ABSENT),
        "both": resized & shifted,
        "amplitude": resized,
        "phase": shifted,
        "same": known & ~unlike & ~lopsided,
    }
    both = np.where(found.waves[0].tested & found.waves[group].tested, 1, np.nan)
    level, level_pvalue = _level_change(X, found, sampling, group)
    return {
        "level_change": level,
        "amplitude_change": np.where(known, new - old, np.nan),
        "peak_shift": turned / (2 * np.pi) * sampling.periods[found.chosen] * both,
        "change": np.select(list(kinds.values()), list(kinds), "unclear").astype(object),
        "level_change_pvalue": level_pvalue,
        "amplitude_change_pvalue": np.where(known, taller, 1.0),
        "peak_shift_pvalue": np.where(known, later, 1.0),
    }


def _level_change(X: Floats, found: Found, sampling: Sampling, group: int) -> Floats:
    """The change of the mesor and its p-value, by the design's model; NaN where it has none."""
    kept = np.isin(sampling.design.groups.codes, (0, group))
    design, time, X = sampling.design.among(kept), sampling.time[kept], X[:, kept]
    sides, contrast = (design.groups.codes == group).astype(np.int64), np.ones(1)
    drift = found.waves[0].level_drift + found.waves[group].level_drift
    out = np.full((2, len(X)), np.nan)
    for place, rows in found.by_period():
        waves = {
            k: wave(time, sampling.periods[place]) * (sides == bool(k))[:, None] for k in (0, group)
        }
        # A subject's mean over the cycle leaves too few replicates to fit the sinusoids again.
        again = {} if sampling.followed else {f"\0{k}": columns for k, columns in waves.items()}
        whole = replace(design, covariates=design.covariates | again)
        if not (model := whole.model(1.0 * sides[:, None], contrast[None], sides >= 0, sides)):
            continue
        for piece in in_pieces(rows.size, model.matrix.size + time.size):
            some = rows[piece]
            flat = X[some] - sum(found.waves[k].weights[some] @ waves[k].T for k in waves)
            change = model.test(flat, contrast)[0]
            change = replace(change, error=np.sqrt(change.error**2 + drift[some]))
            out[:, some] = change.difference, change.pvalue
    return out
