"""Following a project's folder when it is moved or copied. MLflow keeps the place of artifacts as an absolute path."""

import os
import re
from contextlib import suppress
from pathlib import Path

from mlflow.utils.file_utils import local_file_uri_to_path
from sqlalchemy import Connection, Engine, text
from sqlalchemy.exc import OperationalError

_RUNS = text("SELECT run_uuid FROM runs WHERE experiment_id = :id")
_MOVE_RUN = text("UPDATE runs SET artifact_uri = :place WHERE run_uuid = :id")
_MOVE_EXPERIMENT = text("UPDATE experiments SET artifact_location = :place WHERE experiment_id = :id")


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
                    connection.execute(_MOVE_EXPERIMENT, {"id": number, "place": new.as_uri()})


def _move_runs(connection: Connection, experiment: int, new: Path) -> bool:
    present = {each.name for each in new.glob("*")}
    moves = [
        {"id": run, "place": (new / run / "artifacts").as_uri()}
        for run in connection.scalars(_RUNS, {"id": experiment})
        if run in present
    ]
    if moves:
        connection.execute(_MOVE_RUN, moves)
    return bool(moves)
