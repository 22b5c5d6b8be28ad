"""What a sweep costs beside a single run, and how that grows with its size.

Plots, proofs and MLflow are included. The kernels are compiled, and the store exists but holds only one earlier run.
Memory is the peak, over time, of the sum over the command's processes of their proportional set size, read from /proc
five times a second.
"""

import argparse
import json
import os
import shutil
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from scripts.harness import COMMAND, TEN_SPREADS, isolate, rrap, started


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def measure(folder: Path, *arguments: str, memory: bool = False) -> Usage:
    start, peak = time.perf_counter(), 0.0
    log = folder / "output.log"
    with log.open("w") as output, started([*COMMAND, *arguments], folder, stdout=output) as process:
        while memory and process.poll() is None:
            peak = max(peak, megabytes(process.pid))
            time.sleep(0.2)
        if process.wait():
            raise SystemExit(f"{arguments} exited with {process.returncode}:\n{log.read_text()[-2000:]}")
        return Usage(time.perf_counter() - start, peak)


def time_to_answer(folder: Path) -> tuple[float, float]:
    """Return the time until a single run prints its answer, and how much of that its search and proof took."""
    start, command = time.perf_counter(), [*COMMAND, "system=bridge", "hydra.run.dir=answer"]
    with started(command, folder, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        process.stdout.readline()
        seconds = time.perf_counter() - start
        process.communicate()
    summary = json.loads((folder / "answer" / "summary.json").read_text())
    shutil.rmtree(folder / "answer")
    return seconds, summary["solve_seconds"] + summary["proof"]["seconds"]


def time_to_import() -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import numba, hydra"], check=True)
    return time.perf_counter() - start


def megabytes(pid: int) -> float:
    with suppress(OSError, IndexError):
        process = Path(f"/proc/{pid}")
        own = int((process / "smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1000
        below = [int(child) for path in process.glob("task/*/children") for child in path.read_text().split()]
        return own + sum(map(megabytes, below))
    return 0.0


def compare(what: str, ratio: float, most: float) -> None:
    print(f"{what}: {ratio:.2f} times (target: at most {most}){'' if ratio <= most else '  MISSED'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--sizes", type=int, nargs=2, default=[100, 1000])
    options = parser.parse_args()
    isolate()
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name) / "work"
        folder.mkdir()
        rrap(folder)
        shutil.copytree(folder, Path(name) / "warm")

        def fresh(*arguments: str, jobs: int = 0, memory: bool = False) -> Usage:
            shutil.rmtree(folder)
            shutil.copytree(Path(name) / "warm", folder)
            usage = measure(folder, *arguments, memory=memory)
            with closing(sqlite3.connect(folder / "mlflow.db")) as store:
                (finished,) = store.execute("SELECT count(*) FROM runs WHERE status = 'FINISHED'").fetchone()
            if finished != jobs + 2:  # with the earlier run, and the parent or the single run
                raise SystemExit(f"{arguments} left {finished} finished runs")
            return usage

        waits = [(*time_to_answer(folder), time_to_import()) for _ in range(options.repeats)]
        answer, solving, importing = map(statistics.median, zip(*waits, strict=True))
        print(f"The answer takes {answer:.2f} s, its solving {solving:.2f} s, and Numba and Hydra {importing:.2f} s")
        compare("the rest of that wait against loading those two", (answer - solving) / importing, 1.2)

        turns = [
            (fresh("system=bridge"), fresh(*TEN_SPREADS, jobs=10), fresh("proof=none", *TEN_SPREADS, jobs=10))
            for _ in range(options.repeats)
        ]
        single, ten, bare = (statistics.median(usage.seconds for usage in each) for each in zip(*turns, strict=True))
        print(
            f"Medians of {options.repeats}: single run {single:.2f} s, ten spreads {ten:.2f} s, unproved {bare:.2f} s"
        )
        compare("ten spreads against a single run", ten / single, 2)
        compare("ten spreads against the same with proof=none", ten / bare, 2)

        per_job, peaks = [], []
        for jobs in options.sizes:
            usage = fresh(f"seed=range({jobs})", "-m", jobs=jobs, memory=True)
            print(f"{jobs:,} jobs: {usage.seconds:.1f} s, {usage.seconds / jobs:.3f} s a job, {usage.megabytes:.0f} MB")
            per_job.append(usage.seconds / jobs)
            peaks.append(usage.megabytes)
        compare("time per job", per_job[1] / per_job[0], 1.2)
        compare("peak memory", peaks[1] / peaks[0], 1.5)


if __name__ == "__main__":
    main()
