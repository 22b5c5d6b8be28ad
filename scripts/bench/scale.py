"""Large systems: twenty_unit repeated in series."""

import multiprocessing
import resource
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rrap_runner.errors import InfeasibleError
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.mopso import Mopso
from scripts.bench.cases import CONTINUOUS, long_series
from scripts.bench.page import Effort, Verdict, duration, paragraph, table


class Scaling(NamedTuple):
    share: float  # of the reliability that repeating twenty_unit's best design gives
    evaluations: int
    seconds: float
    peak_bytes: int


def scale(effort: Effort, verdict: Verdict) -> None:
    """Large systems"""
    paragraph(
        "twenty_unit repeated in series, with limits and budget to match, and default settings; medians. The share "
        "is the last row's reliability over 0.8916906890 to the number of copies. Each size has a process of its own. "
        "Targets: a share of at least 0.995 at 200 subsystems, a time per evaluation and subsystem that does not "
        "rise from one size to the next, and a peak memory under 1 GB."
    )

    def rows() -> Iterator[tuple[object, ...]]:
        before = np.inf
        for copies, seeds in ((1, effort.seeds), (10, effort.seeds), (50, effort.few_seeds)):
            # A child of this process would start with our peak.
            with multiprocessing.get_context("forkserver").Pool(1) as pool:
                result = pool.apply(measure, (copies, seeds))
            if result is None:
                yield 20 * copies, seeds, "no front", "", "", "", "", "", verdict(False)
                continue
            each = result.seconds / result.evaluations
            met = each / copies <= before and result.peak_bytes < 1e9 and (copies != 10 or result.share >= 0.995)
            before = each / copies
            times = (duration(seconds) for seconds in (result.seconds, each, each / copies / 20))
            memory = f"{result.peak_bytes / 1e6:.0f} MB"
            yield 20 * copies, seeds, f"{result.share:.5f}", f"{result.evaluations:,}", *times, memory, verdict(met)

    header = "subsystems", "seeds", "share", "evaluations", "time", "per evaluation", "and subsystem"
    table((*header, "peak memory", "target"), rows())


def measure(copies: int, seeds: int) -> Scaling | None:
    problem, best = long_series(copies), CONTINUOUS["twenty_unit"]["best"]["reliability"] ** copies
    fronts = (solve(problem, Mopso(), seed) for seed in range(seeds))
    try:
        runs = [(front.designs.reliability[-1] / best, front.evaluations, front.solve_seconds) for front in fronts]
    except InfeasibleError:
        return None
    share, evaluations, seconds = np.median(runs, axis=0)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Scaling(share, int(evaluations), seconds, peak)
