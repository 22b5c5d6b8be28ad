"""The batch evaluator as one would write it in NumPy, for searched components in active redundancy."""

import timeit
from collections.abc import Callable
from functools import partial

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.problem import Problem


def numpy_evaluator(problem: Problem) -> Callable[[Ints, Floats, int], Floats]:
    """Its figures are cost and unreliability. It takes a chunk at a time, so that the temporaries stay in the cache."""
    tables, system = problem.tables, problem.system
    assert {(each.component and each.component.beta, each.needed) for each in system.subsystems} == {(1.5, 1)}
    assert not np.ptp(tables.offset, axis=0).any()
    counts, prices = tables.units.astype(float), tables.price * system.mission_time**1.5
    corners = list(zip(tables.offset[0].tolist(), tables.weights.tolist(), strict=True))
    steps = list(zip(*(column[2:].tolist() for column in tables.diagram), strict=True))

    def evaluate(choice: Ints, r: Floats, chunk: int) -> Floats:
        out = np.zeros((2, choice.shape[1]))
        for start in range(0, choice.shape[1], chunk):
            part = slice(start, start + chunk)
            units, price = counts.take(choice[:, part]), prices.take(choice[:, part])
            for offset, weight in corners:
                corner = r[:, part] + offset
                hazard = np.log(corner)
                np.negative(hazard, out=hazard)
                hazard *= np.sqrt(hazard)
                out[0, part] += weight * np.divide(price, hazard, out=hazard).sum(axis=0)
                failure = np.log(np.subtract(1, corner, out=corner), out=corner)
                failure *= units
                out[1, part] += weight * _system_failure(steps, np.exp(failure, out=failure))  # faster than np.power
        return out

    return evaluate


def best_chunk(evaluate: Callable[[Ints, Floats, int], Floats], choice: Ints, r: Floats) -> Callable[[], Floats]:
    """The call that evaluates these designs fastest."""
    calls = [partial(evaluate, choice, r, chunk) for chunk in (1024, 2048, 4096, 8192, 16384, 65536)]
    return min(calls, key=lambda call: min(timeit.repeat(call, number=1, repeat=3)))


def _system_failure(steps: list[tuple[int, int, int]], q: Floats) -> Floats:
    nodes: list[Floats | float] = [1.0, 0.0]
    for i, down, up in steps:
        nodes.append(q[i] if (down, up) == (0, 1) else nodes[up] + q[i] * (nodes[down] - nodes[up]))
    return np.asarray(nodes[-1])
