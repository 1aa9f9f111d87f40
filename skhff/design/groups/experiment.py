"""The arguments that describe an experiment, checked and turned into a design and questions."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skhff._base import Floats
from skhff.design.groups.questions import Question, against_reference, crossed
from skhff.design.labels import as_doses, as_factor
from skhff.design.linear import Design
from skhff.results.comparison import CHANGES, QUANTITIES
from skhff.results.rhythm import LEVELS
from skhff.signal.alignment import aligned


@dataclass(frozen=True, eq=False)
class Layout:
    """`base` is the place of the reference among the groups."""

    design: Design
    base: int
    questions: list[Question]
    quantities: tuple[str, ...]
    doses: Floats | None = None
    dose_unit: str = ""
    notes: tuple[str, ...] = ()
    events: Floats | None = None  # each signal's start and stop

    def among(self, kept: list[int]) -> "Layout":
        doses = None if self.doses is None else self.doses[kept]
        questions = [q if q.doses is None else replace(q, doses=doses) for q in self.questions]
        design, events = self.design.among(kept), None if self.events is None else self.events[kept]
        return replace(self, design=design, questions=questions, doses=doses, events=events)


def lay_out(
    count: int,
    groups: Any,
    *,
    index: Any = None,
    reference: Any = None,
    subjects: Any = None,
    blocks: Any = None,
    dose: Any = None,
    quantities: Any = None,
    events: Floats | None = None,
) -> Layout:
    """See `compare_groups`. `index` has the names of the `count` signals, if they have any."""
    doses, unit, notes = None, "", []
    if hasattr(groups, "columns") and groups.shape[1] > 1:
        if dose is not None:
            raise ValueError("dose goes with one factor. Give the doses as a level of the second.")
        factor, base, questions = crossed(groups, index, count, reference)
    else:
        given = as_factor(
            ["all"] * count if groups is None else groups, index, count, "groups", "row"
        )
        assert given
        factor, labels = given, given.labels
        if len(labels) < 2 and dose is None and events is None:
            raise ValueError(
                f"All signals are in the group {labels[0]!r}. Give two groups or more."
            )
        if reference is not None and reference not in labels:
            raise ValueError(
                f"The reference {reference!r} is no group. Choose among {list(labels)}."
            )
        base = 0 if reference is None else labels.index(reference)
        if dose is not None:
            doses, unit = as_doses(dose, index, (factor.codes == base) & (len(labels) > 1))
            own = np.asarray(aligned(dose, index, "dose"), object).ravel()[factor.codes == base]
            if len(labels) > 1 and len({str(each) for each in own} - {"nan", ""}) > 1:
                notes.append(f"{labels[base]} is the reference, so its own doses all count as 0.")
            if np.ptp(doses) == 0:
                raise ValueError("All signals have the same dose. Give two or more, or none.")
        questions = against_reference(factor, base, doses)
        if len(labels) == 1 and events is not None:
            questions.insert(0, Question("group", labels[0], 0, np.zeros(1, int), np.ones((1, 1))))
    others = [
        as_factor(x, index, count, role, "row")
        for role, x in (("subjects", subjects), ("blocks", blocks))
    ]
    design = Design(
        "signal", factor, others[0], others[1] if others[1] and others[1].codes.any() else None
    )
    alone = any(question.against_zero for question in questions)
    asked = _asked(quantities, events is not None, alone)
    if "synchrony" in asked and design.subjects is None:
        raise ValueError("synchrony is measured within a dish or an animal. Give subjects.")
    return Layout(design, base, questions, asked, doses, unit, tuple(notes), events)


def _asked(quantities: Any, event: bool, alone: bool) -> tuple[str, ...]:
    """One group `alone` has only its changes to test against 0."""
    if quantities is None:
        return CHANGES if event else QUANTITIES
    known = (*QUANTITIES, *LEVELS, "synchrony") * (not alone) + CHANGES * event
    names = [quantities] if isinstance(quantities, str) else list(quantities)
    if not names or any(name not in known for name in names):
        more = f" With an event there are {', '.join(CHANGES)} too." * (not event)
        raise ValueError(f"quantities must name some of {', '.join(known)}; got {names}.{more}")
    return tuple(name for name in known if name in names)
