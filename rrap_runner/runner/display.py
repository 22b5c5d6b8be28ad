"""What the runner says: results on standard output, all else on standard error."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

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


@contextmanager
def progress(unit: str) -> Iterator[Callable[[int, int], None]]:
    """Give a function of (done, total) that shows a bar on a terminal, and a line now and then in a log."""
    if not _remarks.is_terminal:
        shown, count = time.monotonic(), -1

        def log(done: int, total: int) -> None:
            nonlocal shown, count
            if time.monotonic() > shown + _LOG_SECONDS and done != count:
                shown, count = time.monotonic(), done
                remark(f"{done:,} of {total:,} {unit}")

        yield log
        return

    from rich.progress import BarColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

    tally = f"{{task.completed:,}} of {{task.total:,}} {unit}"
    columns = BarColumn(), TimeElapsedColumn(), TimeRemainingColumn()
    with Progress(tally, *columns, console=_remarks, transient=True) as bar:
        task, started = bar.add_task("", total=1, visible=False), time.monotonic()
        yield lambda done, total: bar.update(
            task, completed=done, total=total, visible=time.monotonic() > started + _QUIET_SECONDS
        )


def _print(console: Console, text: str) -> None:
    # Unwrapped, so that a path or a command can be copied.
    printable = _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)
    console.print(printable, markup=False, emoji=False, soft_wrap=True)
