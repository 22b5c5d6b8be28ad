"""Stands in for `python -m module`: it hands its streams to a fork, and ends as the fork does."""

import marshal
import os
import socket
import sys

FORKED = "-m rrap_runner", "-m mlflow", "-m uvicorn", "-c from rrap_runner"


def call(address, *arguments):
    if not " ".join(arguments).startswith(FORKED):
        os.execv(sys.executable, [sys.executable, *arguments])
    with socket.socket(socket.AF_UNIX) as line:
        line.connect(address)
        socket.send_fds(line, [b"."], [0, 1, 2])
        line.sendall(marshal.dumps((arguments, os.getcwd(), dict(os.environ))))  # noqa: PTH109, as pathlib is slow
        status = int(line.recv(16))
    os._exit(status if status >= 0 else 128 - status)  # as a shell tells of a signal


if __name__ == "__main__":
    call(*sys.argv[1:])
