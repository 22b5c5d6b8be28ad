"""A two-terminal network as a decision diagram, by the frontier method.

Subsystems are decided one at a time. All that matters about those decided is how they connect the frontier,
the nodes that still have undecided links. So the work grows with the network's width, not with its paths.

A link between nodes that can fail takes several subsystems. It is laid when the last of them is decided, and until then
a state remembers which of the others are down.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate
from operator import or_
from typing import Any, NamedTuple

from rrap_runner.model.structure import diagram as bdd
from rrap_runner.model.structure.diagram import FAILS, WORKS, Diagram, Module, Structure

Arcs = dict[str, list[tuple[int, int]]]  # by subsystem; a node is one bit, and a set of nodes a mask
_SOURCE, _SINK = 1, 2


class Link(NamedTuple):
    subsystem: str
    start: str
    end: str


@dataclass(frozen=True)
class Network(Structure):
    """A structure that works while working links lead from `source` to `sink`. A subsystem may carry several links."""

    source: str
    sink: str
    links: tuple[Link, ...]
    directed: bool = False
    nodes: tuple[tuple[str, str], ...] = ()  # those that can fail, each with its subsystem

    def mentions(self) -> Iterator[str]:
        yield from (link.subsystem for link in self.links)
        yield from (subsystem for _, subsystem in self.nodes)

    def decompose(self, names: Sequence[str]) -> Module:
        return bdd.module_of(range(len(names)), _compile(self, names))

    def outline(self) -> dict[str, Any]:
        links = [list(link) for link in self.links]
        network = {"source": self.source, "sink": self.sink, "directed": self.directed, "links": links}
        return {"network": network | ({"nodes": [list(node) for node in self.nodes]} if self.nodes else {})}


class _State(NamedTuple):
    fed: int  # the nodes that the source reaches
    drained: int  # the nodes that reach the sink
    reach: tuple[tuple[int, int], ...]  # among the rest: a node, and the nodes that it reaches
    down: int = 0  # the failed subsystems that a later link needs; each is the bit of its place in the order


def _compile(network: Network, names: Sequence[str]) -> Diagram:
    arcs, bits = _arcs(network)
    orders = [list(arcs), *(_sweep(arcs, start, greedy) for start in (_SOURCE, _SINK) for greedy in (False, True))]
    order = min(orders, key=lambda each: _estimated_states(arcs, each))
    order, arcs, waits_for = _with_nodes(order, arcs, {bits[node]: subsystem for node, subsystem in network.nodes})
    waited_for = _later([reduce(or_, waits_for[name], 0) for name in order])

    layers: list[list[tuple[int, int]]] = []
    states = [_State(_SOURCE, _SINK, ())]
    for level, (name, undecided) in enumerate(zip(order, _undecided(arcs, order), strict=True)):
        numbers: dict[_State, int] = {}
        layers.append([])
        for state in states:
            laid = [arc for arc, others in zip(arcs[name], waits_for[name], strict=True) if not others & state.down]
            if_down = _number(state, undecided, (state.down | 1 << level) & waited_for[level], numbers)
            if_up = _number(_connect(state, laid), undecided, state.down & waited_for[level], numbers)
            layers[-1].append((if_down, if_up))
        states = list(numbers)
        if len(states) + sum(map(len, layers)) > bdd.MAX_NODES:
            raise bdd.TooLargeError

    builder = bdd.Builder(order)
    below = [FAILS, WORKS]
    for level in reversed(range(len(order))):
        below = [FAILS, WORKS, *(builder.node(level, below[down], below[up]) for down, up in layers[level])]
    return builder.finish(below[-1], names)


def _arcs(network: Network) -> tuple[Arcs, dict[str, int]]:
    bits = {network.source: _SOURCE, network.sink: _SINK}
    arcs: Arcs = defaultdict(list)
    for link in network.links:
        start, end = (bits.setdefault(node, 1 << len(bits)) for node in (link.start, link.end))
        arcs[link.subsystem] += [(start, end)] if network.directed else [(start, end), (end, start)]
    return arcs, bits


def _with_nodes(order: list[str], arcs: Arcs, nodes: dict[int, str]) -> tuple[list[str], Arcs, dict[str, list[int]]]:
    """Put each node's subsystem before its first link. Give each arc to its last subsystem, with a mask of the rest."""
    takes = [(arc, [*(nodes[end] for end in arc if end in nodes), name]) for name in order for arc in arcs[name]]
    order = list(dict.fromkeys(name for _, names in takes for name in names))
    level = {name: at for at, name in enumerate(order)}
    laid: Arcs = {name: [] for name in order}
    waits_for: dict[str, list[int]] = {name: [] for name in order}
    for arc, names in takes:
        *others, last = sorted({level[name] for name in names})
        laid[order[last]].append(arc)
        waits_for[order[last]].append(sum(1 << other for other in others))
    return order, laid, waits_for


def _sweep(arcs: Arcs, start: int, greedy: bool) -> list[str]:
    """Order subsystems by visiting nodes breadth first or, if `greedy`, least new neighbours first."""
    neighbours: dict[int, dict[int, None]] = defaultdict(dict)
    for links in arcs.values():
        for a, b in links:
            neighbours[a][b] = neighbours[b][a] = None
    rank: dict[int, int] = {}
    waiting = {start: None}
    while waiting:
        node = min(waiting, key=lambda at: sum(-1 if n in rank else 1 for n in neighbours[at]) if greedy else 0)
        del waiting[node]
        rank[node] = len(rank)
        waiting.update((n, None) for n in neighbours[node] if n not in rank)

    def ends(name: str) -> list[int]:
        return sorted((rank.get(node, len(rank)) for node in arcs[name][0]), reverse=True)

    return sorted(arcs, key=ends)


def _touched(links: list[tuple[int, int]]) -> int:
    return sum({node for link in links for node in link})


def _undecided(arcs: Arcs, order: list[str]) -> list[int]:
    """Return for each subsystem a mask of the nodes that later ones touch."""
    return _later([_touched(arcs[name]) for name in order])


def _later(masks: list[int]) -> list[int]:
    """Return for each mask the union of all that follow it."""
    return list(accumulate(reversed(masks[1:]), or_, initial=0))[::-1]


def _estimated_states(arcs: Arcs, order: list[str]) -> int:
    seen, effort = _SOURCE | _SINK, 0
    for name, undecided in zip(order, _undecided(arcs, order), strict=True):
        seen |= _touched(arcs[name])
        effort += 3 ** (seen & undecided).bit_count()
    return effort


def _connect(state: _State, links: list[tuple[int, int]]) -> _State:
    fed, drained, reach = state.fed, state.drained, dict(state.reach)
    for start, end in links:
        if start & drained or end & fed:
            continue
        ahead = end | reach.get(end, 0)
        behind = [start, *(node for node, reached in reach.items() if reached & start and node != start)]
        if start & fed:
            fed |= ahead
        elif end & drained:
            drained |= sum(behind)
        else:
            for node in behind:
                reach[node] = reach.get(node, 0) | ahead
    return _State(fed, drained, tuple(sorted(reach.items())))


def _number(state: _State, undecided: int, down: int, numbers: dict[_State, int]) -> int:
    """Forget what no longer matters, and number the state within its layer."""
    if state.fed & state.drained:
        return WORKS
    fed, drained = state.fed & undecided, state.drained & undecided
    if not (fed and drained):
        return FAILS
    free = undecided & ~(fed | drained)
    reach = [(node, reached & free & ~node) for node, reached in state.reach if node & free]
    return numbers.setdefault(_State(fed, drained, tuple(pair for pair in reach if pair[1]), down), len(numbers) + 2)
