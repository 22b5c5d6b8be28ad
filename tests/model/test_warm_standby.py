import json
import math
import random

import numpy as np
import pytest
from scipy.stats import nbinom

from rrap_runner import InputError, evaluate, load, solve
from rrap_runner.model.formulas import apply_formula
from rrap_runner.model.redundancy.active import Active
from rrap_runner.model.redundancy.cold import Cold
from rrap_runner.model.redundancy.warm import Warm
from tests import oracle


def failure(model, q, n, k):
    return apply_formula(model.formula(k, n, np.array([k])), np.array([q], dtype=float), np.array([n]), k).item()


def problem_of(tmp_path, mission_time=1000, **subsystem):
    system = {"mission_time": mission_time, "subsystems": {"a": {"redundancy": "warm", **subsystem}}}
    (tmp_path / "warm.yaml").write_text(json.dumps(system))
    return load(tmp_path / "warm.yaml")


@pytest.mark.parametrize(
    ("n", "k", "rate", "dormancy", "time", "unreliability"),
    [
        (2, 1, 0.5, 0.3, 1, 0.11185306378197533),  # from stormpy 2.0.0
        (4, 2, 0.001, 0.25, 500, 0.10344984898623034),  # from RePyability 0.15, as is the next
        (3, 1, 0.001, 0.1, 500, 0.01831371945314374),
    ],
)
def test_the_values_of_other_tools(tmp_path, n, k, rate, dormancy, time, unreliability):
    fields = {"count": n, "needed": k, "dormancy": dormancy}
    listed = problem_of(tmp_path, time, parts=[{"name": "p", "failure_rate": rate, "price": 1}], **fields)
    searched = problem_of(tmp_path, time, alpha=1, **fields)
    found = solve(listed, "exact").to_dataframe(), evaluate(searched, {"n_a": n, "r_a": math.exp(-rate * time)})
    assert [each["unreliability"][0] for each in found] == pytest.approx([unreliability] * 2, rel=1e-7)


@pytest.mark.parametrize("seed", range(100))
def test_it_is_a_negative_binomial_that_runs_from_cold_to_active(seed):
    rng = random.Random(seed)
    k = rng.choice([1, 1, 2, 5, 300])
    n, dormancy = k + rng.choice([0, 1, 2, 7, 60, 700]), rng.choice([1e-3, 0.1, 0.5, 0.999])
    q = rng.choice([1e-9, 1e-3, 0.05, rng.random(), 0.995, 1 - 1e-12])
    survival = (1 - q) ** dormancy
    if survival < 1 - 1e-4:  # SciPy takes this chance, and so has no digits near 1
        expected = nbinom.sf(n - k, k / dormancy, survival)
        assert failure(Warm(dormancy=dormancy), q, n, k) == pytest.approx(expected, rel=1e-9, abs=1e-300)
    for ours, other in (
        (Warm(dormancy=0, switch=0.9), Cold(0.9)),
        (Warm(dormancy=0), Cold()),
        (Warm(dormancy=1), Active()),
    ):
        assert failure(ours, q, n, k) == pytest.approx(failure(other, q, n, k), rel=1e-10, abs=1e-300)


def test_an_unreliability_near_1e_18_keeps_its_digits():
    model = Warm(dormancy=0.1)
    expected = oracle.standby_failure(1 - oracle.dec(2e-6), n=3, k=1, running=1, dormancy=oracle.dec(0.1))
    assert 1e-18 < expected < 1e-17
    assert failure(model, 2e-6, 3, 1) == pytest.approx(float(expected), rel=1e-13, abs=0)


def test_units_that_are_perfect_hopeless_or_too_few():
    cases = (0.0, 2, 1), (1.0, 2, 1), (0.1, 1, 2), (0.1, 0, 1)
    assert [failure(Warm(dormancy=0.5, switch=0.9), *case) for case in cases] == [0, 1, 1, 1]


def test_from_a_table_to_the_report(rrap, tmp_path):
    table = "Subsystem,Part,Failure rate,Price,Count,Redundancy,Dormancy\nradio,TRX,2e-6,1,2,Warm,10%\n"
    (tmp_path / "radio.csv").write_text(table)
    done = rrap("system=radio.csv", "system.mission_time=131400", "tracking=none", "hydra.run.dir=run")
    assert "0.968329" in done.stdout and "warm standby" in (tmp_path / "run/report.html").read_text()


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, r"a\.redundancy: warm needs dormancy"),
        ({"dormancy": 10}, r"a\.dormancy: 10 is out of range.*10%"),
        ({"dormancy": 0.1, "redundancy": "cold"}, r"a\.dormancy: .*Set redundancy: warm"),
        ({"dormancy": 0.1, "mixing": True}, "warm standby with mixing"),
    ],
)
def test_refusals(tmp_path, fields, message):
    with pytest.raises(InputError, match=message):
        problem_of(tmp_path, parts=[{"name": "p", "reliability": 0.9, "price": 1}], **fields)
