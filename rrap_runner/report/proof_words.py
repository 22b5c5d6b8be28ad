"""Says what a proof has shown, in plain words. Each figure is rounded towards the weaker claim."""

import math
from collections.abc import Iterable, Sequence

from rrap_runner.model.measures import common_measure
from rrap_runner.model.measures.protocol import Words
from rrap_runner.model.rules.limits import under_rules
from rrap_runner.model.tolerance import within
from rrap_runner.results.design import Design
from rrap_runner.results.run import RunResult
from rrap_runner.results.summary import ProofSummary, Summary
from rrap_runner.text import NOTHING, is_missing, money, number

_OPTIMAL = "proved optimal"
_WHY_LOOSE = {
    "work": "To go on, add proof=full.",
    "stopped": "The proof was stopped early.",
    "relaxation": "The proof has to allow for every mix and reliability, also those that no search lists.",
    "precision": "The proof can tell no finer differences.",
    "size": "The system is too large for the proof.",
}


def share(value: float | None, digits: int | None = None) -> str:
    """Write a percentage, rounded up. By default it has two digits, and three from 10% on.

    >>> share(0.000981), share(0.3261), share(0.25), share(0.0)
    ('0.099%', '32.7%', '25%', '0%')
    """
    if value is None or is_missing(value):
        return NOTHING
    digits = digits or (2 if value < 0.1 else 3)
    unit = 10.0 ** (math.floor(math.log10(value)) + 1 - digits) if value > 0 else 1.0
    return f"{number(100 * unit * math.ceil(value / unit - 1e-9), digits + 1)}%"


def gap_of(figure: float, bound: float | None) -> float | None:
    """Return the share by which a figure may lie above the least possible, or None if it has no bound."""
    if bound is None or is_missing(bound):
        return None
    return 0.0 if figure <= bound else figure / bound - 1 if bound > 0 else math.inf


def verdict(design: Design) -> str:
    """Say, for a table, how near a design's cost is proved to be to the least."""
    gap = gap_of(design.cost, design.cost_bound)
    return "" if gap is None or gap == math.inf else f"within {share(gap)}" if gap else "optimal"


def verdict_on_pick(summary: Summary, name: str) -> str:
    """Say the same of a pick. A budget's may be the cheapest of its kind, and yet not the best within the budget."""
    text, gap = verdict(summary.found[name]), _gap_of_pick(summary, name)
    if name != "budget" or not text or gap == 0:
        return text
    bound = "not bounded" if gap is None or gap == math.inf else f"within {share(gap)}"
    return f"{text}; {summary.system.measure.words.unreliability} {bound}"


def of_run(result: RunResult) -> str:
    """Say what the proof has shown of a run's front."""
    proof, words, designs = result.summary.proof, result.summary.system.measure.words, result.front.designs
    if not proof:
        return ""
    if result.leaves_no_choice:
        return "Nothing is left to choose, so the one design is evaluated."
    under = result.summary.system.under_rules
    all_optimal = f"Every row is {_OPTIMAL}{under}: no cheaper design is as {words.reliable}."
    sentences = [all_optimal if proof.gap == 0 else _of_rows(under, proof.gap, words)]
    budget, bound = result.summary.window.max_cost, proof.unreliability_bound
    last = float(designs.unreliability[within(designs.cost, budget)].min(initial=1.0))
    if bound >= last:
        which = "such design" if under else "design"
        sentences.append(f"No {which} within a cost of {money(budget)} is more {words.reliable} than the last row.")
    elif bound > 0:
        gap = above(gap_of(last, bound))
        sentences.append(f"The last row's {words.unreliability} is {gap} within a cost of {money(budget)}.")
    return " ".join([*sentences, *_assumptions([proof]), *_causes([proof])])


def of_sweep(summaries: Iterable[Summary | None]) -> str:
    """Say what the proofs have shown of a sweep's fronts."""
    found = [(each.proof, each.system.measure) for each in summaries if each and each.front_size]
    if not (proofs := [proof for proof, _ in found if proof]):
        return ""
    worst = max(math.inf if is_missing(each.gap) else each.gap for each in proofs)
    fronts = "every front" if len(proofs) == len(found) else f"{len(proofs):,} of the {len(found):,} fronts"
    words = common_measure(measure for _, measure in found).words
    sentence = _of_rows(f" for {fronts}", worst, words) if worst else f"All rows of {fronts} are {_OPTIMAL}."
    return " ".join([sentence, *_assumptions(proofs), *_causes(proofs)])


def _gap_of_pick(summary: Summary, name: str) -> float | None:
    if not summary.proof:
        return None
    pick, own = summary.found[name], summary.proof.picks.get(name)
    figure = {"budget": pick.unreliability, "life_cycle": pick.life_cycle_cost}.get(name, pick.cost)
    return gap_of(figure, next(iter(own.values())) if own else pick.cost_bound if name == "knee" else None)


def is_optimal(summary: Summary, name: str) -> bool:
    """Tell whether a bound has shown that no design is better than this pick."""
    return _gap_of_pick(summary, name) == 0


def of_pick(summary: Summary, name: str) -> list[str]:
    """Say what the proof has shown of a pick, if anything."""
    if (gap := _gap_of_pick(summary, name)) is None or not (proof := summary.proof):
        return []
    words, window = summary.system.measure.words, summary.system.within_window()
    surely = " with that credibility" if summary.asked.credibility else ""
    budget = f" within the budget{surely}"
    figure, scope, optimal = {
        "life_cycle": ("life-cycle cost", window, f"no design{window} costs less in all"),
        "budget": (words.unreliability, budget, f"no design{budget} is more {words.reliable}"),
        "target": ("cost", f" for the target{surely}", f"no design that reaches the target{surely} is cheaper"),
        "knee": ("cost", f" for its {words.reliability}", f"no design as {words.reliable} is cheaper"),
    }[name]
    system = summary.system  # the window has max_purchase
    under = under_rules(system.rules, None) if name == "life_cycle" else system.under_rules
    sentence = (
        f"Proved{under}: its {figure} is {above(gap)}{scope}." if gap else f"This is {_OPTIMAL}{under}: {optimal}."
    )
    sentence = sentence if gap < math.inf else "The proof reached no bound on it."
    is_loose = gap > proof.asked_gap and proof.improve and proof.effort == "quick"
    return [f"{sentence} {_loose(proof.limit or 'work')}" if is_loose else sentence]


def gap_cell(gap: float | None) -> str:
    return "optimal" if gap == 0 else share(gap)


def above(gap: float | None) -> str:
    return f"at most {share(gap)} above the least possible"


def _of_rows(fronts: str, gap: float, words: Words) -> str:
    if is_missing(gap):
        return "The proof reached no bound on the cost of some rows."
    return f"Proved{fronts}: each row's cost is {above(gap)} for its {words.reliability}."


def _assumptions(proofs: Sequence[ProofSummary]) -> list[str]:
    return list(dict.fromkeys(f"The proof assumes {each.assumes}." for each in proofs if each.assumes))


def _causes(proofs: Sequence[ProofSummary]) -> list[str]:
    """Name the causes of a wide gap: rows that can be beaten, a bound that is loose, or both."""
    beaten = any(not each.improve and each.found_saving > each.asked_gap for each in proofs)
    limit = next((each.limit for each in proofs if each.limit), None)
    if not beaten:
        return [_loose(limit)] if limit else []
    found = "The proof found designs that are cheaper than some rows. proof.improve=true puts them on the front."
    return [found, f"Some bounds are also loose. {_WHY_LOOSE[limit]}"] if limit else [found]


def _loose(limit: str) -> str:
    return f"Better designs may exist. {_WHY_LOOSE[limit]}"
