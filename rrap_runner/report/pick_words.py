"""Says what a run's figures and picks mean. The terminal, the report and MLflow show the same sentences."""

import re
from collections.abc import Iterator, Sequence

from rrap_runner.analysis.explanation import Importance
from rrap_runner.model.decisions.interval import Interval
from rrap_runner.model.decisions.needed import Needed
from rrap_runner.model.decisions.replacement import Replacement
from rrap_runner.model.decisions.stock import Stock
from rrap_runner.model.subsystem import HOURS_PER_YEAR
from rrap_runner.report.cut_sets import on_single_points
from rrap_runner.report.maintenance import on_maintenance
from rrap_runner.report.output import on_output
from rrap_runner.report.safety import on_band
from rrap_runner.results.design import Design
from rrap_runner.results.outline import Outline
from rrap_runner.results.summary import Reasons, Summary
from rrap_runner.solvers import kind_of
from rrap_runner.text import counted, is_missing, listed, money, number, percent, pick_name, printable

_LEAST_SHARE = 0.0005  # that does not round to 0.0%
_FEW = 0.005  # of the failures: a share that rounds to 0%
_FIGURE_NAMES = {"mtbf": "MTBF", "mttr": "MTTR", "failure_rate": "failure rate", "lambda_du": "lambda DU"}
# The tables of maintenance and of a safety function show these decisions.
_OF_MAINTENANCE, _OF_SAFETY = (Stock.name, Replacement.name), (Interval.name, Needed.name)
_LIMITS = {
    r"pick\.(.+)": "the",
    r"system\.max_(purchase)": "the limit on the",
    r"system\.resources\.(.+)\.limit": "the limit on",
    r"system\.subsystems\.(.+)\.count\.max": "the highest count of",
    r"system\.subsystems\.(.+)\.trains\.max": "the most trains of",
    r"system\.subsystems\.(.+)\.stock\.max": "the highest stock of",
    r"system\.subsystems\.(.+)\.test_interval": "the shortest test interval of",
    r"system\.subsystems\.(.+)\.parts\.\d+\.max_count": "the most units of a part of",
    r"system\.subsystems\.(.+)\.reliability\.max": "the highest unit reliability of",
}


def headline(summary: Summary) -> str:
    searched = "" if kind_of(summary.solver).proves else f"{counted(summary.evaluations, 'evaluation')} in "
    return (
        f"{counted(summary.front_size, 'design')} on the {'partial front' if summary.partial else 'front'}. "
        f"The solver {summary.solver} took {searched}{number(summary.solve_seconds, 3)} s."
    )


def basis(system: Outline) -> list[str]:
    """Say what the figures mean, and what they take for granted."""
    sentences = []
    kept = [f"the {system.rules:,} rules" if system.rules > 1 else "the rule"] if system.rules else []
    kept += [] if system.max_purchase is None else [f"a purchase of at most {system.money(system.max_purchase)}"]
    if kept:
        sentences.append(f"Every design has to keep to {' and to '.join(kept)}.")
    if life := system.life_cycle:
        worth = f", at its present worth with {100 * life.interest:.4g}% interest" if life.interest else ""
        upkeep = f"{number(life.years)} years of {system.measure.words.running}"
        sentences.append(f"Cost is the purchase plus {upkeep}{worth}.")
        if life.downtime_cost:
            hour = "for an hour with nothing delivered" if system.measure.weighs_output else "an hour"
            price = f"{system.money(life.downtime_cost)} {hour}"
            sentences.append(f"Life-cycle cost adds {system.priced_loss}, at {price}.")
    sentences += system.measure.basis(system.time(system.mission_time), has_time_unit=bool(system.time_unit))
    sentences += system.approximations or ()
    if system.adds_capacities:
        works = "" if system.measure.weighs_output else ", and the system works while its output meets the demand"
        sentences.append(f"Capacities in parallel add up{works}.")
    return sentences


def pick_title(summary: Summary, name: str) -> str:
    if name == "knee":
        return "The design" if summary.front_size == 1 else "Knee"
    if name == "life_cycle":
        return "Least life-cycle cost"
    asked = summary.asked
    standard = f", credibility {number(asked.credibility)}" if asked.credibility else ""
    value = number(asked.budget, 15) if name == "budget" else summary.system.measure.scale.target(asked.target or 0.0)
    return f"{name.title()} {value}{', worst case' if asked.pessimistic else standard}"


def pick_heading(summary: Summary, name: str) -> str:
    system, pick = summary.system, summary.found[name]
    title, gives = (
        pick_title(summary, name),
        f"{system.measure} {system.measure.scale.in_full(pick.reliability, pick.unreliability)}",
    )
    if name == "life_cycle":
        return f"{title}: {system.money(pick.life_cycle_cost)}, with {gives}"
    return f"{title}: {gives} for {system.money(pick.cost)}"


def same_as(summary: Summary, name: str) -> str:
    """Say so if an earlier pick is this very design, so that its tables need not be repeated."""
    first = next((other for other, pick in summary.advised.items() if pick == summary.picks[name]), name)
    return "" if first == name else f"This is the same design as the {pick_name(first)} pick."


def pick_sentences(summary: Summary, name: str) -> list[str]:
    pick, reasons = summary.found[name], summary.reasons[name]
    limits = [
        f"{wording} {listed(names, 8)}"
        for pattern, wording in _LIMITS.items()
        if (names := [match[1] for key in reasons.binding if (match := re.fullmatch(pattern, key, re.DOTALL))])
    ]
    sentences = [
        *on_decisions(pick, [*_OF_MAINTENANCE * bool(reasons.maintenance), *_OF_SAFETY * bool(reasons.safety)]),
        *summary.system.measure.describe(pick.further, summary.system.capacity_unit),
        *on_band(pick, reasons),
        *on_maintenance(summary.system, reasons),
        *_over_its_life(pick, reasons),
        *_on_fuzzy_figures(pick, reasons, summary.asked.credibility),
        *(on_output(summary.system, reasons.output) if reasons.output else _weak_spots(pick, reasons)),
        *on_single_points(summary.system, reasons),
        f"Limits that bind: {'; '.join(limits)}." if limits else "No limit on a resource or a count binds.",
    ]
    return list(map(printable, sentences))


def on_decisions(pick: Design, in_tables: Sequence[str] = ()) -> list[str]:
    return [f"{name}, by subsystem: {values}." for name, values in pick.decisions(in_tables).items()]


def _over_its_life(pick: Design, reasons: Reasons) -> Iterator[str]:
    system = pick.system
    if system.life_cycle:
        shares = {
            "to buy": sum(line.cost for line in reasons.bill),
            "to run": sum(duty.running_cost for duty in reasons.duties),
            "to repair": sum(duty.repair_cost for duty in reasons.duties),
            f"for {system.priced_loss}": pick.life_cycle_cost - pick.cost,
        }
        parts = ", ".join(f"{money(cost)} {purpose}" for purpose, cost in shares.items() if cost)
        yield f"Its life-cycle cost is {system.money(pick.life_cycle_cost)}{parts and f': {parts}'}."
    if reasons.mttf is not None and is_missing(reasons.mttf):
        yield "It may last for ever, as some of its units cannot fail."
    elif reasons.mttf is not None:
        its = "With every figure at its likeliest, its" if reasons.membership else "Its"
        mttf, mission = system.time(reasons.mttf), system.time(system.mission_time)
        if system.is_repaired and reasons.mttf > HOURS_PER_YEAR:
            mttf += f" ({number(float(f'{reasons.mttf / HOURS_PER_YEAR:.3g}'))} years)"
        yield f"{its} {system.measure.words.mttf} is {mttf}, against a mission time of {mission}."
    if (share := reasons.common_cause_share or 0) >= _LEAST_SHARE:
        lesson = " More like units do little against it." if share > 0.5 else ""
        yield f"Common cause makes up {percent(share)} of its {system.measure.words.chance_to_fail}.{lesson}"


def _on_fuzzy_figures(pick: Design, reasons: Reasons, credibility: float | None) -> Iterator[str]:
    spans = [f"{name} runs from {span}" for name, span in ranges(pick).items() if span]
    if spans and (held := reasons.credible):
        least = pick.system.measure.scale.text(held.reliability, held.unreliability)
        claim = f"its {pick.system.measure} is at least {least}"
        if pick.is_fuzzy("cost"):
            claim += f", and its cost at most {pick.system.money(held.cost)}"
        yield f"With a credibility of {credibility:g}, {claim}."
    if spans:
        yield f"From one end of its fuzzy figures to the other, {' and '.join(spans)}."


def ranges(design: Design) -> dict[str, str]:
    """Return the range of each objective by its name in a sentence. It is empty where the objective is crisp."""
    objectives = ("cost", "cost", money), ("reliability", str(design.system.measure), design.system.measure.scale.text)
    return {
        name: " to ".join(show(end) for end in design.range_of(key)) if design.is_fuzzy(key) else ""
        for key, name, show in objectives
    }


def _weak_spots(pick: Design, reasons: Reasons) -> Iterator[str]:
    """Name the subsystems with the highest criticality: the share of failures that would go if one never failed."""
    losses = pick.system.measure.words.failures
    ranked = [each for each in reasons.importance if each.criticality >= _FEW and len(reasons.importance) > 1]
    ranked.sort(key=lambda each: -each.criticality)
    # The chance that the system has failed, given that the subsystem has.
    alone = [each for each in ranked if pick.unreliability * (1 - each.criticality) + each.birnbaum > 1 - 1e-9]

    def shares(among: Sequence[Importance]) -> str:
        return ", ".join(f"{each.subsystem} ({each.criticality:.0%})" for each in among[:3])

    if alone:
        yield f"The weakest in series, with the share of its {losses} that each causes by itself: {shares(alone)}."
    if backed := [each for each in ranked if each not in alone]:
        meaning = f"the share of its {losses} that would go if that one never failed"
        yield f"The weakest that others back up, with {meaning}: {shares(backed)}."


def to_pin_down(summary: Summary, name: str) -> Iterator[str]:
    """Where parts have ranges of their own, name the one that leaves the pick's reliability most in doubt."""
    figures = summary.reasons[name].uncertain
    first = max(figures, key=lambda each: each.reliability_share, default=None)
    if len(figures) > 1 and first and first.part is not None and first.reliability_share:
        gain = f"knowing it would narrow the {summary.system.measure} range by {first.reliability_share:.0%}"
        yield f"The figure to pin down first is the {figure_name(first.figure)} of {first.subsystem}: {gain}."


def figure_name(key: str) -> str:
    return _FIGURE_NAMES.get(key, key)


def unit_of(system: Outline, key: str) -> str:
    """Return the unit that the model counts a part's figure in."""
    time = system.unit_of_time
    rates = dict.fromkeys(("failure_rate", "lambda_du"), f"/{time}")
    return {"mtbf": time, "mttr": time, **rates, "price": system.currency}.get(key, "")
