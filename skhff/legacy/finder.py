"""Answer for the modules that earlier releases had, when a pickle asks for one."""

import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_GONE = ("evidence", "inference", "measure", "null", "statistic")


class _OldModules:
    """A finder and loader, as `importlib` defines them. Nothing is imported until it is asked."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        if package != "skhff" or rest.partition(".")[0] not in _GONE:
            return None
        from skhff.legacy.names import OLD_NAMES

        known = any(f"{old}.".startswith(f"{rest}.") for old in OLD_NAMES)
        loader: Any = self
        return ModuleSpec(name, loader, is_package=True) if known else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        from skhff.legacy.names import OLD_NAMES

        vars(module).update(OLD_NAMES.get(module.__name__.partition(".")[2], {}))


def install() -> None:
    """Ahead of the usual finders, which would take a leftover folder of caches for a package."""
    sys.meta_path.insert(0, _OldModules())
