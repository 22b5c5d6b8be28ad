"""What a solver has to offer, the settings that searches share, and how much work and memory they may ask for."""

from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any, ClassVar, NamedTuple, Protocol, Self, TypeAlias

import numpy as np

from rrap_runner.errors import InputError
from rrap_runner.model.evaluator import EncodedDesigns
from rrap_runner.model.parameters import Real, Whole, values_of
from rrap_runner.model.problem import Problem, Task
from rrap_runner.model.tables import Tables
from rrap_runner.proof.question import Stop


class Step(NamedTuple):
    evaluations: int  # so far
    budget: int
    # The result if the search ended here, valid until the next step. With no design in the window, the nearest ones.
    found: Callable[[], EncodedDesigns]


Tell: TypeAlias = Callable[[Step], bool]
"""Takes a search's step, and returns whether that is to be its last."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has cut a search short, at this step."""

    def __init__(self, step: Step) -> None:
        self.step = step


class Solver(Protocol):
    """A search for a front, as a frozen dataclass. Its fields are its settings, each a `parameter` with a range.

    The driver calls `check` before any job starts, and then `for_problem` and `run` for each front. Most solvers leave
    these two as they are, and write `with_defaults` and `search`, which see no names.
    """

    name: ClassVar[str]
    proves: ClassVar[bool] = False  # its front is complete, so it holds the best design for every budget and target
    searches_reliabilities: ClassVar[bool] = True  # or else it takes catalogue parts alone
    keeps_to_window: ClassVar[bool] = True  # or else designs outside the window belong to its front

    def check(self, problem: Problem) -> None:
        """Raise InputError if the solver cannot take this problem. The driver checks `searches_reliabilities`."""
        return

    def with_defaults(self, task: Task) -> Self:
        """Return the solver with those settings filled in whose default depends on the task. It raises nothing."""
        return self

    def search(self, task: Task, seed: int) -> Generator[Step, None, None]:
        """Search the task, repeatably for one seed, and yield a `Step` after each fraction of a second.

        The last step has spent its budget. Raise InputError if the task turns out to be too large for the solver.
        """

    def settings(self) -> dict[str, Any]:
        return values_of(self)

    def for_problem(self, problem: Problem) -> Self:
        return self.with_defaults(problem.task)

    def run(self, task: Task, seed: int, tell: Tell, stop: Stop) -> None:
        """Search, and `tell` each step. A solver that can end between two steps may also ask `stop`."""
        with closing(self.search(task, seed)) as steps:
            while not tell(next(steps)):
                pass


MAX_EVALUATIONS = 10**10
MAX_ARCHIVE = 10_000
MAX_PARTICLES = 1_000
EVALUATIONS, ARCHIVE, PARTICLES = Whole(MAX_EVALUATIONS), Whole(MAX_ARCHIVE), Whole(MAX_PARTICLES)
PULL = Real(10)  # the weights of the velocity rule

DEFAULT_ARCHIVE = 100
WORK_PER_STEP = 50_000_000
"""The work between two pauses of a search, in visits to a node of the diagram, of about a nanosecond each."""

_WORK_PER_SUBSYSTEM, _WORK_PER_LIMIT = 20, 5
_MAX_SWARM_FLOATS = 60_000_000

# The default budget, set by trial.
_PER_SMALL_SUBSYSTEM, _SMALL = 16_000, 15
_PER_SUBSYSTEM = 400
_PER_OPTION, _MOST_OPTIONS = 400, 1_000
_MOST_WORK, _FEWEST_EVALUATIONS = 15_000_000_000, 30_000  # these bind on huge systems alone


def work_per_evaluation(tables: Tables) -> int:
    if (joins := tables.joins).steps:
        by_case = len(joins.leads_to) + len(joins.output) + _WORK_PER_SUBSYSTEM * len(tables.searched)
        return len(tables.weights) // joins.steps * by_case + len(tables.weights) * len(tables.searched)
    return len(tables.weights) * (len(tables.diagram.subsystem) + _WORK_PER_SUBSYSTEM * len(tables.searched))


def _work_of_search(tables: Tables) -> int:
    """Return the work of one evaluation in a search, which also checks every move against every limit."""
    return work_per_evaluation(tables) + _WORK_PER_LIMIT * _terms_of_limits(tables)


def _terms_of_limits(tables: Tables) -> int:
    return len(tables.searched) * int(np.isfinite(tables.limits[: tables.resources]).sum()) + len(tables.rule_terms)


def counts_only(tables: Tables) -> bool:
    """Return whether a count is all that any subsystem has to choose, beside its reliability."""
    return all(tables.searched.tolist()) and set(tables.variants.tolist()) == {1}


def default_evaluations(tables: Tables) -> int:
    size, catalogue_options = len(tables.searched), int(np.diff(tables.first)[~tables.searched].sum())
    for_subsystems = _PER_SMALL_SUBSYSTEM * min(size, _SMALL) + _PER_SUBSYSTEM * size
    wanted = for_subsystems * (1 if counts_only(tables) else 2) + _PER_OPTION * min(catalogue_options, _MOST_OPTIONS)
    return min(wanted, max(_FEWEST_EVALUATIONS, _MOST_WORK // _work_of_search(tables)))


def next_pause(done: int, budget: int, tables: Tables, shortest: int) -> int:
    """Return the evaluations at which to pause next. Steps start short, as fronts change fastest at first."""
    step = max(shortest, min(done // 3, budget // 12))
    return min(budget, done + max(1, min(step, WORK_PER_STEP // _work_of_search(tables))))


def check_swarm_size(tables: Tables, particles: int) -> None:
    per_particle = (
        len(tables.diagram.subsystem) + len(tables.joins.output) + 8 * len(tables.searched) * (len(tables.weights) + 2)
    )
    if particles * per_particle > _MAX_SWARM_FLOATS:
        raise InputError(
            f"solver.particles={particles} would take too much memory on a system of this size. "
            f"Use at most {_MAX_SWARM_FLOATS // per_particle}."
        )
