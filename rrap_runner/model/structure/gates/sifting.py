"""Sifting: move one leaf at a time through the order of a diagram, and leave it where the diagram is smallest.

A leaf moves by swaps with its neighbour, which change the nodes of those two alone. Meanwhile a node's LEVEL names its
leaf, by the level that it had at the start.
"""

from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Ints
from rrap_runner.jit import inline, kernel
from rrap_runner.model.structure.diagram import WORKS
from rrap_runner.model.structure.gates.store import DOWN, LEVEL, UP, USES, Numbers, branch, collected, slot_of

_FREE, _LIVE, _BULK, _STEPS = range(4)  # in `_Layers.counts`. The bulk is the sum of the nodes' weights.
_ROOM = 4  # times the nodes at the start
_SWAP_STEPS = 4  # beside one for each node that a swap visits


class Sifted(NamedTuple):
    nodes: Numbers
    roots: Numbers
    order: Ints  # by level: the level that its leaf had
    steps: int


class _Layers(NamedTuple):
    nodes: Numbers
    following: Numbers  # by node: the next of its leaf, or the next free one. A list ends with 0.
    first: Ints  # by leaf
    width: Ints  # by leaf: its nodes
    weight: Ints  # by leaf
    order: Ints  # by level: its leaf
    table: Numbers  # scratch
    counts: Ints


def sifted(nodes: Numbers, roots: Numbers, weights: Ints, growth: float, most_steps: int) -> Sifted:
    """Widest first. A node counts by its level's weight, and a leaf turns back once their sum has grown by `growth`."""
    layers = _layers(nodes, roots, weights)
    for leaf in np.argsort(-layers.width * weights, kind="stable").tolist():
        if layers.width[leaf] > 1 and layers.counts[_STEPS] < most_steps:
            _sift(layers, leaf, growth)
    nodes, roots = collected(layers.nodes, roots)
    nodes[WORKS + 1 :, LEVEL] = np.argsort(layers.order)[nodes[WORKS + 1 :, LEVEL]]
    return Sifted(nodes, roots, layers.order, int(layers.counts[_STEPS]))


def _layers(nodes: Numbers, roots: Numbers, weights: Ints) -> _Layers:
    size, inner = len(nodes), nodes[WORKS + 1 :]
    roomy = np.zeros((_ROOM * size, USES + 1), dtype=np.int32)
    roomy[:size] = nodes
    roomy[:size, USES] = np.bincount(np.concatenate([inner[:, DOWN], inner[:, UP], roots]), minlength=size)
    following, table = np.arange(1, len(roomy) + 1, dtype=np.int32), np.zeros(4 * len(roomy), dtype=np.int32)
    first, width = np.zeros((2, len(weights)), dtype=np.int64)
    layers = _Layers(roomy, following, first, width, weights, np.arange(len(weights)), table, np.array([size, 0, 0, 0]))
    _enlist_all(layers, size)
    return layers


@kernel
def _enlist_all(layers: _Layers, size: int) -> None:
    for node in range(WORKS + 1, size):
        _enlist(layers, node, layers.nodes[node, LEVEL])


@inline
def _enlist(layers: _Layers, node: int, leaf: int) -> None:
    layers.nodes[node, LEVEL], layers.following[node], layers.first[leaf] = leaf, layers.first[leaf], node
    layers.width[leaf] += 1
    layers.counts[_LIVE] += 1
    layers.counts[_BULK] += layers.weight[leaf]


@inline
def _taken(layers: _Layers, leaf: int) -> int:
    """Empty a leaf's list, and return its first node."""
    node, width = layers.first[leaf], layers.width[leaf]
    layers.first[leaf] = layers.width[leaf] = 0
    layers.counts[_LIVE] -= width
    layers.counts[_BULK] -= width * layers.weight[leaf]
    layers.counts[_STEPS] += width
    return int(node)


@kernel
def _sift(layers: _Layers, leaf: int, growth: float) -> None:
    """To the nearer end, to the other, and back to the best level. A swap that once had room has room to be undone."""
    order, counts, start = layers.order, layers.counts, 0
    while order[start] != leaf:
        start += 1
    level, best, least, near = start, start, counts[_BULK], len(order) - 1 if 2 * start > len(order) else 0
    for leg in range(3):
        end = near if leg == 0 else len(order) - 1 - near if leg == 1 else best
        while level != end:
            way = 1 if end > level else -1
            upper = min(level, level + way)
            cramped = WORKS + counts[_LIVE] + 2 * layers.width[order[upper]] >= len(layers.nodes)
            if leg < 2 and (level - start) * way >= 0 and (cramped or counts[_BULK] > growth * least):
                break
            _swap(layers, upper)
            level += way
            if counts[_BULK] < least:
                best, least = level, counts[_BULK]


@inline
def _swap(layers: _Layers, level: int) -> None:
    """A node of the upper leaf that asks the lower one keeps its number and its meaning, and asks that one first."""
    nodes, following, order = layers.nodes, layers.following, layers.order
    upper, lower, slots = order[level], order[level + 1], 4
    order[level], order[level + 1] = lower, upper
    while slots < 4 * layers.width[upper] and 2 * slots <= len(layers.table):
        slots *= 2
    table = layers.table[:slots]
    table[:] = 0
    layers.counts[_STEPS] += _SWAP_STEPS

    node, tangled = _taken(layers, upper), 0
    while node:
        after = following[node]
        if nodes[nodes[node, DOWN], LEVEL] == lower or nodes[nodes[node, UP], LEVEL] == lower:
            following[node], tangled = tangled, node
        else:
            _enlist(layers, node, upper)
            table[slot_of(nodes, table, upper, nodes[node, DOWN], nodes[node, UP])] = node
        node = after
    if not tangled:
        return

    while tangled:
        node, tangled = tangled, following[tangled]
        down, up = nodes[node, DOWN], nodes[node, UP]
        for side in range(DOWN, UP + 1):
            child = _node(layers, table, upper, branch(nodes, down, lower, side), branch(nodes, up, lower, side))
            nodes[node, side] = child
            nodes[child, USES] += 1
        nodes[down, USES] -= 1
        nodes[up, USES] -= 1
        _enlist(layers, node, lower)
    _drop_unused(layers, lower)


@inline
def _node(layers: _Layers, table: Numbers, leaf: int, down: int, up: int) -> int:
    if down == up:
        return down
    nodes = layers.nodes
    at = slot_of(nodes, table, leaf, down, up)
    if not table[at]:
        node = table[at] = layers.counts[_FREE]
        layers.counts[_FREE] = layers.following[node]
        nodes[node, DOWN], nodes[node, UP] = down, up
        nodes[down, USES] += 1
        nodes[up, USES] += 1
        _enlist(layers, node, leaf)
    return int(table[at])


@inline
def _drop_unused(layers: _Layers, leaf: int) -> None:
    """Their children stay in use, by the nodes that the swap has made."""
    nodes, following, node = layers.nodes, layers.following, _taken(layers, leaf)
    while node:
        after = following[node]
        if nodes[node, USES]:
            _enlist(layers, node, leaf)
        else:
            nodes[nodes[node, DOWN], USES] -= 1
            nodes[nodes[node, UP], USES] -= 1
            following[node], layers.counts[_FREE] = layers.counts[_FREE], node
        node = after
