"""Compiling on the other cores. Numba compiles one thing at a time, so each takes a process, which fills the cache."""

import hashlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from rrap_runner.jit import COMPILES
from rrap_runner.jit.cache import cache_folder

# Not multiprocessing, which would run the user's own script again.
_HELPER = (
    "import gc, pickle, sys; gc.disable(); sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from rrap_runner.jit.ahead import _serve; _serve(*pickle.load(sys.stdin.buffer))"
)

_helpers: dict[Path, subprocess.Popen[bytes]] = {}


def ahead(warm_up: Callable[..., object], *arguments: object) -> None:
    """Have a spare core call `warm_up`, unless one has before. Callers still compile whatever they miss."""
    name = hashlib.sha256(repr((warm_up.__module__, arguments, sys.version)).encode()).hexdigest()[:24]
    receipt = cache_folder(warm_up.__module__) / f"{name}.ready"
    if not COMPILES or receipt in _helpers or receipt.exists():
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
