"""Where runs are tracked."""

import os
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Self

from rrap_runner.errors import InputError
from rrap_runner.runner.tracking.credentials import public

DEFAULT_URI = "sqlite:///mlflow.db"
DEFAULT_EXPERIMENT = "rrap_runner"

_SQLITE = "sqlite:///"
_DATABASES = {"sqlite", "postgresql", "mysql", "mssql"}
_SERVERS = {"http", "https", "databricks"}


@dataclass(frozen=True)
class Destination:
    uri: str = field(repr=False)  # may hold credentials
    experiment: str

    @classmethod
    def choose(cls, uri: str | None, experiment: str | None) -> Self:
        """What is stated, or else MLflow's environment variables, or else the defaults."""
        origin = "tracking.uri" if uri else "MLFLOW_TRACKING_URI"
        uri = uri or os.environ.get("MLFLOW_TRACKING_URI") or DEFAULT_URI
        known = uri == "databricks" or ("://" in uri and _scheme(uri) in _DATABASES | _SERVERS)
        store = sqlite_file(uri)
        if not known or (_scheme(uri) == "sqlite" and (store is None or store.is_dir())):
            raise InputError(
                f"{origin} is '{public(uri)}', which is neither a tracking server nor a database. Write it as "
                f"{DEFAULT_URI}, http://host:5000 or postgresql://host/database, or set tracking=none."
            )
        if uri.startswith(("postgresql://", "postgresql+psycopg2://")):
            uri = _with_postgres_driver(uri, origin)
        experiment = experiment or os.environ.get("MLFLOW_EXPERIMENT_NAME") or DEFAULT_EXPERIMENT
        return cls(f"{_SQLITE}{store}" if store else uri, experiment)

    @property
    def store(self) -> Path | None:
        return sqlite_file(self.uri)


def sqlite_file(uri: str) -> Path | None:
    path = uri.removeprefix(_SQLITE)
    return Path(path).expanduser().absolute() if path not in {uri, "", ":memory:"} else None


def is_database(uri: str) -> bool:
    return _scheme(uri) in _DATABASES


def _with_postgres_driver(uri: str, origin: str) -> str:
    """SQLAlchemy's default driver changes with its version, so the one that is installed is named."""
    scheme, _, rest = uri.partition(":")
    for driver in ["psycopg2"] if "+" in scheme else ["psycopg2", "psycopg"]:
        if find_spec(driver):
            return f"postgresql+{driver}:{rest}"
    raise InputError(f"{origin} is '{public(uri)}', which needs a driver. Run: pip install 'rrap-runner[postgres]'")


def _scheme(uri: str) -> str:
    return uri.partition(":")[0].partition("+")[0]
