"""Prints results on standard output, and progress and all else on standard error.

Progress is a bar on a terminal, and a line now and then in a log. A thread of its own draws it, so a step that cannot
count its work still shows its name and a running clock.
"""

import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

_TICK_SECONDS = 0.1
_BAR_AFTER, _LINE_AFTER, _LINE_EVERY = 1.0, 2.0, 5.0  # seconds
_BAR_WIDTH = 30
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


@dataclass
class Activity:
    state: tuple[int, int, str]  # one value, as another thread reads it

    def tell(self, done: int, total: int, unit: str) -> None:
        self.state = done, total, unit


class Board:
    """Shows progress. Of nested activities, the innermost is named and the outermost is timed."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._activities: dict[int, Activity] = {}
        self._lock = threading.Lock()
        self._ended = threading.Event()
        self._bar: Live | None = None
        self._pauses = 0

    @contextmanager
    def showing(self, doing: str) -> Iterator[Activity]:
        activity = Activity((0, 0, doing))
        with self._lock:
            if not self._activities:
                self._ended = threading.Event()
                threading.Thread(target=self._keep_showing, args=[self._ended, time.monotonic()], daemon=True).start()
            self._activities[id(activity)] = activity
        try:
            yield activity
        finally:
            with self._lock:
                # Those within it go too: after Ctrl-C, their thread may have been left behind.
                while id(activity) in self._activities:
                    self._activities.popitem()
                if not self._activities:
                    self._ended.set()
                    self._wipe()

    @contextmanager
    def wiped(self) -> Iterator[None]:
        """Show no progress within this context, so that it does not mix with what is printed."""
        with self._lock:
            self._wipe()
            self._pauses += 1
        try:
            yield
        finally:
            self._pauses -= 1

    def _wipe(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def _keep_showing(self, ended: threading.Event, since: float) -> None:
        on_terminal = self._console.is_terminal and not self._console.is_dumb_terminal
        due = _BAR_AFTER if on_terminal else _LINE_AFTER
        while not ended.wait(_TICK_SECONDS):
            with self._lock:
                if (seconds := time.monotonic() - since) < due or ended.is_set() or self._pauses:
                    continue
                done, total, unit = next(reversed(self._activities.values())).state
                count = f"{done:,} of {total:,} " if total else ""
                line = Text(f"{count}{unit} ... {seconds:.0f} s")
                if on_terminal:
                    self._draw(ProgressBar(total or None, done, _BAR_WIDTH), line)
                else:
                    self._console.print(line, soft_wrap=True)
                    due = seconds + _LINE_EVERY

    def _draw(self, bar: ProgressBar, line: Text) -> None:
        row = Table.grid(padding=(0, 1))
        row.add_row(bar, line)
        if self._bar is None:
            self._bar = Live(console=self._console, auto_refresh=False, transient=True, redirect_stdout=False)
            self._bar.start()
            self._console.show_cursor()  # Ctrl-C may end the process before the bar is stopped
        self._bar.update(row, refresh=True)


class _Console(Console):
    def on_broken_pipe(self) -> None:
        self.quiet = True  # a reader that has left is no reason to lose a run


results = _Console(highlight=False)
_remarks = _Console(stderr=True, highlight=False)
_board = Board(_remarks)
without_progress = _board.wiped


def say(text: str) -> None:
    _print(results, text)


def remark(text: str) -> None:
    _print(_remarks, text)


def short(folder: Path) -> str:
    return str(folder.relative_to(Path.cwd()) if folder.is_relative_to(Path.cwd()) else folder)


@contextmanager
def progress(doing: str = "Working") -> Iterator[Callable[[int, int, str], None]]:
    """Show progress once work takes a while. Yield a function to call with (done, total, unit), or (0, 0, doing)."""
    with _board.showing(doing) as activity:
        yield activity.tell


def _print(console: Console, text: str) -> None:
    # Unwrapped, so that a path or a command can be copied.
    printable = _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)
    console.print(printable, markup=False, emoji=False, soft_wrap=True)
