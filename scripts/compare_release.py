"""The search's quality and time, beside those of an earlier commit in the same run.

    python -m scripts.compare_release 658112b

Each version runs in a process of its own, through the released interface. They take turns seed by seed, so that a
busy spell of the machine slows both alike.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from scripts.bench.cases import CEILINGS, reference
from scripts.bench.page import duration, machine, paragraph, table
from scripts.harness import started

ROOT = Path(__file__).parents[1]
SERVER = """
import functools, inspect, json, sys, rrap_runner
alone = {"proof": "none"} if "proof" in inspect.signature(rrap_runner.solve).parameters else {}
load = functools.cache(lambda text: rrap_runner.load(**json.loads(text)))
for line in sys.stdin:
    problem, settings = json.loads(line)
    for _ in range(2):  # the first run warms the processor's caches again
        front = rrap_runner.solve(load(json.dumps(problem)), **settings, **alone)
    rows = front.to_dataframe()
    print(json.dumps([front.solve_seconds, front.hypervolume, list(rows.cost), list(rows.unreliability)]), flush=True)
"""
OTHERS: dict[str, dict[str, Any]] = {
    "series_parallel": {"system": "series_parallel"},
    "twenty_unit": {"system": "twenty_unit"},
    "bridge, priced": {"system": "bridge", "fuzzy": "priced"},
    "bridge, feasibility": {"system": "bridge", "cost": "feasibility"},
    "fyffe": {"system": "fyffe"},
    "plant.yaml": {"system": str(ROOT / "examples" / "plant.yaml")},
}


class Run(NamedTuple):
    seconds: float
    hypervolume: float
    cost: list[float]
    unreliability: list[float]


Server: TypeAlias = "subprocess.Popen[str]"


def in_turns(
    servers: Sequence[Server], problem: dict[str, Any], seeds: int, evaluations: int | None
) -> list[list[Run]]:
    runs: list[list[Run]] = [[] for _ in servers]
    for seed in range(seeds):
        for server, own in zip(servers, runs, strict=True):
            assert server.stdin and server.stdout
            print(json.dumps([problem, {"seed": seed, "evaluations": evaluations}]), file=server.stdin, flush=True)
            own.append(Run(*json.loads(server.stdout.readline())))
    return runs


def times(then: Sequence[Run], now: Sequence[Run]) -> tuple[str, ...]:
    seconds = np.array([[run.seconds for run in runs] for runs in (then, now)])
    return *map(duration, np.median(seconds, axis=1)), f"{np.median(seconds[1] / seconds[0]):.2f}"


def reference_rows(servers: Sequence[Server], seeds: int) -> Iterator[tuple[object, ...]]:
    for name, spread in CEILINGS:
        for evaluations in (10_000, None):
            both = in_turns(servers, {"system": name, "fuzzy": {"I": spread}}, seeds, evaluations)
            score = reference(name, spread).score
            scores = [[score(np.array(run.cost), np.array(run.unreliability)) for run in runs] for runs in both]
            ratios, excesses = np.median(scores, axis=1).T
            quality = *(f"{each:.5f}" for each in ratios), *(f"{each:.4%}" for each in excesses)
            yield name, spread, evaluations or "default", *quality, *times(*both)


def other_rows(servers: Sequence[Server], seeds: int) -> Iterator[tuple[object, ...]]:
    for name, problem in OTHERS.items():
        both = in_turns(servers, problem, seeds, None)
        yield name, *(f"{np.median([run.hypervolume for run in runs]):.5f}" for runs in both), *times(*both)


def main() -> None:
    parser = argparse.ArgumentParser("python -m scripts.compare_release", description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--seeds", type=int, default=30)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.check_output(["git", "archive", arguments.commit], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=earlier, check=True)
        serve = partial(started, [sys.executable, "-c", SERVER], stdin=subprocess.PIPE, stderr=None)
        with serve(Path(earlier)) as then, serve(ROOT) as now:  # `-c` imports from the current folder first
            paragraph(f"Medians of {arguments.seeds} seeds, at {arguments.commit} and now, on {machine()}")
            timing = "time then", "now", "now / then"
            header = "system", "I", "evaluations", "ratio then", "now", "excess then", "now", *timing
            table(header, reference_rows([then, now], arguments.seeds))
            table(("system", "hypervolume then", "now", *timing), other_rows([then, now], arguments.seeds))


if __name__ == "__main__":
    main()
