"""What a proof has shown, in plain words. Each figure is rounded towards the weaker claim."""

import math
from collections.abc import Iterable, Sequence

from rrap_runner.model.columns import bound_column
from rrap_runner.report.outline import Json, common_measure, measure_in, resources_in, within_window
from rrap_runner.report.words import NOTHING, is_missing, money, number

_OPTIMAL = "proved optimal"
_WHY_LOOSE = {
    "work": "To go on, add proof=full.",
    "stopped": "The proof was stopped early.",
    "relaxation": "The proof has to allow for every spread and mix, also those that no search lists.",
    "precision": "The proof can tell no finer differences.",
    "size": "The system is too large for the proof.",
}


def share(value: float | None, digits: int | None = None) -> str:
    """As a percentage, rounded up. By default it has two digits, and three from 10% on.

    >>> share(0.000981), share(0.3261), share(0.25), share(0.0)
    ('0.099%', '32.7%', '25%', '0%')
    """
    if value is None or is_missing(value):
        return NOTHING
    digits = digits or (2 if value < 0.1 else 3)
    unit = 10.0 ** (math.floor(math.log10(value)) + 1 - digits) if value > 0 else 1.0
    return f"{number(100 * unit * math.ceil(value / unit - 1e-9), digits + 1)}%"


def gap_of(figure: float, bound: float | None) -> float | None:
    """By what share a figure may lie above the least possible. It is the one measure of a proof that is shown."""
    if bound is None or is_missing(bound):
        return None
    return 0.0 if figure <= bound else figure / bound - 1 if bound > 0 else math.inf


def verdict(cost: float, bound: float | None) -> str:
    """Of one design, for a table."""
    gap = gap_of(cost, bound)
    return "" if gap is None or gap == math.inf else f"within {share(gap)}" if gap else "optimal"


def of_front(summary: Json, last: float) -> str:
    """`last` is the least unreliability of a row within `max_cost`."""
    if not (proof := summary.get("proof")):
        return ""
    all_optimal = f"Every row is {_OPTIMAL}: no cheaper design is as reliable."
    sentences = [all_optimal if proof["gap"] == 0 else _of_rows("", proof["gap"])]
    budget, bound = money(summary["window"]["max_cost"]), proof["unreliability_bound"]
    if bound >= last:
        sentences.append(f"No design within a cost of {budget} is more reliable than the last row.")
    elif bound > 0:
        sentences.append(f"The last row's unreliability is {above(gap_of(last, bound))} within a cost of {budget}.")
    return measure_in(summary["system"]).words(" ".join([*sentences, *_causes([proof])]))


def of_sweep(summaries: Iterable[Json | None]) -> str:
    pairs = [(each.get("proof"), measure_in(each["system"])) for each in summaries if each and each["front_size"]]
    found, measure = [proof for proof, _ in pairs], common_measure(measure for _, measure in pairs)
    if not (proofs := [each for each in found if each]):
        return ""
    worst = max(math.inf if each["gap"] is None else each["gap"] for each in proofs)
    fronts = "every front" if len(proofs) == len(found) else f"{len(proofs):,} of the {len(found):,} fronts"
    sentence = _of_rows(f" for {fronts}", worst) if worst else f"All rows of {fronts} are {_OPTIMAL}."
    return measure.words(" ".join([sentence, *_causes(proofs)]))


def _gap_of_pick(summary: Json, name: str) -> float | None:
    if not (proof := summary.get("proof")):
        return None
    pick, own = summary["picks"][name], proof["picks"].get(name) or {}
    if name in ("life_cycle", "budget"):
        key = "unreliability" if name == "budget" else "life_cycle_cost"
        return gap_of(pick[key], own.get(f"{key}_bound"))
    return gap_of(pick["cost"], own.get("cost_bound", pick[bound_column(resources_in(summary["system"]))]))


def is_optimal(summary: Json, name: str) -> bool:
    """Whether a bound has shown that no design is better than this pick."""
    return _gap_of_pick(summary, name) == 0


def of_pick(summary: Json, name: str) -> list[str]:
    if (gap := _gap_of_pick(summary, name)) is None:
        return []
    proof, surely = summary["proof"], " with that credibility" * bool(summary["asked"].get("credibility"))
    window = within_window(summary["system"])
    figure, scope, optimal = {
        "life_cycle": ("life-cycle cost", window, f"no design{window} costs less in all"),
        "budget": (
            "unreliability",
            f" within the budget{surely}",
            f"no design within the budget{surely} is more reliable",
        ),
        "target": ("cost", f" for the target{surely}", f"no design that reaches the target{surely} is cheaper"),
        "knee": ("cost", " for its reliability", "no design as reliable is cheaper"),
    }[name]
    sentence = f"Proved: its {figure} is {above(gap)}{scope}." if gap else f"This is {_OPTIMAL}: {optimal}."
    sentence = measure_in(summary["system"]).words(sentence) if gap < math.inf else "The proof reached no bound on it."
    is_loose = gap > proof["asked_gap"] and proof["improve"] and proof["effort"] == "quick"
    return [f"{sentence} {_loose(proof['limit'] or 'work')}" if is_loose else sentence]


def gap_cell(gap: float | None) -> str:
    return "optimal" if gap == 0 else share(gap)


def above(gap: float | None) -> str:
    return f"at most {share(gap)} above the least possible"


def _of_rows(fronts: str, gap: float | None) -> str:
    """An infinite gap is null in a summary."""
    if is_missing(gap):
        return "The proof reached no bound on the cost of some rows."
    return f"Proved{fronts}: each row's cost is {above(gap)} for its reliability."


def _causes(proofs: Sequence[Json]) -> list[str]:
    """Of a wide gap: rows that can be beaten, a bound that is loose, or both."""
    beaten = any(not each["improve"] and each["found_saving"] > each["asked_gap"] for each in proofs)
    limit = next((each["limit"] for each in proofs if each["limit"]), None)
    if not beaten:
        return [_loose(limit)] if limit else []
    found = "The proof found designs that are cheaper than some rows. proof.improve=true puts them on the front."
    return [found, f"Some bounds are also loose. {_WHY_LOOSE[limit]}"] if limit else [found]


def _loose(limit: str) -> str:
    return f"Better designs may exist. {_WHY_LOOSE[limit]}"
