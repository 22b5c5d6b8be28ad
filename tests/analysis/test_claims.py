"""Inputs on which a run once said what is not so, through the real command line."""

import html
import json
from pathlib import Path

import pytest

from rrap_runner import InfeasibleError, evaluate, load, solve
from scripts.harness import LOOSE_PROOF, rows

CASES, EXAMPLES = Path(__file__).parent / "cases", Path(__file__).parents[2] / "examples"
LADDER, NEAR_ITS_BEST = CASES / "ladder_near_its_best.yaml", 0.9999962


@pytest.fixture
def run(rrap, tmp_path):
    def run(file, *settings):
        done = rrap(f"system={CASES / file}", "tracking=none", "hydra.run.dir=run", *settings)
        return json.loads((tmp_path / "run/summary.json").read_text()), " ".join((done.stdout + done.stderr).split())

    return run


def test_the_proof_finds_a_design_that_the_search_misses(run, tmp_path):
    summary, _ = run(LADDER, f"system.min_reliability={NEAR_ITS_BEST}", "plots=false")
    reliabilities = [float(row["reliability"]) for row in rows(tmp_path / "run/front.csv")]
    assert min(reliabilities) >= NEAR_ITS_BEST
    assert max(reliabilities) == pytest.approx(0.99999628, abs=5e-9)
    assert summary["proof"]["gap"] == 0


@pytest.mark.parametrize(
    ("floor", "settings", "words"),
    [
        (NEAR_ITS_BEST, {"proof": "none"}, "^None was found .* not ruled out"),
        (NEAR_ITS_BEST, {"evaluations": 2000}, "although one exists: the proof found a reliability of 0.9999962"),
        (0.9999963, {}, "^No design reaches .* reaches 0.99999628"),
    ],
)
def test_an_empty_window_is_told_as_far_as_it_is_proved(floor, settings, words):
    with pytest.raises(InfeasibleError, match=words):
        solve(load(LADDER, overrides={"min_reliability": floor}), **settings)


def test_a_better_make_improves_a_mix():
    design = {"n_bank.A": 1, "n_bank.B": 2, "n_bank.C": 2}
    row = evaluate(load(CASES / "mix_better_part.yaml"), design).iloc[0]
    failures = [1 - row[f"reliability_{end}"] for end in ("low", "mode", "high")]
    assert failures == pytest.approx([0.00349372, 0.00339770, 0.00330373], abs=5e-9)


@pytest.mark.parametrize(("file", "target", "cost"), [("mix_false_proof", 0.7863, 15), ("price_placeholder", 0.8, 8)])
@pytest.mark.parametrize("solver", ["exact", "mopso"])
def test_what_is_called_optimal_is(run, file, target, cost, solver):
    summary, said = run(f"{file}.yaml", f"solver={solver}", f"pick.target={target}", "plots=false")
    assert summary["picks"]["target"]["cost"] == summary["proof"]["picks"]["target"]["cost_bound"] == cost
    assert "proved optimal" in said


def test_the_nearest_budget_holds_with_the_credibility(run):
    summary, said = run("nearest_budget.yaml", "pick.budget=20", "pick.pessimistic=true", "plots=false")
    assert summary["out_of_reach"]["budget"]["nearest"] == 30
    assert "buys no design at its highest cost. The nearest budget within reach is 30." in said


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("common_cause_in_parallel.yaml", ["does not reach across subsystems", "pump_a", "`common_causes`"]),
        ("capacities_in_parallel.yaml", ["do not add their capacities", "diesel", "system.flow=add"]),
    ],
)
def test_what_does_not_reach_across_parallel_subsystems_is_warned_of(run, tmp_path, file, words):
    summary, said = run(file)
    (note,) = [note for note in summary["notes"] if all(word in note for word in words)]
    assert note in said and note in html.unescape((tmp_path / "run/report.html").read_text(encoding="utf-8"))
    assert "makes up 0.0%" not in said


@pytest.mark.parametrize(
    ("file", "overrides"),
    [
        ("common_cause_in_parallel.yaml", {"structure": None}),
        ("common_cause_in_parallel.yaml", {"common_cause": 0}),
        ("capacities_in_parallel.yaml", {"structure": None}),
        ("capacities_in_parallel.yaml", {"subsystems.gas.parts.G.capacity": 100}),
    ],
)
def test_there_is_no_such_warning_where_the_answer_would_be_the_same(file, overrides):
    assert load(CASES / file, overrides=overrides).notes == ()


def test_each_solver_is_credited_with_its_own_picks(rrap, tmp_path):
    words = "system=series solver=mopso,nsga2 solver.evaluations=5000 seed=range(30) pick.budget=175 -m"
    said = rrap(*words.split(), LOOSE_PROOF, "tracking=none", "plots=false", "hydra.sweep.dir=sweep").stdout
    own = {"mopso": [], "nsga2": []}
    for job in rows(tmp_path / "sweep/sweep.csv"):
        front = rows(tmp_path / "sweep" / job["folder"] / "front.csv")
        best = max(float(row["reliability"]) for row in front if float(row["cost"]) <= 175 * (1 + 1e-12))
        assert float(job["budget_reliability"]) == best
        own[job["solver"]].append(best)
    assert 0.915 < min(own["nsga2"]) < max(own["nsga2"]) < 0.9315

    latex = (tmp_path / "sweep/comparison/picks.tex").read_text()
    for row in rows(tmp_path / "sweep/comparison/picks.csv"):
        ranked = sorted(own.pop(row["contender"]))
        expected = [ranked[-1], (ranked[14] + ranked[15]) / 2, ranked[0]]
        assert [float(row[key]) for key in ("best", "median", "worst")] == pytest.approx(expected, rel=1e-12)
        texts = [f"{each:.6f}" for each in expected]
        assert f"{row['contender']} & 30 & {' & '.join(texts)}" in latex
        assert " ".join([row["contender"], "30", *texts]) in " ".join(said.split())
    assert not own


def test_a_sweep_of_the_problem_shows_its_solvers_own_picks_and_says_whose_its_answer_is(rrap, tmp_path):
    words = "system=series solver=nsga2 solver.evaluations=1000 fuzzy.I=0,0.01 pick.budget=175 -m"
    said = rrap(*words.split(), "tracking=none", "plots=false", "hydra.sweep.dir=sweep").stdout
    assert "A budget of 175 buys 0.9316" in said and "are no result of a job's solver" in said
    for job in rows(tmp_path / "sweep/sweep.csv"):
        assert f"{float(job['budget_cost']):.2f}" in said.partition("Budget pick")[2]


def test_a_solver_under_study_is_not_lent_a_design():
    front = solve(load("series", overrides={"max_cost": 175}), "nsga2", evaluations=2000)
    target = (front.designs.reliability[-1] + 0.931682) / 2
    picks = front.picks(budget=120, target=target)
    assert picks.budget["cost"] in front.designs.cost and picks.budget.bound < picks.budget["unreliability"] / 1.001
    assert "not ruled out" in picks.out_of_reach["target"].message
    assert "pick.from_front=false" in picks.out_of_reach["target"].message
    assert front.picks(target=target, from_front=False).target


STANDBY = {"count": {"max": 6}, "parts": [{"name": "p", "mtbf": 1000, "mttr": 300, "price": 1, "uses": {"room": 1}}]}


@pytest.mark.parametrize(
    ("subsystem", "system", "obstacle"),
    [
        ({"common_cause": 0.1}, {}, "The obstacle is common cause, most of all in pump"),
        ({"redundancy": "cold", "switch": 0.9}, {}, "The obstacle is the switch to standby units"),
        ({"crews": 1}, {"measure": "availability"}, "The obstacle is the wait for a crew"),
        ({}, {}, "Raise system.subsystems.pump.count.max"),
        ({}, {"resources": {"room": {"limit": 3}}}, "Raise system.resources.room.limit, or"),
    ],
)
def test_the_real_obstacle_is_named(tmp_path, subsystem, system, obstacle):
    data = {"mission_time": 400, "resources": {"room": {"limit": 9}}, "subsystems": {"pump": STANDBY | subsystem}}
    (tmp_path / "pump.yaml").write_text(json.dumps(data | system))
    message = solve(load(tmp_path / "pump.yaml")).picks(target=0.9995).out_of_reach["target"].message
    assert "is out of reach" in message and obstacle in message


def test_the_data_hall_is_held_back_by_its_common_cause(run):
    summary, _ = run(EXAMPLES / "data_hall.csv", "pick.target=99.999%", "plots=false")
    message = summary["out_of_reach"]["target"]["message"]
    assert "The obstacle is common cause" in message and "count.max" not in message
