"""This module chooses the folder in which compiled kernels are kept.

Numba checks only the file that defines a kernel. After an edit to a callee, a constant or the fields of a named tuple
in another file, it would run stale machine code, and give wrong answers. So a kernel's cache folder is named by a hash
of every file that its code can reach.
"""

import hashlib
import os
import re
import tempfile
from functools import cache
from pathlib import Path

import llvmlite
import numba
import numpy as np
import platformdirs

_PACKAGE = Path(__file__).parents[1]
_MENTION = re.compile(rb"\brrap_runner\.(\w+)")
_UNTRACEABLE = re.compile(rb"^\s*(from (\.|rrap_runner import)|import rrap_runner\b(?!\.))", re.MULTILINE)


def cache_folder(module: str) -> Path:
    """Return the folder for the kernels of a module of this package."""
    return _root() / _fingerprint(module.split(".")[1])


@cache
def _fingerprint(layer: str) -> str:
    compiler = numba.__version__, llvmlite.__version__, np.__version__, numba.config.BOUNDSCHECK, numba.config.OPT
    digest = hashlib.sha256(repr(compiler).encode())
    for name, content in sorted(_reachable(layer).items()):
        digest.update(os.fsencode(name) + hashlib.sha256(content).digest())
    return digest.hexdigest()[:16]


def _reachable(layer: str) -> dict[str, bytes]:
    """Read the files of a top-level folder or module, of each other one that they mention, and so on.

    Whole folders are taken, so that no file can be missed. An import that names no folder takes the whole package.
    """
    files: dict[str, bytes] = {}
    seen, pending = {layer}, [layer]
    while pending:
        files |= _files_of(layer := pending.pop())
        if (mentioned := _mentioned_in(layer)) is None:
            return _files_of("")
        pending += mentioned - seen
        seen |= mentioned
    return files


@cache
def _mentioned_in(layer: str) -> set[str] | None:
    """Return the layers that a layer's files name, or None if an import among them names none."""
    text = b"\n".join(_files_of(layer).values())
    return None if _UNTRACEABLE.search(text) else {name.decode() for name in _MENTION.findall(text)}


@cache
def _files_of(layer: str) -> dict[str, bytes]:
    paths = [_PACKAGE / f"{layer}.py", *(_PACKAGE / layer).rglob("*")]
    return {
        path.relative_to(_PACKAGE).as_posix(): path.read_bytes()
        for path in paths
        if path.parent.name != "__pycache__" and path.is_file()
    }


@cache
def _root() -> Path:
    """Return the user's cache folder, or a temporary one if that cannot be written."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen) / "rrap_runner" if chosen else platformdirs.user_cache_path("rrap_runner")
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        os.environ["NUMBA_CACHE_DIR"] = _scratch_folder().name  # for the processes that this one starts
        return Path(_scratch_folder().name) / "rrap_runner"
    return root


@cache
def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="rrap_runner-")  # cached, so it lives until exit
