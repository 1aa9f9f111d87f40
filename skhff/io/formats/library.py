"""Call another library's parser, so that whatever goes wrong has a message with a remedy."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any


def optional(module: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise ValueError(
            f"Reading it needs {module.split('.')[0]}. Install that with: "
            f"pip install 'skhff[{extra}]'"
        ) from None


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # a parser raises whatever its own innards meet
        raise ValueError(
            f"It is not a whole, readable {kind} ({error!s:.100}). Save it again, or as CSV."
        ) from None
