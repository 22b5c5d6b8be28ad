"""The rows of a CSV file, whichever separator it has."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from rrap_runner.config.files.cells import Row, filled_rows
from rrap_runner.config.files.header import HEADER_WITHIN, Titles
from rrap_runner.config.values.messages import refusal, shown
from rrap_runner.config.values.numerals import is_numeral
from rrap_runner.config.values.text import tidy
from rrap_runner.errors import InputError


def read_delimited(text: str, source: str, kind: Titles) -> tuple[list[Row], str]:
    """With the separator that gives the best header."""

    def score(delimiter: str) -> tuple[int, int]:
        try:
            records = islice(_records(text, delimiter, source, strict=False), HEADER_WITHIN)
            return max((kind.score([tidy(cell) for cell in cells]) for cells in records), default=(0, 0))
        except InputError:
            return 0, 0

    delimiter = max(",;\t|", key=score)
    return filled_rows(_records(text, delimiter, source, strict=True), source), delimiter


def check_widths(width: int, rows: Sequence[Row], delimiter: str, source: str) -> None:
    """An unquoted 1,200 or 0,93 moves the rest of its row into the wrong columns."""
    ragged = delimiter == "," and any(len(row.cells) == width for row in rows)
    for row in rows:
        beyond = row.cells[width:]
        shifted = any(beyond) or (beyond and ragged and is_numeral(row.cells[width - 1]))
        if shifted and not str(row.cells[0]).startswith("# "):
            line = shown(delimiter.join(map(str, row.cells)))
            problem = f"{line} has {len(row.cells)} cells, but the header has {width}."
            fix = f"Put quotes around the cell that holds a {shown(delimiter)}, or give every column a header."
            raise refusal(source, f"row {row.number}", f"{problem} {fix}")


def _records(text: str, delimiter: str, source: str, *, strict: bool) -> Iterator[list[str]]:
    if strict:  # spaces after a closing quote do no harm, unlike a quote that never closes
        text = re.sub(f'" +(?=[{delimiter}\n]|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 0
    try:
        for record in reader:
            line = reader.line_num
            yield record
    except csv.Error as error:
        problem = f"this is not valid CSV ({error}). Check that each quote is closed."
        raise refusal(source, f"line {line + 1}", problem) from None
