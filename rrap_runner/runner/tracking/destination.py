"""Chooses where runs are tracked, and shows that address with no secret in it."""

import os
import re
import shlex
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple, Self
from urllib.parse import parse_qsl, unquote

from rrap_runner.errors import InputError

DEFAULT_URI = "sqlite:///mlflow.db"
DEFAULT_EXPERIMENT = "rrap_runner"
BY_ID = "id:"  # before an experiment's id, where its name would stand

ENVIRONMENT = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_MODEL_CATALOG_URI": ""}
"""These variables keep MLflow from contacting hosts that the user did not name."""

_SQLITE = "sqlite:///"
_SQLITE_QUERY = re.compile(r"\?\w+=[^/?]*$")  # any other "?" is part of a folder's name
_DATABASES = {"sqlite", "postgresql", "mysql", "mssql"}
_SERVERS = {"http", "https", "databricks"}

# Greedy up to the last "@", since people paste passwords with "@", "/" or "#" unescaped.
_USER = re.compile(r"(?<=://)(?!/).*@", re.DOTALL)
_QUERY = re.compile(r"[?#].*", re.DOTALL)


def public(uri: str) -> str:
    """Return the address without its user, password and query, any of which may be a secret."""
    if uri.startswith("sqlite:"):
        return uri
    return _QUERY.sub("", _USER.sub("", uri) if "://" in uri else uri.rpartition("@")[2])


def redact(text: str, uri: str) -> str:
    """Remove the secrets of `uri` from a message that may quote it, in whole or in part."""
    if public(uri) == uri:
        return text
    user = "".join(_USER.findall(uri))[:-1]
    query = "".join(_QUERY.findall(_USER.sub("", uri)))[1:]
    secrets = {user, *user.split(":", 1), *(pair.partition("=")[2] for pair in query.split("&"))}
    text = text.replace(uri, public(uri))
    for secret in sorted((secrets | set(map(unquote, secrets))) - {""}, key=len, reverse=True):
        text = re.sub(rf"(?<![^\W_]){re.escape(secret)}(?![^\W_])", "***", text)
    return text


def describe(fault: BaseException, uri: str) -> str:
    """Describe a fault's root cause, without secrets. The errors that wrap it mostly repeat the address."""
    while cause := fault.__cause__ or fault.__context__:
        fault = cause
    text = " ".join(redact(str(fault), uri).split()) or type(fault).__name__
    if isinstance(fault, ModuleNotFoundError):
        text += "; install the driver for this kind of store"
    return text[:300].rstrip(".")


def command_line(*words: str, windows: bool = os.name == "nt") -> str:
    r"""Quote words as a command for the shell. Windows gets double quotes, which both cmd and PowerShell read.

    >>> print(command_line("--upload", r"runs\a b", "x=a?b&c", windows=True))
    --upload "runs\a b" "x=a?b&c"
    """
    if not windows:
        return shlex.join(words)
    quoted = (word if re.fullmatch(r"[\w=:./\\-]+", word) else '"' + word.replace('"', '""') + '"' for word in words)
    return " ".join(quoted)


@dataclass(frozen=True)
class Destination:
    uri: str = field(repr=False)  # may hold credentials
    experiment: str

    @classmethod
    def choose(cls, uri: str | None, experiment: str | None) -> Self:
        """Take what is stated, or else MLflow's variables, or else the defaults. Raise InputError for a bad URI."""
        origin = "tracking.uri" if uri else "MLFLOW_TRACKING_URI"
        uri = uri or os.environ.get("MLFLOW_TRACKING_URI") or DEFAULT_URI
        known = uri == "databricks" or ("://" in uri and _scheme(uri) in _DATABASES | _SERVERS)
        store = sqlite_file(uri)
        if not known or (_scheme(uri) == "sqlite" and (store is None or store.is_dir())):
            fault = "is neither a tracking server nor a database"
            fix = f"Write it as {DEFAULT_URI}, http://host:5000 or postgresql://host/database, or set tracking=none."
            raise InputError(f"{origin} is '{public(uri)}', which {fault}. {fix}")
        if store:
            _check_sqlite_options(uri, origin)
            uri = f"{_SQLITE}{store.as_posix()}{_sqlite_query(uri)}"
        elif uri.startswith(("postgresql://", "postgresql+psycopg2://")):
            uri = _with_postgres_driver(uri, origin)
        number = os.environ.get("MLFLOW_EXPERIMENT_ID", "").strip()
        fallback = BY_ID + number if number else DEFAULT_EXPERIMENT
        return cls(uri, experiment or os.environ.get("MLFLOW_EXPERIMENT_NAME") or fallback)

    @property
    def store(self) -> Path | None:
        return sqlite_file(self.uri)


def sqlite_file(uri: str) -> Path | None:
    if not uri.startswith(_SQLITE):
        return None
    path = uri.removeprefix(_SQLITE).removesuffix(_sqlite_query(uri))
    return Path(path).expanduser().absolute() if path not in {"", ":memory:"} else None


def from_its_folder(uri: str) -> str:
    """Return an SQLite store's address relative to its own folder. Any other address stays as it is."""
    store = sqlite_file(uri)
    return f"{_SQLITE}{store.name}{_sqlite_query(uri)}" if store else uri


def is_database(uri: str) -> bool:
    return _scheme(uri) in _DATABASES


def _sqlite_query(uri: str) -> str:
    return "".join(_SQLITE_QUERY.findall(uri))


def _check_sqlite_options(uri: str, origin: str) -> None:
    options = dict(parse_qsl(_sqlite_query(uri)[1:], keep_blank_values=True))
    if "uri" in options or not re.fullmatch(r"\d+(\.\d+)?", options.get("timeout", "0")):
        fix = f"Name a plain file, with any timeout in seconds, as in {DEFAULT_URI}?timeout=30."
        raise InputError(f"{origin} is '{uri}', whose options cannot be used. {fix}")


def _with_postgres_driver(uri: str, origin: str) -> str:
    """Name the installed driver in the address, as SQLAlchemy's default changes with its version."""
    scheme, _, rest = uri.partition(":")
    for driver in ["psycopg2"] if "+" in scheme else ["psycopg2", "psycopg"]:
        if find_spec(driver):
            return f"postgresql+{driver}:{rest}"
    raise InputError(f"{origin} is '{public(uri)}', which needs a driver. Run: pip install 'rrap-runner[postgres]'")


def _scheme(uri: str) -> str:
    return uri.partition(":")[0].partition("+")[0]


class Assignment(NamedTuple):
    uri: str
    experiment: str
    root: str  # the command's folder
    pid: int  # the command's. On Windows, the uploader's parent is a launcher.
    afterwards: bool  # the folder is an earlier command's, so nothing runs in it, and MLflow may have it in part
