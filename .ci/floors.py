"""Print each version floor of pyproject.toml as an exact pin, for pip's --constraint."""

import tomllib
from itertools import chain
from pathlib import Path

text = (Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8")
project = tomllib.loads(text)["project"]
for requirement in chain(project["dependencies"], *project["optional-dependencies"].values()):
    name, _, floor = requirement.partition(">=")
    if floor:
        print(f"{name.partition('[')[0]}=={floor}")
