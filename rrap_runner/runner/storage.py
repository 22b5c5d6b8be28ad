"""Writing files whole or not at all."""

import errno
import hashlib
import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path


class StorageError(Exception):
    """A file could not be written: the message names it, the cause and the fix."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}:
            fix = "Free some space, then repeat the command with resume=true."
        else:
            fix = "Run from a folder that you can write to, or set hydra.run.dir (for a sweep, hydra.sweep.dir)."
        raise StorageError(f"Cannot write {path}: {error.strerror or error}. {fix}") from None


def write(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{os.getpid()}-{threading.get_ident()}.tmp")
    with writing(path):
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            with suppress(OSError):
                draft.unlink()


def write_all(folder: Path, files: Mapping[str, bytes]) -> dict[str, str]:
    """Write the files, and return their checksums."""
    for name, content in files.items():
        if "/" in name:
            with writing(folder / name):
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write(folder / name, content)
    return {name: checksum(content) for name, content in files.items()}


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
