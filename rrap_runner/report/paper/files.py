"""The paper's tables and figures, with its published values beside those of our swarms."""

from collections.abc import Sequence

from rrap_runner.model.columns import COUNT, R, family_of
from rrap_runner.report import latex
from rrap_runner.report.paper.fronts import PUBLISHED, VERY_COSTLY, StudyColumn, study_fronts
from rrap_runner.results.csv_files import Row, rows_csv
from rrap_runner.results.jobs import Job

_EXAMPLES = {"bridge": (1, 5), "overspeed": (2, 6)}  # the numbers of each one's table and figure
_FIGURES = {
    "designs": ("Designs", "d"),
    "left_out": ("Left out", "d"),
    "mean_cost": ("Mean cost", ".2f"),
    "mean_reliability": ("Mean reliability", ".3f"),
}
_PROVED = {"mean_gap": ("Mean gap to bound", ".4f")}
_SHOWN = {COUNT: "d", R: ".3f"}  # of a typical solution
_TYPICAL = {"cost": ("Cost", ".2f"), "reliability": ("Reliability", ".5f")}


def paper_files(jobs: Sequence[Job], *, plots: bool) -> dict[str, bytes]:
    """Return the files of the folder `paper`."""
    files, fronts = {}, study_fronts(jobs)
    for system, (table, figure) in _EXAMPLES.items():
        if not (own := [front for front in fronts if front.system == system]):
            continue
        spreads = sorted({front.spread for front in own} & PUBLISHED[system].keys())
        rows = [*(StudyColumn.published(system, spread) for spread in spreads), *map(StudyColumn.of, own)]
        files[f"table{table}.csv"] = rows_csv([_row(each) for each in sorted(rows, key=lambda each: each.spread)])
        files[f"table{table}.tex"] = _latex(f"example {table} ({system})", rows)
        if plots:
            from rrap_runner.report.paper.plots import fronts_png, table_png

            files[f"table{table}.png"] = table_png(f"Example {table} ({system})", rows)
            files[f"figure{figure}.png"] = fronts_png(f"Example {table} ({system})", own)
    return {f"paper/{name}": content for name, content in files.items()}


def _row(column: StudyColumn) -> Row:
    row = {"I": column.spread, "source": column.source, **column.figures, "feasible": column.feasible}
    return row if column.source == "published" else row | {"mean_gap": column.mean_gap}


def _latex(example: str, columns: Sequence[StudyColumn]) -> bytes:
    """Write a table with a column per spread, as in the paper."""
    spreads = sorted({each.spread for each in columns})
    design = {
        key: (f"${kind.prefix.rstrip('_')}$, {latex.text(key.removeprefix(kind.prefix))}", _SHOWN[kind])
        for each in columns
        for key in each.figures
        if (kind := family_of(key, ())) and kind in _SHOWN
    }

    def cell(column: StudyColumn | None, key: str, form: str) -> str:
        if column is None or (figure := column.mean_gap if key in _PROVED else column.figures.get(key)) is None:
            return "--"
        mark = r"$^\dagger$" if key == "cost" and not column.feasible else ""
        return format(figure, "g" if column.source == "published" else form) + mark

    def lines(source: str) -> list[list[str]]:
        own, labels = (
            {each.spread: each for each in columns if each.source == source},
            _FIGURES | _PROVED | design | _TYPICAL,
        )
        rows = ([label, *(cell(own.get(at), key, form) for at in spreads)] for key, (label, form) in labels.items())
        return [row for row in rows if set(row[1:]) != {"--"}]

    return latex.table(
        f"Results of {example}, with those of Ebrahimipour et al.\\ (2012). They leave out very costly designs, "
        f"and we those over {VERY_COSTLY:g}. From $n$ on, the rows give a typical solution: ours is the most reliable "
        r"that costs no more than theirs. $\dagger$: not feasible, as $r + I$ passes 1.",
        "l" + "r" * len(spreads),
        ["$I$", *(f"{spread:g}" for spread in spreads)],
        ((latex.text(source), lines(source)) for source in dict.fromkeys(each.source for each in columns)),
    )
