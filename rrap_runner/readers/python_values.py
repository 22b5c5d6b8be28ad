"""Turns a mapping or a DataFrame into what a file with the same content is read as, so that it gets the same checks."""

import re
from collections.abc import Mapping
from datetime import timedelta
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from rrap_runner.formats.cells import Cell
from rrap_runner.formats.table import HeldTable
from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_CELLS, MAX_NESTING, MAX_YAML_VALUES
from rrap_runner.values.messages import refusal, too_many

_UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?")  # as pandas reads an empty header


def is_frame(value: object) -> bool:
    return hasattr(type(value), "itertuples")  # so that pandas need not be imported


def held(value: Any, key: str) -> Any:
    """Return the DataFrame of a key as a table. Under `demand`, a Series is one too, and an array is a list."""
    if key.partition(".")[0] == "demand":
        if isinstance(value, Mapping):
            return {name: held(each, f"{key}.{name}") for name, each in value.items()}
        if isinstance(value, np.ndarray):
            return as_document({key: value}, "overrides")[key]
        if hasattr(type(value), "to_frame"):
            return held_table(value.to_frame(str(value.name or "load")), f"the Series of {key}")
    return held_table(value, f"the DataFrame of {key}") if is_frame(value) else value


def as_document(mapping: Mapping[Any, Any], source: str) -> Any:
    """Return nested mappings and lists as YAML is read: with text for each key and value. Raise InputError."""
    room = MAX_YAML_VALUES

    def converted(value: Any, path: tuple[str, ...]) -> Any:
        nonlocal room
        if (room := room - 1) < 0:
            raise refusal(source, "", f"it has more than the limit of {MAX_YAML_VALUES:,} values. Remove some.")
        if len(path) > MAX_NESTING:
            raise refusal(source, path[0], f"it holds itself, or nests deeper than {MAX_NESTING} levels. Flatten it.")
        key = ".".join(path)
        if (is_frame(value) or hasattr(type(value), "to_frame")) and (table := held(value, key)) is not value:
            return table
        if isinstance(value, Mapping):
            names = [_text(name) or str(name) for name in value]
            if len(set(names)) < len(names):
                twice = next(name for name in names if names.count(name) > 1)
                raise refusal(source, key, f"the key {shown(twice)} is there twice. Remove or rename one.")
            return {name: converted(each, (*path, name)) for name, each in zip(names, value.values(), strict=True)}
        if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
            return [converted(each, (*path, str(at))) for at, each in enumerate(value)]
        if value is None or isinstance(value, PurePath):
            return value and Path(value)
        if (text := _text(value)) is None:
            fix = "Pass a cost law as load(system, cost=law)." if callable(value) else "Write a number, text or a list."
            raise refusal(source, key, f"a value of the type {type(value).__name__} has no meaning here. {fix}")
        return text or None

    return converted(mapping, ())


def _text(value: object) -> str | None:
    """Write a single value as it would be typed, or return None if it is of no such type."""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, np.timedelta64 | timedelta):
        hour: Any = timedelta(hours=1) if isinstance(value, timedelta) else np.timedelta64(1, "h")
        return f"{value / hour} h"
    if isinstance(value, Integral):
        return str(Decimal(int(value)))
    if isinstance(value, Real):
        return str(value if isinstance(value, np.floating) else float(value))  # a float32 keeps its short digits
    return str(value) if isinstance(value, str | Decimal) else None


def held_table(frame: Any, source: str) -> HeldTable:
    """Return a DataFrame's cells as they would stand in a sheet. An index with a name or with text comes first."""
    if frame.size > MAX_CELLS:
        raise refusal(source, "", f"{too_many(frame.size, 'cells', MAX_CELLS)} Shorten it.")
    index = frame.index
    is_data = any(index.names) or not all(isinstance(label, Integral) for label in index)
    if is_data and not all(name in frame.columns for name in index.names):
        frame = frame.reset_index(allow_duplicates=True, names=[name or "" for name in index.names])
    if len(frame.columns) == 1 and (separator := re.search(r"[;\t|,]", str(frame.columns[0]))):
        fix = f"Read its file with sep={separator[0]!r}, or pass the file's path."
        raise refusal(source, "", f"it has only the column {shown(frame.columns[0])}. {fix}")
    headers = [] if frame.columns.dtype.kind in "iu" else range(frame.columns.nlevels)  # or it has only positions
    titles = [[_title(each) for each in frame.columns.get_level_values(level)] for level in headers]
    columns = (zip(column.array, column.isna(), strict=True) for _, column in frame.items())
    cells = [["" if is_missing else _cell(value) for value, is_missing in column] for column in columns]
    return HeldTable(source, [*titles, *zip(*cells, strict=True)])


def _title(label: Any) -> Cell:
    return "" if label is None or label != label or _UNNAMED.fullmatch(str(label)) else _cell(label)


def _cell(value: Any) -> Cell:
    text = _text(value)
    if text is None or isinstance(value, bool | np.timedelta64) or not isinstance(value, Real | Decimal):
        return str(value) if text is None else text
    number = Decimal(text.removesuffix(".0"))  # a column of whole numbers with a gap holds floats
    return number if number.is_finite() else text
