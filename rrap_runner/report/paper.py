"""Writes the tables and figures of `experiment=paper`, with the published values beside those of our swarms.

`PUBLISHED` has Tables 1 and 2 of Ebrahimipour, Haeri, Sheikhalishahi and Asadzadeh (2012) as printed, except that
Table 1 swaps cost and reliability in its last three columns, which is put right here. Our fronts are read as the
paper reads its own.
"""

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rrap_runner.analysis.nines import nines
from rrap_runner.arrays import Floats
from rrap_runner.model.columns import COUNT, OBJECTIVES, R, family_of
from rrap_runner.model.tolerance import within
from rrap_runner.report import latex
from rrap_runner.report.plot import style
from rrap_runner.report.plot.axis import nines_axis, number_axis
from rrap_runner.results.contests import settings
from rrap_runner.results.csv_files import Row, rows_csv
from rrap_runner.results.jobs import Job, StoredFront, finished
from rrap_runner.results.summary import Summary
from rrap_runner.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_VERY_COSTLY = 1000.0  # the paper leaves out designs with "very high costs (such as thousands and more)"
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
_MARKERS = "osD^v<>PX*"
_MAX_SOURCES = 4
_CHARTED = {
    "designs": "Non-dominated designs",
    "mean_cost": "Mean cost",
    "mean_reliability": "Mean reliability",
    "reliability": "Reliability of the typical solution",
}


class Published(NamedTuple):
    designs: int
    mean_cost: float
    mean_reliability: float
    # The typical solution.
    counts: tuple[int, ...]
    r: tuple[float, ...]
    cost: float
    reliability: float


PUBLISHED = {  # by system and spread
    "bridge": {
        0.01: Published(40, 139.95, 0.78, (3, 1, 3, 4, 1), (0.671, 0.573, 0.850, 0.760, 0.759), 145.29, 0.998),
        0.02: Published(45, 147.86, 0.79, (3, 3, 2, 2, 2), (0.879, 0.865, 0.597, 0.738, 0.357), 174.48, 0.999),
        0.03: Published(50, 139.57, 0.66, (1, 2, 4, 3, 1), (0.808, 0.906, 0.763, 0.685, 0.641), 141.26, 0.997),
        0.04: Published(36, 168.45, 0.75, (4, 3, 1, 1, 1), (0.775, 0.854, 0.917, 0.801, 0.384), 153.15, 0.998),
        0.05: Published(42, 160.01, 0.74, (3, 4, 2, 2, 1), (0.834, 0.891, 0.728, 0.240, 0.605), 154.43, 0.998),
        0.06: Published(47, 112.92, 0.69, (3, 3, 2, 3, 2), (0.691, 0.853, 0.912, 0.517, 0.749), 141.75, 0.998),
        0.07: Published(36, 145.61, 0.70, (3, 2, 3, 4, 1), (0.536, 0.798, 0.822, 0.753, 0.504), 151.47, 0.998),
        0.08: Published(31, 122.48, 0.71, (4, 4, 1, 1, 1), (0.792, 0.854, 0.750, 0.660, 0.805), 157.52, 0.99),
        0.09: Published(40, 117.48, 0.75, (4, 4, 1, 1, 1), (0.822, 0.927, 0.513, 0.610, 0.386), 169.4, 0.99),
        0.1: Published(38, 105.29, 0.84, (3, 2, 2, 4, 1), (0.5659, 0.9046, 0.9030, 0.7486, 0.5489), 174.14, 0.9974),
    },
    "overspeed": {
        0.01: Published(44, 163.92, 0.61, (4, 5, 5, 4), (0.836, 0.675, 0.8241, 0.825), 105.92, 0.994),
        0.02: Published(44, 84.13, 0.64, (2, 7, 4, 5), (0.947, 0.668, 0.913, 0.877), 265.88, 0.996),
        0.03: Published(49, 167.18, 0.64, (6, 6, 4, 4), (0.825, 0.856, 0.849, 0.923), 379.51, 0.999),
        0.04: Published(46, 96.53, 0.65, (4, 5, 4, 4), (0.8692, 0.863, 0.892, 0.869), 248.86, 0.998),
        0.05: Published(42, 80.70, 0.72, (4, 5, 5, 5), (0.885, 0.8583, 0.834, 0.872), 279.06, 0.999),
        0.06: Published(48, 68.69, 0.67, (6, 4, 3, 6), (0.744, 0.860, 0.989, 0.738), 353.94, 0.998),
        0.07: Published(49, 48.41, 0.58, (3, 7, 4, 5), (0.969, 0.656, 0.896, 0.817), 270.06, 0.998),
        0.08: Published(45, 61.66, 0.79, (4, 6, 5, 5), (0.880, 0.000, 0.949, 0.872), 319.21, 0.998),
        0.09: Published(48, 158.08, 0.58, (3, 5, 5, 6), (0.911, 0.939, 0.918, 0.790), 288.05, 0.997),
        0.1: Published(45, 67.127, 0.6125, (3, 7, 4, 5), (0.969, 0.777, 0.920, 0.850), 397.99, 0.998),
    },
}


class _Column(NamedTuple):
    """Holds a column of one of the paper's tables, as published or from one of our fronts."""

    spread: float
    source: str  # "published", or the solver and whatever else is swept
    figures: dict[str, float | None]  # of the front, and then of its typical solution
    feasible: bool | None
    mean_gap: float | None = None  # of the designs' cost over their bounds, less 1
    cost: Floats = np.zeros(0)  # of our front without its very costly designs, as are the next two
    reliability: Floats = np.zeros(0)
    unreliability: Floats = np.zeros(0)


def _published_column(system: str, spread: float) -> _Column:
    each = PUBLISHED[system][spread]
    figures: dict[str, float | None] = {key: getattr(each, key, None) for key in _FIGURES}
    figures |= {COUNT.of(f"s{i}"): n for i, n in enumerate(each.counts, 1)}
    figures |= {R.of(f"s{i}"): r for i, r in enumerate(each.r, 1)}
    figures |= {"cost": each.cost, "reliability": each.reliability}
    return _Column(spread, "published", figures, spread < min(each.r) and max(each.r) + spread < 1)


def _our_column(job: Job, summary: Summary, front: StoredFront) -> _Column:
    """Sum up a front. Its typical solution is the most reliable row that costs no more than the published one."""
    spread = float(job.swept.get("fuzzy.I") or summary.reasons["knee"].bill[0].spread)
    others = [key for key in job.swept if key not in ("system", "solver", "fuzzy.I")]
    costs, published = front.figure("cost"), PUBLISHED[job.system]
    kept = np.flatnonzero(within(costs, _VERY_COSTLY))
    cost, reliability, unreliability = (front.figure(name)[kept] for name in OBJECTIVES)
    means = (float(each.mean()) if len(each) else None for each in (cost, reliability))
    figures = dict(zip(_FIGURES, (len(kept), len(costs) - len(kept), *means), strict=True))
    affordable = np.flatnonzero(costs <= published[min(published, key=lambda each: abs(each - spread))].cost)
    if typical := front.design(affordable[-1]) if len(affordable) else None:
        cells = [(key, cell) for key, cell in typical.items() if not isinstance(cell, str)]
        resources = summary.system.resource_names
        figures |= {key: cell for kind in (COUNT, R) for key, cell in cells if family_of(key, resources) == kind}
    figures |= {key: typical.figure(key) if typical else None for key in _TYPICAL}
    source = " ".join([job.solver, *settings(job, others)])
    gap = front.mean_gap(kept) if summary.proof and len(kept) else None
    return _Column(spread, source, figures, True if typical else None, gap, cost, reliability, unreliability)


def paper_files(jobs: Sequence[Job], *, plots: str | None) -> dict[str, bytes]:
    """Return the files of the folder `paper`."""
    files = {}
    for system, (table, figure) in _EXAMPLES.items():
        if not (own := [_our_column(*each) for each in finished([job for job in jobs if job.system == system])]):
            continue
        spreads = sorted({front.spread for front in own} & PUBLISHED[system].keys())
        rows = [*(_published_column(system, spread) for spread in spreads), *own]
        files[f"table{table}.csv"] = rows_csv([_row(each) for each in sorted(rows, key=lambda each: each.spread)])
        files[f"table{table}.tex"] = _latex(f"example {table} ({system})", rows)
        if plots:
            example = f"Example {table} ({system})"
            drawn = {f"table{table}": _table_figure(example, rows), f"figure{figure}": _fronts_figure(example, own)}
            files |= {f"{name}.{plots}": style.figure_bytes(each, plots) for name, each in drawn.items()}
    return {f"paper/{name}": content for name, content in files.items()}


def _row(column: _Column) -> Row:
    row = {"I": column.spread, "source": column.source, **column.figures, "feasible": column.feasible}
    return row if column.source == "published" else row | {"mean_gap": column.mean_gap}


def _latex(example: str, columns: Sequence[_Column]) -> bytes:
    """Write a table with a column per spread, as in the paper."""
    spreads = sorted({each.spread for each in columns})
    design = {
        key: (f"${kind.prefix.rstrip('_')}$, {latex.text(key.removeprefix(kind.prefix))}", _SHOWN[kind])
        for each in columns
        for key in each.figures
        if (kind := family_of(key, ())) and kind in _SHOWN
    }

    def cell(column: _Column | None, key: str, form: str) -> str:
        if column is None or (figure := column.mean_gap if key in _PROVED else column.figures.get(key)) is None:
            return "--"
        mark = r"$^\dagger$" if key == "cost" and not column.feasible else ""
        return format(figure, "g" if column.source == "published" else form) + mark

    def lines(source: str) -> list[list[str]]:
        own = {each.spread: each for each in columns if each.source == source}
        labels = _FIGURES | _PROVED | design | _TYPICAL
        rows = ([label, *(cell(own.get(at), key, form) for at in spreads)] for key, (label, form) in labels.items())
        return [row for row in rows if set(row[1:]) != {"--"}]

    return latex.table(
        f"Results of {example}, with those of Ebrahimipour et al.\\ (2012). They leave out very costly designs, "
        f"and we those over {_VERY_COSTLY:g}. From $n$ on, the rows give a typical solution: ours is the most reliable "
        r"that costs no more than theirs. $\dagger$: not feasible, as $r + I$ passes 1.",
        "l" + "r" * len(spreads),
        ["$I$", *(f"{spread:g}" for spread in spreads)],
        ((source, lines(source)) for source in dict.fromkeys(each.source for each in columns)),
    )


def _fronts_figure(example: str, fronts: Sequence[_Column]) -> "Figure":
    """Draw each swarm's fronts: above on linear axes, and below on axes that tell the reliable designs apart."""
    sources = list(dict.fromkeys(front.source for front in fronts))[:_MAX_SOURCES]
    spreads = sorted({front.spread for front in fronts})
    drawn, panels = style.figure(2, len(sources), (1.5 + 5 * len(sources), 8.5))
    shown = [(front, front.reliability >= min(0.5, front.reliability.max(initial=0))) for front in fronts]
    across = number_axis("Cost", np.concatenate([front.cost[useful] for front, useful in shown]))
    up = nines_axis(np.concatenate([nines(front.unreliability[useful]) for front, useful in shown]))
    keys = {}
    for source, plain, stretched in zip(sources, panels, panels[len(sources) :], strict=False):
        for front in (front for front in fronts if front.source == source):
            rank = spreads.index(front.spread)
            colour, marker = style.ramp(rank / max(1, len(spreads) - 1)), _MARKERS[rank % len(_MARKERS)]
            for axes, height in ((plain, front.reliability), (stretched, nines(front.unreliability))):
                (keys[front.spread],) = axes.plot(front.cost, height, marker, color=colour, markersize=3.5, mew=0)
        plain.set(xlabel="Cost", ylabel="Reliability", xlim=(-20, 1.02 * _VERY_COSTLY), ylim=(-0.02, 1.02))
        plain.set_title(printable(source), parse_math=False)
        style.lay_out(stretched, x=across, y=up)
    labels = [f"{spread:g}" for spread in keys]
    drawn.legend(list(keys.values()), labels, title="I", loc="outside right center", frameon=False, markerscale=2)
    drawn.suptitle(f"{example}: non-dominated designs for each spread")
    return drawn


def _table_figure(example: str, rows: Sequence[_Column]) -> "Figure":
    drawn, panels = style.figure(2, 2, (11, 7))
    sources = list(dict.fromkeys(row.source for row in rows))[: _MAX_SOURCES + 1]
    for axes, (key, label) in zip(panels, _CHARTED.items(), strict=True):
        for source, colour, marker in zip(sources, cycle((style.INK, *style.COLOURS)), _MARKERS, strict=False):
            own = sorted((row for row in rows if row.source == source), key=lambda row: row.spread)
            values = np.array([row.figures[key] for row in own], dtype=float)
            axes.plot([row.spread for row in own], values, marker=marker, color=colour, markersize=5, linewidth=1.2)
        axes.set(xlabel="Spread I", ylabel=label)
        axes.ticklabel_format(useOffset=False)
    panels[0].locator_params(axis="y", integer=True)
    legend = drawn.legend(panels[0].lines, map(printable, sources), loc="outside lower center", ncols=3, frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)
    drawn.suptitle(f"{example}, without designs that cost over {_VERY_COSTLY:g}")
    return drawn
