"""What a pick's fuzzy figures do to it, in words."""

from rrap_runner.report.outline import Json, amount_of_money, measure_in, time_unit_in
from rrap_runner.report.words import chance, money, number, reliability_of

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


def of_pick(summary: Json, name: str) -> list[str]:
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
