"""With NUMBA_DISABLE_JIT=1 the kernels run as Python, and agree with their compiled selves."""

import json
from pathlib import Path

import pytest

from rrap_runner import evaluate, load, solve
from scripts.harness import rows

SYSTEMS = Path(__file__).parents[1] / "releases/658112b/systems"
PLAIN = {"NUMBA_DISABLE_JIT": "1", "PYTHONWARNINGS": "error::RuntimeWarning"}


@pytest.mark.parametrize(
    ("system", "solver"),
    [
        ("bridge", "mopso"),
        ("bridge", "mopso_paper"),
        (SYSTEMS / "network.yaml", "mopso"),
        (SYSTEMS / "plant.yaml", "nsga2"),
        (SYSTEMS / "supply.yaml", "mopso"),
        (SYSTEMS / "supply.yaml", "exact"),
    ],
)
def test_a_run_without_the_compiler(rrap, tmp_path, system, solver):
    settings = {} if solver == "exact" else {"evaluations": 1500, "archive": 10}
    words = [f"system={system}", f"solver={solver}", *(f"solver.{key}={value}" for key, value in settings.items())]
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    rrap(*words, "proof=none", "tracking=none", "plots=false", "hydra.run.dir=run", env=PLAIN | cache)
    assert not list(tmp_path.rglob("*.kernel"))

    problem, front = load(system), rows(tmp_path / "run/front.csv")
    compiled = evaluate(problem, front)
    for column in "cost", "unreliability":
        assert compiled[column].tolist() == pytest.approx([float(row[column]) for row in front], rel=1e-11, abs=0)
    hypervolume = json.loads((tmp_path / "run/summary.json").read_text())["hypervolume"]
    assert hypervolume == pytest.approx(solve(problem, solver, proof="none", **settings).hypervolume, rel=0.01)


@pytest.mark.parametrize("system", ["series_parallel", SYSTEMS / "plant.yaml", SYSTEMS / "supply.yaml"])
def test_a_proof_without_the_compiler(rrap, tmp_path, system):
    words = f"system={system}", "solver.evaluations=640", "solver.archive=2", "proof.gap=0.03", "proof.improve=true"
    rrap(*words, "tracking=none", "plots=false", "hydra.run.dir=run", env=PLAIN)
    assert json.loads((tmp_path / "run/summary.json").read_text())["proof"]["closed"]
