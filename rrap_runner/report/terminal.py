"""The tables that close a run or a sweep."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.segment import Segments
from rich.table import Table
from rich.text import Text

from rrap_runner.report import sweep_views, views
from rrap_runner.report.job import Job
from rrap_runner.report.study import brief, read_summary
from rrap_runner.report.sweep import compared
from rrap_runner.report.words import TIMES, printable

if TYPE_CHECKING:
    from rrap_runner.report.result import Result

_DESIGNS, _SUBSYSTEMS, _GIVEN, _JOBS, _VECTORS, _MISSES = 7, 20, 20, 30, 8, 3
_LOG_WIDTH = 160  # where there is no terminal to fit


def show_run(console: Console, result: "Result") -> None:
    summary, designs = result.summary, result.front.designs
    _say(console, f"{summary['system']['name']}: {views.headline(summary)}", "bold")
    _show(console, views.front_table(summary["system"], list(map(designs.row, views.evenly(len(designs), _DESIGNS)))))
    _show(console, views.picks_table(summary))
    for miss in summary["out_of_reach"].values():
        _say(console, miss["message"])
    for name, reasons in summary["reasons"].items():
        _heading(console, views.pick_title(summary, name))
        if same := views.same_as(summary, name):
            _say(console, same)
            continue
        for sentence in views.pick_sentences(summary, name):
            _say(console, sentence)
        _show(console, views.bill_table(reasons, _SUBSYSTEMS))
        _show(console, views.resources_table(reasons))
    if summary["designs"]:
        _heading(console, "Given designs")
        _show(console, views.given_table(summary, _GIVEN))
    console.print()


def show_sweep(console: Console, jobs: Sequence[Job]) -> None:
    positions, note = sweep_views.sample(jobs, _JOBS)
    shown = [jobs[index] for index in positions]
    summaries = list(map(read_summary, shown))
    briefs = list(map(brief, summaries))
    _say(console, sweep_views.headline(jobs), "bold")
    _show(console, sweep_views.jobs_table(shown, briefs, note))
    for name, table in sweep_views.pick_tables(shown, briefs, sweep_views.asked_for(summaries)):
        _heading(console, f"{name.title()} pick")
        _show(console, table)
        misses = [
            f"Job {job.number}: {summary['out_of_reach'][name]['message']}"
            for job, summary in zip(shown, summaries, strict=True)
            if summary and name in summary["out_of_reach"]
        ]
        for miss in misses[:_MISSES]:
            _say(console, miss)
        if len(misses) > _MISSES:
            _say(console, f"For the others, see the column {name}_nearest of sweep.csv.")
    for sentence, table in sweep_views.count_tables(jobs, _VECTORS):
        _heading(console, sentence)
        _show(console, table)
    if (comparison := compared(jobs)).rows:
        _heading(console, "Comparison")
        _show(console, comparison)
    console.print()


def _text(console: Console, text: str, style: str = "") -> Text:
    """Never read as markup, and with only such characters as the console can write."""
    text = printable(text).replace(TIMES, "x")
    return Text(text.encode(console.encoding, "backslashreplace").decode(console.encoding), style)


def _say(console: Console, text: str, style: str = "") -> None:
    console.print(_text(console, text, style), soft_wrap=True)


def _heading(console: Console, text: str) -> None:
    console.print()
    _say(console, text, "bold")


def _show(console: Console, table: views.Table) -> None:
    if not table.rows:
        return
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for name, numeric in zip(table.header, table.numeric, strict=True):
        grid.add_column(_text(console, name), justify="right" if numeric else "left", overflow="fold")
    for row in table.rows:
        grid.add_row(*(_text(console, cell) for cell in row))
    console.print()
    options = console.options if console.is_terminal else console.options.update_width(_LOG_WIDTH)
    console.print(Segments(console.render(grid, options)), crop=False)
    for note in table.notes:
        _say(console, note)
