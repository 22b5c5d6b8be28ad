"""Reads a part once, even if a table has a row for each of its failure modes, as an FMEA does."""

import math
import re
from collections.abc import Sequence

from rrap_runner.formats.cells import Row, is_blank, mostly
from rrap_runner.readers.parts.layout import NAME_KEYS, Layout
from rrap_runner.readers.parts.other_columns import numbers_in
from rrap_runner.schema.headers import read_title
from rrap_runner.values.messages import rows_named
from rrap_runner.values.numerals import is_numeral

_MODES = re.compile(
    r"((failure|fault|fail)_?)?modes?(_of_failure|_name|_description)?|faults?|failures?|defects?|fehler(art)?|ausfallart|mode_de_d.faillance"
    r"|(failure_?)?severity(_class)?|failure_?(type|class|category|mechanism|cause)|modo_de_fall[oa]"
)
_SHARE_OF_MODE = re.compile(r"ratio\b|share|fraction|percent|distribution|split|anteil|alpha|\u03b1|fmd|%|mode\b", re.I)
_ALL_MODES = re.compile(r"(all|any|total|overall|sum|alle|gesamt|tous)\b( ?(failures?|modes?))*", re.IGNORECASE)


def without_modes(layout: Layout, rows: list[Row], setting: str | None) -> list[Row]:
    """Keep one row of a part that has a row for each failure mode, if that row has the figure of the whole part."""
    table, names = layout.table, [key for key in NAME_KEYS if key in layout.known]
    found = (at for at, header in enumerate(table.header) if _MODES.fullmatch(read_title(header).name))
    if (modes := next((at for at in found if not mostly(is_numeral, table.filled(at))), None)) is None:
        return rows
    groups: dict[tuple[object, ...], list[Row]] = {}
    own = [key for key in names if layout.known[key].word] or names  # a mere row label differs from mode to mode
    part = tuple[object, ...]("" for _ in own)
    for row in (row for row in rows if not is_blank(row.cells[modes])):
        part = tuple(layout.cell(row, key) or above for key, above in zip(own, part, strict=True))
        groups.setdefault(part, []).append(row)
    kept, left_out, unclear = dict[int, Row](), dict[int, str](), []
    for group in (each for each in groups.values() if len({row.cells[modes] for row in each}) > 1):
        if whole := _row_of_whole_part(layout, group, modes):
            left_out |= {row.number: row.text for row in group if row is not whole}
            kept[whole.number] = _named_as(layout, whole, group[0])
        else:
            unclear.append(group)
    if left_out:
        table.log.leave_out_rows(left_out, "a failure mode of a part that is read once")
        table.log.warn(
            f"The failure modes in {rows_named(left_out)} are left out. Each part counts once, with all modes."
        )
    if unclear:
        text = (
            f"{rows_named(row.number for row in unclear[0])} are failure modes of one part, by the "
            f"{table.column(modes)}. Keep one row for each part, with the figure of all its modes together."
        )
        if not setting and names != ["part"]:
            raise layout.refusal(unclear[0][0], "", text)
        table.log.warn(f"Each row is read as a part of its own, but {text}")
    return [kept.get(row.number, row) for row in rows if row.number not in left_out]


def _row_of_whole_part(layout: Layout, rows: Sequence[Row], modes: int) -> Row | None:
    """Return the row of all modes, or else the first if the others repeat its figures and their shares make 100%."""
    if len(of_all := [row for row in rows if _ALL_MODES.fullmatch(str(row.cells[modes]))]) == 1:
        return of_all[0]
    figures = [key for key in layout.known if key not in NAME_KEYS]
    if any(layout.cell(row, key) not in ("", layout.cell(rows[0], key)) for row in rows for key in figures):
        return None
    shares = (at for at, header in enumerate(layout.table.header) if _SHARE_OF_MODE.search(header))
    sums = (float(sum(numbers_in([row.cells[at] for row in rows]))) for at in shares)
    return rows[0] if any(math.isclose(each, whole, rel_tol=0.02) for each in sums for whole in (1, 100)) else None


def _named_as(layout: Layout, row: Row, first: Row) -> Row:
    """Fill the row's empty names from the first row of its part."""
    names = {layout.known[key].position for key in NAME_KEYS if key in layout.known}
    return row._replace(cells=[cell or first.cells[at] if at in names else cell for at, cell in enumerate(row.cells)])
