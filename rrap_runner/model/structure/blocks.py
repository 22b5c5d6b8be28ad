"""Structures that are made of votes: nested blocks, path sets and fault trees."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

from rrap_runner.model.structure import diagram as bdd
from rrap_runner.model.structure.diagram import FAILS, WORKS, Diagram, Module, Structure
from rrap_runner.model.structure.gates import decomposed
from rrap_runner.model.structure.gates.circuit import Draft
from rrap_runner.model.structure.gates.race import vote

_FEW_STEPS = 50_000  # the limit for building blocks as they are typed, before they are rewritten as a circuit


@dataclass(frozen=True)
class Vote(Structure):
    """A block that works while `at_least` of its members do: all of them in series, one of them in parallel."""

    at_least: int
    of: tuple["Vote | str", ...]

    def mentions(self) -> Iterator[str]:
        for member in self.of:
            yield from (member,) if isinstance(member, str) else member.mentions()

    def decompose(self, names: Sequence[str]) -> Module:
        if diagram := _as_typed(self, names):
            return bdd.module_of(range(len(names)), diagram)
        draft = Draft()
        top = _drafted(draft, self, {name: ~i for i, name in enumerate(names)})
        return decomposed(draft.finish(top))

    def outline(self) -> dict[str, Any]:
        members = [each if isinstance(each, str) else each.outline()["blocks"] for each in self.of]
        return {"blocks": {"at_least": self.at_least, "of": members}}


def _as_typed(block: Vote, names: Sequence[str]) -> Diagram | None:
    """Build the diagram in the order of the blocks and in that of `names`. Return the smaller, or None if too large."""
    diagrams = []
    max_steps = _FEW_STEPS
    for order in dict.fromkeys([tuple(dict.fromkeys(block.mentions())), tuple(names)]):
        builder = bdd.Builder(order, max_steps)
        try:
            diagrams.append(builder.finish(_build(builder, block), names))
        except bdd.TooLargeError:
            continue
        max_steps = min(max_steps, 2 * builder.steps)
    return min(diagrams, key=lambda diagram: len(diagram.subsystem), default=None)


def _build(builder: bdd.Builder, block: Vote | str) -> int:
    if isinstance(block, str):
        return builder.node(builder.levels[block], FAILS, WORKS)
    members = sorted(block.of, key=lambda member: builder.levels[_first_in(member)], reverse=True)
    return vote(builder.choose, block.at_least, (_build(builder, member) for member in members), len(members))


def _drafted(draft: Draft, block: Vote | str, leaves: dict[str, int]) -> int:
    if isinstance(block, str):
        return leaves[block]
    return draft.add(block.at_least, [_drafted(draft, member, leaves) for member in block.of])


def _first_in(block: Vote | str) -> str:
    return block if isinstance(block, str) else next(block.mentions())


@dataclass(frozen=True)
class Paths(Structure):
    """A structure that works while every subsystem of some path does."""

    paths: tuple[tuple[str, ...], ...]

    def mentions(self) -> Iterator[str]:
        return chain.from_iterable(self.paths)

    def decompose(self, names: Sequence[str]) -> Module:
        return Vote(1, tuple(Vote(len(path), path) for path in self._sets())).decompose(names)

    def outline(self) -> dict[str, Any]:
        return {"paths": self._sets()}

    def _sets(self) -> list[tuple[str, ...]]:
        return [tuple(dict.fromkeys(path)) for path in self.paths]


class Gate(NamedTuple):
    """A gate of a fault tree, which occurs when `at_least` of its inputs do: 1 for OR, and all for AND."""

    name: str
    at_least: int
    of: tuple[str, ...]  # other gates, and subsystems, which occur when they fail


@dataclass(frozen=True)
class FaultTree(Structure):
    """A structure that fails when its last gate occurs. Each gate comes after its inputs, and leads to the last."""

    gates: tuple[Gate, ...]

    def mentions(self) -> Iterator[str]:
        gates = {gate.name for gate in self.gates}
        return (name for gate in self.gates for name in gate.of if name not in gates)

    def decompose(self, names: Sequence[str]) -> Module:
        draft, numbers = Draft(), {name: ~i for i, name in enumerate(names)}
        for name, at_least, inputs in self.gates:
            numbers[name] = draft.add(len(inputs) - at_least + 1, [numbers[each] for each in inputs])
        return decomposed(draft.finish(numbers[self.gates[-1].name]))

    def outline(self) -> dict[str, Any]:
        gates = [{"name": name, "at_least": at_least, "of": list(inputs)} for name, at_least, inputs in self.gates]
        return {"fault_tree": {"top": self.gates[-1].name, "gates": gates}}
