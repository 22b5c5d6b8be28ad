"""Who is running a run, in a form from which a later command can prove that they are gone."""

import json
import os
import socket
from contextlib import suppress
from pathlib import Path

from rrap_runner.runner.folders import LOCK, is_held


def owner_tag(folder: Path, pid: int) -> str:
    return json.dumps({"host": socket.gethostname(), "pids": _pid_space(), "pid": pid, "folder": str(folder)})


def is_gone(tag: str, own_folder: Path, *, shares_disk: bool) -> bool:
    """True only on proof. With `shares_disk`, the owner's locks are known to be visible from here."""
    try:
        owner = json.loads(tag)
        folder, same_host = Path(owner["folder"]), owner["host"] == socket.gethostname()
        if (same_host or shares_disk) and (folder / LOCK).exists():
            return folder == own_folder or not is_held(folder)
        if same_host and owner["pids"] == _pid_space():  # its folder has been moved or deleted
            if os.name == "nt":  # where that cannot be done to a folder in use, and os.kill is no mere question
                return True
            os.kill(owner["pid"], 0)
    except ProcessLookupError:
        return True
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return False


def _pid_space() -> str:
    """Containers can share a host name, and not their process ids."""
    with suppress(OSError):
        return str(Path("/proc/self/ns/pid").readlink())
    return ""
