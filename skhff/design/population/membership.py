"""Which signals have the population's rhythm: a mixture of those with it and those without."""

import math

import numpy as np
from scipy.special import expit, hyp1f1, logit, logsumexp, softmax

from skhff._base import Floats
from skhff.design.population.bands import LINE_STEP, Bands
from skhff.design.population.members import Members, near
from skhff.design.population.panel import on_one_grid
from skhff.design.population.pooled import Powers
from skhff.design.population.spectra import spectra_of
from skhff.results.measures import ALPHA
from skhff.signal.record import Record

# A signal's strength is n A^2 / (2 sigma^2). Below 2, to have the rhythm is hardly a fact.
_STRENGTHS = np.geomspace(2, 200, 15)
# The log of the chance that so strong a rhythm is called alone: from about 40 on it is.
_SHOWS_ALONE = 2 * np.log(np.minimum(_STRENGTHS / 40, 1))
_SPREAD = 0.6  # of the log of the strength among signals, so amplitudes differ by 30%
_DETUNING, _MOST_STEPS = 0.025, 40  # of a signal's period from the population's
_SHARES = (np.arange(50) + 0.5) / 50
_MOST_FREEDOM = 100.0  # of the noise's level; more changes nothing, and would overflow


def log_ratios(members: Members, period: float) -> Floats:
    """For each signal and each strength, the log likelihood of the rhythm against none.

    Irregular cycles have no line, so a call of the signal alone counts too, by the bound of
    Sellke, Bayarri and Berger (2001) on what a p-value is worth.
    """
    lines = np.reshape([_of_a_line(r, period) for r in members.records], (-1, _STRENGTHS.size))
    lines[~(members.periods > 0)] = -_STRENGTHS / 2  # a constant has no power at all
    called, p = (members.pvalues <= ALPHA) & near(members.periods, period), members.pvalues
    alone = np.where(called, -np.log(-math.e * p * np.log(p.clip(max=ALPHA))), -np.inf)
    return np.maximum(lines, alone[:, None] + _SHOWS_ALONE)


def _of_a_line(record: Record, period: float) -> Floats:
    """The ratio of a noncentral F to a central one, averaged over the periods near."""
    panel = on_one_grid([record])
    n, centre = panel.time.size, 2 * panel.duration / period
    steps = min(math.ceil(2.5 * _DETUNING * centre / LINE_STEP), _MOST_STEPS)
    offsets = LINE_STEP * np.arange(-steps, steps + 1)
    prior = softmax(-0.5 * (offsets / (_DETUNING * centre)) ** 2)
    bands = Bands(centre + offsets, 0 * offsets, prior, n)
    (power,), (freedom,) = Powers(spectra_of(panel))(bands)
    weights = np.minimum(freedom[::2], 3)  # the flanks count alike, unless one has next to nothing
    noise = np.exp((weights * np.log(power[::2])).sum(axis=0) / weights.sum(axis=0))
    dof = np.minimum(
        weights.sum(axis=0) ** 2 / (weights**2 / freedom[::2]).sum(axis=0), _MOST_FREEDOM
    )
    half = _STRENGTHS[:, None] / 2
    ratios = (
        np.log(hyp1f1(1 + dof / 2, 1, half * 2 * power[1] / (2 * power[1] + dof * noise))) - half
    )
    return np.asarray(logsumexp(ratios, axis=1, b=prior))


def fit_mixture(ratios: Floats) -> tuple[float, Floats]:
    """The posterior means of the share that has the rhythm, and of the strengths among them."""
    logs = np.log(_STRENGTHS)
    kinds = softmax(-0.5 * ((logs - logs[:, None]) / _SPREAD) ** 2, axis=1)
    each = np.exp(ratios) @ kinds.T
    posterior = softmax([np.log1p(share * (each - 1)).sum(axis=0) for share in _SHARES])
    return float(posterior.sum(axis=1) @ _SHARES), posterior.sum(axis=0) @ kinds


def probabilities(ratios: Floats, share: float, strengths: Floats) -> Floats:
    return np.asarray(expit(logit(share) + logsumexp(ratios, axis=1, b=strengths)))
