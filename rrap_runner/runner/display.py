"""What the runner says: results on standard output, all else on standard error."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_QUIET_SECONDS = 1.0
_LOG_SECONDS = 5.0


class _Console(Console):
    def on_broken_pipe(self) -> None:
        self.quiet = True  # a reader that has left is no reason to lose a run


results = _Console(highlight=False)
_remarks = _Console(stderr=True, highlight=False)


def say(text: str) -> None:
    _print(results, text)


def remark(text: str) -> None:
    _print(_remarks, text)


def short(folder: Path) -> str:
    return str(folder.relative_to(Path.cwd()) if folder.is_relative_to(Path.cwd()) else folder)


@contextmanager
def progress() -> Iterator[Callable[[int, int, str], None]]:
    """Give a function of (done, total, unit) that shows a bar on a terminal, and a line now and then in a log."""
    if not _remarks.is_terminal:
        shown, line = time.monotonic(), ""

        def log(done: int, total: int, unit: str) -> None:
            nonlocal shown, line
            if time.monotonic() > shown + _LOG_SECONDS and (now := f"{done:,} of {total:,} {unit}") != line:
                shown, line = time.monotonic(), now
                remark(line)

        yield log
        return

    from rich.progress import BarColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

    tally = "{task.completed:,} of {task.total:,} {task.description}"
    columns = BarColumn(), TimeElapsedColumn(), TimeRemainingColumn()
    with Progress(tally, *columns, console=_remarks, transient=True) as bar:
        task, started = bar.add_task("", total=1, visible=False), time.monotonic()
        yield lambda done, total, unit: bar.update(
            task, description=unit, completed=done, total=total, visible=time.monotonic() > started + _QUIET_SECONDS
        )


def _print(console: Console, text: str) -> None:
    # Unwrapped, so that a path or a command can be copied.
    printable = _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)
    console.print(printable, markup=False, emoji=False, soft_wrap=True)
