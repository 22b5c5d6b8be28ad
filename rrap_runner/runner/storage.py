"""Writing files whole or not at all."""

import errno
import hashlib
import os
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

# Windows replaces no file that is open, as run.json is whenever a sweep, its uploader or a virus scanner looks at it.
_DENIED, _IN_USE, _TOO_LONG = 5, 32, 206  # its error codes
_PAUSES = (0.001, 0.003, 0.01, 0.03, *[0.1] * 20)


class StorageError(Exception):
    """A file could not be written: the message names it, the cause and the fix."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(f"Cannot write {path}: {error.strerror or error}. {_fix(error)}") from None


def write(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{os.getpid()}-{threading.get_ident()}.tmp")
    with writing(path):
        try:
            draft.write_bytes(content)
            _replace(draft, path)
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


def _replace(draft: Path, path: Path) -> None:
    for pause in _PAUSES:
        try:
            draft.replace(path)
            return
        except OSError as error:
            if not _may_be_open(error):
                raise
            time.sleep(pause)
    draft.replace(path)


def _may_be_open(error: OSError) -> bool:
    return getattr(error, "winerror", None) in {_DENIED, _IN_USE}


def _fix(error: OSError) -> str:
    key = "hydra.run.dir (for a sweep, hydra.sweep.dir)"
    if error.errno in {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}:
        return "Free some space, then repeat the command with resume=true."
    if error.errno == errno.ENAMETOOLONG or getattr(error, "winerror", None) == _TOO_LONG:
        return f"Set {key} to a shorter path."
    if _may_be_open(error) and error.filename2:  # of a renaming
        return "Close the program that has it open, then repeat the command with resume=true."
    return f"Run from a folder that you can write to, or set {key}."
