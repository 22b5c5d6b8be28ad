"""Sweeps through a one-node Slurm of our own on 127.0.0.1. Needs root, Debian's slurm-wlm and the slurm extra."""

import json
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from scripts.harness import (
    COMMAND,
    free_port,
    isolate,
    require,
    require_same_fronts,
    require_tracked,
    rows,
    rrap,
    runs,
    started,
    wait_until,
)

JOBS = 12

_CONFIG = """\
ClusterName=check
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes={host} Default=YES
"""


def ask(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


@contextmanager
def slurm() -> Iterator[None]:
    host = socket.gethostname().partition(".")[0]
    if os.getuid() or not all(map(shutil.which, ["munged", "slurmctld", "slurmd"])):
        sys.exit("Run this as root, after: apt-get install slurm-wlm")
    if not socket.gethostbyname(host).startswith("127."):  # the daemons bind to the host's own address
        sys.exit(f"The name {host} must stand for 127.0.0.1 in /etc/hosts, to keep Slurm on loopback.")
    with tempfile.TemporaryDirectory() as name, ExitStack() as daemons:
        home = Path(name)
        home.chmod(0o755)
        (home / "munge.key").touch(0o600)
        (home / "munge.key").write_bytes(secrets.token_bytes(128))
        ports = {"controller_port": free_port(), "node_port": free_port()}
        (home / "slurm.conf").write_text(_CONFIG.format(host=host, home=home, **ports))
        os.environ["SLURM_CONF"] = str(home / "slurm.conf")
        munge = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed", "log")]
        munged = ["munged", "--foreground", f"--socket={home}/munge.socket", *munge]
        for daemon in munged, ["slurmctld", "-D"], ["slurmd", "-D"]:
            daemons.enter_context(started(daemon, home, stdout=subprocess.DEVNULL))
            wait_until((home / "munge.socket").exists, 30)
        wait_until(lambda: ask("sinfo", "--noheader", "--format=%T") == "idle", 60)
        yield


def check_sweep(folder: Path) -> None:
    sweep = [f"seed=range({JOBS})", "-m"]
    rrap(folder, *sweep, "hydra/launcher=slurm", "hydra.launcher.array_parallelism=4", "hydra.sweep.dir=a b")
    require(any((folder / "a b").glob(".submitit/*/*/*_log.out")), "Slurm ran the tasks")
    require_tracked(folder / "a b", folder, JOBS)
    rrap(folder, *sweep, "tracking=none", "plots=false", "hydra.sweep.dir=serial")
    require_same_fronts(folder / "a b", folder / "serial", JOBS)


@contextmanager
def endless_sweep(folder: Path) -> Iterator[subprocess.Popen[str]]:
    endless = ["seed=range(4)", "solver.evaluations=1e10", "-m", "hydra/launcher=submitit_slurm"]
    with started([*COMMAND, *endless, "hydra.sweep.dir=sweep"], folder) as sweep:
        wait_until(lambda: len(runs(folder)) == 3)  # the parent, and a job on each of the two cores
        yield sweep


def check_interrupt(folder: Path) -> None:
    with endless_sweep(folder) as sweep:
        sweep.send_signal(signal.SIGINT)
        require(sweep.wait(60) == 130, "Ctrl-C ends the sweep with status 130")
    wait_until(lambda: not ask("squeue", "--noheader"), 60)
    statuses = [row["status"] for row in rows(folder / "sweep/sweep.csv")]
    require(statuses == ["killed"] * 2 + ["not_run"] * 2, "its tasks leave the queue, and start no more jobs")
    # The uploader outlives the command.
    wait_until(lambda: all(run.info.status != "RUNNING" for run in runs(folder)), 60)
    require({run.info.status for run in runs(folder)} == {"KILLED"}, "its runs are KILLED")


def check_cancelled_tasks(folder: Path) -> None:
    with endless_sweep(folder) as sweep:
        while sweep.poll() is None:
            for task in ask("squeue", "--noheader", "--states=RUNNING", "--format=%i").split():
                ask("scancel", task)
            with suppress(subprocess.TimeoutExpired):
                sweep.wait(10)
        require(sweep.returncode == 1, "a sweep whose tasks are cancelled ends with status 1")
    require(json.loads((folder / "sweep/0/summary.json").read_text())["partial"], "the front so far is kept")


def main() -> None:
    isolate()
    with slurm():
        for check in check_sweep, check_interrupt, check_cancelled_tasks:
            with tempfile.TemporaryDirectory() as name:
                check(Path(name))


if __name__ == "__main__":
    main()
