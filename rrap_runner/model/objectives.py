"""The cost and reliability of many designs at once, as solvers encode them or as they were given."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import kernel
from rrap_runner.jit.vector_math import copy
from rrap_runner.model.designs import Designs
from rrap_runner.model.fuzzy.figure import MODE
from rrap_runner.model.kernel import Batch, Scratch, evaluate_batch, evaluate_with_importance, new_batch, new_scratch
from rrap_runner.model.menu import Menu, MenuBuilder
from rrap_runner.model.structure.diagram import Diagram
from rrap_runner.model.structure.modules import members
from rrap_runner.model.tables import Tables, tabulate


class Objectives(NamedTuple):
    cost: Floats
    unreliability: Floats
    reliability: Floats


class EncodedDesigns(NamedTuple):
    """Feasible designs, as solvers encode them."""

    choice: Ints  # [subsystem, design]
    r: Floats  # [subsystem, design]
    cost: Floats
    unreliability: Floats

    @classmethod
    def joined(cls, each: Sequence["EncodedDesigns"]) -> "EncodedDesigns":
        return cls._make(np.concatenate(columns, axis=-1) for columns in zip(*each, strict=True))

    def take(self, rows: Ints) -> "EncodedDesigns":
        return EncodedDesigns._make(column[..., rows] for column in self)


def objectives(tables: Tables, choice: Ints, r: Floats) -> Objectives:
    """Evaluate designs whose `choice` and `r` are [subsystem, design]."""
    choice, r = np.ascontiguousarray(choice, dtype=np.int64), np.ascontiguousarray(r, dtype=np.float64)
    out = np.empty((len(Objectives._fields), choice.shape[1]))
    lanes = _lanes(tables)
    _evaluate_all(tables, new_batch(tables, lanes), new_scratch(tables, lanes), choice, r, out)
    return Objectives(*out)


def importances(tables: Tables, choice: Ints, r: Floats) -> Iterator[tuple[Ints, Batch, Floats]]:
    """Yield some designs at a time: their numbers, their batch, and each failure's weighted Birnbaum importance."""
    for start in range(0, choice.shape[1], _lanes(tables)):
        rows = np.arange(start, min(start + _lanes(tables), choice.shape[1]))
        batch = new_batch(tables, len(rows))
        batch.choice[:], batch.r[:] = choice[:, rows], r[:, rows]
        importance = np.zeros_like(batch.failures)
        evaluate_with_importance(tables, batch, new_scratch(tables, len(rows)), importance)
        yield rows, batch, importance


def _lanes(tables: Tables) -> int:
    """Return the size of a batch that stays in the processor's cache."""
    return 256 if len(tables.diagram.subsystem) < 200 else 32


def failures_through(diagram: Diagram, first: Ints, failure: Floats, weights: Floats, choice: Ints) -> Floats:
    """Return the unreliability of designs whose subsystems are no more than lists of `failure` [option, scenario]."""
    return objectives(Tables.of_failures(diagram, first, failure, weights), choice, np.zeros(choice.shape))[1]


@kernel
def _evaluate_all(tables: Tables, batch: Batch, scratch: Scratch, choice: Ints, r: Floats, out: Floats) -> None:
    for at in range(0, choice.shape[1], len(batch.cost)):
        for i in range(len(choice)):
            copy(choice[i][at:], batch.choice[i])
            copy(r[i][at:], batch.r[i])
        evaluate_batch(tables, batch, scratch)
        copy(batch.cost, out[0][at:])
        copy(batch.unreliability, out[1][at:])
        copy(batch.reliability, out[2][at:])


class GivenTables(NamedTuple):
    """Tables with one option per design: a given design need not be on the solvers' menus."""

    builder: MenuBuilder
    menus: list[Menu]
    tables: Tables
    choice: Ints
    r: Floats

    def at(self, positions: Sequence[float]) -> Objectives:
        """Return the objectives as [design, position], at some of the corners. The time grows with their number."""
        tables, scenarios, figures = self.tables, self.builder.scenarios, []
        prices = np.concatenate([menu.price[:, None] + menu.surcharge for menu in self.menus])
        for position in positions:
            corner = scenarios.positions.index(MODE if scenarios.is_crisp else position)
            pair = [corner, len(scenarios.positions) - 1 - corner]  # the opposite has the repairs of searched units
            own, opposite = (np.flatnonzero(tables.corner == each) for each in pair)
            rows, is_opposite = np.append(own, opposite), np.arange(len(own) + len(opposite)) >= len(own)
            alone = tables._replace(
                price=prices[:, corner].copy(),
                offset=tables.offset.take(pair, axis=1),
                failure=tables.failure.take(rows, axis=1),
                corner=is_opposite.astype(np.int64),
                level=tables.level[rows],
                shares=tables.shares[rows],
                weights=np.where(is_opposite, 0.0, tables.shares[rows]),
                cost_weights=np.array([1.0, 0.0]),
            )
            figures.append(objectives(alone, self.choice, self.r))
        return Objectives(*np.stack(figures, axis=2))


def tabulate_given(builder: MenuBuilder, diagram: Diagram, designs: Designs) -> GivenTables:
    with np.errstate(all="ignore"):  # a design out of range gets a reason, not a warning
        menus = [builder.menu(*each) for each in zip(builder.system.subsystems, designs, strict=True)]
        for group in builder.groups:
            first = members(group)[0]
            menus[first] = menus[first]._replace(failure=builder.joint_failure(group, designs))
    tables = tabulate(builder, menus, diagram)
    choice = tables.first[:-1, None] + np.arange(len(designs[0].r))
    r = np.where(tables.units[choice] > 0, np.array([each.r for each in designs], dtype=float), tables.r_low[choice])
    return GivenTables(builder, menus, tables, choice, r)


def profile(builder: MenuBuilder, diagram: Diagram, designs: Designs, positions: Sequence[float]) -> Objectives:
    """Return the objectives as [design, position], with every fuzzy figure there."""
    return tabulate_given(with_corners(builder, positions), diagram, designs).at(positions)


def with_corners(builder: MenuBuilder, positions: Sequence[float]) -> MenuBuilder:
    """Return a builder with these corners in place of those that the expected values need."""
    crisp = builder.scenarios.is_crisp
    return builder if crisp else replace(builder, scenarios=builder.scenarios.under().including(positions))
