"""Inputs near the limits, through the command line. `scripts.limits` times them all."""

import json
import os
import signal

import pytest

from scripts.harness import COMMAND, rows, started, wait_until
from scripts.limits import makers
from scripts.limits.cases import CASES

QUIET = "tracking=none", "plots=false"


def interrupted(folder, words, is_due):
    with started([*COMMAND, *words, *QUIET, "hydra.run.dir=run"], folder) as command:
        wait_until(lambda: is_due(command))
        os.killpg(command.pid, signal.SIGINT)
        output = command.communicate()[0]
    assert command.returncode == 130 and "Traceback" not in output, output
    return output


def test_the_most_designs_can_be_repeated(rrap, tmp_path):
    designs = CASES["designs"]
    words = designs.make(tmp_path, designs.limit)
    rrap(*words, *QUIET, "proof=none", "solver.evaluations=1000", "hydra.run.dir=first")
    rrap("--repeat", "first", "tracking=none", "hydra.run.dir=again")
    assert len(rows(tmp_path / "again/designs.csv")) == designs.limit
    assert (tmp_path / "again/designs.csv").read_bytes() == (tmp_path / "first/designs.csv").read_bytes()


def deepest_tree(folder, levels):
    formula = '<event name="e0"/>'
    for depth in range(1, levels // 2):
        kind = ("and", "or")[depth % 2]
        formula = f'<{kind}>{formula}<event name="e{depth}"/></{kind}>'
    events = [makers.event(f"e{n}") for n in range(levels // 2)]
    return makers.tree(folder, [f'<define-gate name="top">{formula}</define-gate>', *events])


def named_like_a_merge(folder, _):
    return makers.table(folder, [makers.HEADER, ["<<", "p", 0.9, 10], ["b", "p", 0.8, 5]])


@pytest.mark.parametrize("make", [CASES["nesting"].make, deepest_tree, named_like_a_merge])
def test_what_is_accepted_can_be_repeated(rrap, tmp_path, make):
    rrap(*make(tmp_path, CASES["nesting"].limit), *QUIET, "proof=none", "hydra.run.dir=first")
    rrap("--repeat", "first", "tracking=none", "hydra.run.dir=again")
    assert (tmp_path / "again/front.csv").read_bytes() == (tmp_path / "first/front.csv").read_bytes()


def test_comment_rows_are_no_parts(rrap, tmp_path):
    table = CASES["rows"]
    assert "200 subsystems" in rrap(*table.make(tmp_path, table.limit), "--check").stdout


def test_ctrl_c_keeps_a_front_of_the_most_subsystems(tmp_path):
    words = *makers.system(tmp_path, makers.searched(2000)), "solver.evaluations=1e10"
    interrupted(tmp_path, words, lambda command: "evaluations" in command.stdout.readline())
    assert len(rows(tmp_path / "run/front.csv")[0]) > 4000
    assert json.loads((tmp_path / "run/run.json").read_text())["status"] == "killed"


@pytest.mark.parametrize("case", ["unpacked bytes", "cells of designs"])
def test_slow_reading_shows_progress_and_can_be_stopped(tmp_path, case):
    words = CASES[case].make(tmp_path, CASES[case].limit)
    interrupted(tmp_path, words, lambda command: " ... " in command.stdout.readline())
    assert not (tmp_path / "run/front.csv").exists()


@pytest.mark.parametrize(("more", "status"), [(0, 0), (1, 2)])
def test_the_limit_of_kinks(rrap, tmp_path, more, status):
    done = rrap(*CASES["kinks"].make(tmp_path, CASES["kinks"].limit + more), "--check", status=status)
    assert ("at most 30 levels" in done.stderr) == bool(more)
