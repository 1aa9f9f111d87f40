"""How the library's objects are pickled: by their public names, and with a versioned state."""

from collections.abc import Callable, Iterator
from dataclasses import MISSING, fields
from functools import cached_property
from typing import Any, Generic, TypeVar

STATE_VERSION = 1

_T = TypeVar("_T")


def public(cls: type[_T]) -> type[_T]:
    """Pickles then name it ``skhff.Name``, and its code is free to move."""
    cls.__module__ = "skhff"
    return cls


def check_version(version: int, thing: object) -> None:
    if version > STATE_VERSION:
        raise ValueError(
            f"This {type(thing).__name__} was stored by a later release of skhff (state version "
            f"{version}; this one reads up to {STATE_VERSION}). Upgrade skhff to open it."
        )


class Stored:
    """A dataclass that stores its fields and no caches. A field that it lacks takes its default."""

    def __getstate__(self) -> dict[str, Any]:
        kept = {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }
        return {"version": STATE_VERSION, "fields": kept}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_version(state.get("version", 0), self)
        vars(self).update(state["fields"] if "version" in state else state)
        for field in fields(self):  # type: ignore[arg-type]
            if field.default_factory is not MISSING:
                vars(self).setdefault(field.name, field.default_factory())
            elif field.default is not MISSING:
                vars(self).setdefault(field.name, field.default)


def altered(thing: _T, **changes: Any) -> _T:
    """As `dataclasses.replace`, but far quicker. It reads no field, and keeps what was cached."""
    other = object.__new__(type(thing))
    vars(other).update(vars(thing), **changes)
    return other


class Deferred(Generic[_T]):
    """Items that are worked out when they are first read, or stored: a pickle holds a tuple."""

    def __init__(self, work: Callable[[], tuple[_T, ...]]) -> None:
        self._work = work

    @cached_property
    def _items(self) -> tuple[_T, ...]:
        return self._work()

    def __iter__(self) -> Iterator[_T]:
        return iter(self._items)

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (self._items,)
