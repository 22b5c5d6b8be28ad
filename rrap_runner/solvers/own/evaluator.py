"""The evaluator that users' own solvers call: arrays in, and arrays out."""

import threading
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rrap_runner.arrays import Floats, Mask
from rrap_runner.errors import InputError
from rrap_runner.jit import for_arguments_like
from rrap_runner.model.columns import design_cells
from rrap_runner.model.evaluator import lanes_for, new_batch, new_scratch
from rrap_runner.model.tolerance import Window
from rrap_runner.solvers.own.variables import ALL_VALID, Variables, evaluate_rows, first_invalid
from rrap_runner.text import counted, listed, shown

if TYPE_CHECKING:
    import pandas as pd

_FEW = 8  # designs, for which a call fills no whole batch


class BudgetSpent(InputError):
    """A call asks for more evaluations than remain."""


class Figures(NamedTuple):
    cost: Floats
    failure: Floats  # the unreliability, or the unavailability
    violation: Floats  # the sum of the shares by which resources pass their limits


class BaseEvaluator:
    """Evaluates rows of variables, and counts them. Nothing in it names the system."""

    def __init__(self, variables: Variables, window: Window, budget: int | None) -> None:
        self.names: list[str] = list(variables.names)
        self.lower: Floats = variables.coding.lower.copy()
        self.upper: Floats = variables.coding.upper.copy()
        self.integer: Mask = variables.integer.copy()
        self.max_cost, self.min_reliability = window
        self._variables, self._budget, self._count, self._lock = variables, budget, 0, threading.RLock()
        tables = variables.decoder.tables
        self._few, self._many = (
            (tables, variables.coding, new_batch(tables, lanes), new_scratch(tables, lanes))
            for lanes in (_FEW, lanes_for(tables))
        )
        self._kernel = for_arguments_like(evaluate_rows, *self._few, np.empty((2, 2)), np.empty((2, 2)))

    def __repr__(self) -> str:
        budget = "" if self._budget is None else f" of {self._budget:,}"
        return f"<Evaluator of {counted(len(self.names), 'variable')}: {self._count:,}{budget} evaluations>"

    @property
    def evaluations(self) -> int:
        """This many designs have been evaluated."""
        return self._count

    @property
    def remaining(self) -> Any:
        """This many evaluations are left: a whole number, or infinity if there is no budget."""
        return np.inf if self._budget is None else self._budget - self._count

    def __call__(self, x: ArrayLike) -> Figures:
        """Evaluate the rows of `x`, and return the arrays cost, failure and violation.

        One design may also be given as a flat array, and then gets three numbers. Raises InputError for a wrong shape,
        NaN, a value out of bounds, or more designs than remain of the budget.
        """
        rows, is_flat = self._rows(x)
        with self._lock:
            figures = self._within_budget(rows)
        return Figures._make(figures[:, 0] if is_flat else (figures[0], figures[1], figures[2]))

    def designs(self, x: ArrayLike) -> "pd.DataFrame":
        """Return what the rows of `x` mean, in the design columns of front.csv. This costs no evaluation."""
        import pandas as pd

        rows, decoder = self._rows(x)[0].copy(), self._variables.decoder
        self._require_valid(rows, first_invalid(self._variables.coding, rows))
        cells = map(design_cells, decoder.subsystems, decoder.decode(*self._variables.encoded(rows)))
        return pd.DataFrame({name: column for each in cells for name, column in each.items()})

    def _within_budget(self, rows: Floats) -> Floats:
        if len(rows) > self.remaining:
            raise BudgetSpent(
                f"The evaluator was given {counted(len(rows), 'design')}, but {self.remaining:,} of its "
                f"{self._budget:,} evaluations remain. Give it at most evaluator.remaining."
            )
        return self._evaluated(rows)

    def _evaluated(self, rows: Floats) -> Floats:
        figures = np.empty((len(Figures._fields), len(rows)))
        self._require_valid(rows, self._kernel(*(self._few if len(rows) <= 8 * _FEW else self._many), rows, figures))
        self._count += len(rows)
        return figures

    def _rows(self, x: Any) -> tuple[Floats, bool]:
        """Return `x` as [design, variable], and whether it was one flat design."""
        names = self._variables.names
        if hasattr(x, "columns") and set(map(str, x.columns)) != set(map(str, range(len(names)))):  # a DataFrame
            if sorted(map(str, x.columns)) != sorted(names):
                raise InputError(f"x has the columns {listed(x.columns)}, but the variables are {listed(names)}.")
            x = x[list(names)]
        try:
            rows = np.asarray(x)
            if rows.dtype.kind not in "fiubO":
                raise TypeError
            rows = rows.astype(np.float64, order="C", copy=not rows.flags.aligned)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"x is {shown(x)}. {self._expected()}") from None
        if rows.ndim not in (1, 2) or rows.shape[-1] != len(names):
            raise InputError(f"x has the shape {rows.shape}. {self._expected()}")
        return (rows[None], True) if rows.ndim == 1 else (rows, False)

    def _expected(self) -> str:
        names = self._variables.names
        return (
            f"Expected real numbers in the shape (designs, {len(names)}), or ({len(names)},) for one design, "
            f"with a column for each of evaluator.names: {listed(names)}."
        )

    def _require_valid(self, rows: Floats, bad: int) -> None:
        if bad != ALL_VALID:
            (lower, upper, *_), (row, at) = self._variables.coding, divmod(bad, rows.shape[1])
            value = rows[row, at]
            fix = "" if np.isnan(value) else " Use np.clip(x, evaluator.lower, evaluator.upper)."
            raise InputError(
                f"x[{row}, {at}] is {'NaN' if np.isnan(value) else format(value, '.15g')}, but "
                f"{self._variables.names[at]} has to be a number from {lower[at]:.15g} to {upper[at]:.15g}.{fix}"
            )
