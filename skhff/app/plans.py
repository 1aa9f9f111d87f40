"""From the files and the form to one call, which is shown as a command and as Python."""

import hashlib
import shlex
from dataclasses import dataclass
from typing import Any

import numpy as np

from skhff.app.form import COLUMNS, Form
from skhff.app.inputs import PARSING, File, Inputs
from skhff.commands.calls import command_line
from skhff.report import sheets


@dataclass(frozen=True)
class Plan:
    """`made` is a layout that the page wrote, with its name: it holds groups assigned by hand."""

    command: str
    files: dict[str, File]
    options: dict[str, Any]
    made: tuple[str, str] | None = None

    @property
    def line(self) -> list[str]:
        return command_line(self.command, [self.files["data"].name], self.options)

    @property
    def key(self) -> str:
        """Changes with anything that can change the result."""
        digests = sorted(file.digest for file in self.files.values())
        return hashlib.sha256(repr((self.line, digests, self.made)).encode()).hexdigest()

    def texts(self) -> dict[str, str]:
        arguments = [repr(self.command), repr(self.files["data"].name)]
        arguments += [f"{name}={value!r}" for name, value in self.options.items()]
        call = "".join(f"    {argument},\n" for argument in arguments)
        return {
            "command": shlex.join(["skhff", *self.line]) + "\n",
            "python": f"import skhff\n\nfound = skhff.run(\n{call})\n"
            "print(found.text)\nframe = found.frame\n",
        }


def plan_of(command: str, inputs: Inputs, form: Form) -> Plan:
    if "data" not in inputs.files:
        raise ValueError("There are no data yet. Give a file under Data.")
    role = {"screen": "sheet", "test": ""}.get(command, "layout")
    if command != "screen" and "data" in inputs.faults:
        raise ValueError(inputs.faults["data"])
    if role in inputs.faults:
        raise ValueError(f"{inputs.faults[role]} Or clear that file.")
    columns = inputs.table.labels if command == "screen" and inputs.table else inputs.labels
    absent = [name for name in COLUMNS if form[name] not in columns]  # their boxes show "none"
    form = form.with_boxes({name: "" for name in absent if name != "source" or command == "screen"})
    files = {own: file for own, file in inputs.files.items() if own in ("data", role)}
    side, made = files[role].name if role in files else "", None
    options: dict[str, Any] = {"period": form["period"], "period_range": _periods(form)}
    if command == "screen":
        if not (form["period"] or (form["shortest"] and form["longest"])):
            raise ValueError("A screen needs Known period, or both ends of Periods.")
        options |= {name: inputs.reading.get(name) for name in PARSING} | {"samples": side}
        options |= {"groups": form["source"], "covariates": form["covariate"]}
        options |= {name: form[name] for name in ("subjects", "blocks")}
        options["pool"] = bool(side and not form["source"] and inputs.table and inputs.table.groups)
    else:
        assert inputs.signals
        options |= inputs.reading
        if form["start"] or form["stop"]:
            first, last = (float(end(inputs.signals.time)) for end in (np.nanmin, np.nanmax))
            options["time_range"] = [form["start"] or first, form["stop"] or last]
        chosen = set(form.chosen) if command != "compare" else ()
        options["signals"] = [name for name in inputs.signals.names if name in chosen]
    if command == "test":
        options |= {"method": form["method"], "m": form["m"]}
    elif command == "population":
        options |= {"layout": side} | {n: form[n] for n in ("subjects", "subject_pattern")}
    elif command == "lag":
        options |= {"layout": side, "reference": form["side"]}
        options |= {name: form[name] for name in ("pairs", "pair_pattern", "channels", "blocks")}
    elif command == "compare":
        design, made = _design(inputs, form, side)
        options |= design
        files = {"data": files["data"]} if made else files
    return Plan(command, files, {name: value for name, value in options.items() if value}, made)


def _periods(form: Form) -> list[Any]:
    """One end may be left open."""
    ends = [form["shortest"] or "0", form["longest"] or "inf"]
    return ends if form["shortest"] or form["longest"] else []


def _design(inputs: Inputs, form: Form, layout: str) -> tuple[dict[str, Any], Any]:
    groups, title, made = form.groups(inputs), form["source"], None
    if len({*groups} - {""}) < 2 and not (form["event"] or form["dose"]):
        raise ValueError(
            "A comparison needs two groups. Give a layout, or assign signals to groups."
        )
    if groups != inputs.labels.get(title):
        title, text = layout_of(inputs, form)
        layout = inputs.files["data"].name.partition(".")[0] + "-groups.csv"
        made = layout, text
    options = {"groups": layout, "factors": [title, form["factor"]] if form["factor"] else title}
    options |= {n: form[n] for n in ("subjects", "subject_pattern", "blocks", "dose", "quantities")}
    options["reference"] = form["reference"] if form["reference"] in groups else ""
    return options | {"event": [end for end in (form["event"], form["event_end"]) if end]}, made


def layout_of(inputs: Inputs, form: Form) -> tuple[str, str]:
    """The title of the groups, and a CSV of them with all other columns."""
    if not inputs.signals:
        raise ValueError("There are no signals yet. Give a file under Data.")
    groups, labels = form.groups(inputs), inputs.labels
    title = form["source"] or ("assigned group" if "group" in labels else "group")
    columns = {title: groups if any(groups) else ["all"] * len(groups)}
    columns |= {name: cells for name, cells in labels.items() if name != title}
    lines = zip(inputs.signals.names, *columns.values(), strict=True)
    return title, sheets.as_csv([["name", *columns], *lines])
