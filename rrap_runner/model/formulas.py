"""The loops in which the registries' formulas run. Menus, proofs and the evaluator all call these."""

import math

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit.dispatch import Formula, Function, Switch, unpacked
from rrap_runner.model.common_cause import with_common_cause
from rrap_runner.model.cost import LAWS
from rrap_runner.model.redundancy import MODELS
from rrap_runner.model.redundancy.protocol import Spares
from rrap_runner.model.repair import repairs_under_way, unavailability
from rrap_runner.model.system import Subsystem


def _cost_loop(g: Function, count: int) -> Function:
    def loop(parameters: Floats, r: Floats, weight: float, total: Floats) -> None:
        values = unpacked(parameters)[:count]
        for lane in range(len(total)):
            total[lane] += weight * g(r[lane], *values)

    return loop


def _failure_loop(h: Function, count: int) -> Function:
    def loop(parameters: Floats, q: Floats, units: Ints, running: Ints, needed: int, failures: Floats) -> None:
        values = unpacked(parameters)[:count]
        for lane in range(len(failures)):
            failures[lane] = h(q[lane], units[lane], needed, running[lane], *values)

    return loop


def _repair_loop(under_way: Function, _: int) -> Function:
    def loop(parameters: Floats, q: Floats, units: Ints, running: Ints, k: int, weight: float, total: Floats) -> None:
        for lane in range(len(total)):
            total[lane] += weight * under_way(q[lane], units[lane], k, running[lane], parameters)

    return loop


COSTS = Switch((g for law in LAWS.values() for g in law.formulas), _cost_loop, variables=1)
_OF_MODELS = (h for model in MODELS.values() for h in model.formulas)
FAILURES = Switch((*_OF_MODELS, with_common_cause, unavailability), _failure_loop, variables=4)
REPAIRS = Switch([repairs_under_way], _repair_loop, variables=4)
add_cost, set_failure, add_repairs = COSTS.run, FAILURES.run, REPAIRS.run


def failure_formula(subsystem: Subsystem, needed: int, most_units: int, missions: float | None = None) -> Formula:
    """h, for like units with exponential lives. If they are repaired, their MTTR is so many `missions`."""
    if missions is not None:
        return Formula(unavailability, (*repair_parameters(subsystem), missions))
    if subsystem.beta:
        return Formula(with_common_cause, mission_parameters(subsystem))
    return subsystem.redundancy.formula(needed, most_units)


def mission_parameters(subsystem: Subsystem) -> tuple[float, ...]:
    return *(subsystem.redundancy.spares() or Spares()), subsystem.beta


def repair_parameters(subsystem: Subsystem) -> tuple[float, ...]:
    return (subsystem.redundancy.spares() or Spares()).dormancy, subsystem.crews or math.inf, subsystem.beta
