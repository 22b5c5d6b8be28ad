"""The pages of MLflow's UI that we link to.

Left alone, it opens on traces, folds a sweep into one row, and shows no figures. A saved view, which is a tag of the
experiment, chooses the rows and the columns. No parameter of an address can choose columns.
"""

import itertools
import json
import re
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from urllib.parse import urlencode

from mlflow import MlflowClient
from mlflow.entities import Run
from mlflow.exceptions import MlflowException

from rrap_runner.runner.record import now
from rrap_runner.runner.tracking.content import spellings
from rrap_runner.runner.tracking.search import PARENT, active_run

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
    *("picks.target.cost", "picks.budget.reliability", "picks.budget.availability"),
    *("picks.life_cycle.life_cycle_cost", "picks.knee.cost", "picks.knee.reliability", "picks.knee.availability"),
    *("proof.gap", "hypervolume"),
)


def run_page(run: Run) -> str:
    return f"/#/experiments/{run.info.experiment_id}/runs/{run.info.run_id}?{urlencode(_TRAINING)}"


def sweep_page(
    client: MlflowClient, sweep: Run, stated: Mapping[str, object], metrics: Sequence[str], members: Sequence[str] = ()
) -> str:
    """Its jobs. `stated` are its parameters, and `members` the jobs' run ids, if some stay with an earlier sweep.

    Those of the jobs' `metrics` that are its answer take the place of the knees, each of which has another reliability.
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
    return _saved(client, sweep.info.experiment_id, _key(sweep), name, rows, order, _columns(swept, figures))


def latest_page(client: MlflowClient, experiment_id: str) -> str:
    """The jobs of the latest sweep, or all runs if a single one came last."""
    for run in client.search_runs([experiment_id], max_results=1):
        sweep = active_run(client, run.data.tags[PARENT]) if PARENT in run.data.tags else run
        if sweep and _OF_JOBS not in sweep.data.params:
            if _VIEW + _key(sweep) in client.get_experiment(experiment_id).tags:
                return _runs_page(experiment_id, viewStateShareKey=_key(sweep))
            for job in client.search_runs([experiment_id], f"tags.`{PARENT}` = '{sweep.info.run_id}'", max_results=1):
                return sweep_page(client, sweep, sweep.data.params, sorted(job.data.metrics))
    return all_runs_page(client, experiment_id)


def all_runs_page(client: MlflowClient, experiment_id: str) -> str:
    """Single runs and jobs alike."""
    if _VIEW + _ALL in client.get_experiment(experiment_id).tags:  # as the user may have changed it
        return _runs_page(experiment_id, viewStateShareKey=_ALL)
    rows = f"params.`{_OF_JOBS}` LIKE '%'"
    return _saved(client, experiment_id, _ALL, "All runs and jobs", rows, _LATEST_FIRST, _columns())


def preferences(experiment_ids: Iterable[str]) -> dict[str, object]:
    """What a new browser should have in its storage. A link holds for one page, and all others go by this."""
    return {
        "mlflow.workflowType_v1": _TRAINING["workflowType"],
        "mlflow.assistant.fab.autoOpenedOnFirstLoad_v1": True,  # or a chat takes a quarter of the page
    } | {f'MLflowLocalStorage-1.1-ExperimentPage-["{each}"]-ReactComponentState': _columns() for each in experiment_ids}


def _key(sweep: Run) -> str:
    return f"{_SWEEP}{sweep.info.run_id[:8]}"


def _runs_page(experiment_id: str, **query: str) -> str:
    return f"/#/experiments/{experiment_id}/runs?{urlencode(_TRAINING | query)}"


def _saved(
    client: MlflowClient, experiment_id: str, key: str, name: str, rows: str, order: str, columns: dict[str, object]
) -> str:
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
    """The UI skips those that no row has."""
    widths = {f"params.`{each}`": _width(each) for each in params}
    widths |= {f"metrics.`{each}`": _width(each) for each in figures}
    columns = [*widths, "attributes.`Dataset`"]
    return {"selectedColumns": columns, "columnOrder": columns, "columnWidths": widths}


def _width(heading: str) -> int:
    """In pixels, so that it is not cut off."""
    return min(max(30 + 7 * len(heading), 110), 300)
