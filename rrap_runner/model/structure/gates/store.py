"""The compiled builder, for diagrams that would take `Builder` too long. Its arrays have a fixed size."""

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
"""In `Store.counts`."""

_RESULT, _SPLIT, _UNKNOWN = 3, 4, -1  # an operation's fields after its operands, and a result that is still to come
_STEPS_PER_NODE = 4


class Store(NamedTuple):
    nodes: Numbers  # [node, field], children before their parents. Both ends lie below the last level.
    table: Numbers  # the nodes by their hash, or 0
    known: Numbers  # [hash, field]: the last operation that had this hash
    stack: Numbers  # [depth, field]: the operations under way, each with its result if down, and the level it splits
    counts: Ints


def new_store(nodes: Numbers, capacity: int) -> Store:
    slots = 1 << (capacity - 1).bit_length()
    store = Store(
        nodes=np.zeros((capacity, USES + 1), dtype=np.int32),
        table=np.zeros(2 * slots, dtype=np.int32),
        known=np.zeros((slots // 2, _RESULT + 1), dtype=np.int32),
        stack=np.zeros((nodes[FAILS, LEVEL], _SPLIT + 1), dtype=np.int32),
        counts=np.array([len(nodes), 0]),
    )
    store.nodes[: len(nodes)] = nodes
    return store


@kernel
def carry_out(store: Store, program: Numbers, values: Numbers, done: int) -> int:
    """Go on with a program in a new store, until it ends or the store is spent. Returns how much of it is done."""
    nodes, results = store.nodes, values[len(values) - len(program) :]
    for node in range(WORKS + 1, store.counts[SIZE]):
        store.table[slot_of(nodes, store.table, nodes[node, LEVEL], nodes[node, DOWN], nodes[node, UP])] = node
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
def slot_of(nodes: Numbers, table: Numbers, level: int, down: int, up: int) -> int:
    """Where this node stands in the table, or else would."""
    at = _hash(level, down, up, len(table))
    while table[at]:
        node = table[at]
        if nodes[node, DOWN] == down and nodes[node, UP] == up and nodes[node, LEVEL] == level:
            break
        at = (at + 1) & (len(table) - 1)
    return at


@inline
def _node(store: Store, level: int, down: int, up: int) -> int:
    if down == up:
        return down
    at = slot_of(store.nodes, store.table, level, down, up)
    if not store.table[at]:
        node = store.table[at] = store.counts[SIZE]
        store.nodes[node, LEVEL], store.nodes[node, DOWN], store.nodes[node, UP] = level, down, up
        store.counts[SIZE] += 1
    return int(store.table[at])


@inline
def _standard(test: int, low: int, high: int) -> tuple[int, int, int]:
    """One way to write operations that are equal."""
    low, high = FAILS if low == test else low, WORKS if high == test else high
    if low == FAILS and high < test:
        return high, low, test
    if high == WORKS and FAILS < low < test:
        return low, test, high
    return test, low, high


@inline
def _at_once(known: Numbers, test: int, low: int, high: int) -> int:
    if test <= WORKS or low == high:
        return high if test == WORKS else low
    at = _hash(test, low, high, len(known))
    return (
        int(known[at, _RESULT]) if known[at, 0] == test and known[at, 1] == low and known[at, 2] == high else _UNKNOWN
    )


@inline
def _choose(store: Store, test: int, low: int, high: int) -> int:
    """If-then-else on diagrams, or _UNKNOWN once the store is spent."""
    nodes, _, known, stack, counts = store
    top = -1
    while True:
        test, low, high = _standard(test, low, high)
        result = _at_once(known, test, low, high)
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
        test = branch(nodes, stack[top, 0], level, side)
        low, high = branch(nodes, stack[top, 1], level, side), branch(nodes, stack[top, 2], level, side)


@inline
def branch(nodes: Numbers, node: int, level: int, side: int) -> int:
    """What is left of a node once `level` is decided, which is not below its own."""
    return int(nodes[node, side]) if nodes[node, LEVEL] == level else node


def collected(nodes: Numbers, roots: Numbers) -> tuple[Numbers, Numbers]:
    """The nodes that the roots lead to, depth first, and the roots' numbers among them."""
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
