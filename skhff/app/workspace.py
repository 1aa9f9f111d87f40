"""One tab's files, form, running job and results. The page holds nothing that is not here."""

import contextlib
import io
import threading
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

from skhff.app import archive, views
from skhff.app.form import Form
from skhff.app.inputs import File, Inputs, keep
from skhff.app.jobs import Job, Workers
from skhff.app.plans import Plan, layout_of, plan_of
from skhff.app.results import Result
from skhff.app.wording import for_page
from skhff.commands.arguments import in_words
from skhff.commands.calls import parsed
from skhff.example_files import EXAMPLES, example_bytes

Json = dict[str, Any]
# For each example, the boxes that its analysis needs.
_SET_UP = {
    "genes.csv": {"period": "24h"},
    "slices.csv": {
        "analysis": "compare",
        "source": "strain",
        "factor": "drug",
        "subjects": "mouse",
    },
    "faint.csv": {"analysis": "population", "subject_pattern": "dish."},
    "colours.csv": {"analysis": "lag", "pair_pattern": "cell[0-9]+"},
}


class Workspace:
    """Its steps are called under its `lock`. Each works on new values, and keeps them last."""

    def __init__(self, folder: Path, workers: Workers) -> None:
        self._folder, self._workers, self.lock = folder, workers, threading.RLock()
        self._inputs, self._form, self._results = Inputs(), Form(), dict[str, Result]()
        self._job: Job | None = None
        self._failure = ""

    def copy(self) -> "Workspace":
        other = Workspace(self._folder, self._workers)
        other._inputs, other._form, other._results = self._inputs, self._form, dict(self._results)
        return other

    def state(self, have: list[str]) -> Json:
        """All of it, but for the large parts whose keys the page says that it has."""
        inputs, form, name = self._inputs, self._form, self._form["analysis"]
        result = self._results.get(name)
        return {
            "key": inputs.key,
            "inputs": None if inputs.key in have else views.of_inputs(inputs),
            "boxes": form.boxes,
            "chosen": form.chosen,
            "groups": form.groups(inputs),
            "marks": views.of_times(inputs.signals, form),
            "done": self._job.done if self._job else None,
            "failure": for_page(self._failure),
            "result_key": result and result.id,
            "result": result.view if result and result.id not in have else None,
            "stale": bool(result and result.key != self._key_now(name)),
        }

    def _key_now(self, name: str) -> str:
        with contextlib.suppress(ValueError):
            return plan_of(name, self._inputs, self._form).key
        return ""

    def receive(self, name: str, role: str, stream: IO[bytes]) -> None:
        file = keep(name, stream, self._folder)
        if role == "workspace":
            opened = archive.unpacked(file, self._folder)
            self.cancel()
            self._inputs, self._form, self._results = opened
        else:
            self._take(role, self._inputs.with_file(role, file))

    def clear(self, role: str) -> None:
        self._take(role, self._inputs.without(role))

    def _take(self, role: str, inputs: Inputs) -> None:
        """Results go with data of another name. A new version of the data only outdates them."""
        names = {getattr(own.files.get("data"), "name", "") for own in (self._inputs, inputs)}
        self._form, self._failure = self._form.for_new(role, self._inputs, inputs), ""
        self._inputs = inputs
        if len(names) > 1:
            self.cancel()
            self._results = {}

    def example(self, name: str) -> None:
        if name not in EXAMPLES:
            raise ValueError(f"There is no example {name!r}. Choose one from the list.")
        self._take("data", Inputs())
        for role, own in (("data", name), ("layout", name.replace(".", "_layout."))):
            if own in EXAMPLES:
                self.receive(own, role, io.BytesIO(example_bytes(own)))
        self.fill(_SET_UP.get(name, {}))

    def read(self, options: Json) -> None:
        inputs = self._inputs.with_reading(options)
        if inputs.signals and not (
            self._inputs.signals or self._form.edits or self._form["source"]
        ):
            self.fill({"source": next(iter(inputs.labels), "")})
        self._inputs = inputs

    def fill(self, boxes: Json) -> None:
        self._form = self._form.with_boxes(boxes)

    def choose(self, names: list[str]) -> None:
        self._form = replace(self._form, chosen=tuple(map(str, names)))

    def assign(self, name: str | None) -> None:
        self._form = self._form.assigned(self._inputs, name)

    def run(self) -> None:
        inputs, plan = self._inputs, plan_of(self._form["analysis"], self._inputs, self._form)
        parsed(plan.line)
        self.cancel()
        self._job = Job(self._workers, plan, self._folder, partial(self._finish, plan, inputs))

    def _finish(self, plan: Plan, inputs: Inputs, job: Job, found: Any) -> None:
        try:
            outcome = found if isinstance(found, str) else Result.of(plan, inputs, found)
        except Exception as error:
            outcome = in_words(error)
        with self.lock:
            if job is self._job:
                self._job = None
                if isinstance(outcome, str):
                    self._failure = outcome
                else:
                    self._results[plan.command] = outcome

    def cancel(self) -> None:
        if self._job:
            self._job.cancel()
        self._job, self._failure = None, ""

    def curves(self, rows: list[int], span: list[float] | None = None) -> Json:
        signals = self._inputs.signals
        return views.of_curves(signals, rows, span) if signals else {"traces": []}

    def _result(self, key: str) -> Result:
        for result in self._results.values():
            if result.id == key:
                return result
        raise ValueError("That result has been replaced. Use the one that the page shows now.")

    def signal(self, result: str, index: int, span: list[float] | None = None) -> Json:
        return self._result(result).one(index, span)

    def download(self, kind: str, result: str) -> tuple[str, bytes]:
        data: File | None = self._inputs.files.get("data")
        stem = data.name.partition(".")[0] if data else "empty"
        if kind == "workspace":
            return f"{stem}.skhff", archive.packed(self._inputs, self._form, self._results)
        if kind == "assigned":
            return f"{stem}-groups.csv", layout_of(self._inputs, self._form)[1].encode()
        if file := self._inputs.files.get(kind):
            return file.name, file.path.read_bytes()
        return self._result(result).download(kind)
