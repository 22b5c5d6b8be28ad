"""How long a newcomer waits, at the last commit and beside an earlier one in the same run.

    python -m scripts.time_first_run [commit]

Each gets a fresh clone, and empty caches for pip, uv and the kernels. It needs make, and a quiet machine.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from scripts.bench.page import table
from scripts.harness import isolate, require
from scripts.install import ROOT

RELEASE = "6619543"
MAKE_RUN, FIRST_FRONT = "`make run` in a fresh clone", "A first front, installed but not compiled"
MAX_RATIO = 1.1  # to the earlier commit's time; the margin is for the noise of a single measurement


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
    commits = subprocess.check_output(["git", "rev-parse", earlier, "HEAD"], cwd=ROOT, text=True).split()
    isolate()
    for variable in "PYTHONPATH", "VENV", "MAKEFLAGS":
        os.environ.pop(variable, None)
    with tempfile.TemporaryDirectory() as name:
        # The new one first, so that any cache along the way favours the old.
        now, then = measure(commits[1], Path(name, "now")), measure(commits[0], Path(name, "then"))
    rows = [(what, f"{then[what]:.0f} s", f"{now[what]:.0f} s", f"{now[what] / then[what]:.2f}") for what in now]
    table(["", earlier, "Now", "Ratio"], rows)
    require(all(now[what] <= MAX_RATIO * then[what] for what in now), f"no ratio is above {MAX_RATIO}")


if __name__ == "__main__":
    main()
