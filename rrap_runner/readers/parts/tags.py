"""Reads columns as the tags of each row's part, which only rules use."""

from decimal import Decimal

from rrap_runner.formats.cells import Cell, Formatted, Row, is_blank
from rrap_runner.readers.parts.layout import Column, Layout
from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_NAME_LENGTH, MAX_TAGS
from rrap_runner.values.scalars import read_name

_OF_RULES = ("part", "count")  # rules give these words a meaning of their own


def add_tag(layout: Layout, at: int) -> str:
    """Make the column a tag and return "", or say why it cannot be one. No table is refused for its remarks."""
    try:
        for cell in set(layout.table.filled(at)):
            read_name(cell)
    except ValueError:
        return f"no tag, as a cell has more than {MAX_NAME_LENGTH} characters, or a control character"
    if problem := _why_no_tag(layout, at):
        return f"no tag, as {problem}"
    layout.tags[layout.setting_names[at]] = Column(at, "")
    return ""


def add_stated_tag(layout: Layout, at: int) -> None:
    """Make the column a tag, as `system.columns` asks, or raise InputError."""
    if problem := _why_no_tag(layout, at):
        raise layout.refusal_of(at, f"it cannot be a tag, as {problem}. Rename or remove a column.")
    layout.tags[layout.setting_names[at]] = Column(at, "")


def _why_no_tag(layout: Layout, at: int) -> str:
    name = layout.setting_names[at]
    if name in (*layout.tags, *_OF_RULES):
        return f"the name {shown(name)} is taken"
    if len(name) > MAX_NAME_LENGTH or not name.isprintable():
        return "its header is no name"
    return f"a part has at most {MAX_TAGS}" if len(layout.tags) == MAX_TAGS else ""


def tags_of(layout: Layout, row: Row) -> dict[str, str]:
    tags = {}
    for name, column in layout.tags.items():
        if not is_blank(cell := row.cells[column.position]):
            try:
                tags[name] = read_name(_as_text(cell))
            except ValueError as error:
                raise layout.refusal_of(column.position, str(error), row) from None
    return tags


def _as_text(cell: Cell) -> str:
    """Write a stored number as it is typed, so that a DataFrame's 24.0 and a workbook's 24 are the same tag."""
    if not isinstance(cell, Decimal):
        return cell
    return f"{cell.normalize():f} {cell.unit if isinstance(cell, Formatted) else ''}".strip()
