"""A workspace as one file: a ZIP of JSON, the user's files, and each result's tables.

It holds no pickle, so opening one runs nothing.
"""

import io
import json
import zipfile
from dataclasses import asdict
from pathlib import Path

from skhff._version import __version__
from skhff.app import inputs as reading
from skhff.app.form import ANALYSES, Form
from skhff.app.inputs import READING, ROLES, Inputs
from skhff.app.results import KINDS, Result
from skhff.io.table import check_size
from skhff.report.sheets import finite

VERSION = 1
_INDEX = "workspace.json"


def packed(inputs: Inputs, form: Form, results: dict[str, Result]) -> bytes:
    index = {
        "workspace_version": VERSION,
        "skhff_version": __version__,
        "files": {role: file.name for role, file in inputs.files.items()},
        "reading": inputs.reading,
        "form": asdict(form),
        "results": {name: {"key": own.key, "view": own.view} for name, own in results.items()},
    }
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_INDEX, json.dumps(finite(index)))
        for role, file in inputs.files.items():
            archive.write(file.path, f"{role}/{file.name}")
        for name, result in results.items():
            for kind, saved in result.saved().items():
                archive.writestr(f"results/{name}.{kind}", saved)
    return content.getvalue()


def unpacked(file: reading.File, folder: Path) -> tuple[Inputs, Form, dict[str, Result]]:
    try:
        with zipfile.ZipFile(file.path) as archive:
            for member in archive.infolist():
                check_size(member.file_size)
            index = json.loads(archive.read(_INDEX))
            if index["workspace_version"] > VERSION:
                raise ValueError(
                    f"{file.name} was saved by a later release. Upgrade skhff to open it."
                )
            files = {
                role: reading.keep(name, archive.open(f"{role}/{name}"), folder)
                for role, name in index["files"].items()
                if role in ROLES
            }
            results = {
                name: Result(
                    own["key"], own["view"] | {"saved": True}, None, _contents(archive, name)
                )
                for name, own in index["results"].items()
                if name in ANALYSES
            }
        given = index["form"]
        edits = {source: dict(own) for source, own in given["edits"].items()}
        form = Form(chosen=tuple(given["chosen"]), edits=edits).with_boxes(given["boxes"])
        options = {name: str(value) for name, value in index["reading"].items() if name in READING}
    except (zipfile.BadZipFile, KeyError, TypeError, AttributeError, json.JSONDecodeError):
        raise ValueError(
            f"{file.name} is no saved workspace, or is damaged. Data go under Data."
        ) from None
    return reading.read(files, options), form, results


def _contents(archive: zipfile.ZipFile, name: str) -> dict[str, bytes]:
    paths = {kind: f"results/{name}.{kind}" for kind in KINDS}
    return {kind: archive.read(path) for kind, path in paths.items() if path in archive.namelist()}
