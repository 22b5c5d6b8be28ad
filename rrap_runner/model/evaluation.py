"""Everything that is reported about given designs, at full precision."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.columns import CORNERS, OBJECTIVES, SPREAD, Cell, design_cells
from rrap_runner.model.compiled.kernel import evaluate_with_importance, new_batch, new_scratch
from rrap_runner.model.compiled.objectives import objectives
from rrap_runner.model.compiled.scenarios import Reading
from rrap_runner.model.compiled.tables import Tables, tabulate
from rrap_runner.model.designs import Allocation, Designs
from rrap_runner.model.problem import Problem
from rrap_runner.model.violations import reasons_against


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A row per design. A figure is NaN where a corner of r leaves the range of the cost law."""

    problem: Problem
    designs: Designs
    cost: Floats
    reliability: Floats
    unreliability: Floats
    cost_corners: Floats  # [design, reading]: low, mode and high
    reliability_corners: Floats
    unreliability_corners: Floats  # in the order of reliability's: the worst comes first
    resources: Floats  # [design, resource]
    reasons: tuple[str, ...]  # why each design is infeasible, or ""

    def __len__(self) -> int:
        return len(self.cost)

    def __repr__(self) -> str:
        return f"<Evaluation of {len(self)} designs>"

    def take(self, rows: Sequence[int] | Ints) -> "Evaluation":
        rows = np.asarray(rows, dtype=np.int64)
        figures: dict[str, Any] = {
            name: each[rows] for name, each in vars(self).items() if isinstance(each, np.ndarray)
        }
        return replace(
            self,
            designs=tuple(Allocation._make(column[rows] for column in each) for each in self.designs),
            reasons=tuple(self.reasons[row] for row in rows),
            **figures,
        )

    def columns(self) -> dict[str, list[Cell]]:
        """The columns of front.csv."""
        return {name: list(column) for name, column in self._columns.items()}

    def row(self, index: int) -> dict[str, Cell]:
        return {name: column[index] for name, column in self._columns.items()}

    @cached_property
    def _columns(self) -> dict[str, list[Cell]]:
        system = self.problem.system
        numbers = {name: getattr(self, name) for name in OBJECTIVES}
        numbers |= zip(CORNERS["cost"], self.cost_corners.T, strict=True)
        numbers |= zip(CORNERS["reliability"], self.reliability_corners.T, strict=True)
        numbers |= zip((each.name for each in system.resources), self.resources.T, strict=True)
        columns = {name: column.tolist() for name, column in numbers.items()}
        for subsystem, allocation in zip(system.subsystems, self.designs, strict=True):
            columns |= design_cells(subsystem, allocation)
            if not self.problem.shape.sells_spreads:
                del columns[SPREAD.of(subsystem.name)]
        return columns


def evaluate(problem: Problem, designs: Designs) -> Evaluation:
    """Evaluate any designs, feasible or not."""
    designs = tuple(
        each._replace(spread=np.where(np.isnan(each.spread), subsystem.stated_spread(problem.shape), each.spread))
        for subsystem, each in zip(problem.system.subsystems, designs, strict=True)
    )
    tables, choice, r = _encode(problem, designs)
    lowest, highest = r + tables.offset[choice, 0], r + tables.offset[choice, -1]
    defined = ((lowest > 0) & (highest < tables.pole[:, None]))[tables.searched].all(axis=0)
    scenarios = problem.terms.scenarios
    figures = np.stack(
        [
            objectives(
                tables._replace(cost_weights=scenarios.corner_weights(each), weights=scenarios.weights(each)),
                choice,
                r,
            )
            for each in Reading
        ],
        axis=2,
    )
    figures[:, ~defined] = np.nan
    cost, unreliability, reliability = figures
    # Whichever of the two is the smaller has the digits.
    reliability, unreliability = (
        np.where(unreliability < 0.5, 1 - unreliability, reliability),
        np.where(unreliability < 0.5, unreliability, 1 - reliability),
    )
    resources = tables.usage(choice)
    return Evaluation(
        problem=problem,
        designs=designs,
        cost=cost[:, 0],
        reliability=reliability[:, 0],
        unreliability=unreliability[:, 0],
        cost_corners=cost[:, 1:],
        reliability_corners=reliability[:, 1:],
        unreliability_corners=unreliability[:, 1:],
        resources=resources,
        reasons=reasons_against(problem, designs, resources),
    )


class Breakdown(NamedTuple):
    """One design, subsystem by subsystem. Each figure is an expected value over the scenarios."""

    cost: Floats
    unreliability: Floats
    birnbaum: Floats  # the system's reliability with this subsystem working, less that with it failed
    criticality: Floats  # the chance that, given a system failure, repairing this subsystem alone would end it
    uses: Floats  # [subsystem, resource]


def break_down(evaluation: Evaluation, row: int) -> Breakdown:
    tables, choice, r = _encode(evaluation.problem, evaluation.take([row]).designs)
    batch = new_batch(tables, 1)
    batch.choice[:], batch.r[:] = choice, r
    importance = np.zeros_like(batch.failures)
    evaluate_with_importance(tables, batch, new_scratch(tables, 1), importance)
    failures, importance = batch.failures[:, :, 0], importance[:, :, 0]
    return Breakdown(
        cost=batch.costs[:, 0],
        unreliability=failures @ tables.weights,
        birnbaum=importance.sum(axis=1),
        criticality=(importance * failures).sum(axis=1) / (batch.unreliability[0] or 1.0),
        uses=tables.uses[choice[:, 0]],
    )


def _encode(problem: Problem, designs: Designs) -> tuple[Tables, Ints, Floats]:
    """Tables with one option per design: a given design need not be on the solvers' menus."""
    with np.errstate(all="ignore"):  # a design out of range gets a reason, not a warning
        menus = [
            problem.terms.menu(subsystem, each.units, each.spread)
            for subsystem, each in zip(problem.system.subsystems, designs, strict=True)
        ]
    tables = tabulate(problem.system, problem.terms, menus, problem.tables.diagram)
    choice = tables.first[:-1, None] + np.arange(len(designs[0].r))
    return tables, choice, np.array([each.r for each in designs], dtype=float)
