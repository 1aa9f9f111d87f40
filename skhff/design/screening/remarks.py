"""The design that a screen assumed, and what else bears on its table."""

import numpy as np

from skhff._base import Floats
from skhff.design.labels import codes_of
from skhff.design.least_squares import fit_rows
from skhff.design.screening.prior import FEWEST_ROWS
from skhff.design.screening.sampling import Sampling, dummies
from skhff.design.screening.waves import Found
from skhff.noise.smoothing import averaging_width

_MEASURED, _MOST_TIMES = 200, 24  # rows that suffice for a median, and times that are compared
_TRIED = 40  # rows, of which a quarter must look smoothed; raw noise does in one of a hundred
_MOST_MISFIT = 4.0  # a median F ratio; independent samples give under 1, and mice of a cage 2


def statement(sampling: Sampling) -> str:
    design = sampling.design
    sizes = design.replicates(design.subjects)
    if len(set(sizes)) > 1:
        counts = ", ".join(f"{n} in {k}" for n, k in zip(sizes, design.groups.labels, strict=True))
    else:
        counts = sizes[0] + " in each group" * (len(sizes) > 1)
    text = f"There were {counts}"
    allowed = [design.blocks.counted()] if design.blocks else []
    if not (subjects := design.subjects):
        text += ", each a replicate of its own."
    elif sampling.followed:
        allowed.insert(0, f"each {subjects.noun(False)}'s level")
        merged = any(len(part.model.matrix) < part.model.kept.sum() for part in sampling.parts)
        text += "; those of one time were averaged." if merged else "."
    else:
        text += f"; each {subjects.noun(False)} was averaged, and counted once."
    if allowed := allowed + list(design.covariates):
        text += f" The model allowed for {', '.join(allowed)}."
    if subjects and sampling.followed and len(sizes) > 1:
        paired = sum(np.unique(np.asarray(p.subjects)).size for p in sampling.parts) > len(
            subjects.labels
        )
        text += f" Groups were compared by the spread between {subjects.noun()}"
        text += ", paired where they were in several." if paired else "."
    return text


def warnings(found: Found, sampling: Sampling) -> list[str]:
    part, Y = sampling.parts[0], found.values[0]
    told, steps = list(sampling.notes), np.diff(np.sort(part.time))
    if steps.min() > 0.9 * steps.max():
        rows = Y[np.isfinite(Y).all(axis=1) & found.waves[0].tested][:, np.argsort(part.time)]
        rows = rows[:: max(len(rows) // _TRIED, 1)][:_TRIED]
        if len(rows) and np.mean([averaging_width(y - y.mean()) > 0 for y in rows]) >= 0.25:
            told.append(
                "The rows look smoothed by a moving average or a like filter, which can fake a "
                "rhythm. Screen the raw values."
            )
    if not sampling.drift and _lack_of_fit(Y[found.waves[0].tested], sampling) > _MOST_MISFIT:
        told.append(
            "In most rows the samples of one time agree far better than any smooth curve does, as "
            "technical replicates or a batch for each time would. That fakes rhythms. If they are "
            "not independent, give their subjects."
        )
    return told


def _lack_of_fit(Y: Floats, sampling: Sampling) -> float:
    """In the median row, the F ratio of what the times explain beyond the sinusoid."""
    part, Y = sampling.parts[0], Y[:: 1 + len(Y) // _MEASURED]
    times, period = dummies(codes_of(part.time)), sampling.periods[sampling.periods.size // 2]
    if len(Y) < FEWEST_ROWS or not 2 < times.shape[1] < min(part.model.dof, _MOST_TIMES):
        return 0.0
    sums = []
    for columns in (part.wave(period), times):
        fit = fit_rows(Y, np.hstack([columns, part.nuisance]), part.series)
        sums.append([(fit.residuals**2).sum(axis=1), (fit.there - fit.leverage).sum(axis=1)])
    (whole, whole_dof), (pure, dof) = sums
    misfit = (whole - pure) / np.maximum(whole_dof - dof, 1)
    return float(np.median(misfit * dof / np.maximum(pure, 1e-12 * whole + 1e-300)))


def assumptions(found: Found, sampling: Sampling, levels: list[Floats]) -> list[str]:
    notes = ["Drift was allowed for."]
    if not sampling.drift:
        who = "within each subject" if sampling.followed else "as when each is from another animal"
        notes = [
            f"Drift was not allowed for: the samples were taken as independent, {who}. In one "
            "cycle, a drift cannot be told from a rhythm."
        ]
    if not all(judge.prior.learned for judge in found.judges[0]):
        notes.append(
            f"With fewer than {FEWEST_ROWS} rows the null cannot be learned, so a fixed prior was "
            "used, which has less power."
        )
    names = " and ".join(factor.name for factor in sampling.design.nuisance_factors)
    if names and any(np.isnan(change).all() for change in levels):
        notes.append(f"Levels are not compared: the groups are confounded with {names}.")
    if untested := int((~np.all([waves.tested for waves in found.waves], axis=0)).sum()):
        notes.append(f"{untested:,} row(s) were constant or had too few values, and have p = 1.")
    return notes
