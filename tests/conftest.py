import gc
import os
import re
import shutil
import subprocess
import sys

import pytest

from scripts import harness
from tests.warm import warm_python

harness.isolate()
# As the command line does: the matrices are tiny, so these threads would only spin on other workers' cores.
for library in "OPENBLAS", "MKL", "OMP":
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")
gc.set_threshold(100_000)  # imports make many objects and no garbage


def pytest_collection_finish():
    gc.freeze()  # or each full collection would visit every library and every test


@pytest.fixture(scope="session")
def python():
    """The path of a Python that runs our modules with no wait for start-up."""
    with warm_python() as path:
        yield path


@pytest.fixture(scope="session")
def new_process(python):
    """The command as a process of its own, for signals and launchers. Only its uploader is forked from `tests.warm`."""
    start = f"import sys; sys.executable = {python!r}; from rrap_runner.__main__ import start; start()"
    return sys.executable, "-c", start


@pytest.fixture
def rrap(tmp_path, python, new_process):
    """The real command line in an empty folder: `rrap("seed=1", status=0)` gives the finished process.

    That is a fork from `tests.warm` or, with a launcher, a `new_process`. Nothing is forked if it is asked to be
    `fresh`, or has variables for start-up.
    Its `stderr` lacks the lines of progress, as they depend on how busy the machine is.
    """

    def run(*words, fresh=None, env=None, status=0):
        if fresh or any(not name.startswith("MLFLOW_") for name in env or ()):
            command = harness.COMMAND
        elif fresh is None and any(word.startswith("hydra/launcher=") for word in words):
            command = new_process
        else:
            command = python, *harness.COMMAND[1:]
        done = harness.rrap(tmp_path, *words, status=status, env=env, command=command)
        done.stderr = re.sub(r"(?m)^.* \.\.\. \d+ s\n", "", done.stderr)
        return done

    return run


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory, python):
    """A store as our first command makes it. Its folder is gone, so each copy counts as that project, moved."""
    made_in, kept = tmp_path_factory.mktemp("first"), tmp_path_factory.mktemp("store")
    code = "from rrap_runner.runner.tracking.store import open_store; open_store('sqlite:///mlflow.db', int, print)"
    subprocess.run([python, "-c", code], cwd=made_in, check=True)
    shutil.move(made_in / "mlflow.db", kept)
    shutil.rmtree(made_in)
    return kept / "mlflow.db"


@pytest.fixture
def store(empty_store, tmp_path):
    """The test's folder has the default store already, as building one takes seconds."""
    shutil.copy(empty_store, tmp_path)
