import json
import re

import pytest
import yaml

from rrap_runner import InputError, load, solve
from rrap_runner.cli.arguments import parse_arguments
from rrap_runner.cli.planner import Planner
from scripts.harness import rows, runs

PLAIN = "plots=false", "tracking=none", "hydra.run.dir=run"


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text())


def improves(*words):
    return [job.config["proof"]["improve"] for job in Planner(parse_arguments(words)).plan().jobs]


def test_a_bound_reaches_the_terminal_the_files_and_mlflow(rrap, tmp_path, store):
    said = rrap("system=overspeed", "pick.budget=400", "pick.target=0.999", "hydra.run.dir=run").stdout
    front, summary, (run,) = rows(tmp_path / "run/front.csv"), summary_in(tmp_path / "run"), runs(tmp_path)
    proof, sentence = summary["proof"], "cost is at most 0.098% above the least possible"
    assert list(front[0])[-1] == "cost_bound" and proof["closed"] and proof["seconds"] > 0
    assert max(float(row["cost"]) / float(row["cost_bound"]) - 1 for row in front) == pytest.approx(proof["gap"])
    assert 1 < summary["picks"]["budget"]["unreliability"] / proof["picks"]["budget"]["unreliability_bound"] <= 1.001
    assert 1 < summary["picks"]["target"]["cost"] / proof["picks"]["target"]["cost_bound"] <= 1.001
    assert run.data.metrics["proof.gap"] == proof["gap"] and run.data.metrics["hypervolume"] == summary["hypervolume"]
    for text in said, (tmp_path / "run/report.html").read_text(), run.data.tags["mlflow.note.content"]:
        assert sentence in text
    assert "Room left by the proof" in (tmp_path / "run/report.html").read_text()


def test_catalogue_parts_are_proved_optimal_and_mlflow_has_the_improved_front(rrap, tmp_path, store):
    words = "system=fyffe", "solver.evaluations=640", "proof.improve=true", "pick.budget=100", "plots=false"
    said = rrap(*words, "hydra.run.dir=run").stdout
    assert "Every row is proved optimal" in said and "no design within the budget is more reliable" in said
    searched = float(rows(tmp_path / "run/convergence.csv")[-1]["hypervolume"])
    assert runs(tmp_path)[0].data.metrics["hypervolume"] == summary_in(tmp_path / "run")["hypervolume"] > searched


def test_a_poor_front_and_a_loose_bound_are_told_apart(rrap, tmp_path):
    poor = rrap("system=overspeed", "solver.evaluations=64", "plots=false", "tracking=none").stdout
    assert "proof.improve=true puts them on the front" in poor and "has to allow for every mix" not in poor
    subsystems = {name: {"alpha": 1e-5, "capacity": 60, "count": {"max": 2}} for name in "ab"}
    flow = {"measure": "production", "demand": 100, "structure": "parallel", "subsystems": subsystems}
    (tmp_path / "flow.yaml").write_text(json.dumps(flow))
    loose = rrap("system=flow.yaml", "solver.archive=5", *PLAIN).stdout
    assert "Better designs may exist. The proof has to allow for every mix" in loose and "proof.improve" not in loose


def test_a_proof_among_priced_spreads_says_that_it_keeps_to_those_on_offer(rrap):
    said = rrap("system=overspeed", "fuzzy=priced", "solver.archive=5", *PLAIN).stdout
    assert "at most 0.098% above" in said and "The proof assumes that only the spreads on offer can be bought" in said


def test_an_open_gap_is_one_figure_wherever_it_is_shown(rrap, tmp_path, store):
    said = rrap("system=overspeed", "solver=mopso_paper", "hydra.run.dir=run").stdout
    (run,), page = runs(tmp_path), (tmp_path / "run/report.html").read_text()
    for text in said, page, run.data.tags["mlflow.note.content"]:
        (shown,) = set(re.findall(r"(?:row(?:'|&#39;)s cost is at most|Proved gap:|gap of up to) ([\d.,]+)%", text))
        assert 1 <= float(shown.replace(",", "")) / (100 * run.data.metrics["proof.gap"]) < 1.01
        assert "no sign" not in text
    assert run.data.metrics["proof.gap"] > 0.1


def test_without_a_proof_the_bounds_are_empty(rrap, tmp_path):
    assert "roved" not in rrap("proof=none", *PLAIN).stdout
    assert {row["cost_bound"] for row in rows(tmp_path / "run/front.csv")} == {""}
    assert summary_in(tmp_path / "run")["proof"] is None


def test_a_sweep_gives_each_gap_and_each_solver_s_distance_from_the_bound(rrap, tmp_path):
    words = "system=overspeed", "solver=mopso,mopso_paper", "seed=0,1", "plots=false", "tracking=none"
    said = rrap(*words, "-m", "hydra.sweep.dir=sweep").stdout
    assert "Mean gap" in said and "The proof found designs" in said and "no sign that better" not in said
    gaps = [float(row["proof.gap"]) for row in rows(tmp_path / "sweep/sweep.csv")]
    assert gaps == [summary_in(tmp_path / f"sweep/{job}")["proof"]["gap"] for job in range(4)]
    ours, papers = (float(row["gap_median"]) for row in rows(tmp_path / "sweep/comparison/summary.csv"))
    assert 0 < ours < 0.002 and papers > 0.05


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ((), [True]),
        (("solver.archive=10", "seed=1,2", "-m"), [True, True]),
        (("solver=nsga2",), [False]),
        (("solver.evaluations=1000",), [False]),
        (("solver.c1=0.1,0.2", "-m"), [False, False]),
        (("solver=mopso,nsga2", "-m"), [False, False]),
        (("solver=mopso,nsga2", "proof.improve=true", "-m"), [True, True]),
    ],
)
def test_the_proof_improves_a_front_unless_the_search_is_the_subject(words, expected):
    assert improves(*words) == expected


def test_a_repeated_run_keeps_its_proof_unless_the_solver_changes(rrap, tmp_path):
    rrap("system=overspeed", "proof.gap=1%", *PLAIN)
    saved = tmp_path / "run/config.yaml"
    assert yaml.safe_load(saved.read_text())["proof"] == {"kind": "quick", "gap": 0.01, "improve": True}
    assert improves("--repeat", str(saved)) == [True] and improves("--repeat", str(saved), "solver=nsga2") == [False]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("proof=ful",), "full"),
        (("proof.gap=5",), "proof.gap.*5%"),
        (("proof.gaps=0.1",), "gap"),
        (("proof.improve=maybe",), "proof.improve.*neither true nor false"),
        (("proof=none", "proof.gap=0.1"), "gap has no effect under proof=none"),
    ],
)
def test_bad_settings_are_named(words, message):
    with pytest.raises(InputError, match=message):
        improves(*words)


def test_exact_past_its_reach_exits_with_status_2(rrap, tmp_path):
    def part(i, j):
        uses = {name: 2 + (i * step + j * j * 5) % 17 for name, step in zip("vwx", (3, 7, 11), strict=True)}
        return {"name": f"p{j}", "reliability": 0.9 + 0.01 * j, "price": 10 + j + i % 13 / 7 * j, "uses": uses}

    subsystems = {f"s{i}": {"count": {"max": 4}, "parts": [part(i, j) for j in range(6)]} for i in range(150)}
    system = {"resources": dict.fromkeys("vwx", 2500), "subsystems": subsystems}
    (tmp_path / "large.yaml").write_text(json.dumps(system))
    assert "Use solver=mopso" in rrap("system=large.yaml", "solver=exact", *PLAIN, status=2).stderr


def test_a_resource_keeps_the_name_of_the_new_column(tmp_path):
    (tmp_path / "parts.csv").write_text("subsystem,part,reliability,price,cost_bound\npump,A,0.9,10,3\n")
    row = solve(load(tmp_path / "parts.csv")).to_dataframe().iloc[0]
    assert (row["cost_bound"], row["cost_bound_"]) == (3, 10)
