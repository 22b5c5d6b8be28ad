"""A parallel sweep tracked in a new PostgreSQL database. Needs Debian's postgresql, and the postgres extra."""

import os
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scripts.harness import free_port, isolate, require, require_tracked, rrap, started, wait_until

JOBS = 40


@contextmanager
def postgres(password: str) -> Iterator[str]:
    """A server of our own on 127.0.0.1, and its address."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"), default=None)
    if programs is None:
        sys.exit("PostgreSQL is missing. Run: apt-get install postgresql")
    user = "postgres" if os.getuid() == 0 else None  # it refuses to run as root
    port = str(free_port())
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        (home / "password").write_text(password)
        if user:
            shutil.chown(home, user)
        create = ["-D", "data", "-U", "rrap", "--auth=scram-sha-256", "--pwfile=password", "-E", "UTF8"]
        subprocess.run([programs / "initdb", *create], cwd=home, user=user, check=True, capture_output=True)
        serve = [str(programs / "postgres"), "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", ""]
        with started(serve, home, user=user, stdout=subprocess.DEVNULL) as server:
            ready = [str(programs / "pg_isready"), "-q", "-h", "127.0.0.1", "-p", port]
            wait_until(lambda: subprocess.call(ready) == 0)
            try:
                yield f"postgresql://rrap:{password}@127.0.0.1:{port}/postgres"
            finally:
                server.send_signal(signal.SIGINT)  # its fast shutdown
                server.wait()


def main() -> None:
    isolate()
    password = secrets.token_hex(8)
    with postgres(password) as uri, tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        parallel = ["hydra/launcher=joblib", "hydra.launcher.n_jobs=4", "hydra.sweep.dir=sweep"]
        done = rrap(folder, f"seed=range({JOBS})", "-m", f"tracking.uri={uri}", *parallel)
        require_tracked(folder / "sweep", uri.replace("postgresql:", "postgresql+psycopg2:"), JOBS)
        written = [path.read_bytes() for path in folder.rglob("*") if path.is_file()]
        shown = (done.stdout + done.stderr).encode()
        require(not any(password.encode() in each for each in [shown, *written]), "the password is nowhere")


if __name__ == "__main__":
    main()
