"""The best fit near a frequency: the likelihood chooses among the fits from several starts."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from skhff.model import kalman
from skhff.model.fit import MOST_HARMONICS, Fit
from skhff.model.likelihood import OFF
from skhff.model.modes import as_beat, as_modes, with_far_modes
from skhff.model.samples import Samples
from skhff.model.starts import Demodulated, can_change, demodulated, resolved
from skhff.model.sweep import swept
from skhff.signal.record import SPARSE

_WORTH_TRYING, _WORTH_KEEPING = 1.5, 4.5  # in log likelihood, over the steady fit
_HOPELESS = 40.0  # in log likelihood; fitting the lines and the noise anew wins back less
_BEND_PRICE = 3.0  # for either curve not to be a line; noise passes in about 1 of 50
_WORTH_A_LINE = 12.0  # around a phase that has locked on to noise, a line seems so much worse
_SHARP = 3  # harmonics; a start that lacks so many takes them for noise
_STRAYS = 0.35  # on the log of the pace; further from the proposal, it follows something else
_LONG_GAP = 0.5  # of the record; from there on the next alias fits over half as well
_RIVAL = math.log(20)  # an alias that is a twentieth as likely is named


def steady_fit(samples: Samples, cycles: float, most: int = MOST_HARMONICS) -> Fit:
    """With up to so many harmonics."""
    return _definite(partial(_steady_from, most=most), samples.pooled(cycles), cycles)


def best_fit(samples: Samples, cycles: float) -> Fit:
    return _definite(_best_from, samples.pooled(cycles), cycles)


def _definite(fit_from: Callable[[Samples, float], Fit], samples: Samples, cycles: float) -> Fit:
    """A fit that ends next to an alternation has no definite height, and starts anew as one."""
    fit = fit_from(samples, cycles)
    slid = fit.within[0] < samples.top == resolved(samples, fit.mean_pace)
    return fit_from(samples, samples.top) if slid else fit


def _steady_from(samples: Samples, cycles: float, most: int) -> Fit:
    return _across_gap(demodulated(samples, cycles).steady().settled(most), most)


def _best_from(samples: Samples, cycles: float) -> Fit:
    start = demodulated(samples, cycles)
    steady, fit = _steady_or_changing(start)
    if samples.span[0] == samples.span[1] or samples.span[1] > SPARSE * samples.count:
        return fit if fit.is_steady else _plainest(fit)
    if (sweep := swept(fit)) and _bends(sweep) < _HOPELESS:  # the ridge is another, steady line
        sweep = _better(sweep.stiffened().settled(), [sweep])
    more = fit if sweep and sweep.shape.size < _SHARP else with_far_modes(fit)
    if sweep and sweep.merit > more.merit:
        return with_far_modes(sweep)
    if more is not fit and fit.is_steady:
        steady, fit = more, _better(more, _freed(more))
    elif more is not fit:
        steady = with_far_modes(replace(steady, poles=more.poles, weights=more.weights).settled())
        fit = _better(steady, [more])
    if fit.is_steady:
        return as_modes(fit, fit) or fit
    return as_beat(steady, fit) or as_modes(steady, fit) or _plainest(fit)


def _steady_or_changing(start: Demodulated) -> tuple[Fit, Fit]:
    """The steady fit, and the best. The first is only begun, if it has no chance."""
    steady, changes = start.steady(), can_change(start.linear.samples, start.linear.cycles)
    fits = [start.changing().settled()] if changes and start.gain > _WORTH_TRYING else []
    plain = fits and fits[0].shape.size == 1 and _is_near(fits[0], steady)
    if _long_gap(steady.samples) or not (plain and _bends(fits[0]) > _HOPELESS):
        steady = _across_gap(steady.settled())
        fits += _freed(steady) if steady.shape.size > 1 else []
    if changes and any(fit.shape.size >= _SHARP for fit in [steady, *fits]):
        fits.append(start.loosest().changing().settled())
    return steady, _better(steady, fits)


def _bends(fit: Fit) -> float:
    """The log likelihood that lines for its height and its phase would lose, at its noise."""
    change = fit.wave - fit.stiffened().wave
    return float(fit.samples.weights / fit.noise.spread @ change**2) / (2 * fit.noise.level)


def _is_near(fit: Fit, steady: Fit) -> bool:
    return abs(math.log(fit.mean_pace / steady.cycles)) < _STRAYS


def _better(steady: Fit, changing: list[Fit]) -> Fit:
    """A fit with a height or a phase that changes must be clearly the likelier."""
    fits = [steady, *(fit for fit in changing if _is_near(fit, steady))]
    if len(fits) == 1 or (len(fits) == 2 and steady.evidence == -np.inf):
        return fits[-1]
    return max(fits, key=lambda fit: fit.merit + _WORTH_KEEPING * fit.is_steady)


def _freed(steady: Fit) -> list[Fit]:
    """Its overtones, or the quiet that its modes leave, may show changes that the start missed."""
    if not can_change(steady.samples, steady.cycles):
        return []
    freed, y = steady.freed(max(steady.cycles / 8, 1)), steady.data
    promising = freed.linear.climbed(y, 4)[1] > steady.linear.climbed(y, 1)[1] + _WORTH_TRYING
    return [freed.settled()] if promising else []


def _plainest(fit: Fit) -> Fit:
    """With a line for its height or for its phase, if that is about as likely."""
    straight, level = fit.noise.set(wander=OFF, sweep=OFF), fit.noise.set(swell=OFF)
    settings = np.array([noise.settings for noise in (fit.noise, straight, level)])
    whole, in_phase, in_height = fit.linear.likelihoods(settings, fit.data)[0]
    if in_height > max(in_phase, whole - _BEND_PRICE):
        state, noise = kalman.HEIGHT, level
    elif in_phase > whole - _WORTH_A_LINE:
        state, noise = kalman.PHASE, straight
    else:
        return fit
    states = fit.states.copy()
    states[state : state + 2] = fit.stiffened().states[state : state + 2]
    plain = replace(fit, states=states, noise=noise).settled()
    return plain if plain.merit > fit.merit - _BEND_PRICE else fit


def _long_gap(samples: Samples) -> tuple[float, float] | None:
    """The mean times before it and after it, if there is one."""
    gaps = np.diff(clock := samples.clock[samples.seen])
    if gaps.max() < _LONG_GAP:
        return None
    before, after = np.split(clock, [gaps.argmax() + 1])
    return before.mean(), after.mean()


def _across_gap(fit: Fit, most: int = MOST_HARMONICS) -> Fit:
    """Each count of whole cycles across a long gap has its own best fit."""
    if (sides := _long_gap(fit.samples)) is None:
        return fit
    before, after = sides
    fits, best, step = {0: fit}, 0, 1 / (after - before)
    while new := {best - 1, best + 1} - set(fits):
        for k in new:
            near, turn = fits[best], 2 * np.pi * (k - best) * step
            states, inside = near.states.copy(), near.mean_pace + (k - best) * step
            states[kalman.PHASE] += turn * (fit.samples.clock - before)
            states[kalman.PACE] += turn
            moved = replace(near, states=states, evidence=-np.inf)
            fits[k] = moved.settled(most) if fit.within[0] <= inside <= fit.within[1] else moved
        best = max(fits, key=lambda k: fits[k].evidence)
    fit, *others = sorted(fits.values(), key=lambda each: -each.evidence)
    close = [
        other.mean_pace
        for other in others
        if other.evidence > fit.evidence - _RIVAL
        and abs(other.mean_pace - fit.mean_pace) > step / 2
    ]
    return replace(fit, rival=close[0]) if close else fit
