"""Finds the delimiter and the header of a table of loads. It may have any titles or none, so its numbers tell."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import TypeVar

from rrap_runner.formats.cells import HEADER_WITHIN, Cell, Header, Row, Titles, is_blank, mostly
from rrap_runner.readers.loads.times import is_time
from rrap_runner.readers.loads.words import is_hour_of_day, is_load, is_only_load, is_summary, is_unit
from rrap_runner.schema.demand_sections import FEWER_LOADS
from rrap_runner.schema.headers import output_unit
from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_LOADS, MAX_ROWS
from rrap_runner.values.messages import refusal, too_many
from rrap_runner.values.numerals import is_numeral, split_unit

Item = TypeVar("Item")

NUMBER, TIME, TEXT = "number", "time", "text"
_WHOLE = re.compile(r"([0-9]{1,12})(?:[.,]0{1,2})?")
_SAMPLE = 60  # rows, which tell what a column holds


def kind_of(cell: Cell) -> str:
    """Return whether a cell holds a number, a time or text, or "" if it is blank."""
    if is_blank(cell):
        return ""
    if is_time(cell):
        return TIME
    number, unit = split_unit(cell)
    return NUMBER if is_numeral(number) and (not unit or is_unit(unit)) else TEXT


def kinds_in(rows: Sequence[Row]) -> list[str]:
    """Return what most filled cells of each column hold."""
    columns = zip_longest(*(row.cells for row in _sample(rows)), fillvalue="")
    counts = (Counter(filter(None, map(kind_of, cells))) for cells in columns)
    return [max((NUMBER, TIME, TEXT), key=each.__getitem__) if each else "" for each in counts]


def counts_up(cells: Sequence[Cell]) -> bool:
    """Tell whether most cells are 1 more than the one above, as the numbers of hours or of rows are."""
    numbers = [int(whole[1]) for cell in cells[:_SAMPLE] if (whole := _WHOLE.fullmatch(str(cell).strip()))]
    return len(numbers) > 2 and 4 * sum(b - a == 1 for a, b in pairwise(numbers)) >= 3 * (len(numbers) - 1)


def _sample(items: Sequence[Item]) -> Sequence[Item]:
    return items[:: len(items) // _SAMPLE + 1]


def _dialect(text: str, source: str) -> tuple[str, str]:
    """Return the delimiter and the usual decimal mark. A file of one column gets a tab, which splits nothing."""
    lines = [line for line in text.split("\n") if line.strip(" \t,;|") and not line.startswith("# ")]
    if not lines:
        raise refusal(source, "", "it has no loads. Add one in each row.")
    if len(lines) > MAX_ROWS:
        raise refusal(source, "", f"{too_many(len(lines), 'rows', MAX_LOADS)} {FEWER_LOADS}")
    # Titles and footnotes have commas of their own, so only lines that have a number as a cell count.
    has_number = re.compile(r"""(^|[,;|\t])[ "']*[-+.]?\d[^,;|\t]{0,30}($|[,;|\t])""").search
    body = list(filter(has_number, lines))
    bare = [re.sub('"[^"]*"', "", line) for line in _sample(body)]
    for delimiter in "\t;|":
        if 2 * sum(delimiter in line for line in bare) > len(bare):
            return delimiter, ""
    if 2 * sum("," in line for line in bare) <= len(bare) and not _has_header_of_two(lines, body):
        if counts_up([line.split()[0] for line in body if line.split()[1:] and line.split()[1][0].isdigit()]):
            fix = "Separate them by commas, semicolons or tabs."
            raise refusal(source, "", f"spaces separate its columns, as in {shown(body[-1])}. {fix}")
        return "\t", "" if any("," in line for line in bare) else "."
    return ("\t", "") if _has_decimal_commas(lines, body) else (",", ".")


def _has_header_of_two(lines: Sequence[str], body: Sequence[str]) -> bool:
    """Tell whether the line above the numbers has two titles, unlike `Load` and `Load, MW`."""
    above = lines[lines.index(body[0]) - 1] if body and lines[0] != body[0] else ""
    first, comma, rest = re.sub(r'"[^"]*"|\(.*?\)', "", above).partition(",")
    return bool(comma) and not (is_load(first) and output_unit(rest.strip())) and any("," in line for line in body)


def _has_decimal_commas(lines: Sequence[str], body: Sequence[str]) -> bool:
    """Tell whether lines such as `1530,5` are one number each, and not two columns."""
    if not mostly(lambda line: kind_of(line) == NUMBER, _sample(body)) or _has_header_of_two(lines, body):
        return False
    wholes = [line.partition(",")[0] for line in body]
    if counts_up(wholes):
        return False
    has_proof = set(wholes) <= {"0", "1"} or any("," not in line or re.search(r",0\d", line) for line in body)
    return has_proof or lines[0] != body[0]


def _find(rows: Sequence[Row]) -> Header:
    """Find the header, which is the last row of titles above the first row of data. With none, the titles are ""."""
    kinds = kinds_in(rows[HEADER_WITHIN:] if len(rows) > 2 * HEADER_WITHIN else _with_numbers(rows))
    counting = {at for at in range(len(kinds)) if counts_up([row.cells[at] for row in rows if row.cells[at:]])}
    first = next((at for at, row in enumerate(rows[:HEADER_WITHIN]) if _is_data(row, kinds, counting)), None)
    if first is None or NUMBER not in kinds:
        return Header((0, 0), [""] * max((len(row.cells) for row in rows), default=0), 0, 0)
    of_values = [at for at, kind in enumerate(kinds) if kind == NUMBER and at not in counting] or sorted(counting)
    above = {at: [cell for place in of_values for cell in rows[at].cells[place : place + 1]] for at in range(first)}
    above = {at: cells for at, cells in above.items() if not str(rows[at].cells[0]).endswith(":")}
    titled = [at for at, cells in above.items() if TEXT in (own := set(map(kind_of, cells))) and NUMBER not in own]
    # Years and hours head columns too. But a lone `Peak, 2850` is a row of the table, or is refused as one.
    numbered = [at for at, cells in above.items() if any(cells) and not any(map(is_summary, rows[at].cells[:1]))]
    numbered = [at for at in numbered if len(of_values) > 1 or rows[at].cells[0] == "" or not titled]
    is_hourly = first and sum(map(is_hour_of_day, rows[first - 1].cells)) >= 24
    if not (start := [first - 1] if is_hourly else titled[-1:] or numbered[-1:]):
        begin = next(at for at in range(first + 1) if at == first or NUMBER in map(kind_of, above.get(at, ())))
        width = Counter(len(row.cells) for row in rows[begin:]).most_common(1)[0][0]
        return Header((1, 0), [""] * width, begin, begin)
    titles, stop = [str(cell) for cell in rows[start[0]].cells], start[0] + 1
    if start[0] - 1 in titled and rows[start[0] - 1].number == rows[start[0]].number - 1:
        upper = [str(cell) for cell in rows[start[0] - 1].cells]
        if all(is_unit(str(cell).strip("()[]")) for cell in above[start[0]] if not is_blank(cell)):
            pairs = zip_longest(upper, titles, fillvalue="")
            start, titles = [start[0] - 1], [f"{x} ({unit.strip('()[]')})" if unit else x for x, unit in pairs]
        elif len(kinds) == 1 and is_only_load(upper[0]) and not is_load(titles[0]):  # the first load is text
            start, stop, titles = [start[0] - 1], start[0], upper
    return Header((1 + any(map(is_load, titles)), 0), titles, start[0], stop)


def _with_numbers(rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows if any(kind_of(cell) in (NUMBER, TIME) for cell in row.cells)]


def _is_data(row: Row, kinds: Sequence[str], counting: set[int]) -> bool:
    """Tell whether a row starts as the table's do, unlike a title, a header or a line such as `Year, 2024`."""
    label = str(row.cells[0])
    if row.is_comment or label.endswith(":") or is_summary(label) or _lists_hours(row):
        return False
    for at, (cell, kind) in enumerate(zip(row.cells, kinds, strict=False)):
        if kind in (NUMBER, TIME) and (kind_of(cell) or kind == TIME or at in counting):
            return kind_of(cell) == kind
    return False


def _lists_hours(row: Row) -> bool:
    hours = [cell for cell in row.cells if is_hour_of_day(cell)]
    return len(hours) >= 24 and counts_up(hours[-24:])


LOADS = Titles("of one load in each row", is_load, len, find=_find, dialect=_dialect)
