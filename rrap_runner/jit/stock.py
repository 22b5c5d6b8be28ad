"""This module compiles by Numba's documented interface, for the versions whose internals `tuned` does not know."""

import hashlib
import shutil
import threading
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from llvmlite import ir
from numba.extending import intrinsic, register_jitable

from rrap_runner.jit.waiting import watched

piece = register_jitable
_compiling = threading.RLock()  # taken before a file's lock, or two threads could deadlock
_callbacks: list[Any] = []  # kept, as their addresses are in use


def by_reference(kind: Any) -> Any:
    return kind


def kernel(function: Any, folder: Path, name: str, **options: Any) -> Any:
    """Give Numba's cache a folder for this function alone, with the lock and the checksum that it lacks."""
    folder /= hashlib.sha256(name.encode()).hexdigest()[:12]
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        compiled = numba.njit(cache=True, **options)(function)
    finally:
        numba.config.CACHE_DIR = usual
    files, unguarded = Path(compiled.stats.cache_path), compiled.compile
    seal = files.with_suffix(".checksum")
    # Numba would never find a closure again, as its key differs in each process. Code kept elsewhere could go stale.
    if function.__closure__ or not files.is_relative_to(folder):
        return numba.njit(**options)(function)

    def checksum() -> bytes:
        return b"".join(hashlib.sha256(path.read_bytes()).digest() for path in sorted(files.glob("*")))

    def is_whole() -> bool:
        with suppress(OSError):
            return seal.read_bytes() == checksum()
        return False

    def guarded(signature: Any) -> Any:
        with _compiling, suppress(OSError):  # on a full disk, the kernel still serves this process
            if signature not in compiled.signatures:
                with nullcontext() if is_whole() else watched(compiled), FileLock(files.with_suffix(".lock")):
                    if not is_whole():
                        shutil.rmtree(files, ignore_errors=True)
                    unguarded(signature)
                    seal.write_bytes(checksum())
        return unguarded(signature)

    compiled.compile = guarded
    return compiled


def address_of(loop: Any, kinds: tuple[Any, ...]) -> int:
    _callbacks.append(numba.cfunc(numba.void(numba.types.Tuple(kinds)))(lambda arguments: loop(*arguments)))
    return int(_callbacks[-1].address)


def caller(kinds: tuple[Any, ...]) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        callback = ir.FunctionType(ir.VoidType(), [values[1].type])
        builder.call(builder.inttoptr(values[0], callback.as_pointer()), values[1:])

    call = intrinsic(lambda context, address, arguments: (numba.void(numba.int64, numba.types.Tuple(kinds)), generate))
    return piece(forceinline=True)(lambda address, *arguments: call(address, arguments))
