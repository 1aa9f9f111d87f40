"""A result with the inputs that made it, and its downloads."""

import secrets
from dataclasses import dataclass, field
from typing import Any

from skhff.app import views
from skhff.app.inputs import Inputs
from skhff.app.plans import Plan
from skhff.commands.work import outputs_of

KINDS = ("csv", "xlsx", "json", "png", "svg", "pdf", "html", "tracks")
_SAVED = ("csv", "json", "png")
_ENDINGS = {"tracks": "-tracks.csv", "command": ".txt", "python": ".py"}
_ONLY_SAVED = "A saved result keeps its tables and its figure. Run it again to get this."


@dataclass(frozen=True, eq=False)
class Result:
    """`key` is its plan's. One from a saved workspace has no `found`, but has `contents`."""

    key: str
    view: dict[str, Any]
    found: Any = None
    contents: dict[str, bytes] = field(default_factory=dict)
    id: str = field(default_factory=secrets.token_hex)

    @classmethod
    def of(cls, plan: Plan, inputs: Inputs, found: Any) -> "Result":
        view = views.of_findings(found, outputs_of(found), inputs.table) | plan.texts()
        view |= {"file": plan.files["data"].name, "digest": plan.files["data"].digest}
        return cls(plan.key, view | {"made": plan.made}, found)

    def one(self, index: int, span: list[float] | None) -> dict[str, Any]:
        if self.found is None:
            raise ValueError(_ONLY_SAVED)
        return views.of_one(self.found, index, span)

    def download(self, kind: str) -> tuple[str, bytes]:
        if kind == "groups" and (made := self.view["made"]):
            return made[0], made[1].encode()
        name = f"{self.view['file'].partition('.')[0]}-{self.view['kind']}"
        name += _ENDINGS.get(kind, f".{kind}")
        if kind in ("command", "python"):
            return name, self.view[kind].encode()
        if kind not in KINDS:
            raise ValueError(f"There is no download {kind!r}. Use the page's links.")
        if kind not in self.contents:
            if self.found is None:
                raise ValueError(_ONLY_SAVED)
            self.contents[kind] = outputs_of(self.found).content(kind)
        return name, self.contents[kind]

    def saved(self) -> dict[str, bytes]:
        kinds = _SAVED[: 2 if self.view["kind"] == "test" else None]  # the page draws a test itself
        return {kind: self.download(kind)[1] for kind in kinds}
