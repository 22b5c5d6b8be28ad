"""The levels at which an objective is not smooth along its cuts.

In a mix, the shock that fails all makes follows the best of them. Where two makes change places, failure has a kink,
and the cost of repairs a step. A rule of integration has to end a piece there.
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
    costs_repairs = any(part.fuzzy.mttr for part in subsystem.parts) and terms.system.life_cycle is not None
    for offsets, side, of_mttr in product(spreads, (-1, 1), (1, -1)[: 1 + costs_repairs]):
        curves = [partial(_exposure, terms.system, part, offsets, side, of_mttr) for part in subsystem.parts]
        values = np.array([curve(_GRID) for curve in curves])
        for first, own in enumerate(values):
            above = values[:first] > own
            for second, at in np.argwhere(above[:, 1:] != above[:, :-1]).tolist():
                one, other = curves[first], curves[second]
                level = brentq(
                    lambda h, f, g: (f(np.array([h])) - g(np.array([h])))[0], *_GRID[at : at + 2], (one, other)
                )
                yield from [level] * (0 < level < 1)


def _exposure(system: System, part: Part, offsets: Floats, side: int, of_mttr: int, levels: Floats) -> Floats:
    """Repairs cost most with the MTTR on the other side."""
    positions = side * position_of(levels)
    return listed_unit(system, part, offsets, positions, of_mttr * positions).exposure
