"""Why a given design is infeasible, in words."""

from collections.abc import Iterator

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.columns import COUNT, RUNNING, SPREAD, R
from rrap_runner.model.designs import Allocation, Designs
from rrap_runner.model.problem import Problem
from rrap_runner.model.system import Subsystem
from rrap_runner.model.tolerance import RANGE_TOLERANCE, upper_edge


def reasons_against(problem: Problem, designs: Designs, resources: Floats) -> tuple[str, ...]:
    """A text per design, empty for a feasible one. The window is no part of feasibility."""
    reasons: list[list[str]] = [[] for _ in resources]
    for subsystem, allocation in zip(problem.system.subsystems, designs, strict=True):
        for row, reason in _out_of_range(problem, subsystem, allocation):
            reasons[row].append(reason)
    for resource, used in zip(problem.system.resources, resources.T, strict=True):
        # A search goes up to the edge, and adds in another order.
        for row in np.flatnonzero(used > upper_edge(upper_edge(resource.limit))).tolist():
            reasons[row].append(
                f"{resource.name} is {used[row]:.6g}, over its limit of {resource.limit:.6g} "
                f"by {used[row] - resource.limit:.6g}"
            )
    return tuple("; ".join(each) for each in reasons)


def _out_of_range(problem: Problem, subsystem: Subsystem, allocation: Allocation) -> Iterator[tuple[int, str]]:
    name, (units, r, spread, running) = subsystem.name, allocation
    count = units.sum(axis=1)
    for row in np.flatnonzero(~np.isin(count, subsystem.counts())).tolist():
        least = (
            0 if subsystem.optional and (subsystem.min_count == 1 or not subsystem.max_count) else subsystem.min_count
        )
        yield row, f"{COUNT.of(name)} is {count[row]}, outside {least} to {subsystem.max_count}"
    if subsystem.redundancy.chooses:
        strategies = problem.terms.strategies(subsystem, units)
        for row in np.flatnonzero((strategies != running[:, None]).all(axis=1)).tolist():
            allowed = " or ".join(map(str, np.unique(strategies[row])))
            yield row, f"{RUNNING.of(name)} is {running[row]}, but its strategies have {allowed} running"
    if not subsystem.mixing:
        for row in np.flatnonzero((units > 0).sum(axis=1) > 1).tolist():
            yield row, f"{name} mixes parts, but mixing is off"
    narrowest, widest = subsystem.spreads_on_offer(problem.shape)[[-1, 0]]
    for row in _outside(spread, narrowest, widest):
        yield row, f"{SPREAD.of(name)} is {spread[row]:.10g}, outside {narrowest:.10g} to {widest:.10g}"
    if subsystem.component:
        low, high = problem.terms.reliability_range(subsystem, spread)
        for row in _outside(np.where(count > 0, r, low), low, high):
            cause = f" with a spread of {spread[row]:.6g}" if spread[row] else ""
            yield row, f"{R.of(name)} is {r[row]:.10g}, outside {low[row]:.10g} to {high[row]:.10g}{cause}"


def _outside(values: Floats, low: Floats | float, high: Floats | float) -> list[int]:
    return np.flatnonzero(~((values >= low - RANGE_TOLERANCE) & (values <= high + RANGE_TOLERANCE))).tolist()
