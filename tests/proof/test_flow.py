"""The relaxations of a flow, each against a list of all its designs. tests/flow checks the designs' own figures."""

import numpy as np
import pytest

import rrap_runner as rrap
from rrap_runner.model.evaluator import objectives
from rrap_runner.model.pareto import staircase
from rrap_runner.model.tolerance import upper_edge
from rrap_runner.proof import flow
from rrap_runner.proof.flow import clusters, lists, search
from rrap_runner.proof.relaxed.build import of_menus
from rrap_runner.proof.relaxed.merging import listed_front
from scripts.bench.flows import stage

NAMES = list("abcdef")
BRIDGE = {"a": ["s", "x"], "b": ["s", "y"], "c": ["x", "y"], "d": ["x", "t"], "e": ["y", "t"], "f": ["s", "t"]}
STRUCTURES = {
    "trains": {"blocks": {"parallel": [{"series": NAMES[at : at + 2]} for at in (0, 2, 4)]}},
    "header": {"blocks": {"series": [{"parallel": [{"series": ["a", "b"]}, "c"]}, "d", {"parallel": ["e", "f"]}]}},
    "bridge": {"network": {"source": "s", "sink": "t", "links": BRIDGE}},
}


def plant(shape, seed):
    random = np.random.default_rng(seed)
    subsystems = {name: stage(random, (30, 50, 100), 2) for name in NAMES}
    for part in (each for entry in subsystems.values() for each in entry["parts"]):
        part["uses"] = {"weight": int(random.integers(1, 9))}
    data = {"structure": STRUCTURES[shape], "subsystems": subsystems, "resources": {"weight": 45 if seed % 2 else None}}
    data |= {"demand": [{"level": 100, "share": 0.3}, {"level": 55, "share": 0.7}]}
    data |= {"flow": "add"} if seed % 3 == 1 else {"measure": "production"}
    if seed % 4 == 2:
        data["rules"] = [{"tolerates": 1, "of": ["a", "b", "c", "e"]}]
    return rrap.load(data, fuzzy={"I": 0.01 * (seed % 5 == 3)})


def true_front(task):
    tables = task.tables
    choice = tables.first[:-1, None] + np.indices(np.diff(tables.first)).reshape(len(task.anchor), -1)
    choice = choice[:, (tables.usage(choice) <= tables.limits).all(axis=1)]
    cost, loss, _ = objectives(tables, choice, np.zeros(choice.shape))
    rows = staircase(cost, loss)
    return cost[rows], loss[rows]


def result_of(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def relaxed_front(task, work):
    """The relaxation, and the cost and the loss of each point of its own front."""
    relaxation = result_of(flow.of_flow(task, of_menus(task), work))
    points = result_of(listed_front(relaxation, 10**12)).astype(int)
    taken = list(zip(relaxation.items, points, strict=True))
    works = np.prod([1 - item.failure[each] for item, each in taken], axis=0)
    loss = taken[0][0].failure[points[0]] if len(taken) == 1 else 1 - works
    return relaxation, sum(item.needs[each, 0] for item, each in taken), loss @ relaxation.weights


def beaten(front, cover):
    """The designs of the true front that no point of the cover matches."""
    (cost, loss), (least_cost, least_loss) = front, cover
    matched = (least_cost[:, None] <= upper_edge(cost)) & (least_loss[:, None] <= loss * (1 + 1e-9) + 1e-15)
    return int((~matched.any(axis=0)).sum())


@pytest.fixture
def starved(monkeypatch):
    """Lets no join be listed whole, so that clusters and thinned lists have to stand in."""
    monkeypatch.setattr(lists, "_FEWEST", 12)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("shape", STRUCTURES)
def test_with_enough_work_the_relaxation_is_the_true_front(shape, seed):
    task = plant(shape, seed).task
    relaxation, *cover = relaxed_front(task, 1e10)
    assert relaxation.lack is None
    assert beaten(true_front(task), cover) == 0 == beaten(cover, true_front(task))
    choice, r = relaxation.decode(np.arange(relaxation.items[0].size, dtype=float)[None])
    assert objectives(task.tables, choice, r).unreliability == pytest.approx(relaxation.items[0].failure[:, 0], 1e-12)
    assert (task.tables.usage(choice) <= task.tables.limits).all()


@pytest.mark.usefixtures("starved")
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("shape", STRUCTURES)
def test_with_too_little_work_no_design_beats_the_relaxation(shape, seed):
    task, lacks = plant(shape, seed).task, set()
    for work in 1e3, 3e6, 3e7:
        relaxation, *cover = relaxed_front(task, work)
        assert beaten(true_front(task), cover) == 0
        lacks.add(relaxation.lack)
    assert "work" in lacks


@pytest.mark.usefixtures("starved")
def test_boxes_that_have_no_room_still_count(monkeypatch):
    monkeypatch.setattr(search, "_MOST_CELLS", 100)
    task = plant("trains", 0).task
    relaxation, *cover = relaxed_front(task, 3e7)
    assert relaxation.lack == "size"
    assert beaten(true_front(task), cover) == 0


@pytest.mark.usefixtures("starved")
def test_an_ideal_point_that_is_no_bound_is_noticed(monkeypatch):
    def flattered(item, least_cost):
        found = clusters.clustered(item, least_cost)
        return found._replace(failure=item.failure[found.sample])

    monkeypatch.setattr(search, "clustered", flattered)
    task = plant("trains", 0).task
    assert beaten(true_front(task), relaxed_front(task, 3e7)[1:]) > 0


@pytest.mark.parametrize("seed", range(6))
def test_a_series_that_is_handed_over_has_the_true_front(monkeypatch, seed):
    monkeypatch.setattr(flow, "_FEW_LISTS", 0)
    task = plant("header", seed).task
    relaxation, *cover = relaxed_front(task, 1e10)
    assert len(relaxation.items) == 3
    assert beaten(true_front(task), cover) == 0 == beaten(cover, true_front(task))


def test_more_work_closes_what_a_quick_proof_leaves_open(monkeypatch, starved):
    monkeypatch.setattr("rrap_runner.proof.scheduler._MOST_QUICK_WORK", 1e6)
    quick, full = (rrap.run(plant("trains", 0), proof=effort).summary["proof"] for effort in ("quick", "full"))
    assert (quick["limit"], quick["closed"]) == ("work", False)
    assert full["closed"]


@pytest.mark.parametrize("seed", range(4))
def test_mixes_that_are_not_listed_beat_no_bound(monkeypatch, seed):
    random = np.random.default_rng(seed)
    subsystems = {name: stage(random, (20, 30, 50, 70), 4) | {"mixing": True} for name in "ab"}
    data = {"measure": "production", "demand": 150, "structure": "parallel", "subsystems": subsystems}
    cost, loss = true_front(rrap.load(data).task)
    monkeypatch.setattr("rrap_runner.model.listing.MAX_MIXES", 20)
    problem = rrap.load(data)
    assert problem.sampled
    result = rrap.run(problem, pick={"budget": 2 * cost[-1]})
    for row in result.front.to_dataframe().itertuples():
        assert row.cost_bound <= upper_edge(cost[loss <= row.lost_production * (1 + 1e-12)].min())
    assert 0 < result.picks.budget.bound <= upper_edge(loss[-1])


@pytest.mark.parametrize("seed", range(3))
def test_no_priced_spread_beats_a_bound(seed):
    random = np.random.default_rng(seed)
    subsystems = {name: stage(random, (50, 100), 2) for name in "ab"}
    data = {"measure": "production", "demand": 100, "structure": "parallel", "subsystems": subsystems}
    problem = rrap.load(data, fuzzy={"kind": "priced", "I": 0.02})
    cost, loss = true_front(problem.task)
    for row in rrap.run(problem, evaluations=64).front.to_dataframe().itertuples():
        assert 0 < row.cost_bound <= upper_edge(cost[loss <= row.lost_production * (1 + 1e-12)].min())
