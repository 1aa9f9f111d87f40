"""What the user has typed and chosen. Signals go by name, so it outlasts a new reading."""

from dataclasses import dataclass, field, replace
from typing import Any

from skhff.app.inputs import Inputs
from skhff.io.labels import fold
from skhff.io.listing import likely_groups

ANALYSES = ("test", "compare", "population", "lag", "screen")
# Boxes that name a column, of the layout or of the sample sheet; and the rest.
COLUMNS = ("source", "factor", "subjects", "blocks", "dose", "pairs", "channels", "covariate")
BOXES = (
    *COLUMNS, "analysis", "start", "stop", "shortest", "longest", "period", "method", "m", "event",
    "event_end", "quantities", "reference", "pair_pattern", "side", "subject_pattern",
)  # fmt: skip


@dataclass(frozen=True)
class Form:
    """`edits` are the groups that were assigned by hand, on top of each source of groups."""

    boxes: dict[str, str] = field(default_factory=lambda: {"analysis": "test"})
    chosen: tuple[str, ...] = ()
    edits: dict[str, dict[str, str]] = field(default_factory=dict)

    def __getitem__(self, name: str) -> str:
        return self.boxes.get(name, "")

    def with_boxes(self, changes: dict[str, Any]) -> "Form":
        given = {name: str(changes[name]).strip() for name in BOXES if name in changes}
        if given.get("analysis", "test") not in ANALYSES:
            raise ValueError(f"There is no analysis {given['analysis']!r}. Choose one in the list.")
        return replace(self, boxes=self.boxes | given)

    def groups(self, inputs: Inputs) -> list[str]:
        names = inputs.signals.names if inputs.signals else []
        listed = inputs.labels.get(self["source"], [""] * len(names))
        edits = self.edits.get(self["source"], {})
        return [edits.get(name, group) for name, group in zip(names, listed, strict=True)]

    def assigned(self, inputs: Inputs, name: str | None) -> "Form":
        """The chosen signals join a group: a new one if the name is blank, none if it is None."""
        known = {fold(group): group for group in self.groups(inputs)}
        group = " ".join((name or "").split())
        if name is not None and not group:
            numbered = (f"group {k}" for k in range(1, len(known) + 2))
            group = next(new for new in numbered if fold(new) not in known)
        group = group and known.get(fold(group), group)
        edits = self.edits.get(self["source"], {}) | dict.fromkeys(self.chosen, group)
        return replace(self, chosen=(), edits=self.edits | {self["source"]: edits})

    def for_new(self, role: str, old: Inputs, new: Inputs) -> "Form":
        """After a file has come or gone. What it suggests stands in the boxes, to be seen."""
        form, names = self, getattr(new.signals, "names", None)
        same = names and names == getattr(old.signals, "names", None)
        if role == "data" and not same:
            form = Form()
        screens = new.table and ("sheet" in new.files or new.table.groups or not new.signals)
        screens = screens or (new.table and len({*new.table.time}) < new.table.time.size)
        if screens and (role == "sheet" or not same):
            groups = likely_groups(new.table.labels, named=True) if new.table else None
            return form.with_boxes(
                dict.fromkeys(COLUMNS, "") | {"analysis": "screen", "source": groups or ""}
            )
        columns = new.table.labels if new.table and form["analysis"] == "screen" else new.labels
        form = form.with_boxes({name: "" for name in COLUMNS if form[name] not in columns})
        if (role == "layout" and new.layout) or (role == "data" and not same):
            form = form.with_boxes({"source": next(iter(new.labels), "")})
        return form
