"""What a proof has shown, in plain words. Each figure is rounded towards the weaker claim."""

import math
from collections.abc import Iterable, Sequence

from rrap_runner.model.columns import bound_column
from rrap_runner.report.outline import Json, common_measure, measure_in, resources_in
from rrap_runner.report.words import NOTHING, is_missing, money, number

_OPTIMAL = "proved optimal"
_WHY_LOOSE = {
    "work": "To go on, add proof=full.",
    "stopped": "The proof was stopped early.",
    "relaxation": "It has to allow for every spread and mix, also those that no search lists.",
    "precision": "It can tell no finer differences.",
    "size": "The system is too large for it.",
}


def share(value: float | None, digits: int = 2) -> str:
    """As a percentage, rounded up.

    >>> share(0.000981), share(0.25), share(0.0)
    ('0.099%', '25%', '0%')
    """
    if value is None or is_missing(value):
        return NOTHING
    unit = 10.0 ** (math.floor(math.log10(value)) + 1 - digits) if value > 0 else 1.0
    return f"{number(100 * unit * math.ceil(value / unit - 1e-9), digits + 1)}%"


def room(figure: float, bound: float | None) -> float | None:
    """The share of a figure that could still be saved."""
    return None if bound is None or is_missing(bound) else 1 - bound / figure if figure > bound else 0.0


def saving_of(gap: float | None) -> float:
    """The same share, from a gap. One that is infinite is null in a summary."""
    return 1.0 if gap is None or is_missing(gap) else gap / (1 + gap)


def verdict(cost: float, bound: float | None) -> str:
    """Of one design, for a table."""
    left = room(cost, bound)
    return "" if left is None else "optimal" if left == 0 else f"within {share(left)}"


def of_front(summary: Json, last: float) -> str:
    """`last` is the least unreliability of a row within `max_cost`."""
    if not (proof := summary.get("proof")):
        return ""
    rows = f"Proved: {_cheaper(saving_of(proof['gap']))}."
    sentences = [f"Every row is {_OPTIMAL}: no cheaper design is as reliable." if proof["gap"] == 0 else rows]
    budget, bound = money(summary["window"]["max_cost"]), proof["unreliability_bound"]
    if bound >= last:
        sentences.append(f"No design within a cost of {budget} is more reliable than the last row.")
    elif bound > 0:
        sentences.append(f"Within a cost of {budget}, {_fails_less(last, bound)} than the last row's.")
    return measure_in(summary["system"]).words(" ".join([*sentences, *_causes([proof])]))


def of_sweep(summaries: Iterable[Json | None]) -> str:
    pairs = [(each.get("proof"), measure_in(each["system"])) for each in summaries if each and each["front_size"]]
    found, measure = [proof for proof, _ in pairs], common_measure(measure for _, measure in pairs)
    if not (proofs := [each for each in found if each]):
        return ""
    worst = max(saving_of(each["gap"]) for each in proofs)
    fronts = "every front" if len(proofs) == len(found) else f"{len(proofs):,} of the {len(found):,} fronts"
    sentence = f"Proved for {fronts}: {_cheaper(worst)}." if worst else f"All rows of {fronts} are {_OPTIMAL}."
    return measure.words(" ".join([sentence, *_causes(proofs)]))


def of_pick(summary: Json, name: str) -> list[str]:
    if not (proof := summary.get("proof")):
        return []
    pick, own = summary["picks"][name], proof["picks"].get(name) or {}
    surely = " with that credibility" * bool(summary["asked"].get("credibility"))
    if name == "life_cycle":
        left = room(pick["life_cycle_cost"], own.get("life_cycle_cost_bound"))
        optimal, bounded = (
            "no design costs less in all",
            f"no design's life-cycle cost is more than {share(left)} lower",
        )
    elif name == "budget":
        left = room(pick["unreliability"], own.get("unreliability_bound"))
        optimal = f"no design within the budget{surely} is more reliable"
        bounded = (
            f"within the budget{surely}, {_fails_less(pick['unreliability'], own.get('unreliability_bound') or 0.0)}"
        )
    else:
        left = room(pick["cost"], own.get("cost_bound", pick[bound_column(resources_in(summary["system"]))]))
        rivals = f"that reaches the target{surely}" if own else "as reliable"
        optimal, bounded = f"no design {rivals} is cheaper", f"no design {rivals} is more than {share(left)} cheaper"
    if left is None:
        return []
    sentence = measure_in(summary["system"]).words(f"Proved: {bounded}." if left else f"This is {_OPTIMAL}: {optimal}.")
    is_loose = left > proof["asked_gap"] and proof["improve"] and proof["effort"] == "quick"
    return [f"{sentence} {_loose(proof['limit'] or 'work')}" if is_loose else sentence]


def gap_cell(gap: float | None) -> str:
    return "optimal" if gap == 0 else share(gap)


def _cheaper(saving: float) -> str:
    digits = 2 if saving < 0.9 else 4  # or it would round up to all of the cost
    return f"no design is more than {share(saving, digits)} cheaper than a row that it matches in reliability"


def _causes(proofs: Sequence[Json]) -> list[str]:
    """Of a wide gap: rows that can be beaten, a bound that is loose, or both."""
    beaten = [
        each["found_saving"] for each in proofs if not each["improve"] and each["found_saving"] > each["asked_gap"]
    ]
    limit = next((each["limit"] for each in proofs if each["limit"]), None)
    if not beaten:
        return [_loose(limit)] if limit else []
    found = f"The proof found designs up to {share(max(beaten), 3)} cheaper. proof.improve=true puts them on the front."
    return [found, f"Some bounds are also loose. {_WHY_LOOSE[limit]}"] if limit else [found]


def _fails_less(unreliability: float, bound: float) -> str:
    return f"no design's unreliability is more than {share(room(unreliability, bound))} lower"


def _loose(limit: str) -> str:
    return f"That is the limit of the proof, and no sign that better designs exist. {_WHY_LOOSE[limit]}"
