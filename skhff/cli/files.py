"""Find the inputs, and write outputs whole or not at all, and never over an input."""

import glob
import os
import uuid
from collections.abc import Sequence
from pathlib import Path


def expand(names: Sequence[str]) -> list[str]:
    """Patterns such as *.csv, where the shell has left them. One that matches nothing stays."""
    return [
        file
        for name in names
        for file in ([] if os.path.exists(name) else sorted(glob.glob(name))) or [name]
    ]


def _same(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.samefile(other)
    return one.resolve() == other.resolve()


def check_targets(targets: Sequence[str], inputs: Sequence[str]) -> None:
    """Refuse, before any work is done, what could not or must not be written."""
    for index, target in enumerate(map(Path, targets)):
        if any(_same(target, Path(file)) for file in inputs):
            raise ValueError(
                f"{target} is an input, and is never overwritten. Choose another name."
            )
        if any(_same(target, Path(other)) for other in targets[:index]):
            raise ValueError(f"{target} is named for two outputs. Give each its own name.")
        if target.exists() and not target.is_file():
            raise ValueError(f"{target} is not a regular file. Give the name of a file to write.")
        folder = target.resolve().parent
        if not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise ValueError(f"Cannot write {target}: its folder is missing or read-only.")


def write_atomically(target: str, content: bytes) -> None:
    path = Path(target).resolve()
    draft = path.with_name(f".skhff-{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
