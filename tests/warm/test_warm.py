"""The fork, on which most tests of the command line rest, does as a new process does."""

import os
import signal

import pytest

from scripts.harness import started, wait_until


@pytest.mark.parametrize(("words", "status"), [(["--check"], 0), (["fuzzy.I=2"], 2)])
def test_it_says_the_same_in_the_callers_folder(rrap, tmp_path, words, status):
    (tmp_path / "Süd.csv").write_text("subsystem,part,reliability,price\npümp,A,0.9,10\n", encoding="utf-8")
    forked, fresh = (rrap("system=Süd.csv", *words, status=status, fresh=each) for each in (False, True))
    assert (forked.stdout, forked.stderr) == (fresh.stdout, fresh.stderr) != ("", "")


def test_it_ends_with_its_caller(python, tmp_path):
    words = "solver.evaluations=1e10", "tracking=none", "hydra.run.dir=run"
    with started([python, "-m", "rrap_runner", *words], tmp_path) as caller:
        wait_until((tmp_path / "run/run.json").exists)
        os.killpg(caller.pid, signal.SIGKILL)
        caller.communicate(timeout=300)  # the pipe closes only once the fork has ended
