"""Opening an MLflow store safely, whoever else opens it at the same moment."""

import hashlib
import itertools
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from filelock import FileLock
from mlflow import MlflowClient
from mlflow.exceptions import MlflowException

from rrap_runner.runner.tracking.destination import is_database, sqlite_file


def open_store(uri: str, on_answer: Callable[[], None]) -> MlflowClient:
    """`on_answer` is called whenever a database answers, since building its tables takes a while."""
    if not is_database(uri):
        return MlflowClient(uri)

    from sqlalchemy import Engine, event

    event.listen(Engine, "commit", lambda *_: on_answer())
    if store := sqlite_file(uri):
        return _open_sqlite(store)
    name = f"rrap_runner-{os.getuid()}-{hashlib.sha256(uri.rpartition('@')[2].encode()).hexdigest()[:16]}"
    with FileLock(Path(tempfile.gettempdir()) / f"{name}.lock"):
        return MlflowClient(uri)


def find_experiment(client: MlflowClient, name: str, *, local_artifacts: bool) -> dict[str, str]:
    """Find or create the experiment. A deleted one keeps its name, so the next is `name-2`."""
    artifacts = Path("mlruns").absolute().as_uri() if local_artifacts else None  # MLflow misreads % in a path
    for candidate in itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2))):
        experiment = client.get_experiment_by_name(candidate)
        if experiment is None:
            try:
                # Without a kind, the UI guesses one, and may offer pages for language models.
                tags = {"mlflow.experimentKind": "custom_model_development"}
                return {"id": client.create_experiment(candidate, artifacts, tags), "name": candidate}
            except MlflowException:
                experiment = client.get_experiment_by_name(candidate)  # another command was first
                if experiment is None:
                    raise
        if experiment.lifecycle_stage == "active":
            break
    assert experiment is not None
    return {"id": experiment.experiment_id, "name": experiment.name}


def _open_sqlite(store: Path) -> MlflowClient:
    # From the store's folder: its path then needs no quoting in a URI, and MLflow puts the artifacts beside it.
    store.parent.mkdir(parents=True, exist_ok=True)
    os.chdir(store.parent)
    if not _is_built(store):
        with FileLock(f".{store.name}.lock"):
            if not _is_built(store):
                _build(store)
    return MlflowClient(f"sqlite:///{store.name}")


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
        SqlAlchemyStore(f"sqlite:///{draft}", "./mlruns").engine.dispose()  # type: ignore[no-untyped-call]
    finally:
        event.remove(Engine, "connect", skip_syncs)
    with draft.open("rb") as built:
        os.fsync(built.fileno())
    draft.replace(store)
