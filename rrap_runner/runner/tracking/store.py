"""Open an MLflow store safely: at the same moment as others, after a move, or when another version has made it.

MLflow upgrades a database that lacks tables, in place and unasked, which we allow only for a file that we have backed
up. It refuses one that is out of date in any other way.
"""

import hashlib
import itertools
import os
import re
import sqlite3
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.request import pathname2url

from filelock import FileLock
from mlflow import MlflowClient, __version__
from mlflow.store.db import utils
from mlflow.utils.file_utils import local_file_uri_to_path
from sqlalchemy import Connection, Engine, create_engine, event, text
from sqlalchemy.exc import OperationalError

from rrap_runner.errors import InputError
from rrap_runner.runner.tracking.destination import command_line, from_its_folder, is_database, public, sqlite_file

ARTIFACTS = Path("mlruns")  # of a database: beside it if it is a file, and otherwise in the current folder
SERVED = "mlflow-artifacts:/"  # starts the place of an experiment that was made through a server, as in the UI

_RUNS = text("SELECT run_uuid FROM runs WHERE experiment_id = :id")
_MOVE_RUN = text("UPDATE runs SET artifact_uri = :place WHERE run_uuid = :id")
_MOVE_EXPERIMENT = text("UPDATE experiments SET artifact_location = :place WHERE experiment_id = :id")


def file_uri(path: Path) -> str:
    """Return the address that MLflow turns back into this path, whatever the locale's encoding."""
    return path.as_uri() if sys.getfilesystemencoding() == "utf-8" else f"file://{pathname2url(str(path))}"


def follow_move(database: Engine, here: Path, *, is_shared: bool) -> None:
    """Point experiments and runs at the folder `here`, where their artifacts are now.

    A run whose files are not here keeps its place. A database that `is_shared` has other users' places too.
    """
    # A local path, from any system. MLflow's own experiments have a folder each, and ours share one.
    local = re.compile(rf"(?:file:|/|[A-Za-z]:[/\\]).*[/\\]{here.name}(?:[/\\](\d+))?")
    with suppress(OperationalError), database.begin() as connection:  # a read-only store is shown as it is
        for number, place in connection.execute(text("SELECT experiment_id, artifact_location FROM experiments")).all():
            if match := local.fullmatch(place or ""):
                old, new = Path(local_file_uri_to_path(place)), here / (match[1] or "")  # type: ignore[no-untyped-call]
                if old == new or (is_shared and os.path.exists(old)):  # noqa: PTH110, as it may be closed to us
                    continue
                is_gone = not (is_shared or os.path.exists(old.parent if match[1] else old))  # noqa: PTH110
                if _move_runs(connection, number, new) or is_gone:
                    connection.execute(_MOVE_EXPERIMENT, {"id": number, "place": file_uri(new)})


def _move_runs(connection: Connection, experiment: int, new: Path) -> bool:
    present = {each.name for each in new.glob("*")}
    runs = [run for run in connection.scalars(_RUNS, {"id": experiment}) if run in present]
    moves = [{"id": run, "place": file_uri(new / run / "artifacts")} for run in runs]
    if moves:
        connection.execute(_MOVE_RUN, moves)
    return bool(moves)


def _lacks_tables(database: Engine) -> bool:
    return not utils._all_tables_exist(database)  # type: ignore[no-untyped-call]


def _will_be_upgraded(database: Engine) -> bool:
    """MLflow 3.8 finds tables lacking even in a store of its own, so the revision has to be an earlier one too."""
    return _lacks_tables(database) and utils._get_schema_version(database) in _revisions()[1:]  # type: ignore[no-untyped-call]


def _back_up(store: Path) -> str:
    """Copy the store, and return a remark that says where. An upgrade can fail, and shuts out the older MLflow."""
    names = (store.with_name(f"{store.name}.backup{number}") for number in itertools.count(1))
    copy = next(name for name in names if not name.exists())
    with closing(sqlite3.connect(store)) as source, closing(sqlite3.connect(copy)) as target:
        source.backup(target)
    return f"{store} is from an older MLflow, and is upgraded to {__version__}. {copy.name} keeps it as it was."


@contextmanager
def explained(database: Engine, uri: str) -> Iterator[None]:
    """Turn a failure to open a store of another version into an InputError that says what to do."""
    try:
        yield
    except InputError:
        raise
    except Exception:
        _require_this_version(database, uri)
        raise


def _require_this_version(database: Engine, uri: str) -> None:
    """Raise InputError if the database is from another version of MLflow. An empty one passes."""
    latest, *earlier = _revisions()
    revision = utils._get_schema_version(database)  # type: ignore[no-untyped-call]
    if revision in {None, latest}:
        return
    if revision in earlier:
        upgrade = command_line(sys.executable, "-m", "mlflow", "db", "upgrade", public(uri))
        secrets = ", with its user and password in the address" if public(uri) != uri else ""
        others = "It is left as it is, as that MLflow could not open it after an upgrade. If all its users agree"
        age, fix = "an older", f"{others}, back it up, and then upgrade it{secrets}:\n  {upgrade}"
    else:
        age, fix = "a newer", f"Run:\n  {command_line(sys.executable, '-m', 'pip', 'install', '-U', 'mlflow')}"
    raise InputError(f"{public(uri)} is from {age} MLflow than {__version__}. {fix}")


def _revisions() -> list[str]:
    from alembic.script import ScriptDirectory

    scripts = ScriptDirectory.from_config(utils._get_alembic_config("sqlite://"))  # type: ignore[no-untyped-call]
    return [each.revision for each in scripts.walk_revisions()]


def served_from() -> str:
    """Return where a server that runs in the current folder keeps the artifacts that it serves."""
    return os.environ.get("MLFLOW_ARTIFACTS_DESTINATION") or file_uri(Path("mlartifacts").absolute())


def open_store(uri: str, on_answer: Callable[[], None], remark: Callable[[str], None]) -> MlflowClient:
    """Return a client of the store, and change to its folder if it is a file. Raise InputError for another version's.

    `on_answer` is called whenever a database answers, since building its tables takes a while.
    """
    if not is_database(uri):
        return MlflowClient(uri)
    event.listen(Engine, "commit", lambda *_: on_answer())
    if store := sqlite_file(uri):
        # From the store's folder: its path then needs no quoting in a URI, and MLflow puts the artifacts beside it.
        store.parent.mkdir(parents=True, exist_ok=True)
        os.chdir(store.parent)
    address = from_its_folder(uri)
    database = create_engine(address)
    try:
        with explained(database, uri):
            if not (store and _is_built(store)) or _lacks_tables(database):
                with FileLock(_lock(uri)):
                    if store and not _is_built(store):
                        _build(store)
                    elif store and _will_be_upgraded(database):
                        remark(_back_up(store))
                    else:
                        _require_this_version(database, uri)
                    MlflowClient(address)  # it adds what is lacking
            client = MlflowClient(address)
        follow_move(database, ARTIFACTS.absolute(), is_shared=store is None)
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
    """Create a store under another name and then rename it, so that a kill leaves no half-made one."""
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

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
