"""Paths that a user types, checked before anything looks at the disk."""

import errno
import os
import reprlib
from pathlib import Path

from rrap_runner.errors import InputError

MAX_NAME_BYTES = 255  # of a file or folder, on all common file systems
_OUR_FILES = "_" * 64  # stands for the longest name that a run writes below its folder


def typed_path(key: str, text: str) -> Path:
    """With a leading ~ expanded, where that names a home folder."""
    require_short_names(key, text)
    path = Path(os.path.expanduser(text))  # noqa: PTH111 (never raises)
    require_short_path(key, path)
    return path


def require_short_names(key: str, text: str) -> None:
    for name in Path(text).parts:
        if (size := name_size(name)) > MAX_NAME_BYTES:
            fix = f"A name in a path may have {MAX_NAME_BYTES}. Shorten it."
            raise InputError(f"{key}: {reprlib.repr(name)} is {size:,} bytes long. {fix}")


def require_short_path(key: str, path: Path) -> None:
    """The limit differs from system to system, so we ask."""
    try:
        (path.absolute() / _OUR_FILES).lstat()
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            shown = reprlib.repr(str(path))
            raise InputError(f"{key}: {shown} is too long a path for this system. Shorten it.") from None


def name_size(name: str) -> int:
    return len(name.encode(errors="replace"))


def with_slashes(text: str) -> str:
    """To Hydra a backslash starts an escape, and Windows takes either separator."""
    return text.replace(os.sep, "/")
