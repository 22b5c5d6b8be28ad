"""Sentences and tables on a terminal."""

from rich import box
from rich.console import Console
from rich.segment import Segments
from rich.table import Table
from rich.text import Text

from rrap_runner.report import views
from rrap_runner.report.words import TIMES, printable

_LOG_WIDTH = 160  # where there is no terminal to fit


def _text(console: Console, text: str, style: str = "") -> Text:
    """Never read as markup, and with only such characters as the console can write."""
    text = printable(text).replace(TIMES, "x")
    return Text(text.encode(console.encoding, "backslashreplace").decode(console.encoding), style)


def say(console: Console, text: str, style: str = "") -> None:
    console.print(_text(console, text, style), soft_wrap=True)


def heading(console: Console, text: str) -> None:
    console.print()
    say(console, text, "bold")


def show(console: Console, table: views.Table, caption: str | None = None) -> None:
    """Under its caption, or else after an empty line."""
    if not table.rows:
        return
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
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
