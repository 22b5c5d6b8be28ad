"""Rewrite a circuit into an equal one that has more modules, and so fewer leaves in each."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import reduce
from operator import or_

from rrap_runner.model.structure.gates.circuit import (
    Circuit,
    Draft,
    Gate,
    Kind,
    enclosed_inputs,
    leaves_below,
    modules_of,
    uses,
)

_MOST_ROUNDS, _MOST_INPUTS = 8, 200_000  # of factoring, and of all gates over those rounds
_DUAL = {Kind.SERIES: Kind.PARALLEL, Kind.PARALLEL: Kind.SERIES}

New = Callable[[Sequence[int]], list[int]]  # from the numbers of inputs to those in the draft


def simplified(circuit: Circuit) -> Circuit:
    circuit = _coalesced(circuit)
    for _ in range(min(_MOST_ROUNDS, _MOST_INPUTS // uses(circuit).total())):
        if (factored := _factored(circuit)) == circuit:
            break
        circuit = _coalesced(factored)
    return _independent_grouped(_twins_grouped(circuit))


def _rewritten(circuit: Circuit, rule: Callable[[Draft, New, int, Gate], int | None]) -> Circuit:
    """`rule` adds what stands for a series or parallel gate to the draft. It returns None if no gate needs that."""
    draft, numbers = Draft(), dict[int, int]()

    def new(inputs: Sequence[int]) -> list[int]:
        return [each if each < 0 else numbers[each] for each in inputs]

    for old, gate in enumerate(circuit):
        number = draft.add(gate.at_least, new(gate.of)) if gate.kind is Kind.VOTE else rule(draft, new, old, gate)
        if number is not None:
            numbers[old] = number
    return draft.finish(numbers[len(circuit) - 1])


def _coalesced(circuit: Circuit) -> Circuit:
    """A series within a series, which no other gate uses, gives its inputs to that one. Likewise in parallel."""
    used, kinds = uses(circuit), [gate.kind for gate in circuit]
    inner = {
        each
        for gate, kind in zip(circuit, kinds, strict=True)
        for each in gate.of
        if each >= 0 and used[each] == 1 and kinds[each] is kind is not Kind.VOTE
    }

    def rule(draft: Draft, new: New, number: int, gate: Gate) -> int | None:
        if number in inner:
            return None
        inputs, waiting = [], list(reversed(gate.of))
        while waiting:
            if (each := waiting.pop()) in inner:
                waiting += reversed(circuit[each].of)
            else:
                inputs.append(each)
        return draft.join(gate.kind, new(inputs))

    return _rewritten(circuit, rule)


def _factored(circuit: Circuit) -> Circuit:
    """a + ab = a, and ab + ac = a(b + c), either way round. Shared gates are not taken apart, as that copies them."""
    used = uses(circuit)

    def rule(draft: Draft, new: New, _: int, gate: Gate) -> int:
        kind, dual, inputs = gate.kind, _DUAL[gate.kind], set(gate.of)
        terms = {each: circuit[each].of for each in gate.of if each >= 0 and circuit[each].kind is dual}
        absorbed = {each for each, factors in terms.items() if not inputs.isdisjoint(factors)}
        terms = {each: factors for each, factors in terms.items() if used[each] == 1 and each not in absorbed}
        counts = Counter(factor for factors in terms.values() for factor in factors)
        groups: dict[int, list[int]] = defaultdict(list)
        for each in gate.of:
            if each not in absorbed:
                groups[max(terms.get(each, [each]), key=lambda factor: (counts[factor], factor))].append(each)

        def product(group: list[int]) -> int:
            if len(group) == 1:
                return new(group)[0]
            common = set(terms[group[0]]).intersection(*map(terms.__getitem__, group))
            rests = [new([factor for factor in terms[each] if factor not in common]) for each in group]
            rest = [draft.join(kind, [draft.join(dual, each) for each in rests])] if all(rests) else []
            return draft.join(dual, new(sorted(common)) + rest)

        return draft.join(kind, [product(group) for group in groups.values()])

    return _rewritten(circuit, rule)


def _twins_grouped(circuit: Circuit) -> Circuit:
    """Inputs that always stand together, in several gates of one kind, become one. Modules keep to themselves."""
    parents: dict[int, list[int]] = defaultdict(list)
    for number, gate in enumerate(circuit):
        for each in gate.of:
            parents[each].append(number)
    modules, alike = modules_of(circuit), defaultdict[tuple[int, ...], list[int]](list)
    for each, gates in parents.items():
        if len(gates) > 1 and len({circuit[gate].kind for gate in gates}) == 1:
            alike[each < 0 or each in modules, *gates].append(each)
    twins = {group[0]: group for group in alike.values()}
    later = {each for group in alike.values() for each in group[1:]}

    def rule(draft: Draft, new: New, _: int, gate: Gate) -> int:
        kind, groups = gate.kind, [twins.get(each, [each]) for each in gate.of if each not in later]
        return draft.join(kind, [draft.join(kind, new(group)) for group in groups])

    return _rewritten(circuit, rule)


def _independent_grouped(circuit: Circuit) -> Circuit:
    """Inputs that share leaves with each other alone become a module, and a gate's modules together become one."""
    enclosed, leaves = enclosed_inputs(circuit), leaves_below(circuit)

    def rule(draft: Draft, new: New, number: int, gate: Gate) -> int:
        exposed = reduce(or_, (leaves[each] for each in gate.of if each not in enclosed[number]), 0)
        groups = _overlapping({each: leaves[each] for each in gate.of if each in enclosed[number]})
        apart = [group for mask, group in groups.items() if not mask & exposed]
        kind, taken = gate.kind, {each for group in apart for each in group}
        modules = [draft.join(kind, [draft.join(kind, new(group)) for group in apart])] if apart else []
        return draft.join(kind, modules + new([each for each in gate.of if each not in taken]))

    return _rewritten(circuit, rule)


def _overlapping(masks: dict[int, int]) -> dict[int, list[int]]:
    """Groups that have no bit in common, each under the union of its masks."""
    groups: dict[int, list[int]] = {}
    seen = 0
    for each, mask in masks.items():
        touched = [other for other in groups if other & mask] if mask & seen else []
        group = groups.pop(touched[0]) if touched else []
        for other in touched[1:]:
            group += groups.pop(other)
        group.append(each)
        groups[reduce(or_, touched, mask)], seen = group, seen | mask
    return groups
