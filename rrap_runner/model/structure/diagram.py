"""Binary decision diagrams, and a structure as a tree of modules that each have one.

A node asks whether one subsystem works. The chance that the system fails from there on is
`q * Q[if_down] + (1 - q) * Q[if_up]`: a sum of positive terms, so tiny values keep their digits.
"""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.errors import InputError
from rrap_runner.jit import by_reference, kernel

FAILS, WORKS = 0, 1
MAX_NODES = 250_000
MAX_STEPS = 500_000_000  # of the compiled builder
_MOST_PYTHON_STEPS = 1_500_000
DEEPEST = 60  # the most modules within each other, so that code may recurse on a tree


@by_reference
class Diagram(NamedTuple):
    """A decision diagram. Nodes 0 and 1 are FAILS and WORKS, children precede their parents, and the root is last."""

    subsystem: Ints
    if_down: Ints
    if_up: Ints

    def is_series_of(self, subsystems: int) -> bool:
        return len(self.subsystem) - 2 == subsystems and bool((self.if_down[2:] == FAILS).all())

    def order(self) -> list[int]:
        """Return the subsystems that the diagram asks about, in an order that every path keeps."""
        asked = self.subsystem.tolist()
        earlier: dict[int, set[int]] = {each: set() for each in reversed(asked[2:])}
        for children in self.if_down.tolist(), self.if_up.tolist():
            for node, child in enumerate(children):
                if child > WORKS:
                    earlier[asked[child]].add(asked[node])
        return list(TopologicalSorter(earlier).static_order())


class TooLargeError(InputError):
    def __init__(self) -> None:
        super().__init__(
            f"system.structure is too interwoven to evaluate exactly: its decision diagram passes {MAX_NODES:,} "
            f"nodes or {MAX_STEPS:,} steps. Merge parts that are plainly in series or in parallel, or split the system."
        )


class Builder:
    """Builds diagrams over subsystems in the given `order`, sharing equal nodes."""

    def __init__(self, order: Sequence[str], max_steps: int = _MOST_PYTHON_STEPS) -> None:
        self.order = order
        self.levels = {name: level for level, name in enumerate(order)}
        self.steps = 0
        self._max_steps = max_steps
        self._nodes = [(len(order), FAILS, FAILS), (len(order), WORKS, WORKS)]
        self._numbers: dict[tuple[int, int, int], int] = {}

    def node(self, level: int, if_down: int, if_up: int) -> int:
        self.steps += 1
        if self.steps > self._max_steps:
            raise TooLargeError
        if if_down == if_up:
            return if_down
        key = (level, if_down, if_up)
        if key not in self._numbers:
            self._numbers[key] = len(self._nodes)
            self._nodes.append(key)
        return self._numbers[key]

    def choose(self, condition: int, otherwise: int, then: int) -> int:
        """Return the node for if-then-else. It keeps its own stack, as a diagram may be thousands of levels deep."""
        nodes, goal = self._nodes, (condition, otherwise, then)
        known: dict[tuple[int, int, int], int] = {}
        stack = [goal]
        while stack:
            task = test, low, high = stack[-1]
            if task in known:
                stack.pop()
            elif test <= WORKS or low == high:
                known[stack.pop()] = high if test == WORKS else low
            else:
                a, b, c = nodes[test], nodes[low], nodes[high]
                top = min(a[0], b[0], c[0])
                down = (a[1] if a[0] == top else test, b[1] if b[0] == top else low, c[1] if c[0] == top else high)
                up = (a[2] if a[0] == top else test, b[2] if b[0] == top else low, c[2] if c[0] == top else high)
                if down in known and up in known:
                    known[stack.pop()] = self.node(top, known[down], known[up])
                else:
                    stack += down, up
        return known[goal]

    def finish(self, root: int, names: Sequence[str]) -> Diagram:
        """Return the diagram below `root`, numbered as in `names`. Raise InputError if it is constant or too large."""
        if root in (FAILS, WORKS):
            raise InputError("system.structure does not depend on any subsystem. Connect its two ends.")
        used = {root}
        for node in range(root, WORKS, -1):
            if node in used:
                used.update(self._nodes[node][1:])
        if len(used) > MAX_NODES:
            raise TooLargeError
        kept = np.array(sorted(used))
        nodes: Ints = np.array([self._nodes[node] for node in kept])
        position = {name: i for i, name in enumerate(names)}
        subsystems = np.array([*(position[name] for name in self.order), 0])
        return Diagram(subsystems[nodes[:, 0]], np.searchsorted(kept, nodes[:, 1]), np.searchsorted(kept, nodes[:, 2]))


Block: TypeAlias = "Module | int"


class Module(NamedTuple):
    children: tuple[Block, ...]  # modules, and the numbers of subsystems
    diagram: Diagram  # over the children

    def in_series(self) -> bool:
        return self.diagram.is_series_of(len(self.children))

    def in_parallel(self) -> bool:
        if_up = self.diagram.if_up[2:]
        return len(if_up) == len(self.children) and bool((if_up == WORKS).all())


def members(block: Block) -> list[int]:
    return [block] if isinstance(block, int) else [each for child in block.children for each in members(child)]


def modules_in(block: Block) -> Iterator[Module]:
    """Yield the modules of a tree, parents before their children."""
    if isinstance(block, Module):
        yield block
        for child in block.children:
            yield from modules_in(child)


def failure_through(block: Block, failures: Mapping[int, Floats]) -> Floats:
    """Return a block's chance of failure, given arrays of one shape with that of each of its subsystems."""
    if isinstance(block, int):
        return failures[block]
    children = np.array([failure_through(child, failures) for child in block.children], dtype=float)
    whole = np.empty(children.shape[1:])
    _go_through(block.diagram, children.reshape(len(children), -1), np.empty(len(block.diagram.if_up)), whole.ravel())
    return whole


@kernel
def _go_through(diagram: Diagram, children: Floats, fails: Floats, whole: Floats) -> None:
    fails[FAILS], fails[WORKS] = 1.0, 0.0
    for lane in range(len(whole)):
        for node in range(WORKS + 1, len(fails)):
            q = children[diagram.subsystem[node], lane]
            fails[node] = q * fails[diagram.if_down[node]] + (1.0 - q) * fails[diagram.if_up[node]]
        whole[lane] = fails[-1]


def module_of(children: Sequence[Block], diagram: Diagram) -> Module:
    """Return the module of a diagram, without the children that it never asks about."""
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
    """Return a tree's one diagram, with a copy of a module for each node that asks about it. Raises TooLargeError."""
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
                own, below, above = (places[each].ravel() for each in (2 + nodes, down[nodes], up[nodes]))
                waiting.append((child, own, below, above))
    return whole


class Structure(Protocol):
    """A frozen dataclass that says which working subsystems keep the system working."""

    def mentions(self) -> Iterator[str]:
        """Yield the names of its subsystems, each as often as it occurs."""

    def decompose(self, names: Sequence[str]) -> Module:
        """Return it as a tree of the modules that it knows of, numbered as in `names`. Raises InputError."""

    def compile(self, names: Sequence[str]) -> Diagram:
        return diagram_of(self.decompose(names))

    def outline(self) -> dict[str, Any]:
        """Return it for summary.json, in a form that reports draw: `blocks`, `paths`, `network` or `fault_tree`."""
