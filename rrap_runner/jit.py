"""Numba compilation, with a disk cache that is safe to trust.

Numba checks only the file that defines a kernel, so an edit to a callee elsewhere would leave stale machine
code in use. Here a kernel's cache folder is named by a hash of every source file that it may call into.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from filelock import FileLock
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",  # a check for division by zero would keep loops from vectorising
    "fastmath": {"contract"},  # fused multiply-add only: infinities and the order of sums are kept
    "_nrt": False,  # no reference counts, and a kernel that allocates does not compile
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    folder = Path(sys.modules[function.__module__].__file__ or "").parent
    users_choice = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_root() / _fingerprint(folder))
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_choice


def routine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a function into its callers, so that their loops can vectorise."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def compile_lock() -> FileLock:
    """A lock for the processes that share compiled code: those of this copy of the package and this Python."""
    name = hashlib.sha256(os.fsencode(f"{_PACKAGE} {sys.version}")).hexdigest()[:16]
    return FileLock(_cache_root() / f"{name}.lock")


@cache
def _cache_root() -> Path:
    """The folder of compiled kernels: a temporary one where the usual one cannot be written."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen) / "rrap_runner" if chosen else platformdirs.user_cache_path("rrap_runner")
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return Path(_scratch_folder().name)
    return root


@cache
def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="rrap_runner-")  # cached, so it lives until exit


@cache
def _fingerprint(folder: Path) -> str:
    """Hash the kernel sources of `folder`, of the folders above it, and of the model."""
    folders = {folder, _PACKAGE / "model", *(up for up in folder.parents if up.is_relative_to(_PACKAGE))}
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for path in [Path(__file__), *sorted(path for each in folders for path in each.glob("*.py"))]:
        source = path.read_bytes()
        # Named tuples count too: compiled code knows their fields by position.
        if b"rrap_runner.jit" in source or b"NamedTuple" in source:
            digest.update(source)
    return digest.hexdigest()[:16]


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
