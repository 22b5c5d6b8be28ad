"""Finding experiments and runs in a store."""

import itertools
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

from mlflow import MlflowClient
from mlflow.entities import Experiment, Run
from mlflow.exceptions import MlflowException
from mlflow.store.entities import PagedList

from rrap_runner.errors import InputError
from rrap_runner.runner.tracking.destination import BY_ID

Found = TypeVar("Found")

# Users' stores hold these tags, so their names and meanings stay.
ID, OWNER, PARENT = "rrap.id", "rrap.owner", "mlflow.parentRunId"

PAGE = 200  # runs come with all their figures, and a server has seconds to answer


def existing_experiment(client: MlflowClient, stated: str) -> Experiment | None:
    """By its id, or by its name. A deleted one keeps its name, so the next is `name-2`."""
    if stated.startswith(BY_ID):
        return _by_id(client, stated.removeprefix(BY_ID))
    return _by_name(client, stated)[1]


def find_experiment(client: MlflowClient, stated: str, artifacts: str | None) -> Experiment:
    """The same, but a name that is new makes one."""
    if experiment := existing_experiment(client, stated):
        return experiment
    name, experiment = _by_name(client, stated)
    try:
        # Without a kind, the UI of some versions guesses one, and may offer pages for language models.
        tags = {"mlflow.experimentKind": "custom_model_development"}
        return experiment or client.get_experiment(client.create_experiment(name, artifacts, tags))
    except MlflowException:
        if experiment := existing_experiment(client, stated):  # another command was first
            return experiment
        raise


def active_run(client: MlflowClient, run_id: str) -> Run | None:
    """None once it is deleted, or purged."""
    try:
        run = client.get_run(run_id)
    except MlflowException as fault:
        if fault.error_code != "RESOURCE_DOES_NOT_EXIST":
            raise
        return None
    return run if run.info.lifecycle_stage == "active" else None


def every(search: Callable[..., PagedList[Found]], on_answer: Callable[[], None]) -> Iterator[Found]:
    """All pages of a search."""
    more: dict[str, Any] = {}
    while True:
        page = search(max_results=PAGE, **more)
        on_answer()
        yield from page
        if not page.token:
            return
        more = {"page_token": page.token}


class RunIndex:
    """MLflow's runs by the id of their record.

    A search reads the whole experiment. So there is one for each command, whose id starts those of its jobs.
    """

    def __init__(self, client: MlflowClient, experiment_id: str, on_answer: Callable[[], None]) -> None:
        self._client, self._experiment_id, self._on_answer = client, experiment_id, on_answer
        self._by_command: dict[str, dict[str, str]] = {}

    def find(self, record_id: str) -> Run | None:
        run_id = self._kin(record_id).get(record_id)
        return active_run(self._client, run_id) if run_id else None

    def add(self, record_id: str, create: Callable[[], Run]) -> Run:
        try:
            run = create()
        except Exception:
            self._by_command.clear()  # it may have been made, and only the answer lost
            raise
        self._kin(record_id)[record_id] = run.info.run_id
        return run

    def _kin(self, record_id: str) -> dict[str, str]:
        if not re.fullmatch(r"\w[\w-]*", record_id):  # it goes into a query
            raise ValueError(f"run.json has the id {record_id!r}, which no run of ours has")
        command = record_id.partition("-")[0]
        if command not in self._by_command:
            search = partial(self._client.search_runs, [self._experiment_id], f"tags.`{ID}` LIKE '{command}%'")
            self._by_command[command] = {run.data.tags[ID]: run.info.run_id for run in every(search, self._on_answer)}
        return self._by_command[command]


def _by_name(client: MlflowClient, stated: str) -> tuple[str, Experiment | None]:
    names = itertools.chain([stated], (f"{stated}-{number}" for number in itertools.count(2)))
    found = ((name, client.get_experiment_by_name(name)) for name in names)
    return next((name, each) for name, each in found if each is None or each.lifecycle_stage == "active")


def _by_id(client: MlflowClient, number: str) -> Experiment:
    try:
        experiment = client.get_experiment(number)
    except MlflowException as fault:
        if fault.error_code not in {"RESOURCE_DOES_NOT_EXIST", "INVALID_PARAMETER_VALUE"}:
            raise
        fault_and_fix = "does not exist. Give the id of one that does"
    else:
        if experiment.lifecycle_stage == "active":
            return experiment
        fault_and_fix = "has been deleted. Restore it, give another id"
    raise InputError(
        f"The experiment with the id '{number}' (from MLFLOW_EXPERIMENT_ID, or tracking.experiment) {fault_and_fix}, "
        "or name one with tracking.experiment=<name>."
    )
