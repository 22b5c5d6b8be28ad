"""Which rows of a parts table belong to which subsystem, and which are only there for the reader."""

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

from rrap_runner.config.files.table import Row, Table, folded
from rrap_runner.config.parts.columns import MONEY_KEYS, PART_KEYS, Layout
from rrap_runner.config.values.messages import nearest, shown
from rrap_runner.config.values.numerals import is_numeral

_TOTAL = re.compile(r"(sub|.* )?totals?:?|sum(me)?:?|gesamt:?", re.IGNORECASE)
_FOOTNOTE = re.compile(r"[#*].*|.*: .*|.* .* .*\.")


class _Placed(NamedTuple):
    subsystem: str
    row: Row


def group_rows(table: Table, layout: Layout) -> dict[str, list[Row]]:
    """Each subsystem's rows. A row that names none continues the one above."""
    column = layout.known["subsystem"].position if "subsystem" in layout.known else None
    placed: list[_Placed] = []
    current = ""
    for row in table.rows:
        name, first = layout.name(table, row, "subsystem"), str(row.cells[0])
        if first.startswith("# "):
            if name and any(map(is_numeral, row.cells)):
                current = ""  # the rows that continued this one must not join the subsystem before it
        elif not _is_total(row, layout) and layout.fills(row, layout.known):
            current = name or current
            if not current and column is not None:
                raise table.refusal(row, column, "the cell is empty. Name the part's subsystem.")
            placed.append(_Placed(current, row))

    groups: dict[str, list[Row]] = {}
    for subsystem, row in placed:
        groups.setdefault(subsystem, []).append(row)
    for subsystem, rows in list(groups.items()):
        if not any(layout.fills(row, ("part", *PART_KEYS)) for row in rows):
            if not _FOOTNOTE.fullmatch(subsystem):
                fix = "Add one, or start the row with '# ' if it is a note."
                raise table.refusal(rows[0], None, f"the subsystem {shown(subsystem)} has no parts. {fix}")
            del groups[subsystem]
    _check_spelling(table, column, placed)
    return groups


def _is_total(row: Row, layout: Layout) -> bool:
    """A row of sums has its label, and no other name."""
    labels = [str(layout.cell(row, key)) for key in ("subsystem", "part") if layout.fills(row, (key,))]
    if layout.fills(row, ("part",)) and layout.fills(row, set(PART_KEYS) - {"capacity", *MONEY_KEYS}):
        return False
    return len(labels) == 1 and layout.fills(row, PART_KEYS) and bool(_TOTAL.fullmatch(labels[0]))


def _check_spelling(table: Table, column: int | None, placed: list[_Placed]) -> None:
    """A slip in a subsystem's name would put one more subsystem in series."""
    spellings: dict[str, str] = {}
    for name, row in placed:
        plain = folded(unicodedata.normalize("NFKC", name).strip(".,;:#"))
        if (first := spellings.setdefault(plain, name)) != name:
            fix = "Spell them alike or, if they are two subsystems, rename one."
            raise table.refusal(row, column, f"{shown(name)} looks like {shown(first)}. {fix}")
    times = Counter(name for name, _ in placed)
    for (above, _), (name, row), (below, _) in zip(placed, placed[1:], placed[2:], strict=False):
        numbered_apart = re.findall("[0-9]+", name) != re.findall("[0-9]+", above)
        if above == below and times[name] == 1 and not numbered_apart and nearest(name, [above], 0.75):
            fix = "Correct it or, if it is another subsystem, move its row."
            raise table.refusal(row, column, f"{shown(name)} stands among the rows of {shown(above)}. {fix}")
