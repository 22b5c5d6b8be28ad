"""Checks that a network's sink can be reached, and that each link can help to reach it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rrap_runner.config.values.messages import listed, nearest, refusal, shown, unknown
from rrap_runner.model.structure.network import Network

_KEY = "structure.network"


def check_connectivity(network: Network, source: str) -> None:
    pairs = [(link.start, link.end) for link in network.links]
    nodes = list(dict.fromkeys(node for pair in pairs for node in pair))
    known = set(nodes)
    for role, node in (("source", network.source), ("sink", network.sink), *(("nodes", x) for x, _ in network.nodes)):
        if node not in known:
            raise refusal(source, f"{_KEY}.{role}", unknown("node", node, nodes))
    if network.source == network.sink:
        raise refusal(source, _KEY, f"source and sink are both {shown(network.sink)}. Name two nodes.")

    backwards = [(end, start) for start, end in pairs]
    reached = _reach(network.source, pairs if network.directed else pairs + backwards, network.sink)
    if network.sink not in reached:
        raise refusal(
            source,
            _KEY,
            f"the sink {shown(network.sink)} cannot be reached from the source {shown(network.source)}, "
            f"which leads only to {listed(shown(node) for node in nodes if node in reached)}. "
            f"Add the missing link, or check the nodes' names{' and order' if network.directed else ''}.",
        )

    if network.directed:
        # Whether a directed link lies on a simple route is NP-hard; this finds the plain cases.
        starts = reached - {network.sink}
        ends = _reach(network.sink, backwards, network.source) - {network.source}
    else:
        starts = ends = reached
    between = _between(network.source, network.sink, [(a, b) for a, b in pairs if a in starts and b in ends])
    for link in network.links:
        loose = [node for node in (link.start, link.end) if node not in between]
        if loose or link.start == link.end or link.start not in starts or link.end not in ends:
            match = nearest(loose[0], sorted(between)) if loose else None
            raise refusal(
                source,
                f"{_KEY}.links.{link.subsystem}",
                f"the link from {shown(link.start)} to {shown(link.end)} lies on no route from "
                f"{shown(network.source)} to {shown(network.sink)}. Correct its nodes, or remove it."
                + (f" Did you mean {shown(match)} for {shown(loose[0])}?" if match else ""),
            )


def _reach(origin: str, arcs: Iterable[tuple[str, str]], terminus: str) -> set[str]:
    """The nodes that arcs lead to from `origin`, without going on from `terminus`."""
    following = defaultdict(list)
    for start, end in arcs:
        if start != terminus:
            following[start].append(end)
    reached, pending = {origin}, [origin]
    while pending:
        fresh = set(following[pending.pop()]) - reached
        reached |= fresh
        pending += fresh
    return reached


def _between(source: str, sink: str, pairs: Sequence[tuple[str, str]]) -> set[str]:
    """The nodes on some simple route: the biconnected component of an added link from source to sink."""
    neighbours = defaultdict(list)
    for start, end in pairs:
        neighbours[start].append(end)
        neighbours[end].append(start)

    # A depth-first search that starts along the added link; `low` is the earliest node a subtree touches.
    order, low, parent = {source: 0, sink: 1}, {source: 0, sink: 0}, {sink: source}
    stack = [(sink, iter(neighbours[sink]))]
    while stack:
        node, remaining = stack[-1]
        if (other := next(remaining, None)) is None:
            stack.pop()
            low[parent[node]] = min(low[parent[node]], low[node])
        elif other in order:
            low[node] = min(low[node], order[other])
        else:
            order[other] = low[other] = len(order)
            parent[other] = node
            stack.append((other, iter(neighbours[other])))

    between = {source, sink}
    for node, above in parent.items():
        if above in between and low[node] < order[above]:
            between.add(node)
    return between
