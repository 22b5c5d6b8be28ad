"""The paper's tables and figures, with its published values beside those of our swarms."""

from collections.abc import Iterator, Sequence

from rrap_runner.model.columns import COUNT, R, decision_in
from rrap_runner.report.comparison import latex
from rrap_runner.report.csv_files import Row, rows_csv
from rrap_runner.report.jobs import Job
from rrap_runner.report.paper.fronts import PUBLISHED, VERY_COSTLY, StudyFront, study_fronts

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
    """The files of the folder `paper`."""
    files, fronts = {}, study_fronts(jobs)
    for system, (table, figure) in _EXAMPLES.items():
        if not (own := [front for front in fronts if front.system == system]):
            continue
        rows = [*_published_rows(system, {front.spread for front in own}), *map(_row, own)]
        files[f"table{table}.csv"] = rows_csv(sorted(rows, key=lambda row: row["I"]))
        files[f"table{table}.tex"] = _latex(f"example {table} ({system})", rows)
        if plots:
            from rrap_runner.report.paper.plots import fronts_png, table_png

            files[f"table{table}.png"] = table_png(f"Example {table} ({system})", rows)
            files[f"figure{figure}.png"] = fronts_png(f"Example {table} ({system})", own)
    return {f"paper/{name}": content for name, content in files.items()}


def _published_rows(system: str, spreads: set[float]) -> Iterator[Row]:
    for spread in sorted(spreads & PUBLISHED[system].keys()):
        each = PUBLISHED[system][spread]
        yield {
            "I": spread,
            "source": "published",
            **{key: getattr(each, key, None) for key in _FIGURES},
            **{COUNT.of(f"s{i}"): n for i, n in enumerate(each.counts, 1)},
            **{R.of(f"s{i}"): r for i, r in enumerate(each.r, 1)},
            **{key: getattr(each, key) for key in _TYPICAL},
            "feasible": spread < min(each.r) and max(each.r) + spread < 1,
        }


def _row(front: StudyFront) -> Row:
    design = {key: value for kind in _SHOWN for key, value in front.typical.items() if decision_in(key, ()) == kind}
    return {
        "I": front.spread,
        "source": front.source,
        "designs": len(front.cost),
        "left_out": front.left_out,
        "mean_cost": float(front.cost.mean()) if len(front.cost) else None,
        "mean_reliability": float(front.reliability.mean()) if len(front.cost) else None,
        **design,
        **{key: front.typical.get(key) for key in _TYPICAL},
        "feasible": True if front.typical else None,
        "mean_gap": front.mean_gap,
    }


def _latex(example: str, rows: Sequence[Row]) -> bytes:
    """As in the paper, a column per spread."""
    spreads = sorted({row["I"] for row in rows})
    design = {
        key: (f"${kind.prefix.rstrip('_')}$, {latex.text(key.removeprefix(kind.prefix))}", _SHOWN[kind])
        for row in rows
        for key in row
        if (kind := decision_in(key, ())) and kind in _SHOWN
    }

    def cell(row: Row, key: str, form: str) -> str:
        if row.get(key) is None:
            return "--"
        mark = r"$^\dagger$" if key == "cost" and not row["feasible"] else ""
        return format(row[key], "g" if row["source"] == "published" else form) + mark

    def lines(source: str) -> list[list[str]]:
        own = {row["I"]: row for row in rows if row["source"] == source}
        return [
            [label, *(cell(own.get(spread, {}), key, form) for spread in spreads)]
            for key, (label, form) in (_FIGURES | _PROVED | design | _TYPICAL).items()
            if any(row.get(key) is not None for row in own.values())
        ]

    return latex.table(
        f"Results of {example}, with those of Ebrahimipour et al.\\ (2012). They leave out very costly designs, "
        f"and we those over {VERY_COSTLY:g}. From $n$ on, the rows give a typical solution: ours is the most reliable "
        r"that costs no more than theirs. $\dagger$: not feasible, as $r + I$ passes 1.",
        "l" + "r" * len(spreads),
        ["$I$", *(f"{spread:g}" for spread in spreads)],
        ((latex.text(source), lines(source)) for source in dict.fromkeys(row["source"] for row in rows)),
    )
