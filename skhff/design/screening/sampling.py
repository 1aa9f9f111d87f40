"""When, and from what, the samples of a screen were taken; and whether that can show a rhythm."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skhff._base import Floats, Ints, Mask
from skhff.design.labels import Factor, as_covariates, as_factor, codes_of
from skhff.design.linear import Design, Model
from skhff.signal.alignment import aligned
from skhff.signal.checks import check_choice, check_number
from skhff.signal.options import OPTIONS
from skhff.signal.time import as_times
from skhff.units import in_unit, is_bare

FEWEST_SAMPLES = 6
LEAST_DOF = 2
_WHOLE = 0.8  # of a cycle, counted with the last step; times that span less cannot show one
_REPEATS = 1.5  # cycles; in fewer, a drift and a rhythm cannot be told apart
_ONE_PHASE = 0.02  # the spread of the phases across their narrowest way, of 0.5 if they are even
_FINEST, _COARSEST = 16, 4  # periods that are tried, for each that the record can tell apart
_MANY_PERIODS, _MOST_PERIODS = 48, 400  # each costs a screen


class TooShortError(ValueError):
    """The samples cannot show the period."""


def wave(time: Floats, period: float) -> Floats:
    angle = 2 * np.pi * time / period
    return np.column_stack([np.cos(angle), np.sin(angle)])


@dataclass(frozen=True, eq=False)
class Part:
    """One group, whose samples the `model` has merged into replicates.

    `subjects` has the subject of each replicate. They are `followed` if each has its own level.
    """

    model: Model
    sample_times: Floats
    subjects: Ints | None

    @property
    def followed(self) -> bool:
        return "subjects" in self.model.within

    @property
    def time(self) -> Floats:
        return self.model.means(self.sample_times)

    @property
    def series(self) -> Ints:
        """What has a level of its own, and drifts on its own."""
        assert self.model.levels is not None
        return self.model.levels * self.followed

    @property
    def nuisance(self) -> Floats:
        assert self.model.levels is not None
        blocks = self.model.levels * (not self.followed)
        return np.column_stack([self.model.matrix[:, 2:], dummies(blocks)])

    def wave(self, period: float) -> Floats:
        return self.model.means(wave(self.sample_times, period).T).T


def dummies(codes: Ints) -> Floats:
    """A column for each level but the first."""
    return (codes[:, None] == np.arange(1, codes.max() + 1)).astype(float)


@dataclass(frozen=True, eq=False)
class Sampling:
    """`periods` are those that are tried: one, unless a range is searched."""

    time: Floats
    time_unit: str
    periods: Floats
    design: Design
    parts: tuple[Part, ...]
    drift: bool
    notes: tuple[str, ...]

    @property
    def followed(self) -> bool:
        return any(part.followed for part in self.parts)


def make_sampling(
    size: int,
    *,
    index: Any = None,
    time: Any = None,
    period: Any = None,
    period_range: Any = None,
    groups: Any = None,
    subjects: Any = None,
    blocks: Any = None,
    covariates: Any = None,
    drift: Any = "auto",
) -> Sampling:
    """See `screen`. `index` has the names of the `size` samples, if they have any."""
    times, unit = as_times(np.arange(size) if time is None else aligned(time, index, "time"))
    if times.shape != (size,) or not np.isfinite(times).all():
        raise ValueError(
            f"time must give a finite time for each of the {size} columns of X, but has shape "
            f"{times.shape}. Repeat a time for replicates; if samples are in rows, transpose X."
        )
    given = {"groups": groups, "subjects": subjects, "blocks": blocks}
    factor, *others = (as_factor(x, index, size, role, "column") for role, x in given.items())
    if factor and len(factor.labels) < 2:
        raise ValueError(f"groups has only {factor.labels[0]!r}. Give two groups or more, or none.")
    factor = factor or Factor("groups", (None,), np.zeros(size, int))
    design = Design("sample", factor, others[0], others[1], as_covariates(covariates, index, size))
    periods = _periods(times, unit, period, period_range)
    middle, members = periods[periods.size // 2], factor.codes == np.c_[: len(factor.labels)]
    spans = [_cycles(times[own], middle, k) for own, k in zip(members, factor.labels, strict=True)]
    if min(spans) * middle < _WHOLE * periods.max():
        raise TooShortError(
            f"The samples span {min(spans) * middle:.3g}, and period_range reaches "
            f"{periods.max():.3g}. They must span a whole period: narrow the range."
        )
    if not isinstance(drift, bool | np.bool_):
        drift = check_choice(drift, "drift", ("auto",)) and min(spans) >= _REPEATS
    parts = tuple(_part(design, times, middle, own) for own in members)
    notes: tuple[str, ...] = ()
    if unit and is_bare(period) and period < np.median(np.diff(np.unique(times))):
        notes = (
            f"period={period:g} was taken as {period:g} {unit}, less than a step between samples. "
            'Give it with its unit, as "24h".',
        )
    return Sampling(times, unit, periods, design, parts, bool(drift), notes)


def _periods(times: Floats, unit: str, period: Any, period_range: Any) -> Floats:
    if (period is None) == (period_range is None):
        raise ValueError("Give the period, as period=24, or else period_range=(20, 28).")
    if period_range is None:
        return np.array([check_number(in_unit(period, unit), "period")])
    low, high = OPTIONS["period_range"].check(in_unit(period_range, unit))
    steps = np.diff(np.unique(times))
    if steps.size < 2:
        raise TooShortError("The samples fall on fewer than three times. Check time.")
    span, step = steps.sum() + np.median(steps), float(np.median(steps))
    low, high = low or 2.5 * step, span / _REPEATS if high == math.inf else high
    if np.allclose(steps / step, np.rint(steps / step)) and low <= 2 * step:
        raise ValueError(
            f"Samples {step:g} apart cannot show a period of {low:g}. Start period_range above "
            f"{2 * step:g}."
        )
    width = span * (1 / low - 1 / high)
    count = max(min(_FINEST * width, _MANY_PERIODS), _COARSEST * width)
    if not 0 < count <= _MOST_PERIODS:
        raise ValueError(
            f"period_range holds {width:.0f} distinct periods; a screen takes from 1 to "
            f"{_MOST_PERIODS // _COARSEST}. Change it, or give long records to HFFeatureTest."
        )
    return 1 / np.linspace(1 / low, 1 / high, math.ceil(count) + 1)


def _cycles(time: Floats, period: float, group: Any) -> float:
    whose = "The samples" if group is None else f"The samples of {group!r}"
    if time.size < FEWEST_SAMPLES:
        raise TooShortError(f"{whose} number {time.size}, and a screen needs {FEWEST_SAMPLES}.")
    steps = np.diff(np.unique(time))
    cycles = float(steps.sum() + np.median(steps)) / period if steps.size else 0.0
    if cycles < _WHOLE:
        raise TooShortError(
            f"{whose} span {cycles:.2g} of a period of {period:g}, and must span a whole one. "
            "Check that the period is in the unit of the times."
        )
    angle = 2 * np.pi * time / period
    if np.linalg.eigvalsh(np.cov(np.cos(angle), np.sin(angle), ddof=0))[0] < _ONE_PHASE:
        raise TooShortError(
            f"{whose} fall on only one or two phases of a period of {period:g}, which cannot show "
            "its amplitude. Check the period's unit, or sample at other times."
        )
    return cycles


def _model(design: Design, time: Floats, period: float, own: Mask) -> Model | None:
    model = design.model(
        wave(time, period), np.eye(2), own, np.zeros(time.size, int), pooling=("subjects",),
        conditions=time[:, None],
    )  # fmt: skip
    return model if model and model.dof >= LEAST_DOF - 1e-3 else None


def _part(design: Design, time: Floats, period: float, own: Mask) -> Part:
    label, subjects = design.groups.labels[design.groups.codes[own][0]], design.subjects
    if subjects and label is not None and codes_of(subjects.codes[own]).max() == 0:
        raise ValueError(
            f"{label!r} has {subjects.counted(1)}, so {design.groups.name} and {subjects.name} are "
            "confounded. Each group needs two or more; or screen each by itself."
        )
    if model := _model(design, time, period, own):
        return Part(model, time, model.of_replicates(subjects.codes) if subjects else None)
    without = {f.name: replace(design, **{f.role: None}) for f in design.nuisance_factors}  # type: ignore[arg-type]
    without |= {
        name: replace(design, covariates={k: v for k, v in design.covariates.items() if k != name})
        for name in design.covariates
    }
    guilty = [name for name, rest in without.items() if _model(rest, time, period, own)]
    raise ValueError(
        f"Time is confounded with {' and '.join(guilty or without)}"
        + f" in {label!r}" * (label is not None)
        + ": once that is allowed for, too little is left to show a rhythm. No analysis can "
        "part them. Spread each batch over the times, and replicate the subjects."
    )
