"""docs/architecture.md, followed to the letter: each sample is added to a copy of the package, and to nothing else."""

import itertools
import json
import os
import re
import shutil
import sys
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
    "readiness": ("model/measures", "Readiness", None, None),
    "bypass": ("model/decisions", "Bypass", None, None),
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
ON_CALL = """
measure: readiness
max_cost: 120
min_readiness: 0.9
structure: {blocks: {series: [a, {parallel: [b, c]}]}}
subsystems:
  a: {alpha: 2e-5, count: {max: 3}, max_bypasses: 2, bypass_works: 0.6, bypass_price: 4}
  b:
    count: {max: 3}
    parts: [{name: X, reliability: 0.6, price: 5}, {name: Y, reliability: 0.8, price: 8}]
    bypass_works: 0.5
    bypass_price: 3
  c: {count: {min: 0, max: 2}, parts: [{name: Z, reliability: 0.7, price: 6}]}
"""
ON_CALL_TABLE = """Subsystem,Part,Reliability,Price,Max count,Bypass works,Bypass price
a,A,0.9,7,3,60%,4
b,X,0.6,5,3,50%,3
b,Y,0.8,8,,,
c,Z,0.7,6,2,,
"""
MOMENTS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])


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
    return {"PYTHONPATH": str(folder)}


@pytest.fixture
def run(extended, tmp_path):
    (tmp_path / "system.yaml").write_text(SYSTEM)
    (tmp_path / "parts.csv").write_text(TABLE)
    (tmp_path / "on_call.yaml").write_text(ON_CALL)
    (tmp_path / "on_call.csv").write_text(ON_CALL_TABLE)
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


def unreadiness(r_a, n_a, bypasses_a, r_b, n_b, bypasses_b, n_c):
    a = np.mean([(1 - r_a**moment) ** n_a for moment in MOMENTS], axis=0) * 0.4**bypasses_a
    pair = np.mean([(1 - r_b**moment) ** n_b * (1 - 0.7**moment) ** n_c for moment in MOMENTS], axis=0)
    return 1 - (1 - a) * (1 - pair * 0.5**bypasses_b)


def on_call(r_a, n_a, bypasses_a, part_b, n_b, bypasses_b, n_c):
    """The cost and the unreadiness of ON_CALL's designs."""
    cost = 2e-5 * (-1000 / np.log(r_a)) ** 1.5 * (n_a + np.exp(n_a / 4)) + 4 * bypasses_a
    cost = cost + np.where(part_b == "X", 5, 8) * n_b + 3 * bypasses_b + 6 * n_c
    return cost, unreadiness(r_a, n_a, bypasses_a, np.where(part_b == "X", 0.6, 0.8), n_b, bypasses_b, n_c)


def test_a_measure_and_a_decision_go_compiled_through_the_search_the_proof_and_the_report(run, tmp_path):
    done = run("system=on_call.yaml", "pick.budget=50", "pick.target=0.9995")
    front, summary = pd.read_csv(tmp_path / "run/front.csv"), json.loads((tmp_path / "run/summary.json").read_text())
    design = [front[key].to_numpy() for key in ("r_a", "n_a", "bypasses_a", "part_b", "n_b", "bypasses_b", "n_c")]
    assert np.allclose(front[["cost", "unreadiness"]].T, on_call(*design), rtol=1e-9, atol=0)
    assert front.missed_in_1000.tolist() == pytest.approx(1000 * front.unreadiness)
    assert (set(front.bypasses_a), set(front.bypasses_b)) == ({0, 1, 2}, {0, 1})

    choices = itertools.product([1, 2, 3], [0, 1, 2], "XY", [1, 2, 3], [0, 1], [0, 1, 2])
    cost, failure = np.hstack([on_call(np.linspace(0.5, 0.99, 500), *each) for each in choices])
    least = np.array([cost[failure <= each].min(initial=np.inf) for each in front.unreadiness])
    assert (front.cost_bound <= least).all() and (front.cost <= 1.001 * least).all()
    assert summary["proof"]["closed"] and summary["proof"]["gap"] <= 0.001
    assert 0 < summary["proof"]["picks"]["budget"]["unreadiness_bound"] <= failure[cost <= 50].min()

    page = (tmp_path / "run/report.html").read_text()
    assert done.stdout.startswith("The most ready design found within 50 has a readiness of 0.99")
    chosen = "Bypasses, by subsystem: a: {bypasses_a}, b: {bypasses_b}.".format(**summary["picks"]["budget"])
    assert chosen in done.stdout and chosen in page
    assert "Missed in 1,000 calls" in page and "bypass_price=4" in page and "five moments" in page
    assert "Birnbaum importance is the system's readiness" in page and "common_cause=" not in done.stderr
    assert "reliab" not in (done.stdout + page + json.dumps(summary)).lower()


def test_they_come_from_a_table_and_give_the_exact_front_with_fuzzy_figures(run, tmp_path):
    (tmp_path / "given.csv").write_text("n_a,bypasses_a,part_b,n_b,bypasses_b,n_c\n2,1,Y,1,0,2\n1,2,X,1,1,1\n")
    pair = "+system.structure={blocks: {series: [a, {parallel: [b, c]}]}}"
    run("system=on_call.csv", "system.measure=readiness", pair, "fuzzy.I=0.05", "solver=exact", "designs=given.csv")

    def figures(n_a, bypasses_a, part_b, n_b, bypasses_b, n_c):
        r_b, price = {"X": (0.6, 5), "Y": (0.8, 8)}[part_b]
        shifts, moments = np.array([-0.05, 0, 0, 0.05]), MOMENTS[:, None]
        a = ((1 - (0.9 + shifts) ** moments) ** n_a).mean(axis=0) * 0.4**bypasses_a
        both = ((1 - (r_b + shifts) ** moments) ** n_b * (1 - (0.7 + shifts) ** moments) ** n_c).mean(axis=0)
        cost = 7 * n_a + 4 * bypasses_a + price * n_b + 3 * bypasses_b + 6 * n_c
        return cost, (1 - (1 - a) * (1 - both * 0.5**bypasses_b)).mean()

    every = sorted(itertools.starmap(figures, itertools.product([1, 2, 3], [0, 1], "XY", [1, 2, 3], [0, 1], [1, 2])))
    steps = [each for i, each in enumerate(every) if all(each[1] < other for _, other in every[:i])]
    front, given = (pd.read_csv(tmp_path / "run" / name) for name in ("front.csv", "designs.csv"))
    assert front[["cost", "unreadiness"]].to_numpy() == pytest.approx(np.array(steps), rel=1e-9)
    assert tuple(given.loc[0, ["cost", "unreadiness"]]) == pytest.approx(figures(2, 1, "Y", 1, 0, 2), rel=1e-9)
    assert given.reason.fillna("").tolist() == ["", "bypasses_a is 2, but only 0 or 1 is on offer"]


def test_the_measure_keeps_what_every_measure_has_to(extended):
    words = "tests/variants/test_measures.py", "-q", "-k", "readiness", "-p", "no:cacheprovider", "-o", "pythonpath="
    paths = {"PYTHONPATH": os.pathsep.join([extended["PYTHONPATH"], str(ROOT)])}
    done = harness.rrap(ROOT, *words, env=paths, command=(sys.executable, "-P", "-m", "pytest"))
    assert "5 passed, 4 skipped" in done.stdout  # it refuses mixes, states, trains and duty cycles


def test_a_sweep_compares_them(run, tmp_path):
    done = run("system=on_call.yaml", "system.subsystems.a.bypass_price=1,8", "-m", "hydra.sweep.dir=sweep")
    answer = pd.read_csv(tmp_path / "sweep/answer.csv").dropna(subset="pick.target")
    cheap, dear = (answer.cost[answer["system.subsystems.a.bypass_price"] == price].to_numpy() for price in (1, 8))
    assert (cheap <= dear).all() and (cheap < dear).any()
    assert (
        done.stdout.startswith("Cost and readiness by")
        and "knee_unreadiness" in (tmp_path / "sweep/sweep.csv").read_text()
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("cost=odds cost.power=7", "cost.power: 7 is more than the limit of 5"),
        ("cost.power=2", "Add cost=odds"),
        ("solver.draws=5", "solver.draws does not apply to solver=mopso"),
        ("system.subsystems.a.shock=0.1", "Set redundancy: shared_fate"),
        ("system.subsystems.b.shock=null", "shared_fate needs shock"),
        ("system.subsystems.a.bypass_price=3", "bypasses needs bypass_works"),
        ("system.measure=readiness", "readiness is defined only for like units"),
        (
            "system.measure=readiness system.subsystems.b.redundancy=active system.subsystems.b.shock=null",
            "it is listed together with others, which takes catalogue parts",
        ),
    ],
)
def test_their_refusals_come_with_them(run, words, message):
    assert message in run("system=system.yaml", *words.split(), status=2).stderr


def test_the_measure_refuses_a_life_that_wears_out_and_is_named_in_inherited_warnings(run, tmp_path):
    system = "{measure: readiness, mission_time: 1000, subsystems: {a: {parts: [{name: P, price: 1, mttr: 5, LIFE}]}}}"
    (tmp_path / "worn.yaml").write_text(system.replace("LIFE", "weibull: {shape: 3, scale: 2000}"))
    (tmp_path / "plain.yaml").write_text(system.replace("LIFE", "mtbf: 2000"))
    assert "readiness needs a constant failure rate" in run("system=worn.yaml", "--check", status=2).stderr
    done = run("system=plain.yaml", "--check")
    assert "The measure is readiness" in " ".join((done.stdout + done.stderr).split())
