"""A Python that starts at once, as it forks from a parent that has done the imports and loaded the kernels.

The fork runs the real module as `__main__`, with its caller's arguments, folder, environment and streams, and gives
the caller its exit status. Our uploader and MLflow's server start in the same way.

A fork shows nothing of start-up, gets none of its caller's signals, and shares its parent's hash seed. Variables that
are read at start-up or on import do not reach it. Tests of those launch a new process.
"""

import os
import shlex
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

HERE = Path(__file__).parent


@contextmanager
def warm_python():
    """Give the path of such a Python, or of the plain one where a fork is not safe."""
    if sys.platform != "linux":
        yield sys.executable
        return
    # The folder is closed to other users, and its path is short enough for a socket.
    with tempfile.TemporaryDirectory() as folder:
        python, address = Path(folder, "python"), f"{folder}/socket"
        stand_in = shlex.join([sys.executable, "-IS", str(HERE / "caller.py"), address])
        python.write_text(f'#!/bin/sh\nexec {stand_in} "$@"\n')
        python.chmod(0o700)
        with socket.create_server(address, family=socket.AF_UNIX) as listener:
            command = [sys.executable, "-P", HERE / "parent.py", str(listener.fileno()), python]
            parent = subprocess.Popen(
                command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, pass_fds=[listener.fileno()]
            )
        with parent:  # it ends when its input closes, so also when this process is killed
            yield str(python) if os.access(python, os.X_OK) else sys.executable
