"""What each contender's own fronts give for a budget, a target or a life cycle: the best, median and worst seed."""

import math
import statistics
from collections.abc import Iterator, Sequence
from itertools import groupby

from rrap_runner.model.measure import Measure
from rrap_runner.report.comparison import latex
from rrap_runner.report.comparison.contests import Contest, contender_of
from rrap_runner.report.csv_files import Row
from rrap_runner.report.jobs import Job, read_summary
from rrap_runner.report.outline import Json, measure_in
from rrap_runner.report.views import Table, pick_title, table
from rrap_runner.report.words import chance, money

_LEAST = {"budget": "unreliability", "target": "cost", "life_cycle": "life_cycle_cost"}  # what each pick makes least
_RANKS = ("best", "median", "worst")
_NOTE = "A run with no design for the pick counts as the worst."
_NONE = "none"


def pick_rows(contest: Contest) -> Iterator[Row]:
    """A figure is None where so many runs found no design."""
    asks: dict[str, list[Job]] = {}
    for job in contest.jobs:
        asks.setdefault(str([each for each in job.swept.items() if each[0].startswith("pick.")]), []).append(job)
    for jobs in asks.values():
        if first := next(filter(None, map(read_summary, jobs)), None):
            for name in _asked(first):
                asked = {"problem": contest.problem, "pick": _title(first, name)}
                for contender, least in _least_by_contender(jobs, name).items():
                    yield asked | {"contender": contender, **_spread(name, least, measure_in(first["system"]))}


def _least_by_contender(jobs: Sequence[Job], name: str) -> dict[str, list[float]]:
    least: dict[str, list[float]] = {}
    for job in jobs:
        pick = summary["picks"][name] if (summary := read_summary(job)) else None
        least.setdefault(contender_of(job), []).append(pick[_LEAST[name]] if pick else math.inf)
    return least


def _asked(summary: Json) -> list[str]:
    return [name for name in _LEAST if name in summary["picks"] and summary["asked"].get(name, True) is not None]


def _title(summary: Json, name: str) -> str:
    is_solved = not summary["asked"].get("from_front")
    return pick_title(summary, name) + " (solved for, and not the contender's own)" * is_solved


def _spread(name: str, least: Sequence[float], measure: Measure) -> Row:
    ranked = dict(zip(_RANKS, (min(least), statistics.median(least), max(least)), strict=True))
    figures = {rank: figure if math.isfinite(figure) else None for rank, figure in ranked.items()}
    if name == "budget":
        figures = {rank: None if failure is None else 1 - failure for rank, failure in figures.items()}
    figure = measure.value if name == "budget" else _LEAST[name]
    return {"runs": len(least), "runs_without": least.count(math.inf), "figure": figure, **figures}


def _texts(row: Row) -> list[str]:
    show = chance if row["figure"] in set(Measure) else money
    return [_NONE if row[rank] is None else show(row[rank]) for rank in _RANKS]


def _heading(row: Row) -> str:
    return f"{row['pick']}: {row['figure'].replace('life_cycle_', 'life-cycle ')}"


def picks_table(rows: Sequence[Row]) -> Table:
    shown = [
        {"Problem": row["problem"], "Pick": _heading(row), "Solver": row["contender"], "Runs": str(row["runs"])}
        | dict(zip(map(str.title, _RANKS), _texts(row), strict=True))
        for row in rows
    ]
    return table(shown, ["Problem", "Pick", "Solver"], _NOTE * any(row["runs_without"] for row in rows))


def picks_latex(rows: Sequence[Row]) -> bytes:
    def cells(row: Row) -> list[str]:
        return [latex.text(row["contender"]), str(row["runs"]), *map(latex.text, _texts(row))]

    groups = groupby(rows, lambda row: f"{row['problem']}, {_heading(row)}")
    return latex.table(
        f"The pick of each solver's own front, over the seeds. {_NOTE}",
        "lrrrr",
        ["Solver", "Runs", *map(str.title, _RANKS)],
        ((latex.text(heading), list(map(cells, group))) for heading, group in groups),
    )
