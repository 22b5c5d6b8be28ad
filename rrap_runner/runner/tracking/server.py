"""Serves MLflow's UI for a database from this process."""

import json
import logging
import os
import socket
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rrap_runner.errors import InputError
from rrap_runner.runner.tracking.destination import ENVIRONMENT, Destination, describe, from_its_folder, public

_SET_UNLESS_CHOSEN = """<script>
try {{ for (const [key, value] of Object.entries({})) localStorage[key] ??= JSON.stringify(value) }} catch {{}}
</script>"""


def serve(
    destination: Destination, listener: socket.socket, remark: Callable[[str], None], announce: Callable[[str], None]
) -> None:
    """Serve the UI until a signal comes, and `announce` the page to open. Raise InputError if the store won't open."""
    os.environ.update(ENVIRONMENT, MLFLOW_SERVER_ENABLE_JOB_EXECUTION="false")  # job runners take gigabytes
    os.environ.setdefault("MLFLOW_LOGGING_LEVEL", "CRITICAL")  # it logs an error for each artifact that it shows
    warnings.simplefilter("ignore")  # they are for MLflow's developers
    import uvicorn

    from rrap_runner.runner.tracking import search, store

    logging.getLogger("alembic").setLevel(logging.WARNING)  # MLflow 3.8 has it report every look at the store
    try:
        client = store.open_store(destination.uri, lambda: None, remark)
        experiment = search.existing_experiment(client, destination.experiment)
        page = search.latest_page(client, experiment.experiment_id) if experiment else "/#/experiments"
    except InputError:
        raise
    except Exception as fault:
        cause = describe(fault, destination.uri)
        raise InputError(f"{public(destination.uri)} cannot be opened: {cause}. Check tracking.uri.") from None
    preferences = search.preferences([experiment.experiment_id] if experiment else [])
    app = _app(from_its_folder(destination.uri), preferences)
    announce(page)
    uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=1)).run([listener])


def _app(uri: str, preferences: dict[str, object]) -> Any:
    from mlflow.server import app, constants

    from rrap_runner.runner.tracking.store import SERVED, served_from

    # These are what `mlflow server` tells its workers.
    os.environ[constants.BACKEND_STORE_URI_ENV_VAR] = os.environ[constants.REGISTRY_STORE_URI_ENV_VAR] = uri
    os.environ[constants.ARTIFACT_ROOT_ENV_VAR] = os.environ.get("MLFLOW_DEFAULT_ARTIFACT_ROOT", SERVED)
    os.environ[constants.SERVE_ARTIFACTS_ENV_VAR] = "true"
    os.environ[constants.ARTIFACTS_DESTINATION_ENV_VAR] = served_from()
    index = Path(str(app.static_folder), "index.html").read_text(encoding="utf-8")
    script = _SET_UNLESS_CHOSEN.format(json.dumps(preferences))
    app.view_functions["serve"] = lambda: index.replace("<head>", f"<head>{script}", 1)

    from mlflow.server.fastapi_app import app as whole

    return whole
