"""docs/architecture.md, followed to the letter: each sample is added to a copy of the package, and to nothing else."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from scripts import harness

ROOT = Path(__file__).parents[2]
SAMPLES = {  # the folder of the registry, the variant's name in it, and its file in conf/
    "odds": ("model/cost", "Odds", "cost", "kind: odds\npower: null"),
    "shared_fate": ("model/redundancy", "SharedFate", None, None),
    "trapezoid": ("model/fuzzy", "Trapezoid", "fuzzy", "kind: trapezoid\nI: null\ntop: null"),
    "cuts": ("schema/structure", "CUTS", None, None),
    "sampler": ("solvers", "Sampler", "solver", "name: sampler"),
}
SYSTEM = """
max_cost: 2000
structure: {cuts: [[a, b], [c]]}
subsystems:
  a: {alpha: 2, count: {max: 3}, power: 1.5}
  b: {alpha: 3, count: {max: 3}, redundancy: shared_fate, shock: 1%}
  c: {count: {max: 3}, parts: [{name: C, reliability: 0.9, price: 5}]}
"""
TABLE = """Subsystem,Part,Reliability,Price,Max count,Redundancy,Shock
a,A,0.9,5,3,Shared fate,0.02
a,B,0.97,8,,,
b,A,0.8,2,4,,
c,A,0.85,3,4,,
"""


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extended")
    for name in "rrap_runner", "conf":
        shutil.copytree(ROOT / name, folder / name)
    for module, (home, name, group, option) in SAMPLES.items():
        shutil.copy(Path(__file__).with_name("samples") / f"{module}.py", folder / "rrap_runner" / home)
        registry = folder / "rrap_runner" / home / "__init__.py"
        imported = f"from rrap_runner.{home.replace('/', '.')}.{module} import {name}"
        registry.write_text(re.sub(r"(?m)^(.* = registry\(.*)\)$", rf"{imported}\n\1, {name})", registry.read_text()))
        if group:
            (folder / "conf" / group / f"{module}.yaml").write_text(option)
    return {"PYTHONPATH": str(folder), "NUMBA_DISABLE_JIT": "1"}


@pytest.fixture
def run(extended, tmp_path):
    (tmp_path / "system.yaml").write_text(SYSTEM)
    (tmp_path / "parts.csv").write_text(TABLE)
    return lambda *words, status=0: harness.rrap(
        tmp_path, *words, "tracking=none", "hydra.run.dir=run", env=extended, status=status
    )


@pytest.mark.parametrize("solver", [["solver=sampler", "solver.draws=300"], ["solver.evaluations=1000"]])
def test_they_all_work_together(run, tmp_path, solver):
    run("system=system.yaml", "cost=odds", "cost.power=0.8", "fuzzy=trapezoid", "fuzzy.top=0.4", *solver)
    front = pd.read_csv(tmp_path / "run/front.csv")
    offsets = 0.05 * np.array([[-1], [-0.4], [0.2], [0.5], [-0.1]])  # the corners, and the mode
    a, b, c = front.r_a.to_numpy() + offsets, front.r_b.to_numpy() + offsets, 0.9 + offsets
    n_a, n_b, n_c = front[["n_a", "n_b", "n_c"]].to_numpy().T
    cost = 2 * n_a * (a / (1 - a)) ** 1.5 + 3 * n_b * (b / (1 - b)) ** 0.8 + 5 * n_c
    reliability = (1 - (1 - a) ** n_a * (0.01 + 0.99 * (1 - b) ** n_b)) * (1 - (1 - c) ** n_c)
    assert len(front) > 10
    for name, (*corners, mode) in ("cost", cost), ("reliability", reliability):
        readings = {"": np.mean(corners, axis=0), "_low": corners[0], "_mode": mode, "_high": corners[-1]}
        for suffix, expected in readings.items():
            assert front[name + suffix].tolist() == pytest.approx(expected, rel=1e-10)
    assert "shared fate" in (tmp_path / "run/report.html").read_text()


def test_a_table_and_the_exact_solver_take_them_too(run, tmp_path):
    run("system=parts.csv", "solver=exact", "fuzzy=trapezoid", "fuzzy.I=0.1", "plots=false")
    offsets = 0.1 * np.array([-1, -0.5, 0.25, 0.5])

    def options(r, price, most, shock=0.0):
        return [(n * price, (1 - shock) * (1 - np.clip(1 - r - offsets, 0, 1) ** n)) for n in range(1, most + 1)]

    designs = sorted(
        (a[0] + b[0] + c[0], -(a[1] * b[1] * c[1]).mean())
        for a in options(0.9, 5, 3, 0.02) + options(0.97, 8, 3, 0.02)
        for b in options(0.8, 2, 4)
        for c in options(0.85, 3, 4)
    )
    steps = [(cost, -minus) for i, (cost, minus) in enumerate(designs) if all(minus < m for _, m in designs[:i])]
    assert pd.read_csv(tmp_path / "run/front.csv")[["cost", "reliability"]].to_numpy() == pytest.approx(np.array(steps))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("cost=odds cost.power=7", "cost.power: 7 is more than the limit of 5"),
        ("cost.power=2", "Add cost=odds"),
        ("solver.draws=5", "solver.draws does not apply to solver=mopso"),
        ("system.subsystems.a.shock=0.1", "Set redundancy: shared_fate"),
        ("system.subsystems.b.shock=null", "shared_fate needs shock"),
    ],
)
def test_their_refusals_come_with_them(run, words, message):
    assert message in run("system=system.yaml", *words.split(), status=2).stderr
