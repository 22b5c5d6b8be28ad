"""`experiment=benchmark`, and figures for papers."""

import json
import shutil
import statistics
import subprocess
from xml.etree import ElementTree

import pytest

from rrap_runner import load, run
from scripts import harness
from tests.systems import BENCHMARKS, DATA
from tests.user_files import part, system

BENCHMARK = "experiment=benchmark", "tracking=none", "plots=false", "hydra.sweep.dir=out"


def table_in(folder):
    return harness.rows(folder / "out/benchmark/table.csv")


def best_values():
    """The best known answers, as other programs than ours worked them out."""
    (coit,) = (
        each["expected"]["reliability"]
        for each in json.loads((DATA / "plant_checks.json").read_text())
        if each["id"] == "lifetime.coit.choice.optimum"
    )
    return (
        {name: each["best"]["reliability"] for name, each in BENCHMARKS["continuous"]["systems"].items()}
        | {"fyffe": BENCHMARKS["fyffe"]["best_with_mixing_by_weight_limit"]["191"], "coit": coit}
        | {name: x["cheapest_by_target"]["0.99"]["cost"] for name, x in BENCHMARKS["multi_state"]["systems"].items()}
    )


def test_every_shipped_system_has_its_best_known_value_between_a_run_and_the_bound(rrap, tmp_path):
    rrap(*BENCHMARK, "seed=0")
    table = table_in(tmp_path)
    assert {row["problem"]: float(row["best_known"]) for row in table} == pytest.approx(best_values(), abs=2e-10)
    for row in table:
        best, known, bound = (
            float(row[key]) * (-1 if row["pick"] == "target" else 1) for key in ("best", "best_known", "bound")
        )
        assert best - 2e-10 <= known <= bound + 1e-12 <= known + 1e-3, row
    assert [row["problem"] for row in table if row["recalled"].lower() == "true"] == ["coit", "lev4", "lev5"]
    assert "coit, lev4, lev5 are recalled" in (tmp_path / "out/benchmark/table.tex").read_text()


def test_the_figures_are_those_of_the_runs(rrap, tmp_path):
    rrap(*BENCHMARK, "system=series,lev4", "solver=mopso_paper", "solver.evaluations=1000", "seed=range(4)")
    for row, jobs in zip(table_in(tmp_path), (range(4), range(4, 8)), strict=True):
        fronts = [harness.rows(file) for job in jobs if (file := tmp_path / f"out/{job}/front.csv").exists()]
        if row["pick"] == "budget":
            found = [max(float(x["reliability"]) for x in front if float(x["cost"]) <= 175) for front in fronts]
        else:
            found = [min(float(x["cost"]) for x in front if float(x["reliability"]) >= 0.99) for front in fronts]
        found.sort(reverse=row["pick"] == "budget")
        naive = [found[0], statistics.mean(found), found[-1], statistics.stdev(found)]
        assert [float(row[key]) for key in ("best", "mean", "worst", "deviation")] == pytest.approx(naive)
        assert (int(row["runs"]), int(row["runs_without"])) == (4, 4 - len(found))


@pytest.mark.parametrize("change", ["pick.budget=150", "fuzzy.I=0.01", "system.resources.weight.limit=150"])
def test_another_question_has_no_best_known_value(rrap, tmp_path, change):
    rrap(*BENCHMARK, "system=series", "seed=0", harness.LOOSE_PROOF, change)
    (row,) = table_in(tmp_path)
    assert row["best_known"] == "" and float(row["best"]) <= float(row["bound"]) < float(row["best"]) + 0.01


def test_runs_that_fail_or_find_nothing_are_counted(rrap, tmp_path):
    (tmp_path / "idle.py").write_text("def search(evaluator, seed):\n    evaluator(evaluator.upper * (1 // seed))\n")
    rrap(*BENCHMARK, "system=series", "seed=0,1", "solver=idle:search", harness.LOOSE_PROOF, status=1)
    assert [(row["runs"], row["runs_without"], row["best"]) for row in table_in(tmp_path)] == [("2", "2", "")]


@pytest.mark.parametrize("setting", ["pick.budget=null", "pick.from_front=false"])
def test_a_setting_that_leaves_nothing_to_score_is_refused(rrap, setting):
    assert setting.partition("=")[0] in rrap(*BENCHMARK, "system=series", setting, status=2).stderr


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_a_system_of_ones_own_needs_a_question_and_its_name_stays_text(rrap, tmp_path):
    (tmp_path / "mine.yaml").write_text(json.dumps(system(name="a_b & 5% $\\input{x}$")))
    assert "pick.budget or pick.target" in rrap(*BENCHMARK, "system=mine.yaml", status=2).stderr
    rrap(*BENCHMARK, "system=mine.yaml", "seed=0", "pick.budget=3")
    assert float(table_in(tmp_path)[0]["best"]) == pytest.approx(0.999)
    command = "pdflatex", "-halt-on-error", "out/benchmark/table.tex"
    typeset = subprocess.run(command, cwd=tmp_path, capture_output=True, input=b"", check=True)
    assert b"Overfull" not in typeset.stdout


@pytest.mark.parametrize(
    ("setting", "suffix", "start"), [("plots.format=svg", "svg", b"<?xml"), ("plots=pdf", "pdf", b"%PDF")]
)
def test_every_figure_of_a_sweep_has_the_chosen_format(rrap, tmp_path, setting, suffix, start):
    words = "solver=mopso,mopso_paper", "seed=0,1", "fuzzy.I=0.01,0.02", "solver.evaluations=500", "proof=none"
    rrap(*words, "-m", setting, "tracking=none", "hydra.sweep.dir=out")
    figures = list((tmp_path / "out").rglob(f"*.{suffix}"))
    assert {"front", "convergence", "fronts", "attainment_1"} <= {each.stem for each in figures}
    assert all(each.read_bytes().startswith(start) for each in figures) and not list(tmp_path.rglob("*.png"))


def test_a_figure_keeps_names_as_text_and_is_the_same_each_time(tmp_path):
    result = run(load(system({"parts": [part()]}, name=r"<a> $\frac$")))
    one, other = (result.save(tmp_path / name, plots="svg") / "front.svg" for name in ("one", "other"))
    assert one.read_bytes() == other.read_bytes()
    assert r"<a> $\frac$" in " ".join(ElementTree.parse(one).getroot().itertext())
