"""This module eases the wait for the compiler: it shows the progress, and puts spare cores to work."""

import hashlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias

import numba
from numba.core import event
from numba.extending import is_jitted

from rrap_runner.jit.cache import cache_folder

Watcher: TypeAlias = Callable[[], AbstractContextManager[Callable[[int, int], object]]]

_watchers: list[Watcher] = []
_showing = threading.Lock()
_helpers: dict[Path, subprocess.Popen[bytes]] = {}


@contextmanager
def on_compile(watcher: Watcher) -> Iterator[None]:
    """Enter `watcher()` for each kernel that is not on disk, and call its value with the functions done and due."""
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


@contextmanager
def watched(kernel: Any) -> Iterator[None]:
    """Show the progress of a kernel, with those that it calls. The caller keeps other threads from compiling."""
    if not _watchers or _showing.locked():
        yield
        return
    with _showing, _watchers[-1]() as tell, event.install_listener("numba:compile", _Tally(_uncompiled(kernel), tell)):
        yield


class _Tally(event.Listener):  # type: ignore[misc]
    def __init__(self, functions: set[Any], tell: Callable[[int, int], object]) -> None:
        self._left, self._total, self._tell = functions, len(functions), tell

    def on_start(self, _: Any) -> None:
        self._tell(self._total - len(self._left), self._total)

    def on_end(self, ended: Any) -> None:
        self._left.discard(ended.data["dispatcher"])
        self.on_start(ended)


def _uncompiled(kernel: Any) -> set[Any]:
    found, pending = {kernel}, [kernel]
    while pending:
        function = pending.pop().py_func
        named = [function.__globals__.get(name) for name in function.__code__.co_names]
        named += [cell.cell_contents for cell in function.__closure__ or ()]
        callees = {each for each in named if is_jitted(each) and not each.signatures} - found
        found |= callees
        pending += callees
    return found


# Not multiprocessing, which would run the user's own script again.
_HELPER = (
    "import gc, pickle, sys; gc.disable(); sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from rrap_runner.jit.waiting import _serve; _serve(*pickle.load(sys.stdin.buffer))"
)


def ahead(warm_up: Callable[..., object], *arguments: object) -> None:
    """Have a process on a spare core fill the cache by `warm_up`, unless one has. Callers compile what they miss."""
    name = hashlib.sha256(repr((warm_up.__module__, arguments, sys.version)).encode()).hexdigest()[:24]
    receipt = cache_folder(warm_up.__module__) / f"{name}.ready"
    if numba.config.DISABLE_JIT or receipt in _helpers or receipt.exists():
        return

    from joblib import cpu_count

    if sum(helper.poll() is None for helper in _helpers.values()) + 1 < cpu_count():
        with suppress(OSError, pickle.PicklingError):
            orders = pickle.dumps(sys.path) + pickle.dumps((warm_up, arguments, receipt))
            quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            command = [sys.executable, "-P", "-c", _HELPER]
            helper = _helpers[receipt] = subprocess.Popen(command, bufsize=0, stdin=subprocess.PIPE, **quiet)
            assert helper.stdin
            helper.stdin.write(orders)


def _serve(warm_up: Callable[..., object], arguments: tuple[object, ...], receipt: Path) -> None:
    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    warm_up(*arguments)
    receipt.touch()
    os._exit(0)
