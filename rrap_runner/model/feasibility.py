"""What is worked out before a search: a design that fits the limits, the useful range of r, and the window."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.errors import InfeasibleError
from rrap_runner.model.cost.protocol import CostLaw
from rrap_runner.model.evaluator import evaluate_subsystems, new_batch, new_scratch, objectives
from rrap_runner.model.pareto import undominated
from rrap_runner.model.rules.satisfying import satisfy, smallest_conflict
from rrap_runner.model.tables import Tables
from rrap_runner.model.tolerance import upper_edge

_MAX_PAIRS = 5_000_000  # of a partial design and an option, over the whole system
_POINTS, _MANY_POINTS, _ROUNDS = 17, 1025, 9  # of a scan over ln(top - r), which each round narrows eightfold


def option_costs(tables: Tables, r: Floats) -> Floats:
    """Return the cost of every option, each at its own entry of `r`."""
    costs, sizes = tables.price.copy(), np.diff(tables.first)
    if not tables.searched.any():
        return costs
    lanes = 32
    batch, scratch = new_batch(tables, lanes), new_scratch(tables, lanes)
    for start in range(0, sizes[tables.searched].max(initial=0), lanes):
        batch.choice[:] = tables.first[:-1, None] + np.minimum(start + np.arange(lanes), sizes[:, None] - 1)
        batch.r[:] = r[batch.choice]
        evaluate_subsystems(tables, batch, scratch)
        costs[batch.choice] = batch.costs
    return costs


def fitting_design(
    first: Ints, needs: Floats, limits: Floats, keys: Sequence[str], *, all_listed: bool, are_least: bool = True
) -> Ints:
    """Return an option per subsystem, such that `needs` [option, limit] add up to no more than `limits`.

    Raises InfeasibleError, which names the `keys` of the limits that are missed. Unless the options are `all_listed`,
    a mix that is not among them might meet several limits together. Unless their costs `are_least`, an r that was not
    tried might be cheaper.
    """
    least = np.minimum.reduceat(needs, first[:-1])
    room = upper_edge(limits) - least.sum(axis=0)
    if (room < 0).any():
        none, every = "No design is feasible", "every design"
        if not are_least and room[-1] < 0:
            none, every = "No feasible design was found", "every design that was tried"
        misses = (
            f"{key} is {limit:.10g}, but {every} needs at least {need:.10g}, which misses it by {need - limit:.6g}"
            for key, limit, need, left in zip(keys, limits, least.sum(axis=0), room, strict=True)
            if left < 0
        )
        advice = "Raise the limit, or lower the least counts."
        raise InfeasibleError(f"{none}. {'. '.join(misses)}. {advice}")
    extras = [(needs[a:b] - low) / np.maximum(room, 1e-30) for (a, b), low in zip(pairwise(first), least, strict=True)]
    # Cost comes last. Of the designs that fit, prefer the one of least resources: repairs lead to it.
    for weighed in (slice(-1), slice(None)):
        choice: Ints = first[:-1] + [extra[:, weighed].sum(axis=1).argmin() for extra in extras]
        if (needs[choice].sum(axis=0) <= upper_edge(limits)).all():
            return choice
    picks, proved = _least_excess(extras)
    choice = first[:-1] + picks
    totals = needs[choice].sum(axis=0)
    missed = [
        f"{key}={limit:.10g} by {total - limit:.6g}"
        for key, limit, total in zip(keys, limits, totals, strict=True)
        if total > upper_edge(limit)
    ]
    if missed:
        verdict = "No design is feasible" if proved and all_listed and are_least else "No feasible design was found"
        raise InfeasibleError(
            f"{verdict}: each limit can be met, but not all together. The closest design misses "
            f"{' and '.join(missed)}. Raise that limit."
        )
    return choice


def name_conflict(
    first: Ints, needs: Floats, limits: Floats, owner: Ints, names: Sequence[str], is_whole: bool
) -> None:
    """Raise InfeasibleError if the limits cannot all hold. `owner` has the number in `names` of each limit's rule.

    Unless the list of options `is_whole`, a design that is not on it might keep them all.
    """

    def conflicts(rules: Sequence[int]) -> bool:
        return satisfy(first, needs, np.where(np.isin(owner, rules), limits, np.inf)).is_ruled_out

    if conflicts(range(len(names))):
        rules, is_smallest = smallest_conflict(len(names), conflicts)
        verdict = "No design is feasible" if is_whole else "No feasible design was found"
        if len(rules) == 1:
            raise InfeasibleError(f"{verdict}: none keeps {names[rules[0]]}. Relax it, or allow more units or parts.")
        which = "a smallest set in conflict" if is_smallest else "in conflict, and any fewer of them are not"
        listing = "; ".join(names[rule] for rule in rules)
        raise InfeasibleError(f"{verdict}. These {len(rules)} are {which}: {listing}. Relax or remove one of them.")


def _least_excess(extras: Sequence[Floats]) -> tuple[list[int], bool]:
    """Minimise the largest total by dynamic programming. Also tell whether that was exhaustive."""
    totals, trail, proved = np.zeros((1, extras[0].shape[1])), [], True
    for extra in extras:
        options = undominated(extra)
        width = max(1, _MAX_PAIRS // (len(extras) * len(options)))
        kept = np.argsort(totals.max(axis=1), kind="stable")[:width]
        proved &= len(totals) <= width or bool(np.partition(totals.max(axis=1), width)[width] > 1)
        sums = (totals[kept, None] + extra[options]).reshape(-1, extra.shape[1])
        rows = undominated(sums)
        totals = sums[rows]
        trail.append((kept[rows // len(options)], options[rows % len(options)]))
    state, picks = int(totals.max(axis=1).argmin()), []
    for parents, options in reversed(trail):
        picks.append(int(options[state]))
        state = parents[state]
    return picks[::-1], proved


def from_least_cost(tables: Tables, may_fall: Mask, *, is_smooth: bool) -> Tables:
    """Start the ranges of the subsystems whose cost `may_fall` with r, as by dear repairs, at the r of least cost.

    Below it, a design is worse in both ways. Unless the cost law `is_smooth`, the cost may have several dips.
    """
    if not may_fall.any():
        return tables
    moved, top = may_fall.repeat(np.diff(tables.first)), tables.top()
    options, least = np.arange(len(top)), tables.r_low
    near, far = np.zeros(len(top)), np.log((top - tables.r_high) / (top - least)) * moved
    for points in [_POINTS if is_smooth else _MANY_POINTS] + [_POINTS] * (_ROUNDS - 1):
        shifts = np.linspace(near, far, points)
        r = np.clip(least - (top - least) * np.expm1(shifts), least, tables.r_high)
        best = np.argmin([option_costs(tables, each) for each in r], axis=0)
        near, far = (shifts[np.clip(best + side, 0, points - 1), options] for side in (-1, 1))
    return tables._replace(r_low=r[best, options])


def dearest_cost(tables: Tables, r: Floats) -> float:
    """Return a cost that no feasible design passes, with each option at its entry of `r`."""
    starts = tables.first[:-1]
    least = np.minimum.reduceat(tables.uses, starts)
    extra = tables.uses - np.repeat(least, np.diff(tables.first), axis=0)
    fits = (least.sum(axis=0) + extra <= tables.limits).all(axis=1)
    if not np.logical_or.reduceat(fits, starts).all():
        fits[:] = True  # nothing is feasible, and a derived cost must not take the blame
    return float(np.maximum.reduceat(np.where(fits, option_costs(tables, r), 0.0), starts).sum())


def derive_max_cost(tables: Tables, law: CostLaw) -> float:
    """Return the cost with the most units, all as reliable as the law thinks is worth looking at."""
    if not tables.searched.any():
        return dearest_cost(tables, tables.r_high)
    r = law.dear_r(tables.top(), tables.r_low, tables.r_high)
    return _rounded(dearest_cost(tables, np.clip(r, tables.r_low, tables.r_high)), 2, math.ceil)


def derive_min_reliability(tables: Tables, choice: Ints, max_cost: float) -> float:
    """Return 0.5, unless the plain design `choice` does not get well above that within `max_cost`."""
    if not tables.searched.any():
        return 0.0
    top = tables.top()[choice]
    far, near = top - tables.r_low[choice], top - tables.r_high[choice]
    r = top[:, None] - np.geomspace(far, near, 64, axis=1)
    r = np.clip(r, tables.r_low[choice, None], tables.r_high[choice, None])
    cost, _, reliability = objectives(tables, np.broadcast_to(choice[:, None], r.shape), r)
    reached = reliability[cost <= max_cost].max(initial=0.0)
    return 0.5 if reached >= 0.6 else _rounded(reached / 2, 1, math.floor)


def _rounded(number: float, digits: int, direction: Callable[[float], int]) -> float:
    if number < 1e-300:
        return 0.0
    exponent = math.floor(math.log10(number)) - digits + 1
    return float(f"{direction(number / 10.0**exponent)}e{exponent}")
