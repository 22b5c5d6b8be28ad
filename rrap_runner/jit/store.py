"""Compiled kernels on disk: a file for each, with its checksum.

Numba's own cache trusts its files, so a damaged one raises or crashes. It also lists them in an index, which two
processes cannot safely write at once.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

_CHECKSUM = hashlib.sha256().digest_size


class Store(NullCache):  # type: ignore[misc]
    """For one kernel, in a folder that is named by the sources. Numba calls `load_overload` and `save_overload`."""

    def __init__(self, folder: Path, name: str, context: Any) -> None:
        self._folder, self._name, self._context = folder, name, context

    def has(self, signature: Any) -> bool:
        return self._read(signature) is not None

    @contextmanager
    def claim(self, signature: Any) -> Iterator[None]:
        """One process compiles, and any other waits for its file."""
        with ExitStack() as held:
            with suppress(OSError):
                held.enter_context(FileLock(self._path(signature).with_suffix(".lock")))
            yield

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        payload = self._read(signature)
        return payload and CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, result: Any) -> None:
        assert not result.library.has_dynamic_globals, f"{self._name} holds an address of this process"
        path, payload = self._path(signature), serialize.dumps(result._reduce())
        draft = path.with_suffix(f".{os.getpid()}.tmp")
        with suppress(OSError):  # on a full disk, the kernel still serves this process
            try:
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _read(self, signature: Any) -> bytes | None:
        try:
            content = self._path(signature).read_bytes()
        except OSError:
            return None
        payload = content[_CHECKSUM:]
        return payload if hashlib.sha256(payload).digest() == content[:_CHECKSUM] else None

    def _path(self, signature: Any) -> Path:
        key = self._name, signature, self._context.codegen().magic_tuple(), sys.implementation.cache_tag
        return self._folder / f"{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.kernel"
