"""Builds the relaxation of a problem, with menus that also cover the designs which its own menus lack."""

import math
from dataclasses import replace
from itertools import accumulate

import numpy as np

from rrap_runner.arrays import Ints
from rrap_runner.model.fuzzy.figure import FuzzyFigures
from rrap_runner.model.listing import catalogue_menu
from rrap_runner.model.menu import Menu, MenuBuilder
from rrap_runner.model.one_unit import likeliest_unit
from rrap_runner.model.pareto import undominated
from rrap_runner.model.problem import Problem, Task
from rrap_runner.model.structure.diagram import Block, Module, members, series
from rrap_runner.model.subsystem import Discount, Part, Service, Subsystem
from rrap_runner.model.tables import Tables, counted_scenarios, prices_of
from rrap_runner.model.tolerance import upper_edge
from rrap_runner.proof.question import Working
from rrap_runner.proof.relaxed.curves import CELL_WORK, CURVE_WORK, MOST_CELLS, curves_of
from rrap_runner.proof.relaxed.items import COST, Item, Leaf, Relaxation, ranged_trains

_FLOOR_SHARE = 0.2  # of the least cost that matters, shared by all subsystems: below it, cells shrink no further
_SPAN, _CORNERS = 8, 4  # a typical polyline has this / cell cells, and this / sqrt(cell) corners
_MOST_FLOATS, _POOL_LINES = 30_000_000, 40
_COARSEST_CELL = 0.5
_NARROWED = 0.3  # the share of its polyline on which a narrower spread is usually worth buying
_NO_OVERLAP = 2.0**-60  # chances that are scaled down by this add up in series, to their last digit
_PASSES, _POINT_FEATURES = 10, 7  # over all points, to answer one question; and a point's work, beside its failures


def lists_every_design(problem: Problem) -> bool:
    """Tell whether the options of the relaxation are the problem's own, so that what a proof finds is a design."""
    return not problem.sampled


def of_menus(task: Task) -> Relaxation:
    """Return the relaxation of a catalogue system, whose menus hold all its designs."""
    scenarios = counted_scenarios(task.tables)
    return _assembled(task, [_menu_item(task.tables, i, scenarios) for i in range(len(task.anchor))])


def relax(problem: Problem, task: Task, cell: float, least_cost: float) -> Working[Relaxation]:
    """Relax all designs within the task's `max_cost`. A cost above `least_cost` is understated by about 3 * `cell`."""
    tables, items, scenarios = task.tables, [], counted_scenarios(task.tables)
    costs = _FLOOR_SHARE * least_cost / len(task.anchor), upper_edge(task.window.max_cost)
    in_series = tables.joins.stages() if tables.joins.steps else _with_summed_hazards(task.modules)
    for i, subsystem in enumerate(problem.system.subsystems):
        if subsystem.component:
            item = yield from curves_of(problem, tables, i, cell, costs, by_hazard=i in in_series)
        elif subsystem.name in problem.sampled:
            menu = _covering_menu(subsystem, problem.builder)
            leaf = Leaf(i, np.full(len(menu.price), tables.first[i]), np.zeros(len(menu.price)))
            cost = prices_of([menu], tables.cost_weights)
            item = Item.listed(np.column_stack([cost, menu.uses]), menu.failure[:, scenarios], leaf)
            yield 0
        else:
            item = _menu_item(tables, i, scenarios)
        items.append(item)
    return _assembled(task, items)


def _with_summed_hazards(tree: Module) -> list[Block]:
    """Return the members of the top series and of each train, whose hazards the branch and bound adds up."""
    return [*(tree.children if tree.in_series() else ()), *(i for train in ranged_trains(tree) for i in train)]


def _levels_in_grid(tables: Tables) -> int:
    """Return how many scenarios each counted corner has, if all have every level of demand in turn, and otherwise 0."""
    rows, corners, levels = counted_scenarios(tables), tables.counted_corners(), tables.needed.shape[1]
    grid = corners.repeat(levels), np.tile(np.arange(levels), len(corners))
    return levels if np.array_equal(grid, (tables.corner[rows], tables.level[rows])) else 0


def _menu_item(tables: Tables, i: int, scenarios: Ints) -> Item:
    options = np.arange(tables.first[i], tables.first[i + 1])
    needs = np.column_stack([tables.price[options], tables.uses[options]])
    return Item.listed(needs, tables.failure[options][:, scenarios], Leaf(i, options, np.zeros(len(options))))


def _assembled(task: Task, items: list[Item]) -> Relaxation:
    """Join the items to a relaxation. Resources that cannot run out are left out."""
    tables = task.tables
    limits = np.array([upper_edge(task.window.max_cost), *tables.limits])
    binding = sum(item.needs.max(axis=0) for item in items) > limits
    binding[COST] = True
    items = [item._replace(needs=item.needs[:, binding]) for item in items]
    idle = [] if tables.joins.steps else sorted(set(range(len(items))) - set(members(task.modules)))
    for i in idle:
        items[i] = _never_failing(items[i])
    tree = _in_series_with(task.modules, idle) if idle else task.modules
    weights, rules = tables.weights[counted_scenarios(tables)], int(binding[1 + tables.resources :].sum())
    if tables.adds_failures:
        items, weights = [item._replace(failure=item.failure * _NO_OVERLAP) for item in items], weights / _NO_OVERLAP
    return Relaxation(tuple(items), tree, limits[binding], weights, _levels_in_grid(tables), len(items), rules)


def _never_failing(item: Item) -> Item:
    """Return the item of a subsystem that does not matter to the structure, but still has to be paid for."""
    assert isinstance(item.origin, Leaf)
    points, (subsystem, option, r) = undominated(item.needs), item.origin
    return Item.listed(item.needs[points], 0 * item.failure[points], Leaf(subsystem, option[points], r[points]))


def _in_series_with(block: Block, idle: list[int]) -> Module:
    """Add idle subsystems to the first series that there is, so that the top of the tree keeps its kind."""
    if isinstance(block, int):
        return series([block, *idle])
    if block.in_series():
        return series([*block.children, *idle])
    return block._replace(children=(_in_series_with(block.children[0], idle), *block.children[1:]))


def _count_curves(tables: Tables) -> float:
    """Return about how many whole polylines a relaxation has: one for each searched option that fits the limits."""
    sizes = np.diff(tables.first)
    is_narrowed = (tables.offset != tables.offset[tables.first[:-1]].repeat(sizes, axis=0)).any(axis=1)
    fits = tables.searched.repeat(sizes) & (tables.uses <= tables.limits).all(axis=1)
    return float(np.where(is_narrowed, _NARROWED, 1.0)[fits].sum())


def answerable_cell(task: Task, work: float) -> float:
    """Return the finest cell whose polylines have so few corners that this work can answer a question."""
    tables = task.tables
    features = _POINT_FEATURES + 3 * len(counted_scenarios(tables))
    return (_PASSES * features * _CORNERS * _count_curves(tables) / work) ** 2


def affordable_cell(task: Task, work: float) -> float:
    """Return the finest cell that this work and our memory allow. It is infinite if no relaxation can be had."""
    tables = task.tables
    sizes, scenarios = np.diff(tables.first), len(counted_scenarios(tables))
    curves, features = _count_curves(tables), 1 + len(tables.limits) + 3 * scenarios
    work, room = work - CURVE_WORK * curves, _MOST_FLOATS / features - sizes.sum() - _POOL_LINES * len(sizes)
    if tables.joins.steps and not curves:  # its lists keep within limits of their own
        return 0.0
    if min(work, room) <= 0:
        return math.inf
    cell = max(_SPAN * CELL_WORK * scenarios * curves / work, (_CORNERS * curves / room) ** 2)
    cell = max(cell, _SPAN * scenarios / MOST_CELLS)
    return cell if cell < _COARSEST_CELL else math.inf


def _covering_menu(subsystem: Subsystem, builder: MenuBuilder) -> Menu:
    """Return a menu that matches or beats each design of the subsystem. Its own options may not exist."""
    if subsystem.beta or subsystem.own_share < 1 or not all(_is_plain(part, builder) for part in subsystem.parts):
        subsystem = _at_its_best(subsystem, builder)
    unruled = replace(builder, system=replace(builder.system, rules=()))  # no rule knows the parts that stand in
    while True:
        subsystem = _with_half_the_parts(subsystem, builder)
        menu, whole = catalogue_menu(subsystem, unruled)
        if whole:
            return menu._replace(uses=np.pad(menu.uses, [(0, 0), (0, len(builder.rules.limits))]))


def _is_plain(part: Part, builder: MenuBuilder) -> bool:
    """Tell whether a part's `unreliability` and `price` are all that there is to its failure and its cost."""
    as_stated = likeliest_unit(builder.system, part).chance[0] == part.unreliability
    return as_stated and not (any(part.fuzzy) or part.service.mttr)


def _at_its_best(subsystem: Subsystem, builder: MenuBuilder) -> Subsystem:
    """Make the parts fit for pairing: with no shocks, free repairs, and their price and own failures at their best."""

    def plain(part: Part) -> Part:
        spreads = subsystem.spreads_on_offer(builder.shape).tolist()
        least = min(builder.unit_of(subsystem, spread)(part).exposure.min() for spread in spreads)
        chance = float(builder.system.measure.chance(np.array((1 - subsystem.beta) * least)))
        price = min(part.fuzzy.price.corners) if part.fuzzy.price else part.price
        service = Service(running_cost=part.service.running_cost)
        return replace(part, unreliability=chance, price=price, life=None, service=service, fuzzy=FuzzyFigures())

    parts = tuple(map(plain, subsystem.parts))
    return replace(subsystem, parts=parts, spread=0.0, common_cause=None, own_share=1.0, draws=())


def _with_half_the_parts(subsystem: Subsystem, builder: MenuBuilder) -> Subsystem:
    """Replace each pair of parts with the best of both. A count earns the best discount of any smaller one."""
    parts, discount = sorted(subsystem.parts, key=lambda part: part.price), subsystem.discount or builder.discount
    paired = tuple(_best_of(parts[k : k + 2]) for k in range(0, len(parts), 2))
    falling = replace(discount, factors=tuple(accumulate(discount.factors, min)))
    if any(part.owned for part in parts):  # a pair then buys fewer than its parts may
        falling = Discount(factors=(min(discount.factors),))
    return replace(subsystem, parts=paired, discount=falling)


def _best_of(parts: list[Part]) -> Part:
    def failure(part: Part) -> float:
        return sum(chance for capacity, chance in part.states if not capacity) if part.states else part.unreliability

    capacity = max((each for part in parts for each in part.outputs), default=None)
    uses = tuple(map(min, zip(*(part.uses for part in parts), strict=True)))
    price, service = min(part.price for part in parts), Service(running_cost=min(p.service.running_cost for p in parts))
    return Part("", min(map(failure, parts)), price, uses, capacity, service=service, owned=sum(p.owned for p in parts))
