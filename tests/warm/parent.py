"""Does once what every command would do first, and then forks for each caller."""

import atexit
import gc
import marshal
import os
import pkgutil
import runpy
import select
import signal
import socket
import sys
import threading
import traceback
import warnings
from contextlib import suppress
from importlib import import_module
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"
RUN_AS_MAIN = "rrap_runner.__main__", "rrap_runner.runner.tracking.uploader"
LIBRARIES = (
    *("joblib", "openpyxl", "pandas", "scipy.stats"),
    *("alembic.script", "mlflow.store.tracking.sqlalchemy_store", "mlflow.store.model_registry.sqlalchemy_store"),
)


def warm_up():
    import sqlalchemy.orm

    import rrap_runner
    from rrap_runner.cli.arguments import parse_arguments
    from rrap_runner.cli.planner import Planner

    modules = [each.name for each in pkgutil.walk_packages(rrap_runner.__path__, "rrap_runner.")]
    for name in *modules, *LIBRARIES:
        if name not in RUN_AS_MAIN:
            with suppress(ImportError):  # of an extra that is not installed
                import_module(name)
    sqlalchemy.orm.configure_mappers()
    Planner(parse_arguments(["seed=0,1", "-m"])).plan()
    rrap_runner.solve(rrap_runner.load("bridge")).picks(budget=175)
    with warnings.catch_warnings(action="ignore"):
        equipment = rrap_runner.load(EXAMPLES / "equipment.csv", overrides={"mission_time": "1year"})
    rrap_runner.solve(equipment, "exact").picks()


def serve(listener, python):
    attendants = []
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as line:
            if not (attendant := os.fork()):
                try:
                    listener.close()
                    attend(line, python)
                finally:
                    os._exit(1)
        attendants = [each for each in (*attendants, attendant) if not os.waitpid(each, os.WNOHANG)[0]]


def attend(line, python):
    """Wait for the fork in its caller's place, and kill it and its children if the caller is killed."""
    streams = socket.recv_fds(line, 1, 3)[1]
    with line.makefile("rb") as request:
        words, folder, environment = marshal.load(request)
    ended, held = os.pipe()  # it closes when the fork ends
    if not (fork := os.fork()):
        os.setpgid(0, 0)
        line.close()
        take_over(streams, folder, environment)
        sys.executable = python  # for the uploader, or a server's worker
        os._exit(run(*words))

    os.setpgid(fork, fork)  # here too, as either may come first
    os.close(held)
    if line in select.select([line, ended], [], [])[0]:
        os.killpg(fork, signal.SIGKILL)
    line.sendall(b"%d" % os.waitstatus_to_exitcode(os.waitpid(fork, 0)[1]))


def take_over(streams, folder, environment):
    for number, (stream, name) in enumerate(zip(streams, ("stdin", "stdout", "stderr"), strict=True)):
        os.dup2(stream, number)
        os.close(stream)
        old = getattr(sys, name)
        setattr(sys, name, os.fdopen(number, old.mode, encoding=old.encoding, errors=old.errors, closefd=False))
    os.chdir(folder)
    sys.path.insert(0, folder)
    os.environ.clear()
    os.environ.update(environment)


def run(flag, program, *arguments):
    """Give the exit status. It ends as Python does, but does not take the modules apart, which is slow."""
    sys.argv[1:], status = arguments, 0
    try:
        if flag == "-m":
            runpy.run_module(program, run_name="__main__", alter_sys=True)
        else:
            exec(program, {})
    except SystemExit as leaving:
        status = leaving.code or 0
    except BaseException:
        traceback.print_exc()
        status = 1
    threading._shutdown()
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    return status


if __name__ == "__main__":
    gc.disable()
    warm_up()
    gc.freeze()  # or each fork would copy the pages that its collector visits
    gc.enable()
    serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2])
    os._exit(0)
