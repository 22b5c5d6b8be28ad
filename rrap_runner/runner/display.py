"""What the runner says: results on standard output, all else on standard error."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console

from rrap_runner.runner.board import Board

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


class _Console(Console):
    def on_broken_pipe(self) -> None:
        self.quiet = True  # a reader that has left is no reason to lose a run


results = _Console(highlight=False)
_remarks = _Console(stderr=True, highlight=False)
_board = Board(_remarks)


def say(text: str) -> None:
    _print(results, text)


def remark(text: str) -> None:
    _print(_remarks, text)


def short(folder: Path) -> str:
    return str(folder.relative_to(Path.cwd()) if folder.is_relative_to(Path.cwd()) else folder)


@contextmanager
def progress(doing: str = "Working") -> Iterator[Callable[[int, int, str], None]]:
    """Show that work goes on, once it takes a while. Gives a function of (done, total, unit), or of (0, 0, doing)."""
    with _board.showing(doing) as activity:
        yield activity.tell


def _print(console: Console, text: str) -> None:
    # Unwrapped, so that a path or a command can be copied.
    printable = _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)
    console.print(printable, markup=False, emoji=False, soft_wrap=True)
