"""Whether any design fits the limits, settled before a search starts."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.errors import InfeasibleError
from rrap_runner.model.compiled.kernel import evaluate_subsystems, new_batch, new_scratch
from rrap_runner.model.compiled.tables import Tables
from rrap_runner.model.dominance import undominated
from rrap_runner.model.tolerance import upper_edge

_MAX_PAIRS = 5_000_000  # of a partial design and an option, over the whole system


def option_costs(tables: Tables, r: Floats) -> Floats:
    """The cost of every option, each at its own entry of `r`."""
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


def fitting_design(first: Ints, needs: Floats, limits: Floats, keys: Sequence[str], *, all_listed: bool) -> Ints:
    """An option per subsystem, such that `needs` [option, limit] add up to no more than `limits`.

    Unless the options are `all_listed`, a mix that is not among them might meet several limits together.
    """
    least = np.minimum.reduceat(needs, first[:-1])
    room = upper_edge(limits) - least.sum(axis=0)
    if (room < 0).any():
        raise InfeasibleError(
            "No design is feasible. "
            + " ".join(
                f"{key} is {limit:.10g}, but every design needs at least {need:.10g}, which misses it by "
                f"{need - limit:.6g}."
                for key, limit, need, left in zip(keys, limits, least.sum(axis=0), room, strict=True)
                if left < 0
            )
            + " Raise the limit, or lower the least counts."
        )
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
        verdict = "No design is feasible" if proved and all_listed else "No feasible design was found"
        raise InfeasibleError(
            f"{verdict}: each limit can be met, but not all together. The closest design misses "
            f"{' and '.join(missed)}. Raise that limit."
        )
    return choice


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
