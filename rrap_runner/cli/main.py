"""The command line starts here. Imports are deferred, so that a command waits only for those that it needs."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from typing import NoReturn

from rrap_runner.errors import InfeasibleError, InputError
from rrap_runner.runner.folders import StorageError
from rrap_runner.runner.interrupt import on_stop_signals

_EXIT = {"finished": 0, "failed": 1, "refused": 2, "infeasible": 3, "killed": 130}
_REFUSALS = {StorageError: 1, InputError: 2, InfeasibleError: 3}


def main() -> NoReturn:
    """Run the command in `sys.argv` and exit with its status. An error that the user can fix is printed, not raised."""
    on_stop_signals(lambda *_: _exit_now())  # until a run begins, there is nothing to save
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    for library in "OPENBLAS", "MKL", "OMP":  # threads only slow down our tiny matrices; workers inherit this
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _EXIT[_dispatch(sys.argv[1:])]
    except (StorageError, InputError, InfeasibleError) as refusal:
        from rrap_runner.runner import display
        from rrap_runner.runner.tracking.destination import redact

        addresses = [word.partition("=")[2] or word for word in sys.argv if "://" in word]  # under any key
        display.remark(f"Error: {reduce(redact, addresses, str(refusal))}")
        status = next(code for kind, code in _REFUSALS.items() if isinstance(refusal, kind))
    if status == _EXIT["killed"]:
        _exit_now()
    on_stop_signals(lambda *_: os._exit(status))
    gc.freeze()  # skips a slow and needless garbage collection at exit
    sys.exit(status)


def _dispatch(argv: Sequence[str]) -> str:
    from rrap_runner.cli.arguments import parse_arguments

    arguments = parse_arguments(argv)
    if arguments.schema:
        from rrap_runner.schema.json_schema import json_schema

        sys.stdout.write(f"{json_schema()}\n")
        return "finished"

    from rrap_runner.runner import display

    with display.progress("Reading the input"):
        from rrap_runner.cli import commands
        from rrap_runner.cli.planner import Planner

        planner = Planner(arguments)
    if arguments.info:
        planner.composer.show_info(arguments.info, planner.choices)
    elif arguments.check:
        commands.show_systems(planner.plan())
    elif arguments.cfg:
        commands.show_config(planner.plan(), planner.hydra, arguments.cfg, arguments.package)
    elif arguments.upload:
        return commands.upload(arguments.upload, planner.tracking())
    elif arguments.ui:
        commands.serve_ui(planner.tracking(), arguments.port)
    else:
        return commands.run(planner.plan())
    return "finished"


def _exit_now() -> NoReturn:
    """Exit at once, without waiting for threads that may be busy compiling."""
    for stream in sys.stdout, sys.stderr:
        with suppress(OSError, RuntimeError):
            stream.flush()
    os._exit(_EXIT["killed"])
