"""The column of sweep.csv that can only be filled once MLflow has the jobs."""

import csv
import io
from collections.abc import Sequence

SWEEP_TABLE = "sweep.csv"


def with_run_ids(table: bytes, run_ids: Sequence[str], *, only_empty: bool = False) -> bytes:
    """Fill in the table's run ids, given by job number. A table that cannot be read so is returned as it is."""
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
