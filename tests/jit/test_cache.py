"""The cache of each compiler is tested in a small package that has nothing of ours but `jit`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import rrap_runner
from rrap_runner.jit import IS_KNOWN

CALLER = """
from contextlib import nullcontext
from rrap_runner.jit import kernel
from rrap_runner.jit.waiting import on_compile
{imports}

@kernel
def answer(pair: Pair):
    return pair.first * FACTOR + number()

with on_compile(lambda: print("compiling") or nullcontext(lambda *_: None)):
    print(answer(Pair(first=1, second=2)))
"""
CALLEE = """
from typing import NamedTuple
from rrap_runner.jit import inline
from rrap_runner.constants.deep.factor import FACTOR

Pair = NamedTuple("Pair", [({fields[0]!r}, int), ({fields[1]!r}, int)])

@inline
def number():
    return {number}
"""


FORMULAS = """
import numpy as np
from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, kernel
from rrap_runner.jit.dispatch import Switch

def make_loop(function, read, count):
    def loop(parameters: Floats, weight: float, values: Floats) -> None:
        values[0] = weight * function(values[0], *read(parameters, 0))
    return loop

SWITCH = Switch(make_loop, variables=1)
run = SWITCH.run

@SWITCH.formula
@inline
def plus(x, a):
    return x + a

@SWITCH.formula
@inline
def times(x, a):
    return x * a

@kernel
def apply(address, parameters, values):
    run(address, parameters, 2, values)

for address in SWITCH.addresses(np.arange(2)):
    apply(address, np.array([3.0]), values := np.array([5.0]))
    print(values[0])
"""

both_compilers = pytest.mark.parametrize("env", ["tuned", "stock"], indirect=True)


@pytest.fixture
def env(request, unknown_numba):
    compiler = getattr(request, "param", None)
    if compiler == "tuned" and not IS_KNOWN:
        pytest.skip("the installed Numba is not a known one")
    return os.environ | (unknown_numba if compiler == "stock" else {})


@pytest.fixture
def package(tmp_path):
    package = tmp_path / "rrap_runner"
    shutil.copytree(Path(rrap_runner.__file__).with_name("jit"), package / "jit")
    shutil.copy(Path(rrap_runner.__file__).with_name("arrays.py"), package)
    (package / "__init__.py").touch()
    return package


@pytest.fixture
def output_of(tmp_path, env):
    def output_of(module, cache="cache"):
        command = [sys.executable, "-B", "-c", f"import rrap_runner.{module}"]
        variables = env | {"NUMBA_CACHE_DIR": str(tmp_path / cache)}
        return subprocess.check_output(command, cwd=tmp_path, env=variables, text=True).split()

    return output_of


@pytest.fixture
def run(package, output_of):
    def run(
        home="model/callee", origin=None, number=0, factor=10, fields=("first", "second"), report="", cache="cache"
    ):
        origin = origin or f"rrap_runner.{home.replace('/', '.')}"
        files = {
            "model/caller": CALLER.format(imports=f"from {origin} import FACTOR, Pair, number"),
            home: CALLEE.format(number=number, fields=fields),
            "constants/deep/factor": f"FACTOR = {factor}",
            "report/page": report,
        }
        for name, text in files.items():
            path = package / f"{name}.py"
            path.parent.mkdir(parents=True, exist_ok=True)
            if not path.exists() or path.read_text() != text:  # Numba itself notices a new time on the caller
                path.write_text(text)
        return output_of("model.caller", cache)

    return run


@pytest.mark.parametrize(
    ("home", "origin"),
    [("model/structure/callee", None), ("elsewhere/callee", None), ("callee", None), ("elsewhere/x", "..elsewhere.x")],
)
def test_reordered_fields_are_noticed_wherever_they_live(run, home, origin):
    assert run(home, origin) == ["compiling", "10"]
    assert run(home, origin, fields=("second", "first")) == ["compiling", "10"]


@both_compilers
def test_the_cache_is_used_until_something_that_a_kernel_reaches_changes(run):
    assert run() == ["compiling", "10"]
    assert run(report="# out of the kernel's reach") == ["10"]
    assert run(number=3) == ["compiling", "13"]
    assert run(number=3, factor=20) == ["compiling", "23"]


@both_compilers
def test_a_cache_folder_that_cannot_be_made_is_no_error(run, tmp_path):
    (tmp_path / "file").touch()
    assert run(cache="file/cache") == ["compiling", "10"]


@both_compilers
def test_a_damaged_kernel_is_compiled_again_and_mended(run, tmp_path):
    run()
    (stored,) = *tmp_path.rglob("*.kernel"), *tmp_path.rglob("*.nbc")
    code = stored.read_bytes()
    for damaged in b"", code[:200], code[:-900] + bytes(400) + code[-500:]:
        stored.write_bytes(damaged)
        assert run() == ["compiling", "10"]
        assert run() == ["10"]


@both_compilers
def test_loops_that_share_a_source_line_keep_their_own_formulas(package, output_of, tmp_path):
    (package / "formulas.py").write_text(FORMULAS)
    assert output_of("formulas") == ["16.0", "30.0"]
    stored = set((tmp_path / "cache").rglob("*"))
    assert output_of("formulas") == ["16.0", "30.0"]
    assert set((tmp_path / "cache").rglob("*")) == stored


@pytest.mark.parametrize("env", ["stock"], indirect=True)
def test_nothing_is_stored_where_numba_would_not_notice_an_edit(run, env, tmp_path):
    env["NUMBA_CACHE_LOCATOR_CLASSES"] = "InTreeCacheLocator"
    assert run()[-1] == "10"
    assert run(number=3)[-1] == "13"
    assert not list((tmp_path / "rrap_runner").rglob("*.nbc"))
