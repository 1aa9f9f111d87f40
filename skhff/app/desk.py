"""The workspaces of all tabs."""

import secrets
from pathlib import Path

from skhff.app.jobs import Workers
from skhff.app.workspace import Workspace


class Desk:
    """It keeps copies of the user's files in `folder`. A new workspace starts with `first`."""

    def __init__(self, folder: Path, workers: Workers, first: Path | None) -> None:
        self._folder, self._workers, self._first = folder, workers, first
        self._workspaces: dict[str, Workspace] = {}

    def open(self, known: str | None, copy: bool) -> tuple[str, str]:
        """A tab's own workspace, a `copy` for a duplicated tab, or a new one; and any fault."""
        old, fault = self._workspaces.get(known or ""), ""
        if known and old and not copy:
            return known, fault
        new = old.copy() if old else Workspace(self._folder, self._workers)
        if self._first and not old:
            role = "workspace" if self._first.suffix == ".skhff" else "data"
            try:
                with self._first.open("rb") as stream:
                    new.receive(self._first.name, role, stream)
            except (ValueError, OSError) as error:
                fault = str(error)
        self._workspaces[key := secrets.token_hex(8)] = new
        return key, fault

    def __getitem__(self, key: str) -> Workspace:
        if key not in self._workspaces:
            raise ValueError("This tab's workspace is not known. Reload the page.")
        return self._workspaces[key]
