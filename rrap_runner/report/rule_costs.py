"""Says which rules bind a pick and what each costs it, in sentences and in a table."""

from collections.abc import Iterator

from rrap_runner.analysis.rule_costs import ALL_RULES, RuleCost
from rrap_runner.proof.question import DEFAULT_GAP
from rrap_runner.report.proof_words import share
from rrap_runner.report.tables import Table, table
from rrap_runner.results.summary import Summary
from rrap_runner.text import counted, listed, printable

_NAMED, _LINES = 4, 40  # rules in sentences, and in a table


def _without_it(summary: Summary, name: str, line: RuleCost) -> str:
    """Say what the best design that was found without a rule gains."""
    system = summary.system
    if line.saving is not None:
        return f"saves {system.money(line.saving)}{' over the life cycle' if name == 'life_cycle' else ''}"
    if line.unreliability is not None:
        figure = system.measure.scale.in_full(1 - line.unreliability, line.unreliability)
        return f"has {system.measure.words.a_reliability} of {figure}"
    return ""


def _dearest_first(summary: Summary, name: str) -> list[RuleCost]:
    """Return the single rules: those that bind by what they cost, then those that are undecided, then the others."""
    lines = [each for each in summary.reasons[name].rules if each.rule != ALL_RULES]
    return sorted(lines, key=lambda x: ((True, None, False).index(x.binds), -(x.saving or 0), x.unreliability or 0))


def on_rules(summary: Summary, name: str) -> Iterator[str]:
    lines = _dearest_first(summary, name)
    binding, undecided = ([each for each in lines if each.binds is verdict] for verdict in (True, None))
    for each in binding[:_NAMED]:
        yield printable(f"{each.rule} binds ({each.says}): a design without it {_without_it(summary, name, each)}.")
    if others := binding[_NAMED:]:
        yield printable(f"These bind too: {listed((each.rule for each in others), _NAMED)}.")
    if undecided:
        yield f"For {counted(len(undecided), 'rule')}, no gain from lifting one was found, but none is ruled out."
    elif lines and not binding:
        yield "No rule binds by itself." if summary.reasons[name].rules[-1].binds else "No rule binds."
    if len(lines) > 1 and (together := summary.reasons[name].rules[-1]).binds:
        yield printable(f"A design with no rule at all {_without_it(summary, name, together)}.")


def rules_table(summary: Summary, name: str) -> Table:
    lines, gap = _dearest_first(summary, name), summary.proof.asked_gap if summary.proof else DEFAULT_GAP
    rows = [
        {
            "Rule": each.rule,
            "It says": each.says,
            "Binds": {True: "yes", False: "no", None: "not known"}[each.binds],
            "The best design found without it": _without_it(summary, name, each),
        }
        for each in [*lines[:_LINES], *summary.reasons[name].rules[len(lines) :]]
    ]
    note = f"Where a rule does not bind, lifting it is proved to gain at most {share(gap)}."
    more = f"summary.json has all {len(lines):,} rules." if len(lines) > _LINES else ""
    return table(rows, list(rows[0]) if rows else [], note if any(each.binds is False for each in lines) else "", more)
