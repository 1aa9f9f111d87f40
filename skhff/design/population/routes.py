"""Three ways in which a shared rhythm shows. They divide the level among them, by Bonferroni."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.stats import ncx2

from skhff._base import Floats, Ints
from skhff.design.population.bands import LINE_STEP, Bands, bands_within
from skhff.design.population.members import Members, near
from skhff.design.population.panel import Panel, on_one_grid
from skhff.design.population.pooled import Powers, pool, rise_of
from skhff.design.population.spectra import Spectra, spectra_of, without_common
from skhff.design.rows import each_alone
from skhff.detect.options import Options
from skhff.results.measures import ALPHA
from skhff.signal.record import Record
from skhff.significance.runner import Runner

# The mean curve is one curve, and so has the least power to spare.
SHARES = {"any phase": 0.25, "in phase": 0.65, "singly": 0.1}
_CARRIES = 6.0  # times the others' mean power at the period: such a signal can make the mean's call
_MOST_DROPPED = 3
# A mean has lost the white noise that tells a smooth drift from a rhythm, and such drifts then
# raise three times the alarms. Most have no sharp line, so a p-value without one is multiplied.
_SHARP, _DOUBT = 4.0, 6.0
_HINT = 0.1  # a signal's own p-value counts from here down
_LENIENCE = 2.0  # a narrow kind of curve may raise so many times the alarms that it should
_MOST_COMPARED = 200  # signals whose likeness is measured
_SMOOTHING = 1 / 8  # of a period, before curves are compared; it leaves 3/4 of the rhythm


class Call(NamedTuple):
    pvalue: float
    period: float


NO_CALL = Call(1.0, np.nan)


@dataclass(frozen=True, eq=False)
class Verdict:
    """`scan` has periods, and the pooled power at each over that of its flanks."""

    pvalue: float
    period: float
    routes: dict[str, float]
    scan: Floats


def judge(options: Options, members: Members, workers: int) -> Verdict:
    varying = [r for r, period in zip(members.records, members.periods, strict=True) if period > 0]
    if len(varying) < 2:  # a constant or a straight line has no spectrum
        return Verdict(1.0, options.period or np.nan, dict.fromkeys(SHARES, 1.0), np.empty((2, 0)))
    panel = on_one_grid(varying)
    grid = Record(panel.time, 1 / panel.step)
    spectra, bands = spectra_of(panel), bands_within(*options.span(grid), panel.time.size)
    periods = 2 * panel.duration / bands.centres
    rise = rise_of(spectra, bands)
    calls = {"any phase": any_phase(without_common(spectra), bands, periods, rise)}
    calls["in phase"] = in_phase(options, panel, spectra, workers)
    del panel, spectra  # they are large
    calls = {"singly": singly(members)} | calls
    floor = 1 / (options.plan.n_simulations + 1)
    routes = {name: min(max(c.pvalue / SHARES[name], floor), 1.0) for name, c in calls.items()}
    # The signals' own fits tell a fundamental from its harmonics, so they name the period first.
    best = next(
        (name for name in routes if routes[name] <= ALPHA), min(routes, key=routes.__getitem__)
    )
    found = [options.period, calls[best].period, *periods[np.argsort(-rise)[:1]], *members.periods]
    period = next((float(each) for each in found if each and each > 0), np.nan)
    return Verdict(
        min(routes.values()), period, routes, np.array([periods, rise])[:, bands.narrowest]
    )


def any_phase(spectra: Spectra, bands: Bands, periods: Floats, rise: Floats) -> Call:
    """Its period is the middle of the peak in `rise`, or of a significant one at twice that."""
    if not periods.size:
        return NO_CALL
    pvalues = pool(spectra, bands)
    best, clear = np.lexsort((-rise, pvalues))[0], pvalues <= ALPHA * SHARES["any phase"]
    if (slower := np.flatnonzero(clear & (np.abs(periods / periods[best] - 2) < 0.1))).size:
        best = slower[rise[slower].argmax()]
    around = np.abs(bands.centres - bands.centres[best]) <= max(bands.reach[best], 1.5)
    weights = np.maximum(rise[around] - rise[around].max() / 2, 0) + 1e-12
    return Call(float(pvalues.min()), float(1 / np.average(1 / periods[around], weights=weights)))


def in_phase(options: Options, panel: Panel, spectra: Spectra, workers: int) -> Call:
    """The test of one curve, on the mean. A signal that could make its call alone is left out."""
    roughness = (np.diff(panel.values, 2) ** 2).sum(axis=1) / panel.inside.sum(axis=1)
    weights = np.divide(1, roughness**0.5, out=np.zeros_like(roughness), where=roughness > 0)
    sizes = np.abs(panel.values - panel.values[:, :1]).max(axis=1)  # the spectra are in these units
    for _ in range(_MOST_DROPPED + 1):
        if np.count_nonzero(weights) < 2:
            break
        seen = panel.seen[weights > 0].sum(axis=0)
        mean = np.where(2 * seen >= seen.max(), weights @ panel.values, np.nan)
        with Runner(workers) as quiet:
            _, results, _, _ = each_alone(options, mean[None], panel.time[None], ["mean"], quiet)
        if not results or not results[0].period > 0:
            break
        call = Call(results[0].pvalue, results[0].period)
        centre = 2 * panel.duration / call.period
        band = np.abs(np.arange(panel.time.size) - centre) <= max(2, 0.08 * centre)
        power = (spectra.terms[:, band] ** 2).sum(axis=1) * (weights * sizes) ** 2
        rest = (power.sum() - power.max()) / (np.count_nonzero(weights) - 1)
        if power.max() <= _CARRIES * rest:
            sharp = _rise(weights @ panel.values, centre) > _SHARP
            return call if sharp else Call(_DOUBT * call.pvalue, call.period)
        weights[power.argmax()] = 0
    return NO_CALL


def _rise(y: Floats, centre: float) -> float:
    """The power of the best line at about this term, over that of its higher flank."""
    offsets, there = LINE_STEP * np.arange(-1.0, 2), np.ones((1, y.size), bool)
    read = Powers(spectra_of(Panel(np.arange(y.size, dtype=float), y[None], there, there)))
    (power,), _ = read(Bands(centre + offsets, 0 * offsets, offsets**0, y.size))
    return float((power[1] / power[::2].max(axis=0)).max())


def singly(members: Members) -> Call:
    """Many are called alone, at about one period. That finds strong rhythms that are irregular.

    It is Zaykin's truncated product of their p-values, without the smallest. Under the null the
    hints come as a Poisson count of unit exponentials, which is a noncentral chi-square. For a few
    signals, Rüger's bound on their median p-value is the sharper.
    """
    hints = np.flatnonzero((members.pvalues < _HINT) & (members.periods > 0))
    if hints.size < 2:
        return NO_CALL
    scores, periods = np.log(_HINT / members.pvalues[hints]), members.periods[hints]
    tried = np.quantile(periods, np.linspace(0, 1, 101))
    agree = near(periods, max(tried, key=lambda period: scores @ near(periods, period)))
    hints, scores = hints[agree], scores[agree]
    if hints.size < 2:
        return NO_CALL
    period = float(np.median(members.periods[hints]))
    alike, count = _alike(members.detrended, hints, period), members.pvalues.size
    expected = _LENIENCE * _HINT * count / alike
    total = (scores.sum() - scores.max()) / alike
    pvalue, half = float(ncx2.sf(2 * total, 1e-9, 2 * expected)), max((count + 1) // 2, 2)
    if hints.size >= half:
        pvalue = min(pvalue, _LENIENCE * np.sort(members.pvalues[hints])[half - 1] * count / half)
    return Call(pvalue, period)


def _alike(panel: Panel, rows: Ints, period: float) -> float:
    """How many of these signals say just the same as one of them: it then counts once.

    The fourth power of a correlation sees copies of either sign, and little of chance likeness.
    """
    some = panel.take(rows[:: 1 + rows.size // _MOST_COMPARED])
    curves = gaussian_filter1d(some.values * some.seen, _SMOOTHING * period / panel.step)
    curves /= np.linalg.norm(curves, axis=1, keepdims=True) + 1e-300
    pairs = (curves @ curves.T)[np.triu_indices(len(curves), 1)]
    return 1 + (rows.size - 1) * max(float(pairs.mean()), float((pairs**4).mean()))
