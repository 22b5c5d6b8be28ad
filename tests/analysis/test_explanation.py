import random
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from rrap_runner.analysis.picks import Pick, choose
from rrap_runner.model.evaluation import evaluate
from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.structure.blocks import Vote
from rrap_runner.model.subsystem import Component, Discount, Subsystem
from rrap_runner.model.system import Resource
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.mopso import Mopso
from tests import oracle, systems

COUNTS, R = (3, 3, 2, 4, 1), (0.828, 0.858, 0.914, 0.648, 0.704)


def pick_of(problem, counts, r=None):
    return Pick(evaluate(problem, systems.designs(counts, r)), 0.0)


@pytest.mark.parametrize("spread", [0, 0.05])
def test_birnbaum_importance_matches_finite_differences(spread):
    """With single units, a subsystem's reliability is its r."""
    problem = compile_problem(systems.continuous("bridge"), shape=Triangular(spread))
    pick, step = pick_of(problem, [1] * 5, R), 1e-6
    for each, r in zip(pick.importance, R, strict=True):
        up, down = (oracle.of(problem).figures({**pick, f"r_{each.subsystem}": r + by}) for by in (step, -step))
        assert each.birnbaum == pytest.approx((up["reliability"] - down["reliability"]) / (2 * step), rel=1e-7)


@pytest.mark.parametrize("seed", range(25))
def test_reasons_match_the_oracle_on_any_system(seed):
    problem = systems.random_problem(random.Random(seed))
    roomy = tuple(replace(each, limit=10 * each.limit) for each in problem.system.resources)
    problem = compile_problem(replace(problem.system, resources=roomy), problem.cost, problem.discount, problem.shape)
    pick = choose(solve(problem, Mopso(evaluations=500), seed)).knee
    model, names = oracle.of(problem), [each.name for each in problem.system.subsystems]
    design, birnbaum, critical = model.built(pick), dict.fromkeys(names, Decimal(0)), dict.fromkeys(names, Decimal(0))
    for side, weight in ((-1, 0.25), (0, 0.5), (1, 0.25)):
        for level, share in model.demand:
            failures = {name: state.down for name, state in model.states(design, side, level).items()}
            for name in names:
                decides = oracle.dec(weight) * share * oracle.birnbaum(model.structure, failures, name)
                birnbaum[name] += decides
                critical[name] += decides * failures[name]
    for each in pick.importance:
        assert each.birnbaum == pytest.approx(float(birnbaum[each.subsystem]), abs=1e-12)
        assert each.failure_share == pytest.approx(float(critical[each.subsystem] / (sum(critical.values()) or 1)))
    assert sum(line.cost for line in pick.bill) == pytest.approx(model.figures(pick)["cost"])
    assert [line.count for line in pick.bill] == [n for each in design for _, n in each.kinds]


BRIDGE = ["in s1", "in s3", "s1 s2", "s3 s4", "s1 s5", "s3 s5", "s5 s2", "s5 s4", "s2 out", "s4 out"]
VOTE = ["in s1", "in s2", "in s3", "s1 s4", "s2 s4", "s3 s4", "s4 s5", "s5 out"]


@pytest.mark.parametrize(
    ("structure", "edges", "needed"),
    [(None, BRIDGE, None), (Vote(3, (Vote(2, ("s1", "s2", "s3")), "s4", "s5")), VOTE, {"s4": 2})],
)
def test_importance_matches_repyability(structure, edges, needed):
    repyability = pytest.importorskip("repyability")
    from surpyval import FixedEventProbability

    system = systems.continuous("bridge")
    pick = pick_of(compile_problem(replace(system, structure=structure or system.structure)), COUNTS, R)
    models = {
        name: FixedEventProbability.from_params((1 - r) ** n)
        for name, n, r in zip(systems.names(5), COUNTS, R, strict=True)
    }
    peer = repyability.NonRepairableRBD([tuple(edge.split()) for edge in edges], models, k=needed)
    birnbaum, criticality = peer.birnbaum_importance(), peer.criticality_importance()
    for each in pick.importance:
        assert each.birnbaum == pytest.approx(birnbaum[each.subsystem], rel=1e-9)
        assert each.criticality == pytest.approx(criticality[each.subsystem], rel=1e-9)
        assert each.failure_share == pytest.approx(criticality[each.subsystem] / sum(criticality.values()), rel=1e-9)


@pytest.mark.parametrize(("incremental", "factor"), [(False, 0.5), (True, (2 + 2 * 0.9 + 0.5) / 5)])
def test_a_mix_has_a_line_and_a_discount_tier_for_each_part(incremental, factor):
    parts = systems.part("x", 0.9, 10), systems.part("y", 0.8, 7), systems.part("z", 0.7, 3)
    problem = compile_problem(
        systems.series([Subsystem("a", parts=parts, mixing=True)]),
        discount=Discount((2, 4), (1, 0.9, 0.5), incremental),
    )
    bill = Pick(evaluate(problem, (systems.allocation([2, 0, 5]),)), 0.0).bill
    assert [(line.part, line.count, line.discount_tier) for line in bill] == [("x", 2, 1), ("z", 5, 3)]
    assert [(line.reliability, line.discount_factor, line.cost) for line in bill] == [
        pytest.approx((0.9, 1, 20)),
        pytest.approx((0.7, factor, 15 * factor)),
    ]


def test_slack_and_the_limits_that_bind():
    subsystems = [
        Subsystem("heavy", parts=(systems.part("p", 0.9, 1, 5, 1, 1, 1),)),
        Subsystem("full", parts=(systems.part("p", 0.9, 1, 1, 1, 9, 1),), max_count=2),
        Subsystem("best", Component(1e-5, r_max=0.95, uses=(1, 0, 0, 0)), max_count=3),
    ]
    limits = {"weight": 16, "space": 4, "power": 22, "noise": np.inf}
    system = systems.series(subsystems, resources=tuple(map(Resource, limits, limits.values())))
    pick = pick_of(compile_problem(system), (2, 2, 1), (np.nan, np.nan, 0.95))
    assert pick.resources == (
        ("weight", 13, 16, 3, True, ("heavy",)),
        ("space", 4, 4, 0, True, ("heavy",)),
        ("power", 20, 22, 2, False, ()),
        ("noise", 4, np.inf, np.inf, False, ()),
    )
    assert pick.binding == (
        "system.resources.weight.limit",
        "system.resources.space.limit",
        "system.subsystems.full.count.max",
        "system.subsystems.best.reliability.max",
    )
