"""What each part of `mopso` is worth: the search is run again with one part taken out."""

from collections.abc import Iterator
from types import FunctionType
from typing import Any
from unittest.mock import patch

import numba
import numpy as np

from rrap_runner.solvers import mopso
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.mopso import Mopso, loop
from scripts.bench.cases import PAPER_SYSTEMS, reference
from scripts.bench.page import Effort, Verdict, paragraph, table
from scripts.bench.quality import EVALUATIONS


def cycle_without(routine: str) -> Any:
    """The swarm's cycle, compiled afresh with this routine doing nothing."""
    names = vars(loop) | {routine: numba.njit(lambda *_: None)}
    return numba.njit(FunctionType(loop.advance.__code__, names), error_model="numpy")


def ablation(effort: Effort, verdict: Verdict) -> None:
    """The parts of the search"""
    paragraph(f"Mean excess cost at I = 0.05; medians of {effort.seeds} seeds.")
    variants: dict[str, tuple[Any, dict[str, Any]]] = {
        "as it is": (loop.advance, {}),
        "inertia = c1 = c2 = 0": (loop.advance, {"inertia": 0, "c1": 0, "c2": 0}),
        "no Newton step": (cycle_without("newton_step"), {}),
        "no exchange": (cycle_without("exchange"), {}),
    }
    cases = [(name, budget) for name in PAPER_SYSTEMS for budget in (EVALUATIONS, None)]

    def excess(name: str, solver: Mopso) -> str:
        case = reference(name)
        fronts = (solve(case.problem, solver, seed).designs for seed in range(effort.seeds))
        return f"{np.median([case.score(each.cost, each.unreliability).excess for each in fronts]):.3%}"

    def rows() -> Iterator[tuple[object, ...]]:
        for label, (cycle, settings) in variants.items():
            with patch.object(mopso, "advance", cycle):
                yield label, *[excess(name, Mopso(budget, **settings)) for name, budget in cases]

    table(("mopso", *(f"{name}, {budget or 'default'}" for name, budget in cases)), rows())
