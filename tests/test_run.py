"""`api.run`, the one way from a problem to its result."""

import json
from pathlib import Path

import pytest

from rrap_runner import InputError, api, load
from rrap_runner.analysis import goal_solver
from rrap_runner.report import run_files

EXAMPLES = Path(__file__).parents[1] / "examples"
ASKED = {"pick": {"budget": 10_000, "target": 0.999}, "designs": EXAMPLES / "today.csv"}


def test_it_gives_what_the_command_line_stores(rrap, tmp_path):
    words = "pick.budget=10000", "pick.target=0.999", f"designs={ASKED['designs']}", "plots=false", "tracking=none"
    rrap(f"system={EXAMPLES / 'parts.csv'}", *words, "hydra.run.dir=run")
    stored = json.loads((tmp_path / "run/summary.json").read_text())
    own = json.loads(api.run(load(EXAMPLES / "parts.csv"), **ASKED).summary.to_json())
    assert own["designs"] and all(own[key] == stored[key] for key in ("picks", "reasons", "designs", "hypervolume"))


def test_drawing_its_result_starts_no_search(monkeypatch):
    result = api.run(load(EXAMPLES / "parts.csv"), **ASKED)
    for name in "run_search", "prove":
        monkeypatch.setattr(goal_solver, name, lambda *_, **__: pytest.fail("a report has searched"))
    files = run_files.data_files(result) | run_files.plot_files(result) | run_files.report_files(result, "")
    assert {"summary.json", "designs.csv", "front.png", "report.html"} <= set(files)


def test_the_front_is_handed_over_before_the_picks_and_a_stop_keeps_it():
    early = []
    result = api.run(load("bridge"), proof="none", on_front=early.append, stop=lambda: bool(early))
    assert result.picks is None and early == [result.front]
    assert result.summary.front_size == 100 and not result.summary.partial


def test_a_bad_setting_is_refused_by_name():
    with pytest.raises(InputError, match=r"pick\.target"):
        api.run(load("bridge"), pick={"target": 2})
