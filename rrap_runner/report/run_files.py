"""Writes a run's files, and its answer in brief for the terminal and MLflow."""

import math
from collections.abc import Sequence

from rich.console import Console

from rrap_runner.analysis.changes import KEEP, by_subsystem
from rrap_runner.analysis.uncertainty import Credible
from rrap_runner.arrays import evenly
from rrap_runner.model.columns import CHANGES, NAME, VERDICTS, Cell, apart_from, further_columns
from rrap_runner.model.structure.blocks import FaultTree
from rrap_runner.report import markdown, pick_tables, pick_words, proof_words, stated
from rrap_runner.report.cut_sets import cut_sets_csv, on_single_points
from rrap_runner.report.html import Selectable, explorer, of_picks, page, room_for
from rrap_runner.report.maintenance import maintenance_table, on_maintenance
from rrap_runner.report.output import on_too_little, output_csv, outputs_of
from rrap_runner.report.plot.files import chart_files
from rrap_runner.report.rule_costs import on_rules
from rrap_runner.report.run_charts import convergence_chart, front_chart, heights_of, plant_charts
from rrap_runner.report.safety import on_band, shares_table
from rrap_runner.report.tables import heading, say, show
from rrap_runner.results.csv_files import csv_bytes, rows_csv
from rrap_runner.results.design import Design
from rrap_runner.results.run import RunResult, bills_of, bills_of_rows, warnings_on_picks
from rrap_runner.results.summary import FIGURES, Reasons, Summary
from rrap_runner.solvers.front import Checkpoint, SolvedFront
from rrap_runner.text import TIMES, counted, in_percent, is_missing, listed, number, pick_name, printable

_NAMED = 12  # lines of a bill that one sentence can hold
_DESIGNS, _LINES, _GIVEN, _WARNINGS = 7, 10, 6, 8  # the most of each that the answer in brief shows
_MAX_GIVEN = 100  # on a page


def answers(summary: Summary) -> list[str]:
    """Return a sentence for each thing that was asked, or else one on what there is to choose from."""
    misses, asked = summary.out_of_reach, summary.asked_for
    found = (name for name in asked if name in misses or summary.picks[name])
    sentences = [misses[name].message if name in misses else _of_pick(summary, name) for name in found]
    sentences += [miss.message for name, miss in misses.items() if name not in asked]
    knee = summary.picks["knee"]
    return sentences or ([_of_front(summary, knee) if summary.front_size > 1 else _of_one_design(knee)] if knee else [])


def _of_pick(summary: Summary, name: str) -> str:
    system, pick, asked = summary.system, summary.found[name], summary.asked
    found, gives = "" if proof_words.is_optimal(summary, name) else " found", _gives(pick)
    costs = f"{'is expected to cost' if pick.is_fuzzy('cost') else 'costs'} {system.money(pick.cost)}"
    held = ""
    if asked.credibility:
        held = " in the worst case" if asked.credibility == 1 else f" with a credibility of {number(asked.credibility)}"
    if name == "budget":
        best, budget = f"most {system.measure.words.reliable}", f"{number(asked.budget, 15)} {system.currency}".rstrip()
        return printable(f"The {best} design{found} within {budget}{held} {gives}, and {costs}.")
    if name == "target":
        target = system.measure.scale.goal(asked.target or 0.0)
        return printable(f"The cheapest design{found} to reach {target}{held} {costs}, and {gives}.")
    figure = f"The {'least expected' if pick.is_fuzzy() else 'least'} life-cycle cost{found}{system.within_window()}"
    losses = system.measure.in_brief(pick.further)
    gives = f"for a design that {gives}" if system.measure.weighs_output else f"with {_reliability(pick)}"
    return printable(f"{figure} is {system.money(pick.life_cycle_cost)}, {gives}{losses and f': {losses}'}.")


def _gives(pick: Design) -> str:
    """Say what a design has, or what it loses where a shortfall counts by its size."""
    if not pick.system.measure.weighs_output:
        return f"has {_reliability(pick)}"
    loses = "is expected to lose" if pick.is_fuzzy("reliability") else "loses"
    delivered = f"it delivers {pick.reliability_text} of the demand"
    return f"{loses} {in_percent(pick.unreliability)} of {pick.system.measure} ({delivered})"


def _reliability(pick: Design) -> str:
    measure, is_fuzzy = pick.system.measure, pick.is_fuzzy("reliability")
    words = measure.words
    if is_fuzzy and measure.scale.leads_with_loss:  # the inverse of an expected value is none itself
        loss = f"an expected {words.unreliability} of {number(pick.unreliability)}"
        return f"{loss} ({words.a_reliability} of {pick.reliability_text})"
    figure = f"an expected {words.reliability}" if is_fuzzy else words.a_reliability
    return f"{figure} of {measure.scale.in_full(pick.reliability, pick.unreliability)}"


def _of_one_design(design: Design) -> str:
    words, structure = design.system.measure.words, design.system.structure
    if design.system.measure.weighs_output:
        return f"The system {_gives(design)}."
    failure = number(design.unreliability)
    sentence = f"The {words.reliability} is {design.reliability_text}, and the {words.unreliability} {failure}."
    if isinstance(structure, FaultTree):
        average = "average " * design.system.measure.scale.leads_with_loss
        sentence += f" That is the {average}probability of the top event {printable(structure.gates[-1].name)}."
    return sentence


def _of_front(summary: Summary, knee: Design) -> str:
    choose = "To choose a design, add pick.budget or pick.target."
    if "knee" not in summary.advised:
        return f"{counted(summary.front_size, 'design')} trade cost against {summary.system.measure}. {choose}"
    cost = f"{'An expected' if knee.is_fuzzy('cost') else 'A'} cost of {summary.system.money(knee.cost)}"
    meaning = "That is the front's knee: beyond it, money buys less than it does on average."
    buys = f"a design that {_gives(knee)}" if summary.system.measure.weighs_output else _reliability(knee)
    return printable(f"{cost} buys {buys}. {meaning} {choose}")


def _what_to_buy(reasons: Reasons) -> str:
    bill, steps = reasons.bill, by_subsystem([each for each in reasons.changes if each.action != KEEP])
    if steps:
        plan = listed((f"{name}: {words}" for name, words in steps.items()), _NAMED, "; ")
        return printable(
            f"{plan}. Other owned units stay." if any(x.action == KEEP for x in reasons.changes) else f"{plan}."
        )
    if reasons.changes:
        return "It keeps the plant as it is."
    if not 0 < len(bill) <= _NAMED:
        return f"It has {counted(sum(line.count for line in bill), 'unit')}."
    lines = [f"{line.count} {TIMES} {line.subsystem} {line.part or ''}".rstrip() for line in bill]
    return printable(f"It has {listed(lines, _NAMED)}.")


def show_run(console: Console, result: RunResult) -> None:
    """Print what closes a run on a terminal, in no more than fits on a screen."""
    summary = result.summary
    asked = [name for name in summary.asked_for if summary.picks[name]]
    for line in answers(summary):
        say(console, line, "bold")
    if summary.designs:
        for name in asked:
            plan = pick_tables.plan_table(summary.system, summary.reasons[name], _LINES)
            show(console, plan, f"{pick_words.pick_title(summary, name)}:" if len(asked) > 1 else None)
        show(console, pick_tables.given_table(summary, _GIVEN))
        _show_single_points(console, summary, asked)
    elif len(asked) == 1 and not summary.out_of_reach:
        _show_pick(console, summary, asked[0])
    elif asked:
        for name in asked:
            heading(console, f"{pick_words.pick_title(summary, name)}:")
            bought = _what_to_buy(summary.reasons[name]), *pick_words.on_decisions(summary.found[name])
            say(console, " ".join([*bought, *proof_words.of_pick(summary, name)]))
            reasons = summary.reasons[name]
            for line in (
                *_in_one_line(summary, name),
                *on_single_points(summary.system, reasons),
                *on_rules(summary, name),
            ):
                say(console, line)
    elif summary.front_size > 1:  # with the knee, as the answer and the warnings speak of it
        rows = [*map(result.design, evenly(summary.front_size, _DESIGNS)), summary.picks["knee"]]
        by_cost = {row.cost: row for row in rows if row}
        show(console, pick_tables.front_table([by_cost[cost] for cost in sorted(by_cost)]))
        _show_single_points(console, summary, [])
        if "knee" in summary.advised and not summary.out_of_reach and (upkeep := _on_upkeep(summary, "knee")):
            say(console, " ".join(["The knee pick:", *upkeep]))
    elif summary.picks["knee"]:
        _show_pick(console, summary, "knee")
    console.print()
    for warning in warnings_on_picks(summary):
        say(console, warning)
    say(console, f"{summary.system.name}: {pick_words.headline(summary)} {proof_words.of_run(result)}".rstrip())
    if basis := pick_words.basis(summary.system):
        say(console, " ".join(basis))


def _in_one_line(summary: Summary, name: str) -> list[str]:
    """Say in one line what is special to a pick, such as how it falls short, if no more of it is shown."""
    system, output = summary.system, summary.reasons[name].output
    figures = system.measure.describe(summary.found[name].further, system.capacity_unit)
    sentences = [*figures, *on_too_little(system, output)] if output else []
    sentences += _on_upkeep(summary, name)
    return [" ".join(sentences)] if sentences else []


def _on_upkeep(summary: Summary, name: str) -> list[str]:
    reasons = summary.reasons[name]
    return [*on_maintenance(summary.system, reasons), *on_band(summary.found[name], reasons)]


def _show_single_points(console: Console, summary: Summary, asked: Sequence[str]) -> None:
    """Name those of the picks that the answer speaks of, where it shows no more of them."""
    for name in asked or ([] if summary.out_of_reach else summary.advised.keys() & {"knee"}):
        for line in on_single_points(summary.system, summary.reasons[name], f" in the {pick_name(name)} pick"):
            say(console, line)


def _show_pick(console: Console, summary: Summary, name: str) -> None:
    if name != "knee" and (proved := proof_words.of_pick(summary, name)):
        say(console, " ".join(proved))
    if summary.reasons[name].changes:
        show(console, pick_tables.plan_table(summary.system, summary.reasons[name], _LINES))
    elif name != "knee" or summary.found[name].cost:  # a system that is only evaluated seldom has prices
        show(console, pick_tables.purchase_table(summary.found[name], summary.reasons[name], _LINES))
    show(console, maintenance_table(summary.system, summary.reasons[name], _LINES))
    show(console, shares_table(summary.system, summary.reasons[name], _LINES))
    console.print()
    for sentence in (
        *pick_words.pick_sentences(summary, name),
        *on_rules(summary, name),
        *pick_words.to_pin_down(summary, name),
    ):
        say(console, sentence)


def run_overview(summary: Summary, verdict: str) -> str:
    """Write what MLflow shows first of a run, as Markdown. Four lines of it show before a click."""
    proof, notes = summary.proof, summary.notes
    gap = f"Proved gap: {proof_words.share(proof.gap)}." if proof and not is_missing(proof.gap) else ""
    blocks = [
        f"{markdown.paragraph(' '.join(answers(summary)))} {gap and markdown.heading(gap)}".strip(),
        *(f"{markdown.heading('Note:')} {markdown.paragraph(each, 400)}" for each in notes[:_WARNINGS]),
        f"summary.json has {len(notes) - _WARNINGS:,} more notes." if len(notes) > _WARNINGS else "",
        markdown.grid(pick_tables.picks_table(summary)),
        markdown.paragraph(verdict),
        markdown.paragraph(" ".join([pick_words.headline(summary), *pick_words.basis(summary.system)])),
    ]
    return markdown.document(blocks)


def metrics(summary: Summary) -> dict[str, float]:
    """Return the figures for MLflow. No key holds a name of the user's, as MLflow refuses most punctuation."""
    system, key, shown = summary.system, summary.system.measure.key, summary.system.measure.scale.shown
    figures = {key(name): shown(name, getattr(summary, name)) for name in FIGURES}
    if proof := summary.proof:
        names = "gap", "mean_gap", "unreliability_bound", "closed", "seconds"
        figures |= {f"proof.{key(name)}": getattr(proof, name) for name in names}
        for pick, bounds in proof.picks.items():
            figures |= {f"proof.picks.{pick}.{name}": bound for name, bound in (bounds or {}).items()}
    logged = ["cost", "cost_high", "reliability", "reliability_low", "unreliability"]
    logged += further_columns(system.measure, system.life_cycle)
    for pick, reasons in summary.reasons.items():
        design = summary.found[pick]
        own: dict[str, float | None] = {key(name): design.cell(name) for name in logged}
        own["nines"] = abs(math.log10(design.unreliability)) if design.unreliability else None
        own |= {
            "units": sum(line.count for line in reasons.bill),
            "mttf": reasons.mttf,
            "common_cause_share": reasons.common_cause_share,
        }
        own |= {"waiting_share": reasons.maintenance.waiting_share} if reasons.maintenance else {}
        own |= {"band": reasons.safety.band, "time_average": reasons.safety.time_average} if reasons.safety else {}
        credible = zip(Credible._fields, reasons.credible or (), strict=False)
        own |= {f"credible_{key(name)}": shown(name, x) for name, x in credible}
        figures |= {f"picks.{pick}.{name}": value for name, value in own.items()}
    figures |= {f"picks.{pick}.nearest": miss.nearest for pick, miss in summary.out_of_reach.items()}
    return {name: float(value) for name, value in figures.items() if not is_missing(value)}


def front_files(front: SolvedFront) -> dict[str, bytes]:
    return {"front.csv": csv_bytes(front.columns())}


def given_columns(result: RunResult) -> dict[str, list[Cell]]:
    """Return the columns of designs.csv."""
    assert result.given is not None
    designs, key = result.summary.designs, result.summary.system.measure.key
    verdicts = {name: [design[name] for design in designs] for name in map(key, VERDICTS)}
    changes = {apart_from(result.summary.system.resource_names, CHANGES): [design[CHANGES] for design in designs]}
    names: list[Cell] = [design.name for design in designs]
    return {NAME: names, **result.given.columns(), **verdicts, **result.given.last_columns(), **changes}


def data_files(result: RunResult) -> dict[str, bytes]:
    summary, key = result.summary, result.summary.system.measure.key
    history = {name: [getattr(step, name) for step in result.front.history] for name in Checkpoint._fields}
    files = {"convergence.csv": csv_bytes(history)}
    if result.given is not None:
        files["designs.csv"] = csv_bytes(given_columns(result))
    if curves := result.lifetimes:
        points = ((pick, *point) for pick, (_, *columns) in curves.items() for point in zip(*columns, strict=True))
        files["lifetime.csv"] = rows_csv([{"pick": pick, "time": t, key("reliability"): r} for pick, t, r in points])
    if teeth := result.saw_teeth:
        points = ((pick, *point) for pick, columns in teeth.items() for point in zip(*columns, strict=True))
        files["saw_tooth.csv"] = rows_csv([{"pick": pick, "time": time, "pfd": pfd} for pick, time, pfd in points])
    if outputs_of(summary):
        files["output.csv"] = output_csv(summary)
    elif summary.reasons:
        files["cut_sets.csv"] = cut_sets_csv(summary)
    return files | {"summary.json": summary.to_json()}


def plot_files(result: RunResult, file_format: str) -> dict[str, bytes]:
    charts = {"front": front_chart(result), "convergence": convergence_chart(result.front), **plant_charts(result)}
    return chart_files(charts, file_format)


def for_notebook(result: RunResult, report: str) -> str:
    """Write the answer, the picks and the front as a piece of HTML that needs no script, with the report folded in."""
    summary, verdict, chart = result.summary, proof_words.of_run(result), front_chart(result).for_page()
    return page(
        "notebook.html", summary=summary, answers=answers(summary), verdict=verdict, chart=chart, report=report
    ).decode()


def report_files(result: RunResult, command: str) -> dict[str, bytes]:
    summary, problem, designs = result.summary, result.front.problem, result.front.designs
    room = room_for(len(summary.system.subsystems))
    entries = list(of_picks("Picks", summary, bills_of_rows(problem, list(summary.advised.values()))))
    if rows := evenly(len(designs), room):
        for row, bill in zip(rows, bills_of(designs.take(rows)), strict=True):
            entries.append(Selectable("Front", f"Design {row + 1:,}", result.design(row), bill))
    if result.given:
        shown = result.given.take(range(min(len(result.given), _MAX_GIVEN, room)))
        for row, (given, bill) in enumerate(zip(summary.designs, bills_of(shown), strict=False)):
            design = Design(summary.system, shown.row(row) | shown.last_cells(row))
            entries.append(Selectable("Given", given.name, design, bill, given.reason, marked=True))
    note = f"{room:,} of the {len(designs):,} designs can be selected. front.csv has them all."
    chart = front_chart(result).for_page()
    content = page(
        "run.html",
        summary=summary,
        remarks=set(problem.notes) - set(problem.system.notes),
        answers=answers(summary),
        verdict=proof_words.of_run(result),
        assumed=[stated.of_problem(problem)],
        explorer=explorer(chart, heights_of(result), entries, note if len(designs) > room else ""),
        plant={name: chart.for_page() for name, chart in plant_charts(result).items()},
        measure=summary.system.measure,
        has_flows={bool(outputs_of(summary))},
        given=pick_tables.given_table(summary, _MAX_GIVEN),
        convergence=convergence_chart(result.front).for_page(plot_height=150),
        command=command,
    )
    return {"report.html": content}
