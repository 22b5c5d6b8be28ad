"""Finds a design that keeps all limits, or a smallest set of rules that cannot hold together.

Rules tie subsystems together in ways that no greedy choice can follow, so this is a small integer program for HiGHS.
Its work is counted in nodes and never timed, so that results repeat.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.pareto import undominated
from rrap_runner.model.tolerance import upper_edge

_NODES = 20_000
_INFEASIBLE = 2  # a status of SciPy's
_LEEWAY = 1e-5  # HiGHS may pass a limit by a tenth of this share
_ANY_COST = 0.5  # the gap at which it stops: the design should be cheap, but need not be the cheapest
_EXACT_ROUNDS = 60


class Verdict(NamedTuple):
    choice: Ints | None
    is_ruled_out: bool = False


def satisfy(first: Ints, needs: Floats, limits: Floats) -> Verdict:
    """Choose an option per subsystem whose `needs` [option, limit] fit the limits, and keep the last need low."""
    cost, needs, limits = needs[:, -1], needs[:, np.isfinite(limits)], limits[np.isfinite(limits)]
    useful = []
    for start, end in pairwise(first):
        fitting = start + np.flatnonzero((needs[start:end] <= upper_edge(limits)).all(axis=1))
        if not len(fitting):
            return Verdict(None, is_ruled_out=True)
        useful.append(fitting[undominated(np.column_stack([needs[fitting], cost[fitting]]))])
    options, owner = np.concatenate(useful), np.arange(len(useful)).repeat([len(each) for each in useful])
    shares, is_whole = needs[options].T / np.where(limits > 0, limits, 1.0)[:, None], (needs % 1 == 0).all(axis=0)
    for room in np.ones(len(limits)), np.where(is_whole, 1.0, 1 - _LEEWAY):
        found = _one_of_each(owner, cost[options] / (cost[options].max() or 1.0), shares, room)
        if found.x is None:
            return Verdict(None, found.status == _INFEASIBLE and bool((room == 1).all()))
        if (needs[choice := options[found.x > 0.5]].sum(axis=0) <= upper_edge(limits)).all():
            return Verdict(choice)
    return Verdict(None)


def _one_of_each(owner: Ints, cost: Floats, shares: Floats, room: Floats) -> Any:
    from scipy import optimize, sparse  # late, as they are slow to load

    one_each = sparse.csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))))
    rows = [(one_each, 1, 1), *([(sparse.csr_array(shares), -np.inf, room)] if len(room) else [])]
    options = {"node_limit": _NODES, "mip_rel_gap": _ANY_COST}
    return optimize.milp(cost, integrality=1, bounds=(0, 1), constraints=rows, options=options)


def smallest_conflict(rules: int, conflicts: Callable[[Sequence[int]], bool]) -> tuple[list[int], bool]:
    """Return rules that conflict and of which none can be spared, and whether no smaller such set exists.

    All of them together have to conflict. Whatever is left out of a largest set that can hold, a conflict has one of.
    So the smallest set that has one of each such remainder is tried, until it conflicts.
    """

    def grown(kept: list[int], others: list[int]) -> list[int]:
        if not conflicts([*kept, *others]):
            return [*kept, *others]
        half = len(others) // 2
        return grown(grown(kept, others[:half]), others[half:]) if half else kept

    suspects, remainders = list[int](), list[list[int]]()
    while not conflicts(suspects):
        kept = grown(suspects, [rule for rule in range(rules) if rule not in suspects])
        remainders.append([rule for rule in range(rules) if rule not in kept])
        suspects = _hitting(remainders, rules) if len(remainders) <= _EXACT_ROUNDS else [*suspects, remainders[-1][0]]
    for rule in list(suspects) if len(remainders) > _EXACT_ROUNDS else ():
        if conflicts(without := [each for each in suspects if each != rule]):
            suspects = without
    return sorted(suspects), len(remainders) <= _EXACT_ROUNDS


def _hitting(sets: Sequence[Sequence[int]], size: int) -> list[int]:
    from scipy import optimize

    having = np.array([np.isin(np.arange(size), each) for each in sets], dtype=float)
    found = optimize.milp(np.ones(size), integrality=1, bounds=(0, 1), constraints=(having, 1, np.inf))
    return np.flatnonzero(found.x > 0.5).tolist()
