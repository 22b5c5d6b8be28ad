"""What is compiled when, and by whom."""

import os
import pickle
import subprocess
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from rrap_runner import load
from rrap_runner.jit import COMPILES, IS_KNOWN, by_reference, routine
from rrap_runner.model.evaluator import objectives

pytestmark = pytest.mark.skipif(not COMPILES, reason="nothing is compiled")


def python(code, data=b"", **env):
    done = subprocess.run([sys.executable, "-c", code], input=data, env=os.environ | env, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def test_only_the_formulas_of_a_problem_are_loaded():
    code = """
from rrap_runner import load, solve
from rrap_runner.model.formulas import COSTS, FAILURES
solve(load("bridge"))
loops = [*COSTS.loops, *FAILURES.loops]
print(*(loop.__qualname__.split(".")[3] for loop in loops if loop.overloads))
"""
    assert python(code).split() == [b"classic", b"active"]


def test_tables_hold_no_address_so_they_work_in_another_process():
    tables = load("bridge").tables
    choice, r = tables.first[:-1, None] + 1, np.full((5, 1), 0.8)
    code = """
import pickle, sys
from rrap_runner.model.evaluator import objectives
sys.stdout.buffer.write(pickle.dumps(objectives(*pickle.load(sys.stdin.buffer))))
"""
    there = pickle.loads(python(code, pickle.dumps((tables, choice, r))))
    assert np.array_equal(there, objectives(tables, choice, r))


def test_a_spare_core_compiles_for_a_process_which_then_only_loads(tmp_path):
    code = """
import joblib, numpy as np
from rrap_runner.jit import waiting
from rrap_runner.solvers.mopso.archive import _choose, best_subset
joblib.cpu_count = lambda: 2
arguments = np.arange(9.0), np.arange(9.0), 3
waiting.ahead(best_subset, *arguments)
print(*(helper.wait() for helper in waiting._helpers.values()))
best_subset(*arguments)
print(len(_choose.stats.cache_hits), len(_choose.stats.cache_misses))
"""
    assert python(code, NUMBA_CACHE_DIR=str(tmp_path)).split() == [b"0", b"1", b"0"]
    assert python(code, NUMBA_CACHE_DIR=str(tmp_path)).split() == [b"1", b"0"]  # and none is started again


@by_reference
class Inner(NamedTuple):
    flag: bool
    values: np.ndarray


@by_reference
class Outer(NamedTuple):
    count: int
    inner: Inner
    rows: tuple


@routine
def double_and_sum(outer):
    total = 0.0
    for i in range(outer.count):
        outer.inner.values[i] *= 2
        total += outer.inner.values[i] * outer.inner.flag + outer.rows[1][i]
    return total


def test_fields_are_read_through_references_and_their_arrays_written():
    call = numba.njit(lambda outer: double_and_sum(outer))
    for values in np.array([1.0, 2.0, 3.0]), np.array([1, 2, 3], dtype=np.int32):
        assert call(Outer(2, Inner(True, values), (np.zeros(2), np.full(2, 0.25)))) == 6.5
        assert values.tolist() == [2, 4, 3]


@pytest.mark.skipif(not IS_KNOWN, reason="stock Numba passes tuples by value")
def test_a_reference_cannot_outlive_its_call():
    with pytest.raises(Exception, match="cannot be returned"):
        numba.njit(lambda inner: inner)(Inner(True, np.zeros(1)))
