"""Puts what a run's folder holds into MLflow's terms."""

import csv
import hashlib
import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from mlflow.entities import Dataset, DatasetInput, Metric, Param, RunTag

from rrap_runner.results.csv_files import read_columns
from rrap_runner.runner.folders import Record, inside

DESCRIPTION = "mlflow.note.content"
TABLE = "front.json"

_MAX_TEXT, _MAX_KEY, _MAX_COLUMNS = 5000, 250, 100
_UNSAFE = re.compile(r"[^\w\-. ]")  # MLflow takes only keys that are safe as a path
_SYSTEM = re.compile(rb"^system:.*?(?=^\w|\Z)", re.MULTILINE | re.DOTALL)  # its part of config.yaml


def text(value: object) -> str:
    words = str(value).lower() if isinstance(value, bool) else str(value)
    return words[:_MAX_TEXT].encode(errors="replace").decode()  # a file's name need not be UTF-8


def spellings(name: str) -> tuple[str, str]:
    """Return two keys for a name: the usual one, and the one that it gets where another name has that too.

    >>> spellings("a/b"), spellings("a_b")
    (('a_b', 'a-2F-b'), ('a_b', 'a_b'))
    """
    spelt = _UNSAFE.sub(lambda match: f"-{ord(match[0]):X}-", name)
    if len(spelt) > _MAX_KEY:
        spelt = f"{spelt[: _MAX_KEY - 9]}-{_digest(spelt.encode())}"
    return _UNSAFE.sub("_", name)[:_MAX_KEY], spelt


def params(record: Record) -> list[Param]:
    keys = _keys(record)
    values = {keys[name]: value for name, value in record.params.items()} | {"version": record.version}
    return [Param(key, text(value)) for key, value in values.items()]


def metrics(folder: Path, record: Record) -> list[Metric]:
    keys = _keys(record)
    # The record's own time, not the clock's: MLflow drops a metric that it has already.
    final = [Metric(keys[name], float(value), record.started, 0) for name, value in record.metrics.items()]
    history = list(_history(folder, record))
    along = {metric.key: metric for metric in history}
    found = history + [metric for metric in final if metric.key not in along]
    found += [  # where the proof has improved on the search
        Metric(metric.key, metric.value, last.timestamp + 1, last.step)
        for metric in final
        if (last := along.get(metric.key)) and last.value != metric.value
    ]
    return [metric for metric in found if math.isfinite(metric.value)]


def answer(sweep: Record, job: str) -> list[Metric]:
    return [Metric(key, value, sweep.started, 0) for key, value in sweep.job_metrics[job].items()]


def tags(folder: Path, record: Record) -> list[RunTag]:
    values = {DESCRIPTION: _overview(folder, record), "rrap.status": record.status, "rrap.error": record.error}
    if _file(folder, record, "front.csv"):
        values["mlflow.loggedArtifacts"] = json.dumps([{"path": TABLE, "type": "table"}])
    return [RunTag(key, text(value)) for key, value in values.items() if value]


def files(folder: Path, record: Record) -> dict[str, Path]:
    return {name: path for name in record.files if (path := _file(folder, record, name))}


def datasets(folder: Path, record: Record) -> list[DatasetInput]:
    """Return the system as a dataset. Runs of the same data share it, wherever they read it from."""
    config = _file(folder, record, "config.yaml")
    if not (config and (system := _SYSTEM.search(config.read_bytes()))):
        return []
    name = text(record.params.get("system.name", "system"))[:_MAX_KEY]
    return [DatasetInput(Dataset(name, _digest(system[0]), "local", json.dumps({"uri": config.name})))]


def table(folder: Path, record: Record) -> bytes | None:
    """Write the front as `log_table` would. A wide one keeps its first columns and its last, which is the bound."""
    if not (front := _file(folder, record, "front.csv")):
        return None
    with front.open(encoding="utf-8", newline="") as file:
        header = next(csv.reader(file), [])
    shown = {*header[: _MAX_COLUMNS - 1], *header[-1:]} if len(header) > _MAX_COLUMNS else None
    columns = read_columns(front, lambda _: str, shown)
    rows = list(zip(*map(_typed, columns.values()), strict=True))
    return json.dumps({"columns": list(columns), "data": rows}, separators=(",", ":")).encode()


def _keys(record: Record) -> dict[str, str]:
    both = {name: spellings(name) for name in record.params | record.metrics}
    claims = Counter(usual for usual, _ in both.values())
    return {name: usual if claims[usual] == 1 else spelt for name, (usual, spelt) in both.items()}


def _file(folder: Path, record: Record, name: str) -> Path | None:
    return folder / name if name in record.files and inside(folder, name) and (folder / name).is_file() else None


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:8]


def _typed(texts: list[str]) -> list[str] | list[float | None]:
    """Return numbers only if they are written as we write them, so that a part called 007 keeps its name."""
    with suppress(ValueError):
        numbers = [None if not cell else int(cell) if cell.isdecimal() else float(cell) for cell in texts]
        if all(not cell or str(number) == cell for cell, number in zip(texts, numbers, strict=True)):
            return [number if number is not None and math.isfinite(number) else None for number in numbers]
    return texts


def _history(folder: Path, record: Record) -> Iterator[Metric]:
    """Yield the hypervolume and the front size along the search, with the evaluations as the step."""
    if path := _file(folder, record, "convergence.csv"):
        with path.open(encoding="utf-8-sig", newline="") as file:
            for row in csv.DictReader(file):
                when, step = record.started + round(1000 * float(row["seconds"])), int(row["evaluations"])
                for key in "hypervolume", "front_size":
                    yield Metric(key, float(row[key] or "nan"), when, step)


def _overview(folder: Path, record: Record) -> str:
    if record.overview and not record.error:
        return record.overview
    from rrap_runner.report import markdown  # late, as reports load Numba

    error = record.error and f"{markdown.heading(f'{record.status.capitalize()}:')} {markdown.paragraph(record.error)}"
    return markdown.document([error, *(record.overview or _made_later(folder, record)).split("\n\n")])


def _made_later(folder: Path, record: Record) -> str:
    """Write the overview of a folder that has none: that of an earlier release, or of a sweep that was stopped."""
    from rrap_runner.report import markdown
    from rrap_runner.report.run_files import run_overview
    from rrap_runner.results.summary import Summary

    if path := _file(folder, record, "summary.json"):
        with suppress(ValueError, LookupError, TypeError, AttributeError):  # an edited file is uploaded all the same
            return run_overview(Summary.from_json(path.read_bytes()), record.description)
    tally = [f"{count:,.0f} {key[5:]}" for key, count in record.metrics.items() if key.startswith("jobs.")]
    jobs = f"Jobs: {', '.join(tally).replace('_', ' ')}. sweep.csv has their figures." if tally else ""
    return markdown.document(map(markdown.paragraph, [record.description, jobs]))
