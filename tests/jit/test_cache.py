"""The cache of compiled code, in a small package that has nothing of ours but `jit`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import rrap_runner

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


@pytest.fixture
def run(tmp_path):
    package = tmp_path / "rrap_runner"
    shutil.copytree(Path(rrap_runner.__file__).with_name("jit"), package / "jit")
    (package / "__init__.py").touch()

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
        command = [sys.executable, "-B", "-c", "import rrap_runner.model.caller"]
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / cache)}
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True).split()

    return run


@pytest.mark.parametrize(
    ("home", "origin"),
    [("model/structure/callee", None), ("elsewhere/callee", None), ("callee", None), ("elsewhere/x", "..elsewhere.x")],
)
def test_reordered_fields_are_noticed_wherever_they_live(run, home, origin):
    assert run(home, origin) == ["compiling", "10"]
    assert run(home, origin, fields=("second", "first")) == ["compiling", "10"]


def test_the_cache_is_used_until_something_that_a_kernel_reaches_changes(run):
    assert run() == ["compiling", "10"]
    assert run(report="# out of the kernel's reach") == ["10"]
    assert run(number=3) == ["compiling", "13"]
    assert run(number=3, factor=20) == ["compiling", "23"]


def test_a_cache_folder_that_cannot_be_made_is_no_error(run, tmp_path):
    (tmp_path / "file").touch()
    assert run(cache="file/cache") == ["compiling", "10"]


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda code: code[:200], lambda code: code[:-900] + bytes(400) + code[-500:]],
    ids=["emptied", "cut short", "overwritten"],
)
def test_a_damaged_kernel_is_compiled_again_and_mended(run, tmp_path, damage):
    run()
    (stored,) = tmp_path.rglob("*.kernel")
    stored.write_bytes(damage(stored.read_bytes()))
    assert run() == ["compiling", "10"]
    assert run() == ["10"]
