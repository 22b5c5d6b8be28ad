"""One command under a cap on memory, with its time, its peak memory and its longest silence. For Linux."""

import itertools
import os
import resource
import signal
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from scripts.harness import COMMAND, started

CAP_BYTES = 4 * 10**9  # of address space, for each process


class Measured(NamedTuple):
    status: int
    seconds: float
    megabytes: float
    silence: float
    said: str


def measure(folder: Path, words: Sequence[str], interrupt_after: float) -> Measured:
    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))

    times, lines = [time.monotonic()], []
    with started([*COMMAND, *words], folder, preexec_fn=cap) as process:
        assert process.stdout
        ctrl_c = threading.Timer(interrupt_after, os.kill, [process.pid, signal.SIGINT])
        ctrl_c.start()
        for line in process.stdout:
            times.append(time.monotonic())
            lines.append(line)
        ctrl_c.cancel()
        _, status, usage = os.wait4(process.pid, 0)
    times.append(time.monotonic())
    silence = max(later - earlier for earlier, later in itertools.pairwise(times))
    seconds, megabytes = times[-1] - times[0], usage.ru_maxrss / 1000
    return Measured(os.waitstatus_to_exitcode(status), seconds, megabytes, silence, "".join(lines))
