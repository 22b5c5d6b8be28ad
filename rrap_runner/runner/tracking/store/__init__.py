"""Opening an MLflow store safely, whoever else opens it at the same moment."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from filelock import FileLock
from mlflow import MlflowClient

from rrap_runner.runner.tracking.destination import from_its_folder, is_database, sqlite_file

ARTIFACTS = Path("mlruns")  # of a database: beside it if it is a file, and otherwise in the current folder
SERVED = "mlflow-artifacts:/"  # starts the place of an experiment that was made through a server, as in the UI


def served_from() -> str:
    """Where a server that runs in the current folder keeps those artifacts."""
    return os.environ.get("MLFLOW_ARTIFACTS_DESTINATION") or Path("mlartifacts").absolute().as_uri()


def open_store(uri: str, on_answer: Callable[[], None], remark: Callable[[str], None]) -> MlflowClient:
    """Moves to the folder of an SQLite store.

    `on_answer` is called whenever a database answers, since building its tables takes a while.
    """
    if not is_database(uri):
        return MlflowClient(uri)

    from sqlalchemy import Engine, create_engine, event

    from rrap_runner.runner.tracking.store import relocation, versions

    event.listen(Engine, "commit", lambda *_: on_answer())
    if store := sqlite_file(uri):
        # From the store's folder: its path then needs no quoting in a URI, and MLflow puts the artifacts beside it.
        store.parent.mkdir(parents=True, exist_ok=True)
        os.chdir(store.parent)
    address = from_its_folder(uri)
    database = create_engine(address)
    try:
        with versions.explained(database, uri):
            if not (store and _is_built(store)) or versions.lacks_tables(database):
                with FileLock(_lock(uri)):
                    if store and not _is_built(store):
                        _build(store)
                    elif store and versions.will_be_upgraded(database):
                        remark(versions.back_up(store))
                    else:
                        versions.require_this_version(database, uri)
                    MlflowClient(address)  # it adds what is lacking
            client = MlflowClient(address)
        relocation.follow_move(database, ARTIFACTS.absolute(), is_shared=store is None)
    finally:
        database.dispose()
    return client


def _lock(uri: str) -> Path:
    if store := sqlite_file(uri):
        return store.with_name(f".{store.name}.lock")
    whose = os.path.expanduser("~") + uri.rpartition("@")[2]  # noqa: PTH111, as a user may have no home
    return Path(tempfile.gettempdir()) / f"rrap_runner-{hashlib.sha256(os.fsencode(whose)).hexdigest()[:16]}.lock"


def _is_built(store: Path) -> bool:
    return store.exists() and store.stat().st_size > 0


def _build(store: Path) -> None:
    """Build under another name, so that a kill leaves no half-made store."""
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore
    from sqlalchemy import Engine, event

    def skip_syncs(connection: Any, _: object) -> None:
        connection.execute("PRAGMA synchronous = OFF")

    draft = Path(f".{store.name}.tmp")
    for leftover in draft, Path(f"{draft}-journal"):
        leftover.unlink(missing_ok=True)
    event.listen(Engine, "connect", skip_syncs)
    try:
        SqlAlchemyStore(f"sqlite:///{draft}", str(ARTIFACTS)).engine.dispose()  # type: ignore[no-untyped-call]
    finally:
        event.remove(Engine, "connect", skip_syncs)
    with draft.open("r+b") as built:  # Windows syncs only what is open for writing
        os.fsync(built.fileno())
    draft.replace(store)
