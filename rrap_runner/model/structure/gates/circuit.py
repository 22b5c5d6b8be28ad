"""A structure as numbered gates, each of which may feed several others."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from functools import reduce
from operator import or_
from typing import NamedTuple, TypeAlias


class Kind(Enum):
    SERIES = auto()
    PARALLEL = auto()
    VOTE = auto()


class Gate(NamedTuple):
    """Works while `at_least` of its inputs do."""

    at_least: int
    of: tuple[int, ...]  # the numbers of gates, and ~i for the leaf i

    @property
    def kind(self) -> Kind:
        return Kind.PARALLEL if self.at_least == 1 else Kind.SERIES if self.at_least == len(self.of) else Kind.VOTE


Circuit: TypeAlias = Sequence[Gate]
"""A gate comes after its inputs, and leads to the last."""

Rank: TypeAlias = Callable[[int], float | tuple[int, int]]


class Draft:
    """A circuit in the making, in which equal gates are one. A gate of one input is that input."""

    def __init__(self) -> None:
        self.gates: list[Gate] = []
        self._numbers: dict[tuple[int, ...], int] = {}

    def add(self, at_least: int, inputs: Sequence[int]) -> int:
        if at_least in (1, len(inputs)):
            inputs = list(dict.fromkeys(inputs))
            at_least = min(at_least, len(inputs))
        if len(inputs) == 1:
            return inputs[0]
        number = self._numbers.setdefault((at_least, *sorted(inputs)), len(self.gates))
        if number == len(self.gates):
            self.gates.append(Gate(at_least, tuple(inputs)))
        return number

    def join(self, kind: Kind, inputs: Sequence[int]) -> int:
        """In series or in parallel."""
        return self.add(len(inputs) if kind is Kind.SERIES else 1, inputs)

    def finish(self, top: int) -> Circuit:
        """Keep the gates that lead to `top`."""
        if top < 0:
            return [Gate(1, (top,))]
        kept = {old: new for new, old in enumerate(each for each in bottom_up(self.gates, top) if each >= 0)}
        return [Gate(k, tuple([kept.get(each, each) for each in of])) for k, of in map(self.gates.__getitem__, kept)]


def walk(circuit: Circuit, top: int, rank: Rank | None = None) -> Iterator[tuple[int, bool]]:
    """Depth first, lowest `rank` first. Yields each arrival at a gate or leaf, and once, with True, that it is done."""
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


def bottom_up(circuit: Circuit, top: int, rank: Rank | None = None) -> list[int]:
    return [each for each, done in walk(circuit, top, rank) if done]


def uses(circuit: Circuit) -> Counter[int]:
    return Counter(each for gate in circuit for each in gate.of)


def leaves_below(circuit: Circuit) -> dict[int, int]:
    """For each gate and leaf, a mask with the bit i for the leaf i."""
    masks = {each: 1 << ~each for each in uses(circuit) if each < 0}
    for number, gate in enumerate(circuit):
        masks[number] = reduce(or_, map(masks.__getitem__, gate.of))
    return masks


def enclosed_inputs(circuit: Circuit) -> list[set[int]]:
    """For each gate, the inputs that share nothing with the circuit outside it. With all of them, it is a module.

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
    pairs = enumerate(zip(circuit, enclosed_inputs(circuit), strict=True))
    return {number for number, (gate, enclosed) in pairs if enclosed.issuperset(gate.of)}
