"""A parallel sweep tracked in a new PostgreSQL database, and a run on one that an older MLflow made.

It needs Debian's postgresql, and the postgres extra.
"""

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
OF_MLFLOW_3_17 = "dc11669786a5"  # the revision of its tables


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


def check_older_store(folder: Path, uri: str) -> None:
    from alembic.command import downgrade
    from mlflow.store.db import utils
    from sqlalchemy import create_engine

    database = create_engine(address := uri.replace("postgresql:", "postgresql+psycopg2:"))
    downgrade(utils._get_alembic_config(address), OF_MLFLOW_3_17)  # type: ignore[no-untyped-call]
    said = rrap(folder, "plots=false", f"tracking.uri={uri}", "hydra.run.dir=later").stderr
    revision = utils._get_schema_version(database)  # type: ignore[no-untyped-call]
    require(revision == OF_MLFLOW_3_17, "an older MLflow's database is left as it is")
    require((folder / "later/summary.json").exists(), "the results are kept")
    require("mlflow db upgrade" in said and "--upload later" in said, "the command says what to run")
    subprocess.run([sys.executable, "-m", "mlflow", "db", "upgrade", address], check=True, capture_output=True)
    require("MLflow has all 1" in rrap(folder, "--upload", "later", f"tracking.uri={uri}").stdout, "and that works")
    database.dispose()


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
        check_older_store(folder, uri)


if __name__ == "__main__":
    main()
