import io
import re

import pytest
from rich.console import Console

from rrap_runner.runner import display
from scripts.harness import wait_until


@pytest.fixture(autouse=True)
def at_once(monkeypatch):
    for name in "_BAR_AFTER", "_LINE_AFTER", "_LINE_EVERY":
        monkeypatch.setattr(display, name, 0)


@pytest.mark.parametrize("terminal", [False, True], ids=["log", "terminal"])
def test_the_innermost_step_is_shown_even_if_it_counts_nothing(terminal, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen = io.StringIO()
    shown = display.Board(Console(file=screen, force_terminal=terminal, width=100))
    with shown.showing("Reading [bold]a.csv"):
        wait_until(lambda: re.search(r"Reading \[bold\]a\.csv \.\.\. \d+ s", screen.getvalue()), 60)
        with shown.showing("Searching") as activity:
            activity.tell(1200, 5000, "evaluations")
            wait_until(lambda: "1,200 of 5,000 evaluations" in screen.getvalue(), 60)
        wait_until(lambda: "Reading" in screen.getvalue().rpartition("evaluations")[2], 60)
    assert ("\x1b[" in screen.getvalue()) == terminal


def test_a_short_step_shows_nothing(monkeypatch):
    monkeypatch.setattr(display, "_LINE_AFTER", 1000)
    screen = io.StringIO()
    with display.Board(Console(file=screen)).showing("Reading"):
        pass
    assert screen.getvalue() == ""
