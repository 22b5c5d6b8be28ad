"""Draws the charts of one run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from rrap_runner.analysis.nines import nines
from rrap_runner.analysis.output import Output, OutputLevel
from rrap_runner.arrays import Floats
from rrap_runner.model.subsystem import HOURS_PER_YEAR
from rrap_runner.model.tolerance import TOLERANCE
from rrap_runner.proof.front import Proof
from rrap_runner.report import proof_words
from rrap_runner.report.output import outputs_of, telling_levels
from rrap_runner.report.pick_words import pick_title
from rrap_runner.report.plot import style
from rrap_runner.report.plot.axis import Heights, number_axis
from rrap_runner.report.plot.chart import Chart, Series
from rrap_runner.results.design import Design
from rrap_runner.results.run import RunResult
from rrap_runner.results.summary import Summary
from rrap_runner.solvers.front import SolvedFront
from rrap_runner.text import counted, is_missing, number, with_unit

_MAX_GUIDED = 6  # given designs with lines to the front
_MAX_NAMED = 25
_NEAR_LEAST, _FEWEST_NEAR = 1.6, 5  # times the least life-cycle cost, and designs
_HEADROOM = 1.5  # nines of the band above the best design


def heights_of(result: RunResult) -> Heights:
    given = result.summary.designs
    others = [each.unreliability for each in (*result.summary.found.values(), *given)]
    others += [each.unreliability_at_equal_cost for each in given]
    return Heights.of(np.append(result.front.designs.unreliability, others), result.summary.system.measure)


def front_chart(result: RunResult) -> Chart:
    designs, summary, heights = result.front.designs, result.summary, heights_of(result)
    label = f"Front{' (partial)' if result.front.partial else ''}: {counted(len(designs), 'design')}"
    y = heights(designs.unreliability)
    series = [
        Series(*_joined(result.front, y), line=1.2),
        Series(designs.cost, y, label, marker="dot", radius=2.4 if len(designs) > 9 else 4),
        *_given(result, heights),
        *_marks(summary, lambda pick: heights(np.array([pick.unreliability]))),
    ]
    costs, levels = np.concatenate([each.x for each in series]), np.concatenate([each.y for each in series])
    y_axis = heights.axis(levels)
    if (designs.unreliability_corners[:, 0] != designs.unreliability_corners[:, 2]).any():
        top = levels[np.isfinite(levels)].max()
        low, high = (nines(designs.unreliability_corners[:, corner], np.inf) for corner in (0, 2))
        if top < heights.perfect:
            y_axis = heights.axis(np.concatenate([levels, low, np.minimum(high, top + _HEADROOM)]), marks_perfect=False)
        else:
            y_axis = heights.axis(np.concatenate([levels, np.minimum(low, top)]))
        low, high = np.minimum((low, high), y_axis.high)
        series.insert(0, _fuzzy_band(result.front, low, high, f"{heights.label} range"))
    if (proof := result.front.proof) and proof.gap:
        series.insert(1 if series[0].is_band else 0, _proof_band(result.front, proof, heights))
    title = f"{summary.system.name}: cost against {summary.system.measure}"
    return Chart(title, number_axis(summary.system.in_currency("Cost"), costs), y_axis, series)


def _marks(summary: Summary, height: Callable[[Design], Floats]) -> Iterator[Series]:
    """Yield the picks' markers. Each is smaller than the one before, so that picks of the same design all show."""
    for (name, pick), radius in zip(summary.picks.items(), (8, 6, 5, 4.5), strict=False):
        if pick and name in summary.advised:
            marker, colour = style.PICK_MARKS[name]
            x, y = np.array([pick.cost]), height(pick)
            yield Series(x, y, pick_title(summary, name), colour, marker=marker, radius=radius, outlined=True)


def plant_charts(result: RunResult) -> dict[str, Chart]:
    """Return the charts that only some systems have, by their files' names."""
    charts = {"lifetime": _lifetime_chart(result)} if result.lifetimes else {}
    charts |= {"saw_tooth": _saw_tooth_chart(result)} if result.saw_teeth else {}
    charts |= {"output": chart} if (chart := _output_chart(result.summary)) else {}
    return charts | ({"life_cycle": _life_cycle_chart(result)} if result.summary.picks.get("life_cycle") else {})


def _life_cycle_chart(result: RunResult) -> Chart:
    """Draw the life-cycle cost near its least. Far from there it is so high that it would flatten the bottom."""
    designs, summary = result.front.designs, result.summary
    top = _NEAR_LEAST * summary.found["life_cycle"].life_cycle_cost
    top = max(top, np.sort(designs.life_cycle_cost)[:_FEWEST_NEAR].max())
    near = designs.life_cycle_cost <= top
    picks = {name: pick if pick and pick.life_cycle_cost <= top else None for name, pick in summary.picks.items()}
    series = [
        Series(designs.cost[near], designs.life_cycle_cost[near], "Designs of the front", marker="dot", line=1.2),
        *_marks(replace(summary, picks=picks), lambda pick: np.array([pick.life_cycle_cost])),
    ]
    costs, totals = np.concatenate([each.x for each in series]), np.concatenate([each.y for each in series])
    title = f"{summary.system.name}: what spares are worth"
    across, up = (summary.system.in_currency(label) for label in ("Cost", "Life-cycle cost"))
    return Chart(title, number_axis(across, costs), number_axis(up, totals), series, plot_height=260)


def _lifetime_chart(result: RunResult) -> Chart:
    system, ends = result.summary.system, np.array([0.0, 1.0])
    shown = result.summary.advised or result.lifetimes
    series = [
        Series(np.array(time), np.array(reliability), _label(result.summary, name), style.PICK_MARKS[name][1], line=2)
        for name, (_, time, reliability) in result.lifetimes.items()
        if name in shown
    ]
    mission = np.full(2, system.mission_time)
    series.append(Series(mission, ends, "End of the mission", style.MUTED, line=1, dashes=(3, 3)))
    across = number_axis(with_unit("Time", system.unit_of_time), np.concatenate([each.x for each in series]))
    up = number_axis(system.measure_label, ends)
    return Chart(f"{system.name}: {system.measure} over time", across, up, series, plot_height=260)


def _saw_tooth_chart(result: RunResult) -> Chart:
    """Draw the picks that were asked for, or else the knee, each with its PFDavg. All would be a tangle."""
    summary, series = result.summary, list[Series]()
    asked = [name for name in summary.asked_for if name in result.saw_teeth]
    for name in asked or list(result.saw_teeth)[:1]:
        (time, pfd), colour, label = result.saw_teeth[name], style.PICK_MARKS[name][1], _label(summary, name)
        years, average = np.array(time) / HOURS_PER_YEAR, np.full(2, summary.found[name].unreliability)
        series.append(Series(years, np.array(pfd), label, colour, line=1.6))
        series.append(
            Series(years[[0, -1]], average, f"Its PFDavg, {number(average[0], 3)}", colour, line=1, dashes=(3, 3))
        )
    across = number_axis("Time (years)", np.concatenate([each.x for each in series]), may_log=False)
    chances = np.concatenate([[0.0], *(each.y for each in series)])
    up = number_axis("Chance to fail on demand", chances, may_log=False)
    return Chart(f"{summary.system.name}: the chance to fail on demand, over time", across, up, series, plot_height=260)


def _output_chart(summary: Summary) -> Chart | None:
    """Draw each pick's chance to deliver less than an output. There is no chart if no pick can miss any level."""
    system, outputs, series = summary.system, outputs_of(summary), list[Series]()
    for name, dashes in zip(
        (each for each in summary.advised or outputs if each in outputs), style.DASHES, strict=False
    ):
        if levels := [each for each in telling_levels(outputs[name]) if each.missed]:
            x, y = _steps(outputs[name], levels)
            series.append(Series(x, y, _label(summary, name), style.PICK_MARKS[name][1], line=2, dashes=dashes))
    if not series:
        return None
    up = number_axis("Chance to deliver less", np.concatenate([each.y for each in series]))
    peak = np.full(2, next(iter(outputs.values())).peak_demand)
    series.append(Series(peak, np.array([up.low, up.high]), "Peak demand", style.MUTED, line=1, dashes=(3, 3)))
    amounts = np.concatenate([each.x for each in series])
    across = number_axis(with_unit("Output", system.capacity_unit), amounts, may_log=False)
    return Chart(f"{system.name}: how often each output is missed", across, up, series, plot_height=260)


def _steps(output: Output, levels: Sequence[OutputLevel]) -> tuple[Floats, Floats]:
    """Return the staircase through these levels. An output between two of them is missed as often as the higher."""
    start = max((each.output for each in output.levels if each.output < levels[0].output), default=0.0)
    ends, missed = [start, *(each.output for each in levels)], [each.missed for each in levels]
    if ends[-1] < output.peak_demand * (1 - TOLERANCE):
        ends, missed = [*ends, output.peak_demand], [*missed, 1.0]
    return np.repeat(ends, 2)[1:-1], np.repeat(missed, 2)


def _label(summary: Summary, name: str) -> str:
    """Name a pick in a legend. A knee that marks no bend goes by its cost, like any other design."""
    cost = summary.system.money(summary.found[name].cost)
    return pick_title(summary, name) if name in summary.advised else f"The row of the front that costs {cost}"


def _proof_band(front: SolvedFront, proof: Proof, heights: Heights) -> Series:
    x, y = _joined(front, heights(front.designs.unreliability))
    shares = _joined(front, 1 / (1 + proof.gaps))[1]
    label = "Room left by the proof"
    label += "" if is_missing(proof.gap) else f": a gap of up to {proof_words.share(proof.gap)}"
    return Series(x, y, label, style.ROOM, left_to=x * shares)


def _joined(front: SolvedFront, y: Floats) -> tuple[Floats, Floats]:
    """Return the line through the front: a staircase for catalogue parts, as nothing lies between two designs."""
    x = front.designs.cost
    return (x, y) if front.problem.tables.searched.any() else (np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1])


def _fuzzy_band(front: SolvedFront, low: Floats, high: Floats, label: str) -> Series:
    if len(front) == 1:
        return Series(np.repeat(front.designs.cost, 2), np.append(low, high), label, style.BAND, line=10)
    return Series(*_joined(front, low), label, style.BAND, up_to=_joined(front, high)[1])


def _given(result: RunResult, heights: Heights) -> Iterator[Series]:
    given = result.summary.designs
    cost, failure = np.array([(each.cost, each.unreliability) for each in given]).reshape(-1, 2).T
    y, drawn, label = heights(failure), np.isfinite(cost) & np.isfinite(failure), "Saving and gain"
    for row in np.flatnonzero(drawn).tolist() if drawn.sum() <= _MAX_GUIDED else ():
        least = given[row].unreliability_at_equal_cost
        x = np.array([cost[row] - np.nan_to_num(given[row].saving), cost[row], cost[row]])
        better = y[row] if is_missing(least) else heights(np.array([least]))[0]
        yield Series(x, np.array([y[row], y[row], better]), label, style.MUTED, line=1, dashes=(3, 3))
        label = ""
    feasible = np.array([not each.reason for each in given], dtype=bool)
    for rows, label, marker, colour in (
        (np.flatnonzero(drawn & feasible), "Given", "plus", style.INK),
        (np.flatnonzero(drawn & ~feasible), "Given, infeasible", "cross", style.PURPLE),
    ):
        if len(rows):
            names = [given[row].name for row in rows.tolist()] if drawn.sum() <= _MAX_NAMED else []
            yield Series(cost[rows], y[rows], label, colour, marker=marker, radius=5.5 if names else 3.5, names=names)


def convergence_chart(front: SolvedFront) -> Chart:
    evaluations, _, volume, _ = np.array(front.history, dtype=float).reshape(-1, 4).T
    title = f"{front.problem.system.name}: convergence of {front.solver.name}"
    return history_chart(title, [Series(evaluations, volume, line=1.6, marker="dot")])


def history_chart(title: str, series: Sequence[Series]) -> Chart:
    """Draw the hypervolume of some searches against their evaluations."""
    across = number_axis("Evaluations", np.concatenate([each.x for each in series]), whole=True)
    up = number_axis("Hypervolume", np.concatenate([each.y for each in series]), may_log=False)
    return Chart(title, across, up, series, plot_height=220)
