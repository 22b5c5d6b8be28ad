"""Makes tables of text, and prints tables and sentences on a terminal."""

from collections.abc import Sequence
from typing import NamedTuple

from rich import box
from rich.console import Console
from rich.segment import Segments
from rich.table import Table as Grid
from rich.text import Text

from rrap_runner.text import NOTHING, TIMES, printable

_LOG_WIDTH = 160  # where there is no terminal to fit


class Table(NamedTuple):
    header: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    notes: list[str]


def table(rows: Sequence[dict[str, str]], text: Sequence[str], *notes: str) -> Table:
    """Make a table. The columns that are not `text` hold numbers, and one with nothing in it is left out."""
    header = [name for name in (rows[0] if rows else ()) if any(row[name] not in ("", NOTHING) for row in rows)]
    cells = [[printable(row[name]) for name in header] for row in rows]
    below = [printable(note) for note in notes if note]
    return Table(list(map(printable, header)), [name not in text for name in header], cells, below)


def _text(console: Console, text: str, style: str = "") -> Text:
    """Return text that is never read as markup, and has only characters that the console can write."""
    text = printable(text).replace(TIMES, "x")
    return Text(text.encode(console.encoding, "backslashreplace").decode(console.encoding), style)


def say(console: Console, text: str, style: str = "") -> None:
    console.print(_text(console, text, style), soft_wrap=True)


def heading(console: Console, text: str) -> None:
    console.print()
    say(console, text, "bold")


def show(console: Console, table: Table, caption: str | None = None) -> None:
    """Print a table under its caption, or else after an empty line."""
    if not table.rows:
        return
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for at, (name, numeric) in enumerate(zip(table.header, table.numeric, strict=True)):
        # Names give way to figures, which must not be folded.
        widest = max(len(row[at]) for row in table.rows) if numeric else None
        grid.add_column(_text(console, name), justify="right" if numeric else "left", overflow="fold", min_width=widest)
    for row in table.rows:
        grid.add_row(*(_text(console, cell) for cell in row))
    if caption is None:
        console.print()
    elif caption:
        say(console, caption, "bold")
    options = console.options if console.is_terminal else console.options.update_width(_LOG_WIDTH)
    console.print(Segments(console.render(grid, options)), crop=False)
    for note in table.notes:
        say(console, note)
