"""The columns of times and rates."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from rrap_runner.config.parts.columns import keys
from rrap_runner.config.parts.figures.numbers import Figures, Numbers
from rrap_runner.config.values.messages import shown
from rrap_runner.config.values.quantities import Units
from rrap_runner.config.values.units.time import (
    HOURS,
    RATE_EXAMPLES,
    TIME_EXAMPLES,
    Unit,
    per,
    rate_unit,
    stated_rate_unit,
    time_unit,
)


class _Times(NamedTuple):
    by_row: dict[int, tuple[Decimal, str]]  # each with its base of time, if it has one
    stated: str


def read_times(columns: Sequence[Numbers], units: Units) -> dict[Numbers, Figures]:
    """Where the system has no unit of time yet, the one base of its failure times becomes that."""
    read = {each: _in_bases(each) for each in columns}
    for key in {each.key for each in columns if each.column.end}:
        ends = [each for each in columns if each.key == key]
        if len(_bases(read[each] for each in ends)) > 1:
            read |= {each: _in_hours(key, read[each]) for each in ends}
    bases = _bases(times for each, times in read.items() if each.key not in keys.OF_REPAIR)
    if not units.time:
        _question_bare([each for each in columns if not read[each].stated and each.by_row])
    if bases and not units.time:
        units.time = bases.pop() if len(bases) == 1 else HOURS
    return {each: _as_figures(each.key, times, units.time or HOURS) for each, times in read.items()}


def _bases(columns: Iterable[_Times]) -> set[str]:
    return {base for each in columns for _, base in each.by_row.values() if base}


def _in_hours(key: str, times: _Times) -> _Times:
    """The numbers of a fuzzy figure share a unit."""
    power = -1 if key in keys.RATE_KEYS else 1
    by_row = {
        row: (value * per(base or HOURS, HOURS) ** power, base and HOURS) for row, (value, base) in times.by_row.items()
    }
    return times._replace(by_row=by_row)


def _question_bare(columns: Sequence[Numbers]) -> None:
    """A table that was made for something else may well count in years or FIT without saying so."""
    for each in columns:
        stands_for_figure = each.column.position == each.layout.known[each.key].position
        if not each.layout.has_own_form and each.key not in keys.OF_REPAIR and stands_for_figure:
            each.warn(
                "has no unit. It is read in that of the other times, which is hours unless they say otherwise. "
                f"To give it one, set {each.setting(f'{each.meaning} (<unit>)')}."
            )


def _in_bases(numbers: Numbers) -> _Times:
    is_rate = numbers.key in keys.RATE_KEYS
    find, examples = (rate_unit, RATE_EXAMPLES) if is_rate else (time_unit, TIME_EXAMPLES)
    header, times = numbers.column.unit or numbers.common_unit(), {}
    for row, (value, own, is_share) in numbers.by_row.items():
        text = own or (header.removeprefix("%") if is_share else header)
        unit = find(text) if text else Unit("")
        if unit is None and not own:
            setting = numbers.setting(f"{numbers.meaning} (<unit>)")
            fix = f"Give that of one whole unit there or with {setting}, such as {examples}, with any factor."
            raise numbers.refusal_of_header(f"the unit {shown(header)} is not known. {fix}")
        is_a_time = is_rate and own and numbers.column.units_at is None and not stated_rate_unit(own)
        if unit is None or is_a_time or (is_share and not (unit.base and is_rate)):
            raise numbers.wrong_unit(row, f"Write it in {examples}.")
        times[row] = value * unit.factor, unit.base
    return _Times(times, numbers.stated(header))


def _as_figures(key: str, times: _Times, usual: str) -> Figures:
    """Any other than hours keeps its unit, so that a bare time beside it can be told."""
    bare = ("", HOURS) if usual == HOURS else ("",)
    by = "/" if key in keys.RATE_KEYS else ""
    values = {row: value if base in bare else f"{value} {by}{base}" for row, (value, base) in times.by_row.items()}
    return Figures(values, times.stated)
