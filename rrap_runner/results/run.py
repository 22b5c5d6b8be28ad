"""Builds a run's result: its front, its picks with the reasons for them, and how given designs compare."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from rrap_runner.analysis import changes
from rrap_runner.analysis.cut_sets import counts_by_order, single_points_of_failure
from rrap_runner.analysis.explanation import USUAL_BETA, BillLine, Importance, bills_of_materials
from rrap_runner.analysis.goal_solver import Gain, gains
from rrap_runner.analysis.lifetime import Lifetime
from rrap_runner.analysis.picks import Pick, Picks
from rrap_runner.analysis.rule_costs import RuleCost
from rrap_runner.analysis.safety import SawTooth
from rrap_runner.analysis.uncertainty import Credible, Cut, Uncertain
from rrap_runner.model.columns import CHANGES, NAME, OBJECTIVES, Cell, further_columns
from rrap_runner.model.evaluation import Evaluation, evaluate, split_costs
from rrap_runner.model.problem import Problem
from rrap_runner.model.system import LATER_COSTS
from rrap_runner.model.tolerance import within
from rrap_runner.proof.front import Proof
from rrap_runner.proof.question import Stop
from rrap_runner.readers.designs import designs_from_rows
from rrap_runner.results.design import Design, GivenDesign
from rrap_runner.results.outline import Outline
from rrap_runner.results.summary import Asked, ProofSummary, Reasons, ResourceUse, Summary
from rrap_runner.solvers.driver import leaves_no_choice
from rrap_runner.solvers.front import SolvedFront
from rrap_runner.text import pick_name

_BOUNDS = {"budget": "unreliability_bound", "target": "cost_bound", "life_cycle": "life_cycle_cost_bound"}


@dataclass(frozen=True, eq=False)
class RunResult:
    """Holds all that a run has found, so reading it starts no search."""

    front: SolvedFront
    picks: Picks | None  # None where the run was stopped before them
    given: Evaluation | None
    summary: Summary
    lifetimes: dict[str, Lifetime]  # of the picks that have one
    leaves_no_choice: bool  # the system has only one design
    saw_teeth: dict[str, SawTooth]  # of the picks of a safety function

    def design(self, row: int) -> Design:
        return Design(self.summary.system, self.front.row(row))


def explain(
    front: SolvedFront,
    picks: Picks | None,
    given: Evaluation | None = None,
    names: Sequence[str] = (),
    stop: Stop | None = None,
) -> RunResult:
    """Work out the reasons for the picks, and search for what beats each given design, unless there are no picks."""
    problem, designs, system = front.problem, front.designs, Outline.of(front.problem.system)
    found = picks.found() if picks else {}
    asked = Asked(*picks.asked, picks.credibility, picks.from_front) if picks else Asked()
    against = gains(front, given, stop if picks else lambda: True) if given else ()
    summary = Summary(
        format=1,
        solver=front.solver.name,
        seed=front.seed,
        evaluations=front.evaluations,
        solve_seconds=front.solve_seconds,
        partial=front.partial,
        front_size=len(designs),
        hypervolume=front.hypervolume,
        mean_cost=float(designs.cost.mean()) if len(designs) else math.nan,
        mean_reliability=_mean_reliability(designs),
        proof=_proof(front.proof, found, problem) if front.proof else None,
        window=problem.window,
        notes=problem.notes,
        input=problem.system.readouts,
        asked=asked,
        picks={name: Design(system, found[name]) if name in found else None for name in system.pick_names},
        out_of_reach=dict(picks.out_of_reach) if picks else {},
        cost_of_a_nine=picks.cost_of_a_nine if picks else None,
        reasons={name: _reasons(pick, system, asked.credibility) for name, pick in found.items()},
        designs=tuple(_compared(system, given, names, against)) if given else (),
        system=system,
        cut_sets_by_order=counts_by_order(problem),
    )
    summary = replace(summary, notes=(*summary.notes, *warnings_on_picks(summary), *_on_cut_sets(summary, problem)))
    lifetimes = {name: pick.lifetime for name, pick in found.items() if pick.lifetime}
    saw_teeth = {name: pick.saw_tooth for name, pick in found.items() if pick.saw_tooth}
    has_one_design = leaves_no_choice(problem) and not problem.system.offers_values
    return RunResult(front, picks, given, summary, lifetimes, has_one_design, saw_teeth)


def _mean_reliability(designs: Evaluation) -> float:
    """Return the reliability that stands for the mean of the column that users see."""
    scale = designs.problem.system.measure.scale
    shown = scale.figure(designs.reliability, designs.unreliability)
    return float(scale.reliability(shown.mean())) if len(designs) else math.nan


def _compared(system: Outline, given: Evaluation, names: Sequence[str], best: Sequence[Gain]) -> Iterator[GivenDesign]:
    measure, last = system.measure, given.last_columns()
    columns = given.columns() | last
    keys = *map(measure.key, OBJECTIVES), *further_columns(measure, system.life_cycle), *last
    for row, (name, reason, gain) in enumerate(zip(names, given.reasons, best, strict=True)):
        cost = float(gain.cheapest.cost[0]) if gain.cheapest else math.nan
        failure = math.nan if gain.unreliability is None else gain.unreliability
        steps = {}
        if gain.cheapest and (reason or not within(given.cost[[row]], cost)[0]):
            steps = changes.by_subsystem(list(changes.between(given.take([row]), gain.cheapest)))
        verdicts: dict[str, Cell] = {
            "feasible": not reason,
            "reason": reason,
            measure.keys.saving_at_equal_reliability: float(given.cost[row]) - cost,
            "gain_at_equal_cost": float(given.unreliability[row]) - failure,
            measure.keys.unreliability_at_equal_cost: failure,
            CHANGES: "; ".join(f"{subsystem}: {words}" for subsystem, words in steps.items()),
        }
        yield GivenDesign(system, {NAME: name} | {key: columns[key][row] for key in keys} | verdicts)


def _proof(proof: Proof, picks: Mapping[str, Pick], problem: Problem) -> ProofSummary:
    measure = problem.system.measure
    bounds = {name: {measure.key(key): picks[name].bound} if name in picks else None for name, key in _BOUNDS.items()}
    stated: dict[str, Any] = {name: getattr(proof, name) for name in ProofSummary._fields if hasattr(proof, name)} | {
        "effort": "full" if proof.effort.persists else "quick",
        "asked_gap": proof.effort.gap,
        "improve": proof.effort.improves,
        "mean_gap": float(proof.gaps.mean()),
        "picks": {name: bound for name, bound in bounds.items() if bound or name != "life_cycle"},
        "assumes": problem.assumption or None,
    }
    return ProofSummary(**stated)


def _reasons(pick: Pick, system: Outline, credibility: float | None) -> Reasons:
    """Copy a pick's reasons, whose rows have the measure's field names, into rows with the code's own."""
    uses = zip(pick.resources, system.resources, strict=True)
    return Reasons(
        counts=pick.counts,
        bill=tuple(pick.in_own_names(BillLine, each) for each in pick.bill),
        resources=tuple(ResourceUse(*use, each.unit) for use, each in uses),
        binding=pick.binding,
        importance=tuple(map(Importance._make, pick.importance)),
        duties=pick.duties,
        common_cause_share=pick.common_cause_share,
        failure_with_usual_common_cause=pick.failure_with_usual_common_cause,
        membership=tuple(pick.in_own_names(Cut, each) for each in pick.membership),
        uncertain=tuple(map(Uncertain._make, pick.uncertain)),
        credible=pick.in_own_names(Credible, pick.at_credibility(credibility)) if credibility else None,
        mttf=pick.lifetime.mttf if pick.lifetime else None,
        single_points_of_failure=pick.single_points_of_failure,
        cut_sets=pick.cut_sets,
        changes=pick.changes,
        rules=tuple(map(RuleCost._make, pick.rules)),
        output=pick.output,
        maintenance=pick.maintenance,
        safety=pick.safety,
    )


def _on_cut_sets(summary: Summary, problem: Problem) -> Iterator[str]:
    """Yield a note if cut sets are missing because they took too much work."""
    if problem.builder.flow:
        return
    missing = ["count its minimal cut sets"] if summary.cut_sets_by_order is None else []
    if not problem.builder.groups and (picks := [x for x, each in summary.reasons.items() if each.cut_sets is None]):
        missing.append(f"find the likeliest cut sets of the {' or '.join(map(pick_name, picks))} pick")
    if missing:
        yield f"The structure is too interwoven to {', or to '.join(missing)}. No other figure depends on them."


def warnings_on_picks(summary: Summary) -> Iterator[str]:
    system = summary.system
    if summary.cost_of_a_nine is not None:
        nine = f"each further nine, which leaves a tenth of the {system.measure.words.failures},"
        if system.measure.weighs_output or system.measure.scale.leads_with_loss:
            nine = f"each further cut of the {system.measure.words.failures} to a tenth"
        cost = system.money(float(f"{summary.cost_of_a_nine:.3g}"))
        yield f"This front has no bend: {nine} costs about {cost}, for as long as count.max allows more units."
    if summary.asked.budget is not None and system.pays_later and system.max_purchase is None:
        yield f"pick.budget {LATER_COSTS}"
    yield from warning_on_common_cause(summary)
    if summary.asked.credibility and summary.reasons and not any(each.membership for each in summary.reasons.values()):
        yield "No figure is fuzzy, so every credibility gives the same picks. Set fuzzy.I, or give parts their ranges."


def warning_on_common_cause(summary: Summary) -> Iterator[str]:
    """Yield one line on the asked-for picks that rest on many like units, if there are any. Each goes by its cost."""
    found, changes = summary.found, []
    for name in [each for each in summary.asked_for if each in found] or ["knee"]:
        if name in found and (failure := summary.reasons[name].failure_with_usual_common_cause) is not None:
            which = "row of the front" if name == "knee" else "design"  # a knee that marks no bend goes by no name
            cost, left = summary.system.money(found[name].cost), summary.system.measure.scale.text(1 - failure, failure)
            changes.append(f"the {which} that costs {cost} with {left} in place of {found[name].reliability_text}")
    if changes:
        effect = " and ".join(dict.fromkeys(changes))
        fix = f"Set system.common_cause={USUAL_BETA} to design for it, or 0 if units do fail independently."
        yield f"No common cause is stated, and a factor of {USUAL_BETA:.0%} would leave {effect}. {fix}"


class Bill(NamedTuple):
    """Tells what a design costs, in all and by line.

    A line comes with the MTBF to order its units by, if any, and with how many of its part are owned.
    """

    lines: list[tuple[BillLine, float | None, int]]
    purchase: float
    running: float
    repairs: float
    single_points: tuple[int, ...]  # the subsystems in which what it buys leaves a single point of failure


def bills_of(designs: Evaluation) -> Iterator[Bill]:
    costs, system = split_costs(designs), designs.problem.system
    mttrs = {each.name: each.component.service.mttr for each in system.subsystems if each.component}
    owned = {(each.name, part.name): part.owned for each in system.subsystems for part in each.parts}

    @cache
    def mtbf(line: BillLine) -> float | None:
        if not ((mttr := mttrs.get(line.subsystem)) and line.reliability):
            return None
        return system.measure.mtbf(float(system.measure.exposure(np.array(1 - line.reliability))), mttr)

    single_points = single_points_of_failure(designs)
    for row, lines in enumerate(bills_of_materials(designs, costs.purchase)):
        purchase, running, repairs = (float(each[:, row].sum()) for each in costs)
        known = [(line, mtbf(line), owned.get((line.subsystem, line.part or ""), 0)) for line in lines]
        yield Bill(known, purchase, running, repairs, single_points[row])


def bills_of_rows(problem: Problem, rows: Sequence[Design]) -> Iterator[Bill]:
    return bills_of(evaluate(problem, designs_from_rows(rows, problem.system).designs)) if rows else iter(())
