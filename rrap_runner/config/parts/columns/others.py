"""The columns that have no known meaning: each gives the units of another, is a resource, or is left out."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

from rrap_runner.config.files.cells import Cell, folded
from rrap_runner.config.parts.columns.doubts import NOTES, leave_out, question_resources
from rrap_runner.config.parts.columns.keys import FIGURES, IGNORED, TEXT_KEYS
from rrap_runner.config.parts.columns.layout import Column, Layout
from rrap_runner.config.parts.columns.titles import Title
from rrap_runner.config.parts.columns.units import MOST_UNITS, gives_units, may_give_units
from rrap_runner.config.values.fields import read_name
from rrap_runner.config.values.limits import MAX_RESOURCES
from rrap_runner.config.values.messages import nearest, refusal, shown, too_many
from rrap_runner.config.values.numerals import is_numeral, split_unit
from rrap_runner.config.values.units import amounts
from rrap_runner.model.columns import FIXED

_OF_THE_SYSTEM = ("discount", "demand", "mission_time", "max_cost", "budget", "alpha", "beta")
_OF_A_LINE = re.compile(r"(.*_)?(total|subtotal|ext(ended)?\.?|line|sum|gesamt\w*)(_.*)?")


def place_others(layout: Layout, left: Mapping[int, Title], absent: Sequence[str], limited: Collection[str]) -> None:
    """`absent` are the meanings and resources that no column has, and that one of these may misspell."""
    table, wanted, texts, summed = layout.table, set(map(folded, limited)), {}, list[int]()
    for at, title in left.items():
        if not (cells := table.filled(at)) and title.name not in wanted:
            if table.header[at]:
                table.log.leave_out(table.column(at), "is empty")
            continue
        numeric = 2 * sum(map(is_numeral, cells)) > len(cells) or _are_amounts(cells, title.unit)
        is_text = not title.name or NOTES.fullmatch(title.name) or may_give_units(table, at, title)
        if is_text and title.name not in wanted:
            texts[at] = title
        elif numeric and "quantity" in layout.known and _OF_A_LINE.fullmatch(title.name):
            _leave_out_total(layout, at, title)
        else:
            _refuse_if_misspelt(layout, at, title, absent, numeric=numeric)
            if (numeric or title.name in wanted) and title.name not in FIXED:
                _add_resource(layout, at, title)
                summed += [] if title.name in wanted else [at]
            else:
                texts[at] = title
    question_resources(layout, {at: left[at] for at in summed})
    for at, title in texts.items():
        if not gives_units(layout, at, title):
            leave_out(layout, at, title)


def _are_amounts(cells: Sequence[Cell], in_header: str) -> bool:
    """Numbers with one unit, or with several that convert."""
    split = [split_unit(cell) for cell in set(cells)]
    units = {unit or in_header for _, unit in split}
    if len(units) <= MOST_UNITS and all(is_numeral(number) and str(number)[0] != "-" for number, _ in split):
        with suppress(ValueError):
            return all(map(amounts.looks_like_unit, units)) and bool(amounts.largest(sorted(units)))
    return False


def _refuse_if_misspelt(layout: Layout, at: int, title: Title, absent: Sequence[str], *, numeric: bool) -> None:
    name, keys = title.name, [key for key in absent if numeric or key in TEXT_KEYS]
    cutoff = 0.8 if layout.has_own_form else 0.86  # other tables have many words of their own, and get a warning
    alike = (key for key in keys if sorted(key) == sorted(name))
    if not title.key and (meant := next(alike, None) or nearest(name, keys, cutoff)):
        problem = f"did you mean {shown(meant)}? If so, rename it, with its unit in brackets."
    elif numeric and name in _OF_THE_SYSTEM:
        problem = f"a table cannot set {name}. Set it in a system file or on the command line."
        problem += " A beta factor is `common_cause`, and a Weibull beta is `shape`." * (name == "beta")
    elif numeric and name in FIXED and all(map(is_numeral, layout.table.filled(at))):
        problem = "a resource cannot have the name of a result. Rename it."
    elif "redundancy" in keys and re.fullmatch("(cold_|warm_)?standby", name):
        problem = "say how spares wait in a column `redundancy`, and how many units there are in `needed` and `count`."
    else:
        return
    raise layout.refusal_of(at, f"{problem} To leave the column out, set {layout.setting(at, IGNORED)}.")


def _add_resource(layout: Layout, at: int, title: Title) -> None:
    try:
        read_name(title.name)
    except ValueError as error:
        raise layout.refusal_of(at, str(error)) from None
    if title.name in layout.resources:
        raise layout.given_twice(title.name, layout.resources[title.name].position, at)
    layout.resources[title.name] = Column(at, title.unit)
    if len(layout.resources) > MAX_RESOURCES:
        problem = too_many(len(layout.resources), "resource columns", MAX_RESOURCES)
        raise refusal(layout.table.source, "", f"{problem} To leave a column out, put a # before its header.")


def _leave_out_total(layout: Layout, at: int, title: Title) -> None:
    if layout.known.keys().isdisjoint(FIGURES) and re.search("fail|fit|fpmh|\u03bb|lambda", title.name):
        named = re.search("fit|fpmh", title.name)
        meaning = f"failure_rate ({named[0].upper()})" if named and not title.unit else "failure_rate"
        settings = layout.setting(at, meaning), layout.setting(layout.known["quantity"].position, IGNORED)
        fix = f"Add that of one unit or, if they all have to work, set {' and '.join(settings)}."
        raise layout.refusal_of(at, f"this is the rate of all the row's units together. {fix}")
    layout.table.log.leave_out(layout.table.column(at), "a total over the row's units")
