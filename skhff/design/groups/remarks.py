"""The design that a comparison assumed, why something was not compared, and what bears on it."""

import numpy as np

from skhff.design.groups.contrasts import Contrast
from skhff.design.groups.experiment import Layout
from skhff.design.groups.questions import Question
from skhff.design.groups.steps import common_step
from skhff.design.linear import Design, Model
from skhff.results.hff import HFFResult
from skhff.results.measures import Measures
from skhff.signal.record import Record

_LONGER = 1.1  # a ratio of lengths, from which it must be said that it bears on the cycles


def statement(layout: Layout, models: list[Model | None]) -> str:
    """The unit of replication with the true n, and what was allowed for."""
    design, used = layout.design, [model for model in models if model]
    by_blocks = bool(used) and all(model.pooled == "blocks" for model in used)
    unit = design.blocks if by_blocks else design.subjects
    sizes = design.replicates(unit)
    counts = ", ".join(
        f"{n} in {label}" for n, label in zip(sizes, design.groups.labels, strict=True)
    )
    if len(set(sizes)) == 1 < len(sizes):
        counts = f"{sizes[0]} in each group"
    text = f"The unit of replication was the {unit.noun(False) if unit else 'signal'}: {counts}."
    if design.subjects and any("subjects" in model.within for model in used):
        text += f" The {design.subjects.noun()} were paired, each being its own control."
    if design.blocks and any("blocks" in model.within for model in used):
        text += f" A shift for each of {design.blocks.counted()} was allowed for."
    if layout.doses is not None:
        text += f" There were {np.unique(layout.doses).size} doses, counting the lowest."
    return text


def obstacle(question: Question, design: Design, model: Model | None) -> str:
    """Why the design cannot answer a question in any quantity; empty if it can."""
    group, labels = design.groups.codes, design.groups.labels
    if question.doses is not None:
        why = "they are too few" + f", or confounded with {_names(design)}" * bool(_names(design))
        return f"The doses of {question.group} are not tested: {why}." * (model is None)
    if model is None and (question.cells < 0).any():
        return f"{question.term} is not tested for {question.group}: a combination has no signal."
    for k in question.cells[question.cells >= 0]:
        if (group == k).sum() < 2:
            return f"{labels[k]} has one signal, so its spread is unknown and it is not tested."
        if design.subjects and np.unique(design.subjects.codes[group == k]).size < 2:
            return (
                f"{labels[k]} has {design.subjects.counted(1)}, so {design.groups.name} and "
                f"{design.subjects.name} are confounded, and it is not tested. Replicate it."
            )
    lone = model is None or (model.pooled and np.bincount(model.sides).min() < 2)
    return (
        f"{question.group} is not tested against {question.reference}: {question.term} is "
        f"confounded with {_names(design)}, which leaves too few replicates. Put both in each, or "
        "repeat them."
    ) * bool(lone)


def _names(design: Design) -> str:
    return " and ".join(factor.name for factor in design.nuisance_factors)


def on_question(
    question: Question,
    answers: dict[str, Contrast | None],
    model: Model,
    design: Design,
    measures: Measures,
    records: list[Record],
) -> list[str]:
    group, labels = design.groups.codes, design.groups.labels
    cells, one, other = question.cells[question.cells >= 0], question.group, question.reference
    notes = [
        f"No rhythm was detected in {labels[k]} ({measures.rhythmic[group == k].sum()} of "
        f"{(group == k).sum()} signals rhythmic), so it has no period, peak time, damping or "
        "cycles to compare."
        for k in cells
        if np.isnan(measures.periods[k]) and "phase_shift" not in measures.more
    ]
    if len(notes) == cells.size and not answers.get("amplitude", True):
        notes.append(
            "No group has a period at which to compare amplitudes. Give one if it is known."
        )
    missing = [name.replace("_", " ") for name, found in answers.items() if not found]
    if "phase_shift" in answers and np.isfinite(measures.more["period_change"]).any():
        missing = [
            name for name in missing if name != "phase shift" or not answers.get("period_change")
        ]
    if missing and not notes:
        what = f"The doses of {one}" if question.doses is not None else f"{one} and {other}"
        what = "The two sides of the event" if question.against_zero else what
        notes.append(
            f"{what} are not compared in {', '.join(missing)}: too few of their signals "
            "or replicates have a value, or all have the same."
        )
    if model.pooled == "blocks" and not question.against_zero:
        notes.append(
            f"{one} and {other} lie in different blocks, so each block counts as one value."
        )
    durations = np.array([record.duration for record in records])
    lengths = [durations[group == k].mean() for k in cells]
    if answers.get("cycles") and max(lengths) > _LONGER * min(lengths):
        longest, shortest = (labels[cells[pick(lengths)]] for pick in (np.argmax, np.argmin))
        notes.append(
            f"The records of {longest} last {max(lengths) / min(lengths):.2g} times as long as "
            f"those of {shortest}. That bears on the cycles and the amplitude."
        )
    return notes


def on_closer_looks(design: Design, measures: Measures) -> list[str]:
    return [
        f"Too few signals of {label} are rhythmic in a search of all periods, but "
        f"{timed.sum()} are near the other groups' period. Those give its period and its phase."
        for k, label in enumerate(design.groups.labels)
        for timed in [(design.groups.codes == k) & (measures.period > 0)]
        if (timed & ~measures.rhythmic).any()
    ]


def on_steps(design: Design, measures: Measures, results: list[HFFResult]) -> list[str]:
    notes = []
    for k, label in enumerate(design.groups.labels):
        own = np.flatnonzero((design.groups.codes == k) & (measures.period > 0) & measures.rhythmic)
        if (time := common_step([results[i] for i in own])) is not None:
            notes.append(
                f"The phases of {label} all step near time {time:.4g}, which a fit of the whole "
                "record takes for a change of period. If something happened then, give it as the "
                "event."
            )
    return notes


def on_events(design: Design, measures: Measures) -> list[str]:
    notes, more = [], measures.more
    for k, label in enumerate(design.groups.labels):
        own = design.groups.codes == k
        timed = own & np.isfinite(more["period_change"])
        if timed.any() and np.isnan(more["phase_shift"][timed]).mean() > 0.5:
            before, after = (
                np.median(more[name][timed]) for name in ("period_before", "period_after")
            )
            notes.append(
                f"The period of {label} goes from {before:.3g} to {after:.3g}, so a shift of its "
                "phase has no meaning."
            )
        if timed.sum() < own.sum():
            notes.append(
                f"In {(own & ~timed).sum()} of {own.sum()} signals of {label}, no rhythm was "
                "detected on one side of the event, or that side holds under a cycle and a half."
            )
    return notes


def on_starts(records: list[Record], measures: Measures) -> list[str]:
    """A peak is carried back to the first start by its own period, whose error adds up."""
    timed = np.flatnonzero(measures.period > 0)
    origin = min(record.start for record in records)
    late = [(records[i].start - origin) / measures.period[i] for i in timed]
    if not late or max(late) < 1:
        return []
    return [
        f"The records start up to {max(late):.0f} cycles apart, so their peak times are blurred "
        "by any error in their periods. If they keep to a clock, give that period; if each has its "
        "own zero, count time from there."
    ]
