"""Other programs that prove an optimum for one budget: HiGHS for parts in series, and SCIP for other structures."""

import itertools
import math
import time
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse

from rrap_runner.arrays import Floats
from rrap_runner.model.evaluator import objectives
from rrap_runner.model.problem import Problem
from rrap_runner.model.structure.diagram import Block, members
from rrap_runner.model.tables import counted_scenarios
from rrap_runner.solvers.driver import run_search
from rrap_runner.solvers.mopso import Mopso
from scripts.bench.cases import CONTINUOUS

_LEAST_SCALE = 1e-30


class Answer(NamedTuple):
    unreliability: float  # of the best design found
    bound: float
    seconds: float


def with_highs(problem: Problem, budget: float, patience: float) -> Answer:
    """The plain model of a crisp series: one binary variable for each option of our menus, and hazards that add up."""
    tables = problem.tables
    hazard = -np.log1p(-tables.failure[:, 0])
    subsystem = np.repeat(np.arange(len(tables.searched)), np.diff(tables.first))
    one_each = sparse.csr_array((np.ones(len(hazard)), (subsystem, np.arange(len(hazard)))))
    constraints = [
        optimize.LinearConstraint(one_each, 1, 1),
        optimize.LinearConstraint(np.vstack([tables.price, tables.uses.T]), ub=[budget + 1e-9, *tables.limits]),
    ]
    options, start = {"mip_rel_gap": 0, "time_limit": patience}, time.perf_counter()
    result = optimize.milp(hazard, integrality=1, bounds=(0, 1), constraints=constraints, options=options)
    seconds = time.perf_counter() - start
    if result.x is None:
        return Answer(1.0, 0.0, seconds)
    return Answer(-math.expm1(-hazard[result.x > 0.5].sum()), -math.expm1(-result.mip_dual_bound), seconds)


def with_scip(name: str, gap: float, patience: float) -> Answer:
    """A direct model: a binary variable for each count, and the unreliability as a sum over the failed states."""
    import pyscipopt as scip

    data, model = CONTINUOUS[name], scip.Model()
    counts, size = range(1, 11), len(data["alpha"])
    failures: list[Any] = []
    totals = dict.fromkeys(("budget", "volume_limit", "weight_limit"), 0.0)
    for alpha, volume, weight in zip(data["alpha"], data["volume"], data["weight"], strict=True):
        chosen = {n: model.addVar(vtype="B") for n in counts}
        model.addCons(scip.quicksum(chosen.values()) == 1)
        r = model.addVar(lb=0.5, ub=0.999)  # every optimum lies in here, and the narrower range helps
        failures.append(model.addVar(lb=0, ub=0.5))
        model.addCons(failures[-1] == scip.quicksum(chosen[n] * (1 - r) ** n for n in counts))
        paid = scip.quicksum((n + math.exp(n / 4)) * chosen[n] for n in counts)
        totals["budget"] += alpha * data["T"] ** data["beta"] * paid * (-scip.log(r)) ** -data["beta"]
        totals["volume_limit"] += scip.quicksum(volume * n * n * chosen[n] for n in counts)
        totals["weight_limit"] += scip.quicksum(weight * n * math.exp(n / 4) * chosen[n] for n in counts)
    for limit, total in totals.items():
        model.addCons(total <= data[limit])
    paths, scale = data.get("paths", [range(1, size + 1)]), 1 / (1 - data["best"]["reliability"])
    failed = [up for up in itertools.product((0, 1), repeat=size) if not any(all(up[i - 1] for i in p) for p in paths)]
    chances = (scip.quickprod(1 - q if works else q for q, works in zip(failures, up, strict=True)) for up in failed)
    objective = model.addVar(lb=0)  # about 1, so that SCIP's tolerances mean something
    model.addCons(objective >= scale * scip.quicksum(chances))
    model.setObjective(objective)
    model.hideOutput()
    model.setParams({"limits/gap": gap, "limits/time": patience, "numerics/feastol": 1e-8})
    start = time.perf_counter()
    model.optimize()
    return Answer(min(1.0, model.getPrimalbound() / scale), model.getDualbound() / scale, time.perf_counter() - start)


def with_scip_on_menus(problem: Problem, budget: float, patience: float) -> Answer:
    """A binary variable for each option of our menus. Hazards add up in a series, and other modules follow our diagram.

    Each chance is scaled by its value in a good design near the budget, so that SCIP's tolerances mean something.
    """
    import pyscipopt as scip

    tables, model = problem.tables, scip.Model()
    chosen = [model.addVar(vtype="B") for _ in tables.price]
    menus = [range(*ends) for ends in itertools.pairwise(tables.first.tolist())]
    for menu in menus:
        model.addCons(scip.quicksum(chosen[at] for at in menu) == 1)
    for needs, limit in zip([tables.price, *tables.uses.T], [budget, *tables.limits], strict=True):
        if limit < math.inf:
            model.addCons(scip.quicksum(need * x for need, x in zip(needs.tolist(), chosen, strict=True)) <= limit)
    found = run_search(problem.task, Mopso().for_problem(problem), 0).found
    typical = found.choice[:, np.abs(found.cost - budget).argmin()]

    def variable(expression: Any, usual: float, most: float | None = 1.0) -> tuple[Any, float]:
        usual = max(usual, _LEAST_SCALE)
        scaled = model.addVar(lb=0, ub=most and most / usual)
        model.addCons(scaled == expression / usual)
        return usual * scaled, usual

    def summed(figures: Floats, members: list[int], most: float | None) -> tuple[Any, float]:
        terms = (figures[at] * chosen[at] for i in members for at in menus[i])
        return variable(scip.quicksum(terms), figures[typical[members]].sum(), most)

    def failure(block: Block, q: Floats) -> tuple[Any, float]:
        """Return a block's chance of failure, and its value in the typical design."""
        if isinstance(block, int):
            return summed(q, [block], 1.0)
        if block.in_series() and all(isinstance(child, int) for child in block.children):
            hazard, usual = summed(-np.log1p(-q), members(block), None)
            return variable(1 - scip.exp(-hazard), -math.expm1(-usual))
        children, nodes = [failure(child, q) for child in block.children], [(1.0, 1.0), (0.0, 0.0)]
        for child, down, up in zip(*(column[2:].tolist() for column in block.diagram), strict=True):
            both = zip(children[child], nodes[down], nodes[up], strict=True)
            nodes.append(variable(*(own * if_down + (1 - own) * if_up for own, if_down, if_up in both)))
        return nodes[-1]

    tops = [(tables.weights[s], failure(problem.task.modules, tables.failure[:, s])) for s in counted_scenarios(tables)]
    scale = sum(weight * usual for weight, (_, usual) in tops)
    model.setObjective(scip.quicksum(weight / scale * top for weight, (top, _) in tops))
    model.hideOutput()
    model.setParams({"limits/time": patience, "nlp/disable": True})  # its bundled Ipopt crashes on the large ones
    start = time.perf_counter()
    model.optimize()
    seconds, unreliability = time.perf_counter() - start, 1.0
    if model.getNSols():
        choice = np.flatnonzero([model.getVal(x) > 0.5 for x in chosen])[:, None]
        cost, failures, _ = objectives(tables, choice, np.zeros(choice.shape))
        unreliability = float(failures[0]) if cost[0] <= budget * (1 + 1e-12) else 1.0
    return Answer(unreliability, max(0.0, model.getDualbound() * scale), seconds)
