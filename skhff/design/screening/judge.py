"""Learn a null from some rows, and judge all by it."""

from typing import Any

import numpy as np

from skhff._base import Array, Floats, Ints, Mask
from skhff._threads import one_blas_thread
from skhff.design.screening import estimates, remarks
from skhff.design.screening.doubt import Doubts
from skhff.design.screening.outliers import hang_on_one
from skhff.design.screening.sampling import Sampling, dummies
from skhff.design.screening.scale import Scale
from skhff.design.screening.waves import find_waves
from skhff.results.screen import ScreenResult
from skhff.significance.correction import adjust_pvalues

_TEACHERS = 3000, 1500  # rows that the null is learned from: at one period, and at each of many
_IN_UNITS = (
    "amplitude",
    "amplitude_ci_low",
    "amplitude_ci_high",
    "level_change",
    "amplitude_change",
)


def teachers_among(values: Floats, sampling: Sampling) -> Ints:
    """Evenly by their level, so that the order of the rows changes nothing."""
    varying = np.flatnonzero(np.fmax.reduce(values, axis=1) > np.fmin.reduce(values, axis=1))
    order = varying[np.argsort(np.nansum(values[varying], axis=1), kind="stable")]
    count = min(order.size, _TEACHERS[sampling.periods.size > 1])
    return order[np.linspace(0, order.size - 1, count).round().astype(int)]


def _qvalues(pvalue: Floats, tested: Mask) -> Floats:
    qvalue = np.ones(pvalue.size)
    qvalue[tested] = adjust_pvalues(pvalue[tested])
    return qvalue


def judge(
    values: Floats, sampling: Sampling, scale: Scale, teachers: Ints, names: Any = None
) -> tuple[ScreenResult, list[str]]:
    """The result for `values`, which are on their `scale` already; and what to warn of."""
    size = float(np.nanmax(np.abs(values[teachers]), initial=0)) or 1.0
    X, labels, count = values / size, sampling.design.groups.labels, len(sampling.parts)
    changes: list[dict[str, Array]] = []
    with one_blas_thread():
        found = find_waves(X, sampling, teachers)
        doubts, pvalues = Doubts(found, sampling, teachers), list(found.pvalues)
        qvalues = [_qvalues(p, waves.tested) for p, waves in zip(pvalues, found.waves, strict=True)]
        each = [estimates.of_group(found, doubts, sampling, k) for k in range(count)]
        outlier = np.any([hang_on_one(found, sampling, k, qvalues[k]) for k in range(count)], 0)
        if count > 1:
            pvalues.append(estimates.differs(found, doubts, sampling))
            qvalues.append(_qvalues(pvalues[-1], estimates.comparable(found)))
            sure = np.array(qvalues)
            changes = [
                estimates.changes(X, found, doubts, sampling, k, sure) for k in range(1, count)
            ]
    for columns in (*each, *changes):
        columns.update({name: columns[name] * size for name in _IN_UNITS if name in columns})
    for columns, pvalue, qvalue in zip(each, pvalues, qvalues, strict=False):
        columns.update(pvalue=pvalue, qvalue=qvalue)
    table: dict[str, Any] = {
        name: np.column_stack([own[name] for own in each]) if count > 1 else values_
        for name, values_ in each[0].items()
    }
    if count > 1:
        table.update(differs_pvalue=pvalues[-1], differs_qvalue=qvalues[-1])
    warnings, periods, design = remarks.warnings(found, sampling), sampling.periods, sampling.design
    assumed = remarks.assumptions(found, sampling, [own["level_change"] for own in changes])
    nuisance = [
        *(
            dummies(f.codes)
            for f in design.nuisance_factors
            if f.role == "blocks" or sampling.followed
        ),
        *design.covariates.values(),
    ]
    result = ScreenResult(
        **table, outlier=outlier, groups=labels * (count > 1), drift=sampling.drift,
        changes={
            name + f"_{label}" * (count > 2): column
            for label, own in zip(labels[1:], changes, strict=True) for name, column in own.items()
        },
        learned=all(each.prior.learned for each in found.judges[0]),
        notes=(*scale.notes, *warnings, *assumed), design=remarks.statement(sampling),
        period=float(periods[0]) if periods.size == 1 else periods[found.chosen],
        period_range=None if periods.size == 1 else (float(periods[0]), float(periods[-1])),
        time=sampling.time, series=design.groups.codes, values=values, names=names,
        time_unit=sampling.time_unit, offset=scale.offset, size_factors=scale.sizes,
        nuisance=np.hstack(nuisance) if nuisance else None,
    )  # fmt: skip
    return result, scale.warnings + warnings
