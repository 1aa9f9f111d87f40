"""The scale on which a screen's values are compared, and the size of each sample."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import fdtrc

from skhff._base import Floats, Ints, Mask
from skhff.design.least_squares import fit_rows
from skhff.design.screening.sampling import FEWEST_SAMPLES, Sampling
from skhff.signal.alignment import aligned, axis_of
from skhff.signal.checks import as_floats, check_choice, is_auto

TRANSFORMS = ("auto", "log", "none")
COUNTING_ROWS = 50  # fewer cannot tell a sample's depth from a rhythm that they share
_SPREAD, _SLOPE = 10.0, 0.4  # levels differ so many times, and noise grows as this power of them
_MOSTLY_WHOLE = 0.5  # of estimated counts; only the reads that fit several genes leave fractions
_NO_SMALL_COUNT = 30.0  # where next to no value is less, a zero is not the end of their range
_FAR_FROM_ZERO = 8.0  # the same for other values, in their standard deviations within a row
_RHYTHMIC, _VISIBLE = 0.01, 0.1  # a p-value; and an amplitude, in log2 or in rows' deviations


@dataclass(frozen=True, eq=False)
class Scale:
    """Values are divided by `sizes`; then, unless `offset` is None, it is added and logs are taken.

    Values that keep their scale lose `shifts` instead. The `warnings` are among the `notes`.
    """

    offset: float | None = None
    sizes: Floats | None = None
    shifts: Floats | None = None
    zero_is_missing: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def of(self, X: Floats, groups: Ints) -> Floats:
        """What is constant within a group stays so."""
        X = np.where(X == 0, np.nan, X) if self.zero_is_missing else X
        if self.sizes is not None or self.shifts is not None:
            scaled = X / (1 if self.sizes is None else self.sizes)
            scaled = scaled - (0 if self.shifts is None else self.shifts)
            for own in groups == np.c_[: groups.max() + 1]:
                still = np.fmax.reduce(X[:, own], axis=1) == np.fmin.reduce(X[:, own], axis=1)
                scaled[np.ix_(still, own)] = X[np.ix_(still, own)]
            X = scaled
        if self.offset is None:
            return X
        if (X < 0).any() or (not self.offset and (X == 0).any()):
            raise ValueError('X has values that have no log. Mend them, or set transform="none".')
        return np.log2(X + self.offset)


def as_controls(given: Any, X: Any, count: int) -> Mask | None:
    """Rows by a mask, by their names, or by their numbers."""
    if given is None:
        return None
    names = axis_of(X, 0)
    entries = np.atleast_1d(
        aligned(given, names, "controls") if np.asarray(given).dtype == bool else given
    )
    if entries.dtype == bool and entries.shape == (count,) and entries.any():
        return entries
    known = list(range(count) if names is None else names)
    if entries.dtype == bool or not entries.size or not set(entries.tolist()) <= set(known):
        lost = sorted(map(str, set(entries.tolist()) - set(known)))[:5]
        raise ValueError(f"controls must name rows of X, or mark some of its {count}; not {lost}.")
    return np.isin(np.array(known, object), entries.astype(object))


def choose_scale(
    X: Floats, sampling: Sampling, transform: str, size_factors: Any, controls: Mask | None
) -> Scale:
    """Counts and raw intensities are far from Gaussian, so they are logged, and it is said."""
    auto, sizes = (
        check_choice(transform, "transform", TRANSFORMS) == "auto",
        _sizes(size_factors, X),
    )
    if sizes is not None and controls is not None:
        raise ValueError("controls take the place of size_factors. Give one of them.")
    notes: list[str] = []
    warnings: list[str] = []
    if missing := transform != "none" and _has_false_zeros(X):
        X = np.where(X == 0, np.nan, X)
        warnings.append("Zeros were taken as missing, since no other value is near 0.")
    values, offset = X[~np.isnan(X)], None
    positive = bool(values.any()) and values.min() >= 0
    whole = (values == np.rint(values))[values > 0].mean() if positive else 0.0
    grows = positive and _noise_follows_level(X)
    counts = transform != "none" and (whole == 1 or (grows and whole >= _MOSTLY_WHOLE))
    if counts:
        offset, why = 1.0, "The values are counts, so they"
    elif values.any() and (
        transform == "log" or (auto and positive and (grows or sizes is not None))
    ):
        offset = float(np.quantile(np.abs(values[values != 0]), 0.05)) * bool((values == 0).any())
        why = "The noise grows with the level, so the values" if auto and grows else "The values"

    shifts, how = None, "its given size factor" * (sizes is not None)
    logs = X if offset is None else np.log2(np.where(X > 0, X, np.nan))
    typical = (
        typical_row(logs[controls], 1) if controls is not None else typical_row(logs, COUNTING_ROWS)
    )
    if controls is not None:
        if typical is None:
            raise ValueError("The controls have too many zeros or gaps to scale by. Choose others.")
        sizes, shifts = (None, typical) if offset is None else (2**typical, None)
        how = f"the median of {controls.sum():,} control row(s)"
    elif counts and is_auto(size_factors) and typical is not None:
        sizes, how = 2**typical, "its depth (median of ratios)"

    scaling = f", after scaling each sample by {how}" * bool(how)
    if offset is not None:
        (warnings if auto else notes).append(
            f"{why} were tested as log2(value{f' + {offset:.3g}' * bool(offset)}){scaling}. "
            "Amplitudes are on that scale."
            + ' For other values, set the transform option to "none".'
            * auto
        )
    else:
        notes.append(
            f"The values were tested on their own scale{scaling}{_why_not(X, auto, positive)}"
        )
    if offset is not None and not how:
        lacking = (
            f"fewer than {COUNTING_ROWS} rows can tell it" if counts else "they are not counts"
        )
        notes.append(
            "The samples were not scaled by depth"
            + f": {lacking}. For that, give size factors or control rows." * is_auto(size_factors)
            + "." * (not is_auto(size_factors))
        )
    if controls is None and is_auto(size_factors) and typical is not None:
        spread = 1.0 if offset is not None else float(np.median(_moments(X)[1]))
        warnings += _shared_rhythm(typical, spread, sampling, bool(how))
    return Scale(offset, sizes, shifts, missing, warnings + notes, warnings)


def _why_not(X: Floats, auto: bool, positive: bool) -> str:
    if not auto:
        return ", as asked."
    if not positive:
        return ", since some are negative."
    if len(X) >= COUNTING_ROWS:
        return ", since their noise does not grow with their level."
    return '. For other values, such as raw abundances, set the transform option to "log".'


def _sizes(given: Any, X: Floats) -> Floats | None:
    if given is None or is_auto(given):
        return None
    sizes = as_floats(given, "size_factors")
    used = np.isfinite(X).any(axis=0)
    if sizes.shape != used.shape or not (np.isfinite(sizes) & (sizes > 0))[used].all():
        raise ValueError(
            f'size_factors must be "auto", None, or a number above 0 for each of the {used.size} '
            "columns of X."
        )
    return np.where(used, sizes / np.exp(np.log(sizes[used]).mean()), 1.0)


def typical_row(logs: Floats, fewest: int) -> Floats | None:
    """How far each sample lies above the rows' means, in the median (Anders and Huber, 2010).

    From the rows that have a value in nearly all samples that have any; None if they are too few.
    """
    used = np.isfinite(logs).any(axis=0)
    lacking = np.isnan(logs[:, used]).mean(axis=1) if used.any() else np.ones(len(logs))
    rows = logs[lacking <= (0 if (lacking == 0).sum() >= max(fewest, len(logs) / 4) else 0.25)]
    if len(rows) < fewest:
        return None
    used, typical = np.isfinite(rows).any(axis=0), np.zeros(logs.shape[1])
    rows = rows[:, used]
    for _ in range(3 if np.isnan(rows).any() else 1):  # a row's mean depends on what it lacks
        means = np.nanmean(rows - typical[used], axis=1)
        typical[used] = [np.nanmedian(column - means) for column in rows.T]
    return typical


def _shared_rhythm(typical: Floats, spread: float, sampling: Sampling, scaled: bool) -> list[str]:
    for part in sampling.parts:
        for period in sampling.periods:
            fit = fit_rows(
                y := part.model.means(typical)[None],
                np.c_[part.nuisance, part.wave(period)],
                part.series,
            )
            flat = fit_rows(y, np.c_[part.nuisance, 0 * part.time], part.series)
            left, whole = (float((each.residuals**2).sum()) + 1e-300 for each in (fit, flat))
            dof, amplitude = part.model.dof, np.hypot(*(fit.influence[0, -2:] @ y[0]))
            if (
                amplitude > _VISIBLE * spread
                and fdtrc(2, dof, (whole / left - 1) * dof / 2) < _RHYTHMIC
            ):
                done = "That was scaled away" if scaled else "That was left in"
                return [
                    f"The samples' {'depth' if scaled else 'median'} is itself rhythmic. {done}, "
                    "but the values cannot tell a rhythm that most rows share from one of the "
                    "handling. Give size factors or control rows to settle it."
                ]
    return []


def _moments(X: Floats) -> tuple[Floats, Floats]:
    X = X[np.isfinite(X).sum(axis=1) >= FEWEST_SAMPLES - 1]
    return (np.nanmean(X, axis=1), np.nanstd(X, axis=1)) if len(X) else (np.ones(1), np.ones(1))


def _has_false_zeros(X: Floats) -> bool:
    """Programs for proteomics write 0 for what they did not measure."""
    mixed = X[(X == 0).any(axis=1) & (X > 0).any(axis=1)]
    if len(mixed) < COUNTING_ROWS or (X < 0).any():
        return False
    least = np.quantile(mixed[mixed > 0], 0.001)
    spread = np.median(_moments(np.where(mixed > 0, mixed, np.nan))[1])
    return bool(least > min(_NO_SMALL_COUNT, max(_FAR_FROM_ZERO * spread, 2)))


def _noise_follows_level(X: Floats) -> bool:
    mean, spread = _moments(X[(X > 0).sum(axis=1) >= FEWEST_SAMPLES])
    mean, spread = np.log(mean[spread > 0]), np.log(spread[spread > 0])
    if mean.size < COUNTING_ROWS or np.ptp(np.quantile(mean, [0.05, 0.95])) < np.log(_SPREAD):
        return False
    return bool(np.polyfit(mean, spread, 1)[0] > _SLOPE)
