"""`rrap_runner.run`, and the pipeline that it shares with the command line."""

import json
import os
import signal
from pathlib import Path

import pytest

from rrap_runner import InputError, load, run
from rrap_runner.analysis import goal_solver
from rrap_runner.runner import pipeline
from rrap_runner.schema.settings import SearchSettings, validate
from scripts import harness
from tests.checks import assert_sound

EXAMPLES = Path(__file__).parents[1] / "examples"
ASKED = {"pick": {"budget": 10_000, "target": 0.999}, "designs": EXAMPLES / "today.csv"}


@pytest.fixture(scope="module")
def result():
    return run(load(EXAMPLES / "parts.csv"), **ASKED)


def names_in(folder):
    return sorted(each.name for each in folder.iterdir() if not each.name.startswith("."))


def test_it_gives_and_saves_what_the_command_line_stores(result, rrap, tmp_path):
    words = "pick.budget=10000", "pick.target=0.999", f"designs={ASKED['designs']}", "tracking=none"
    done = rrap(f"system={EXAMPLES / 'parts.csv'}", *words, "hydra.run.dir=run")
    theirs, ours = tmp_path / "run", result.save(tmp_path / "saved")
    stored = json.loads((theirs / "summary.json").read_text())
    assert stored.keys() == result.summary.keys()
    assert all(result.summary[key] == stored[key] for key in ("picks", "reasons", "designs", "hypervolume"))
    assert result.picks.budget["cost"] == stored["picks"]["budget"]["cost"]
    assert result.designs["cost"].tolist() == [float(row["cost"]) for row in harness.rows(theirs / "designs.csv")]
    assert names_in(ours) == names_in(theirs)
    for name in "front.csv", "designs.csv", "config.yaml", "front.png":
        assert (ours / name).read_bytes() == (theirs / name).read_bytes(), name
    assert str(result).splitlines()[0].strip() in " ".join(done.stdout.split())


def test_a_saved_folder_is_repeated_and_uploaded(rrap, store, tmp_path):
    subsystems = {"a": {"reliability": {"min": 0.6, "max": 0.95}, "alpha": 1e-5, "beta": 1.5, "count": {"max": 3}}}
    saved = run(load({"name": "mine", "max_cost": 90, "subsystems": subsystems}), seed=3).save(tmp_path / "saved")
    rrap("--repeat", "saved/config.yaml", "tracking=none", "hydra.run.dir=again")
    assert (tmp_path / "again/front.csv").read_bytes() == (saved / "front.csv").read_bytes()
    rrap("--upload", "saved")
    (tracked,) = harness.runs(tmp_path)
    assert (tracked.info.status, tracked.data.params["seed"]) == ("FINISHED", "3")


def test_saving_overwrites_nothing(result, tmp_path):
    result.save(tmp_path, plots=False)
    before = {name: (tmp_path / name).read_bytes() for name in names_in(tmp_path)}
    with pytest.raises(InputError, match="already holds results"):
        result.save(tmp_path)
    assert {name: (tmp_path / name).read_bytes() for name in names_in(tmp_path)} == before
    assert "front.csv" in before and "report.html" not in before


def test_drawing_its_result_starts_no_search(result, monkeypatch, tmp_path):
    for name in "run_search", "prove":
        monkeypatch.setattr(goal_solver, name, lambda *_, **__: pytest.fail("a report has searched"))
    assert {"summary.json", "designs.csv", "front.png", "report.html"} <= set(names_in(result.save(tmp_path)))


def test_a_notebook_shows_the_answer_and_keeps_names_as_text():
    parts = [{"name": "<script>alert(1)</script>", "reliability": 0.9, "price": 1}]
    result = run(load({"name": "<b>$x$", "subsystems": {"a": {"parts": parts}}}), pick={"budget": 2})
    shown = result._repr_html_()
    assert "<svg" in shown and "0.99" in shown and "&lt;b&gt;$x$" in shown
    assert "<script" not in shown and "<b>" not in shown
    assert result.report.lower().startswith("<!doctype html>")


def test_progress_is_told_in_order():
    told = []
    run(load("bridge"), evaluations=5000, progress=lambda *step: told.append(step))
    counts = [done for done, total, what in told if what == "evaluations" and done <= total]
    assert len(counts) > 1 and counts == sorted(counts) and 4900 < counts[-1] <= 5000
    assert (0, 0, "Picking designs") in told


def interrupting(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize("interrupt", [interrupting, lambda: os.kill(os.getpid(), signal.SIGINT)])
def test_an_interrupt_keeps_what_was_found(interrupt, tmp_path):
    sent, before = [], signal.signal(signal.SIGINT, signal.default_int_handler)

    def progress(done, *_):
        if done > 1000 and not sent:
            sent.append(done)
            interrupt()

    try:
        result = run(load("bridge"), evaluations=10**8, progress=progress)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert result.interrupted and result.picks is None and result.summary["partial"]
    assert_sound(result.front)
    assert json.loads((result.save(tmp_path) / "run.json").read_text())["status"] == "killed"
    assert "stopped early" in result._repr_html_()


def test_the_front_is_handed_over_before_the_picks_and_a_stop_keeps_it():
    early, settings = [], validate(SearchSettings, {"solver": {"name": "mopso"}, "proof": {"kind": "none"}})
    result = pipeline.run(load("bridge"), settings, on_front=early.append, stop=lambda: bool(early))
    assert result.picks is None and early == [result.front]
    assert result.summary.front_size == 100 and not result.summary.partial


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"pick": {"target": 2}}, r"pick\.target"), ({"progress": "yes"}, "progress"), ({"particle": 3}, "particles")],
)
def test_a_bad_setting_is_refused_by_name(settings, words):
    with pytest.raises(InputError, match=words):
        run(load("bridge"), **settings)


def test_the_missions_sweep_from_a_loop_gives_the_command_lines_fronts(rrap, tmp_path):
    rrap(*harness.TEN_SPREADS, "tracking=none", "plots=false", "hydra.sweep.dir=sweep")
    for job in range(10):
        saved = run(load("bridge", fuzzy={"I": (job + 1) / 100})).save(tmp_path / str(job), plots=False)
        assert (saved / "front.csv").read_bytes() == (tmp_path / f"sweep/{job}/front.csv").read_bytes()
