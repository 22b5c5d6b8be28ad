"""Warns of rows in a list of equipment that stand for more units, or for fewer, than they are read as."""

import re
from collections.abc import Sequence
from itertools import groupby

from rrap_runner.config.parts.columns.keys import COUNT_KEYS, FIGURES
from rrap_runner.config.parts.columns.layout import Layout
from rrap_runner.config.parts.rows.grouping import Line
from rrap_runner.config.values.log import rows_named
from rrap_runner.config.values.messages import shown

_SEVERAL = re.compile(
    r"[ (][x\xd7] ?([2-9]|\d\d)\)?$|^\d+ ?[x\xd7] |\(\d+ ?[x\xd7]\)|\d ?A/B|\d ?oo ?\d|\bN ?\+ ?\d"
    r"|\b([A-Z]{1,3})\d+ ?[,-] ?\2\d"  # C1, C2 and R1-R10
)
_LETTER = re.compile(r"(?<=[\d _-])[A-Da-d]$")


def question_rows(layout: Layout, lines: Sequence[Line]) -> None:
    if layout.has_own_form:
        return
    log, counted = layout.table.log, (*COUNT_KEYS, "quantity", "voting", "redundancy")
    if several := [each for each in lines if _SEVERAL.search(each.subsystem) and not layout.fills(each.row, counted)]:
        log.warn(
            f"In {rows_named(each.row.number for each in several)}, a name such as {shown(several[0].subsystem)} "
            "is read as only a name. To say how many units there are, add a column `quantity` or `voting`."
        )

    def kind(line: Line) -> tuple[object, ...]:
        return _LETTER.sub("", line.subsystem), *(layout.cell(line.row, key) for key in FIGURES)

    runs = ([*run] for _, run in groupby(lines, kind))
    if twins := [run for run in runs if len({each.subsystem for each in run}) > 1]:
        log.warn(
            f"In {rows_named(each.row.number for run in twins for each in run)}, names such as "
            f"{shown(twins[0][0].subsystem)} and {shown(twins[0][1].subsystem)} are read as subsystems of their own. "
            "If they stand in for each other, keep one row, with a vote such as 1oo2."
        )
