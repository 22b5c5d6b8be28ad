"""The batch evaluator as one would write it in NumPy, for searched components in active redundancy."""

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.problem import Problem
from rrap_runner.model.tables import Tables


def numpy_objectives(problem: Problem, choice: Ints, r: Floats, chunk: int) -> Floats:
    """Cost and unreliability, `chunk` designs at a time so that the temporaries stay in the cache."""
    tables, system = problem.tables, problem.system
    assert {(each.component and each.component.beta, each.needed) for each in system.subsystems} == {(1.5, 1)}
    assert not np.ptp(tables.offset, axis=0).any()
    counts, prices = tables.units.astype(float), tables.price * system.mission_time**1.5
    out = np.zeros((2, choice.shape[1]))
    for start in range(0, choice.shape[1], chunk):
        part = slice(start, start + chunk)
        units, price = counts.take(choice[:, part]), prices.take(choice[:, part])
        for offset, weight in zip(tables.offset[0], tables.weights, strict=True):
            corner = r[:, part] + offset
            hazard = np.log(corner)
            np.negative(hazard, out=hazard)
            hazard *= np.sqrt(hazard)
            out[0, part] += weight * np.divide(price, hazard, out=hazard).sum(axis=0)
            failure = np.log(np.subtract(1, corner, out=corner), out=corner)
            failure *= units
            out[1, part] += weight * _system_failure(tables, np.exp(failure, out=failure))  # faster than np.power
    return out


def _system_failure(tables: Tables, q: Floats) -> Floats:
    nodes: list[Floats | float] = [1.0, 0.0]
    for i, down, up in zip(*(column[2:] for column in tables.diagram), strict=True):
        nodes.append(q[i] if (down, up) == (0, 1) else nodes[up] + q[i] * (nodes[down] - nodes[up]))
    return np.asarray(nodes[-1])
