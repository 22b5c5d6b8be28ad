"""python -m rrap_runner, and rrap"""

import os
import signal


def start() -> None:
    signal.signal(signal.SIGINT, lambda *_: os._exit(130))  # no traceback, even during the imports

    from rrap_runner.cli.main import main

    main()


if __name__ == "__main__":
    start()
