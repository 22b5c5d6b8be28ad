"""A structure with common causes across its subsystems. Each is one more block, which its members need too."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from rrap_runner.model.structure.blocks import FaultTree, Gate, Paths, Vote
from rrap_runner.model.structure.diagram import FAILS, WORKS, Builder, Diagram, Module, Structure, module_of


@dataclass(frozen=True)
class Struck(Structure):
    plain: Structure
    causes: tuple[tuple[str, tuple[str, ...]], ...]  # each block, with the subsystems that it takes with it

    def mentions(self) -> Iterator[str]:
        return chain(self.plain.mentions(), (cause for cause, _ in self.causes))

    def outline(self) -> dict[str, Any]:
        return self.plain.outline()

    def decompose(self, names: Sequence[str]) -> Module:
        """Rewrite the gates where there are any, as a good order for the diagram is then found anew."""
        needs: dict[str, tuple[str, ...]] = {}
        for cause, members in self.causes:
            needs |= {member: (cause, *needs.get(member, (member,))) for member in members}
        match self.plain:
            case Vote():
                return _in_votes(self.plain, needs).decompose(names)
            case Paths(paths):
                return Paths(
                    tuple(tuple(x for each in path for x in needs.get(each, (each,))) for path in paths)
                ).decompose(names)
            case FaultTree(gates):
                added = {
                    member: Gate(f"\0{member}", 1, blocks) for member, blocks in needs.items()
                }  # no name has a NUL
                renamed = (
                    x._replace(of=tuple(added[each].name if each in added else each for each in x.of)) for x in gates
                )
                return FaultTree((*added.values(), *renamed)).decompose(names)
        return module_of(range(len(names)), _in_diagram(self.plain.compile(names), needs, names))


def _in_votes(block: Vote, needs: Mapping[str, tuple[str, ...]]) -> Vote:
    def rewritten(member: Vote | str) -> Vote | str:
        if isinstance(member, Vote):
            return _in_votes(member, needs)
        return Vote(len(needs[member]), needs[member]) if member in needs else member

    return Vote(block.at_least, tuple(map(rewritten, block.of)))


def _in_diagram(diagram: Diagram, needs: Mapping[str, tuple[str, ...]], names: Sequence[str]) -> Diagram:
    """Ask about each cause just before its first member."""
    asked = [needs.get(names[i], (names[i],)) for i in range(len(names))]
    builder, works = Builder(list(dict.fromkeys(x for i in diagram.order() for x in asked[i]))), {}
    for i in diagram.order():
        works[i] = WORKS
        for level in sorted((builder.levels[name] for name in asked[i]), reverse=True):
            works[i] = builder.node(level, FAILS, works[i])
    nodes = [FAILS, WORKS]
    for i, if_down, if_up in zip(*(column[2:].tolist() for column in diagram), strict=True):
        nodes.append(builder.choose(works[i], nodes[if_down], nodes[if_up]))
    return builder.finish(nodes[-1], names)
