"""The arrays of the branch and bound.

Points are numbered through all items. A point's features are its needs, and then for each scenario the logarithm of
its failure, its hazard, and its failure itself. Cuts weigh all but the last of these.
"""

from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.jit import by_reference, inline
from rrap_runner.model.structure.diagram import FAILS, WORKS, Diagram, Module, diagram_of, series
from rrap_runner.proof.branching.game import ROWS, Game, new_game
from rrap_runner.proof.relaxed.items import COST, LEAST_FAILURE, Relaxation, hazard_of, ranged_trains, train_of

MARGIN = 1e-9
"""A mix of cuts has to be broken by this much, so that rounding cannot be the cause. Cuts are scaled to about 1."""
ROUNDING = 1e-13
"""The share by which a difference of unreliabilities may be off."""
VISITS, WORK = range(2)
"""Indices into `Pool.counts`."""

_FEWEST_CUTS, _MOST_CUTS = 6, 32
_FEW_SCENARIOS = 3  # up to this many, splitting each range in turn is fast enough
_MOST_ENTRIES = 30_000_000  # of the cuts of the needs. The most subsystems with the most resources stay below it.


@by_reference
class PointTables(NamedTuple):
    """The points and the structure of a relaxation, which stay fixed during its searches."""

    item: Ints  # by point
    piece: Ints
    joined: Mask  # a line leads to the next point
    features: Floats  # [feature, point]
    needs: int  # how many of the features are needs
    weights: Floats  # by scenario
    diagram: Diagram
    in_series: bool
    coupled: bool  # the ranges of its scenarios' hazards narrow each other
    curved: Mask  # by item
    by_hazard: Mask  # by item: its lines are straight in the hazard
    direct: Mask  # by item: it stands in the top series by itself
    members: Ints  # the items of each train in turn. The first train has the direct ones.
    trains: Ints  # where each train's members start, and one more to end the last
    first_summed: int  # from this range on, a hazard is just the sum over a train's members
    stages: Diagram  # the modules of the top series side by side, or else the system. A train is its first member.
    roots: Ints  # of those stages


@by_reference
class SearchNode(NamedTuple):
    """The points that are left, item by item, with copies of their features so that loops run straight through."""

    points: Ints
    first: Ints  # by item, and one more to end the last
    features: Floats  # [feature, place]
    values: Floats  # scratch, by place
    joined: Mask  # a line leads to the next place
    alive: Mask
    ranges: Floats  # [end, train and scenario]: the range of the system's hazard, and then of each later train's
    links: Floats  # [figure, scenario]: how each scenario's hazard bounds the next one's
    bound: Floats  # one entry: no design here that meets the caps costs less
    least: Floats  # [item, feature]
    down: Floats  # [item, scenario]: the weights of the diagram's edges
    up: Floats
    slopes: Floats  # [item, scenario]
    trains: Floats  # [figure, train and scenario]: what the last cut found of each
    fails: Floats  # [node of a diagram, scenario]
    reached: Floats
    chords: Floats  # by scenario: the slope of its chord, as the last cut weighs it
    scale: Floats  # one entry: the factor by which that cut scales the unreliability
    position: Floats  # by item: a design near the mix


@by_reference
class Pool(NamedTuple):
    """The game's cuts and designs, kept from node to node. A line has an entry per item and feature, and a constant."""

    game: Game
    cuts: Floats  # [row, line]
    designs: Floats  # [column, line]
    chosen: Ints  # [column, item]
    mean: Floats  # the designs, averaged by their mix
    mixed: Floats  # the cuts, averaged by their mix
    strongest: Floats  # the mix that came nearest to closing this node
    hazards: Floats  # by train and scenario, at the mean
    seen: Ints  # by point: the last visit whose node had it
    counts: Ints


@by_reference
class Stack(NamedTuple):
    """The state of one search: the nodes that wait, and the caps that a design has to meet."""

    caps: Floats  # of the needs, and then of the unreliability
    points: Ints
    ends: Ints  # where each node's points end, after a 0
    ranges: Floats  # [node, end, train and scenario]
    bounds: Floats
    depth: Ints  # one entry
    best: Floats  # the position of each item in the best design, and then its figure


@inline
def has_trains(space: PointTables) -> bool:
    return len(space.trains) > 2


@inline
def train_at(space: PointTables, at: int) -> slice:
    """Return where `space.members` has the train to which a range of hazards belongs."""
    train = at // len(space.weights)
    return slice(space.trains[train], space.trains[train + 1])


@inline
def hazard_place(space: PointTables, i: int, s: int) -> int:
    """Return where a line of the pool has item i's hazard in scenario s."""
    scenarios = len(space.weights)
    return i * (space.needs + 2 * scenarios) + space.needs + scenarios + s


def fits_in_memory(relaxation: Relaxation) -> bool:
    """Tell whether a search can hold a cut for each need. Hundreds of limits of rules can be too many."""
    return len(relaxation.limits) ** 2 * len(relaxation.items) <= _MOST_ENTRIES


def new_point_tables(relaxation: Relaxation) -> PointTables:
    items, tree = relaxation.items, relaxation.tree
    sizes = [item.size for item in items]
    failure = np.vstack([item.failure for item in items])
    needs = np.vstack([item.needs for item in items])
    features = np.hstack([needs, np.log(np.maximum(failure, LEAST_FAILURE)), hazard_of(failure), failure])
    piece = np.concatenate([item.piece + start for item, start in zip(items, np.cumsum([0, *sizes]), strict=False)])
    stages = tree.children if tree.in_series() else (tree,)
    trains = [[each for each in stages if isinstance(each, int)]]
    trains += [train for train in ranged_trains(tree) if all(items[i].by_hazard for i in train)]
    forest, roots = _forest([diagram_of(_with_trains(each, trains)) for each in stages if not isinstance(each, int)])
    return PointTables(
        item=np.repeat(np.arange(len(items)), sizes),
        piece=piece,
        joined=np.append(piece[1:] == piece[:-1], False),
        features=np.ascontiguousarray(features.T),
        needs=needs.shape[1],
        weights=relaxation.weights,
        diagram=diagram_of(tree),
        in_series=tree.in_series(),
        coupled=tree.in_series() and not len(roots) and len(relaxation.weights) > _FEW_SCENARIOS,
        curved=np.array([item.is_curve for item in items]),
        by_hazard=np.array([item.by_hazard for item in items]),
        direct=np.isin(np.arange(len(items)), trains[0]),
        members=np.array([each for train in trains for each in train], dtype=np.int64),
        trains=np.cumsum([0, *map(len, trains)]),
        first_summed=0 if len(relaxation.weights) > 1 and not len(roots) else len(relaxation.weights),
        stages=forest,
        roots=roots,
    )


def _with_trains(module: Module, trains: list[list[int]]) -> Module:
    """Return a module in which the first member of each of these trains stands for it."""
    children = [each if isinstance(each, int) else _with_trains(each, trains) for each in module.children]
    if (train := train_of(module)) and train in trains:
        return series([train[0], *(each for each in children if not isinstance(each, int))])
    return module._replace(children=tuple(children))


def _forest(diagrams: list[Diagram]) -> tuple[Diagram, Ints]:
    """Join diagrams into one with several roots, and return it with those roots."""
    ends = np.array([FAILS, WORKS])
    starts = np.cumsum([0, *(len(each.subsystem) - len(ends) for each in diagrams)])
    columns = [[0 * ends], [ends], [ends]]
    for diagram, start in zip(diagrams, starts, strict=False):
        columns[0].append(diagram.subsystem[len(ends) :])
        for column, children in zip(columns[1:], diagram[1:], strict=True):
            column.append(np.where(children > WORKS, children + start, children)[len(ends) :])
    return Diagram(*map(np.concatenate, columns)), starts[1:] + WORKS


def _ranges_of(space: PointTables) -> int:
    return (len(space.trains) - 1) * len(space.weights)


def new_node(space: PointTables) -> SearchNode:
    (features, points), items, scenarios = space.features.shape, len(space.direct), len(space.weights)
    down, up, slopes = np.zeros((3, items, scenarios))
    fails, reached = np.zeros((2, max(len(space.diagram.subsystem), len(space.stages.subsystem)), scenarios))
    fails[FAILS] = 1.0
    return SearchNode(
        points=np.zeros(points, dtype=np.int64),
        first=np.zeros(items + 1, dtype=np.int64),
        features=np.zeros((features, points)),
        values=np.zeros(points),
        joined=np.zeros(points, dtype=bool),
        alive=np.zeros(points, dtype=bool),
        ranges=np.zeros((2, _ranges_of(space))),
        links=np.zeros((3, scenarios)),
        bound=np.zeros(1),
        least=np.zeros((items, features)),
        down=down,
        up=up,
        slopes=slopes,
        trains=np.zeros((4, _ranges_of(space))),
        fails=fails,
        reached=reached,
        chords=np.zeros(scenarios),
        scale=np.zeros(1),
        position=np.zeros(items),
    )


def new_pool(space: PointTables) -> Pool:
    items, scenarios = len(space.direct), len(space.weights)
    width = space.needs + 2 * scenarios
    is_linear = space.direct.all() and scenarios == 1
    tangents = 1 if is_linear else min(_MOST_CUTS, _FEWEST_CUTS + int((~space.direct).sum()))
    rows, line = space.needs + tangents, items * width + 1
    columns = rows + _FEWEST_CUTS
    starts = np.searchsorted(space.item, np.arange(items))
    middle = (starts + np.bincount(space.item) // 2).clip(max=len(space.item) - 1)
    pool = Pool(
        game=new_game(rows, columns),
        cuts=np.zeros((rows, line)),
        designs=np.ones((columns, line)),
        chosen=np.zeros((columns, items), dtype=np.int64),
        mean=np.append(space.features[:width, middle].T, 1.0),
        mixed=np.zeros(line),
        strongest=np.zeros(line),
        hazards=np.zeros(_ranges_of(space)),
        seen=np.zeros(len(space.item), dtype=np.int64),
        counts=np.zeros(2, dtype=np.int64),
    )
    pool.game.size[ROWS] = space.needs
    pool.game.row_mix[COST] = 0.5  # and the first tangent gets the rest
    return pool


def new_stack(space: PointTables, caps: Floats) -> Stack:
    points, ranges = np.arange(len(space.item)), np.zeros((1, 2, _ranges_of(space)))
    ranges[0, 1] = np.inf
    best = np.full(len(space.direct) + 1, np.inf)
    return Stack(caps, points, np.array([0, len(points)]), ranges, np.zeros(1), np.ones(1, dtype=np.int64), best)


def with_room(stack: Stack) -> Stack:
    """Return the stack, enlarged if it lacks the room to split its top node."""
    depth = int(stack.depth[0])
    end, top = stack.ends[depth], stack.ends[depth] - stack.ends[depth - 1]
    if depth >= len(stack.ranges):
        ranges = np.resize(stack.ranges, (2 * depth + 16, *stack.ranges.shape[1:]))
        stack = stack._replace(
            ends=np.resize(stack.ends, len(ranges) + 1), ranges=ranges, bounds=np.resize(stack.bounds, len(ranges))
        )
    return stack._replace(points=np.resize(stack.points, 2 * (end + top))) if end + top >= len(stack.points) else stack
