"""Run pieces of a proof on all cores. They share nothing that they change, so no result depends on the threads."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import cast

from rrap_runner.jit import THREADS
from rrap_runner.proof.question import Value, Working

AT_ONCE = 8
"""So many pieces are started together, whatever the number of cores, as the next ones depend on their results."""


def together(jobs: Sequence[Working[Value]]) -> Working[list[Value]]:
    """Run the jobs to their ends, and return their values in order.

    The work is yielded in whichever order it is done, so a caller may act only on its total.
    """
    if min(THREADS, len(jobs)) <= 1:
        values = []
        for job in jobs:
            values.append((yield from job))
        return values
    reports, cancelled = SimpleQueue[int | None](), threading.Event()

    def drive(job: Working[Value]) -> Value | None:
        try:
            while not cancelled.is_set():
                reports.put(next(job))
        except StopIteration as end:
            return cast(Value, end.value)
        finally:
            reports.put(None)
        return None

    with ThreadPoolExecutor(THREADS, "proof") as pool:
        try:
            futures = [pool.submit(drive, job) for job in jobs]
            for _ in jobs:
                yield from iter(reports.get, None)
        finally:
            cancelled.set()
    return [cast(Value, future.result()) for future in futures]
