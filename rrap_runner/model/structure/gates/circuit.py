"""A structure as numbered gates: its rewriting into modules, and the orders of its leaves from which to start."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from functools import reduce
from operator import or_
from typing import NamedTuple, TypeAlias

import numpy as np

_CENTRING_ROUNDS = 40
_MOST_ROUNDS, _MOST_INPUTS = 8, 200_000  # of factoring, and of all gates over those rounds


class Kind(Enum):
    SERIES = auto()
    PARALLEL = auto()
    VOTE = auto()


class CircuitGate(NamedTuple):
    """A gate that works while `at_least` of its inputs do."""

    at_least: int
    of: tuple[int, ...]  # the numbers of gates, and ~i for the leaf i

    @property
    def kind(self) -> Kind:
        return Kind.PARALLEL if self.at_least == 1 else Kind.SERIES if self.at_least == len(self.of) else Kind.VOTE


Circuit: TypeAlias = Sequence[CircuitGate]
"""The gates of a structure. Each comes after its inputs, and leads to the last."""

Rank: TypeAlias = Callable[[int], float | tuple[int, int]]
_Renumber = Callable[[Sequence[int]], list[int]]  # from the numbers of inputs to those in the draft

_DUAL = {Kind.SERIES: Kind.PARALLEL, Kind.PARALLEL: Kind.SERIES}


class Draft:
    """Builds a circuit, in which equal gates become one, and a gate of one input becomes that input."""

    def __init__(self) -> None:
        self.gates: list[CircuitGate] = []
        self._numbers: dict[tuple[int, ...], int] = {}

    def add(self, at_least: int, inputs: Sequence[int]) -> int:
        if at_least in (1, len(inputs)):
            inputs = list(dict.fromkeys(inputs))
            at_least = min(at_least, len(inputs))
        if len(inputs) == 1:
            return inputs[0]
        number = self._numbers.setdefault((at_least, *sorted(inputs)), len(self.gates))
        if number == len(self.gates):
            self.gates.append(CircuitGate(at_least, tuple(inputs)))
        return number

    def join(self, kind: Kind, inputs: Sequence[int]) -> int:
        """Add a series or parallel gate over the inputs, and return its number."""
        return self.add(len(inputs) if kind is Kind.SERIES else 1, inputs)

    def finish(self, top: int) -> Circuit:
        """Return the circuit of the gates that lead to `top`."""
        if top < 0:
            return [CircuitGate(1, (top,))]
        kept = {old: new for new, old in enumerate(each for each in _bottom_up(self.gates, top) if each >= 0)}
        gates = [self.gates[old] for old in kept]
        return [CircuitGate(at_least, tuple([kept.get(each, each) for each in of])) for at_least, of in gates]


def walk(circuit: Circuit, top: int, rank: Rank | None = None) -> Iterator[tuple[int, bool]]:
    """Walk depth first, lowest `rank` first. Yield (number, False) at each arrival, and (number, True) once done."""
    seen: set[int] = set()
    stack = [(top, iter([top]))]
    while stack:
        for each in stack[-1][1]:
            yield each, False
            if each not in seen:
                seen.add(each)
                if each >= 0:
                    stack.append((each, iter(sorted(circuit[each].of, key=rank) if rank else circuit[each].of)))
                    break
                yield each, True
        else:
            gate, _ = stack.pop()
            if stack:
                yield gate, True


def _bottom_up(circuit: Circuit, top: int, rank: Rank | None = None) -> list[int]:
    return [each for each, done in walk(circuit, top, rank) if done]


def uses(circuit: Circuit) -> Counter[int]:
    return Counter(each for gate in circuit for each in gate.of)


def _leaves_below(circuit: Circuit) -> dict[int, int]:
    """Return for each gate and leaf a mask of the leaves below it, with the bit i for the leaf i."""
    masks = {each: 1 << ~each for each in uses(circuit) if each < 0}
    for number, gate in enumerate(circuit):
        masks[number] = reduce(or_, map(masks.__getitem__, gate.of))
    return masks


def _enclosed_inputs(circuit: Circuit) -> list[set[int]]:
    """Return each gate's inputs that share nothing with the circuit outside it. If all do so, the gate is a module.

    That is Dutuit and Rauzy's test: a walk meets them, and all below them, only while it is within the gate.
    """
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    left: dict[int, int] = {}
    for date, (each, done) in enumerate(walk(circuit, len(circuit) - 1)):
        first.setdefault(each, date)
        (left if done else last)[each] = date
    enclosed = []
    for gate, (_, inputs) in enumerate(circuit):
        enclosed.append({each for each in inputs if first[gate] < first[each] and last[each] < left[gate]})
        # For the gates above, the dates of all below this one count too.
        first[gate] = min(first[gate], *map(first.__getitem__, inputs))
        last[gate] = max(last[gate], *map(last.__getitem__, inputs))
    return enclosed


def modules_of(circuit: Circuit) -> set[int]:
    pairs = enumerate(zip(circuit, _enclosed_inputs(circuit), strict=True))
    return {number for number, (gate, enclosed) in pairs if enclosed.issuperset(gate.of)}


def first_orders(circuit: Circuit) -> Iterator[tuple[int, ...]]:
    """Yield orders of the leaves to try, the most promising first. The last two are the user's, of gates and leaves."""
    flow = _flow(circuit)
    yield _depth_first(circuit, lambda each: -flow[each])
    leaves, used = _leaves_below(circuit), uses(circuit)
    yield _centred(circuit, _depth_first(circuit, lambda each: (-leaves[each].bit_count(), -used[each])))
    yield (order := _depth_first(circuit, None))
    yield tuple(sorted(order))


def _depth_first(circuit: Circuit, rank: Rank | None) -> tuple[int, ...]:
    return tuple(~each for each in _bottom_up(circuit, len(circuit) - 1, rank) if each < 0)


def _flow(circuit: Circuit) -> dict[int, float]:
    """Return the weight that reaches each gate and leaf from the top, if each gate shares its own out evenly."""
    flow = defaultdict(float, {len(circuit) - 1: 1.0})
    for number, (_, inputs) in reversed(list(enumerate(circuit))):
        for each in inputs:
            flow[each] += flow[number] / len(inputs)
    return flow


def _centred(circuit: Circuit, order: tuple[int, ...]) -> tuple[int, ...]:
    """Improve an order: repeatedly move each gate and leaf to the mean centre of its groups, a gate with its inputs."""
    leaves = len(order)
    pairs = [(number, each) for number, gate in enumerate(circuit) for each in (number, *gate.of)]
    group, member = np.array([(number, ~each if each < 0 else leaves + each) for number, each in pairs]).T
    places = np.argsort(order).tolist()
    for _, inputs in circuit:
        places.append(sum(places[~each if each < 0 else leaves + each] for each in inputs) / len(inputs))
    place, sizes, groups = np.array(places), np.bincount(group), np.bincount(member)
    for _ in range(_CENTRING_ROUNDS):
        centre = np.bincount(group, place[member]) / sizes
        place[np.argsort(np.bincount(member, centre[group]) / groups, kind="stable")] = np.arange(len(place))
    return tuple(np.argsort(place[:leaves]).tolist())


def simplified(circuit: Circuit) -> Circuit:
    """Rewrite a circuit into an equivalent one that has more modules."""
    circuit = _coalesced(circuit)
    for _ in range(min(_MOST_ROUNDS, _MOST_INPUTS // uses(circuit).total())):
        if (factored := _factored(circuit)) == circuit:
            break
        circuit = _coalesced(factored)
    return _independent_grouped(_twins_grouped(circuit))


def _rewritten(circuit: Circuit, rule: Callable[[Draft, _Renumber, int, CircuitGate], int | None]) -> Circuit:
    """Copy a circuit, with `rule` drafting each series or parallel gate. The rule returns None to leave one out."""
    draft, numbers = Draft(), dict[int, int]()

    def new(inputs: Sequence[int]) -> list[int]:
        return [each if each < 0 else numbers[each] for each in inputs]

    for old, gate in enumerate(circuit):
        number = draft.add(gate.at_least, new(gate.of)) if gate.kind is Kind.VOTE else rule(draft, new, old, gate)
        if number is not None:
            numbers[old] = number
    return draft.finish(numbers[len(circuit) - 1])


def _coalesced(circuit: Circuit) -> Circuit:
    """Merge each series gate into the series gate that is its only user, and likewise for parallel gates."""
    used, kinds = uses(circuit), [gate.kind for gate in circuit]
    used_once = ((each, kind) for gate, kind in zip(circuit, kinds, strict=True) for each in gate.of if used[each] == 1)
    inner = {each for each, above in used_once if each >= 0 and kinds[each] is above is not Kind.VOTE}

    def rule(draft: Draft, new: _Renumber, number: int, gate: CircuitGate) -> int | None:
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
    """Apply a + ab = a, ab + ac = a(b + c) and their duals. Shared gates are not taken apart, as that copies them."""
    used = uses(circuit)

    def rule(draft: Draft, new: _Renumber, _: int, gate: CircuitGate) -> int:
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
    """Give a gate of their own to inputs that always occur together in gates of one kind. Modules are grouped apart."""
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

    def rule(draft: Draft, new: _Renumber, _: int, gate: CircuitGate) -> int:
        kind, groups = gate.kind, [twins.get(each, [each]) for each in gate.of if each not in later]
        return draft.join(kind, [draft.join(kind, new(group)) for group in groups])

    return _rewritten(circuit, rule)


def _independent_grouped(circuit: Circuit) -> Circuit:
    """Make a module of inputs that share leaves only with each other, and one module of all such modules of a gate."""
    enclosed, leaves = _enclosed_inputs(circuit), _leaves_below(circuit)

    def rule(draft: Draft, new: _Renumber, number: int, gate: CircuitGate) -> int:
        exposed = reduce(or_, (leaves[each] for each in gate.of if each not in enclosed[number]), 0)
        groups = _overlapping({each: leaves[each] for each in gate.of if each in enclosed[number]})
        apart = [group for mask, group in groups.items() if not mask & exposed]
        kind, taken = gate.kind, {each for group in apart for each in group}
        modules = [draft.join(kind, [draft.join(kind, new(group)) for group in apart])] if apart else []
        return draft.join(kind, modules + new([each for each in gate.of if each not in taken]))

    return _rewritten(circuit, rule)


def _overlapping(masks: dict[int, int]) -> dict[int, list[int]]:
    """Group the keys whose masks overlap, and return each group under the union of its masks."""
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
