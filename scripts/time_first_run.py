"""How long a newcomer waits, at the last commit and beside an earlier one in the same run.

    python -m scripts.time_first_run [commit]

Each gets a fresh clone, and empty caches for pip, uv and the kernels. The two take turns, and the ratio is the
median over the turns. It needs make, a quiet machine, and about a quarter of an hour.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from scripts.bench.page import table
from scripts.harness import isolate, require
from scripts.install import ROOT

RELEASE = "6619543"
MAKE_RUN, FIRST_FRONT = "`make run` in a fresh clone", "A first front, installed but not compiled"
MAX_RATIO = 1.1  # to the earlier commit's time; the margin is for noise
TURNS = 6  # one measurement can be a quarter longer than the next


def measure(commit: str, home: Path) -> dict[str, float]:
    clone = home / "clone"
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, clone], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=clone, check=True)
    caches = {f"{tool}_CACHE_DIR": str(home / tool) for tool in ("PIP", "UV", "NUMBA")}
    caches["MPLCONFIGDIR"] = str(home / "matplotlib")  # or the first to run would list the fonts for both
    front = [str(clone / ".venv/bin/python"), "-m", "rrap_runner", "system=bridge"]
    return {
        MAKE_RUN: timed(["make", "run", f"PYTHON={Path(sys.executable).resolve()}"], clone, caches),
        FIRST_FRONT: timed(front, home, caches | {"NUMBA_CACHE_DIR": str(home / "cold")}),
    }


def one_turn(old: str, new: str, *, is_new_first: bool) -> tuple[dict[str, float], dict[str, float]]:
    """Return the times of the old commit and of the new one."""
    order = [("now", new), ("then", old)] if is_new_first else [("then", old), ("now", new)]
    with tempfile.TemporaryDirectory() as folder:
        times = {name: measure(commit, Path(folder, name)) for name, commit in order}
    return times["then"], times["now"]


def timed(command: list[str], folder: Path, variables: dict[str, str]) -> float:
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"FAILED: {' '.join(command)}\n{done.stdout}{done.stderr}")
    seconds = time.perf_counter() - start
    print(f"{seconds:6.1f} s  {folder}: {' '.join(command)}", file=sys.stderr)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument(
        "commit", nargs="?", default=RELEASE, help="the one to compare with (default: the last release)"
    )
    earlier = parser.parse_args().commit
    old, new = subprocess.check_output(["git", "rev-parse", earlier, "HEAD"], cwd=ROOT, text=True).split()
    isolate()
    for variable in "PYTHONPATH", "VENV", "MAKEFLAGS":
        os.environ.pop(variable, None)
    turns = [one_turn(old, new, is_new_first=turn % 2 == 0) for turn in range(TURNS)]
    rows, ratios = [], []
    for what in MAKE_RUN, FIRST_FRONT:
        ratios.append(median(now[what] / then[what] for then, now in turns))
        seconds = (median(each[what] for each in of_commit) for of_commit in zip(*turns, strict=True))
        rows.append((what, *(f"{each:.0f} s" for each in seconds), f"{ratios[-1]:.2f}"))
    table(["", earlier, "Now", "Ratio"], rows)
    require(max(ratios) <= MAX_RATIO, f"no ratio is above {MAX_RATIO}")


if __name__ == "__main__":
    main()
