"""A version of Numba that is not known gets the stock compiler, the same results, and one remark."""

import json
import os
import subprocess
import sys

import pytest

from rrap_runner import evaluate, load, solve
from rrap_runner.jit import COMPILES
from scripts.harness import rows

pytestmark = pytest.mark.skipif(not COMPILES, reason="nothing is compiled")

REMARK = "Numba 0.99.0 with llvmlite"


def test_workers_find_the_usual_front_and_the_command_remarks_once(rrap, unknown_numba, tmp_path):
    words = "system=bridge", "solver=mopso_paper", "solver.evaluations=100", "proof=none", "seed=1,2", "-m"
    workers = "hydra/launcher=joblib", "hydra.launcher.n_jobs=2"
    done = rrap(*words, *workers, "tracking=none", "plots=false", "hydra.sweep.dir=s", env=unknown_numba)
    assert (done.stdout + done.stderr).count(REMARK) == 1 and "Warning" not in done.stderr

    problem, front = load("bridge"), rows(tmp_path / "s/0/front.csv")
    usual = evaluate(problem, front)
    for column in "cost", "unreliability":
        assert usual[column].tolist() == pytest.approx([float(row[column]) for row in front], rel=1e-12, abs=0)
    hypervolume = json.loads((tmp_path / "s/0/summary.json").read_text())["hypervolume"]
    assert hypervolume == pytest.approx(
        solve(problem, "mopso_paper", seed=1, evaluations=100, proof="none").hypervolume
    )


@pytest.mark.parametrize(("disabled", "warnings"), [("0", 1), ("1", 0)])
def test_the_api_warns_once_and_imports_no_internals(unknown_numba, disabled, warnings):
    code = "import sys; from rrap_runner import load, solve; assert 'rrap_runner.jit.tuned' not in sys.modules"
    env = os.environ | unknown_numba | {"NUMBA_DISABLE_JIT": disabled}
    done = subprocess.run([sys.executable, "-Walways", "-c", code], env=env, capture_output=True, text=True, check=True)
    assert done.stderr.count(f"<string>:1: UserWarning: {REMARK}") == done.stderr.count(REMARK) == warnings


def test_a_kernel_that_is_compiled_late_works_too(unknown_numba):
    units = {"count": 2, "capacity": 50, "reliability": 0.9}
    data = {"measure": "production", "demand": 100, "subsystems": {"a": units}}
    code = f"from rrap_runner import *; print(evaluate(load({data}), {{'n_a': 2}})['production'][0])"
    done = subprocess.run([sys.executable, "-c", code], env=os.environ | unknown_numba, capture_output=True, check=True)
    assert float(done.stdout) == pytest.approx(0.9, rel=1e-12)
