"""The columns of a fuzzy figure as one, with each row's numbers as a system file has them."""

from collections.abc import Mapping
from typing import Any

from rrap_runner.config.parts.columns.ends import CORE, HIGH, LIKELY, LOW
from rrap_runner.config.parts.figures.numbers import Figures, Numbers
from rrap_runner.config.values.messages import listed


def joined(columns: Mapping[Numbers, Figures]) -> Figures:
    """A row with only a likely number is crisp, and one without it has an interval."""
    by_end = {each.column.end: each for each in columns}
    crisp = "only the likely one" if LIKELY in by_end else "all its columns the same number"
    rows: dict[int, dict[str, Any]] = {}
    for numbers, figures in columns.items():
        for row, value in figures.values.items():
            rows.setdefault(row, {})[numbers.column.end] = value
    for row, ends in sorted(rows.items()):
        if set(ends) != {LIKELY} and (missing := [end for end in (LOW, HIGH) if end not in ends]):
            raise by_end[missing[0]].missing(row, f"Add it or, for a crisp figure, give {crisp}.")
        if len(blank := [end for end in CORE if end not in ends]) == 1:
            raise by_end[blank[0]].missing(row, "Add it or, for a triangle, give both likely columns the same number.")
        if not blank:
            ends[LIKELY] = [ends.pop(end) for end in CORE]
    values = {row: ends if LOW in ends else ends[LIKELY] for row, ends in rows.items()}
    return Figures(values, listed(dict.fromkeys(each.stated for each in columns.values() if each.stated)))
