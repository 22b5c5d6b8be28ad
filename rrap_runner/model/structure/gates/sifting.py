"""The compiled builder of large diagrams, and sifting, which moves each leaf to its best place in their order.

Sifting moves a leaf by swaps with its neighbour, which change the nodes of those two alone, and leaves it where the
diagram is smallest. Meanwhile a node's LEVEL names its leaf, by the level that the leaf had at the start.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rrap_runner.arrays import Ints
from rrap_runner.jit import inline, kernel
from rrap_runner.model.structure.diagram import FAILS, WORKS

Numbers: TypeAlias = NDArray[np.int32]  # half the size of Ints, as the time goes into waiting for memory

LEVEL, DOWN, UP, USES = range(4)
"""The fields of a node. Only sifting counts its uses."""
SIZE, STEPS = range(2)
"""Indices into `NodeStore.counts`."""

_RESULT, _SPLIT, _UNKNOWN = 3, 4, -1  # an operation's fields after its operands, and a result that is still to come
_STEPS_PER_NODE = 4
_FREE, _LIVE, _WEIGHT, _STEPS = range(4)  # in `_Layers.counts`. _WEIGHT is the sum of the nodes' weights.
_ROOM = 4  # times the nodes at the start
_SWAP_STEPS = 4  # beside one for each node that a swap visits


class NodeStore(NamedTuple):
    nodes: Numbers  # [node, field], children before their parents. Both ends lie below the last level.
    table: Numbers  # the nodes by their hash, or 0
    known: Numbers  # [hash, field]: the last operation that had this hash
    stack: Numbers  # [depth, field]: the operations under way, each with its result if down, and the level it splits
    counts: Ints


def new_store(nodes: Numbers, capacity: int) -> NodeStore:
    slots = 1 << (capacity - 1).bit_length()
    store = NodeStore(
        nodes=np.zeros((capacity, USES + 1), dtype=np.int32),
        table=np.zeros(2 * slots, dtype=np.int32),
        known=np.zeros((slots // 2, _RESULT + 1), dtype=np.int32),
        stack=np.zeros((nodes[FAILS, LEVEL], _SPLIT + 1), dtype=np.int32),
        counts=np.array([len(nodes), 0]),
    )
    store.nodes[: len(nodes)] = nodes
    return store


@kernel
def carry_out(store: NodeStore, program: Numbers, values: Numbers, done: int) -> int:
    """Go on with a program in a new store, until it ends or the store is spent. Return how many operations are done."""
    nodes, results = store.nodes, values[len(values) - len(program) :]
    for node in range(WORKS + 1, store.counts[SIZE]):
        store.table[_slot_of(nodes, store.table, nodes[node, LEVEL], nodes[node, DOWN], nodes[node, UP])] = node
    for at in range(done, len(program)):
        results[at] = _choose(store, values[program[at, 0]], values[program[at, 1]], values[program[at, 2]])
        if results[at] == _UNKNOWN:
            return at
    return len(program)


@inline
def _hash(a: int, b: int, c: int, slots: int) -> int:
    mixed = np.int64(a) * 0x278DDE6E5F + np.int64(b) * 0x30ACAB8F49 + np.int64(c) * 0x1596599EC7
    return int(mixed >> 14) & (slots - 1)


@inline
def _slot_of(nodes: Numbers, table: Numbers, level: int, down: int, up: int) -> int:
    """Return the slot of the hash table that holds this node, or else the empty one where it belongs."""
    at = _hash(level, down, up, len(table))
    while table[at]:
        node = table[at]
        if nodes[node, DOWN] == down and nodes[node, UP] == up and nodes[node, LEVEL] == level:
            break
        at = (at + 1) & (len(table) - 1)
    return at


@inline
def _node(store: NodeStore, level: int, down: int, up: int) -> int:
    if down == up:
        return down
    at = _slot_of(store.nodes, store.table, level, down, up)
    if not store.table[at]:
        node = store.table[at] = store.counts[SIZE]
        store.nodes[node, LEVEL], store.nodes[node, DOWN], store.nodes[node, UP] = level, down, up
        store.counts[SIZE] += 1
    return int(store.table[at])


@inline
def _canonical(test: int, low: int, high: int) -> tuple[int, int, int]:
    """Return the canonical form of an if-then-else, so that equal operations share a cache entry."""
    low, high = FAILS if low == test else low, WORKS if high == test else high
    if low == FAILS and high < test:
        return high, low, test
    if high == WORKS and FAILS < low < test:
        return low, test, high
    return test, low, high


@inline
def _look_up(known: Numbers, test: int, low: int, high: int) -> int:
    if test <= WORKS or low == high:
        return high if test == WORKS else low
    at = _hash(test, low, high, len(known))
    is_known = known[at, 0] == test and known[at, 1] == low and known[at, 2] == high
    return int(known[at, _RESULT]) if is_known else _UNKNOWN


@inline
def _choose(store: NodeStore, test: int, low: int, high: int) -> int:
    """Return the node for if-then-else, or _UNKNOWN once the store is out of room or of steps."""
    nodes, _, known, stack, counts = store
    top = -1
    while True:
        test, low, high = _canonical(test, low, high)
        result = _look_up(known, test, low, high)
        if result == _UNKNOWN:
            top, side = top + 1, DOWN
            stack[top, 0], stack[top, 1], stack[top, 2] = test, low, high
            stack[top, _SPLIT] = min(nodes[test, LEVEL], nodes[low, LEVEL], nodes[high, LEVEL])
        else:
            side = UP
            while top >= 0 and stack[top, _RESULT] != _UNKNOWN:
                if counts[SIZE] == len(nodes) or counts[STEPS] > _STEPS_PER_NODE * len(nodes):
                    return _UNKNOWN
                counts[STEPS] += 1
                result = _node(store, stack[top, _SPLIT], stack[top, _RESULT], result)
                test, low, high = stack[top, 0], stack[top, 1], stack[top, 2]
                at = _hash(test, low, high, len(known))
                known[at, 0], known[at, 1], known[at, 2], known[at, _RESULT] = test, low, high, result
                top -= 1
            if top < 0:
                return result
        stack[top, _RESULT], level = result, stack[top, _SPLIT]
        test = _branch(nodes, stack[top, 0], level, side)
        low, high = _branch(nodes, stack[top, 1], level, side), _branch(nodes, stack[top, 2], level, side)


@inline
def _branch(nodes: Numbers, node: int, level: int, side: int) -> int:
    """Return a node's cofactor: what is left of it once `level`, which is not below its own, is decided."""
    return int(nodes[node, side]) if nodes[node, LEVEL] == level else node


def collect_garbage(nodes: Numbers, roots: Numbers) -> tuple[Numbers, Numbers]:
    """Return only the nodes that the roots lead to, depth first, and the roots' numbers among them."""
    kept, numbers = np.zeros_like(nodes), np.full(len(nodes), _UNKNOWN, dtype=np.int32)
    kept[: WORKS + 1], numbers[: WORKS + 1] = nodes[: WORKS + 1], (FAILS, WORKS)
    size = _collect(nodes, roots, kept, numbers, np.zeros(nodes[FAILS, LEVEL] + 1, dtype=np.int32))
    return kept[:size].copy(), numbers[roots]


@kernel
def _collect(nodes: Numbers, roots: Numbers, kept: Numbers, numbers: Numbers, stack: Numbers) -> int:
    size = WORKS + 1
    for root in roots:
        stack[0], top = root, 0
        while numbers[root] == _UNKNOWN:
            node = stack[top]
            down, up = numbers[nodes[node, DOWN]], numbers[nodes[node, UP]]
            if down == _UNKNOWN or up == _UNKNOWN:
                top += 1
                stack[top] = nodes[node, DOWN if down == _UNKNOWN else UP]
            else:
                kept[size, LEVEL], kept[size, DOWN], kept[size, UP] = nodes[node, LEVEL], down, up
                numbers[node], size, top = size, size + 1, top - 1
    return size


class _Layers(NamedTuple):
    nodes: Numbers
    following: Numbers  # by node: the next of its leaf, or the next free one. A list ends with 0.
    first: Ints  # by leaf
    width: Ints  # by leaf: its nodes
    weight: Ints  # by leaf
    order: Ints  # by level: its leaf
    table: Numbers  # scratch
    counts: Ints


def sift(nodes: Numbers, roots: Numbers, weights: Ints, growth: float, most: int) -> tuple[Numbers, Numbers, Ints, int]:
    """Sift the leaves, widest first. Each turns back once the nodes' summed weight has grown by the factor `growth`.

    Returns the nodes, the roots, the level that each level's leaf had, and the steps, which stop at about `most`.
    """
    layers = _layers(nodes, roots, weights)
    for leaf in np.argsort(-layers.width * weights, kind="stable").tolist():
        if layers.width[leaf] > 1 and layers.counts[_STEPS] < most:
            _sift(layers, leaf, growth)
    nodes, roots = collect_garbage(layers.nodes, roots)
    nodes[WORKS + 1 :, LEVEL] = np.argsort(layers.order)[nodes[WORKS + 1 :, LEVEL]]
    return nodes, roots, layers.order, int(layers.counts[_STEPS])


def _layers(nodes: Numbers, roots: Numbers, weights: Ints) -> _Layers:
    size, inner = len(nodes), nodes[WORKS + 1 :]
    roomy = np.zeros((_ROOM * size, USES + 1), dtype=np.int32)
    roomy[:size] = nodes
    roomy[:size, USES] = np.bincount(np.concatenate([inner[:, DOWN], inner[:, UP], roots]), minlength=size)
    following, table = np.arange(1, len(roomy) + 1, dtype=np.int32), np.zeros(4 * len(roomy), dtype=np.int32)
    first, width = np.zeros((2, len(weights)), dtype=np.int64)
    layers = _Layers(roomy, following, first, width, weights, np.arange(len(weights)), table, np.array([size, 0, 0, 0]))
    _link_all(layers, size)
    return layers


@kernel
def _link_all(layers: _Layers, size: int) -> None:
    for node in range(WORKS + 1, size):
        _link(layers, node, layers.nodes[node, LEVEL])


@inline
def _link(layers: _Layers, node: int, leaf: int) -> None:
    layers.nodes[node, LEVEL], layers.following[node], layers.first[leaf] = leaf, layers.first[leaf], node
    layers.width[leaf] += 1
    layers.counts[_LIVE] += 1
    layers.counts[_WEIGHT] += layers.weight[leaf]


@inline
def _unlink_all(layers: _Layers, leaf: int) -> int:
    """Empty a leaf's list, and return its first node."""
    node, width = layers.first[leaf], layers.width[leaf]
    layers.first[leaf] = layers.width[leaf] = 0
    layers.counts[_LIVE] -= width
    layers.counts[_WEIGHT] -= width * layers.weight[leaf]
    layers.counts[_STEPS] += width
    return int(node)


@kernel
def _sift(layers: _Layers, leaf: int, growth: float) -> None:
    """Move a leaf to the nearer end, to the other, and back to its best level. A swap always has room to be undone."""
    order, counts, start = layers.order, layers.counts, 0
    while order[start] != leaf:
        start += 1
    level, best, least, near = start, start, counts[_WEIGHT], len(order) - 1 if 2 * start > len(order) else 0
    for leg in range(3):
        end = near if leg == 0 else len(order) - 1 - near if leg == 1 else best
        while level != end:
            way = 1 if end > level else -1
            upper = min(level, level + way)
            full = WORKS + counts[_LIVE] + 2 * layers.width[order[upper]] >= len(layers.nodes)
            if leg < 2 and (level - start) * way >= 0 and (full or counts[_WEIGHT] > growth * least):
                break
            _swap(layers, upper)
            level += way
            if counts[_WEIGHT] < least:
                best, least = level, counts[_WEIGHT]


@inline
def _swap(layers: _Layers, level: int) -> None:
    """Swap a level with the next. A node that depends on both keeps its number and meaning, and changes its leaf."""
    nodes, following, order = layers.nodes, layers.following, layers.order
    upper, lower, slots = order[level], order[level + 1], 4
    order[level], order[level + 1] = lower, upper
    while slots < 4 * layers.width[upper] and 2 * slots <= len(layers.table):
        slots *= 2
    table = layers.table[:slots]
    table[:] = 0
    layers.counts[_STEPS] += _SWAP_STEPS

    node, dependent = _unlink_all(layers, upper), 0
    while node:
        after = following[node]
        if nodes[nodes[node, DOWN], LEVEL] == lower or nodes[nodes[node, UP], LEVEL] == lower:
            following[node], dependent = dependent, node
        else:
            _link(layers, node, upper)
            table[_slot_of(nodes, table, upper, nodes[node, DOWN], nodes[node, UP])] = node
        node = after
    if not dependent:
        return

    while dependent:
        node, dependent = dependent, following[dependent]
        down, up = nodes[node, DOWN], nodes[node, UP]
        for side in range(DOWN, UP + 1):
            if_down, if_up = _branch(nodes, down, lower, side), _branch(nodes, up, lower, side)
            child = _layer_node(layers, table, upper, if_down, if_up)
            nodes[node, side] = child
            nodes[child, USES] += 1
        nodes[down, USES] -= 1
        nodes[up, USES] -= 1
        _link(layers, node, lower)
    _drop_unused(layers, lower)


@inline
def _layer_node(layers: _Layers, table: Numbers, leaf: int, down: int, up: int) -> int:
    if down == up:
        return down
    nodes = layers.nodes
    at = _slot_of(nodes, table, leaf, down, up)
    if not table[at]:
        node = table[at] = layers.counts[_FREE]
        layers.counts[_FREE] = layers.following[node]
        nodes[node, DOWN], nodes[node, UP] = down, up
        nodes[down, USES] += 1
        nodes[up, USES] += 1
        _link(layers, node, leaf)
    return int(table[at])


@inline
def _drop_unused(layers: _Layers, leaf: int) -> None:
    """Free a leaf's unused nodes. Their children stay in use, by the nodes that the swap has made."""
    nodes, following, node = layers.nodes, layers.following, _unlink_all(layers, leaf)
    while node:
        after = following[node]
        if nodes[node, USES]:
            _link(layers, node, leaf)
        else:
            nodes[nodes[node, DOWN], USES] -= 1
            nodes[nodes[node, UP], USES] -= 1
            following[node], layers.counts[_FREE] = layers.counts[_FREE], node
        node = after
