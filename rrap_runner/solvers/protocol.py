"""The interface that every solver implements."""

from collections.abc import Callable, Generator
from typing import ClassVar, NamedTuple, Protocol, Self

from rrap_runner.model.objectives import EncodedDesigns
from rrap_runner.model.problem import Problem, Task


class Step(NamedTuple):
    evaluations: int  # so far
    budget: int
    # The result if the search ended here, valid until the next step. With no design in the window, the nearest ones.
    found: Callable[[], EncodedDesigns]


class Solver(Protocol):
    """A search for a front, as a frozen dataclass. Its fields are its settings, each a `parameter` with a range.

    The driver calls `check` before any job starts, and then `with_defaults` and `search` for each front. Only `check`
    sees the problem's names, for its messages.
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
