"""What repair, the life cycle, common cause, lifetimes and fuzzy figures mean for a pick, in plain words."""

from collections.abc import Sequence

from rrap_runner.analysis.explanation import USUAL_BETA
from rrap_runner.model.columns import LIFE_CYCLE_COST, OF_REPAIR
from rrap_runner.report.outline import Json, amount_of_money, amount_of_time, in_currency, measure_in, time_unit_in
from rrap_runner.report.words import (
    chance,
    duration,
    is_missing,
    money,
    number,
    percent,
    reliability_of,
)

_LEAST_SHARE = 0.0005  # that does not round to 0.0%
_WHICH = {"knee": "row of the front"}  # as a knee that marks no bend goes by no name


def figures(system: Json, row: Json) -> dict[str, str]:
    """Of a design, as far as its system has them."""
    shown = {}
    if measure_in(system).repairs:
        downtime, outages, _ = (row[column] for column in OF_REPAIR)
        shown = {"Downtime a year": duration(downtime), "Outages a year": number(outages, 3)}
    return shown | (
        {in_currency(system, "Life-cycle cost"): money(row[LIFE_CYCLE_COST])} if system.get("life_cycle") else {}
    )


def basis(system: Json) -> list[str]:
    """What the figures mean, and what they take for granted."""
    sentences = []
    if life := system.get("life_cycle"):
        upkeep = "running and repairs" if measure_in(system).repairs else "running"
        worth = f", at its present worth with {100 * life['interest']:.4g}% interest" if life["interest"] else ""
        sentences.append(f"Cost is the purchase plus {number(life['years'])} years of {upkeep}{worth}.")
        if life["downtime_cost"]:
            sentences.append(
                f"Life-cycle cost adds downtime, at {amount_of_money(system, life['downtime_cost'])} an hour."
            )
    if measure_in(system).repairs:
        verb = "are" if system.get("time_unit") else "are taken to be"
        sentences.append(
            "Availability is the share of the time that the system works, in the long run. "
            f"Times {verb} in hours, and each subsystem has repair crews of its own."
        )
    elif system.get("time_unit"):
        sentences.append(f"The mission lasts {amount_of_time(system, system['mission_time'])}.")
    return sentences


def on_plant(summary: Json, name: str) -> list[str]:
    system, pick, reasons = summary["system"], summary["picks"][name], summary["reasons"][name]
    sentences = []
    if measure_in(system).repairs:
        downtime, outages, mean = (pick[column] for column in OF_REPAIR)
        sentence = f"It is down for {duration(downtime)} a year on average"
        if outages and not is_missing(mean):
            often = f"one outage in {number(1 / outages, 3)} years" if outages < 1 else f"{number(outages, 3)} outages"
            sentence += f": {often}, lasting {duration(mean)}{' each' * (outages >= 1)}"
        sentences.append(f"{sentence}.")
    if system.get("life_cycle"):
        shares = {
            "to buy": sum(line["cost"] for line in reasons["bill"]),
            "to run": sum(duty["running_cost"] for duty in reasons["duties"]),
            "to repair": sum(duty["repair_cost"] for duty in reasons["duties"]),
            "for downtime": pick[LIFE_CYCLE_COST] - pick["cost"],
        }
        parts = ", ".join(f"{money(cost)} {purpose}" for purpose, cost in shares.items() if cost)
        sentences.append(
            f"Its life-cycle cost is {amount_of_money(system, pick[LIFE_CYCLE_COST])}{f': {parts}' * bool(parts)}."
        )
    if "mttf" in reasons:
        mttf, mission = reasons["mttf"], amount_of_time(system, system["mission_time"])
        its = "With every figure at its likeliest, its" if reasons.get("membership") else "Its"
        sentences.append(
            "It may last for ever, as some of its units cannot fail."
            if mttf is None
            else f"{its} mean time to failure is {amount_of_time(system, mttf)}, against a mission time of {mission}."
        )
    if (share := reasons.get("common_cause_share") or 0) >= _LEAST_SHARE:
        loss = "downtime" if measure_in(system).repairs else "chance to fail"
        lesson = " More like units do little against it." * (share > 0.5)
        sentences.append(f"Common cause makes up {percent(share)} of its {loss}.{lesson}")
    return sentences


def if_common_cause(summary: Json, names: Sequence[str]) -> str:
    """One line for a run, on those of these picks that rest on many like units. Each goes by its cost."""
    changes = {
        f"the {_WHICH.get(name, 'design')} that costs "
        f"{amount_of_money(summary['system'], pick['cost'])} with "
        f"{chance(1 - failure, failure)} in place of {reliability_of(pick)}": None
        for name in names
        if (pick := summary["picks"][name])
        and (failure := summary["reasons"][name].get("failure_with_usual_common_cause")) is not None
    }
    return (
        f"No common cause is stated, and a factor of {USUAL_BETA:.0%} would leave {' and '.join(changes)}. "
        f"Set system.common_cause={USUAL_BETA} to design for it, or 0 if units do fail independently."
    ) * bool(changes)


def how_it_runs(duty: Json, count: int) -> str:
    strategy, running = duty["strategy"], duty["running"]
    if strategy in ("cold", "warm", "hybrid"):
        return f"{running} running, {count - running} {'warm' if strategy == 'warm' else 'cold'} standby"
    return "all running" if strategy == "active" else str(strategy)


_NAMES = {"mtbf": "MTBF", "mttr": "MTTR", "failure_rate": "failure rate"}


def is_fuzzy(design: Json, *objectives: str) -> bool:
    """Whether one of these objectives of a design has a range. By default, both are looked at."""
    return any(design[f"{key}_low"] != design[f"{key}_high"] for key in objectives or ("cost", "reliability"))


def standard(asked: Json) -> str:
    """That a budget or a target is held to, for a title."""
    if asked["pessimistic"]:
        return ", worst case"
    return f", credibility {number(credibility)}" if (credibility := asked.get("credibility")) else ""


def if_crisp(summary: Json) -> str:
    """Else a design could pass for one with a margin."""
    reasons = summary["reasons"].values()
    if not (summary["asked"].get("credibility") and reasons) or any(each["membership"] for each in reasons):
        return ""
    return "No figure is fuzzy, so every credibility gives the same picks. Set fuzzy.I, or give parts their ranges."


def on_fuzzy_figures(summary: Json, name: str) -> list[str]:
    system, pick, reasons = summary["system"], summary["picks"][name], summary["reasons"][name]
    spans = [
        f"{key} runs from {show(pick[f'{key}_low'])} to {show(pick[f'{key}_high'])}"
        for key, show in (("cost", money), ("reliability", chance))
        if is_fuzzy(pick, key)
    ]
    sentences = [f"From one end of its fuzzy figures to the other, {' and '.join(spans)}."] if spans else []
    if spans and (held := reasons.get("credible")):
        claims = [f"its reliability is at least {reliability_of(held)}"]
        if is_fuzzy(pick, "cost"):
            claims.append(f"its cost at most {amount_of_money(system, held['cost'])}")
        sentences.insert(0, f"With a credibility of {summary['asked']['credibility']:g}, {', and '.join(claims)}.")
    return list(map(measure_in(system).words, sentences))


def to_pin_down(summary: Json, name: str) -> list[str]:
    """Where parts have ranges of their own: the one that leaves the pick's reliability most in doubt."""
    figures = summary["reasons"][name]["uncertain"]
    first = max(figures, key=lambda each: each["reliability_share"] or 0, default=None)
    if len(figures) < 2 or not first or first["part"] is None or not first["reliability_share"]:
        return []
    return [
        f"The figure to pin down first is the {figure_name(first['figure'])} of {first['subsystem']}: knowing it would "
        f"narrow the {measure_in(summary['system'])} range by {first['reliability_share']:.0%}."
    ]


def figure_name(key: str) -> str:
    return _NAMES.get(key, key)


def unit_of(system: Json, key: str) -> str:
    """That the model counts a figure in."""
    time = "h" if measure_in(system).repairs else time_unit_in(system)
    units = {"mtbf": time, "mttr": time, "failure_rate": f"/{time}", "price": system.get("currency", "")}
    return str(units.get(key, ""))


def stated_range(system: Json, each: Json) -> str:
    sign = "+" * (each["figure"] == "spread")
    return f"{number(each['low'], 8)} to {sign}{number(each['high'], 8)} {unit_of(system, each['figure'])}".rstrip()
