"""The dynamic programme by itself, with no branch and bound to make up for it."""

import itertools
import random

import numpy as np
import pytest

import rrap_runner as rrap
from rrap_runner.model.structure.diagram import diagram_of
from rrap_runner.proof.question import Least, Question
from rrap_runner.proof.relaxed.build import of_menus
from rrap_runner.proof.relaxed.curves import around_lines
from rrap_runner.proof.relaxed.items import Item, hazard_of
from rrap_runner.proof.stepwise import StepwiseProver
from rrap_runner.proof.stepwise.levels import FAILED, Levels
from rrap_runner.proof.stepwise.programme import LevelledSystem
from tests import oracle
from tests.proof import families
from tests.proof.listed import listed
from tests.proof.test_hard_families import small
from tests.proof.truth import small_problem, value_of


@pytest.mark.parametrize("seed", range(20))
def test_reordered_levels_fail_just_when_the_structure_does(seed):
    problem = rrap.load(small(seed)) if seed % 2 else small_problem(seed, catalogue_only=True, size=6, most=10**9)
    names, levels = [each.name for each in problem.system.subsystems], Levels.of(problem.tables.diagram)
    value_of(levels.narrow(1e9))
    for is_up in itertools.product((True, False), repeat=len(names)):
        node = 0
        for item, level in zip(levels.order, levels.levels, strict=True):
            node = FAILED if node == FAILED else level[node][not is_up[item]]
        assert (node != FAILED) == oracle.works(problem.system.structure, set(itertools.compress(names, is_up)))
    assert all(level[0][0] == 0 for level in levels.levels)


def test_a_tree_whose_supplies_come_round_again_is_made_narrow():
    levels = Levels.of(diagram_of(families.problem(0, families.tree(15, 10, length=1)).task.modules))
    before = levels.width
    value_of(levels.narrow(1e9))
    assert levels.width <= 8 < before


@pytest.mark.parametrize("seed", range(42))
def test_the_least_total_is_bounded_with_few_states_and_found_with_many(seed):
    rng, truth, relaxation = random.Random(seed), listed(data := small(seed, limits=0)), of_menus(rrap.load(data).task)
    system = LevelledSystem(relaxation, diagram := diagram_of(relaxation.tree), Levels.of(diagram))
    hazard = -np.log1p(-truth.failure.clip(max=1 - 1e-15))
    price = np.median(truth.cost) / np.quantile(hazard, 0.01) * 10 ** rng.uniform(-1, 1)
    least, prices = (truth.cost + price * hazard).min(), np.array([1, price])
    starved, whole = (value_of(system.least_total(system.every_point, prices, 0, 0, work)) for work in (1, 1e10))
    assert starved.bound <= whole.bound <= least * (1 + 1e-12) < whole.bound * 1.001
    assert value_of(system.figures_of(whole.design[:, None]))[0] @ prices == pytest.approx(least, rel=1e-3)


@pytest.mark.parametrize("work", [1e6, 3e9])
@pytest.mark.parametrize("seed", range(28))
def test_no_design_passes_a_bound_that_starts_from_poor_designs(seed, work):
    rng, truth, relaxation = random.Random(seed), listed(data := small(seed)), of_menus(rrap.load(data).task)
    poor = rng.sample(np.flatnonzero(truth.fits & (truth.failure < 0.99)).tolist(), 3)
    by_cost = {Question.of_cost(truth.failure[at], truth.cost[at]): truth.least_cost(truth.failure[at]) for at in poor}
    by_failure = {
        Question(Least.FAILURE, truth.cost[at], truth.failure[at]): truth.least_failure(truth.cost[at]) for at in poor
    }
    prover = value_of(StepwiseProver.of(relaxation, work))
    for optima in by_cost, by_failure:
        found = value_of(prover.answer(list(optima), 0.001, work, np.inf))
        for question, least in optima.items():
            assert question.bound <= least * (1 + 1e-12)
        assert work < 1e9 or any(question.bound * 1.05 > least for question, least in optima.items())
        for question, position in found.items():
            needs = sum(item.needs[int(at)] for item, at in zip(relaxation.items, position, strict=True))
            assert (needs <= relaxation.limits).all() and needs[0] <= question.cost


@pytest.mark.filterwarnings("error")
def test_a_design_that_never_fails_ends_a_question():
    data = families.system(0, families.mesh(3, 2), parts=2, most=1)
    for subsystem in data["subsystems"].values():
        subsystem["parts"][1]["reliability"] = 1.0
    question, prover = (
        Question(Least.FAILURE, 1e5, 0.5),
        value_of(StepwiseProver.of(of_menus(rrap.load(data).task), 1e8)),
    )
    assert question in value_of(prover.answer([question], 0.001, 1e8, np.inf)) and question.bound == 0


@pytest.mark.parametrize("seed", range(10))
def test_a_line_in_the_logarithm_of_failure_lies_above_the_points_around_it_but_not_above_its_ends(seed):
    rng = np.random.default_rng(seed)
    ends = rng.uniform(0, 0.99, 3) * np.array([np.ones(3), 10 ** rng.uniform(-4, 0, 3)])
    position, needs, failure = around_lines(Item(np.array([[1.0], [3.0]]), ends, np.zeros(2), (), by_hazard=False))
    along, order = np.linspace(0, 1, 101)[1:-1], position.argsort()
    assert needs[:, 0] == pytest.approx(1 + 2 * position)
    for s in range(3):
        own = hazard_of(ends[0, s] ** (1 - along) * ends[1, s] ** along)
        assert (np.interp(along, position[order], hazard_of(failure[order, s])) <= own).all()
        assert (np.interp(along, [0, 1], hazard_of(ends[:, s])) > own).all()
