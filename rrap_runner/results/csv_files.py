"""Reads and writes CSV: UTF-8, numbers at full precision, and text that no spreadsheet takes for a formula."""

import csv
import io
import math
import re
from collections.abc import Callable, Container, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

Row: TypeAlias = Mapping[str, object]  # that is to be written

SWEEP_TABLE = "sweep.csv"
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")  # also behind apostrophes, so that the guard can be undone


def csv_bytes(columns: Mapping[str, Sequence[Any]]) -> bytes:
    """Write a table. None and NaN are empty cells."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows(zip(*(map(_cell, column) for column in columns.values()), strict=True))
    return text.getvalue().encode(errors="backslashreplace")


def rows_csv(rows: Sequence[Row]) -> bytes:
    return csv_bytes({key: [row.get(key) for row in rows] for key in {key: None for row in rows for key in row}})


def read_columns(
    path: Path, type_of: Callable[[str], type] = lambda _: float, only: Container[str] | None = None
) -> dict[str, list[Any]]:
    """Read what `csv_bytes` wrote, or `only` some columns of it. An empty cell among floats is NaN."""
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    columns = zip(*rows, strict=True) if rows else [()] * len(header)
    named = zip(map(_unguarded, header), columns, strict=True)
    return {name: list(map(_READERS[type_of(name)], cells)) for name, cells in named if only is None or name in only}


def with_run_ids(table: bytes, run_ids: Sequence[str], *, only_empty: bool = False) -> bytes:
    """Fill in sweep.csv's MLflow run ids, given by job number. A table that cannot be read is returned as it is."""
    try:
        header, *rows = csv.reader(io.StringIO(table.decode(), newline=""))
        job, column = header.index("job"), header.index("run_id")
        for row in rows:
            if not (only_empty and row[column]):
                row[column] = run_ids[int(row[job])] or row[column]
    except (ValueError, IndexError, csv.Error):
        return table
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue().encode()


def _cell(value: object) -> object:
    if isinstance(value, str):
        value = value.replace("\r\n", "\n").replace("\r", "\n")  # the writer would leave a lone \r unquoted
        return f"'{value}" if _FORMULA.match(value) else value
    return None if isinstance(value, float) and math.isnan(value) else value


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


_READERS: dict[type, Callable[[str], Any]] = {
    str: _unguarded,
    int: int,
    float: lambda cell: float(cell or "nan"),
    bool: lambda cell: cell == "True",
}
