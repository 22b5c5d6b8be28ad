"""Writes the table of `experiment=benchmark`: as CSV, as LaTeX, and for the terminal, the report and MLflow."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from rrap_runner.report import latex
from rrap_runner.report.tables import Table, table
from rrap_runner.results.benchmark import Score, Scoreboard, scoreboards
from rrap_runner.results.csv_files import Row, rows_csv
from rrap_runner.results.jobs import Job
from rrap_runner.text import NOTHING, number

_RANKS = ("Best", "Mean", "Worst")
_DECIMALS = {"budget": 9, "target": 4}
_TERMS = (
    "The best reliability within the budget, or the least cost at the target, over the runs that found a design. "
    "The deviation is the sample's standard deviation. No design is better than the proved bound."
)


def benchmark_files(jobs: Sequence[Job]) -> dict[str, bytes]:
    """Return the files of the folder `benchmark`, or none for another kind of sweep."""
    if not (boards := list(scoreboards(jobs))):
        return {}
    header = ["Solver", "Runs", "Evaluations", *_RANKS, "Deviation"]
    groups = [(_heading(board), [_latex_row(board, each) for each in board.scores]) for board in boards]
    return {
        "benchmark/table.csv": rows_csv([_row(board, each) for board in boards for each in board.scores]),
        "benchmark/table.tex": latex.table(latex.text(_terms(boards)), "lrrrrrr", header, groups),
    }


def benchmark_tables(jobs: Sequence[Job], most: int) -> list[Table]:
    boards = list(scoreboards(jobs))
    rows = [
        {"Problem": board.problem, "Asked": _asked(board), "Solver": each.contender, "Runs": _runs(each)}
        | dict(zip(_RANKS, _figures(board, each), strict=True))
        | {"Deviation": number(each.deviation, 2), "Best known": _text(board, board.best_known), "Bound": _bound(board)}
        for board in boards
        for each in board.scores
    ]
    whole = f"benchmark/table.csv and table.tex have {'all the rows' if len(rows) > most else 'this table'}."
    return [table(rows[:most], ("Problem", "Asked", "Solver"), f"{_terms(boards)} {whole}")] if rows else []


def _terms(boards: Sequence[Scoreboard]) -> str:
    caveats = [f"The proof assumes {each.assumes}." for each in boards if each.assumes]
    if recalled := ", ".join(dict.fromkeys(each.problem for each in boards if each.recalled)):
        caveats.append(f"The data of {recalled} are recalled, and were not checked against the printed papers.")
    return " ".join([_TERMS, *dict.fromkeys(caveats)])


def _row(board: Scoreboard, score: Score) -> Row:
    asked = {"problem": board.problem, "pick": board.pick, "value": board.value, "figure": board.figure}
    return asked | score._asdict() | {"best_known": board.best_known, "bound": board.bound, "recalled": board.recalled}


def _heading(board: Scoreboard) -> str:
    beside = {"best known": _text(board, board.best_known), "proved bound": _bound(board)}
    known = ", ".join(f"{label} {text}" for label, text in beside.items() if text != NOTHING)
    return f"{board.problem}, {_asked(board)}{known and f': {known}'}"


def _latex_row(board: Scoreboard, score: Score) -> list[str]:
    cells = [score.contender, _runs(score), number(score.evaluations, 12), *_figures(board, score)]
    deviation = "0" if score.deviation == 0 else latex.figure(score.deviation, 2)
    return [*("--" if each == NOTHING else latex.text(each) for each in cells), deviation]


def _asked(board: Scoreboard) -> str:
    return f"{board.pick} {number(board.value, 15)}"


def _runs(score: Score) -> str:
    return f"{score.runs - score.runs_without} of {score.runs}" if score.runs_without else str(score.runs)


def _figures(board: Scoreboard, score: Score) -> list[str]:
    return [_text(board, each) for each in (score.best, score.mean, score.worst)]


def _bound(board: Scoreboard) -> str:
    """Write the bound, rounded towards the weaker claim."""
    return _text(board, board.bound, ROUND_CEILING if board.pick == "budget" else ROUND_FLOOR)


def _text(board: Scoreboard, figure: float | None, rounding: str = ROUND_HALF_EVEN) -> str:
    if figure is None:
        return NOTHING
    return f"{Decimal(f'{figure:.15g}').quantize(Decimal(10) ** -_DECIMALS[board.pick], rounding):f}"
