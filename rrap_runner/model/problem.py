"""A problem: a system with its cost law, discount and spread, compiled for the solvers."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.errors import InfeasibleError, InputError
from rrap_runner.model import feasibility
from rrap_runner.model.columns import bound_column
from rrap_runner.model.cost.classic import Classic
from rrap_runner.model.cost.protocol import CostLaw
from rrap_runner.model.demand import with_demand
from rrap_runner.model.designs import Designs
from rrap_runner.model.draws import with_scenarios
from rrap_runner.model.expectation import EXPECTATIONS, with_expectation
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.model.listing import as_searched, check_size, list_menus
from rrap_runner.model.measures.protocol import Grouping
from rrap_runner.model.menu import Menu, MenuBuilder
from rrap_runner.model.parameters import default_of
from rrap_runner.model.rules.satisfying import satisfy
from rrap_runner.model.scenarios import EXPECTED, Position, Scenarios
from rrap_runner.model.structure.blocks import Vote
from rrap_runner.model.structure.diagram import Block, Diagram, Module, diagram_of, members, series
from rrap_runner.model.structure.splitting import refined
from rrap_runner.model.subsystem import Component, Discount, Part, Subsystem
from rrap_runner.model.system import System
from rrap_runner.model.tables import Tables, read_as, tabulate
from rrap_runner.model.tolerance import Window, upper_edge
from rrap_runner.text import counted


class Task(NamedTuple):
    """All that a solver gets: numbers, and no names."""

    tables: Tables
    window: Window
    needs: Floats  # [limit, option]: the use of each resource, the amounts of the rules, then the cost at the least r
    anchor: Ints  # a choice that fits the resource limits and, at its lowest r, the window's cost
    modules: Module

    @property
    def least_cost(self) -> float:
        """About the least that a design costs."""
        return float(self.needs[-1][self.anchor].sum())

    def with_limits_only(self) -> "Task":
        """Return the task without the resources that are only reported."""
        needs = self.needs[[*np.isfinite(self.tables.limits), True]]
        return self._replace(tables=self.tables.with_limits_only(), needs=needs)


class Decoder(NamedTuple):
    """All that it takes to tell what a solver's numbers mean. It does not name the system."""

    subsystems: tuple[Subsystem, ...]
    menus: tuple[Menu, ...]
    groups: tuple[Module, ...]
    tables: Tables

    def decode(self, choice: Ints, r: Floats) -> Designs:
        """Return the designs of a solver's arrays [subsystem, design]."""
        rows = choice - self.tables.first[:-1, None]
        for first, *others in map(members, self.groups):
            rows[others] = rows[first]
        r = np.where(self.tables.searched[:, None] & (self.tables.units[choice] > 0), r, np.nan)
        return tuple(
            menu.take(row).allocation(len(subsystem.kinds))._replace(r=each)
            for subsystem, menu, row, each in zip(self.subsystems, self.menus, rows, r, strict=True)
        )


@dataclass(frozen=True, eq=False)
class Problem:
    """A system ready to be solved or to have designs evaluated. Its attributes are not a stable interface."""

    system: System
    cost: CostLaw
    discount: Discount
    shape: Shape
    builder: MenuBuilder = field(repr=False)
    menus: tuple[Menu, ...] = field(repr=False)
    sampled: tuple[str, ...] = field(repr=False)  # subsystems whose menu lacks some useful mixes
    tables: Tables = field(repr=False)
    known_modules: Module = field(repr=False)
    expectation: str = field(repr=False)  # the rule by which fuzzy figures are weighed

    def __repr__(self) -> str:
        return f"<Problem {self.system.name!r}: {counted(len(self.system.equipment), 'subsystem')}>"

    @cached_property
    def window(self) -> Window:
        """The window as the system states it, with a missing side derived."""
        max_cost, min_reliability = self.system.max_cost, self.system.min_reliability
        if max_cost is None:
            max_cost = feasibility.derive_max_cost(self.read_as(), self.cost)
        if min_reliability is None:
            try:
                task = self.variant(Window(max_cost, 0.0))
                min_reliability = feasibility.derive_min_reliability(task.tables, task.anchor, max_cost)
            except InfeasibleError:
                min_reliability = 0.0
        return Window(float(max_cost), float(min_reliability))

    @property
    def assumption(self) -> str:
        """What a proof takes on trust, as a clause. It is empty if there is nothing."""
        offers_spreads = any(len(each.spreads_on_offer(self.shape)) > 1 for each in self.system.subsystems)
        spreads = "that only the spreads on offer can be bought, and none between them" if offers_spreads else ""
        return ", and ".join(filter(None, [self.cost.assumption, spreads]))

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know about how the problem was read."""
        measure, keys = self.system.measure, zip(Window._fields, ("ends", "starts"), self.window, strict=True)
        notes = [*self.system.notes] + [
            f"The system states no {key}, so the front {verb} at {measure.scale.shown(name, value):g}. "
            f"Set system.{key} to change that."
            for name, verb, value in keys
            if getattr(self.system, name) is None and self.tables.searched.any() and (key := measure.key(name))
        ]
        if self.sampled:
            notes.append(
                f"There are too many mixes in {', '.join(self.sampled)} to search them all, so those of the fewest "
                "different parts are searched. Lower count.max to search them all."
            )
        parts = [(each.stated_spread(self.shape), part) for each in self.system.subsystems for part in each.parts]
        if any(spread and part.life and not part.fuzzy.failure for spread, part in parts):
            notes += filter(None, [measure.note_on_spread(self.system.mission_time)])
        if self.shape.spread and all(p.fuzzy.failure for _, p in parts) and not self.tables.searched.any():
            notes.append("The spread has no effect, as every part has a fuzzy figure of failure of its own.")
        if not (self.cost.never_falls or self.builder.scenarios.is_crisp):
            notes.append("The low and the high cost are those at the two ends of the spread, and need not be a range.")
        return (*notes, *self.cost.notes)

    @property
    def bound_column(self) -> str:
        return bound_column([resource.name for resource in self.system.resources])

    def require_feasible(self) -> None:
        """Raise InfeasibleError unless some design fits the resource limits and `max_cost`."""
        _ = self.task

    def require_cost_ranges(self) -> None:
        """Raise InputError unless the highest cost is that at the highest corner, as a credibility takes it to be."""
        if not (self.cost.never_falls or self.builder.scenarios.is_crisp):
            raise InputError(
                f"A credibility has no meaning under cost={self.cost.name}, whose price falls as r rises. "
                "Remove pick.credibility and pick.pessimistic, or change the law."
            )

    @cached_property
    def task(self) -> Task:
        try:
            return self.variant(self.window)
        except InfeasibleError as refusal:
            if self.system.rules:
                self.with_breaches.explain_infeasibility()
            raise refusal from None

    def variant(self, window: Window, cost: Position = EXPECTED, reliability: Position = EXPECTED) -> Task:
        """Return the task with another window, or with either objective at a position. Raises InfeasibleError."""
        tables = self.read_as(cost, reliability)
        needs, limits = _needs_of(tables), np.append(self._limits, window.max_cost)
        if not np.isfinite(tables.limits[tables.resources :]).any():
            anchor: Ints | None = self._within_resources(tables, needs, limits)
        else:
            anchor = self._within_rules(needs, limits)
        if anchor is None:
            raise InfeasibleError("No design was found that keeps all rules and limits. Relax one of them.")
        return Task(tables, window, needs.T.copy(), anchor, self.modules)

    @property
    def _limits(self) -> Floats:
        return np.where(np.isfinite(self.tables.limits), self.builder.limits, np.inf)

    def _lists_the_least(self, tables: Tables) -> dict[str, bool]:
        is_scanned = not self.cost.is_smooth and tables.repair_price.any()  # and a scan can miss a dip
        return {"all_listed": not self.sampled, "are_least": self.cost.never_falls and not is_scanned}

    def _within_resources(self, tables: Tables, needs: Floats, limits: Floats) -> Ints:
        keys = [
            *(f"system.resources.{resource.name}.limit" for resource in self.system.resources),
            self.system.max_cost_key,
        ]
        own = [*range(tables.resources), -1]
        return feasibility.fitting_design(
            tables.first, needs[:, own], limits[own], keys, **self._lists_the_least(tables)
        )

    def _within_rules(self, needs: Floats, limits: Floats) -> Ints | None:
        plain = self._plain_design
        if plain is None or (needs[plain].sum(axis=0) <= upper_edge(limits)).all():
            return plain
        return satisfy(self.tables.first, needs, limits).choice

    @cached_property
    def _plain_design(self) -> Ints | None:
        """A cheap design that keeps the rules and the resource limits. It serves most windows, and is slow to find."""
        return satisfy(self.tables.first, _needs_of(self.read_as()), np.append(self._limits, np.inf)).choice

    def explain_infeasibility(self) -> None:
        """Raise InfeasibleError with a smallest set of rules and limits in conflict, if such a set can be shown."""
        tables, system = self.read_as(), self.system
        needs, limits = _needs_of(tables), np.append(self._limits, system.max_cost or np.inf)
        names = [f"system.resources.{each.name}.limit={each.limit:.10g}" for each in system.resources]
        names += [*(f"{rule.key} ({rule.says})" for rule in system.rules), f"{system.max_cost_key}={limits[-1]:.10g}"]
        owner = np.array([*range(tables.resources), *(tables.resources + self.builder.rules.rule), len(names) - 1])
        self._within_resources(tables, needs, limits)
        feasibility.name_conflict(
            tables.first, needs, limits, owner, names, all(self._lists_the_least(tables).values())
        )

    @cached_property
    def with_breaches(self) -> "Problem":
        """The same problem with menus that keep the options which break a rule, so that any rule can be lifted."""
        builder = replace(self.builder, lists_breaches=True)
        listed = listed_problem(builder, self.known_modules, self.tables.diagram, self.expectation)
        return replace(listed, system=self.system)

    def without_rules(self, numbers: Collection[int]) -> "Problem":
        whole = self.with_breaches
        limits = whole.tables.limits.copy()
        limits[whole.tables.resources + np.flatnonzero(np.isin(self.builder.rules.rule, list(numbers)))] = np.inf
        kept = tuple(rule for number, rule in enumerate(self.system.rules) if number not in numbers)
        lifted = replace(whole, system=replace(self.system, rules=kept), tables=whole.tables._replace(limits=limits))
        vars(lifted).update(_plain_design=whole._plain_design, modules=self.modules)  # these still hold
        return lifted

    def read_as(self, cost: Position = EXPECTED, reliability: Position = EXPECTED) -> Tables:
        """Return the tables that a search gets, with each objective at a position or as expected."""
        tables = read_as(self.tables, self.builder, as_searched(self.builder, self.menus), cost, reliability)
        may_fall = tables.repair_price > 0 if self.cost.never_falls else tables.searched
        return feasibility.from_least_cost(tables, may_fall, is_smooth=self.cost.is_smooth)

    def with_corner(self, position: float) -> "Problem":
        """Return the problem with menus that also hold the options that are best at this position or its opposite."""
        self.require_cost_ranges()
        scenarios = self.builder.scenarios
        if scenarios.is_crisp or {position, -position} <= set(scenarios.positions):
            return self
        builder = with_scenarios(self.builder, scenarios.without_draws().including([position, -position]))
        return listed_problem(builder, self.known_modules, self.tables.diagram, self.expectation)

    @cached_property
    def modules(self) -> Module:
        return refined(self.known_modules)

    @property
    def whole_tree(self) -> Module:
        """The tree of modules, with each group back in the place of its first member."""
        groups = {members(group)[0]: group for group in self.builder.groups}

        def opened(module: Module) -> Module:
            children = (
                opened(each) if isinstance(each, Module) else groups.get(each, each) for each in module.children
            )
            return module._replace(children=tuple(children))

        return opened(self.known_modules)

    @property
    def decoder(self) -> Decoder:
        return Decoder(self.system.subsystems, self.menus, self.builder.groups, self.tables)

    def decode(self, choice: Ints, r: Floats) -> Designs:
        return self.decoder.decode(choice, r)


def compile_problem(
    system: System,
    cost: CostLaw = Classic(),  # noqa: B008 (frozen)
    discount: Discount = Discount(),  # noqa: B008
    shape: Shape = Triangular(),  # noqa: B008
    expectation: str = default_of(EXPECTATIONS),
) -> Problem:
    """Compile a system's structure and list its menus. Raises InputError if either is too large."""
    tree, groups = system.structure.decompose([subsystem.name for subsystem in system.subsystems]), list[Module]()
    if grouping := system.measure.grouping():
        top = _with_groups(refined(tree), grouping, groups)
        tree = series([top]) if isinstance(top, int) else top
    diagram = diagram_of(tree)
    cost = cost.fitted(system.subsystems, system.mission_time, shape)
    builder = MenuBuilder(system, cost, discount, shape, Scenarios.crisp(system), tuple(groups))
    builder = with_demand(builder, system.subsystems)
    check_size(builder)
    builder = with_expectation(builder, diagram, expectation)
    return listed_problem(with_scenarios(builder, builder.scenarios), tree, diagram, expectation)


def _needs_of(tables: Tables) -> Floats:
    return np.column_stack([tables.uses, feasibility.option_costs(tables, tables.r_low)])


def _with_groups(block: Block, grouping: Grouping, groups: list[Module]) -> Block:
    """Put each group's first member in its place, and add the group to `groups`."""
    if isinstance(block, int):
        return block
    if grouping.is_group(block):
        groups.append(block)
        return members(block)[0]
    return block._replace(children=tuple(_with_groups(child, grouping, groups) for child in block.children))


def listed_problem(builder: MenuBuilder, tree: Module, diagram: Diagram, expectation: str) -> Problem:
    """List a builder's menus, and return the problem that they make with this structure."""
    menus, sampled = list_menus(builder)
    tables, stated = tabulate(builder, as_searched(builder, menus), diagram), (builder.cost, builder.discount)
    return Problem(builder.system, *stated, builder.shape, builder, menus, sampled, tables, tree, expectation)


def tiny_problem(*, searched: bool) -> Problem:
    """Return a problem to load kernels with."""
    subsystems = [Subsystem("listed", parts=(Part("p", 0.1, 1.0),))]
    subsystems += [Subsystem("searched", Component(1.0))] if searched else []
    return compile_problem(System("tiny", tuple(subsystems), Vote(1, tuple(each.name for each in subsystems))))
