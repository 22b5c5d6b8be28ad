"""Groups the rows of a parts table into subsystems, and leaves out headings and remarks."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from rrap_runner.formats.cells import Row, starts_with_number
from rrap_runner.formats.table import leave_out_remarks
from rrap_runner.readers.parts.counts import STATING_COUNTS
from rrap_runner.readers.parts.failure_modes import without_modes
from rrap_runner.readers.parts.layout import FIGURES, NAME_KEYS, PART_KEYS, Layout, Purpose
from rrap_runner.readers.parts.no_parts import without_settings, without_summaries
from rrap_runner.schema.fields import CHOICES, COLUMNS, EQUIPMENT
from rrap_runner.text import folded, shown
from rrap_runner.values.messages import nearest, rows_named
from rrap_runner.values.numerals import is_numeral

_FOOTNOTE = re.compile(
    r"[#*\u2020].*|.*:( .*)?|.* .* .*\.|(notes?|legend|remarks|sources?)\b.*|\(?[0-9][.)] .* .*", re.I
)
_IN_SERIES = "If each is a subsystem of its own, and all are needed, set system.rows=series."
_ALTERNATIVES = "If one of them is to be chosen, set system.rows=alternatives."


class PartRow(NamedTuple):
    subsystem: str
    part: str  # empty in a heading, which names the subsystem and may hold its settings
    row: Row


def group_rows(layout: Layout, purpose: Purpose, setting: str | None) -> list[PartRow]:
    """Assign each row its subsystem and part. `setting` is `system.rows`: "alternatives", "series" or None."""
    table, names = layout.table, [key for key in NAME_KEYS if key in layout.known]
    comments = [row for row in table.rows if row.is_comment]
    table.log.leave_out_rows({row.number: row.text for row in comments}, "starts with #")
    rows = [row for row in table.rows if not row.is_comment]
    remarks = {row.number: row for row in rows if not layout.fills(row, layout.known) or _is_footnote(layout, row)}
    rows = without_modes(layout, [row for row in rows if row.number not in remarks], setting)
    rows = without_summaries(layout, without_settings(layout, rows))
    leave_out_remarks(table.log, list(remarks.values()), "a remark")
    amounts = [each.position for each in layout.resources.values()]
    if lost := [at for at, row in remarks.items() if any(starts_with_number(row.cells[each]) for each in amounts)]:
        table.log.warn(f"In {rows_named(lost)}, amounts that belong to no part are left out.")

    if purpose.of_one_subsystem and "subsystem" not in names:
        return _Grouper(layout, None, names[-1], "").lines(rows, [])
    if setting == "alternatives" and names in (["part"], ["device"]) and _are_distinct(layout, rows, names[0]):
        return _Grouper(layout, None, names[0], table.name).lines(rows, [])
    if setting == "series" or names == ["part"]:
        if not (setting or purpose.has_structure) and len(rows) > 1:
            table.log.warn(f"Each row is read as a subsystem of its own, and all are needed. {_ALTERNATIVES}")
        return _one_subsystem_per_row(layout, rows, names)
    grouper = _Grouper(layout, names[0], names[-1] if len(names) > 1 else None, "")
    lines = grouper.lines(rows, comments)
    if not setting:
        _check_alternatives(layout, lines, purpose)
    _check_spelling(layout, names[0], lines)
    return lines


def _is_footnote(layout: Layout, row: Row) -> bool:
    """Return whether the row is a note with no figures. A subsystem's name alone is kept, as it may be a heading."""
    filled = [key for key in layout.known if layout.fills(row, (key,))]
    texts = [str(cell) for cell in row.cells if cell != ""]
    if not texts or not _FOOTNOTE.fullmatch(texts[0][:400]) or any(map(starts_with_number, texts[1:])):
        return False
    return filled != ["subsystem"] and (len(texts) == 1 or not layout.is_standard or texts[0].endswith(":"))


def _are_distinct(layout: Layout, rows: list[Row], key: str) -> bool:
    names = [layout.name(row, key) for row in rows]
    return all(names) and len(set(names)) == len(names)


def _has_figures(layout: Layout, row: Row) -> bool:
    return layout.fills(row, set(layout.known) - set(NAME_KEYS))


class _Grouper(NamedTuple):
    layout: Layout
    subsystem: str | None  # the keys of the columns that name the subsystem and the part
    part: str | None
    only: str  # the subsystem, where no column names one

    def lines(self, rows: list[Row], comments: list[Row]) -> list[PartRow]:
        """Group the rows. One that names no subsystem continues the subsystem above it."""
        layout, lines, current = self.layout, [], self.only
        ends = {row.number for row in comments if any(map(is_numeral, row.cells))}
        for row in sorted([*rows, *comments]):
            name = layout.name(row, self.subsystem) if self.subsystem else ""
            if row.is_comment:
                current = "" if name and row.number in ends else current  # its rows must not join the one before
                continue
            current = name or current
            if self.subsystem and not current:
                raise layout.refusal(row, self.subsystem, "the cell is empty. Name the part's subsystem.")
            part = layout.name(row, self.part) if self.part else current if _has_figures(layout, row) else ""
            if not part and layout.fills(row, PART_KEYS):
                if layout.is_standard or not name:
                    raise layout.refusal(row, self.part or "", "the cell is empty. Name the part.")
                part = name
            lines.append(PartRow(current, part, row))
        return self._without_empty_subsystems(lines)

    def _without_empty_subsystems(self, lines: list[PartRow]) -> list[PartRow]:
        layout, filled = self.layout, {line.subsystem for line in lines if line.part}
        empty = [line for line in lines if line.subsystem not in filled]
        for subsystem, _, row in empty:
            if layout.is_standard and not _FOOTNOTE.fullmatch(subsystem):
                fix = "Add one, or start the row with '# ' if it is a note."
                raise layout.refusal(row, "", f"the subsystem {shown(subsystem)} has no parts. {fix}")
        _leave_out_names(layout, [line.row for line in empty])
        lines = [line for line in lines if line.subsystem in filled]
        times = Counter(line.subsystem for line in lines if line.part)
        if self.part:
            return lines
        return [
            each._replace(part=f"row {each.row.number}") if each.part and times[each.subsystem] > 1 else each
            for each in lines
        ]


def _leave_out_names(layout: Layout, rows: list[Row]) -> None:
    """Log rows that have only names. Warn of any that may be a unit with missing figures rather than a note."""
    leave_out_remarks(layout.table.log, rows, "has no figures")
    if doubtful := [row for row in rows if not _FOOTNOTE.fullmatch(row.text[:400])]:
        layout.table.log.warn(
            f"Without figures, {rows_named(row.number for row in doubtful)} ({shown(doubtful[0].text)}) is left out. "
            "If that is a unit of the system, fill it in."
        )


def _one_subsystem_per_row(layout: Layout, rows: list[Row], names: list[str]) -> list[PartRow]:
    """Make each row a subsystem, named by the first column that tells all rows apart, or else by several."""
    groups_parts = names[0] == "subsystem" and len(names) > 1  # then a row with only a subsystem's name is a heading
    bare = [row for row in rows if not _has_figures(layout, row)]
    _leave_out_names(layout, [row for row in bare if not groups_parts or layout.fills(row, names[1:])])
    labels, group = {}, ""
    for row in rows:
        group = layout.name(row, "subsystem") or group
        if _has_figures(layout, row):
            own = [layout.name(row, key) for key in names if key != "subsystem"]
            labels[row.number] = [group, *own] if "subsystem" in names else own
            if not any(labels[row.number]):
                raise layout.refusal(row, names[0], "the cell is empty. Name the row.")
    columns = list(zip(*labels.values(), strict=True))
    order = sorted(range(len(columns)), key=lambda at: names[at] == "subsystem")
    distinct = (columns[at] for at in order if all(columns[at]) and len(set(columns[at])) == len(labels))
    chosen = next(distinct, None) or [
        " ".join(filter(None, each[:2] if any(each[:2]) else each))[:180] for each in labels.values()
    ]
    times, kept = Counter(chosen), [row for row in rows if row.number in labels]
    return [
        PartRow(name if times[name] == 1 else f"{name[:180]} (row {row.number})", labels[row.number][-1] or name, row)
        for name, row in zip(chosen, kept, strict=True)
    ]


def _check_alternatives(layout: Layout, lines: list[PartRow], purpose: Purpose) -> None:
    """Refuse or warn if a subsystem's rows could be installed equipment as well as alternatives to choose from."""
    times, known = Counter(line.subsystem for line in lines if line.part), layout.known
    upgraded = _with_offers_beside_owned(layout, lines)
    if not (name := next((name for name, rows in times.items() if rows > 1 and name not in upgraded), None)):
        return
    rows = [line.row for line in lines if line.subsystem == name and line.part]
    place = f"{rows_named(row.number for row in rows)} belong to {shown(name)}"
    has_devices = "device" in known and "subsystem" in known
    of_equipment = has_devices and (known["device"].word in EQUIPMENT.split() or "price" not in known)
    if (
        "quantity" in known
        or known.keys().isdisjoint(("device", "part"))
        or known.keys().isdisjoint(("subsystem", "part"))
        or (of_equipment and not layout.is_standard)
    ):
        raise layout.refusal(rows[1], "", f"{place}, which has two meanings. {_IN_SERIES} {_ALTERNATIVES}")
    offers_choice = "max_count" in known or any(each.word in CHOICES.split() for each in known.values())
    is_catalogue = layout.is_standard or offers_choice or purpose.has_structure or purpose.of_one_subsystem
    if "device" in known or "price" not in known or not is_catalogue:
        layout.table.log.warn(f"As {place}, they are read as alternatives to choose from. {_IN_SERIES}")


def _with_offers_beside_owned(layout: Layout, lines: list[PartRow]) -> set[str]:
    """Return the subsystems that have both an owned row and an offer, which are alternatives."""
    if "owned" not in layout.known or "quantity" in layout.known:
        return set()
    priced = {line.row.number for line in lines if layout.fills(line.row, ("price",))}
    # A bill of materials may list its stock as `On hand`, but then it has a price in every row.
    may_be_stock = layout.known["owned"].word in COLUMNS["owned"].other_words
    owned = (line for line in lines if layout.owns(line.row) and not (may_be_stock and line.row.number in priced))
    offers = (line for line in lines if line.row.number in priced and not layout.owns(line.row))
    return {line.subsystem for line in owned} & {line.subsystem for line in offers}


def _check_spelling(layout: Layout, key: str, lines: list[PartRow]) -> None:
    """Raise InputError if a subsystem's name looks misspelt, which would silently add a subsystem in series."""
    spellings: dict[str, str] = {}
    for name, _, row in lines:
        plain = folded(unicodedata.normalize("NFKC", name).strip(".,;:#"))
        if (first := spellings.setdefault(plain, name)) != name:
            fix = "Spell them alike or, if they are two subsystems, rename one."
            raise layout.refusal(row, key, f"{shown(name)} looks like {shown(first)}. {fix}")
    times = Counter(line.subsystem for line in lines)
    for (above, *_), (name, _, row), (below, *_) in zip(lines, lines[1:], lines[2:], strict=False):
        numbered_apart = re.findall("[0-9]+", name) != re.findall("[0-9]+", above)
        if above == below and times[name] == 1 and not numbered_apart and nearest(name, [above], 0.75):
            fix = "Correct it or, if it is another subsystem, move its row."
            raise layout.refusal(row, key, f"{shown(name)} stands among the rows of {shown(above)}. {fix}")


_SEVERAL_UNITS = re.compile(
    r"[ (][x\xd7] ?([2-9]|\d\d)\)?$|^\d+ ?[x\xd7] |\(\d+ ?[x\xd7]\)|\d ?A/B|\d ?oo ?\d|\bN ?\+ ?\d"
    r"|\b([A-Z]{1,3})\d+ ?[,-] ?\2\d"  # C1, C2 and R1-R10
)
_TRAIN_LETTER = re.compile(r"(?<=[\d _-])[A-Da-d]$")


def warn_of_implied_redundancy(layout: Layout, lines: Sequence[PartRow]) -> None:
    """Warn of names that imply redundancy, such as `Pump x2`, or `Pump A` beside `Pump B`."""
    if layout.is_standard:
        return
    log = layout.table.log
    named_as_several = [each for each in lines if _SEVERAL_UNITS.search(each.subsystem)]
    if several := [each for each in named_as_several if not layout.fills(each.row, STATING_COUNTS)]:
        log.warn(
            f"In {rows_named(each.row.number for each in several)}, a name such as {shown(several[0].subsystem)} "
            "is read as only a name. To say how many units there are, add a column `quantity` or `voting`."
        )

    def kind(line: PartRow) -> tuple[object, ...]:
        return _TRAIN_LETTER.sub("", line.subsystem), *(layout.cell(line.row, key) for key in FIGURES)

    runs = ([*run] for _, run in groupby(lines, kind))
    if twins := [run for run in runs if len({each.subsystem for each in run}) > 1]:
        log.warn(
            f"In {rows_named(each.row.number for run in twins for each in run)}, names such as "
            f"{shown(twins[0][0].subsystem)} and {shown(twins[0][1].subsystem)} are read as subsystems of their own. "
            "If they stand in for each other, keep one row, with a vote such as 1oo2."
        )
