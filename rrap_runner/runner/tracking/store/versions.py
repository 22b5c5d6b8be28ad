"""Databases that another version of MLflow has made.

MLflow upgrades one that lacks tables, in place and unasked, which is allowed only for a file that has been copied.
It refuses one that is out of date in any other way.
"""

import itertools
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from mlflow import __version__
from mlflow.store.db import utils
from sqlalchemy import Engine

from rrap_runner.errors import InputError
from rrap_runner.runner.tracking.credentials import public
from rrap_runner.runner.tracking.shell import command_line


def lacks_tables(database: Engine) -> bool:
    return not utils._all_tables_exist(database)  # type: ignore[no-untyped-call]


def will_be_upgraded(database: Engine) -> bool:
    return lacks_tables(database) and utils._get_schema_version(database) in _revisions()  # type: ignore[no-untyped-call]


def back_up(store: Path) -> str:
    """Copy the store, as an upgrade can fail halfway and the older MLflow cannot read the result. Says where to."""
    names = (store.with_name(f"{store.name}.backup{number}") for number in itertools.count(1))
    copy = next(name for name in names if not name.exists())
    with closing(sqlite3.connect(store)) as source, closing(sqlite3.connect(copy)) as target:
        source.backup(target)
    return f"{store} is from an older MLflow, and is upgraded to {__version__}. {copy.name} keeps it as it was."


@contextmanager
def explained(database: Engine, uri: str) -> Iterator[None]:
    """Turn the failure to open a store of another version into a refusal that shows the way."""
    try:
        yield
    except InputError:
        raise
    except Exception:
        require_this_version(database, uri)
        raise


def require_this_version(database: Engine, uri: str) -> None:
    """An empty database passes."""
    latest, *earlier = _revisions()
    revision = utils._get_schema_version(database)  # type: ignore[no-untyped-call]
    if revision in {None, latest}:
        return
    if revision in earlier:
        upgrade = command_line(sys.executable, "-m", "mlflow", "db", "upgrade", public(uri))
        secrets = ", with its user and password in the address" * (public(uri) != uri)
        others = "It is left as it is, as that MLflow could not open it after an upgrade. If all its users agree"
        age, fix = "an older", f"{others}, back it up, and then upgrade it{secrets}:\n  {upgrade}"
    else:
        age, fix = "a newer", f"Run:\n  {command_line(sys.executable, '-m', 'pip', 'install', '-U', 'mlflow')}"
    raise InputError(f"{public(uri)} is from {age} MLflow than {__version__}. {fix}")


def _revisions() -> list[str]:
    from alembic.script import ScriptDirectory

    scripts = ScriptDirectory.from_config(utils._get_alembic_config("sqlite://"))  # type: ignore[no-untyped-call]
    return [each.revision for each in scripts.walk_revisions()]
