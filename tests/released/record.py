"""What a release offers its users, in a form that a later release can be held to.

To record a new release, run these in `tests/` with that release installed:

    python -m released.record released/<commit>
    python -m released.objects released/<commit>

A folder that is recorded is never recorded again.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import pickle
import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
from released import objects
from sklearn.pipeline import make_pipeline

import skhff
from skhff.cli.main import main

QUICK = {"n_simulations": 19, "random_state": 4}
TIME = np.arange(64)
NOISE = np.random.RandomState(7).normal(size=(3, 64))
ROWS = 0.3 * NOISE[:2] + np.outer([1, 0], np.cos(1.3 * TIME)) + np.sqrt(TIME)
UNSEEN = NOISE[2:]
COMMANDS = ("test", "bursts", "demo", "inspect", "compare", "screen", "examples", "app")


def signatures():
    """The parameters of everything public that can be called; None for what cannot."""
    found = {name: getattr(skhff, name) for name in skhff.__all__}
    found |= {f"datasets.{name}": getattr(skhff.datasets, name) for name in skhff.datasets.__all__}
    for name, owner in list(found.items()):
        if inspect.isclass(owner) and not issubclass(owner, Warning | float):
            members = [member for member in dir(owner) if member[0] != "_"]
            if dataclasses.is_dataclass(owner):
                members += [field.name for field in dataclasses.fields(owner)]
            found |= {f"{name}.{member}": getattr(owner, member, None) for member in members}
    return {name: _parameters(thing) for name, thing in found.items()}


def _parameters(thing):
    if not getattr(thing, "__module__", "").startswith("skhff") or not callable(thing):
        return None
    if thing is skhff.AssumptionWarning:
        return None
    return {
        p.name: f"{p.kind.name} {'required' if p.default is p.empty else 'optional'}"
        for p in inspect.signature(thing).parameters.values()
    }


def flags():
    found = {}
    for command in COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
            main([command, "--help"])
        words = text.getvalue().replace(",", " ").split()
        found[command] = sorted({w for w in words if w.startswith("--") and w[-1].isalpha()})
    return found


def outputs():
    """The columns of the CSV and of the workbook, and the path of each key of the JSON."""
    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        objects.write_files()
        np.savetxt("in.csv", np.c_[TIME, ROWS.T], delimiter=",", header="time,a,b", comments="")
        few = ["--n-simulations", "99"]
        for command, *line in [
            ["test", "in.csv", *few],
            ["bursts", "in.csv", *few],
            ["compare", "wells.csv", "--groups", "layout.csv", *few],
            ["screen", "genes.csv", "--period", "24h"],
        ]:
            for ending in ("csv", "json", "xlsx"):
                main([command, *line, "-o", f"out.{ending}"])
            found[f"{command} csv"] = Path("out.csv").read_text().splitlines()[0].split(",")
            found[f"{command} json"] = sorted(set(_keys(json.loads(Path("out.json").read_text()))))
            found[f"{command} xlsx"] = list(next(openpyxl.load_workbook("out.xlsx").active.values))
    return found


def _keys(value):
    if isinstance(value, list):
        return [key for item in value for key in _keys(item)]
    if isinstance(value, dict):
        return [
            f"{k}{rest}" for k, v in value.items() for rest in ["", *(f".{x}" for x in _keys(v))]
        ]
    return []


def stored():
    test = skhff.HFFeatureTest(**QUICK)
    return {
        "result": skhff.hff_test(ROWS[0], fs=2, **QUICK),
        "paper": skhff.hff_test(ROWS[0], method="paper", **QUICK),
        "bursts": skhff.find_bursts(ROWS[0], **QUICK),
        "test": skhff.HFFeatureTest(**QUICK).fit(ROWS),
        "burst_test": skhff.BurstTest(**QUICK).fit(ROWS),
        "search": skhff.HFFeatureSearch(test, {"m": [0, 1]}).fit(ROWS),
        "pipeline": make_pipeline(skhff.L1TrendFilter(9.0, "residual"), test).fit(ROWS),
    }


def contents(thing):
    """The numbers that a stored result or estimator gives its user."""
    if hasattr(thing, "transform"):
        return {"transform": thing.transform(ROWS).tolist()}
    names = [field.name for field in dataclasses.fields(thing)]
    values = {name: np.asarray(getattr(thing, name)) for name in names}
    values["null"] = thing.null.statistic
    return {name: value.tolist() for name, value in values.items() if value.dtype.kind in "iuf"}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir()
    things = stored()
    (folder / "stored.pickle").write_bytes(pickle.dumps(things))
    record = {"signatures": signatures(), "flags": flags(), "outputs": outputs()}
    record["contents"] = {name: contents(thing) for name, thing in things.items()}
    (folder / "interface.json").write_text(json.dumps(record) + "\n")
