import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import rrap_runner

CALLER = """
from rrap_runner.jit import kernel, on_compile
from rrap_runner.model.callee import number

@kernel
def answer():
    return number()

with on_compile(lambda: print("compiling")):
    print(answer())
"""
CALLEE = "from rrap_runner.jit import inline\n@inline\ndef number():\n    return {}\n"


@pytest.fixture
def run_with_callee(tmp_path):
    model = tmp_path / "rrap_runner" / "model"
    model.mkdir(parents=True)
    (model.parent / "__init__.py").touch()
    shutil.copy(Path(rrap_runner.__file__).with_name("jit.py"), model.parent)
    (model / "caller.py").write_text(CALLER)

    def run(number, cache=tmp_path / "cache"):
        (model / "callee.py").write_text(CALLEE.format(number))
        command = [sys.executable, "-B", "-c", "import rrap_runner.model.caller"]
        env = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, check=True).stdout.split()

    return run


def test_the_cache_is_used_until_a_callee_in_another_file_changes(run_with_callee):
    assert [run_with_callee(number) for number in (1, 1, 2)] == [["compiling", "1"], ["1"], ["compiling", "2"]]


def test_a_cache_folder_that_cannot_be_made_is_no_error(run_with_callee, tmp_path):
    (tmp_path / "file").touch()
    assert run_with_callee(3, cache=tmp_path / "file" / "cache") == ["compiling", "3"]
