import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import rrap_runner
from rrap_runner import Front, InfeasibleError, InputError, Problem, evaluate, load, solve


@pytest.mark.parametrize(
    ("words", "loading", "solving"),
    [
        ([], {}, {}),
        (
            ["system=series", "discount=paper", "fuzzy.I=0.02", "system.max_cost=300", "solver=mopso_paper", "seed=3"],
            {"system": "series", "discount": "paper", "fuzzy": {"I": 0.02}, "overrides": {"max_cost": 300}},
            {"solver": "mopso_paper", "seed": 3},
        ),
    ],
)
def test_the_front_equals_the_command_lines(rrap, tmp_path, words, loading, solving):
    rrap(*words, "tracking=none", "plots=false", "hydra.run.dir=run")
    problem = load(**loading)
    front = solve(problem, **solving)
    assert isinstance(problem, Problem) and isinstance(front, Front)
    saved = pd.read_csv(tmp_path / "run/front.csv", dtype=str).map(float)  # pandas 2 would lose the last digit
    pd.testing.assert_frame_equal(front.to_dataframe(), saved, check_exact=True, check_dtype=False)
    assert evaluate(problem, tmp_path / "run/front.csv")["cost"].tolist() == saved["cost"].tolist()


def test_designs_as_a_row_rows_or_a_frame():
    problem = load("series")
    row = {f"n_s{index}": 2 for index in range(1, 6)} | {f"r_s{index}": 0.9 for index in range(1, 6)}
    figures = evaluate(problem, [row, row | {"n_s1": 10}])
    assert figures["reliability"][0] == pytest.approx(0.99**5, rel=1e-12)
    assert figures["feasible"].tolist() == [True, False]
    assert "volume" in figures["reason"][1]
    pd.testing.assert_frame_equal(evaluate(problem, row), figures[:1])
    pd.testing.assert_frame_equal(evaluate(problem, figures), figures)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: load("brige"), "bridge"),
        (lambda: load(fuzzy={"I": 0.6}), "no room"),
        (lambda: load(discount="papr"), "paper"),
        (lambda: load(overrides={"resources.wieght.limit": 3}), "weight"),
        (lambda: solve(load(), "mopos"), "mopso"),
        (lambda: solve(load(), archive=0), "solver.archive"),
        (lambda: solve(load(), seed=-1), "seed"),
        (lambda: solve(load("fyffe"), "exact", particles=3), "does not apply"),
        (lambda: evaluate(load(), {"n_s1": 1}), "r_s1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_no_feasible_design():
    with pytest.raises(InfeasibleError, match="weight"):
        solve(load(overrides={"resources.weight.limit": 1}))


def test_it_needs_no_hydra_or_mlflow_and_writes_no_file(tmp_path):
    program = (
        "import sys, rrap_runner; assert 'numba' not in sys.modules;"
        "rrap_runner.solve(rrap_runner.load()); print({'hydra', 'mlflow', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True) == "set()\n"
    assert not list(tmp_path.iterdir())


def test_exports():
    assert all(getattr(rrap_runner, name) for name in rrap_runner.__all__)


def test_the_example_in_the_docs():
    (example,) = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[1] / "docs/api.md").read_text(), re.S)
    names = {}
    exec(example, names)
    r = 1 - 0.2**2
    assert names["figures"]["reliability"][0] == pytest.approx(2 * r**2 + 2 * r**3 - 5 * r**4 + 2 * r**5)
