"""A structure written as a network: `network: {source: s, sink: t, links: {a: [s, x], b: [x, t]}}`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Annotated, Any

from pydantic import BeforeValidator

from rrap_runner.model.structure.network import Link, Network
from rrap_runner.schema.dimensions import FLAG, TEXT, nested
from rrap_runner.schema.section import Field, Section, field
from rrap_runner.schema.structure.form import Form, Reviewed, reachable
from rrap_runner.text import listed, shown
from rrap_runner.values.messages import nearest, refusal, unknown
from rrap_runner.values.scalars import BY_NAME, Name, read_name

_KEY = "structure.network"


def _review(network: Network, _: object, source: str) -> Reviewed:
    """Drop the links that lie on no route from source to sink. Raise InputError if there is no route at all."""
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
        problem = (
            f"the sink {shown(network.sink)} cannot be reached from the source {shown(network.source)}, "
            f"which leads only to {listed(shown(node) for node in nodes if node in reached)}. "
            f"Add the missing link, or check the nodes' names{' and order' if network.directed else ''}."
        )
        raise refusal(source, _KEY, problem)

    if network.directed:
        # Whether a directed link lies on a simple route is NP-hard; this finds the plain cases.
        starts = reached - {network.sink}
        ends = _reach(network.sink, backwards, network.source) - {network.source}
    else:
        starts = ends = reached
    between = _between(network.source, network.sink, [(a, b) for a, b in pairs if a in starts and b in ends])
    starts, ends = starts & between, ends & between
    live = [link for link in network.links if link.start != link.end and link.start in starts and link.end in ends]
    if len(live) == len(network.links):
        return network, []
    touched = {node for link in live for node in link[1:]}
    kept = replace(network, links=tuple(live), nodes=tuple(each for each in network.nodes if each[0] in touched))
    in_use = {*live, *(Link(name, end, start) for name, start, end in live)}  # a two-way link may serve one way only
    dead = [link for link in network.links if link not in in_use]
    return kept, [_dead_end_warning(network, kept, dead, touched)] if dead else []


def _dead_end_warning(network: Network, kept: Network, dead: Sequence[Link], touched: set[str]) -> str:
    used = set(kept.mentions())
    note = f"Left out, as they lie on no route from {shown(network.source)} to {shown(network.sink)}: the links "
    note += listed(map(_in_words, dead), 8)
    if nodes := [shown(subsystem) for _, subsystem in network.nodes if subsystem not in used]:
        note += f", and the nodes {listed(nodes, 8)}"
    loose = [node for link in dead[:8] for node in link[1:] if node not in touched]
    typos = [(node, match) for node in loose if (match := _meant_by(node, sorted(touched)))]
    return f"{note}." + "".join(f" Did you mean {shown(match)} for {shown(node)}?" for node, match in typos[:1])


def _meant_by(node: str, others: Sequence[str]) -> str | None:
    """Return the node that `node` may be a misspelling of. Short or numbered names are too alike to tell."""
    same = next((other for other in others if other.casefold() == node.casefold()), None)
    return same or (nearest(node, others, 0.75) if re.fullmatch(r"\D{3,16}", node) else None)


def _in_words(link: Link) -> str:
    named_by_ends = link.start in link.subsystem and link.end in link.subsystem
    return shown(link.subsystem) + ("" if named_by_ends else f" ({link.start} to {link.end})")


def _reach(origin: str, arcs: Iterable[tuple[str, str]], terminus: str) -> set[str]:
    """Return the nodes that can be reached from `origin` without passing through `terminus`."""
    following = defaultdict(list)
    for start, end in arcs:
        if start != terminus:
            following[start].append(end)
    return set(reachable(origin, following))


def _between(source: str, sink: str, pairs: Sequence[tuple[str, str]]) -> set[str]:
    """Return the nodes on some simple route: the biconnected component of an added link from source to sink."""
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


def _read_ends(value: object) -> Any:
    """Read a link's ends: a pair of nodes, or a list of pairs."""
    several = isinstance(value, list | tuple) and value and isinstance(value[0], list | tuple)
    pairs: Any = value if several else [value]
    for pair in pairs:
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise ValueError(f"{shown(pair)} is not a pair of nodes. Write [a, b], or [[a, b], [b, c]].")
    named = [[read_name(node) for node in pair] for pair in pairs]
    return named if several else named[0]


class NetworkSchema(Section):
    source: str = field(TEXT, "The node at which routes start. In a graph file, its id or else its label.", ...)
    sink: str = field(TEXT, "The node at which routes end.", ...)
    directed: bool = field(FLAG, "The direction of links: `true` is one way. It overrides a graph file's own.", False)
    links: dict[str, Annotated[Any, BeforeValidator(_read_ends)]] = field(
        nested("By subsystem, a pair of nodes or a list of pairs"),
        "The links, unless a `file` gives them.",
        ...,
        BY_NAME,
    )
    nodes: dict[str, Name] | None = field(
        nested("By node, a subsystem's name"), "The nodes that can fail. Each fails with its subsystem.", None, BY_NAME
    )

    def build(self) -> Network:
        pairs = {name: ends if isinstance(ends[0], list) else [ends] for name, ends in self.links.items()}
        links = (Link(name, *pair) for name, own in pairs.items() for pair in own)
        return Network(self.source, self.sink, tuple(links), self.directed, tuple((self.nodes or {}).items()))


def _key_of(network: Network, subsystem: str | None) -> str:
    return "nodes" if any(subsystem == each for _, each in network.nodes) else "links"


_ROW = Field(nested("The keys of a network"), "The system works while working links lead from the source to the sink.")
NETWORK = Form(
    "network", NetworkSchema, NetworkSchema.build, _review, _key_of, place="its links or its nodes", row=_ROW
)
