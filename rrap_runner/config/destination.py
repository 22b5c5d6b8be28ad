"""Where runs are tracked."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from rrap_runner.config.credentials import public
from rrap_runner.errors import InputError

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


def _scheme(uri: str) -> str:
    return uri.partition(":")[0].partition("+")[0]
