"""Find the independent modules of a decision diagram, however its structure was typed.

With the unreliability Q(q), give the pair (i, j) the colour Q_ij / (Q_i Q_j), in partial derivatives. A set is a module
just if each outsider has one colour with all of its members. Colours are taken at a random point, in whole numbers
modulo a prime, and the tree that they give is checked by building the diagram again from it.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from rrap_runner.arrays import Ints, Mask
from rrap_runner.model.structure import diagram as bdd
from rrap_runner.model.structure.diagram import DEEPEST, FAILS, WORKS, Block, Builder, Diagram, Module

_PRIME = 2**31 - 1  # so that a sum of two products fits 64 bits
_MOST_NODES, _MOST_CELLS = 20_000, 5_000_000  # a larger diagram, or its nodes times subsystems, is left whole
_WORTH_A_LOOK = 5_000  # nodes. A larger diagram keeps the modules that are known already.


def refined(known: Module) -> Module:
    """Return the full tree of modules where that is quick to find, and otherwise the `known` tree."""
    diagram = bdd.diagram_of(known)
    nested = any(isinstance(child, Module) for child in known.children)
    if nested and (len(diagram.subsystem) > _WORTH_A_LOOK or _too_large(diagram)):
        return known
    return find_modules(diagram)


def find_modules(diagram: Diagram) -> Module:
    """Return the tree of modules of a diagram. A subsystem that the diagram never asks about is not in it.

    >>> from rrap_runner.model.structure.blocks import Paths
    >>> from rrap_runner.model.structure.diagram import members
    >>> tree = find_modules(Paths((("a", "c"), ("b", "c"))).compile("abc"))
    >>> tree.in_series(), sorted(sorted(members(child)) for child in tree.children)
    (True, [[0, 1], [2]])
    """
    order = diagram.order()
    places = np.zeros(max(order) + 1, dtype=np.int64)
    places[order] = np.arange(len(order))
    numbered = diagram._replace(subsystem=places[diagram.subsystem.clip(max=max(order))])
    whole = Module(tuple(order), numbered)
    if whole.in_series() or whole.in_parallel() or _too_large(diagram):
        return whole
    with suppress(bdd.TooLargeError, _UnluckyPointError):
        tree = _Splitter(numbered, order).split(np.arange(len(order)), 0)
        builder = Builder([str(each) for each in order])
        leaf = {each: builder.node(level, FAILS, WORKS) for level, each in enumerate(order)}
        if isinstance(tree, Module) and _built(builder, tree, leaf) == _built(builder, whole, leaf):
            return tree
    return whole


class _UnluckyPointError(Exception):
    """The random point was a root of a polynomial that is not zero."""


def _too_large(diagram: Diagram) -> bool:
    nodes = len(diagram.subsystem)
    return nodes > _MOST_NODES or nodes * len(np.unique(diagram.subsystem[WORKS + 1 :])) > _MOST_CELLS


def _built(builder: Builder, block: Block, leaf: dict[int, int]) -> int:
    if isinstance(block, int):
        return leaf.get(block, FAILS)
    return _substituted(builder, block.diagram, [_built(builder, child, leaf) for child in block.children])


def _substituted(builder: Builder, diagram: Diagram, conditions: Sequence[int]) -> int:
    """Build the diagram with a node of the builder in place of each of its subsystems, and return its root."""
    nodes = [FAILS, WORKS]
    for asked, down, up in zip(*(column[2:].tolist() for column in diagram), strict=True):
        nodes.append(builder.choose(conditions[asked], nodes[down], nodes[up]))
    return nodes[-1]


class _Splitter:
    """Splits a diagram whose subsystems are numbered from its root down. `names` are their numbers in the system."""

    def __init__(self, diagram: Diagram, names: Sequence[int]) -> None:
        self._diagram, self._names, self._colours = diagram, names, _colours(diagram, len(names))
        self._asked, self._down, self._up = (column.tolist() for column in diagram)
        self._parent = {child: node for node in range(2, len(self._up)) for child in (self._down[node], self._up[node])}

    def split(self, inside: Ints, depth: int) -> Block:
        if len(inside) == 1:
            return self._names[int(inside[0])]
        colours = self._colours[np.ix_(inside, inside)]
        alike = _alike_groups(colours) if depth < DEEPEST else []
        groups = alike or (_prime_groups(colours) if depth < DEEPEST else list(np.arange(len(inside))[:, None]))
        children = [inside[group] for group in groups]
        up = self._critical_state(int(inside[0]))
        if alike:
            up[inside], up[children[0]] = False, True
            diagram = bdd.chain(len(children), in_series=not self._works(up.tolist()))
        else:
            diagram = self._quotient(children, up)
        return Module(tuple(self.split(child, depth + 1) for child in children), diagram)

    def _quotient(self, children: Sequence[Ints], up: Mask) -> Diagram:
        names = [str(number) for number in range(len(children))]
        builder, conditions = Builder(names), np.where(up, WORKS, FAILS)
        for level, child in enumerate(children):
            conditions[child] = builder.node(level, FAILS, WORKS)
        root = _substituted(builder, self._diagram, conditions.tolist())
        if root in (FAILS, WORKS):
            raise _UnluckyPointError
        return builder.finish(root, names)

    def _critical_state(self, subsystem: int) -> Mask:
        """Return which subsystems are up in some state in which this one is critical to the system."""
        up = np.zeros(len(self._names), dtype=bool)
        node = self._asked.index(subsystem, 2)
        pair = self._down[node], self._up[node]
        while node in self._parent:
            child, node = node, self._parent[node]
            up[self._asked[node]] = self._up[node] == child
        while inner := [self._asked[each] for each in pair if each > WORKS]:
            asked = min(inner)
            ways = [
                [way[each] if each > WORKS and self._asked[each] == asked else each for each in pair]
                for way in (self._down, self._up)
            ]
            up[asked] = goes_up = ways[0][0] == ways[0][1]
            pair = ways[goes_up][0], ways[goes_up][1]
        return up

    def _works(self, up: Sequence[bool]) -> bool:
        node = len(self._asked) - 1
        while node > WORKS:
            node = (self._up if up[self._asked[node]] else self._down)[node]
        return node == WORKS


def _colours(diagram: Diagram, size: int) -> Ints:
    """Return the colour of each pair. Lane j raises q_j by 1, which adds Q_ij to Q_i, and the last lane raises none."""
    point = np.random.default_rng(0).integers(2, _PRIME - 1, size)
    q = point[:, None] + np.eye(size, size + 1, dtype=np.int64)
    p, nodes = (1 - q) % _PRIME, list(zip(range(len(diagram.subsystem)), *diagram, strict=True))[2:]
    fails, reached = np.zeros((2, len(diagram.subsystem), size + 1), dtype=np.int64)
    fails[FAILS] = reached[-1] = 1
    for node, i, down, up in nodes:
        fails[node] = (q[i] * fails[down] + p[i] * fails[up]) % _PRIME
    slopes = np.zeros_like(q)
    for node, i, down, up in reversed(nodes):
        slopes[i] = (slopes[i] + reached[node] * (fails[down] - fails[up])) % _PRIME
        reached[down] = (reached[down] + reached[node] * q[i]) % _PRIME
        reached[up] = (reached[up] + reached[node] * p[i]) % _PRIME
    inverse = np.array([pow(each, _PRIME - 2, _PRIME) for each in slopes[:, -1].tolist()])
    colours: Ints = (slopes[:, :-1] - slopes[:, -1:]) * inverse[:, None] % _PRIME * inverse % _PRIME
    np.fill_diagonal(colours, -1)
    return colours


def _reached(leads: Mask, start: int) -> Mask:
    seen: Mask = np.arange(len(leads)) == start
    fresh = seen
    while fresh.any():
        fresh = leads[fresh].any(axis=0) & ~seen
        seen = seen | fresh
    return seen


def _groups(size: int, group_of: Callable[[int], Mask]) -> list[Ints]:
    groups, left = [], np.ones(size, dtype=bool)
    while left.any():
        groups.append(np.flatnonzero(group_of(int(left.argmax())) & left))
        left[groups[-1]] = False
    return groups


def _alike_groups(colours: Ints) -> list[Ints]:
    """Return the children of a series or parallel module, whose pairs all have one colour, or [] for any other."""
    for colour in set(colours[0].tolist()) & set(colours[-1].tolist()) - {-1}:
        together = colours != colour
        if not _reached(together, 0).all():
            return _groups(len(colours), lambda start: _reached(together, start))  # noqa: B023 (called at once)
    return []


def _prime_groups(colours: Ints) -> list[Ints]:
    """Return the children of a module that is neither in series nor in parallel."""

    def child_of(first: int) -> Mask:
        # A module that holds `first` and i has to hold each j that tells them apart.
        forces = colours != colours[first]
        forces[first] = False
        outsider = next((i for i in range(len(forces)) if i != first and _reached(forces, i).all()), None)
        if outsider is None:
            raise _UnluckyPointError
        return ~_reached(forces.T, outsider)

    return _groups(len(colours), child_of)
