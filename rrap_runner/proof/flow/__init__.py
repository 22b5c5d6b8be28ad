"""Turns a flow into a relaxation that the branch and bound of other systems can take.

Where it can, it finds the whole front, which is then the relaxation's one item. A long series is handed over as a
series, with each step of output as a scenario. What is too large for both gets a front that no design beats.

lists      the useful designs of each block
sieve      drops the designs that others match
limits     gathers the limits of rules that differ only within one block
clusters   ideal points, which stand for many designs
search     the front of what cannot be listed
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from rrap_runner.arrays import Ints
from rrap_runner.model.flow.joins import Joins, combine, expect
from rrap_runner.model.problem import Task
from rrap_runner.model.structure.diagram import series
from rrap_runner.model.tables import counted_scenarios
from rrap_runner.proof.flow.lists import ListedFlow, Lister, ThinningLister
from rrap_runner.proof.flow.search import FrontSearch, Points
from rrap_runner.proof.flow.sieve import useful
from rrap_runner.proof.question import Working
from rrap_runner.proof.relaxed.curves import as_points
from rrap_runner.proof.relaxed.items import COST, Item, Leaf, Relaxation

_FEW_LISTS = 5  # among more, ideal points are too far from any design to rule much out
_ENOUGH = 0.01  # the gap that is left among points which are no designs anyway
_MOST_SCENARIOS = 400  # of a series that is handed over
_LISTING, _LEAST_SEARCH, _IN_ALL = 0.4, 0.1, 2.0  # shares of the work. What they leave goes to thinned lists.


@cache
def warm_up() -> None:
    """Compile or load the kernels that only a flow's proof has, so that the time for that is not counted."""
    joins, one = Joins.none()._replace(in_series=np.zeros(1, dtype=bool)), np.zeros((0, 1))
    combine(joins, 0, one, one, one, np.zeros(1))
    expect(joins, 0, 0, one, one, one, np.zeros(1))
    list(useful(np.zeros((1, 1)), np.zeros((1, 1)), 1.0))


def of_flow(task: Task, separate: Relaxation, work: float) -> Working[Relaxation]:
    """Return the relaxation of a flow. `separate` has an item for each subsystem, and the limits."""
    flow, stages = _flow(task, separate), task.tables.joins.stages()
    curves = {i: each for i, each in enumerate(flow.subsystems) if each.is_curve}
    pointwise = [as_points(x) if i in curves else x for i, x in enumerate(flow.subsystems)]
    lister = Lister(flow._replace(subsystems=pointwise), _LISTING * work)
    remainder = None if curves.keys() & stages else (yield from lister.remainder())  # a series keeps its curves
    is_short = remainder and len(remainder.items) <= _FEW_LISTS
    if not is_short and (in_series := (yield from _in_series(flow, lister, separate))):
        return in_series._replace(lack="relaxation" if curves.keys() - stages else None)
    remainder = remainder or (yield from lister.remainder())
    share = 1.0 if len(remainder.items) <= _FEW_LISTS else _LEAST_SEARCH
    search = FrontSearch(flow, remainder, _ENOUGH if curves else 0.0)
    yield from search.run(share * work)
    covers, lack = [search.cover()], search.lack
    if lack and search.gap > _ENOUGH:
        each = (_IN_ALL - _LISTING - share) * work / 2
        thinned = yield from ThinningLister(flow._replace(subsystems=pointwise), each).remainder()
        yield from (coarse := FrontSearch(flow, thinned, _ENOUGH)).run(each)
        covers.append(coarse.cover())
    cover = _highest(covers)
    choice = task.anchor[:, None].repeat(len(cover.cost), axis=1)
    if len(search.designs.cost):
        choice = separate._replace(items=tuple(remainder.items)).decode(search.nearest_to(cover).astype(float))[0]
    item = Item.listed(cover.cost[:, None], cover.loss[:, None].clip(max=1.0), _origin(task, choice))
    weights, lack = np.ones(1), "relaxation" if curves else lack
    return Relaxation((item,), series([0]), separate.limits[:1], weights, 1, len(choice), lack=lack)


def _flow(task: Task, separate: Relaxation) -> ListedFlow:
    tables, joins = task.tables, task.tables.joins
    cases, steps = counted_scenarios(tables)[:: joins.steps], np.diff(joins.first) - 1
    subsystems = [
        item._replace(failure=item.failure.reshape(item.size, len(cases), -1)[:, :, :own].reshape(item.size, -1))
        for item, own in zip(separate.items, steps, strict=False)
    ]
    loss = joins.loss[tables.level[cases] // joins.steps] * (joins.steps * tables.weights[cases, None])
    return ListedFlow(
        joins, subsystems, loss, separate.limits, float(separate.least_needs()[:, COST].sum().clip(min=0))
    )


def _in_series(flow: ListedFlow, lister: Lister, separate: Relaxation) -> Working[Relaxation | None]:
    """Return the stages as a series, if each can be listed. It misses an output if any of them does.

    So each output of each case is a scenario, whose weight is the loss that missing it adds.
    """
    joins, stages, weights = flow.joins, flow.joins.stages(), -np.diff(flow.loss, append=0.0)
    cases, states = np.nonzero(weights > 0)
    if len(cases) > _MOST_SCENARIOS:
        return None
    outputs, items = np.append(joins.output[joins.states(joins.root)][1:], np.inf), []
    for stage in stages:
        item = flow.subsystems[stage] if stage < joins.subsystems else (yield from lister.listed(stage)).get(stage)
        if item is None:
            return None
        missed = item.failure.reshape(item.size, len(weights), -1).clip(max=1.0)
        steps = np.searchsorted(joins.output[joins.states(stage)][1:], outputs[states])
        beyond_all = float(stage == stages[0])  # one stage is enough to miss what no design reaches
        items.append(
            item._replace(failure=np.pad(missed, [(0, 0), (0, 0), (0, 1)], constant_values=beyond_all)[:, cases, steps])
        )
    tree = series(range(len(items)))
    return separate._replace(items=tuple(items), tree=tree, weights=weights[cases, states], levels=0)


def _highest(covers: Sequence[Points]) -> Points:
    """Return a front that no design beats, given several: at each loss, the highest of their costs."""
    loss = np.concatenate([each.loss for each in covers])
    cost = np.max([each.cost_at(loss) for each in covers], axis=0)
    return Points(cost, loss, np.zeros((0, len(loss)), dtype=np.int64)).take(np.flatnonzero(cost < np.inf)).front()


def _origin(task: Task, choice: Ints) -> tuple[tuple[Item, Ints], ...]:
    """Return the origin of an item whose points stand for these options, which are [subsystem, point]."""
    nothing, points = np.zeros((choice.shape[1], 0)), np.arange(choice.shape[1])
    leaves = (Leaf(i, options, task.tables.r_low[options]) for i, options in enumerate(choice))
    return tuple((Item.listed(nothing, nothing, leaf), points) for leaf in leaves)
