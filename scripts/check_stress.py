"""Sweeps under stress: many workers, commands at once, and SIGKILL at random moments."""

import argparse
import json
import os
import random
import signal
import sqlite3
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import yaml
from PIL import Image

from scripts.harness import (
    COMMAND,
    isolate,
    require,
    require_same_fronts,
    require_tracked,
    rows,
    rrap,
    runs,
    started,
    wait_until,
)


def check_workers(folder: Path, jobs: int = 200) -> None:
    sweep = [f"seed=range({jobs})", "-m"]
    rrap(folder, *sweep, "hydra/launcher=joblib", "hydra.launcher.n_jobs=8", "hydra.sweep.dir=parallel")
    require_tracked(folder / "parallel", folder, jobs)
    rrap(folder, *sweep, "tracking=none", "plots=false", "hydra.sweep.dir=serial")
    require_same_fronts(folder / "parallel", folder / "serial", jobs)


def check_commands(folder: Path) -> None:
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda seed: rrap(folder, f"seed={seed}"), range(4)))
    require(len(list(folder.glob("outputs/*/*/front.csv"))) == 4, "four commands at once have four folders")
    require([run.info.status for run in runs(folder)] == ["FINISHED"] * 4, "and four finished runs")


def check_kills(folder: Path, kills: int = 20, jobs: int = 300) -> None:
    """Kills alternate between the whole process group and the command alone, and between two launchers."""
    chance = random.Random(0)
    sweep = [f"seed=range({jobs})", "-m", "resume=true"]
    kill = 0
    while kill < kills:
        launcher = ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2"] * (kill % 4 > 1)
        with started([*COMMAND, *sweep, *launcher], folder) as process:
            if kill < 2:
                wait_until((folder / ".mlflow.db.tmp").exists)
                time.sleep(chance.uniform(0, 0.2))
                require(not (folder / "mlflow.db").exists(), "killed while the store is being created")
            else:
                time.sleep(chance.uniform(0.2, 5))
            if process.poll() is not None:
                require(process.returncode == 0, "a sweep that outran its kill, which does not count, succeeded")
                continue
            (os.killpg if kill % 2 == 0 or kill < 2 else os.kill)(process.pid, signal.SIGKILL)
            time.sleep(1.5)  # what the command leaves behind goes on
        kill += 1
    rrap(folder, *sweep, "hydra.sweep.dir=last")

    records = [json.loads(path.read_text()) for path in folder.rglob("run.json")]
    finished = {each["id"]: each["params"]["seed"] for each in records if each["status"] == "finished" and each["key"]}
    require(sorted(finished.values()) == list(range(jobs)), "on disk, each job has finished exactly once")
    require([row["status"] for row in rows(folder / "last/sweep.csv")] == ["finished"] * jobs, "as sweep.csv says")
    found = runs(folder)
    seeds = [
        int(run.data.params["seed"]) for run in found if run.info.status == "FINISHED" and "fuzzy.I" in run.data.params
    ]
    require(sorted(seeds) == list(range(jobs)), "in MLflow, each job has finished exactly once")
    require(all(run.info.status != "RUNNING" for run in found), "no run is left RUNNING")
    files = [path for path in folder.rglob("*") if path.is_file() and not path.name.startswith(".")]
    require(all(map(is_whole, files)), f"all {len(files):,} files are whole")


def is_whole(path: Path) -> bool:
    match path.suffix:
        case ".png":
            Image.open(path).load()
            return True
        case ".json":
            return bool(json.loads(path.read_text()))
        case ".yaml":
            return "s5" in yaml.safe_load(path.read_text())["system"]["subsystems"]
        case ".csv":
            return path.read_bytes().endswith(b"\n") and all(None not in row.values() for row in rows(path))
        case ".html":
            return path.read_text().rstrip().endswith("</html>")
        case ".db":
            with closing(sqlite3.connect(path)) as store:
                return bool(store.execute("PRAGMA integrity_check").fetchone() == ("ok",))
    return False


def main() -> None:
    checks: dict[str, Callable[[Path], None]] = {
        "workers": check_workers,
        "commands": check_commands,
        "kills": check_kills,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=checks)
    only = parser.parse_args().only
    isolate()
    for name in [only] if only else checks:
        with tempfile.TemporaryDirectory() as folder:
            checks[name](Path(folder))


if __name__ == "__main__":
    main()
