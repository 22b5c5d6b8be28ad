import json
import os
import signal
import sys
from pathlib import Path

import pytest

from rrap_runner.cli.arguments import parse_arguments
from rrap_runner.cli.planner import Planner
from rrap_runner.runner.attempt import Attempt
from scripts.harness import COMMAND, LOOSE_PROOF, children, rows, runs, started, wait_until

ENDLESS = "solver.evaluations=1e10"
LONG_PROOF = ("proof=full", "proof.gap=1e-6", "solver.archive=3000")
JOBLIB = ("hydra/launcher=joblib", "hydra.launcher.n_jobs=2")


def running(store):
    return [run for run in runs(store) if run.info.status == "RUNNING"]


def workers_of(command):
    listings = Path(f"/proc/{command.pid}/task").glob("*/children")
    try:
        started_by_it = [int(child) for listing in listings for child in listing.read_text().split()]
        return [each for each in started_by_it if b"popen_loky" in Path(f"/proc/{each}/cmdline").read_bytes()]
    except OSError:  # a thread or a process has ended meanwhile
        return workers_of(command)


def test_ctrl_c_keeps_the_front_so_far(new_process, tmp_path, store):
    with started([*new_process, ENDLESS, "hydra.run.dir=run"], tmp_path) as command:
        wait_until(lambda: "evaluations" in command.stdout.readline() and running(tmp_path))
        os.killpg(command.pid, signal.SIGINT)
        output = command.communicate()[0]
        wait_until(lambda: not running(tmp_path))
    assert command.returncode == 130
    assert "Traceback" not in output
    summary = json.loads((tmp_path / "run/summary.json").read_text())
    assert summary["partial"]
    assert len(rows(tmp_path / "run/front.csv")) == summary["front_size"] > 0
    assert [run.info.status for run in runs(tmp_path)] == ["KILLED"]


def test_a_long_proof_shows_its_progress_and_ctrl_c_keeps_the_bounds_so_far(tmp_path):
    words = "system=bridge", *LONG_PROOF, "tracking=none", "hydra.run.dir=run"
    with started([*COMMAND, *words], tmp_path) as command:
        # A gap is shown only once every row has a bound, which takes longer on a busy machine.
        wait_until(lambda: "designs proved, with a gap" in command.stdout.readline())
        os.killpg(command.pid, signal.SIGINT)
        output = command.communicate()[0]
    assert command.returncode == 130 and "with the bounds so far" in output
    summary, front = json.loads((tmp_path / "run/summary.json").read_text()), rows(tmp_path / "run/front.csv")
    assert (summary["partial"], summary["proof"]["limit"]) == (False, "stopped") and summary["picks"]["knee"]
    assert all(0 < float(row["cost_bound"]) < float(row["cost"]) for row in front)


def test_the_summary_is_saved_before_the_picks_are_sought(tmp_path):
    """They can take longer than a stop allows."""
    (job,), saved = Planner(parse_arguments(["plots=false", "pick.budget=175"])).plan().jobs, {}
    attempt = Attempt.new(job, tmp_path, "id", "")
    attempt.run(
        lambda: False, progress=lambda _, __, step: saved.setdefault(step, (tmp_path / "summary.json").exists())
    )
    assert saved["Picking designs"] and not saved["Preparing the search"]


def test_ctrl_c_in_the_proof_of_a_life_cycle_plant_keeps_the_summary(tmp_path):
    plant = [f"system.subsystems.s{at}.mttr=24" for at in range(1, 6)]
    plant += ["system.measure=availability", "system.life_cycle.years=10", "system.life_cycle.downtime_cost=100"]
    words = "system=bridge", *plant, *LONG_PROOF, "tracking=none", "hydra.run.dir=run"
    with started([*COMMAND, *words], tmp_path) as command:
        wait_until(lambda: "designs proved" in command.stdout.readline())
        os.killpg(command.pid, signal.SIGINT)
        output = command.communicate()[0]
    assert command.returncode == 130 and "Traceback" not in output
    summary = json.loads((tmp_path / "run/summary.json").read_text())
    assert summary["front_size"] == len(rows(tmp_path / "run/front.csv"))
    assert summary["picks"]["life_cycle"]["life_cycle_cost"] > 0


@pytest.mark.parametrize(
    ("launcher", "workers", "send", "number"),
    [((), 1, os.kill, signal.SIGTERM), (JOBLIB, 2, os.kill, signal.SIGTERM), (JOBLIB, 2, os.killpg, signal.SIGINT)],
)
def test_a_signal_stops_a_sweep(new_process, tmp_path, store, launcher, workers, send, number):
    with started([*new_process, ENDLESS, "seed=range(4)", "-m", *launcher, "hydra.sweep.dir=s"], tmp_path) as command:
        wait_until(lambda: len(running(tmp_path)) == 1 + workers)
        send(command.pid, number)
        output = command.communicate()[0]  # ends only once every worker has
        wait_until(lambda: not running(tmp_path))
    assert command.returncode == 130
    assert "Traceback" not in output
    assert [row["status"] for row in rows(tmp_path / "s/sweep.csv")] == ["killed"] * workers + ["not_run"] * (
        4 - workers
    )
    assert json.loads((tmp_path / "s/0/summary.json").read_text())["partial"]
    assert [run.info.status for run in runs(tmp_path)] == ["KILLED"] * (1 + workers)


def test_a_later_command_closes_orphans_and_spares_live_runs(new_process, rrap, tmp_path, store):
    with (
        started([*new_process, ENDLESS, "system=series", "hydra.run.dir=live"], tmp_path) as live,
        started([*new_process, ENDLESS, "system=overspeed", "hydra.run.dir=dead"], tmp_path) as dead,
        started([*new_process, ENDLESS, "system=pharmaceutical", "hydra.run.dir=moved"], tmp_path) as moved,
    ):
        wait_until(lambda: len(running(tmp_path)) == 3)
        live.send_signal(signal.SIGSTOP)  # as Ctrl-Z does: silent, and yet alive
        for victim in dead, moved:
            os.killpg(victim.pid, signal.SIGKILL)
            victim.wait()
        (tmp_path / "moved").rename(tmp_path / "elsewhere")
        assert len(running(tmp_path)) == 3
        assert "still running" in rrap("hydra.run.dir=live", "resume=true", status=2).stderr
        rrap("plots=false")
        assert {run.info.run_name.split()[0]: run.info.status for run in runs(tmp_path)} == {
            "series": "RUNNING",
            "overspeed": "KILLED",
            "pharmaceutical": "KILLED",
            "bridge": "FINISHED",
        }


def test_a_killed_sweep_resumes_under_one_parent(new_process, rrap, tmp_path, store):
    sweep = ["seed=range(3)", "-m", "plots=false", LOOSE_PROOF, "resume=true"]
    with started([*new_process, f"solver.evaluations=1000,{10**10}", *sweep], tmp_path) as command:
        wait_until(lambda: len(children(tmp_path)) == 4)
        os.killpg(command.pid, signal.SIGKILL)
    rrap("solver.evaluations=1000,2000", *sweep)
    (parent,) = [run for run in runs(tmp_path) if run.info.status == "FINISHED" and "jobs" in run.data.metrics]
    finished = [run for run in children(tmp_path) if run.info.status == "FINISHED"]
    assert [run.data.tags["mlflow.parentRunId"] for run in finished] == [parent.info.run_id] * 6
    assert not running(tmp_path)


def test_a_kill_while_the_store_is_created_does_no_harm(new_process, rrap, tmp_path):
    with started([*new_process, "plots=false"], tmp_path) as command:
        wait_until((tmp_path / ".mlflow.db.tmp").exists)
        os.killpg(command.pid, signal.SIGKILL)
    rrap("plots=false", "resume=true")
    assert [run.info.status for run in runs(tmp_path)].count("FINISHED") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="finds the workers in /proc")
def test_a_job_whose_process_dies_fails_alone(tmp_path):
    sweep = [f"solver.evaluations={10**10},1000,2000,3000", "-m", "tracking=none", "plots=false", "hydra.sweep.dir=s"]
    with started([*COMMAND, *sweep, LOOSE_PROOF, *JOBLIB], tmp_path) as command:
        last = tmp_path / "s/3/run.json"
        wait_until(lambda: last.exists() and json.loads(last.read_text())["status"] == "finished")
        os.kill(workers_of(command)[0], signal.SIGKILL)  # as when memory runs out
        output = command.communicate()[0]
    assert command.returncode == 1
    assert "Its process died" in output
    assert [row["status"] for row in rows(tmp_path / "s/sweep.csv")] == ["failed", "finished", "finished", "finished"]


@pytest.mark.skipif(sys.platform != "linux", reason="finds the workers in /proc")
def test_workers_that_are_starting_end_with_a_killed_command(tmp_path):
    sweep = [ENDLESS, "seed=range(4)", "-m", "tracking=none", "plots=false", "hydra.sweep.dir=s"]
    with started([*COMMAND, *sweep, *JOBLIB], tmp_path) as command:
        wait_until(lambda: len(workers_of(command)) == 2)
        command.kill()
        command.communicate(timeout=300)  # the pipe closes only once every worker has ended
    assert not list(tmp_path.glob("s/[23]"))
