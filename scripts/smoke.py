"""The ten-spread sweep, run for real in a temporary folder, with its MLflow store checked."""

import tempfile
from itertools import pairwise
from pathlib import Path

from scripts.harness import TEN_SPREADS, children, isolate, require, require_tracked, rrap


def main() -> None:
    isolate()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print(rrap(folder, *TEN_SPREADS).stdout)
        (sweep,) = folder.glob("multirun/*/*")
        require_tracked(sweep, folder, jobs=10)
        found = sorted(children(folder), key=lambda run: run.data.metrics["fuzzy.I"])
        spreads = [run.data.params["fuzzy.I"] for run in found]
        require(spreads == [str(step / 100) for step in range(1, 11)], "I is exactly 0.01 to 0.1")
        require(all(run.data.metrics["hypervolume"] > 0 for run in found), "each front has a hypervolume")
        costs = [run.data.metrics["answer.cost_at_0.9999"] for run in found]
        require(all(a < b for a, b in pairwise(costs)), "in MLflow, the cost of a fixed reliability rises with I")


if __name__ == "__main__":
    main()
