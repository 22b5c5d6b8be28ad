"""Reads a graph file as a network: the names of its nodes and links, and which links count."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

from rrap_runner.formats.graph import Edge, read_graph
from rrap_runner.readers.attributes import NAME_ATTRIBUTES, AttributeReader
from rrap_runner.readers.stated_columns import StatedColumns
from rrap_runner.schema.headers import (
    setting_name,
)
from rrap_runner.text import counted, listed, shown
from rrap_runner.values.dotted_keys import Tree
from rrap_runner.values.messages import Log, refusal, tidy, unknown
from rrap_runner.values.scalars import read_flag

_MAX_LABEL_LENGTH = 80  # characters of a node's name
_SHORT_NAME_LENGTH = 20  # with longer node names, links are named after the ids of their ends


class GraphFile:
    def __init__(self, path: Path, columns: StatedColumns, without: Mapping[str, Sequence[str]]) -> None:
        self.log, self._graph, self._columns = Log(str(path)), read_graph(path), columns
        if not self._graph.edges:
            raise refusal(str(path), "", "the graph has no links. Add at least one.")
        self._labels = {node: _label(attributes) for node, attributes in self._graph.nodes.items()}
        times = Counter(self._labels.values())
        names = (
            node if not label else label if times[label] == 1 else f"{label} ({node})"
            for node, label in self._labels.items()
        )
        self._names = dict(zip(self._labels, _distinct(names), strict=True))
        self._has_short_names = all(len(name) <= _SHORT_NAME_LENGTH for name in self._names.values())
        self._edges = self._in_use(without)
        self._selecting = set(map(setting_name, without))
        self.of_nodes: dict[str, Tree] = {}
        self.of_links: dict[str, Tree] = {}

    def _in_use(self, without: Mapping[str, Sequence[str]]) -> list[Edge]:
        """Return the links that `without` leaves. Raise InputError if one of its values is found nowhere."""
        nodes, edges = self._graph.nodes, self._graph.edges
        everything = [*nodes.values(), *(edge.attributes for edge in edges)]
        found = {(setting_name(name), setting_name(text)) for each in everything for name, text in each.items()}
        unwanted = {(setting_name(name), setting_name(text)) for name, texts in without.items() for text in texts}
        for name, text in sorted(unwanted - found):
            problem = f"no link or node has {shown(name)} with the value {shown(text)}. Correct or remove it."
            raise refusal(self.log.source, "structure.network.without", problem)

        def is_out(edge: Edge) -> bool:
            pairs = (*edge.attributes.items(), *nodes[edge.start].items(), *nodes[edge.end].items())
            return any((setting_name(name), setting_name(text)) in unwanted for name, text in pairs)

        if out := [shown(self._aliases(edge)[0]) for edge in edges if is_out(edge)]:
            self.log.leave_out(f"links {listed(out, len(out))}", "as the setting `without` says")
        return [edge for edge in edges if not is_out(edge)]

    def written_out(self, stated: Tree, subsystems: Collection[str], *, has_time_unit: bool, by_length: bool) -> Tree:
        """Return the network as a system file writes it, naming links to match `subsystems`, or raise ValueError.

        `by_length` says that the system file gives links a failure rate by length.
        """
        if missing := [role for role in ("source", "sink") if stated.get(role) is None]:
            raise ValueError(
                f"a graph does not say where it starts and ends. Set system.structure.network.{missing[0]} to one of "
                f"{listed(f'{node} ({label})' if label else node for node, label in self._labels.items())}."
            )
        names, attributes = (
            self._names,
            AttributeReader(self.log, self._columns, self._selecting, has_time_unit, by_length),
        )
        edges = [each._replace(directed=read_flag(stated.get("directed", each.directed))) for each in self._edges]
        linked = {names[end]: self._graph.nodes[end] for edge in edges for end in edge[:2]}
        self.of_nodes = dict(zip(linked, attributes.figures("node", list(linked.items())), strict=True))
        of_links = attributes.figures("link", [(self._aliases(each)[0], each.attributes) for each in edges])
        attributes.figures("graph", [("", self._graph.attributes)])
        twice = self._listed_twice(edges, of_links)
        kept = [at for at in range(len(edges)) if at not in twice]
        links, one_way = {}, sum(edge.directed for edge in edges)
        for name, at in zip(self._link_names([edges[at] for at in kept], subsystems), kept, strict=True):
            ends = [names[edges[at].start], names[edges[at].end]]
            links[name] = [ends, ends[::-1]] if one_way and not edges[at].directed else ends
            self.of_links[name] = of_links[at]
        self._describe(len(links), one_way, follows_drawing="directed" not in stated)
        terminals = {role: self._node(stated[role], role) for role in ("source", "sink")}
        if isinstance(nodes := stated.get("nodes"), dict):
            nodes = {self._node(node, "nodes"): each for node, each in nodes.items()}
        return {**terminals, "directed": bool(one_way), "links": links, "nodes": nodes}

    def _listed_twice(self, edges: Sequence[Edge], figures: Sequence[Tree]) -> set[int]:
        """Return the places of the two-way links that only repeat an earlier one from its other end."""
        unpaired: dict[tuple[str, str], list[int]] = defaultdict(list)
        pairs = []
        for at, (start, end, directed, _) in enumerate(edges):
            if not directed and start != end and unpaired[end, start]:
                pairs.append((unpaired[end, start].pop(0), at))
            elif not directed and start != end:
                unpaired[start, end].append(at)
        alike = [(first, at) for first, at in pairs if figures[first] == figures[at]]
        arcs = {at for first, at in alike if self._edges[first].directed and self._edges[at].directed}
        is_every_link = len(alike) == len(pairs) and not any(unpaired.values())
        twice = {at for _, at in alike} if is_every_link else arcs
        if twice:
            names = [shown(self._aliases(edges[at])[0]) for at in sorted(twice)]
            self.log.leave_out(f"links {listed(names, len(names))}", "the same as those from their other ends")
        if twice - arcs:
            fix = "If each is two links side by side, list both from the same end."
            self.log.warn(f"Every link is listed from both its ends, and counts once. {fix}")
        if others := [shown(self._aliases(edges[first])[0]) for first, at in pairs if at not in twice]:
            self.log.warn(
                f"The link {listed(others, 6)} is listed from both its ends, and counts as two links that back each "
                "other up. If it is one, delete one of the two."
            )
        return twice

    def _node(self, typed: object, role: str) -> str:
        """Return the name of the node that has this id, or else this label."""
        text = tidy(str(typed))
        labelled = [node for node, label in self._labels.items() if text in (label, self._names[node])]
        if text in self._names:
            if labelled and text not in labelled:
                self.log.warn(
                    f"The {role} {shown(text)} is read as an id. It is also the label of {shown(labelled[0])}."
                )
            return self._names[text]
        if len(labelled) > 1:
            raise ValueError(
                f"{role}: {shown(text)} is the label of the nodes {listed(labelled)}. Give one of these ids."
            )
        if not labelled:
            raise ValueError(f"{role}: {unknown('node', text, dict.fromkeys([*self._names.values(), *self._names]))}")
        return self._names[labelled[0]]

    def _link_names(self, edges: Sequence[Edge], subsystems: Collection[str]) -> list[str]:
        """Name each link after its ends, unless one of the subsystems has another of its possible names."""
        aliases = [self._aliases(edge) for edge in edges]
        times = Counter(alias for each in aliases for alias in set(each))
        return _distinct(
            next((name for name in each if name in subsystems and times[name] == 1), each[0]) for each in aliases
        )

    def _aliases(self, edge: Edge) -> list[str]:
        ends = [(self._names[edge.start], self._names[edge.end]), (edge.start, edge.end)]
        ends = ends if self._has_short_names else ends[::-1]
        ends += [] if edge.directed else [pair[::-1] for pair in ends]
        return [*("-".join(pair) for pair in ends), *filter(None, map(edge.attributes.get, NAME_ATTRIBUTES))]

    def _describe(self, links: int, one_way: int, *, follows_drawing: bool) -> None:
        self.log.gist = f"{counted(len(self._names), 'node')} and {counted(links, 'link')}"
        if one_way:
            self.log.gist += f", of which {one_way:,} lead one way only"
        if self._graph.redrawn and follows_drawing:
            self.log.warn(
                f"The direction of {counted(self._graph.redrawn, 'link')} is taken from the arrowheads, which differ "
                "from what the file declares. A link with no arrowhead, or with two, leads both ways."
            )
        if alone := [shown(name) for name in self._names.values() if name not in self.of_nodes]:
            self.log.leave_out(f"nodes {listed(alone, len(alone))}", "have no link")


def _label(attributes: Mapping[str, str]) -> str:
    label = attributes.get("label") or attributes.get("name") or attributes.get("Label", "")
    return label[:_MAX_LABEL_LENGTH].strip()


def _distinct(names: Iterable[str]) -> list[str]:
    """Make the names distinct by numbering repeats: `name`, `name #2`."""
    taken: dict[str, None] = {}
    times: Counter[str] = Counter()
    for name in names:
        numbered = name = name[:190].strip()
        while numbered in taken:
            times[name] += 1
            numbered = f"{name} #{times[name] + 1}"
        taken[numbered] = None
    return list(taken)
