"""python -m rrap_runner"""

import os
import signal

if __name__ == "__main__":
    signal.signal(signal.SIGINT, lambda *_: os._exit(130))  # no traceback, even during the imports

    from rrap_runner.cli.main import main

    main()
