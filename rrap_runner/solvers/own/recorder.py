"""The evaluator that a user's solver is given. It keeps the front of all that it evaluates, and ends the search."""

from typing import NoReturn, Self

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.errors import InputError
from rrap_runner.model.evaluator import EncodedDesigns
from rrap_runner.model.pareto import staircase, thinned
from rrap_runner.model.tolerance import Window, within
from rrap_runner.proof.question import Stop
from rrap_runner.solvers.own.evaluator import BaseEvaluator
from rrap_runner.solvers.own.variables import COST, FAILURE, VIOLATION, Variables
from rrap_runner.solvers.protocol import MAX_ARCHIVE, Step, Tell

_MOST_UNSORTED = 4096  # designs that wait to be compared with the front
_STEPS = 200  # of a search. They are shorter at first, as fronts change fastest then.


class Recorder(BaseEvaluator):
    def __init__(self, variables: Variables, window: Window, budget: int, archive: int, tell: Tell, stop: Stop) -> None:
        super().__init__(variables, window, budget)
        self._window, self._planned, self._archive, self._tell, self._stop = window, budget, archive, tell, stop
        self._rows_seen, self._figures_seen = [np.empty((0, len(self.names)))], [np.empty((3, 0))]
        self._sorted_at = self._next_step = 0

    def __deepcopy__(self, _: object) -> Self:
        return self  # a copy would keep its designs to itself

    def __reduce__(self) -> NoReturn:
        raise InputError(
            "A solver's evaluator cannot go to another process, where its designs would be lost. Give it many designs "
            "in one call, or run seeds in parallel with hydra/launcher=joblib."
        )

    def step(self, *, is_last: bool = False) -> Step:
        return Step(self._count, self._count if is_last else self._planned, self._found)

    def _within_budget(self, rows: Floats) -> Floats:
        if 0 < self.remaining < len(rows):  # so that every solver gets its whole budget
            self._evaluated(rows[: self.remaining])
        return super()._within_budget(rows)

    def _evaluated(self, rows: Floats) -> Floats:
        figures = super()._evaluated(rows)
        self._rows_seen.append(rows.copy())  # the solver may write to both
        self._figures_seen.append(figures.copy())
        if self._count - self._sorted_at > _MOST_UNSORTED:
            self._sort_out()
        if self._stop():
            self._budget = self._count
        elif self.remaining and self._count >= self._next_step:
            self._next_step = self._count + 1 + min(self._count // 4, self._planned // _STEPS)
            self._tell(self.step())
        return figures

    def _sort_out(self) -> None:
        rows, figures = np.concatenate(self._rows_seen), np.concatenate(self._figures_seen, axis=1)
        kept = self._best(figures)
        self._rows_seen, self._figures_seen, self._sorted_at = [rows[kept]], [figures[:, kept]], self._count

    def _best(self, figures: Floats) -> Ints:
        """Return the front of the feasible designs in the window, or else the affordable one that comes nearest."""
        cost, failure = figures[COST], figures[FAILURE]
        affordable = np.flatnonzero((figures[VIOLATION] == 0) & within(cost, self._window.max_cost))
        front = affordable[staircase(cost[affordable], failure[affordable])]
        inside = front[self._window.rows_within(cost[front], 1 - failure[front])]
        return inside[thinned(cost[inside], failure[inside], MAX_ARCHIVE)] if len(inside) else front[-1:]

    def _found(self) -> EncodedDesigns:
        with self._lock:
            self._sort_out()
            (rows,), ((cost, failure, _),) = self._rows_seen, self._figures_seen
        kept = thinned(cost, failure, self._archive)
        return EncodedDesigns(*self._variables.encoded(rows[kept]), cost[kept], failure[kept])
