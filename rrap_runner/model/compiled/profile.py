"""Given designs as the kernel takes them, and their figures at any positions of the fuzzy ones."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.compiled.menu import Menu, Terms
from rrap_runner.model.compiled.objectives import Objectives, objectives
from rrap_runner.model.compiled.tables import Tables, tabulate
from rrap_runner.model.designs import Designs
from rrap_runner.model.fuzzy.figure import MODE
from rrap_runner.model.structure.diagram import Diagram


class Encoded(NamedTuple):
    """Tables with one option per design: a given design need not be on the solvers' menus."""

    terms: Terms
    menus: list[Menu]
    tables: Tables
    choice: Ints
    r: Floats

    def at(self, positions: Sequence[float]) -> Objectives:
        """Each is [design, position], for some of the corners. The time grows only as their number does."""
        tables, scenarios = self.tables, self.terms.scenarios
        prices = np.concatenate([menu.price[:, None] + menu.surcharge for menu in self.menus])
        failure, figures = tables.failure.reshape(len(prices), scenarios.corners, len(scenarios.shares)), []
        for position in positions:
            corner = scenarios.positions.index(MODE if scenarios.is_crisp else position)
            pair = [corner, -1 - corner]  # with its opposite, for the repairs of searched units
            alone = tables._replace(
                price=prices[:, corner].copy(),
                offset=tables.offset.take(pair, axis=1),
                failure=failure.take(pair, axis=1).reshape(len(prices), len(pair) * len(scenarios.shares)),
                cost_weights=np.array([1.0, 0.0]),
                weights=np.outer([1.0, 0.0], scenarios.shares).ravel(),
            )
            figures.append(objectives(alone, self.choice, self.r))
        return Objectives(*np.stack(figures, axis=2))


def encode(terms: Terms, diagram: Diagram, designs: Designs) -> Encoded:
    with np.errstate(all="ignore"):  # a design out of range gets a reason, not a warning
        menus = [
            terms.menu(subsystem, each.units, each.spread, each.running)
            for subsystem, each in zip(terms.system.subsystems, designs, strict=True)
        ]
    tables = tabulate(terms, menus, diagram)
    choice = tables.first[:-1, None] + np.arange(len(designs[0].r))
    r = np.where(tables.units[choice] > 0, np.array([each.r for each in designs], dtype=float), tables.r_low[choice])
    return Encoded(terms, menus, tables, choice, r)


def profile(terms: Terms, diagram: Diagram, designs: Designs, positions: Sequence[float]) -> Objectives:
    """Each is [design, position]."""
    return encode(with_corners(terms, positions), diagram, designs).at(positions)


def with_corners(terms: Terms, positions: Sequence[float]) -> Terms:
    """With these in place of those that the expected values need."""
    crisp = terms.scenarios.is_crisp
    return terms if crisp else replace(terms, scenarios=terms.scenarios.for_reading().including(positions))
