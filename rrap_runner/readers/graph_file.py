"""Reads a graph file as a network: the names of its nodes and links, and which links count."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

from rrap_runner.formats.graph import Edge, read_graph
from rrap_runner.readers.attributes import NAME_ATTRIBUTES, AttributeReader, Selection
from rrap_runner.readers.stated_columns import StatedColumns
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
        self._selection = Selection(without)
        self.of_nodes: dict[str, Tree] = {}
        self.of_links: dict[str, Tree] = {}
        self.unread: list[str] = []  # the attributes that are left out though they could matter

    def _deselected(self) -> set[int]:
        """Return the places of the links that `without` leaves out. Raise InputError for a value that none has."""
        of_nodes = {node: self._selection.matches(each) for node, each in self._graph.nodes.items()}
        edges = self._graph.edges
        matches = [[*self._selection.matches(own), *of_nodes[start], *of_nodes[end]] for start, end, _, own in edges]
        wanted = {(name, value) for name, values in self._selection.values.items() for value in values}
        for name, value in sorted(wanted.difference(*matches, *of_nodes.values())):
            problem = f"no link or node has {shown(name)} with the value {shown(value)}. Correct or remove it."
            raise refusal(self.log.source, "structure.network.without", problem)
        out = {at for at, each in enumerate(matches) if each}
        self._leave_out(out, "as the setting `without` says")
        return out

    def _leave_out(self, places: Collection[int], why: str) -> None:
        if names := [shown(self._aliases(self._graph.edges[at])[0]) for at in sorted(places)]:
            self.log.leave_out(f"links {listed(names, len(names))}", why)

    def written_out(
        self, stated: Tree, subsystems: Collection[str], *, has_time_unit: bool, by_length: bool, adds: bool
    ) -> Tree:
        """Return the network as a system file writes it, naming links to match `subsystems`, or raise ValueError.

        `by_length` says that the system file gives links a failure rate by length, and `adds` that capacities add.
        """
        if missing := [role for role in ("source", "sink") if stated.get(role) is None]:
            raise ValueError(
                f"a graph does not say where it starts and ends. Set system.structure.network.{missing[0]} to one of "
                f"{listed(f'{node} ({label})' if label else node for node, label in self._labels.items())}."
            )
        edges = [each._replace(directed=read_flag(stated.get("directed", each.directed))) for each in self._graph.edges]
        out, twice = self._deselected(), self._listed_twice(edges)
        distinct = {at: edge for at, edge in enumerate(edges) if at not in twice}
        names = self._link_names(list(distinct.values()), subsystems)  # so `without` changes no other link's name
        kept = {name: edge for name, (at, edge) in zip(names, distinct.items(), strict=True) if at not in out}
        nodes = {self._names[end]: self._graph.nodes[end] for edge in kept.values() for end in edge[:2]}
        reader = AttributeReader(self.log, self._columns, self._selection, has_time_unit, by_length, adds, self.unread)
        self.of_nodes = reader.figures("node", nodes)
        self.of_links = reader.figures("link", {name: edge.attributes for name, edge in kept.items()})
        reader.figures("graph", {"": self._graph.attributes})
        links, one_way = {}, sum(edge.directed for edge in kept.values())
        for name, edge in kept.items():
            ends = [self._names[edge.start], self._names[edge.end]]
            links[name] = [ends, ends[::-1]] if one_way and not edge.directed else ends
        self._describe(len(links), one_way, follows_drawing="directed" not in stated)
        terminals = {role: self._node(stated[role], role) for role in ("source", "sink")}
        if out and (cut_off := [shown(node) for node in terminals.values() if node not in nodes]):
            raise ValueError(f"`without` leaves no link at {cut_off[0]}. Choose another node, or leave out less.")
        if isinstance(failing := stated.get("nodes"), dict):
            failing = {self._node(node, "nodes"): each for node, each in failing.items()}
        return {**terminals, "directed": bool(one_way), "links": links, "nodes": failing}

    def _listed_twice(self, edges: Sequence[Edge]) -> set[int]:
        """Return the places of the two-way links that only repeat an earlier one from its other end."""
        unpaired: dict[tuple[str, str], list[int]] = defaultdict(list)
        pairs = []
        for at, (start, end, directed, _) in enumerate(edges):
            if not directed and start != end and unpaired[end, start]:
                pairs.append((unpaired[end, start].pop(0), at))
            elif not directed and start != end:
                unpaired[start, end].append(at)
        alike = [(first, at) for first, at in pairs if _identity(edges[first]) == _identity(edges[at])]
        arcs = {at for first, at in alike if self._graph.edges[first].directed and self._graph.edges[at].directed}
        twice = arcs if any(unpaired.values()) else {at for _, at in alike}
        self._leave_out(twice, "the same as those from their other ends")
        if twice - arcs:
            fix = "If it is two links side by side, give them different labels."
            self.log.warn(f"Every link is listed from both its ends, and counts once where the two are alike. {fix}")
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


def _identity(edge: Edge) -> dict[str, list[str]]:
    """Return what tells a link from one beside it. Its id, and the order of the words in its label, do not."""
    own = ((name, text) for name, text in edge.attributes.items() if name not in ("id", "reversed", "geometry"))
    return {name: sorted(re.findall(r"\w+", text)) if name in NAME_ATTRIBUTES else [text] for name, text in own}


def _label(attributes: Mapping[str, str]) -> str:
    label = (
        attributes.get("label") or attributes.get("name") or attributes.get("Label") or attributes.get("mainText", "")
    )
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
