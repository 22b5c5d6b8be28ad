"""What every solver module offers.

- `defaults(task) -> SolverOptions`: its own values for what the user left unset.
- `search(task, options, seed) -> Iterator[Step]`: the search, pausing after each short chunk of work.
- `check(problem)`, if it cannot take every problem: raises InputError.
- `IGNORES_WINDOW = True`, if designs outside the window belong to its front.
"""

from collections.abc import Callable
from typing import NamedTuple

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.compiled.tables import Tables


class Found(NamedTuple):
    """Feasible designs. Where none lies in the window, the nearest ones outside it."""

    choice: Ints  # [subsystem, design]
    r: Floats  # [subsystem, design]
    cost: Floats
    unreliability: Floats


class Step(NamedTuple):
    evaluations: int  # so far
    budget: int
    found: Callable[[], Found]  # the result if the search ended here; valid until the next step


def work_per_evaluation(tables: Tables) -> int:
    """In visits to a node of the diagram, which take about a nanosecond."""
    return len(tables.weights) * (len(tables.diagram.subsystem) + 20 * len(tables.stride))


def next_pause(done: int, budget: int, tables: Tables, shortest: int) -> int:
    """Pauses come in growing steps, as fronts change fastest at first, but a fraction of a second apart at most."""
    step = max(shortest, min(done // 3, budget // 12))
    return min(budget, done + max(1, min(step, 50_000_000 // work_per_evaluation(tables))))
