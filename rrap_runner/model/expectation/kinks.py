"""The levels at which an objective is not smooth along its cuts.

In a mix, the shock across makes strikes them in the order of their exposures, and is charged the dearest of their
repairs. Where two makes change places in either, there is a kink. A rule of integration has to end a piece there.
"""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.errors import InputError
from rrap_runner.model.compiled.menu import Terms
from rrap_runner.model.compiled.units import listed_unit
from rrap_runner.model.fuzzy.figure import position_of
from rrap_runner.model.system import Part, Subsystem, System

MAX_KINKS = 30
_GRID = np.linspace(0, 1, 257)


def kinks(terms: Terms) -> tuple[float, ...]:
    found: set[float] = set()
    for subsystem in terms.system.subsystems:
        if subsystem.mixing and subsystem.beta and subsystem.common_cause and subsystem.common_cause.diverse:
            for level in _crossings(terms, subsystem):
                found.add(round(level, 10))
                if len(found) > MAX_KINKS:
                    raise InputError(
                        f"fuzzy.expectation=integral takes at most {MAX_KINKS} levels at which the parts of a mix "
                        f"with a common cause change places, and {subsystem.name} passes that. List fewer parts, or "
                        "use fuzzy.expectation=corners."
                    )
    return tuple(sorted(found))


def _crossings(terms: Terms, subsystem: Subsystem) -> Iterator[float]:
    from scipy.optimize import brentq  # late, as it is slow to load and seldom needed

    spreads = subsystem.offsets(terms.shape, subsystem.spreads_on_offer(terms.shape))
    figures = (_exposure, _repair_cost) if terms.system.life_cycle and terms.system.measure.repairs else (_exposure,)
    for offsets, side, figure in product(spreads, (-1, 1), figures):
        curves = [partial(figure, terms.system, subsystem, part, offsets, side) for part in subsystem.parts]
        values = np.array([curve(_GRID) for curve in curves])
        for first, own in enumerate(values):
            above = values[:first] > own
            for second, at in np.argwhere(above[:, 1:] != above[:, :-1]).tolist():
                one, other = curves[first], curves[second]
                level = brentq(
                    lambda h, f, g: (f(np.array([h])) - g(np.array([h])))[0], *_GRID[at : at + 2], (one, other)
                )
                yield from [level] * (0 < level < 1)


def _exposure(system: System, _: Subsystem, part: Part, offsets: Floats, side: int, levels: Floats) -> Floats:
    positions = side * position_of(levels)
    return listed_unit(system, part, offsets, positions, positions).exposure


def _repair_cost(
    system: System, subsystem: Subsystem, part: Part, offsets: Floats, side: int, levels: Floats
) -> Floats:
    """Of the shock across makes. Repairs cost most with the MTTR on the other side."""
    assert subsystem.common_cause
    positions = side * position_of(levels)
    unit = listed_unit(system, part, offsets, positions, -positions)
    return system.measure.chance(subsystem.common_cause.diverse * unit.exposure) * unit.cost_while_repaired
