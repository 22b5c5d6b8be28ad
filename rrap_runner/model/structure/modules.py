"""A structure as a tree of modules. A module is a set of subsystems that the rest of the system sees as one block."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from rrap_runner.arrays import Ints
from rrap_runner.model.structure.diagram import FAILS, MAX_NODES, WORKS, Diagram, TooLargeError

DEEPEST = 60  # modules within each other, so that code may recurse on a tree

Block: TypeAlias = "Module | int"


class Module(NamedTuple):
    children: tuple[Block, ...]  # modules, and the numbers of subsystems
    diagram: Diagram  # over the children

    def in_series(self) -> bool:
        return self.diagram.is_series_of(len(self.children))

    def in_parallel(self) -> bool:
        return self.diagram.is_parallel_of(len(self.children))


def members(block: Block) -> list[int]:
    return [block] if isinstance(block, int) else [each for child in block.children for each in members(child)]


def modules_in(block: Block) -> Iterator[Module]:
    """Parents come before their children."""
    if isinstance(block, Module):
        yield block
        for child in block.children:
            yield from modules_in(child)


def module_of(children: Sequence[Block], diagram: Diagram) -> Module:
    """Without the children that the diagram never asks about."""
    asked = np.unique(diagram.subsystem[WORKS + 1 :])
    numbered = diagram._replace(subsystem=np.searchsorted(asked, diagram.subsystem))
    return Module(tuple(children[each] for each in asked.tolist()), numbered)


def series(children: Sequence[Block]) -> Module:
    return Module(tuple(children), chain(len(children), in_series=True))


def chain(size: int, *, in_series: bool) -> Diagram:
    subsystem = np.array([0, 0, *range(size - 1, -1, -1)], dtype=np.int64)
    ends, onward = np.array([FAILS, WORKS]), np.arange(1, size + 1)
    onward[0] = WORKS if in_series else FAILS
    decided = np.full(size, FAILS if in_series else WORKS)
    down, up = (decided, onward) if in_series else (onward, decided)
    return Diagram(subsystem, np.append(ends, down), np.append(ends, up))


def diagram_of(tree: Module) -> Diagram:
    """Over its subsystems: each node that asks about a module gives way to a copy of it. Raises TooLargeError."""
    ends: dict[int, Ints] = {}  # by the id of a module: how many nodes of a copy go up to each of its own
    for module in reversed(list(modules_in(tree))):
        sizes = np.array([1 if isinstance(child, int) else ends[id(child)][-1] for child in module.children])
        ends[id(module)] = np.append([0, 0], sizes[module.diagram.subsystem[2:]].cumsum().clip(max=MAX_NODES))
    if (size := WORKS + 1 + ends[id(tree)][-1]) > MAX_NODES:
        raise TooLargeError
    whole = Diagram(*np.zeros((3, size), dtype=np.int64))
    whole.if_down[WORKS] = whole.if_up[WORKS] = WORKS
    # A block with its copies: the root of each, and where it leads if the block is down and if it is up.
    waiting: list[tuple[Block, Ints, Ints, Ints]] = [(tree, np.array([size - 1]), np.array([FAILS]), np.array([WORKS]))]
    while waiting:
        block, roots, if_down, if_up = waiting.pop()
        if isinstance(block, int):
            whole.subsystem[roots], whole.if_down[roots], whole.if_up[roots] = block, if_down, if_up
            continue
        places = roots + (ends[id(block)] - ends[id(block)][-1])[:, None]  # [node, copy]
        places[FAILS], places[WORKS] = if_down, if_up
        asked, down, up = (column[2:] for column in block.diagram)
        for number, child in enumerate(block.children):
            if len(nodes := np.flatnonzero(asked == number)):
                waiting.append(
                    (child, places[2 + nodes].ravel(), places[down[nodes]].ravel(), places[up[nodes]].ravel())
                )
    return whole


class Structure(Protocol):
    """A frozen dataclass that says which working subsystems keep the system working."""

    def mentions(self) -> Iterator[str]:
        """The subsystems, each as often as it stands."""

    def decompose(self, names: Sequence[str]) -> Module:
        """With the modules that it knows of, if any. Subsystems are numbered as in `names`. Raises InputError."""

    def compile(self, names: Sequence[str]) -> Diagram:
        return diagram_of(self.decompose(names))

    def outline(self) -> dict[str, Any]:
        """For summary.json, as one of the forms that reports draw: `blocks`, `paths`, `network` or `fault_tree`."""
