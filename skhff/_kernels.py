"""Hot loops are compiled by numba, but a first answer need not wait for the compiler."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

_F = TypeVar("_F", bound=Callable[..., Any])

_PATIENCE = 1.5  # seconds of a stand-in's work; compiling its kernel takes about as long


def kernel(function: _F) -> _F:
    """Compile on first use, release the GIL, and cache on disk where a folder can be written."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(_F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # a read-only install and no writable home: compile in memory
        return cast(_F, numba.njit(**options)(function))


def subroutine(function: _F) -> _F:
    """A function that kernels call. Its compiled code has no wrapper, which saves time."""
    return cast(_F, register_jitable(error_model="numpy")(function))


class LateKernel:
    """A kernel that is not compiled until its stand-in has cost as much as compiling would.

    The stand-in gives the same bits. `seconds` foretells its time from the arguments.
    """

    waiting = True

    def __init__(self, function: Any, seconds: Callable[..., float], stand_in: Any) -> None:
        self.function, self.compiled = function, kernel(function)
        self.stand_in, self._seconds, self._spent = stand_in or function, seconds, 0.0

    def __call__(self, *arguments: Any) -> Any:
        if self.waiting and self._spent <= _PATIENCE and not self._is_cached:
            self._spent += self._seconds(*arguments)
            if self._spent <= _PATIENCE:
                with np.errstate(all="ignore"):
                    return self.stand_in(*arguments)
        return self.compiled(*arguments)

    @cached_property
    def _is_cached(self) -> bool:
        if self.compiled is self.function:  # NUMBA_DISABLE_JIT is set
            return False
        folder = self.compiled.stats.cache_path
        return bool(folder) and any(Path(folder).glob(f"*.{self.function.__name__}-*.nbi"))


def late_kernel(seconds: Callable[..., float], stand_in: Any = None) -> Callable[[_F], _F]:
    """Makes a `LateKernel`. Without a `stand_in`, the function itself is interpreted."""

    def decorate(function: _F) -> _F:
        return cast(_F, LateKernel(function, seconds, stand_in))

    return decorate


def stop_waiting() -> None:
    """The work ahead will repay the compiler."""
    LateKernel.waiting = False
