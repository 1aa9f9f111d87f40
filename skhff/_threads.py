"""Our matrices are small: BLAS threads slow them down, and their number changes the rounding."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

_T = TypeVar("_T")


@cache
def _pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401 (its BLAS must be loaded to be found)

    return ThreadpoolController().select(user_api="blas")


def one_blas_thread() -> Any:
    """A context manager."""
    return _pools().limit(limits=1)


def on_one_thread(function: Callable[..., _T], *arguments: Any) -> _T:
    """For a task in a worker's process, and for what is worked out after a result was returned."""
    if all(pool["num_threads"] == 1 for pool in _pools().info()):
        return function(*arguments)
    with one_blas_thread():
        return function(*arguments)
