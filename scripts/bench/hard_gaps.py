"""The gaps of systems that are hard to bound, with the time and memory of the whole command, and SCIP beside them."""

import json
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from rrap_runner.api import load, solve
from rrap_runner.report.proof_words import gap_cell, gap_of
from scripts.bench.page import FULL, Effort, Verdict, duration, paragraph, table
from scripts.bench.proofs import timed_pick
from scripts.bench.provers import with_scip_on_menus
from scripts.harness import COMMAND

FOLDER = Path(__file__).with_name("hard_systems")
"""These systems are generated. Each is one on which a plain Lagrangian bound leaves a gap of 4% or more."""

TARGETS = {
    "bridge, priced": 0.001,
    "priced_pair": 0.001,
    "trains_three_limits": 0.001,
    "multi_state_15": 0.001,
    "trains_half_searched": 0.01,
    "stages_half_searched": 0.01,
    "tree_100": 0.01,
    "mesh_100": 0.01,
    "tree_300": 0.02,
    "trains_300": 0.02,
    "mesh_300": 0.02,
}
_QUICK = 3  # so many of them
_LEAST_SECONDS = 1.0  # that SCIP gets
# A process starts with its parent's peak memory, so a small one stands between the benchmark and the command.
_METER = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)"""


class Measured(NamedTuple):
    proof: dict[str, Any]  # as in summary.json
    seconds: float
    cpu_seconds: float
    megabytes: float


def hard_gaps(effort: Effort, verdict: Verdict) -> None:
    """Systems that are hard to bound"""
    names = list(TARGETS) if effort is FULL else list(TARGETS)[:_QUICK]
    paragraph("The command with default settings but no plots or tracking, warm. Each system has a target for its gap.")
    _run("system=bridge", "solver.archive=2")
    _run(f"system={FOLDER / 'tree_100.yaml'}", "solver.evaluations=64", "solver.archive=2", "proof.gap=0.5")

    def own_rows() -> Iterator[tuple[object, ...]]:
        for name in names:
            file = FOLDER / f"{name}.yaml"
            proof, *times, megabytes = (
                _run(f"system={file}") if file.exists() else _run("system=bridge", "fuzzy=priced")
            )
            gaps = proof["gap"], proof["mean_gap"]
            met = verdict(proof["gap"] <= TARGETS[name])
            yield name, *map(gap_cell, gaps), *map(duration, (proof["seconds"], *times)), f"{megabytes:.0f} MB", met

    table(("system", "worst gap", "mean gap", "proof", "command", "its CPU time", "peak memory", "target"), own_rows())
    paragraph(
        "The least unreliability within the cost of the middle row, for systems of catalogue parts. SCIP gets as long "
        "as our pick took, and at least a second. Both gaps are those of our design."
    )
    files = [file for name in names if (file := FOLDER / f"{name}.yaml").exists()]
    header = "system", "our gap", "our time", "gap by SCIP's bound", "its design over ours", "its time"
    table(header, list(filter(None, map(_beside_scip, files))))


def _run(*arguments: str) -> Measured:
    command = [sys.executable, "-Sc", _METER, *COMMAND, *arguments, "plots=false", "tracking=none", "hydra.run.dir=run"]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        said = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
        seconds = time.perf_counter() - start
        proof = json.loads(Path(folder, "run", "summary.json").read_text())["proof"]
    cpu_seconds, peak = map(float, said.split()[-2:])
    return Measured(proof, seconds, cpu_seconds, peak / (1e6 if sys.platform == "darwin" else 1e3))


def _beside_scip(file: Path) -> tuple[object, ...] | None:
    with warnings.catch_warnings(action="ignore"):
        problem = load(file)
    if problem.tables.searched.any():
        return None
    front = solve(problem)
    budget = float(front.designs.cost[len(front) // 2])
    failure, bound, own_seconds = timed_pick(front, budget)
    theirs = with_scip_on_menus(problem, budget, max(own_seconds, _LEAST_SECONDS))
    assert bound <= theirs.unreliability * (1 + 1e-9), "a false bound"
    their_gap = gap_cell(gap_of(failure, theirs.bound * (1 + 1e-9))) if theirs.bound > failure / 1000 else "no bound"
    design = f"{theirs.unreliability / failure:.3g}" if theirs.unreliability < 1 else "none"
    return (
        file.stem,
        gap_cell(gap_of(failure, bound)),
        duration(own_seconds),
        their_gap,
        design,
        duration(theirs.seconds),
    )
