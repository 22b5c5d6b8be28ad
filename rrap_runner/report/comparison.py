"""Shows which solver, or which of its settings, did better in a sweep, as tables, plots, CSV and LaTeX."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import cycle, groupby, product
from typing import TYPE_CHECKING, Any

import numpy as np

from rrap_runner.analysis.statistics import SIGNIFICANCE, Quartiles, RankTest, attainment, progress
from rrap_runner.arrays import Floats
from rrap_runner.model.pareto import FLOOR, excess_cost
from rrap_runner.report import latex
from rrap_runner.report.pick_words import pick_title
from rrap_runner.report.plot import style
from rrap_runner.report.plot.axis import nines_axis, number_axis
from rrap_runner.report.proof_words import share
from rrap_runner.report.tables import Table, table
from rrap_runner.results.contests import INDICATORS, Contest, PickRange, Standing, contests
from rrap_runner.results.csv_files import Row, read_columns, rows_csv
from rrap_runner.results.jobs import Job, swept_keys
from rrap_runner.text import chance, money, number, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TITLES = {"hypervolume": "Hypervolume", "igd_plus": "IGD+", "seconds": "Seconds", "gap": "Mean gap"}
_DIGITS = dict(zip(INDICATORS, (5, 3, 3, 3), strict=True))
_MAX_UNSEEDED_PLOTS = 4  # problems; more plots of single runs would only repeat fronts.png
_RANKS = ("Best", "Median", "Worst")
_NO_DESIGN = "A run with no design for the pick counts as the worst."
_LATEX = {  # the caption, the alignment and the header of each table
    "summary": (
        "Median (interquartile range). A higher hypervolume is better, and a lower IGD+. The gap is the mean of a "
        "front's cost over the least that is proved possible, less 1.",
        "lrrrrrr",
        ["Solver", "Runs", "Evaluations", *_TITLES.values()],
    ),
    "picks": (
        f"The pick of each solver's own front, over the seeds. {_NO_DESIGN}",
        "lrrrr",
        ["Solver", "Runs", *_RANKS],
    ),
    "tests": (
        "Two-sided Mann--Whitney tests, with Holm's correction for each problem and measure. $A_{12}$ is the chance "
        f"that a run of the first has the higher value. The better one is named where $p < {SIGNIFICANCE}$ after that.",
        "llrrrl",
        ["First", "Second", "$p$", "$p$ (Holm)", "$A_{12}$", "Better"],
    ),
}
_SIZE = 11.0, 5.0
_MAX_LEGEND = 28  # past that, colours and dashes repeat


def comparison_files(jobs: Sequence[Job], *, plots: str | None) -> dict[str, bytes]:
    """Return the files of the folder `comparison`, or none if no problem has two contenders."""
    files: dict[str, bytes] = {}
    rows: dict[str, list[Row]] = {"summary": [], "runs": [], "picks": [], "tests": []}
    groups: dict[str, list[latex.Group]] = {"summary": [], "picks": [], "tests": []}
    few_problems = len({job.problem_key for job in jobs}) <= _MAX_UNSEEDED_PLOTS
    for count, contest in enumerate(contests(jobs), 1):
        problem, standings, ranges = contest.problem, list(contest.standings()), list(contest.pick_ranges())
        rows["summary"] += ({"problem_number": count, "problem": problem, **_standing_row(each)} for each in standings)
        rows["runs"] += _run_rows(contest)
        rows["picks"] += map(_pick_row, ranges)
        groups["summary"].append((problem, list(map(_standing_latex, standings))))
        for heading, own in groupby(ranges, _pick_heading):
            cells = [[latex.text(each.contender), str(len(each.least)), *map(latex.text, _texts(each))] for each in own]
            groups["picks"].append((f"{problem}, {heading}", cells))
        for indicator in INDICATORS:
            if tests := contest.tests(indicator):
                rows["tests"] += (_test_row(problem, indicator, test) for test in tests)
                groups["tests"].append((f"{problem}: {_TITLES[indicator]}", [_test_latex(indicator, t) for t in tests]))
        if plots and (few_problems or contest.has_seeds()):
            files[f"convergence_{count}.{plots}"] = style.figure_bytes(_convergence_figure(contest), plots)
            files[f"attainment_{count}.{plots}"] = style.figure_bytes(_attainment_figure(contest), plots)
    files |= {f"{name}.csv": rows_csv(each) for name, each in rows.items() if each}
    files |= {f"{name}.tex": latex.table(*_LATEX[name], each) for name, each in groups.items() if each}
    return {f"comparison/{name}": content for name, content in files.items()}


def comparison_tables(jobs: Sequence[Job], most: int) -> list[Table]:
    """Return the tables of the fronts and of the picks, if solvers or their settings were swept with several seeds."""
    if len({job.seed for job in jobs}) < 2 or not any(key.startswith("solver") for key in swept_keys(jobs)):
        return []
    rows, ranges = list[dict[str, str]](), list[PickRange]()
    for contest in filter(Contest.has_seeds, contests(jobs)):
        rows += _shown_rows(contest)
        ranges += contest.pick_ranges()
        if len(rows) > most:
            break
    note = (
        "Median (interquartile range). The hypervolume is the area that a front dominates, and IGD+ its distance from "
        "the best of all runs. The mean gap is how far its rows' costs may lie above the least possible, on average. "
        "Wins and losses are significant differences in hypervolume."
    )
    note += f" {'All problems' if max(len(rows), len(ranges)) > most else 'The tests'} are in the folder comparison."
    picks = [
        {"Problem": each.problem, "Pick": _pick_heading(each), "Solver": each.contender, "Runs": str(len(each.least))}
        | dict(zip(_RANKS, _texts(each), strict=True))
        for each in ranges[:most]
    ]
    missed = _NO_DESIGN if any(math.inf in each.least for each in ranges[:most]) else ""
    tables = table(rows[:most], ("Problem", "Solver"), note), table(picks, ["Problem", "Pick", "Solver"], missed)
    return [each for each in tables if each.rows]


def _shown_rows(contest: Contest) -> Iterator[dict[str, str]]:
    decided = [test for test in contest.tests("hypervolume") if test.higher]
    for name, runs, _, _, scores in contest.standings():
        won = [test.higher == name for test in decided if name in (test.first, test.second)]
        cells = {_TITLES[key]: text for key, text in _spreads(scores, number).items()}
        cells[_TITLES["gap"]] = f"{share(gap.median, 3)} ({share(gap.iqr)})" if (gap := scores.get("gap")) else ""
        tally = {"Wins": str(won.count(True)), "Losses": str(won.count(False))}
        yield {"Problem": contest.problem, "Solver": name, "Runs": str(runs), **cells, **tally}


def _spreads(scores: Mapping[str, Quartiles], show: Callable[[float | None, int], str]) -> dict[str, str]:
    pairs = {key: (each.median, each.iqr) if (each := scores.get(key)) else (None, None) for key in INDICATORS}
    return {key: f"{show(median, _DIGITS[key])} ({show(iqr, 2)})" for key, (median, iqr) in pairs.items()}


def _standing_row(standing: Standing) -> Row:
    row = {key: getattr(standing, key) for key in ("contender", "runs", "empty_runs", "evaluations")}
    keys = product(INDICATORS, ("median", "iqr", "q1", "q3"))
    return row | {f"{name}_{key}": getattr(standing.scores.get(name), key, None) for name, key in keys}


def _standing_latex(standing: Standing) -> list[str]:
    evaluations = "--" if standing.evaluations is None else f"{standing.evaluations:,}"
    spreads = _spreads(standing.scores, latex.figure).values()
    return [latex.text(standing.contender), str(standing.runs), evaluations, *spreads]


def _run_rows(contest: Contest) -> Iterator[Row]:
    for name, runs in contest.runs.items():
        for run in runs:
            row = {"problem": contest.problem, "contender": name, "seed": run.job.seed, "job": run.job.number}
            yield row | {key: getattr(run, key) for key in ("evaluations", *INDICATORS)}


def _better(indicator: str, test: RankTest) -> str | None:
    if indicator == "hypervolume" or not test.higher:
        return test.higher
    return test.second if test.higher == test.first else test.first


def _test_row(problem: str, indicator: str, test: RankTest) -> Row:
    row = {"problem": problem, "measure": indicator, "first": test.first, "second": test.second}
    return {**row, "p": test.p, "p_holm": test.p_holm, "a12": test.effect, "better": _better(indicator, test)}


def _test_latex(indicator: str, test: RankTest) -> list[str]:
    first, second, better = (latex.text(name or "--") for name in (test.first, test.second, _better(indicator, test)))
    return [first, second, latex.figure(test.p, 2), latex.figure(test.p_holm, 2), f"{test.effect:.2f}", better]


def _pick_title(picks: PickRange) -> str:
    whose = "" if picks.summary.asked.from_front else " (solved for, and not the contender's own)"
    return pick_title(picks.summary, picks.pick) + whose


def _pick_heading(picks: PickRange) -> str:
    return f"{_pick_title(picks)}: {picks.figures()[0].replace('life_cycle_', 'life-cycle ')}"


def _pick_row(picks: PickRange) -> Row:
    row, (key, figures) = {"problem": picks.problem, "pick": _pick_title(picks)}, picks.figures()
    runs = {"contender": picks.contender, "runs": len(picks.least), "runs_without": picks.least.count(math.inf)}
    return {**row, **runs, "figure": key, **dict(zip(map(str.lower, _RANKS), figures, strict=True))}


def _texts(picks: PickRange) -> list[str]:
    show = chance if picks.pick == "budget" else money
    return ["none" if figure is None else show(figure) for figure in picks.figures()[1]]


def _convergence_figure(contest: Contest) -> "Figure":
    """Draw the shortfall in hypervolume, as good searches end too close together in the figure itself."""
    drawn, panels = style.figure(1, 2, _SIZE)
    least = 100.0
    for runs, look in zip(contest.runs.values(), _looks(), strict=False):
        histories = [read_columns(run.job.folder / "convergence.csv") for run in runs if run.seconds is not None]
        for axes, effort in zip(panels, ("evaluations", "seconds"), strict=True) if histories else ():
            empty_runs = [([0.0], [0.0])] * (len(runs) - len(histories))
            marks, volumes = progress([(each[effort], each["hypervolume"]) for each in histories] + empty_runs)
            high, median, low = 100 * (1 - volumes / (contest.hypervolume or 1.0)).clip(0)
            axes.fill_between(marks, low, high, color=look["color"], alpha=0.15, linewidth=0)
            axes.plot(marks, median, marker="o", markersize=4, markevery=[-1], **look)
            least = min(least, low.min())
    for axes, label in zip(panels, ("Evaluations", "Seconds"), strict=True):
        axes.set(xscale="log", xlabel=label)
        axes.xaxis.set_major_formatter(lambda value, _: number(value))
        axes.xaxis.set_minor_formatter("")
        _percent_scale(axes, least, 100)
    panels[0].set_ylabel("Hypervolume short of that of all runs together")
    return _finish(drawn, contest, "along the search")


def _attainment_figure(contest: Contest) -> "Figure":
    drawn, (fronts, excess) = style.figure(1, 2, _SIZE)
    points = np.vstack([run.points for runs in contest.runs.values() for run in runs])
    costs, failures = (column[column > np.log10(FLOOR)] for column in points.T)  # a 0 lies beyond the axis
    across, up = number_axis("Cost", 10**costs), nines_axis(-failures, label=str(contest.measure).capitalize())
    steps = np.geomspace(across.low, across.high, 800) if across.log else np.linspace(across.low, across.high, 800)

    def reached(corners: Floats) -> Floats:
        """Return the nines to be had at each cost of `steps`."""
        return np.append(up.low - 1, -corners[:, 1])[np.searchsorted(10 ** corners[:, 0], steps, side="right")]

    least = most = 1.0
    for runs, look in zip(contest.runs.values(), _looks(), strict=False):
        high, median, low = (attainment([run.points for run in runs], share) for share in (0.25, 0.5, 0.75))
        fronts.fill_between(steps, reached(low), reached(high), color=look["color"], alpha=0.15, linewidth=0)
        fronts.plot(steps, reached(median), **look)
        extra = np.column_stack([median[:, 0], 100 * excess_cost(median, contest.reference).clip(0, 1e4)])
        # Means of stretches, or the surface's steps would hide everything.
        extra = np.array([each.mean(axis=0) for each in np.array_split(extra, 25) if len(each)]).reshape(-1, 2)
        excess.plot(10 ** extra[:, 0], extra[:, 1], **look, marker=".")
        least, most = extra[:, 1].min(initial=least), extra[:, 1].max(initial=most)
    style.lay_out(fronts, x=across, y=up)
    style.lay_out(excess, x=across)
    _percent_scale(excess, least, most)
    excess.set_ylabel(f"Cost above the best of all runs, at equal {contest.measure}")
    return _finish(drawn, contest, "what half of the runs attain")


def _percent_scale(axes: "Axes", least: float, most: float) -> None:
    """Make the y axis logarithmic, but for a short stretch that reaches 0."""
    axes.set_yscale("symlog", linthresh=0.1, linscale=0.4)
    ticks = [0, *(lead * 10.0**power for power in range(-1, 5) for lead in (1, 2, 5))]
    axes.set_yticks(ticks, [f"{tick:,g}%" for tick in ticks])
    axes.set_ylim(0.7 * least if least > 0.1 else -0.01, 1.2 * most)


def _looks() -> Iterator[dict[str, Any]]:
    for colour, dashes in zip(cycle(style.COLOURS), cycle(style.DASHES)):
        yield {"color": colour, "linestyle": (0, dashes) if dashes else "-", "linewidth": 1.4}


def _finish(drawn: "Figure", contest: Contest, subject: str) -> "Figure":
    from matplotlib.lines import Line2D

    band = " (bands: quartiles)" if contest.has_seeds() else ""
    drawn.suptitle(f"{shortened(contest.problem, 380, 12)}: {subject}{band}", parse_math=False, color=style.INK)
    named = zip(contest.runs, _looks(), strict=False)
    lines = [Line2D([], [], label=shortened(name, 320, 9), **look) for name, look in named]
    columns = min(6, 130 // (8 + max(len(str(line.get_label())) for line in lines)))
    legend = drawn.legend(
        handles=lines[:_MAX_LEGEND], loc="outside lower center", ncols=columns, frameon=False, handlelength=3.5
    )
    for label in legend.get_texts():
        label.set_parse_math(False)
    return drawn
