"""Numba compilation. docs/architecture.md has the rules that compiled code keeps."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from rrap_runner.jit.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILES = not numba.config.DISABLE_JIT
"""False under NUMBA_DISABLE_JIT=1, when kernels run as plain Python, for debuggers and coverage."""

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",  # a check for division by zero would keep loops from vectorising
    "fastmath": {"contract"},  # fused multiply-add only: infinities and the order of sums are kept
    "_nrt": False,  # no reference counts, and a kernel that allocates does not compile
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    if not COMPILES:
        return np.errstate(all="ignore")(function)  # compiled code wraps round and overflows in silence too
    users_choice = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder(function.__module__))
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_choice


def routine(function: Function) -> Function:
    """Compile a function that only kernels call. Unless told, it would take `forceinline` from its first caller."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=False, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a function into its callers, so that their loops can vectorise."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def reduction(function: Function) -> Function:
    """As `inline`, for a loop that sums finite numbers or finds their least. It may take them in any order."""
    options = _OPTIONS | {"fastmath": {"contract", "reassoc", "nnan", "nsz"}}
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **options)(function))


class _FirstCompile(event.Listener):  # type: ignore[misc]
    def __init__(self, callback: Callable[[], object]) -> None:
        self._pending = [callback]

    def on_start(self, _: object) -> None:
        if self._pending:
            self._pending.pop()()

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def on_compile(callback: Callable[[], object]) -> Iterator[None]:
    """Call back once, if a kernel is compiled and not just loaded from the cache."""
    with event.install_listener("numba:compile", _FirstCompile(callback)):
        yield
