"""Chooses the column of loads, and checks by the other columns that the loads last equally long."""

from collections.abc import Sequence

from rrap_runner.errors import InputError
from rrap_runner.formats.cells import Row, is_blank
from rrap_runner.formats.table import InputTable
from rrap_runner.formats.workbook import column_letters
from rrap_runner.readers.loads import words
from rrap_runner.readers.loads.header import NUMBER, TEXT, TIME, counts_up, kinds_in
from rrap_runner.readers.loads.times import steps_of
from rrap_runner.schema.headers import read_title, setting_name
from rrap_runner.text import listed, shown
from rrap_runner.values.messages import refusal, rows_named, unknown

_STEPS_A_DAY = (24, 48, 96)
_FEW_GAPS = 0.01  # of the steps, as where clocks change or an hour is missing
_AS_LEVELS = "Write each load with its own, as in demand: [{level: 100, duration: 6 h}, {level: 60, duration: 18 h}]."


class Columns:
    """The columns of a table of loads, by what they hold. `wanted` is the setting `column`."""

    def __init__(self, table: InputTable, wanted: str | None) -> None:
        self._table, header = table, table.header
        self._kinds = [*kinds_in(table.rows), *[""] * len(header)][: len(header)]
        numbers = [at for at, kind in enumerate(self._kinds) if kind == NUMBER]
        hours = [at for at in numbers if words.is_hour_of_day(header[at])]
        # Beside a column of hours, 24 numbered columns are rather the buses of a grid.
        by_day = len(hours) in _STEPS_A_DAY and not any(read_title(each).name == "hour" for each in header)
        hours = hours if by_day and not wanted else []
        others = [at for at in numbers if at not in hours]
        self._weights = [at for at in others if words.names_a_weight(header[at]) and numbers != [at]]
        times = [at for at, kind in enumerate(self._kinds) if kind == TIME]
        times += [at for at in others if self._counts_time(at)]
        rest = [at for at in others if at not in (*times, *self._weights)]
        self.loads = [self._named(wanted)] if wanted else hours or [self._plain(rest)]
        self.times = [at for at in times if at not in self.loads]
        self._passed_over = [] if wanted else [at for at in rest if at not in self.loads]

    def _counts_time(self, at: int) -> bool:
        title = self._table.header[at]
        is_unnamed = not (words.is_load(title) or words.unit_of(title))
        return words.names_a_time(title) or (is_unnamed and counts_up(self._table.filled(at)))

    def _named(self, wanted: str) -> int:
        """Return the column that has this header, with or without its unit, or else this letter."""
        header, name = self._table.header, setting_name(wanted)
        letters = [column_letters(at) for at in range(len(header))]
        short = [setting_name(read_title(each).name) for each in header]
        for names, key in (header, wanted), (list(map(setting_name, header)), name), (short, name), (letters, wanted):
            if len(found := [at for at, each in enumerate(names) if each == key]) > 1:
                fix = f"Give the letter of one: {listed(letters[at] for at in found)}."
                raise refusal(self._table.source, "demand.column", f"several columns are {shown(wanted)}. {fix}")
            if found:
                return found[0]
        known = [title or letter for title, letter in zip(header, letters, strict=True)]
        raise refusal(self._table.source, "demand.column", unknown("column", wanted, known))

    def _plain(self, candidates: list[int]) -> int:
        """Return the one column that is plainly the load, or raise InputError."""
        header = self._table.header
        named = [at for at, title in enumerate(header) if words.is_load(title) and self._kinds[at] != TIME]
        by_word = [at for at in named if at in candidates]
        by_unit = [at for at in candidates if words.is_power(header[at])]
        if len(found := by_word or by_unit or named + candidates) == 1:
            return found[0]
        if not found:
            problem = f"found no column of loads in {shown(self._table.rows[0].text)} and the rows below."
            raise refusal(self._table.source, "", f"{problem} Give a number in each row, headed Load.")
        raise self._several(found)

    def _several(self, found: Sequence[int]) -> InputError:
        table = self._table
        names = listed((table.column(at).removeprefix("column ") for at in found), 8)
        example = setting_name(table.header[found[0]])[:40] or column_letters(found[0])
        fix = f"Choose one, as with system.demand.column={example}. For their sum, add a column that holds it."
        if len(table.header) == 2 and not any(table.header):
            fix += " If the comma is a decimal mark, add a first line such as Load."
        return refusal(table.source, "", f"the columns {names} could each be the load. {fix}")

    def check(self, rows: Sequence[Row]) -> None:
        """Log what the other columns are read as. Raise InputError if one says that the loads are no even series."""
        table, log = self._table, self._table.log
        cells = {at: [row.cells[at] for row in rows] for at in range(len(table.header)) if at not in self.loads}
        steps = {at: found for at in {*self.times, *self._weights} & set(cells) if (found := steps_of(cells[at]))}
        for at, own in cells.items():
            distinct = list(dict.fromkeys(cell for cell in own if not is_blank(cell)))
            # `Hours` may number the rows. A few that rise evenly may as well be durations.
            numbers_rows = at in steps and len(distinct) >= 12 and not self._has_many_gaps(steps[at].uneven, rows)
            if at in self._weights and distinct[1:] and not numbers_rows:
                problem = f"{listed(map(shown, distinct), 3)} are durations or weights, but loads last equally long."
                raise refusal(table.source, table.column(at), f"{problem} {_AS_LEVELS} If they do, delete the column.")
            if self._kinds[at] == TEXT and words.names_a_place(table.header[at]) and distinct[1:]:
                problem = f"the rows are those of {listed(map(shown, distinct), 4)}, and would be read as one series."
                raise refusal(table.source, table.column(at), f"{problem} Keep the rows of one, or add them up.")
        finest = max(sorted(steps), key=lambda at: steps[at].changes, default=None)
        if finest is not None and steps[finest].changes:
            self._check_steps(finest, steps[finest].uneven, rows)
            log.read(table.column(finest), "the times, only to check that their steps are even")
        elif unread := [at for at in self.times if at not in steps]:
            log.warn(f"The times in {table.column(unread[0])} cannot all be read, so their steps are not checked.")
        for at in (at for at in cells if at != finest and any(cell != "" for cell in cells[at])):
            log.leave_out(table.column(at), "is not the load")
        self._warn_of_rivals()

    @staticmethod
    def _has_many_gaps(uneven: Sequence[int], rows: Sequence[Row]) -> bool:
        return len(uneven) > max(_FEW_GAPS * len(rows), 2 if len(rows) >= 20 else 0)

    def _check_steps(self, at: int, uneven: Sequence[int], rows: Sequence[Row]) -> None:
        if not uneven:
            return
        table, row = self._table, rows[uneven[0]]
        where = f"{rows_named(rows[place].number for place in uneven)}, first at {shown(row.cells[at])}"
        if self._has_many_gaps(uneven, rows):
            problem = f"the times repeat or come at uneven steps in {where}, but loads last equally long."
            fix = "Give one load for each step. If they do last equally long, delete the column."
            raise refusal(table.source, table.column(at), f"{problem} {fix}")
        table.log.warn(
            f"The times in {table.column(at)} skip or repeat in {where}. Each row counts as equally long, which is "
            "right where clocks change. If loads are missing, add them."
        )

    def _warn_of_rivals(self) -> None:
        """Warn of a column that is left out though it is in the same unit as the load, and so may be one too."""
        table, unit = self._table, words.unit_of(self._table.header[self.loads[0]])
        if rivals := [at for at in self._passed_over if unit and words.unit_of(table.header[at]) == unit]:
            table.log.warn(
                f"The {table.column(self.loads[0])} is read as the load, and the {table.column(rivals[0])} is left "
                "out. To say which is meant, set system.demand.column."
            )
