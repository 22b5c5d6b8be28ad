"""Find experiments and runs in a store, and the pages of MLflow's UI that show them.

Left alone, the UI opens on traces, folds a sweep into one row, and shows no figures. A saved view, which is a tag of
the experiment, chooses the rows and the columns. No parameter of an address can choose columns.
"""

import itertools
import json
import re
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar
from urllib.parse import urlencode

from mlflow import MlflowClient
from mlflow.entities import Experiment, Run
from mlflow.exceptions import MlflowException
from mlflow.store.entities import PagedList

from rrap_runner.errors import InputError
from rrap_runner.model.measures import MEASURES
from rrap_runner.runner.folders import now
from rrap_runner.runner.tracking.content import spellings
from rrap_runner.runner.tracking.destination import BY_ID

Value = TypeVar("Value")

# Users' stores hold these tags, so their names and meanings stay.
ID, OWNER, PARENT = "rrap.id", "rrap.owner", "mlflow.parentRunId"

PAGE = 200  # runs come with all their figures, and a server has seconds to answer

_TRAINING = {"workflowType": "machine_learning"}
_VIEW = "mlflow.sharedViewState."
_ALL, _SWEEP = "rrap", "rrap-"
_KEPT_VIEWS = 30  # every new run reads all tags of its experiment
_MAX_LISTED = 400  # run ids that fit in a tag
_OF_JOBS = "system.name"  # a parameter that sweeps lack
# Sorted by their start, jobs fold into their parent. This is the same for all runs, and ties go by their start.
_LATEST_FIRST = "tags.`mlflow.source.name`"
_ANSWER_COLUMNS = 4  # more would push the proved gap off the screen
_SETTINGS = ("fuzzy.I", "seed")
_FIGURES = (
    "picks.target.cost",
    *(f"picks.budget.{each.keys.reliability}" for each in MEASURES.values()),
    *("picks.life_cycle.life_cycle_cost", "picks.knee.cost"),
    *(f"picks.knee.{each.keys.reliability}" for each in MEASURES.values()),
    *("proof.gap", "hypervolume"),
)


def existing_experiment(client: MlflowClient, stated: str) -> Experiment | None:
    """Find an experiment by its id or its name. A deleted one keeps its name, so its successor is `name-2`."""
    if stated.startswith(BY_ID):
        return _by_id(client, stated.removeprefix(BY_ID))
    return _by_name(client, stated)[1]


def find_experiment(client: MlflowClient, stated: str, artifacts: str | None) -> Experiment:
    """Find an experiment by its id or its name, and create it if the name is new."""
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
    """Return the run, or None if it has been deleted or purged."""
    try:
        run = client.get_run(run_id)
    except MlflowException as fault:
        if fault.error_code != "RESOURCE_DOES_NOT_EXIST":
            raise
        return None
    return run if run.info.lifecycle_stage == "active" else None


def every(search: Callable[..., PagedList[Value]], on_answer: Callable[[], None]) -> Iterator[Value]:
    """Yield the results on all pages of a search, and call `on_answer` for each page."""
    more: dict[str, Any] = {}
    while True:
        page = search(max_results=PAGE, **more)
        on_answer()
        yield from page
        if not page.token:
            return
        more = {"page_token": page.token}


class RunIndex:
    """Finds MLflow's runs by the id of their record.

    A search reads the whole experiment. So there is one for each command, whose id starts those of its jobs.
    """

    def __init__(self, client: MlflowClient, experiment_id: str, on_answer: Callable[[], None]) -> None:
        self._client, self._experiment_id, self._on_answer = client, experiment_id, on_answer
        self._by_command: dict[str, dict[str, str]] = {}

    def find(self, record_id: str) -> Run | None:
        run_id = self._runs_of_command(record_id).get(record_id)
        return active_run(self._client, run_id) if run_id else None

    def add(self, record_id: str, create: Callable[[], Run]) -> Run:
        try:
            run = create()
        except Exception:
            self._by_command.clear()  # it may have been made, and only the answer lost
            raise
        self._runs_of_command(record_id)[record_id] = run.info.run_id
        return run

    def _runs_of_command(self, record_id: str) -> dict[str, str]:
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
    which = f"The experiment with the id '{number}' (from MLFLOW_EXPERIMENT_ID, or tracking.experiment)"
    raise InputError(f"{which} {fault_and_fix}, or name one with tracking.experiment=<name>.")


def run_page(run: Run) -> str:
    return f"/#/experiments/{run.info.experiment_id}/runs/{run.info.run_id}?{urlencode(_TRAINING)}"


def sweep_page(
    client: MlflowClient, sweep: Run, stated: Mapping[str, object], metrics: Sequence[str], members: Sequence[str] = ()
) -> str:
    """Return the page of a sweep's jobs. `stated` are its parameters.

    `members` are the jobs' run ids, if some stay with an earlier sweep. Those of the jobs' `metrics` that are the
    sweep's answer replace the columns of the knees, which cannot be compared, as each has another reliability.
    """
    answer = [key for key in metrics if key.startswith("answer.")][:_ANSWER_COLUMNS]
    figures = [*answer, *(key for key in _FIGURES if not (answer and key.startswith("picks.knee.")))]
    rows = f"tags.`{PARENT}` = '{sweep.info.run_id}'"
    if 0 < len(members) <= _MAX_LISTED:
        rows = f"attributes.run_id IN ({','.join(map(repr, members))})"
    swept = {key: str(values) for name, values in stated.items() if "," in str(values) for key in spellings(name)}
    order = _LATEST_FIRST
    for key, values in itertools.islice(swept.items(), 1):  # a parameter is sorted as text
        order = f"{'metrics' if re.fullmatch(r'[-+.,e0-9]+', values) else 'params'}.`{key}`"
    name = f"{sweep.info.run_name}, {time.strftime('%Y-%m-%d %H:%M', time.localtime(sweep.info.start_time / 1000))}"
    return _save_view(client, sweep.info.experiment_id, _key(sweep), name, rows, order, _columns(swept, figures))


def latest_page(client: MlflowClient, experiment_id: str) -> str:
    """Return the page of the latest sweep's jobs, or that of all runs if a single run came last."""
    for run in client.search_runs([experiment_id], max_results=1):
        sweep = active_run(client, run.data.tags[PARENT]) if PARENT in run.data.tags else run
        if sweep and _OF_JOBS not in sweep.data.params:
            if _VIEW + _key(sweep) in client.get_experiment(experiment_id).tags:
                return _runs_page(experiment_id, viewStateShareKey=_key(sweep))
            for job in client.search_runs([experiment_id], f"tags.`{PARENT}` = '{sweep.info.run_id}'", max_results=1):
                return sweep_page(client, sweep, sweep.data.params, sorted(job.data.metrics))
    return all_runs_page(client, experiment_id)


def all_runs_page(client: MlflowClient, experiment_id: str) -> str:
    """Return the page that lists single runs and the jobs of sweeps alike."""
    if _VIEW + _ALL in client.get_experiment(experiment_id).tags:  # as the user may have changed it
        return _runs_page(experiment_id, viewStateShareKey=_ALL)
    rows = f"params.`{_OF_JOBS}` LIKE '%'"
    return _save_view(client, experiment_id, _ALL, "All runs and jobs", rows, _LATEST_FIRST, _columns())


def preferences(experiment_ids: Iterable[str]) -> dict[str, object]:
    """Return what a new browser should have in its storage. A link sets up one page, and these set up all others."""
    return {
        "mlflow.workflowType_v1": _TRAINING["workflowType"],
        "mlflow.assistant.fab.autoOpenedOnFirstLoad_v1": True,  # or a chat takes a quarter of the page
    } | {f'MLflowLocalStorage-1.1-ExperimentPage-["{each}"]-ReactComponentState': _columns() for each in experiment_ids}


def _key(sweep: Run) -> str:
    return f"{_SWEEP}{sweep.info.run_id[:8]}"


def _runs_page(experiment_id: str, **query: str) -> str:
    return f"/#/experiments/{experiment_id}/runs?{urlencode(_TRAINING | query)}"


def _save_view(
    client: MlflowClient, experiment_id: str, key: str, name: str, rows: str, order: str, columns: dict[str, object]
) -> str:
    """Save a view, keep only the latest ones of sweeps, and return the page that shows it."""
    search = {"searchFilter": rows, "orderByKey": order}
    state = search | {"orderByAsc": True} | columns
    view = {"name": name, "createdAt": now(), "state": json.dumps(state)}
    try:
        client.set_experiment_tag(experiment_id, _VIEW + key, json.dumps(view))
    except MlflowException:  # the store is read-only, or takes no tag so long
        return _runs_page(experiment_id, **search)
    with suppress(MlflowException, ValueError, LookupError):
        tags = client.get_experiment(experiment_id).tags
        made = {tag: json.loads(value)["createdAt"] for tag, value in tags.items() if tag.startswith(_VIEW + _SWEEP)}
        for tag in sorted(made, key=made.__getitem__)[:-_KEPT_VIEWS]:
            client.delete_experiment_tag(experiment_id, tag)
    return _runs_page(experiment_id, viewStateShareKey=key)


def _columns(params: Iterable[str] = _SETTINGS, figures: Iterable[str] = _FIGURES) -> dict[str, object]:
    """Return the part of a view that chooses its columns. The UI skips those that no row has."""
    headings = [*(("params", each) for each in params), *(("metrics", each) for each in figures)]
    # In pixels, so that no heading is cut off.
    widths = {f"{kind}.`{name}`": min(max(30 + 7 * len(name), 110), 300) for kind, name in headings}
    columns = [*widths, "attributes.`Dataset`"]
    return {"selectedColumns": columns, "columnOrder": columns, "columnWidths": widths}
