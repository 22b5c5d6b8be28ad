"""python -m rrap_runner, and rrap"""

import os
import signal
import sys


def start() -> None:
    signal.signal(signal.SIGINT, lambda *_: os._exit(130))  # no traceback, even during the imports
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        # Arguments and the names of files could hold no other letter, so start again in UTF-8, but print in ASCII.
        variables = {"PYTHONIOENCODING": "ascii", **os.environ, "PYTHONUTF8": "1"}
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], variables)

    from rrap_runner.cli.main import main

    main()


if __name__ == "__main__":
    start()
