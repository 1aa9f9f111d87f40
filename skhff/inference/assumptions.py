"""Say in words what a test assumed, and where the data visibly break it."""

from collections.abc import Sequence

import numpy as np

from skhff._base import list_some
from skhff.inference.options import Options
from skhff.inference.parts import Parts
from skhff.noise.smoothing import averaging_width
from skhff.noise.spectrum import fast_level, power_of, typical
from skhff.null.model import NullModel
from skhff.signal.checks import warn_assumption
from skhff.trend.l1 import SLOWEST_CYCLES


def describe_noise(parts: Parts) -> str:
    if parts.obstacle:
        return "none fitted"
    if parts.white is None:
        return "never-rising spectrum, own envelope"
    return "white, " + ("sigma known" if np.isinf(parts.white.dof) else "sigma estimated")


def broken_assumptions(model: NullModel, options: Options, pvalue: float) -> list[str]:
    """What could fake an oscillation, and, if none was found, what could hide one."""
    notes = []
    power = power_of(model.plain.spectrum)
    fast = fast_level(power)
    above_hole = min(model.hole.reach, power.size // 4)
    coloured = model.hole.reach and power[above_hole : 2 * above_hole + 8].mean() > 2 * fast
    if (
        coloured
        or model.hole.reach > power.size // 2
        or (model.hole.reach and not model.hole.detrended)
    ):
        notes.append(
            "The signal looks high-passed or detrended: its spectrum rises out of a hole at low "
            "frequencies. Filtered noise can then pass for an oscillation. Test the raw signal."
        )
    width = averaging_width(model.residual.values) if pvalue <= options.alpha else 0
    if width and options.span(model.n)[1] > model.n / width + 1:
        notes.append(
            f"The noise looks smoothed by a moving average of {width} samples, which can fake an "
            "oscillation faster than that. Test the raw signal, or set band to end at "
            f"{options.fs / width:.4g}."
        )
    if model.white:
        middle = typical(power[power.size // 8 : power.size // 4 + 1])
        slack = 1.5 + 12 / np.sqrt(power.size)
        if max(middle, fast) > slack * model.white:
            notes.append(
                "The noise is not white at the level assumed: the residual has "
                f"{max(middle, fast) / model.white:.3g} times that power. The p-value may be too "
                'small. Use noise="auto".'
            )
    if pvalue > options.alpha and model.envelope.spikes.size:
        notes.append(
            f"Spikes or jumps at sample(s) {list_some(list(model.envelope.spikes))} hold most of "
            "the noise and can hide an oscillation. If they are faults, make them gaps and "
            "interpolate."
        )
    coarse = model.rounding.step > 1e-3 and model.rounding.sawtooth(np.zeros(1))[
        0
    ] > 0.25 * np.sqrt(fast)
    if pvalue > options.alpha and coarse:
        notes.append(
            f"The values are rounded to steps of {model.rounding.step * model.residual.scale:.3g}, "
            "coarser than the noise. An oscillation smaller than half a step may be put down to "
            "rounding."
        )
    if options.span(model.n)[0] < SLOWEST_CYCLES - 1:
        notes.append(
            f"min_frequency asks for fewer than {SLOWEST_CYCLES:g} cycles a record. There the "
            "verdict rests on your word that the trend is slower still: a bend in it can pass "
            "for an oscillation."
        )
    return notes


def emit(notes_by_row: Sequence[Sequence[str]], *, name_rows: bool) -> None:
    """Warn once for each distinct note, with the rows that it concerns."""
    rows_by_note: dict[str, list[int]] = {}
    for row, notes in enumerate(notes_by_row):
        for note in notes:
            rows_by_note.setdefault(note, []).append(row)
    for note, rows in rows_by_note.items():
        prefix = f"X, row {list_some(rows)}: " if name_rows else ""
        warn_assumption(prefix + note)
