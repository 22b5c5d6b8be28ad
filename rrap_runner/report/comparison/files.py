"""Which solver, or which of its settings, did better in a sweep: as tables, CSV and LaTeX."""

import math
import statistics
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np

from rrap_runner.analysis.statistics import SIGNIFICANCE, RankTest, quartiles, rank_tests
from rrap_runner.model.measure import Measure
from rrap_runner.report.comparison import latex
from rrap_runner.report.comparison.contests import MEASURES, Contest, contender_of, contests
from rrap_runner.report.csv_files import Row, rows_csv
from rrap_runner.report.jobs import Job, read_summary
from rrap_runner.report.outline import Json, measure_in
from rrap_runner.report.proof_words import share
from rrap_runner.report.views import Table, pick_title, table
from rrap_runner.report.words import chance, money, number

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


_TITLES = {"hypervolume": "Hypervolume", "igd_plus": "IGD+", "seconds": "Seconds", "gap": "Mean gap"}
_DIGITS = 5, 3, 3, 3
_MAX_UNSEEDED_PLOTS = 4  # problems; more plots of single runs would only repeat fronts.png


def comparison_files(jobs: Sequence[Job], *, plots: bool) -> dict[str, bytes]:
    """The files of the folder `comparison`, or none if no problem has two contenders."""
    files: dict[str, bytes] = {}
    summary: list[Row] = []
    tests: list[Row] = []
    runs: list[Row] = []
    picks: list[Row] = []
    few_problems = len({job.problem_key for job in jobs}) <= _MAX_UNSEEDED_PLOTS
    for count, contest in enumerate(contests(jobs), 1):
        summary += ({"problem_number": count, **row} for row in _summary_rows(contest))
        tests += _test_rows(contest)
        runs += _run_rows(contest)
        picks += pick_rows(contest)
        if plots and (few_problems or contest.has_seeds()):
            from rrap_runner.report.comparison.plots import attainment_png, convergence_png

            files[f"convergence_{count}.png"] = convergence_png(contest)
            files[f"attainment_{count}.png"] = attainment_png(contest)
    if summary:
        files |= {"summary.csv": rows_csv(summary), "summary.tex": _summary_latex(summary), "runs.csv": rows_csv(runs)}
    if picks:
        files |= {"picks.csv": rows_csv(picks), "picks.tex": picks_latex(picks)}
    if tests:
        files |= {"tests.csv": rows_csv(tests), "tests.tex": _tests_latex(tests)}
    return {f"comparison/{name}": content for name, content in files.items()}


def comparison_tables(jobs: Sequence[Job], most: int) -> list[Table]:
    """Of the fronts and of the picks, for the terminal or a page. They have no rows without several seeds."""
    seeded = (each for each in contests(jobs) if each.has_seeds()) if len({job.seed for job in jobs}) > 1 else ()
    rows: list[dict[str, str]] = []
    picks: list[Row] = []
    for contest in seeded:
        rows += _shown_rows(contest)
        picks += pick_rows(contest)
        if len(rows) > most:
            break
    note = (
        "Median (interquartile range). The hypervolume is the area that a front dominates, and IGD+ its distance from "
        "the best of all runs. The mean gap is how far its rows' costs may lie above the least possible, on average. "
        "Wins and losses are significant differences in hypervolume."
    )
    note += f" {'All problems' if max(len(rows), len(picks)) > most else 'The tests'} are in the folder comparison."
    return [table(rows[:most], ("Problem", "Solver"), note), picks_table(picks[:most])]


def _shown_rows(contest: Contest) -> Iterator[dict[str, str]]:
    decided = [test for test in _tests(contest, "hypervolume") if test.higher]
    for row in _summary_rows(contest):
        name = row["contender"]
        won = [test.higher == name for test in decided if name in (test.first, test.second)]
        spreads = {
            title: f"{number(row[f'{measure}_median'], digits)} ({number(row[f'{measure}_iqr'], 2)})"
            for (measure, title), digits in zip(_TITLES.items(), _DIGITS, strict=True)
        }
        spreads[_TITLES["gap"]] = f"{share(row['gap_median'], 3)} ({share(row['gap_iqr'])})" * (
            row["gap_median"] is not None
        )
        tally = {"Wins": str(won.count(True)), "Losses": str(won.count(False))}
        yield {"Problem": contest.problem, "Solver": name, "Runs": str(row["runs"]), **spreads, **tally}


def _summary_rows(contest: Contest) -> Iterator[Row]:
    samples = {measure: contest.samples(measure) for measure in (*MEASURES, "evaluations")}
    for name, runs in contest.runs.items():
        counts = samples["evaluations"].get(name)
        row: dict[str, Any] = {
            "problem": contest.problem,
            "contender": name,
            "runs": len(runs),
            "empty_runs": sum(not len(run.points) for run in runs),
            "evaluations": round(np.median(counts)) if counts else None,
        }
        for measure in MEASURES:
            spread = quartiles(samples[measure][name]) if name in samples[measure] else None
            row |= {f"{measure}_{key}": spread and getattr(spread, key) for key in ("median", "iqr", "q1", "q3")}
        yield row


def _tests(contest: Contest, measure: str) -> list[RankTest]:
    return rank_tests({name: values for name, values in contest.samples(measure).items() if len(values) > 1})


def _test_rows(contest: Contest) -> Iterator[Row]:
    for measure in MEASURES:
        for test in _tests(contest, measure):
            lower = test.higher and (test.second if test.higher == test.first else test.first)
            yield {
                "problem": contest.problem,
                "measure": measure,
                "first": test.first,
                "second": test.second,
                "p": test.p,
                "p_holm": test.p_holm,
                "a12": test.effect,
                "better": test.higher if measure == "hypervolume" else lower,
            }


def _run_rows(contest: Contest) -> Iterator[Row]:
    for name, runs in contest.runs.items():
        for run in runs:
            row = {"problem": contest.problem, "contender": name, "seed": run.job.seed, "job": run.job.number}
            yield row | {key: getattr(run, key) for key in ("evaluations", *MEASURES)}


def _summary_latex(rows: Sequence[Row]) -> bytes:
    def cells(row: Row) -> list[str]:
        spreads = [
            f"{latex.figure(row[f'{measure}_median'], digits)} ({latex.figure(row[f'{measure}_iqr'], 2)})"
            for measure, digits in zip(MEASURES, _DIGITS, strict=True)
        ]
        evaluations = "--" if row["evaluations"] is None else f"{row['evaluations']:,}"
        return [latex.text(row["contender"]), str(row["runs"]), evaluations, *spreads]

    return latex.table(
        "Median (interquartile range). A higher hypervolume is better, and a lower IGD+. The gap is the mean of a "
        "front's cost over the least that is proved possible, less 1.",
        "lrrrrrr",
        ["Solver", "Runs", "Evaluations", *_TITLES.values()],
        ((latex.text(name), list(map(cells, group))) for name, group in groupby(rows, itemgetter("problem"))),
    )


def _tests_latex(rows: Sequence[Row]) -> bytes:
    def cells(row: Row) -> list[str]:
        first, second, better = (latex.text(row[key] or "--") for key in ("first", "second", "better"))
        return [first, second, latex.figure(row["p"], 2), latex.figure(row["p_holm"], 2), f"{row['a12']:.2f}", better]

    groups = groupby(rows, itemgetter("problem", "measure"))
    return latex.table(
        "Two-sided Mann--Whitney tests, with Holm's correction for each problem and measure. $A_{12}$ is the chance "
        f"that a run of the first has the higher value. The better one is named where $p < {SIGNIFICANCE}$ after that.",
        "llrrrl",
        ["First", "Second", "$p$", "$p$ (Holm)", "$A_{12}$", "Better"],
        ((latex.text(f"{name}: {_TITLES[measure]}"), list(map(cells, group))) for (name, measure), group in groups),
    )
