"""A beta factor across subsystems whose parts are unlike, as weighted scenarios.

One uniform draw u decides for all the parts of a cause's members: a part is struck, with all its units, if u is below
its **threshold**, chance(beta * exposure). Between two thresholds the same parts are struck, and subsystems fail
independently. So each such **stretch** is a scenario, with its length as the weight.
"""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.errors import InputError
from rrap_runner.model.menu import MenuBuilder
from rrap_runner.model.scenarios import Scenario, Scenarios
from rrap_runner.model.tolerance import TOLERANCE

MAX_SCENARIOS = 250_000


def with_scenarios(builder: MenuBuilder, scenarios: Scenarios) -> MenuBuilder:
    """Return the builder with these corners and levels, each split into the stretches of the system's draws."""
    builder = replace(builder, scenarios=scenarios.without_draws())
    thresholds: dict[int, list[Floats]] = {}
    for subsystem in builder.system.subsystems:
        for cause, beta in subsystem.draws:
            thresholds.setdefault(cause, []).append(builder.thresholds(subsystem, beta))
    if not thresholds:
        return builder
    by_cause, rows = [np.vstack(thresholds[cause]) for cause in range(len(thresholds))], []
    plain, steps = builder.scenarios.rows, builder.scenarios.steps
    if (total := len(plain) * math.prod(len(np.unique(each, axis=0)) + 1 for each in by_cause)) > MAX_SCENARIOS:
        raise InputError(
            f"system.common_causes: with the demand, the beta factors over unlike parts make {total:,} scenarios, and "
            f"the limit is {MAX_SCENARIOS:,}. List fewer parts, or give some causes a figure of their own."
        )
    for start, corner in list(enumerate(builder.scenarios.corner.tolist()))[::steps]:
        for stretches in product(*(_stretches(each[:, corner]) for each in by_cause)):
            draws, lengths = zip(*stretches, strict=True)
            case = plain[start : start + steps]
            rows += [Scenario(row.position, row.level, row.share * math.prod(lengths), draws) for row in case]
    return replace(builder, scenarios=replace(builder.scenarios, rows=tuple(rows)))


def _stretches(thresholds: Floats) -> list[tuple[float, float]]:
    """Return the middle and the length of each stretch. Thresholds that differ by rounding alone are one."""
    ends = np.unique([0.0, *thresholds, 1.0])
    ends = ends[np.diff(ends, prepend=-1.0) > TOLERANCE * ends]
    return list(zip(((ends[1:] + ends[:-1]) / 2).tolist(), np.diff(ends).tolist(), strict=True))
