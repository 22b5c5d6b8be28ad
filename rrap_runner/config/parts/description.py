"""Notes in a table's log what each column was read as."""

from collections.abc import Mapping, Sequence

from rrap_runner.config.files.cells import is_unknown
from rrap_runner.config.parts.columns import keys
from rrap_runner.config.parts.columns.layout import Layout
from rrap_runner.config.parts.figures.numbers import Figures
from rrap_runner.config.parts.rows.grouping import Line
from rrap_runner.config.values.log import rows_named
from rrap_runner.config.values.messages import counted
from rrap_runner.model.readout import Meaning

_AMOUNTS = ("count", "quantity")
_IN_WORDS = {
    "device": "name of the unit",
    "reliability": "reliability of one unit over the mission",
    "unreliability": "chance that one unit fails within the mission",
    "failure_rate": "failure rate of one unit",
    "mtbf": "mean time between failures of one unit",
    "mttr": "mean time to repair",
    "repair_rate": "inverse of the mean time to repair",
    "price": "price of one unit",
    "running_cost": "running cost of one unit",
    **dict.fromkeys(_AMOUNTS, "units installed, of which one is needed unless stated"),
    "min_count": "fewest units",
    "max_count": "most units",
    "needed": "units that have to work",
    "voting": "units needed, and units installed",
    "common_cause": "beta factor of common cause",
}


def describe(
    layout: Layout,
    lines: Sequence[Line],
    figures: Mapping[str, Figures],
    amounts: Mapping[str, Figures],
    *,
    all_needed: bool,
) -> None:
    log, parts, subsystems = layout.table.log, sum(bool(each.part) for each in lines), {each[0] for each in lines}
    log.gist = f"{counted(parts, 'part')} in {counted(len(subsystems), 'subsystem')}"
    if parts > len(subsystems):
        log.gist += ", each of which chooses among its rows"
    words = _IN_WORDS | (dict.fromkeys(_AMOUNTS, "units that all have to work, unless stated") if all_needed else {})
    meanings = [
        (each, f"{each.end} {words.get(key, key)}".strip().replace("_", " "), figures.get(key))
        for key in layout.known
        for each in layout.columns(key)
    ]
    meanings += [(each, f"resource {name}", amounts[name]) for name, each in layout.resources.items()]
    log.meanings[:0] = [
        Meaning(layout.table.column(column.position), meaning, read.stated if read else "")
        for column, meaning, read in sorted(meanings, key=lambda each: each[0].position)
    ]
    for key in [key for key in layout.known if key not in (*keys.NAME_KEYS, *keys.FIGURES)]:
        blank = [line.row for line in lines if not layout.fills(line.row, (key,))]
        if rows := [row.number for row in blank if is_unknown(layout.cell(row, key))]:
            log.warn(f"In {rows_named(rows)}, the column {layout.title(key)} is not known, and its default is used.")
    for key, ends in layout.ends.items():
        unknown = (
            line.row for line in lines if any(is_unknown(line.row.cells[each.position]) for each in ends.values())
        )
        if rows := [row.number for row in unknown if row.number in figures[key].values]:
            log.warn(f"In {rows_named(rows)}, a number of the fuzzy {key} is not known, and the others are used.")
