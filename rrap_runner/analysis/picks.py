"""Designs to choose from: the knee, the best within a budget, the cheapest at a target, and that over a life cycle.

A budget takes the place of `max_cost`, and a target that of `min_reliability`. A limit that the system
states on the other axis still holds.
"""

import math
from collections import namedtuple
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

import numpy as np

from rrap_runner.analysis import changes, cut_sets, explanation, out_of_reach, uncertainty, upkeep
from rrap_runner.analysis.cut_sets import LikelyCutSet
from rrap_runner.analysis.goal_solver import GoalSolver, best, effort_for, least_life_cycle_cost
from rrap_runner.analysis.lifetime import Lifetime, lifetime
from rrap_runner.analysis.nines import nines
from rrap_runner.analysis.out_of_reach import OutOfReach
from rrap_runner.analysis.output import output_of
from rrap_runner.analysis.rule_costs import (
    ALL_RULES,
    OVER_LIFE_CYCLE,
    RuleCost,
    as_reliable_as,
    at_target,
    rule_costs,
    within_budget,
)
from rrap_runner.analysis.safety import Safety, SawTooth, safety_of, saw_tooth
from rrap_runner.arrays import Floats, Mask
from rrap_runner.errors import InputError
from rrap_runner.model.columns import Cell
from rrap_runner.model.evaluation import Evaluation, break_down, split_costs
from rrap_runner.model.fuzzy.figure import CORE, HIGH
from rrap_runner.model.measures.protocol import Keys
from rrap_runner.model.measures.scales import BANDS
from rrap_runner.model.rules.limits import MAX_PURCHASE
from rrap_runner.model.system import System
from rrap_runner.model.tolerance import reaches, within
from rrap_runner.proof.question import Progress, Stop, snapped
from rrap_runner.solvers import is_a_subject
from rrap_runner.solvers.front import SolvedFront

if TYPE_CHECKING:
    import pandas as pd

Row = TypeVar("Row")
_MET_EXACTLY = 1e-4  # a budget or target binds when less than this share of it is left
_TELLS_COSTS_APART = 20  # a total of more times the cost has lost some of its digits
_STRAIGHT = 0.02  # of a stretch's nines: no row lies further above the line between its ends
_FEWEST = 4  # rows, to tell whether a front is straight


class Pick(Mapping[str, Cell]):
    """A design, as a mapping with the columns of front.csv. The reasons for it are attributes, in the measure's names.

    Its `bound` is on what was asked for: a budget's unreliability, a target's cost, or the life-cycle cost.
    """

    def __init__(
        self,
        design: Evaluation,
        cost_bound: float,
        binding: tuple[str, ...] = (),
        bound: float = math.nan,
        rules: tuple[RuleCost, ...] = (),
    ) -> None:
        breakdown, costs = break_down(design, 0), split_costs(design)
        self._row = design.row(0) | {design.problem.bound_column: cost_bound} | design.last_cells(0)
        self._design, self._measure, self.bound = design, design.problem.system.measure, bound
        self.counts = tuple(int(each.units.sum()) for each in design.designs[: len(design.problem.system.equipment)])
        self.changes, self.rules = changes.from_owned(design), self._named(rules)
        self.bill = self._named(explanation.bills_of_materials(design, costs.purchase)[0])
        self.resources = explanation.resource_usage(design)
        self.importance = self._named(explanation.importances(design, breakdown))
        self.duties = explanation.duties(design, breakdown, costs)
        self.output = output_of(design, breakdown)
        full = (f"system.resources.{usage.resource}.limit" for usage in self.resources if usage.binds)
        held = [each.rule for each in rules if each.binds and each.rule != ALL_RULES]
        if (ceiling := design.problem.system.cost_ceiling) and design.cost[0] >= ceiling * (1 - _MET_EXACTLY):
            held.append(MAX_PURCHASE)
        self.binding = (*binding, *full, *explanation.ranges_reached(design), *held)

    @cached_property
    def lifetime(self) -> Lifetime | None:
        """Its MTTF and its reliability over time, where parts have lives."""
        return lifetime(self._design)

    @cached_property
    def maintenance(self) -> upkeep.Maintenance | None:
        """How often its spares are there when needed, what waiting for parts costs it, and how often it is renewed."""
        return upkeep.maintenance_of(self._design)

    @cached_property
    def safety(self) -> Safety | None:
        """Under the measure pfd: its band, its time average, and each subsystem's inputs and share."""
        return safety_of(self._design)

    @cached_property
    def saw_tooth(self) -> SawTooth | None:
        """Under the measure pfd: its chance to fail on demand, over time."""
        return saw_tooth(self._design)

    @cached_property
    def common_cause_share(self) -> float | None:
        """The share of its failure that would go if no common cause struck."""
        return explanation.share_of_common_cause(self._design)

    @cached_property
    def failure_with_usual_common_cause(self) -> float | None:
        """Its unreliability with a factor of 5%, if it rests on three or more like units and states no common cause."""
        return explanation.with_usual_common_cause(self._design)

    @cached_property
    def membership(self) -> tuple[uncertainty.Cut, ...]:
        """The ranges of its cost and its reliability, at levels from 0 to 1. Empty where nothing is fuzzy."""
        return self._named(uncertainty.membership(self._design))

    @cached_property
    def uncertain(self) -> tuple[uncertainty.Uncertain, ...]:
        """Its fuzzy figures, by how much of those ranges each causes."""
        return self._named(uncertainty.uncertain_figures(self._design))

    @cached_property
    def cut_sets(self) -> tuple[LikelyCutSet, ...] | None:
        """Its likeliest minimal cut sets. None past the limits on work, or where subsystems are assessed as a group."""
        return cut_sets.likeliest(self._design)

    @cached_property
    def single_points_of_failure(self) -> tuple[str, ...]:
        """The subsystems in which the failure of one unit stops the system."""
        subsystems = self._design.problem.system.subsystems
        return tuple(subsystems[i].name for i in cut_sets.single_points_of_failure(self._design)[0])

    def at_credibility(self, credibility: float) -> uncertainty.Credible:
        """Return the most that it costs, and the least that it gives, with this credibility.

        Raises InputError unless the credibility is from 0.5 to 1.
        """
        if not CORE <= credibility <= HIGH:
            raise InputError(f"credibility: {credibility} is out of range. Write a number from 0.5 to 1.")
        self._design.problem.require_cost_ranges()
        credible: uncertainty.Credible = self._named((uncertainty.credible(self._design, credibility),))[0]
        return credible

    def _named(self, rows: tuple[Any, ...]) -> tuple[Any, ...]:
        if self._measure.keys == Keys._fields:
            return rows
        keys, shown = self._measure.keys, self._measure.scale.shown
        return tuple(_in_names_of(keys, type(x).__name__, x._fields)(*map(shown, x._fields, x)) for x in rows)

    def in_own_names(self, kind: type[Row], row: Iterable[Any]) -> Row:
        """Return one of its rows of reasons as a `kind`, which has the code's own names and figures."""
        made: Any = kind
        return cast(Row, made._make(map(self._measure.scale.read, made._fields, row)))

    def __getitem__(self, column: str) -> Cell:
        return self._row[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self._row)

    def __len__(self) -> int:
        return len(self._row)

    def __repr__(self) -> str:
        figure = f"{self._measure} {self[self._measure.keys.reliability]:.10g}"
        return f"<Pick: cost {self['cost']:.6g}, {figure}, counts {self.counts}>"


@cache
def _in_names_of(keys: Keys, name: str, fields: tuple[str, ...]) -> Any:
    """Return a class of named tuple with these fields, as a measure with these keys names them."""
    return namedtuple(name, [getattr(keys, each) if each in Keys._fields else each for each in fields])


class Request(NamedTuple):
    budget: float | None
    target: float | None
    pessimistic: bool


@dataclass(frozen=True)
class Picks:
    """A pick is None if it was not asked for, or if `out_of_reach` says why there is none."""

    knee: Pick | None
    budget: Pick | None
    target: Pick | None
    out_of_reach: Mapping[str, OutOfReach]
    asked: Request = field(repr=False)
    life_cycle: Pick | None = None
    cost_of_a_nine: float | None = None  # where the front has no bend of its own, so that the knee is no advice
    credibility: float | None = None  # with which the budget and the target hold
    from_front: bool = False  # each is a row of the front, and not solved for

    def found(self) -> dict[str, Pick]:
        picks = {"knee": self.knee, "budget": self.budget, "target": self.target, "life_cycle": self.life_cycle}
        return {name: pick for name, pick in picks.items() if pick is not None}

    def to_dataframe(self) -> "pd.DataFrame":
        """Return a row per pick that was found, with the columns of front.csv."""
        import pandas as pd

        return pd.DataFrame.from_dict({name: dict(pick) for name, pick in self.found().items()}, orient="index")


def choose(
    front: SolvedFront,
    *,
    budget: float | None = None,
    target: float | str | None = None,
    pessimistic: bool = False,
    credibility: float | None = None,
    from_front: bool | None = None,
    stop: Stop | None = None,
    progress: Progress | None = None,
) -> Picks:
    """Make a front's picks. The settings are those of `pick`, and a `stop` cuts their searches short."""
    credibility, floor = HIGH if pessimistic else credibility, floor_of(front.problem.system, target)
    rows_only = is_a_subject(front.solver.name) if from_front is None else from_front
    effort = effort_for(front, rows_only=rows_only)
    expected = GoalSolver(front, effort, stop=stop, progress=progress, rows_only=rows_only)
    solver = expected if budget is None and target is None else expected.at(credibility)
    bend, cost_of_a_nine = _knee_of(expected)
    answers = {
        "knee": bend,
        "budget": None if budget is None else _for_budget(solver, budget),
        "target": None if floor is None else _for_target(solver, floor),
        "life_cycle": _over_life_cycle(expected) if front.problem.system.life_cycle else None,
    }
    found = {name: answer for name, answer in answers.items() if isinstance(answer, Pick)}
    return Picks(
        knee=found.get("knee"),
        budget=found.get("budget"),
        target=found.get("target"),
        out_of_reach={name: answer for name, answer in answers.items() if isinstance(answer, OutOfReach)},
        asked=Request(budget, BANDS[target] if isinstance(target, str) else target, credibility == HIGH),
        life_cycle=found.get("life_cycle"),
        cost_of_a_nine=cost_of_a_nine,
        credibility=credibility,
        from_front=rows_only,
    )


def floor_of(system: System, target: float | str | None) -> float | None:
    """Return the least reliability that meets `pick.target`. Raises InputError if the measure gives it no meaning."""
    try:
        return None if target is None else system.measure.scale.floor(target)
    except ValueError as error:
        raise InputError(f"pick.target: {error}") from None


def _over_life_cycle(solver: GoalSolver) -> Pick | OutOfReach | None:
    design, bound = least_life_cycle_cost(solver)
    if design is None:
        return None
    total, floor = float(design.life_cycle_cost[0]), design.problem.system.measure.keys.min_reliability
    bound = float(snapped(np.array([bound]), design.life_cycle_cost)[0]) if solver.effort else math.nan
    if not design.reliability[0]:
        least = f"The least life-cycle cost{'' if bound == total else ' that was found'}, {total:,.2f}"
        advice = f"Raise system.life_cycle.downtime_cost, or set system.{floor}."
        return OutOfReach(f"{least}, is that of a design that never works. {advice}", None)
    # A design that is as available and cheaper would have a lower total by as much, unless rounding hides that.
    cost = float(design.cost[0])
    own = cost - (total - bound) if total <= _TELLS_COSTS_APART * cost else math.nan
    rules = rule_costs(solver, design, OVER_LIFE_CYCLE)
    return Pick(design, _cost_bound(solver.front, design, own), (), bound, rules)


def _knee_of(solver: GoalSolver) -> tuple[Pick | OutOfReach | None, float | None]:
    """Return the knee, and the cost of a nine if the front is straight but for where the units run out."""
    front, designs = solver.front, solver.front.designs
    rows = front.problem.window.rows_within(designs.cost, designs.reliability)
    if not len(rows):  # a solver may ignore the window
        rows = np.arange(len(designs))
    if not len(rows):
        return None, None
    if not len(working := rows[designs.reliability[rows] > 0]):
        proved = bool(front.proof and front.proof.unreliability_bound >= 1)
        which, measure = "within the limits" if proved else "that was found", front.problem.system.measure
        figure = measure.scale.goal(measure.scale.stated(0), measure.words.a_reliability)
        return OutOfReach(f"No design {which} can work: each has {figure}.", None), None
    cost, unreliability = designs.cost[working], designs.unreliability[working]
    design = designs.take([working[at := knee(cost, unreliability)]])
    rules = rule_costs(solver, design, as_reliable_as(design))
    pick = Pick(design, _cost_bound(front, design), rules=rules)
    stop = at + 1 if any(key.endswith(".count.max") for key in pick.binding) else len(cost)
    return pick, steady_cost_of_a_nine(cost, unreliability) or steady_cost_of_a_nine(cost[:stop], unreliability[:stop])


def _cost_bound(front: SolvedFront, design: Evaluation, own: float = math.nan) -> float:
    """Return the better of the bounds that the front's proof and the pick's own have shown."""
    if not front.proof:
        return math.nan
    of_front = front.proof.bounds_at(design.cost, design.unreliability)
    return float(snapped(np.fmax(of_front, own), design.cost)[0])


def _for_budget(solver: GoalSolver, budget: float) -> Pick | OutOfReach:
    shortlist = solver.for_budget(budget)
    candidates = shortlist.candidates
    bought = best(candidates, lambda d: within(solver.cost(d), budget) & (d.reliability > 0), lambda d: d.unreliability)
    if not (bought and reaches(bought.reliability, solver.front.problem.system.min_reliability)[0]):
        cheapest = out_of_reach.cheapest_that_serves(solver)
        if not (cheapest.design and within(solver.cost(cheapest.design), budget)[0]):
            return out_of_reach.of_budget(solver, budget, bought, cheapest)
        bought = cheapest.design  # near the floor, one search can find what the other just misses
    equals = solver.in_passing().as_reliable_as(bought)
    if solver.leads_with_proof:  # of equals, the cheapest
        bought = best(equals.candidates, lambda d: within(solver.cost(d), budget), lambda d: d.cost) or bought
    binding = ("pick.budget",) if solver.cost(bought)[0] >= budget * (1 - _MET_EXACTLY) else ()
    bound = float(snapped(np.array([shortlist.bound]), bought.unreliability)[0])
    rules = rule_costs(solver, bought, within_budget(budget))
    return Pick(bought, _cost_bound(solver.front, bought, equals.bound), binding, bound, rules)


def _for_target(solver: GoalSolver, target: float) -> Pick | OutOfReach:
    shortlist, ceiling = solver.for_target(target), solver.front.problem.system.max_cost

    def allowed(designs: Evaluation) -> Mask:
        return within(designs.cost, ceiling) & reaches(solver.reliability(designs), target)

    if not (design := best(shortlist.candidates, allowed, lambda d: d.cost)):
        at_any_cost = shortlist if ceiling is None else solver.with_max_cost(None).for_target(target)
        if not (design := best(at_any_cost.candidates, allowed, lambda d: d.cost)):
            return out_of_reach.of_target(solver, target, shortlist, at_any_cost)
    if solver.leads_with_proof and not solver.credibility:  # of equals, the most reliable
        rivals = [design, *solver.in_passing().for_budget(cost := float(design.cost[0])).candidates]
        design = best(rivals, lambda d: within(d.cost, cost), lambda d: d.unreliability) or design
    binding = ("pick.target",) if solver.reliability(design)[0] - target <= (1 - target) * _MET_EXACTLY else ()
    bound = float(snapped(np.array([shortlist.bound]), design.cost)[0])
    cost_bound = _cost_bound(solver.front, design, math.nan if solver.credibility else bound)
    return Pick(design, cost_bound, binding, bound, rule_costs(solver, design, at_target(target)))


def knee(cost: Floats, unreliability: Floats) -> int:
    """Return the row that lies farthest above the line between the front's ends, in cost and nines.

    Up to it, money buys more nines than it does on average, and beyond it fewer. A front with no row above
    that line has no such point, and gives the row nearest its middle.

    >>> knee(np.array([1.0, 2, 3, 10]), np.array([0.1, 0.01, 0.001, 0.0005]))
    2
    """
    if len(cost) < 3:
        return 0
    x, y = _scaled(cost, unreliability)
    return int((y - x).argmax() if (y - x).max() > 1e-9 else np.abs(x + y - 1).argmin())


def steady_cost_of_a_nine(cost: Floats, unreliability: Floats) -> float | None:
    """Return what a nine costs, if each costs about the same all along these rows.

    >>> steady_cost_of_a_nine(np.array([5.0, 10, 15, 20]), np.array([0.1, 0.01, 0.001, 0.0001]))
    5.0
    """
    if len(cost) < _FEWEST or not unreliability[-1]:
        return None
    x, y = _scaled(cost, unreliability)
    first, last = nines(unreliability[[0, -1]])
    return float((cost[-1] - cost[0]) / (last - first)) if (y - x).max() < _STRAIGHT and last > first else None


def _scaled(cost: Floats, unreliability: Floats) -> list[Floats]:
    return [(each - each[0]) / (each[-1] - each[0] or 1.0) for each in (cost, nines(unreliability))]
